% Generated from the table of operations by `npm run clients`. Do not edit.
\name{bench}
\alias{bench}
\title{The speed of each adapter and of the CPU, in about a minute}
\description{The speed of each adapter and of the CPU, in about a minute.}
\usage{
bench(..., quick = NULL, device = NULL, seed = NULL, on_progress = NULL)
}
\arguments{
\item{...}{Not used: options are given by their full names.}
\item{quick}{TRUE or FALSE: few and short runs, to see that the devices work.}
\item{device}{Text: measure only this beside the CPU; see "kalmont devices".}
\item{seed}{A number: seed of the random streams (default 1).}
\item{on_progress}{A function of \code{(stage, done, total)}, in place of the line of progress.}
}
\value{A list with the keys of the manual, which has the methods of \code{\link{kalmont}}.}
