# A peer's chain, run for about so many seconds: Rscript posterior.R JOB FILE SECONDS [exact]
# It prints the seconds of the burn-in and of the rest, and each parameter's mean, sd and effective sample size.
# With `exact`, stochvol corrects the approximation that it makes by default.

arguments <- commandArgs(trailingOnly = TRUE)
job <- arguments[1]
table <- read.csv(arguments[2])
budget <- as.numeric(arguments[3])
exact <- identical(arguments[4], "exact")
set.seed(1)

volatility <- function(y, sampler, ...) {
  function(draws, burnin) {
    fit <- sampler(
      y,
      draws = draws, burnin = burnin, priormu = c(0, 2), priorphi = c(5, 1.5), priorsigma = 1, keeptime = "last",
      quiet = TRUE, expert = list(correct_model_misspecification = exact), ...
    )
    para <- as.matrix(fit$para[[1]])
    values <- cbind(sv.phi = para[, "phi"], sv.sd = para[, "sigma"], sv.scale = exp(para[, "mu"] / 2))
    if (job == "leverage") values <- cbind(values, sv.rho = para[, "rho"])
    data.frame(
      name = colnames(values), mean = colMeans(values), sd = apply(values, 2, sd), ess = coda::effectiveSize(values)
    )
  }
}

chain <- function(model, names, ...) {
  function(draws, burnin) {
    fit <- bssm::run_mcmc(model, iter = draws + burnin, burnin = burnin, output_type = "theta", verbose = FALSE, ...)
    found <- summary(fit, return_se = TRUE)
    data.frame(name = names[as.character(found$variable)], mean = found$Mean, sd = found$SD, ess = (found$SD / found$SE)^2)
  }
}

run <- switch(job,
  sv = volatility(table$log_return_percent, stochvol::svsample),
  leverage = volatility(100 * diff(log(table$dax)), stochvol::svlsample, priorrho = c(4, 4)),
  polio = chain(
    bssm::ar1_ng(
      table$cases,
      rho = bssm::uniform(0.5, -1, 1), sigma = bssm::halfnormal(0.5, 1), mu = bssm::normal(0, 0, 2),
      distribution = "poisson"
    ),
    c(rho = "ar.1", sigma = "ar.sd", mu = "intercept"),
    particles = 10, mcmc_type = "is2"
  ),
  structural = chain(
    bssm::bsm_lg(
      ts(log(table$drivers_killed_or_injured), frequency = 12),
      sd_y = bssm::halfnormal(0.05, 1), sd_level = bssm::halfnormal(0.03, 1), sd_slope = bssm::halfnormal(0.001, 1),
      sd_seasonal = bssm::halfnormal(0.003, 1), P1 = diag(1e4, 13)
    ),
    c(sd_y = "noise.sd", sd_level = "level.sd", sd_slope = "slope.sd", sd_seasonal = "seasonal.sd")
  )
)

seconds <- function(work) system.time(suppressMessages(work))[["elapsed"]]
burnin <- 2000
invisible(seconds(run(100, 100)))
warming <- seconds(run(100, burnin))
draws <- max(ceiling(budget / warming * burnin), 2000)
total <- seconds(found <- run(draws, burnin))
share <- burnin / (burnin + draws)
rows <- sprintf('"%s": {"mean": %.9g, "sd": %.9g, "ess": %.9g}', found$name, found$mean, found$sd, found$ess)
cat(sprintf('{"burnin": %g, "seconds": %g, "posterior": {%s}}\n', share * total, (1 - share) * total, toString(rows)))
