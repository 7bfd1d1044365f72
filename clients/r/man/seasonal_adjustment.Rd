% Generated from the table of operations by `npm run clients`. Do not edit.
\name{seasonal_adjustment}
\alias{seasonal_adjustment}
\title{Bayesian seasonal adjustment by minimum ABIC}
\description{Bayesian seasonal adjustment by minimum ABIC.}
\usage{
seasonal_adjustment(data, ..., series = NULL, period = NULL, order = NULL,
  seasonal_order = NULL, trend_weight = NULL, sum_weight = NULL, trend_mean = NULL,
  seasonal_mean = NULL, effects = NULL, params = NULL, fix = NULL, steps = NULL,
  level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
  decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL)
}
\arguments{
\item{data}{As for \code{\link{kalmont}}.}
\item{...}{Not used: options are given by their full names.}
\item{series}{Text: columns or expressions, such as log(gdp); required.}
\item{period}{A number: the number of seasons.}
\item{order}{A number: the trend's order of differencing (default 2).}
\item{seasonal_order}{A number: the seasonal's order of differencing (default 1).}
\item{trend_weight}{A number: the weight of the trend's smoothness against the seasonal's (default 1).}
\item{sum_weight}{A number: the weight of the seasonal's sum over a period (default 1 / sqrt(L)).}
\item{trend_mean}{Text: the trend's prior mean: a column, an expression or a number.}
\item{seasonal_mean}{Text: the seasonal's prior mean, likewise.}
\item{effects}{Text: further terms to take out, such as trading days.}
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
