# The time of stochvolTMB's Laplace fit with leverage, warm: Rscript leverage.R FILE SECONDS

arguments <- commandArgs(trailingOnly = TRUE)
returns <- 100 * diff(log(read.csv(arguments[1])$close[1:966]))
run <- function() stochvolTMB::estimate_parameters(returns, model = "leverage", silent = TRUE)

found <- run()
calls <- 0
started <- proc.time()[["elapsed"]]
while (proc.time()[["elapsed"]] - started < as.numeric(arguments[2])) {
  run()
  calls <- calls + 1
}
seconds <- (proc.time()[["elapsed"]] - started) / calls
cat(jsonlite::toJSON(list(loglik = -found$fit$objective, seconds = seconds), auto_unbox = TRUE, digits = NA), "\n")
