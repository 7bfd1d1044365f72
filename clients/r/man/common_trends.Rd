% Generated from the table of operations by `npm run clients`. Do not edit.
\name{common_trends}
\alias{common_trends}
\title{Each of many integrated series as common trend, common cycle and the rest}
\description{Each of many integrated series as common trend, common cycle and the rest.}
\usage{
common_trends(data, ..., series = NULL, transforms = NULL, factors = NULL,
  shocks = NULL, trends = NULL, order = NULL, detrend = NULL, random_walks = NULL,
  stationary = NULL, same_loadings = NULL, gap = NULL, draws = NULL, replicates = NULL,
  level = NULL, frequencies = NULL, iterations = NULL, tolerance = NULL, seed = NULL,
  device = NULL, queue = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
  dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Names of columns: the columns to use (default: all but the time).}
\item{transforms}{A data frame or a path: a table of the series' names and their FRED codes, 1 to 7.}
\item{factors}{A number: number of factors (default: by Bai-Ng).}
\item{shocks}{A number: number of shocks that drive them (default: by Hallin-Liška).}
\item{trends}{A number: number of trends among those (default: by test).}
\item{order}{A number: order of the factors' VAR (default 2).}
\item{detrend}{Text: auto (default), linear or mean.}
\item{random_walks}{Names of columns: series whose own part is a random walk (default: by test).}
\item{stationary}{Names of columns: series whose own part is stationary, whatever the test says.}
\item{same_loadings}{A list of character vectors: series that share their loadings.}
\item{gap}{Text: give this series' cycle a band.}
\item{draws}{A number: paths of the factors for that band (default 1000); needs gap.}
\item{replicates}{A number: panels that are drawn and fitted anew for it (default 50); needs gap.}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
\item{frequencies}{A number: points of the spectra of the trends and cycles (default 61).}
\item{iterations}{A number: most EM steps (default 1000).}
\item{tolerance}{A number: EM stops below this gain in log-likelihood per observation.}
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
