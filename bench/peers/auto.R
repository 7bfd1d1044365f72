# The forecasts of ets for every k-th series of M3's quarterly ones, and its seconds. Arguments: the data and k.
args <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(forecast))
m3 <- read.csv(args[1])
past <- split(m3$value[m3$test == 0], m3$id[m3$test == 0])
past <- past[seq(1, length(past), by = as.integer(args[2]))]
started <- proc.time()[["elapsed"]]
groups <- lapply(past, function(y) {
  found <- forecast(ets(ts(y, frequency = 4)), h = 8, level = 95)
  lapply(found[c("mean", "lower", "upper")], as.numeric)
})
seconds <- proc.time()[["elapsed"]] - started
cat(jsonlite::toJSON(list(groups = groups, seconds = seconds), digits = NA, auto_unbox = TRUE), "\n")
