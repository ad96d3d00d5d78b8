check_loss <- function(residuals, tau, weights = 1) sum(weights * residuals * (tau - (residuals < 0)))

fan <- function(n = 500, seed = 1) {
  set.seed(seed)
  x <- runif(n)
  data.frame(x, z = runif(n), g = gl(2, 1, n), w = rexp(n), y = sin(5 * x) + (0.1 + 0.4 * x) * rnorm(n))
}

test_that("on given knots the loss is that of rq, for one curve and for terms", {
  skip_if_not_installed("quantreg")
  data <- fan()
  for (tau in c(0.02, 0.3, 0.5, 0.95)) {
    fit <- fit_spline(y ~ x, data, knots = 1:4 / 5, loss = "quantile", tau = tau)
    peer <- quantreg::rq(y ~ splines::bs(x, knots = 1:4 / 5), tau, data)
    expect_equal(deviance(fit) / 2, check_loss(residuals(peer), tau), tolerance = 1e-8)
    expect_equal(c(logLik(fit)), c(logLik(peer)), tolerance = 1e-8)
    fit <- fit_spline(y ~ free(x) + free(z) + g, data, weights = w, knots = 0.5, loss = "quantile", tau = tau)
    peer <- quantreg::rq(y ~ splines::bs(x, knots = 0.5) + splines::bs(z, knots = 0.5) + g, tau, data, weights = w)
    expect_equal(check_loss(residuals(fit), tau, data$w), check_loss(data$y - predict(peer, data), tau, data$w))
  }
})

test_that("no small change of the coefficients lowers the penalised loss", {
  data <- fan(200)
  fit <- fit_spline(y ~ x, data, knots = 1:6 / 7, lambda = 0.01, loss = "quantile", tau = 0.8)
  grid <- seq(min(data$x), max(data$x), length.out = 4001)
  objective <- function(coef) {
    curve <- as_spline(knots(fit), coef, 3, range(data$x))
    bend <- predict(curve, (grid[-1] + grid[-4001]) / 2, deriv = 2)
    2 * check_loss(data$y - predict(curve, data$x), 0.8) + 0.01 * sum(bend^2 * diff(grid))
  }
  changed <- replicate(50, objective(coef(fit) + rnorm(10, sd = 1e-3)))
  expect_gt(min(changed), objective(coef(fit)))
})

test_that("each way of choosing knots leaves the right share below, and is the plain fit on them", {
  data <- fan()
  ways <- list(
    list(), list(n_knots = 3), list(n_knots = "auto", knots = 0.5), list(knots = 1:9 / 10, lambda = "gcv"),
    list(degree = 0), list(degree = 1:2), list(shape = "decreasing"), list(shape = "natural")
  )
  for (way in ways) {
    for (tau in c(0.1, 0.75)) {
      fit <- do.call(fit_spline, c(list(y ~ x, data, loss = "quantile", tau = tau), way))
      expect_lte(mean(residuals(fit) < -1e-6), tau + 1e-9)
      expect_gte(mean(residuals(fit) < 1e-6), tau - 1e-9)
      again <- fit_spline(
        y ~ x, data, loss = "quantile", tau = tau, knots = knots(fit), degree = fit$degree, lambda = fit$lambda,
        shape = way$shape
      )
      expect_equal(fitted(again), fitted(fit), tolerance = 1e-6)
      if (identical(way$shape, "decreasing")) expect_true(all(diff(predict(fit, 1:99 / 100)) <= 1e-10))
    }
  }
  placed <- fit_spline(y ~ x, data, loss = "quantile", tau = 0.75, n_knots = 2, degree = 1)
  expect_lte(deviance(optimize_knots(placed)), deviance(placed) * (1 + 1e-9))
})

test_that("the units of y and the order of the rows do not matter", {
  data <- fan()
  fit <- fit_spline(y ~ x, data, loss = "quantile", tau = 0.9)
  other <- fit_spline(I(1e6 * y + 3e7) ~ x, data[500:1, ], loss = "quantile", tau = 0.9)
  expect_equal((rev(fitted(other)) - 3e7) / 1e6, fitted(fit), tolerance = 1e-3)
})

test_that("bands of a quantile cover it, and follow the spread", {
  grid <- 1:19 / 20
  truth <- sin(5 * grid) + (0.1 + 0.4 * grid) * qnorm(0.8)
  bands <- lapply(1:20, function(seed) {
    predict(fit_spline(y ~ x, fan(400, seed), knots = 1:3 / 4, loss = "quantile", tau = 0.8), grid, interval = "conf")
  })
  covered <- mean(vapply(bands, function(band) mean(band[, 2] < truth & truth < band[, 3]), 0))
  expect_true(covered > 0.88 && covered < 0.995)
  widths <- rowMeans(vapply(bands, function(band) band[, 3] - band[, 2], grid))
  expect_gt(widths[17] / widths[3], 1.8)
})

test_that("several quantiles never cross, and can be fitted again on their own knots", {
  tau <- c(0.9, 0.1, 0.45, 0.5)
  fit <- fit_spline(GAG ~ Age, MASS::GAGurine, loss = "quantile", tau = tau)
  values <- predict(fit, seq(-5, 30, 0.01))
  expect_identical(colnames(values), c("10%", "45%", "50%", "90%"))
  expect_true(all(values[, -1] >= values[, -4]))
  again <- update(fit, tau = fit$tau, knots = lapply(fit$curves, knots), lambda = fit$lambda)
  expect_equal(fitted(again), fitted(fit), tolerance = 1e-6)
  expect_identical(update(fit$curves[["90%"]], n_knots = 1)$tau, 0.9)
  expect_identical(unique(tidy(fit)$tau), sort(tau))
})

test_that("a low quantile alone is the baseline of a spectrum, and one of several follows the peaks", {
  set.seed(2)
  x <- seq(0, 1, length.out = 1500)
  base <- 3 + 2 * cos(4 * x)
  peaks <- rowSums(outer(x, c(0.15, 0.3, 0.52, 0.6, 0.85), function(x, at) 8 * exp(-((x - at) / 0.008)^2 / 2)))
  y <- base + peaks + rnorm(1500, sd = 0.1)
  fit <- fit_spline(x, y, loss = "quantile", tau = 0.1)
  expect_lt(sqrt(mean((fitted(fit) - base)^2)), 0.2)
  expect_output(print(fit), "is a baseline")
  both <- fit_spline(x, y, loss = "quantile", tau = c(0.1, 0.9))
  expect_gt(predict(both, 0.3)[, "10%"], base[450] + 7)
})

test_that("ties, constants and exact curves have quantiles", {
  set.seed(1)
  x <- 1:60
  expect_equal(fitted(fit_spline(x, rep(2, 60), loss = "quantile")), rep(2, 60))
  expect_equal(fitted(fit_spline(x, x^2, loss = "quantile", tau = 0.2)), x^2)
  fit <- fit_spline(x, rpois(60, 0.4), loss = "quantile", tau = 0.3)
  expect_lt(max(abs(fitted(fit))), 1e-5)
  expect_true(all(is.finite(predict(fit, se.fit = TRUE)$se.fit)))
  for (mean in rep(c(0.03, 0.4), 5)) {
    expect_lt(max(abs(fitted(fit_spline(1:200, rpois(200, mean), loss = "quantile", tau = 0.3)))), 1e-5)
  }
})

test_that("the methods of a fit work for a quantile, or say why not", {
  fit <- fit_spline(y ~ free(x) + free(z) + g, fan(), loss = "quantile", tau = 0.25)
  tests <- tidy(fit, "terms")
  expect_lt(tests$p.value[1], 1e-6)
  expect_gt(min(tests$p.value[2:3]), 0.001)
  expect_output(print(summary(fit)), "25% quantile")
  expect_equal(sum(residuals(fit, "deviance")^2), deviance(fit), tolerance = 1e-4)
  expect_error(predict(fit, interval = "prediction"), "one quantile", class = "knotwise_error")
  expect_error(simulate(fit), "one quantile", class = "knotwise_error")
})

test_that("what a quantile cannot have is refused by name", {
  refused <- function(words, ...) expect_error(fit_spline(dist ~ speed, cars, ...), words, class = "knotwise_error")
  refused("`tau`.*loss", tau = 0.3)
  for (tau in list(0, 1, 90, NA, "a", numeric(), c(0.2, 0.2))) refused("`tau`", loss = "quantile", tau = tau)
  refused("`tol`", loss = "quantile", tol = 10)
  refused("Gaussian", loss = "quantile", family = poisson)
  refused("`lambda`", loss = "quantile", tau = 1:3 / 4, lambda = 1:2)
})

test_that("a quantile of very few rows ends, and scales with the response", {
  x <- c(0.981, 0.00965, 6.94e-5, 0.0489, 0.511)
  y <- c(1000001.00417692, 999999.992078173, 999999.987914567, 1000000.00869473, 1000000.9953146)
  expect_lt(max(abs(residuals(fit_spline(x, y, weights = c(1, 3, 1, 3, 2), loss = "quantile")))), 1)
  set.seed(1)
  data <- data.frame(u = runif(80), v = runif(80))
  data$y <- sin(3 * data$u) * data$v + rnorm(80, sd = 0.2)
  for (shape in list(y ~ free(u, shape = "increasing"), y ~ free(u, v))) {
    in_units <- function(unit) fitted(fit_spline(shape, transform(data, y = y * unit), loss = "quantile")) / unit
    expect_equal(in_units(4^-40), in_units(1), tolerance = 1e-4)
  }
})
