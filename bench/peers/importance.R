# The spread over seeds, and the time, of a peer's simulated log-likelihood: Rscript importance.R JOB FILE SECONDS

arguments <- commandArgs(trailingOnly = TRUE)
job <- arguments[1]
table <- read.csv(arguments[2])
budget <- as.numeric(arguments[3])

volatility <- function(y, phi, sd, scale) {
  free <- function(value, lower, upper) bssm::uniform(value, lower, upper)
  model <- bssm::svm(y, rho = free(phi, -0.999, 0.999), sd_ar = free(sd, 0, 5), sigma = free(scale, 0, 5))
  function(seed) logLik(model, particles = 100, method = "psi", seed = seed)
}

if (job == "van") {
  suppressMessages(library(KFAS))
  model <- SSModel(
    van_drivers_killed ~ law + SSMtrend(1, Q = 0.0245^2) + SSMseasonal(12, Q = 0),
    data = table, distribution = "poisson"
  )
  estimate <- function(seed) logLik(model, nsim = 250, antithetics = TRUE, seed = seed)
} else if (job == "sv") {
  estimate <- volatility(table$log_return_percent, 0.975, 0.165, 0.635)
} else {
  estimate <- volatility(100 * diff(log(table$close)), 0.975, 0.22, 0.9)
}

invisible(estimate(1))
values <- c()
started <- proc.time()[["elapsed"]]
while (length(values) < 100 || proc.time()[["elapsed"]] - started < budget) {
  values <- c(values, estimate(length(values) + 1))
}
seconds <- (proc.time()[["elapsed"]] - started) / length(values)
cat(jsonlite::toJSON(list(loglik = mean(values), sd = sd(values), seconds = seconds, runs = length(values)), auto_unbox = TRUE, digits = NA), "\n")
