in_units <- function(values, unit) {
  skip_if_not_installed("units")
  units::set_units(values, unit, mode = "standard")
}

metres <- function() {
  set.seed(1)
  x <- seq(0, 1000, length = 120)
  data.frame(x = x, y = 2 + sin(x / 150) + rnorm(120, sd = 0.05))
}

with_units <- function(data) transform(data, x = in_units(x, "m"), y = in_units(y, "kg"))

test_that("places along x are converted to its unit", {
  km <- function(values) in_units(values / 1000, "km")
  plain <- fit_spline(y ~ x, metres(), knots = 500, boundary = c(-100, 1100))
  fit <- fit_spline(y ~ x, with_units(metres()), knots = km(500), boundary = km(c(-100, 1100)))
  expect_equal(coef(fit), coef(plain))
  expect_equal(spline_integral(fit, km(0), km(500)), spline_integral(plain, 0, 500))
  expect_equal(predict(fit, km(250)), predict(plain, 250))
  expect_equal(as.function(fit)(km(250)), predict(plain, 250))
  expect_equal(c(spline_basis(km(250), fit)), c(spline_basis(250, plain)))
  for (make in list(lagrange_spline, quasi_interpolant, newton_polynomial)) {
    x <- 0:8 * 100
    expect_equal(predict(make(in_units(x, "m"), sin(x / 300)), km(250)), predict(make(x, sin(x / 300)), 250))
  }
  surface <- fit_surface(volcano, x = in_units(1:87, "m"), n_knots = 1)
  expect_equal(predict(surface, list(x = km(30), y = 20)), predict(surface, list(x = 30, y = 20)))
  expect_refusal(predict(surface, list(x = 30, y = km(20))), "data", "has no unit")
  expect_refusal(predict(fit, in_units(1, "s")), "data", "is in s, but .* is in m")
  expect_refusal(predict(plain, km(250)), "data", "is in km, but .* has no unit")
})

test_that("distances and levels are converted too", {
  plain <- metres()
  data <- with_units(plain)
  grams <- function(values) in_units(1000 * values, "g")
  same <- function(with, without) {
    curve <- function(data, options) fitted(do.call(fit_spline, c(y ~ x, list(data), options)))
    expect_equal(curve(data, with), curve(plain, without))
  }
  same(list(tol = grams(0.06)), list(tol = 0.06))
  same(list(period = in_units(0.9425, "km")), list(period = 942.5))
  same(list(shape = shape_pin(in_units(0.5, "km"), grams(2))), list(shape = shape_pin(500, 2)))
  fit <- fit_spline(y ~ x, data, n_knots = 6)
  expect_equal(spline_roots(fit, grams(2.5)), spline_roots(fit, 2.5))
  expect_equal(knots(reduce_knots(fit, grams(0.06))), knots(reduce_knots(fit, 0.06)))
  expect_refusal(fit_spline(y ~ x, plain, tol = grams(0.06)), "data", "`tol` is in g, but the response has no unit")
  expect_refusal(fit_spline(y ~ x, data, lambda = grams(1)), "argument", "`lambda`")
})

test_that("the ends of a plot's axes are converted", {
  ends <- list(xlim = in_units(c(0, 0.5), "km"), ylim = in_units(c(0, 5000), "g"), xaxs = "i", yaxs = "i")
  data <- transform(with_units(metres()), g = gl(2, 1, 120))
  for (fit in list(fit_spline(y ~ x, data), fit_spline(y ~ x, data, loss = "quantile", tau = 1:2 / 3))) {
    expect_equal(drawn(do.call(plot, c(list(fit), ends)))[c(1, 3, 4)], c(0, 0, 5))
  }
  expect_length(drawn(plot(fit_spline(y ~ free(x) + g, data), ylim = ends$ylim)), 4)
  expect_length(drawn(plot(fit_surface(y ~ x + as.double(g), data, degree = 1, n_knots = 0), zlim = ends$ylim)), 4)
})

test_that("an offset is put in the unit of the response", {
  plain <- transform(metres(), tare = x / 500)
  data <- transform(with_units(plain), tare = in_units(1000 * tare, "g"))
  fit <- fit_spline(y ~ free(x) + offset(tare), data, knots = 500)
  expect_equal(coef(fit), coef(fit_spline(y ~ free(x) + offset(tare), plain, knots = 500)))
  expect_equal(predict(fit, data), fitted(fit))
})

test_that("a period may be a span of lubridate", {
  # As it loads, lubridate may warn that it cannot find the time zone of the machine.
  suppressWarnings(skip_if_not_installed("lubridate"))
  set.seed(1)
  y <- sin(2 * pi * 1:200 / 7) + rnorm(200, sd = 0.1)
  expected <- fitted(fit_spline(1:200, y, period = 7, n_knots = 3))
  day <- as.Date("1970-01-01") + 1:200
  for (period in list(lubridate::days(7), lubridate::dweeks(1), as.difftime(168, units = "hours"))) {
    expect_equal(fitted(fit_spline(day, y, period = period, n_knots = 3)), expected)
    expect_equal(fitted(fit_spline(.POSIXct(86400 * 1:200, "UTC"), y, period = period, n_knots = 3)), expected)
  }
  expect_equal(fitted(fit_spline(lubridate::hours(1:200), y, n_knots = 0)), fitted(fit_spline(1:200, y, n_knots = 0)))
})

test_that("a date is never read as a time, wherever it stands in the formula", {
  data <- transform(metres(), day = as.Date("2020-01-01") + sample(120))
  times <- transform(data, day = as.POSIXct(day))
  for (formula in c(y ~ free(x) + day, y ~ free(x) + as.numeric(day), y ~ as.numeric(day), y ~ free(x) + x:day)) {
    fit <- fit_spline(formula, data)
    expect_equal(predict(fit, data), fitted(fit))
    expect_equal(predict(fit, transform(data, day = as.double(day))), fitted(fit))
    expect_refusal(predict(fit, times), "data", "`day` has class POSIXct, but the spline's day is Date")
  }
})

test_that("the missing values of SPSS are missing", {
  skip_if_not_installed("haven")
  coded <- function(values) haven::labelled_spss(replace(values, 1, 999), na_values = 999)
  data <- transform(metres(), w = rep(1:2, 60) + 0)
  expected <- coef(fit_spline(y ~ x, data[-1, ], weights = w, knots = 500))
  for (name in names(data)) {
    own <- replace(data, name, list(coded(data[[name]])))
    expect_equal(coef(fit_spline(y ~ x, own, weights = w, knots = 500)), expected)
    expect_equal(coef(fit_spline(own$x, own$y, weights = own$w, knots = 500)), expected)
    expect_equal(unname(coef(fit_spline(abs(y) ~ abs(x), own, weights = abs(w), knots = 500))), unname(expected))
    expect_equal(coef(fit_each(y ~ x, own, rep(1, 120), weights = w, knots = 500)[[1]]), expected)
  }
  outside <- coded(data$y)
  expect_equal(coef(fit_spline(abs(outside) ~ x, data, weights = w, knots = 500)), expected)
  expect_identical(is.na(predict(fit_spline(y ~ abs(x), data), list(x = coded(c(1, 2))))), c(TRUE, FALSE))
})

test_that("a 64-bit integer is a number in any argument", {
  skip_if_not_installed("bit64")
  long <- bit64::as.integer64
  fit <- fit_spline(dist ~ speed, cars, tol = long(15), degree = long(2))
  expect_equal(coef(fit), coef(fit_spline(dist ~ speed, cars, tol = 15, degree = 2)))
  expect_equal(spline_roots(fit, long(50)), spline_roots(fit, 50))
  expect_equal(
    predict(fit, 9, interval = "prediction", weights = long(3)), predict(fit, 9, interval = "prediction", weights = 3)
  )
  both <- function(as) fitted(fit_spline(cbind(a = as(dist), b = as(rev(dist))) ~ speed, cars, n_knots = 0))
  expect_equal(unname(both(long)), unname(both(identity)))
})

test_that("columns may have the names of a model frame's own", {
  data <- transform(metres(), z = runif(120), w = rep(1:2, 60))
  for (name in c("(weights)", "(offset)", "(row)")) {
    own <- stats::setNames(data, c("x", "y", name, "w"))
    formula <- bquote(y ~ free(sqrt(x)) + .(as.name(name)))
    expect_equal(fitted(fit_spline(eval(formula), own)), fitted(fit_spline(y ~ free(sqrt(x)) + z, data)))
    fit <- fit_spline(eval(formula), own, weights = w)
    expect_equal(predict(fit, own), fitted(fit_spline(y ~ free(sqrt(x)) + z, data, weights = w)))
    expect_identical(model.frame(fit)[[name]], data$z)
    curve <- eval(bquote(y ~ .(as.name(name))))
    late <- fit_each(curve, own, rep(1:2, each = 60), weights = x)[[2]]
    expect_equal(model.frame(late), model.frame(fit_spline(curve, own[61:120, ], weights = x)))
  }
})

test_that("a family's own dispersion is used", {
  set.seed(1)
  data <- transform(metres(), count = rpois(120, 5))
  for (family in list(gaussian(), poisson(), Gamma("log"))) {
    family$dispersion <- 4
    formula <- if (family$family == "poisson") count ~ x else y ~ x
    reference <- glm(update(formula, . ~ poly(x, 3)), family, data)
    expect_equal(
      predict(fit_spline(formula, data, family = family, n_knots = 0), data, se.fit = TRUE)$se.fit,
      unname(predict(reference, data, "response", se.fit = TRUE, dispersion = 4)$se.fit), tolerance = 1e-5
    )
  }
})

test_that("a known variance gives the prediction interval of lm()", {
  data <- metres()
  fit <- fit_spline(y ~ x, data, family = replace(gaussian(), "dispersion", 4), n_knots = 0)
  expected <- predict(lm(y ~ poly(x, 3), data), data, interval = "prediction", scale = 2, df = Inf)
  expect_equal(predict(fit, data, interval = "prediction"), expected, ignore_attr = TRUE, tolerance = 1e-6)
})

test_that("a user's own na.action runs when nothing is missing", {
  data <- transform(metres(), g = gl(2, 1, 120))
  early <- function(frame) frame[frame$x < 500, ]
  expect_identical(nobs(fit_spline(y ~ x, data, na.action = early)), nobs(lm(y ~ x, data, na.action = early)))
  expect_identical(nobs(fit_geds(y ~ x, data, na.action = early)), 60L)
  expect_identical(unname(sapply(fit_each(y ~ x, data, "g", na.action = early), nobs)), c(30L, 30L))
  expect_refusal(fit_spline(y ~ x, data, na.action = nrow), "argument", "`na.action` returned 120")
})
