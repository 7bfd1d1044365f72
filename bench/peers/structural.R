# Seconds for one likelihood of the structural model, in KFAS or bssm. Arguments: the package, the data, the seconds to run.
args <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(args[1], character.only = TRUE))
y <- ts(log(read.csv(args[2])$drivers_killed_or_injured), frequency = 12)

likelihood <- if (args[1] == "KFAS") {
  model <- SSModel(y ~ SSMtrend(2, Q = list(1e-3, 1e-6)) + SSMseasonal(12, Q = 1e-5), H = 0.0035)
  function() logLik(model, check.model = FALSE)
} else {
  # bssm has no diffuse start, so its value differs.
  model <- bsm_lg(y, sd_y = sqrt(0.0035), sd_level = sqrt(1e-3), sd_slope = 1e-3, sd_seasonal = sqrt(1e-5))
  function() logLik(model)
}

value <- likelihood()
calls <- 0
started <- proc.time()[["elapsed"]]
while ((spent <- proc.time()[["elapsed"]] - started) < as.numeric(args[3])) {
  for (i in 1:20) likelihood()
  calls <- calls + 20
}
cat(jsonlite::toJSON(list(loglik = value, seconds = spent / calls), auto_unbox = TRUE, digits = NA), "\n")
