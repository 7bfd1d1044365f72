% Generated from the table of operations by `npm run clients`. Do not edit.
\name{ensemble}
\alias{ensemble}
\title{Forecasts of many series, from refits to draws of their joint innovations}
\description{Forecasts of many series, from refits to draws of their joint innovations.}
\usage{
ensemble(data, ..., series = NULL, per = NULL, params = NULL, fix = NULL,
  factors = NULL, order = NULL, tied_lags = NULL, replicates = NULL, steps = NULL,
  level = NULL, seed = NULL, device = NULL, queue = NULL, terms = NULL, rows = NULL,
  where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
  sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Names of columns: the columns to use (default: all but the time).}
\item{per}{Text: take the maxima of daily rows over each week or month first.}
\item{params}{Values by name: starting values, for every series.}
\item{fix}{Values by name: hold parameters, for every series.}
\item{factors}{A number: number of factors (default: by Bai-Ng).}
\item{order}{A number: order of the factors' VAR (default 1).}
\item{tied_lags}{TRUE or FALSE: the VAR's lags from the second on share one matrix.}
\item{replicates}{A number: members of the ensemble (default 50).}
\item{steps}{A number: how many times to forecast (default 12).}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
\item{seed}{A number: seed of the random streams (default 1).}
\item{device}{Text: auto (default), gpu or cpu; see "kalmont devices".}
\item{queue}{Text: make the draws on the workers of a Redis server; see "kalmont worker".}
\item{terms}{Text: the right side of a formula, which every series is given; required.}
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
