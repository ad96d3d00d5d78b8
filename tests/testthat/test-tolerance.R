error_in <- function(fit, norm) if (norm == "max") max(abs(residuals(fit))) else sqrt(mean(residuals(fit)^2))

test_that("the economy targets are met", {
  expect_length(knots(titanium_fit(tol = 0.0875 / 7)), 5)
  expect_lte(length(knots(titanium_fit(tol = 0.070, norm = "max"))), 5)
  expect_lte(length(knots(titanium_fit(tol = 0.031, norm = "max"))), 7)
  expect_lte(length(knots(fit_spline(intensity ~ angle, BaFe2As2, degree = 2, tol = 10847 / sqrt(1151)))), 130)
})

test_that("a sweep of tolerances is met at every degree, down to interpolation", {
  for (degree in 1:5) {
    for (norm in c("rms", "max")) {
      for (tol in c(2, 0.2, 0.03, 0.004, 1e-4, 1e-10)) {
        expect_lte(error_in(expect_silent(titanium_fit(tol = tol, norm = norm, degree = degree)), norm), tol)
      }
    }
  }
  x <- even(3000)
  expect_lte(error_in(fit_spline(x, sqrt(x), tol = 1e-9, norm = "max"), "max"), 1e-9)
})

test_that("reduction leaves five knots on Hu's function, as in Table 2.4 of the thesis", {
  counts <- vapply(1:50, function(seed) {
    start <- fit_spline(y ~ x, hu_rational(seed), knots = -7:7 / 4, degree = 4, lambda = 1e-10, penalty = "discrete")
    length(knots(quietly(reduce_knots(start, 0.3 / sqrt(90), control = thesis_control()))))
  }, 0)
  expect_lte(median(counts), 5)
})

test_that("a tolerance out of reach is reported with the figure that can be reached", {
  x <- rep(1:10, 2)
  y <- x + rep(c(-0.5, 0.5), each = 10)
  for (norm in c("rms", "max")) {
    expect_refusal(fit_spline(x, y, tol = 0.1, norm = norm), "tolerance", paste(norm, "error is at least 0.5"))
    expect_length(knots(fit_spline(x, y, tol = 0.5001, norm = norm)), 0)
  }
  expect_warning(
    fit <- reduce_knots(titanium_fit(knots = c(800, 900)), 0.001), "with 2 knots, has rms error 0\\.",
    class = "knotwise_warning_tolerance"
  )
  expect_identical(fit$status, "out_of_reach")
  expect_warning(titanium_fit(tol = 0.01, shape = "increasing"), "out of reach", class = "knotwise_warning_tolerance")
  capped <- quietly(titanium_fit(tol = 1e-4, control = knot_control(max_knots = 4)))
  expect_identical(c(capped$status, length(knots(capped))), c("max_knots", "4"))
})

test_that("tol refuses company that it cannot keep", {
  expect_refusal(titanium_fit(tol = 0.1, n_knots = 3), "argument", "not both")
  expect_refusal(titanium_fit(tol = 0.1, lambda = "gcv"), "argument", "cannot keep to `tol`")
  expect_refusal(titanium_fit(tol = 0.1, loss = "huber"), "argument", "one curve fitted by least squares")
  expect_refusal(titanium_fit(tol = 0), "argument", "`tol` must be one finite number above 0, not 0")
  expect_refusal(reduce_knots(titanium_fit()), "argument", "`tol` is missing")
})

test_that("a tolerance that forces wild swings is warned of", {
  set.seed(1)
  x <- runif(120)
  expect_warning(
    fit <- fit_spline(x, sin(6 * x) + 2 * noise(120), tol = 1e-9), "swings to", class = "knotwise_warning_conditioning"
  )
  expect_lte(length(knots(fit)), 116)
})
