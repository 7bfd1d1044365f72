\name{kalmont}
\alias{kalmont}
\alias{print.kalmont}
\alias{summary.kalmont}
\alias{coef.kalmont}
\alias{vcov.kalmont}
\alias{logLik.kalmont}
\alias{nobs.kalmont}
\alias{predict.kalmont}
\alias{plot.kalmont}
\alias{as.data.frame.kalmont}
\title{Fit a state space model, and use the result}
\description{
\code{kalmont} fits a model by maximum likelihood. The methods serve the result of any function of the package.
}
\usage{
kalmont(model, data = NULL, ...)

\method{print}{kalmont}(x, ...)
\method{summary}{kalmont}(object, ...)
\method{coef}{kalmont}(object, ...)
\method{vcov}{kalmont}(object, ...)
\method{logLik}{kalmont}(object, ...)
\method{nobs}{kalmont}(object, ...)
\method{predict}{kalmont}(object, steps = NULL, newdata = NULL, ...)
\method{plot}{kalmont}(x, which = NULL, ...)
\method{as.data.frame}{kalmont}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{model}{A formula or its text, a model file as a list or a path, or an earlier fit. Write several series as
\code{cbind(a, b)}, and dates in quotes.}
\item{data}{A data frame, a \code{ts}, a \code{zoo} series, a matrix, a vector or a file's path. By default they are
those of an earlier fit, or the variables in the formula's environment.}
\item{...}{For \code{kalmont}, the options of \code{\link{fit}}. For \code{predict}, those of \code{\link{forecast}}.}
\item{x, object}{A result.}
\item{steps}{How many times to forecast.}
\item{newdata}{The regressors in those times.}
\item{which}{The numbers of the figures to draw. By default all are drawn.}
\item{row.names, optional}{Not used.}
}
\details{
The \code{kalmont} command does the work. It is found on the \env{PATH}, or as the file \file{cli.js} that the variable
\env{KALMONT} names. It starts on the first call, and ends with \R. An interrupt cancels a call.

An error has the class \code{kalmont_input_error} or \code{kalmont_computation_error}, and a warning
\code{kalmont_warning}.

Attached, the package hides functions such as \code{stats::filter} and \code{stats::simulate}. A call whose first
argument is no model is passed on to the hidden function.
}
\value{
A result is a list with the keys of the manual. \code{coef} joins its parameters and its coefficients, or gives a
posterior's means. \code{vcov} of a fit is \code{NA} between a parameter and a coefficient, and for a parameter that is
fixed or on a boundary; that of a bootstrap or a posterior comes from its draws. \code{predict} and
\code{as.data.frame} give tidy data frames, whose times are of the data's own class. A posterior converts by
\code{posterior::as_draws}.
}
\examples{
if (nzchar(Sys.which("kalmont")) || nzchar(Sys.getenv("KALMONT"))) {
  river <- kalmont(Nile ~ level)
  print(coef(river))
  print(predict(river, steps = 5))
}
}
