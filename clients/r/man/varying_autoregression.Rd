% Generated from the table of operations by `npm run clients`. Do not edit.
\name{varying_autoregression}
\alias{varying_autoregression}
\title{An autoregression whose coefficients move}
\description{An autoregression whose coefficients move.}
\usage{
varying_autoregression(data, ..., series = NULL, order = NULL, mean = NULL,
  varying = NULL, roughness = NULL, shrinkage = NULL, params = NULL, fix = NULL,
  frequencies = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
  dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Text: columns or expressions, such as log(gdp); required.}
\item{order}{A number: the order; required.}
\item{mean}{Text: subtract or none.}
\item{varying}{A number: let the coefficients move, with white noise as their varying-th difference.}
\item{roughness}{A number or text: with varying: the penalty on the spectrum's roughness, or fit to estimate it.}
\item{shrinkage}{A number or text: with varying: the penalty on the coefficients' size, or fit to estimate it.}
\item{params}{Values by name: starting values.}
\item{fix}{Values by name: hold parameters while the rest are fitted.}
\item{frequencies}{A number: points of the spectrum, from 0 to 1/2 (default 61).}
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
