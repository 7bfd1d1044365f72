% Generated from the table of operations by `npm run clients`. Do not edit.
\name{yields}
\alias{yields}
\title{An affine term structure model: Vasicek or Cox-Ingersoll-Ross factors}
\description{An affine term structure model: Vasicek or Cox-Ingersoll-Ross factors.}
\usage{
yields(data, ..., series = NULL, factors = NULL, process = NULL, correlated = NULL,
  maturities = NULL, period = NULL, percent = NULL, params = NULL, fix = NULL,
  steps = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
  dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Text: columns or expressions, such as log(gdp); required.}
\item{factors}{A number: number of factors (default 1).}
\item{process}{A character vector: vasicek (default) or cir, for all factors or for each.}
\item{correlated}{TRUE or FALSE: let the Vasicek factors' shocks be correlated.}
\item{maturities}{Numbers: in years (default: from names that end like 3m or 10y).}
\item{period}{A number: rows in a year (default: from monthly or quarterly dates).}
\item{percent}{TRUE or FALSE: the yields are in per cent.}
\item{params}{Values by name: starting values.}
\item{fix}{Values by name: hold parameters while the rest are fitted.}
\item{steps}{A number: how many times to forecast.}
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
