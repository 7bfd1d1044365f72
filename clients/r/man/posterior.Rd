% Generated from the table of operations by `npm run clients`. Do not edit.
\name{posterior}
\alias{posterior}
\title{The posterior of the parameters, and the evidence}
\description{The posterior of the parameters, and the evidence.}
\usage{
posterior(model, data = NULL, ..., family = NULL, trials = NULL, prior = NULL,
  ess = NULL, params = NULL, fix = NULL, samples = NULL, keep = NULL, level = NULL,
  derive = NULL, seed = NULL, device = NULL, queue = NULL, rows = NULL, where = NULL,
  by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL,
  on_progress = NULL)
}
\arguments{
\item{model}{As for \code{\link{kalmont}}.}
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{family}{Text: gaussian (default), poisson, negbin, binomial, gamma or student.}
\item{trials}{Text: the column with the binomial family's numbers of trials.}
\item{prior}{Texts by name: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance.}
\item{ess}{A number: draw until each parameter's mean is worth ess independent draws (default 4000).}
\item{params}{Values by name: starting values.}
\item{fix}{Values by name: hold parameters at these values.}
\item{samples}{A number: also give samples draws of equal weight; out writes them (default there 4000).}
\item{keep}{TRUE or FALSE: keep the draws that the files need.}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
\item{derive}{Texts by name: also report expressions in the parameters.}
\item{seed}{A number: seed of the random streams (default 1).}
\item{device}{Text: auto (default), gpu or cpu; see "kalmont devices".}
\item{queue}{Text: make the draws on the workers of a Redis server; see "kalmont worker".}
\item{rows}{Text: use data rows A to B, counted from 1.}
\item{where}{A character vector: use only the rows that have this value.}
\item{by}{A character vector: give one result for each value of this column.}
\item{time}{Text: the column that dates the rows, or none (default: found).}
\item{dates}{Text: dmy or mdy, where dates such as 01/02/2024 leave it open.}
\item{decimal}{Text: point or comma, where numbers such as 1,234 leave it open.}
\item{na}{Text: the codes of a gap, such as -999,M, or none (default: found).}
\item{sheet}{Text: the sheet of a workbook, or the table or frequency of a text (default: found).}
\item{on_progress}{A function of \code{(stage, done, total)}, in place of the line of progress.}
}
\value{A list with the keys of the manual, which has the methods of \code{\link{kalmont}}.}
