# The seconds that KFAS takes to refit the van drivers' model by its Laplace likelihood: Rscript refits.R FILE SECONDS

suppressMessages(library(KFAS))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
budget <- as.numeric(arguments[2])

model_of <- function(counts, variance) {
  SSModel(counts ~ table$law + SSMtrend(1, Q = variance) + SSMseasonal(12, Q = 0), distribution = "poisson")
}
refit <- function(counts) fitSSM(model_of(counts, NA), inits = log(0.0245^2), method = "BFGS")
fixed <- KFS(refit(table$van_drivers_killed)$model)
level <- as.numeric(fixed$alphahat[, "level"])
signal <- log(as.numeric(fixed$muhat)) - level + level[1]

set.seed(1)
runs <- 0
started <- proc.time()[["elapsed"]]
while (runs < 10 || proc.time()[["elapsed"]] - started < budget) {
  refit(rpois(length(signal), exp(signal + cumsum(rnorm(length(signal), sd = 0.0245)))))
  runs <- runs + 1
}
cat(jsonlite::toJSON(list(seconds = (proc.time()[["elapsed"]] - started) / runs, runs = runs), auto_unbox = TRUE, digits = NA), "\n")
