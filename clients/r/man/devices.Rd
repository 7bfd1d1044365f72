% Generated from the table of operations by `npm run clients`. Do not edit.
\name{devices}
\alias{devices}
\title{The WebGPU adapters that can be used}
\description{The WebGPU adapters that can be used.}
\usage{
devices(..., on_progress = NULL)
}
\arguments{
\item{...}{Not used: options are given by their full names.}
\item{on_progress}{A function of \code{(stage, done, total)}, in place of the line of progress.}
}
\value{A list with the keys of the manual, which has the methods of \code{\link{kalmont}}.}
