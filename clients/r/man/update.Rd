% Generated from the table of operations by `npm run clients`. Do not edit.
\name{update}
\alias{update}
\title{Move a saved filter on by new rows, and forecast the next}
\description{Move a saved filter on by new rows, and forecast the next.}
\usage{
update(model, data = NULL, ..., steps = NULL, future = NULL, level = NULL,
  probabilities = NULL, derive = NULL, draws = NULL, seed = NULL, dry_run = NULL,
  rows = NULL, where = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
  sheet = NULL, on_progress = NULL)
}
\arguments{
\item{model}{As for \code{\link{kalmont}}.}
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{steps}{A number: how many times to forecast (default 1).}
\item{future}{A data frame or a path: a table of the regressors in those times.}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
\item{probabilities}{Numbers: also report these quantiles.}
\item{derive}{Texts by name: unless Gaussian: also report expressions in components, states and parameters.}
\item{draws}{A number: number of simulated paths.}
\item{seed}{A number: seed of the random streams (default 1).}
\item{dry_run}{TRUE or FALSE: leave the state as it is.}
\item{rows}{Text: use data rows A to B, counted from 1.}
\item{where}{A character vector: use only the rows that have this value.}
\item{time}{Text: the column that dates the rows, or none (default: found).}
\item{dates}{Text: dmy or mdy, where dates such as 01/02/2024 leave it open.}
\item{decimal}{Text: point or comma, where numbers such as 1,234 leave it open.}
\item{na}{Text: the codes of a gap, such as -999,M, or none (default: found).}
\item{sheet}{Text: the sheet of a workbook, or the table or frequency of a text (default: found).}
\item{on_progress}{A function of \code{(stage, done, total)}, in place of the line of progress.}
}
\value{A list with the keys of the manual, which has the methods of \code{\link{kalmont}}.}
