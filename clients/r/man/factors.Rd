% Generated from the table of operations by `npm run clients`. Do not edit.
\name{factors}
\alias{factors}
\title{A stationary factor model of all the columns, with forecasts}
\description{A stationary factor model of all the columns, with forecasts.}
\usage{
factors(data, ..., series = NULL, transforms = NULL, factors = NULL, order = NULL,
  tied_lags = NULL, method = NULL, loading_lags = NULL, common = NULL, steps = NULL,
  level = NULL, iterations = NULL, tolerance = NULL, params = NULL, fix = NULL,
  rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL,
  na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Names of columns: the columns to use (default: all but the time).}
\item{transforms}{A data frame or a path: a table of the series' names and their FRED codes, 1 to 7.}
\item{factors}{A number: number of factors (default: by Bai-Ng).}
\item{order}{A number: order of the factors' VAR (default 1).}
\item{tied_lags}{TRUE or FALSE: the VAR's lags from the second on share one matrix.}
\item{method}{Text: em (default), two-step, or the static ml and pca.}
\item{loading_lags}{A number: lags of the factors that the series load on as well.}
\item{common}{TRUE or FALSE: report the common component of every series.}
\item{steps}{A number: how many times to forecast.}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
\item{iterations}{A number: most EM steps (default 1000).}
\item{tolerance}{A number: EM stops below this gain in log-likelihood per observation.}
\item{params}{Values by name: the params of an earlier result, as the start of EM.}
\item{fix}{Values by name: the same, to be held as they are.}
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
