% Generated from the table of operations by `npm run clients`. Do not edit.
\name{periodic_autoregression}
\alias{periodic_autoregression}
\title{An autoregression for each season}
\description{An autoregression for each season.}
\usage{
periodic_autoregression(data, ..., series = NULL, order = NULL, max_order = NULL,
  select = NULL, mean = NULL, gaps = NULL, period = NULL, rows = NULL, where = NULL,
  by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL,
  on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Text: columns or expressions, such as log(gdp); required.}
\item{order}{A number or a matrix: the order, if it is not to be chosen; or a matrix of orders.}
\item{max_order}{A number: the highest order to choose from.}
\item{select}{Text: common (default), equation, regressor or backward.}
\item{mean}{Text: intercept (default), select (by AIC), subtract or none.}
\item{gaps}{Text: error (default), first, drop or mean.}
\item{period}{A number: fit each of period seasons by itself; required.}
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
