% Generated from the table of operations by `npm run clients`. Do not edit.
\name{vecm}
\alias{vecm}
\title{An error correction model of series of mixed frequency}
\description{An error correction model of series of mixed frequency.}
\usage{
vecm(data, ..., series = NULL, rank = NULL, intercept = NULL, deterministic = NULL,
  order = NULL, max_order = NULL, criterion = NULL, params = NULL, fix = NULL,
  steps = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
  dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Text: columns or expressions, such as log(gdp); required.}
\item{rank}{A number: cointegrating relations (default: by the trace test at 5\%).}
\item{intercept}{TRUE or FALSE: leave out the intercept.}
\item{deterministic}{Text: none, restricted-constant, constant (default), restricted-trend or trend.}
\item{order}{A number: order of the autoregression in levels (default: by the criterion).}
\item{max_order}{A number: highest order to compare (default 4); not with order.}
\item{criterion}{Text: bic (default) or aic; not with order.}
\item{params}{Values by name: starting values.}
\item{fix}{Values by name: hold parameters while the rest are fitted.}
\item{steps}{A number: how many times to forecast, at the highest frequency.}
\item{level}{A number: coverage of every lower and upper (default 0.95).}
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
