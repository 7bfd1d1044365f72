# pomp with C snippets: Rscript particles.R JOB FILE SECONDS MONTHS
# `flu` and `cholera` give the spread and the time of a filter's log-likelihood. `mif2` gives the paths of its searches.

suppressMessages(library(pomp))
arguments <- commandArgs(trailingOnly = TRUE)
job <- arguments[1]
budget <- as.numeric(arguments[3])
now <- function() proc.time()[["elapsed"]]
answer <- function(...) cat(jsonlite::toJSON(list(...), auto_unbox = TRUE, digits = NA), "\n")
set.seed(1)

influenza <- function(params) {
  pomp(
    data.frame(day = 1:14, in_bed = read.csv(arguments[2])$in_bed), times = "day", t0 = 0,
    rinit = Csnippet("S = 762; I = 1;"),
    rprocess = euler(Csnippet("
      double infected = rbinom(S, 1 - exp(-Beta * I / 763 * dt));
      double recovered = rbinom(I, 1 - exp(-gamma * dt));
      S -= infected;
      I += infected - recovered;"), delta.t = 1 / 12),
    dmeasure = Csnippet("lik = dnbinom_mu(in_bed, size, rho * I + 0.01, give_log);"),
    partrans = parameter_trans(log = names(params)),
    statenames = c("S", "I"), paramnames = names(params), params = params
  )
}

if (job == "mif2") {
  model <- influenza(c(Beta = 2, gamma = 0.5, rho = 1, size = 10))
  passes <- 160
  started <- now()
  paths <- lapply(1:3, function(search) {
    found <- mif2(model, Np = 500, Nmif = passes, cooling.fraction.50 = 0.5,
      rw.sd = rw_sd(Beta = 0.02, gamma = 0.02, rho = 0.02, size = 0.1))
    unname(traces(found, c("Beta", "gamma", "rho", "size")))
  })
  answer(paths = paths, seconds = (now() - started) / (3 * passes))
} else {
  model <- if (job == "flu") influenza(c(Beta = 1.9, gamma = 0.48, rho = 0.97, size = 20)) else dacca()
  if (job == "cholera") model <- window(model, end = time(model)[as.numeric(arguments[4])])
  particles <- 1000
  values <- c()
  started <- now()
  while (length(values) < 20 || now() - started < budget) values <- c(values, logLik(pfilter(model, Np = particles)))
  # That of the likelihood over its mean, which is what an average of filters has.
  variance <- var(exp(values - logmeanexp(values)))
  answer(loglik = logmeanexp(values), variance = variance, seconds = (now() - started) / length(values), runs = length(values))
}
