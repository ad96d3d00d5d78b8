test_that("knots that the data barely determine are still moved", {
  x <- 1:40
  for (seed in 1:5) {
    set.seed(seed)
    y <- sin(x / 4) + rnorm(40, sd = 0.1)
    start <- fit_spline(x, y, knots = c(1.5, 2.01, 8, 25, 30))
    moved <- optimize_knots(start)
    expect_gt(moved$iterations, 0)
    expect_lt(deviance(moved), deviance(start))
    reference <- lm(y ~ splines::bs(x, knots = knots(moved)))
    expect_equal(deviance(moved), deviance(reference), tolerance = 1e-6)
  }
})

test_that("the cap of half the sites is reported where it binds", {
  set.seed(1)
  x <- 1:60
  y <- rnorm(60)
  cheap <- fit_spline(x, y, degree = 1, lambda = 0, control = knot_control(criterion = 1e-3))
  expect_identical(cheap$status, "half_sites")
  expect_length(knots(cheap), 29)
  expect_identical(fit_spline(x, y, degree = 1, lambda = 0)$status, "settled")
  # Two knots are the cap on six points, and all that these need.
  expect_identical(fit_spline(1:6, c(0, 1, 2, 2, 1, 0), degree = 1, lambda = 0)$status, "settled")
})

test_that("no search ends worse than it began", {
  worst <- function(fit) max(abs(residuals(fit)))
  for (seed in 1:8) {
    set.seed(seed)
    x <- sort(c(runif(60), 0.5 + c(-1e-7, 1e-7)))
    y <- sin(5 * x) + 3 * (x >= 0.5) + rnorm(62, sd = 0.05)
    for (jump in list(rep(0.5, 4), 0.5 + (-1:2) * 1e-9)) {
      start <- fit_spline(x, y, knots = jump)
      expect_lte(deviance(optimize_knots(start)), deviance(start))
      expect_lte(worst(reduce_knots(start, tol = 1.01 * worst(start), norm = "max")), 1.01 * worst(start))
      expect_lte(worst(suppressWarnings(reduce_knots(start, tol = 1e-3, norm = "max"))), worst(start))
    }
  }
})

test_that("a fixed repeated knot stays exactly where it is", {
  set.seed(1)
  x <- even(200)
  y <- sin(9 * x) + (x > 0.4) + rnorm(200, sd = 0.05)
  jump <- rep(0.4, 4)
  fits <- list(
    optimize_knots(fit_spline(x, y, knots = c(0.2, jump, 0.41, 0.7)), fixed = 0.4),
    fit_spline(x, y, knots = jump, tol = 0.06), fit_spline(x, y, knots = jump, n_knots = "auto")
  )
  for (fit in fits) expect_identical(sum(knots(fit) == 0.4), 4L)
})

test_that("a reduction ends for a tolerance whose square underflows", {
  constant <- fit_spline(1:30, rep(2, 30), knots = c(10, 20))
  for (tol in c(1e-155, 1e-161, 1e-162, 1e-300, 1e200)) {
    reduced <- reduce_knots(constant, tol = tol)
    expect_length(knots(reduced), 0)
    expect_equal(predict(reduced, 15), 2)
  }
})

test_that("reweighting that stops short gives its true reason, and no separation", {
  set.seed(1)
  x <- even(100)
  y <- rpois(100, exp(2 + sin(6 * x)))
  best <- fitted(fit_spline(x, y, knots = 0.5, family = poisson))
  reason <- function(...) {
    family <- modifyList(poisson(), list(family = "faulty", link = "own", ...))
    expect_warning(fit <- fit_spline(x, y, knots = 0.5, family = family), class = "knotwise_warning_convergence")
    fit$convergence
  }
  expect_identical(reason(mu.eta = function(eta) 1e4 * exp(eta)), "max_steps")
  expect_identical(reason(variance = function(mu) mu^3), "no_descent")
  is_late <- function(mu) length(mu) == 100 && max(abs(mu - best)) < 0.01
  expect_identical(reason(variance = function(mu) if (is_late(mu)) mu * Inf else mu), "solver_failed")
})

test_that("a summary says why it has no standard errors", {
  set.seed(1)
  x <- even(100)
  fit <- fit_spline(x, noise(100), knots = 1:9 / 10, weights = rep(1, 100))
  fit$weights[x > 0.2 & x < 0.8] <- 0
  expect_output(print(summary(fit)), "no standard errors: the data do not determine")
})

test_that("a search whose price moves when groups of knots are split goes on until it settles", {
  expect_equal(fit_spline(intensity ~ angle, BaFe2As2)$status, "settled")
})
