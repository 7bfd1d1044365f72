% Generated from the table of operations by `npm run clients`. Do not edit.
\name{forecast}
\alias{forecast}
\title{The series in the times that follow, with intervals}
\description{The series in the times that follow, with intervals.}
\usage{
forecast(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL,
  fix = NULL, method = NULL, draws = NULL, mcse = NULL, particles = NULL,
  proposal = NULL, resample = NULL, seed = NULL, device = NULL, queue = NULL,
  posterior = NULL, prior = NULL, ess = NULL, samples = NULL, steps = NULL,
  future = NULL, level = NULL, probabilities = NULL, tail = NULL, weights = NULL,
  covariances = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
  decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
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
\item{posterior}{TRUE or FALSE: average over the posterior of the parameters; prior implies it.}
\item{prior}{Texts by name: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance.}
\item{ess}{A number: draw until each parameter's mean is worth ess independent draws (default 4000).}
\item{samples}{A number: the draws of the parameters to average over (default: by their cost).}
\item{steps}{A number: how many times to forecast (default 12).}
\item{future}{A data frame or a path: a table of the regressors in those times.}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
\item{probabilities}{Numbers: also report these quantiles.}
\item{tail}{A number: probability of a loss beyond the value at risk (default 0.05).}
\item{weights}{Numbers: also forecast the portfolio with these weights of the series, and its risks.}
\item{covariances}{TRUE or FALSE: also report the covariances between the steps, for a Gaussian model.}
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
