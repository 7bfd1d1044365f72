test_that("the Nile is fitted as Durbin and Koopman have it, from any kind of data", {
  river <- kalmont(Nile ~ level)
  expect_equal(coef(river)^2, c(level.sd = 1469.1, noise.sd = 15099), tolerance = 1e-4)
  expect_equal(logLik(river), structure(-632.5456, df = 3, nobs = 100L, class = "logLik"), tolerance = 1e-7)
  expect_equal(c(AIC(river), BIC(river)), c(river$aic, river$bic))
  for (data in list(Nile, as.double(Nile), cbind(flow = c(Nile)), data.frame(flow = c(Nile)))) {
    expect_identical(coef(kalmont("flow ~ level", data)), coef(river))
  }
  expect_output(print(river), "level.sd +38.3")
  expect_output(print(summary(river)), "fit: Nile ~ level")
  expect_identical(as.data.frame(river)$estimate, unname(coef(river)))
})

test_that("a regression has the coefficients, covariances and predictions of lm", {
  data <- transform(mtcars, cyl = factor(cyl, c(6, 8, 4)))
  ours <- kalmont(mpg ~ 1 + I(wt^2) + cyl, data)
  theirs <- lm(mpg ~ I(wt^2) + cyl, data)
  held <- names(ours$coefficients)
  expect_identical(held[3:4], c("cyl8", "cyl4"))
  expect_equal(unname(coef(ours)[held]), unname(coef(theirs)), tolerance = 1e-6)
  expect_equal(unname(vcov(ours)[held, held]), unname(vcov(theirs)), tolerance = 1e-5)
  expect_equal(sqrt(diag(vcov(ours))), coef(summary(ours))[, "Std. Error"])
  expect_equal(predict(ours, newdata = data[1:3, c("wt", "cyl")])$mean, unname(fitted(theirs)[1:3]), tolerance = 1e-6)
})

test_that("an autoregression has the covariances and forecasts of arima", {
  ours <- kalmont(LakeHuron ~ ar(2) + coef(1), fix = c(noise.sd = 0))
  theirs <- arima(LakeHuron, c(2, 0, 0))
  shared <- c("ar.1", "ar.2", "intercept")
  expect_equal(unname(vcov(ours)[shared, shared]), unname(vcov(theirs)), tolerance = 0.01)
  expect_true(all(is.na(vcov(ours)["noise.sd", ])))
  ahead <- predict(ours, steps = 3)
  expect_equal(ahead$time, 1973:1975)
  expect_equal(ahead$sd, c(predict(theirs, 3)$se), tolerance = 1e-3)
})

test_that("a fit keeps its rows, and outlives its session", {
  expected <- as.data.frame(forecast("flow ~ level", window(Nile, end = 1920), steps = 2))
  file <- withr::local_tempfile()
  saveRDS(kalmont("flow ~ level", Nile, rows = 1:50), file)
  expect_identical(predict(readRDS(file), steps = 2), expected)
})

test_that("formulas name several series, and matrices cross row by row", {
  both <- kalmont(cbind(mdeaths, fdeaths) ~ level)
  expect_identical(coef(both), coef(kalmont("[mdeaths, fdeaths] ~ level", cbind(mdeaths, fdeaths))))
  a <- rbind(c(0.5, 0.2), c(0, 0.1))
  y <- cbind(u = c(1, 3, 7), v = c(2, 5, 11))
  ahead <- varma(y, series = c("u", "v"), ar = list(a), covariance = diag(2), mean = c(0, 0), steps = 1)$forecast
  expect_equal(unname(unlist(ahead$mean)), c(a %*% y[3, ]))
  system <- matrices(u ~ level + slope, y, params = c(level.sd = 1, slope.sd = 1, noise.sd = 1))
  expect_identical(system$transition, rbind(c(1, 1), c(0, 1)))
})

test_that("a posterior converts to draws, and forecasts", {
  found <- posterior("flow ~ level", Nile, samples = 1000, device = "cpu")
  draws <- posterior::as_draws_df(found)
  expect_identical(posterior::ndraws(draws), 1000L)
  expect_lt(abs(mean(draws$level.sd) - coef(found)[["level.sd"]]), 4 * sqrt(vcov(found)["level.sd", "level.sd"] / 1000))
  expect_gt(predict(found, steps = 9)$sd[9], predict(kalmont(Nile ~ level), steps = 9)$sd[9])
})

test_that("plots have the data's axes, and leave the device as it was", {
  withr::local_pdf(NULL)
  river <- kalmont(Nile ~ level)
  for (result in list(river, forecast(river), bootstrap(river, replicates = 20, device = "cpu"))) plot(result)
  expect_identical(par("mfrow"), c(1L, 1L))
  plot(smooth(log(y) ~ level, AirPassengers), which = 1)
  expect_equal(par("usr")[1:2], extendrange(as.double(as.Date(c("1949-01-01", "1960-12-01"))), f = 0.04))
})

test_that("errors and warnings have classes", {
  refused <- function(call, text) expect_error(call, text, class = "kalmont_input_error")
  refused(kalmont(flw ~ level, data.frame(flow = 1:9)), 'Did you mean "flow"')
  refused(forecast(Nile ~ level, step = 2), 'no option "step"')
  refused(forecast(Nile ~ level, steps = NA), "is NA")
  refused(kalmont("y ~ level"), "data are missing")
  refused(kalmont(Nile ~ level, seed = sum), "is a function")
  skipping <- data.frame(year = 1871:1970, y = c(Nile))[-11, ]
  expect_warning(kalmont(y ~ level, skipping), "1881", class = "kalmont_warning")
})

test_that("the functions that the package hides still work", {
  calls <- 0
  counted <- function(x) {
    calls <<- calls + 1
    x
  }
  expect_identical(filter(counted(1:9), rep(1, 3)), stats::filter(1:9, rep(1, 3)))
  expect_identical(calls, 1)
  line <- lm(dist ~ speed, cars)
  expect_identical(simulate(line, 2, seed = 1), stats::simulate(line, 2, seed = 1))
})
