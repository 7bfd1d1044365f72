# R's usual functions for a model, on any result.

kalmont <- function(model, data = NULL, ...) fit(model, data, ...)

print.kalmont <- function(x, ...) {
  writeLines(c(attr(x, "origin")$answer$text, "", strwrap(paste("Components:", toString(names(x))), exdent = 2)))
  invisible(x)
}

# The `key` of each of some records, as a named vector.
pluck <- function(records, key) vapply(records, function(record) as.double(record[[key]]), 0)

lacks <- function(object, what, advice) {
  if (!is.null(object[["groups"]])) advice <- "With by, each of its groups has its own: use as.data.frame(), or where."
  fail("input", "This result of ", attr(object, "origin")$method, " has no ", what, ". ", advice)
}

coef.kalmont <- function(object, ...) {
  if (is.list(object[["posterior"]])) {
    return(pluck(object[["posterior"]], "mean"))
  }
  if (is.null(object[["params"]])) lacks(object, "parameters", "Use kalmont().")
  c(unlist(object[["params"]]), pluck(object[["coefficients"]], "estimate"))
}

vcov.kalmont <- function(object, ...) {
  if (inherits(object, "kalmont_fit") && !is.null(object[["covariances"]])) {
    return(do.call(rbind, lapply(object[["covariances"]], function(row) vapply(row, as.double, 0))))
  }
  draws <- if (is.list(object[["posterior"]])) as.data.frame(object) else object[["samples"]]
  if (!is.list(draws)) lacks(object, "covariances", "Use kalmont(), bootstrap() or posterior().")
  stats::cov(do.call(cbind, draws), use = "complete.obs")
}

# The degrees of freedom are those of the AIC: the parameters that were fitted, and the diffuse states.
logLik.kalmont <- function(object, ...) {
  value <- object[["loglik"]] %||% lacks(object, "log-likelihood", "Use kalmont() or loglik().")
  df <- round(value + (object[["aic"]] %||% NA) / 2)
  structure(value, df = df, nobs = object[["observations"]], class = "logLik")
}

nobs.kalmont <- function(object, ...) object[["observations"]]

summary.kalmont <- function(object, ...) {
  origin <- attr(object, "origin")
  model <- origin$answer$saved$model %||% origin$params$model
  table <- if (is.list(object[["posterior"]])) {
    keys <- c("mean", "sd", "median", "lower", "upper", "mcse", "ess")
    sapply(keys, pluck, records = object[["posterior"]], simplify = FALSE)
  } else if (is.list(object[["se"]])) {
    errors <- c(unlist(object[["se"]]), pluck(object[["coefficients"]], "se"))
    list(Estimate = stats::coef(object), `Std. Error` = errors)
  }
  parts <- list(
    title = paste(c(origin$method, if (is.character(model)) model), collapse = ": "),
    text = origin$answer$text,
    coefficients = if (!is.null(table)) do.call(cbind, table),
    warnings = object[["warnings"]]
  )
  structure(parts, class = "summary.kalmont")
}

print.summary.kalmont <- function(x, ...) {
  writeLines(c(x$title, "", x$text, strwrap(paste("Warning:", x$warnings, recycle0 = TRUE), exdent = 2)))
  invisible(x)
}

predict.kalmont <- function(object, steps = NULL, newdata = NULL, ...) {
  origin <- attr(object, "origin")
  if (!is.null(origin$answer$saved)) {
    return(as.data.frame(forecast(object, steps = steps, future = newdata, ...)))
  }
  if (!inherits(object, c("kalmont_fit", "kalmont_posterior"))) lacks(object, "fit", "Use kalmont() or forecast().")
  # The results of groups cannot be saved, so the forecast repeats their work.
  shared <- setdiff(camel(names(formals(forecast))), c("params", "covariances", "samples"))
  kept <- origin$params$options[intersect(names(origin$params$options), shared)]
  own <- list(steps = steps, future = newdata, posterior = if (inherits(object, "kalmont_posterior")) TRUE, ...)
  own <- Filter(Negate(is.null), own)
  kept[camel(names(own))] <- Map(pack_option, own, names(own), "future")
  as.data.frame(run("forecast", replace(origin$params, "options", list(record(kept))), origin$table))
}

as.data.frame.kalmont <- function(x, row.names = NULL, optional = FALSE, ...) {
  frame <- view(x, "frame")
  if (length(frame$names) == 0) fail("input", "This result has no rows. Use its components.")
  columns <- lapply(frame$columns, unpack, attr(x, "origin")$table)
  structure(list2DF(columns), names = unlist(frame$names))
}

as_draws.kalmont <- function(x, ...) {
  if (is.null(x[["posterior"]])) lacks(x, "draws", "Use posterior().")
  posterior::as_draws_df(as.data.frame(x))
}
