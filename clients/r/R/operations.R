# Generated from the table of operations by `npm run clients`. Do not edit.

PROTOCOL <- 1L

fit <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, se = NULL, derive = NULL, profile = NULL, level = NULL, covariances = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("fit")
}

posterior <- function(model, data = NULL, ..., family = NULL, trials = NULL, prior = NULL, ess = NULL,
    params = NULL, fix = NULL, samples = NULL, keep = NULL, level = NULL, derive = NULL, seed = NULL, device = NULL,
    queue = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("posterior")
}

loglik <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, square_root = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("loglik")
}

smooth <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, posterior = NULL, prior = NULL, ess = NULL, samples = NULL, level = NULL, probabilities = NULL,
    derive = NULL, square_root = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("smooth")
}

filter <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, posterior = NULL, prior = NULL, ess = NULL, samples = NULL, level = NULL, probabilities = NULL,
    derive = NULL, predicted = NULL, keep = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("filter")
}

forecast <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, posterior = NULL, prior = NULL, ess = NULL, samples = NULL, steps = NULL,
    future = NULL, level = NULL, probabilities = NULL, tail = NULL, weights = NULL, covariances = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("forecast", tables = c("future"))
}

simulate <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, posterior = NULL, prior = NULL, ess = NULL, samples = NULL, conditional = NULL,
    steps = NULL, future = NULL, from = NULL, to = NULL, of = NULL, start = NULL, disturbances = NULL,
    reduce = NULL, threshold = NULL, probabilities = NULL, level = NULL, rows = NULL, where = NULL, by = NULL,
    time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("simulate", tables = c("future", "disturbances"))
}

bootstrap <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, scheme = NULL, hold = NULL, gaps = NULL, checkpoint = NULL, replicates = NULL,
    level = NULL, derive = NULL, steps = NULL, future = NULL, smooth = NULL, keep = NULL, rows = NULL, where = NULL,
    by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("bootstrap", tables = c("future"))
}

diagnose <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, lags = NULL, period = NULL, threshold = NULL, rows = NULL, where = NULL, by = NULL,
    time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("diagnose")
}

backtest <- function(model, data = NULL, ..., origins = NULL, from = NULL, steps = NULL, refit = NULL,
    window = NULL, tail = NULL, period = NULL, level = NULL, probabilities = NULL, family = NULL, trials = NULL,
    params = NULL, fix = NULL, method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL,
    resample = NULL, seed = NULL, device = NULL, queue = NULL, posterior = NULL, prior = NULL, ess = NULL,
    samples = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("backtest")
}

compare <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, origins = NULL, steps = NULL, refit = NULL, window = NULL, posterior = NULL, prior = NULL,
    ess = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("compare")
}

impact <- function(model, data = NULL, ..., from = NULL, to = NULL, level = NULL, family = NULL, trials = NULL,
    params = NULL, fix = NULL, method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL,
    resample = NULL, seed = NULL, device = NULL, queue = NULL, posterior = NULL, prior = NULL, ess = NULL,
    samples = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("impact")
}

update <- function(model, data = NULL, ..., steps = NULL, future = NULL, level = NULL, probabilities = NULL,
    derive = NULL, draws = NULL, seed = NULL, dry_run = NULL, rows = NULL, where = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("update", tables = c("future"))
}

devices <- function(..., on_progress = NULL) {
  perform("devices")
}

bench <- function(..., quick = NULL, device = NULL, seed = NULL, on_progress = NULL) {
  perform("bench")
}

lr_test <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, scheme = NULL, hold = NULL, gaps = NULL, checkpoint = NULL, restrict = NULL, against = NULL,
    replicates = NULL, level = NULL, keep = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("lr_test")
}

study <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL, method = NULL,
    draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL, device = NULL,
    queue = NULL, scheme = NULL, hold = NULL, gaps = NULL, checkpoint = NULL, datasets = NULL, replicates = NULL,
    restrict = NULL, against = NULL, level = NULL, keep = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
    dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("study")
}

fit_each <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, series = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("fit_each")
}

kalman <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, covariances = NULL,
    square_root = NULL, collapse = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("kalman")
}

score <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, rows = NULL, where = NULL,
    by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("score")
}

matrices <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, at = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("matrices")
}

properties <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, at = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("properties")
}

signal_mode <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, start = NULL, search = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
    dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("signal_mode")
}

signal_score <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, at = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("signal_score")
}

signal_draws <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, start = NULL, search = NULL, states = NULL, rows = NULL, where = NULL, by = NULL,
    time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("signal_draws")
}

signal_moments <- function(model, data = NULL, ..., family = NULL, trials = NULL, params = NULL, fix = NULL,
    method = NULL, draws = NULL, mcse = NULL, particles = NULL, proposal = NULL, resample = NULL, seed = NULL,
    device = NULL, queue = NULL, start = NULL, search = NULL, states = NULL, rows = NULL, where = NULL, by = NULL,
    time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("signal_moments")
}

covariances <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("covariances")
}

interpolate <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, level = NULL,
    power = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("interpolate")
}

em_steps <- function(model, data = NULL, ..., params = NULL, fix = NULL, iterations = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("em_steps")
}

extract <- function(model, data = NULL, ..., params = NULL, fix = NULL, sums = NULL, iterations = NULL,
    level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("extract")
}

differenced_steps <- function(model, data = NULL, ..., params = NULL, fix = NULL, iterations = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("differenced_steps")
}

johansen <- function(data, ..., series = NULL, rank = NULL, intercept = NULL, deterministic = NULL, order = NULL,
    rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL,
    on_progress = NULL) {
  perform("johansen")
}

vecm <- function(data, ..., series = NULL, rank = NULL, intercept = NULL, deterministic = NULL, order = NULL,
    max_order = NULL, criterion = NULL, params = NULL, fix = NULL, steps = NULL, level = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("vecm")
}

factors <- function(data, ..., series = NULL, transforms = NULL, factors = NULL, order = NULL, tied_lags = NULL,
    method = NULL, loading_lags = NULL, common = NULL, steps = NULL, level = NULL, iterations = NULL,
    tolerance = NULL, params = NULL, fix = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("factors", tables = c("transforms"))
}

count_factors <- function(data, ..., series = NULL, transforms = NULL, integrated = NULL, max_factors = NULL,
    factors = NULL, seed = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL,
    na = NULL, sheet = NULL, on_progress = NULL) {
  perform("count_factors", tables = c("transforms"))
}

common_trends <- function(data, ..., series = NULL, transforms = NULL, factors = NULL, shocks = NULL, trends = NULL,
    order = NULL, detrend = NULL, random_walks = NULL, stationary = NULL, same_loadings = NULL, gap = NULL,
    draws = NULL, replicates = NULL, level = NULL, frequencies = NULL, iterations = NULL, tolerance = NULL,
    seed = NULL, device = NULL, queue = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("common_trends", tables = c("transforms"))
}

ensemble <- function(data, ..., series = NULL, per = NULL, params = NULL, fix = NULL, factors = NULL, order = NULL,
    tied_lags = NULL, replicates = NULL, steps = NULL, level = NULL, seed = NULL, device = NULL, queue = NULL,
    terms = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL,
    sheet = NULL, on_progress = NULL) {
  perform("ensemble")
}

autoregression <- function(data, ..., series = NULL, order = NULL, max_order = NULL, select = NULL, mean = NULL,
    gaps = NULL, steps = NULL, frequencies = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
    dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("autoregression")
}

local_autoregression <- function(data, ..., series = NULL, order = NULL, max_order = NULL, select = NULL,
    mean = NULL, gaps = NULL, block = NULL, frequencies = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
    dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("local_autoregression")
}

periodic_autoregression <- function(data, ..., series = NULL, order = NULL, max_order = NULL, select = NULL,
    mean = NULL, gaps = NULL, period = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("periodic_autoregression")
}

varying_autoregression <- function(data, ..., series = NULL, order = NULL, mean = NULL, varying = NULL,
    roughness = NULL, shrinkage = NULL, params = NULL, fix = NULL, frequencies = NULL, level = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("varying_autoregression")
}

varma <- function(data, ..., series = NULL, ar = NULL, ma = NULL, covariance = NULL, mean = NULL, intercept = NULL,
    steps = NULL, frequencies = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("varma")
}

seasonal_adjustment <- function(data, ..., series = NULL, period = NULL, order = NULL, seasonal_order = NULL,
    trend_weight = NULL, sum_weight = NULL, trend_mean = NULL, seasonal_mean = NULL, effects = NULL, params = NULL,
    fix = NULL, steps = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL, dates = NULL,
    decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("seasonal_adjustment")
}

beveridge_nelson <- function(model, data = NULL, ..., params = NULL, fix = NULL, method = NULL, rows = NULL,
    where = NULL, by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("beveridge_nelson")
}

stability <- function(model, data = NULL, ..., level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
    dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("stability")
}

markov <- function(data, ..., series = NULL, regimes = NULL, family = NULL, trials = NULL, seed = NULL,
    params = NULL, fix = NULL, steps = NULL, level = NULL, rows = NULL, where = NULL, by = NULL, time = NULL,
    dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("markov")
}

yields <- function(data, ..., series = NULL, factors = NULL, process = NULL, correlated = NULL, maturities = NULL,
    period = NULL, percent = NULL, params = NULL, fix = NULL, steps = NULL, level = NULL, rows = NULL, where = NULL,
    by = NULL, time = NULL, dates = NULL, decimal = NULL, na = NULL, sheet = NULL, on_progress = NULL) {
  perform("yields")
}
