% Generated from the table of operations by `npm run clients`. Do not edit.
\name{lr_test}
\alias{lr_test}
\title{A likelihood-ratio test by the bootstrap, valid for a variance of zero}
\description{A likelihood-ratio test by the bootstrap, valid for a variance of zero.}
\usage{
lr_test(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL,
  fix = NULL, method = NULL, draws = NULL, mcse = NULL, particles = NULL,
  proposal = NULL, resample = NULL, seed = NULL, device = NULL, queue = NULL,
  scheme = NULL, hold = NULL, gaps = NULL, checkpoint = NULL, restrict = NULL,
  against = NULL, replicates = NULL, level = NULL, keep = NULL, rows = NULL,
  where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
  sheet = NULL, on_progress = NULL)
}
\arguments{
\item{model}{As for \code{\link{kalmont}}.}
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{family}{Text: gaussian (default), poisson, negbin, binomial, gamma or student.}
\item{trials}{Text: the column with the binomial family's numbers of trials.}
\item{params}{Values by name: parameter values; for fit, starting values.}
\item{fix}{Values by name: hold parameters while the rest are fitted.}
\item{method}{Text: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0.}
\item{draws}{A number: number of simulated paths.}
\item{mcse}{A number: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01).}
\item{particles}{A number: for dynamics in statements: the particles in each filter (default: by a pilot run).}
\item{proposal}{Text: nais (default) or laplace.}
\item{resample}{A number: resample after every so many steps, or with 0 never (default: by a pilot run).}
\item{seed}{A number: seed of the random streams (default 1).}
\item{device}{Text: auto (default), gpu or cpu; see "kalmont devices".}
\item{queue}{Text: make the draws on the workers of a Redis server; see "kalmont worker".}
\item{scheme}{Text: innovations (default), parametric or wild.}
\item{hold}{A number: innovations held in place after the diffuse ones (default 0).}
\item{gaps}{Text: kept (default), or random to draw them afresh.}
\item{checkpoint}{A path: keep progress in a file, and resume from it.}
\item{restrict}{Values by name: the null hypothesis, as values of parameters.}
\item{against}{A formula: the null hypothesis, as a smaller model.}
\item{replicates}{A number: bootstrap replications (default 1000).}
\item{level}{A number: level of the critical value (default 0.95).}
\item{keep}{TRUE or FALSE: also return every replicate.}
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
