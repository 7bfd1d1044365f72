# The seconds for one draw of all states of the structural model, given the data. Arguments: package, file, seconds.
args <- commandArgs(TRUE)
suppressMessages(library(args[1], character.only = TRUE))
y <- ts(log(read.csv(args[2])$drivers_killed_or_injured), frequency = 12)
draws <- 500
draw <- if (args[1] == "KFAS") {
  model <- SSModel(y ~ SSMtrend(2, Q = list(1e-3, 1e-6)) + SSMseasonal(12, Q = 1e-5), H = 0.0035)
  function() simulateSSM(model, "states", nsim = draws, conditional = TRUE)
} else {
  model <- bsm_lg(y, sd_y = sqrt(0.0035), sd_level = sqrt(1e-3), sd_slope = 1e-3, sd_seasonal = sqrt(1e-5))
  function() sim_smoother(model, nsim = draws, use_antithetic = FALSE)
}
states <- draw()
calls <- 0
started <- Sys.time()
elapsed <- function() as.numeric(Sys.time() - started, units = "secs")
while (elapsed() < as.numeric(args[3])) {
  draw()
  calls <- calls + 1
}
cat(jsonlite::toJSON(list(seconds = elapsed() / (calls * draws), level = mean(states[100, 1, ])), auto_unbox = TRUE, digits = NA), "\n")
