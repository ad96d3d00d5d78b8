dense <- sort(c(even(50001), 10^seq(-25, -4, length.out = 2000)))

test_that("the smooth spline is the least-squares one on the breaks", {
  f <- function(x) 1 / (1 + 100 * (x - 0.4)^2)
  for (degree in c(1, 3, 5)) {
    separate <- approx_adaptive(f, 0, 1, n_pieces = 9, degree = degree, norm = "l2")
    smooth <- approx_adaptive(f, 0, 1, n_pieces = 9, degree = degree, norm = "l2", smooth = TRUE)
    expect_identical(knots(smooth), unique(knots(separate)))
    x <- (1:20000 - 0.5) / 20000
    best <- sqrt(mean(lm.fit(reference_basis(x, knots(smooth), degree, 0:1), f(x))$residuals^2))
    expect_equal(smooth$error / sqrt(mean((predict(smooth, x) - f(x))^2)), 1, tolerance = 1e-3)
    expect_equal(smooth$error / best, 1, tolerance = 0.01)
  }
})

test_that("the smooth spline meets tol too", {
  for (f in c(sqrt, function(x) sin(12 * x), function(x) abs(x - 0.3))) {
    for (degree in 0:7) {
      tol <- 10^-min(2 * degree + 2, 7)
      curve <- approx_adaptive(f, 0, 1, tol = tol, degree = degree, smooth = TRUE)
      expect_identical(curve$status, "tol")
      expect_false(anyDuplicated(knots(curve)) > 0)
      expect_lte(max(abs(predict(curve, dense) - f(dense))), min(tol, curve$error * 1.001))
    }
  }
  curve <- approx_adaptive(sqrt, 0, 1, tol = 1e-7, norm = "l2", smooth = TRUE)
  squared <- (predict(curve, dense) - sqrt(dense))^2
  expect_lte(sqrt(sum(diff(dense) * (squared[-1] + squared[-length(dense)]) / 2)), 1e-7)
})

test_that("a smooth spline that misses tol says so", {
  missed <- function(call, words) expect_warning(call, words, class = "knotwise_warning_tolerance")
  missed(approx_adaptive(sign, -1, 2, tol = 1e-3, smooth = TRUE), "smooth = FALSE")
  missed(approx_adaptive(exp, 0, 1, tol = 1e-20, smooth = TRUE), "Rounding")
  missed(curve <- approx_adaptive(sqrt, 0, 1, 6, tol = 1e-6, smooth = TRUE), "Raise `n_pieces`")
  expect_equal(curve$n_pieces, 6)
  expect_error(
    approx_adaptive(exp, 1, 1 + 2^-52, tol = 1, smooth = TRUE), "too few numbers",
    class = "knotwise_error_knots"
  )
})

test_that("titanium through a pre-approximation is as close as in Hu, Kopotun and Yu", {
  start <- fit_spline(value ~ temperature, titanium, tol = 0.01, norm = "max")
  error <- function(n_knots) {
    curve <- approx_adaptive(start, n_pieces = n_knots + 1, smooth = TRUE)
    expect_lte(length(knots(curve)), n_knots)
    max(abs(predict(curve, titanium) - titanium$value))
  }
  expect_lte(error(11), 0.070)
  expect_lte(error(15), 0.031)
})
