# From the arguments of a generated function to its result.

# The options that stay with a fit's data when a later call uses them again.
SELECTION <- c("rows", "where", "time", "dates", "decimal", "na", "sheet")

camel <- function(names) gsub("_(.)", "\\U\\1", names, perl = TRUE)

# R has no [a, b] and Kalmont no I(), so cbind(a, b) and c(a, b) become the one, and I(x) becomes (x).
respell <- function(term) {
  if (!is.call(term)) {
    return(term)
  }
  parts <- c(term[[1]], lapply(as.list(term)[-1], respell))
  switch(deparse1(term[[1]]),
    cbind = ,
    c = as.call(c(as.name("["), alist(, )[1], parts[-1])),
    I = call("(", parts[[2]]),
    as.call(parts)
  )
}

describe <- function(model) {
  if (inherits(model, "formula")) {
    gsub(" {2,}(?=([^`]*`[^`]*`)*[^`]*$)", " ", deparse1(respell(unclass(model)), backtick = TRUE), perl = TRUE)
  } else if (inherits(model, "kalmont")) {
    attr(model, "origin")$answer$saved %||% fail("input", "This result is no model. Give a fit or a posterior, without by.")
  } else if (is.null(names(model)) && length(model) > 1) {
    lapply(model, describe)
  } else {
    model
  }
}

# With no data, a formula's variables are those of its environment that are as long as its series.
variables_of <- function(formula) {
  values <- mget(all.vars(formula), environment(formula), ifnotfound = list(NULL), inherits = TRUE)
  Filter(function(x) is.atomic(x) && length(x) > 1 && NROW(x) == NROW(values[[1]]), values)
}

pack_option <- function(value, name, tables) {
  if (name %in% tables) {
    return(pack_table(value)$sent)
  }
  if (is.atomic(value) && isTRUE(is.na(value))) fail("input", "The option ", name, " is NA. Give a value.")
  if (name == "rows" && is.numeric(value) && isTRUE(all(diff(value) == 1))) {
    return(sprintf("%.0f:%.0f", value[1], value[length(value)]))
  }
  if (inherits(value, c("formula", "kalmont"))) describe(value) else value
}

# The function of this name that attaching the package has hidden, if the call is plainly meant for it, as
# `update(lm_fit, . ~ . + x)` and `filter(frame, x > 1)` are.
masked <- function(name, frame) {
  if (!"package:kalmont" %in% search() || !identical(names(formals(name))[1], "model")) {
    return(NULL)
  }
  model <- if (!eval(quote(missing(model)), frame)) frame$model
  is_ours <- inherits(model, c("character", "list", "kalmont")) ||
    (inherits(model, "formula") && !inherits(frame$data, "formula"))
  if (!is_ours) get0(name, parent.env(as.environment("package:kalmont")), mode = "function")
}

# Runs the generated function `name` that calls it. `tables` names the options that are tables.
perform <- function(name, tables = NULL) {
  frame <- parent.frame()
  other <- masked(name, frame)
  if (!is.null(other)) {
    call <- sys.call(sys.parent())
    call[[1]] <- other
    # The first argument has been evaluated, which must not happen twice.
    if (length(call) > 1 && !isTRUE(nzchar(names(call)[2])) && !identical(call[[2]], quote(...))) {
      call[[2]] <- call("quote", frame$model)
    }
    return(eval(call, parent.frame(2)))
  }
  known <- setdiff(names(formals(name)), "...")
  if (eval(quote(...length()), frame) > 0) {
    stray <- c(eval(quote(...names()), frame), "")[1]
    fault <- if (isTRUE(nzchar(stray))) paste0(' has no option "', stray, '".') else " takes its options by name."
    fail("input", name, fault, " Choose from ", toString(setdiff(known, c("model", "data"))), ".")
  }
  given <- Filter(Negate(is.null), mget(known, frame))
  model <- given[["model"]]
  options <- given[setdiff(names(given), c("model", "data", "on_progress"))]
  options <- structure(Map(pack_option, options, names(options), list(tables)), names = camel(names(options)))
  if (name == "fit") options$covariances <- options$covariances %||% TRUE

  data <- given[["data"]] %||% if (inherits(model, "formula")) variables_of(model)
  table <- if (length(data) > 0) pack_table(data)
  implied <- list(time = table[["time"]])
  if (is.null(table) && inherits(model, "kalmont")) {
    table <- attr(model, "origin")$table
    implied <- attr(model, "origin")$params$options
  }
  if (is.null(table) && "data" %in% known) fail("input", "The data are missing. Give a data frame, a ts or a path.")
  for (key in setdiff(SELECTION, names(options))) options[[key]] <- implied[[key]]
  params <- list(model = describe(model), data = table$sent, options = record(options), directory = getwd())
  run(name, c(params, packed = TRUE), table, given[["on_progress"]])
}

# A result keeps its request and its answer as they crossed, from which the server makes its frame and its plots.
run <- function(name, params, table, on_progress = NULL) {
  method <- camel(name)
  answer <- request(method, params, on_progress)
  origin <- list2env(list(method = method, params = params, table = table, answer = answer), parent = emptyenv())
  result <- structure(unpack(answer$result, table), class = c(paste0("kalmont_", name), "kalmont"), origin = origin)
  for (text in result[["warnings"]]) warning(warningCondition(text, class = "kalmont_warning"))
  result
}

view <- function(result, view) {
  origin <- attr(result, "origin")
  asked <- list(view = view, method = origin$method, params = origin$params, result = origin$answer$result)
  request("rpc.view", asked)
}
