% Generated from the table of operations by `npm run clients`. Do not edit.
\name{score}
\alias{score}
\title{The log-likelihood's exact derivative in each parameter}
\description{The log-likelihood's exact derivative in each parameter.}
\usage{
score(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, rows = NULL,
  where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
  sheet = NULL, on_progress = NULL)
}
\arguments{
\item{model}{As for \code{\link{kalmont}}.}
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{params}{Values by name: parameter values; for fit, starting values.}
\item{fix}{Values by name: hold parameters while the rest are fitted.}
\item{method}{Text: ml (default) or em.}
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
