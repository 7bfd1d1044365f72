% Generated from the table of operations by `npm run clients`. Do not edit.
\name{count_factors}
\alias{count_factors}
\title{How many factors, shocks and trends the columns share}
\description{How many factors, shocks and trends the columns share.}
\usage{
count_factors(data, ..., series = NULL, transforms = NULL, integrated = NULL,
  max_factors = NULL, factors = NULL, seed = NULL, rows = NULL, where = NULL, by = NULL,
  time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Names of columns: the columns to use (default: all but the time).}
\item{transforms}{A data frame or a path: a table of the series' names and their FRED codes, 1 to 7.}
\item{integrated}{TRUE or FALSE: the series are integrated: difference them, and test for unit roots.}
\item{max_factors}{A number: the most factors to consider (default 10).}
\item{factors}{A number: number of factors in the unit root tests; needs integrated.}
\item{seed}{A number: seed of the random streams (default 1).}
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
