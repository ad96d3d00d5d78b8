test_that("five knots on titanium are the optimum, with no start", {
  fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
  expect_equal(l2(fit), 0.087480, tolerance = 1e-5)
  expect_equal(knots(fit), titanium_optimum, tolerance = 2e-6)
})

test_that("BaFe2As2 needs fewer knots than in the paper, and stays near the data", {
  fit <- fit_spline(intensity ~ angle, BaFe2As2)
  expect_lt(length(knots(fit)), 227)
  expect_lt(l2(fit), 10847)
  grid <- seq(10, 125, by = 0.002)
  left <- findInterval(grid, BaFe2As2$angle, all.inside = TRUE)
  ends <- list(BaFe2As2$intensity[left], BaFe2As2$intensity[left + 1])
  curve <- predict(fit, grid)
  expect_lt(max(curve - do.call(pmax, ends), do.call(pmin, ends) - curve), 0.05 * diff(range(BaFe2As2$intensity)))
  expect_lt(l2(fit_spline(intensity ~ angle, BaFe2As2, degree = 2, n_knots = 227)), 6800)
})

test_that("the standard signals are recovered within their targets", {
  source(system.file("bench", "signals.R", package = "knotwise"), local = TRUE)
  targets <- c(
    blocks = 0.035, bumps = 0.125, heavisine = 0.015, doppler = 0.080, rational = 0.074, spike = 0.057, sine = 0.036
  )
  for (name in names(targets)) {
    errors <- vapply(1:20, function(seed) {
      data <- standard_case(name, seed)
      mean((fitted(fit_spline(y ~ x, data)) - data$f)^2)
    }, 0)
    expect_lt(median(errors), targets[[name]], label = name)
  }
})

test_that("constants and lines get no knots, and an exact spline its own", {
  x <- even(200)
  expect_length(knots(expect_silent(fit_spline(x, rep(3, 200)))), 0)
  expect_length(knots(expect_silent(fit_spline(x, 1e6 + 2 * x))), 0)
  expect_equal(knots(fit_spline(x, 40 * hinge(x - 0.31)^3 - 90 * hinge(x - 0.64)^3)), c(0.31, 0.64), tolerance = 1e-8)
  x <- even(400)
  counts <- vapply(1:40, function(seed) {
    set.seed(seed)
    length(knots(fit_spline(x, 2 * x + noise(400))))
  }, 0)
  expect_gte(mean(counts == 0), 0.9)
})

test_that("a broken line gets its two knots, and its degree is chosen", {
  set.seed(1)
  x <- even(400)
  y <- 3 * hinge(x - 0.3) - 5 * hinge(x - 0.7) + noise(400)
  expect_equal(knots(fit_spline(x, y, degree = 1)), c(0.3, 0.7), tolerance = 0.02)
  expect_identical(fit_spline(x, y, degree = 1:3)$degree, 1L)
  expect_equal(knots(fit_spline(x, y, degree = 1, knots = 0.3, n_knots = 1)), c(0.3, 0.7), tolerance = 0.02)
  expect_equal(knots(fit_spline(x, y, degree = 1, knots = 0.1, n_knots = "auto")), c(0.1, 0.3, 0.7), tolerance = 0.02)
})

test_that("a step is sharp and does not ring", {
  set.seed(1)
  step <- function(x) sin(3 * x) + 2 * (x > 0.62)
  fit <- fit_spline(even(300), step(even(300)) + noise(300))
  grid <- Filter(function(x) abs(x - 0.62) > 1 / 299, even(5000))
  expect_lt(max(abs(predict(fit, grid) - step(grid))), 0.08)
})

test_that("the curve stays near the data across a gap", {
  for (seed in 1:20) {
    set.seed(seed)
    x <- c(runif(60, 0, 0.3), 0.55, 0.5501, runif(40, 0.8, 1))
    expect_lt(max(abs(predict(fit_spline(x, sin(seed * x) + noise(102)), even(500)))), 2)
  }
})

test_that("noise that grows along x is not chased", {
  errors <- vapply(1:10, function(seed) {
    set.seed(seed)
    x <- even(400)
    truth <- tanh(15 * (x - 0.5))
    y <- truth + rnorm(400, sd = 0.02 + 0.6 * x^4)
    c(mean((fitted(fit_spline(x, y)) - truth)^2), mean((fitted(smooth.spline(x, y)) - truth)^2))
  }, numeric(2))
  expect_lt(mean(errors[1, ]), mean(errors[2, ]))
})

test_that("a feature five points wide is found among 300,000, on any number of threads", {
  set.seed(1)
  x <- even(3e5)
  y <- sin(6 * x) + rnorm(3e5) + 20 * (seq_along(x) %in% 123457:123461)
  fit <- fit_spline(x, y, control = knot_control(threads = 1))
  expect_gt(predict(fit, x[123459]), 15)
  expect_lt(length(knots(fit)), 20)
  expect_identical(coef(fit_spline(x, y, control = knot_control(threads = 2))), coef(fit))
})

test_that("a smooth signal gets a penalty, which is reported and can be ruled out", {
  set.seed(1)
  x <- even(300)
  y <- sin(14 * x) + rnorm(300, sd = 0.3)
  fit <- fit_spline(x, y)
  expect_output(print(fit), "automatic penalty.*lambda = ")
  expect_identical(fit_spline(x, y, lambda = 0)$status, "settled")
  expect_gt(fit_spline(x, y, n_knots = 8, lambda = "gcv")$lambda, 0)
})

test_that("a cheaper knot gives more knots, and max_knots caps them", {
  count <- function(...) length(knots(fit_spline(intensity ~ angle, BaFe2As2, lambda = 0, control = knot_control(...))))
  counts <- c(count(criterion = 40), count(), count(criterion = "gcv"), count(criterion = "aic"))
  expect_true(all(diff(counts) > 0))
  expect_warning(capped <- count(max_knots = 20), "`max_knots` = 20", class = "knotwise_warning_limit")
  expect_identical(capped, 20L)
})

test_that("more knots than the data can bear are refused with the number that fits", {
  expect_refusal(titanium_fit(n_knots = 46), "knots", "`n_knots` = 46 .* at most 45")
  expect_lt(l2(titanium_fit(n_knots = 45)), 1e-10)
  expect_refusal(titanium_fit(n_knots = 9, control = knot_control(min_gap = 100)), "knots", "allow [1-3]\\.")
})

test_that("a long search stops for an interrupt", {
  set.seed(1)
  on.exit(setTimeLimit())
  outcome <- tryCatch(
    {
      setTimeLimit(elapsed = 0.3)
      capture.output(type = "message", fit_spline(even(2e5), rnorm(2e5), n_knots = 50000))
      "finished"
    },
    interrupt = function(cause) "stopped", error = function(cause) conditionMessage(cause)
  )
  setTimeLimit()
  expect_match(outcome, "stopped|time limit")
})

test_that("noise with heavy tails buys no spikes", {
  errors <- vapply(1:10, function(seed) {
    set.seed(seed)
    x <- even(1000)
    y <- sin(6 * x) + 0.1 * rt(1000, 3)
    c(mean((fitted(fit_spline(x, y)) - sin(6 * x))^2), mean((fitted(smooth.spline(x, y)) - sin(6 * x))^2))
  }, numeric(2))
  expect_lt(median(errors[1, ] / errors[2, ]), 1.25)
})
