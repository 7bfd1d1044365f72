params <- c(level.sd = 1, noise.sd = 2)
y <- cumsum(sin(1:60) / 3)

instants <- function(start, zone, by) seq(as.POSIXct(start, zone), by = by, length.out = 63) + 0

all_times <- list(
  days = as.Date("1969-12-01") + 0:62,
  `month ends` = seq(as.Date("2020-02-01"), by = "month", length.out = 63) - 1,
  `hours as the clocks go back` = instants("2023-10-28", "Europe/Berlin", "hour"),
  `midnights east of UTC` = instants("2024-03-01", "Australia/Sydney", "DSTday"),
  `closes as the clocks change` = instants("2024-01-09 16:00", "America/New_York", "DSTday"),
  `quarters of a second` = instants("2024-01-01", "UTC", 0.25),
  months = zoo::as.yearmon(2000 + 0:62 / 12)
)

for (name in names(all_times)) {
  test_that(paste(name, "come back and go on"), {
    times <- all_times[[name]]
    data <- data.frame(when = times[1:60], y = y)
    expect_identical(smooth(y ~ level, data, params = params)$time, times[1:60])
    ahead <- forecast(y ~ level, zoo::zoo(y, times[1:60]), params = params, steps = 3)
    expect_identical(as.data.frame(ahead)$time, times[61:63])
  })
}

test_that("a ts of any frequency keeps its times", {
  for (frequency in c(1, 2, 4, 7, 12, 52)) {
    for (start in c(1, 1999)) {
      times <- c(time(ts(1:63, c(start, 2), frequency = frequency)))
      series <- ts(y, c(start, 2), frequency = frequency)
      expect_equal(forecast(y ~ level, series, params = params, steps = 3)$time, times[61:63], tolerance = 1e-10)
    }
  }
})

test_that("numbers and gaps cross exactly", {
  awkward <- c(level.sd = 0.1 + 0.2, noise.sd = 1 / 3)
  filled <- interpolate(y ~ level, replace(y, 2, NA), params = awkward)
  expect_identical(coef(filled), awkward)
  expect_identical(as.data.frame(filled)$mean[c(1, 3:60)], y[-2])
  expect_identical(kalman(y ~ level, replace(y, 2, NA), params = params)$innovations$value[2, 1], NA_real_)
})

test_that("groups keep their labels, and names their accents", {
  cities <- c("Z\u00fcrich", "\u6771\u4eac", "Gen\u00e8ve")
  texts <- c(iconv(cities[1], "UTF-8", "latin1"), 'a "b"\n\\')
  for (labels in list(ordered(cities[1:2], rev(cities)), texts, c(3L, 7L))) {
    data <- setNames(data.frame(rep(labels, each = 30), y), c("citt\u00e0", "d\u00e9bit"))
    ahead <- predict(kalmont("d\u00e9bit ~ level", data, by = "citt\u00e0", fix = c(noise.sd = 1)), steps = 1)
    expect_identical(ahead[["citt\u00e0"]], labels)
    expect_identical(ahead$series, rep("d\u00e9bit", 2))
  }
})

test_that("accents survive the C locale", {
  withr::local_locale(LC_CTYPE = "C")
  name <- rawToChar(charToRaw("d\u00e9bit"))
  ahead <- forecast(paste(name, "~ level"), setNames(list(y), name), params = params)
  expect_identical(charToRaw(ahead$series), charToRaw(name))
})
