chebyshev <- function(degree) {
  x <- cos(pi * 0:degree / degree)
  newton_polynomial(x, cos(degree * acos(x)))
}

test_that("Example 1.2 of Kvasov and Luadsong is reproduced", {
  cubic <- newton_polynomial(-1:2, c(0.5, 1, 0.5, 0.2))
  expect_equal(predict(cubic, 1.5), 0.25)
  expect_equal(predict(cubic, 1.5, deriv = 1), -0.35)
  expect_equal(summary(cubic)$differences, c(0.5, 0.5, -0.5, 0.2))
  expect_equal(predict(as_spline(knots(cubic), coef(cubic), 3, c(-1, 2)), 1.5), 0.25)
  expect_output(print(summary(cubic)), "Polynomial of degree 3 in x on \\[-1, 2\\].*differences")
})

test_that("every derivative is that of the power form", {
  set.seed(1)
  power <- rnorm(12)
  derivative <- function(x, order) {
    kept <- order:11
    drop(
      outer(x, kept - order, "^") %*% (power[kept + 1] * factorial(kept) / factorial(kept - order))
    )
  }
  x <- sample(1 - cos(pi * 0:11 / 11))
  curve <- newton_polynomial(x, derivative(x, 0))
  at <- c(0.1, 1, 1.9)
  for (order in 0:11) expect_equal(predict(curve, at, deriv = order), derivative(at, order))
  expect_identical(predict(curve, c(at, NA), deriv = 12), c(0, 0, 0, NA))
  expect_equal(unlist(spline_pieces(curve), use.names = FALSE), c(0, 2, power), tolerance = 1e-7)
  expect_equal(
    drop(outer(at / 2, 0:11, function(u, k) dbinom(k, 11, u)) %*% coef(curve)), derivative(at, 0)
  )
})

test_that("Runge's example diverges on even nodes, with a warning, and converges on Chebyshev's", {
  runge <- function(x) 1 / (1 + 25 * x^2)
  at <- 2 * even(4001) - 1
  error <- function(x) max(abs(predict(newton_polynomial(x, runge(x)), at) - runge(at)))
  expect_equal(error(2 * even(11) - 1), 1.9156, tolerance = 1e-4)
  expect_warning(
    wild <- error(2 * even(21) - 1), "21 nodes", class = "knotwise_warning_conditioning"
  )
  expect_equal(wild, 59.82, tolerance = 1e-3)
  expect_lt(expect_silent(error(cos(pi * 0:300 / 300))), 1e-13)
})

test_that("the Lebesgue constant is close to that of a dense search", {
  x <- even(11)
  cardinal <- function(i, at) apply(outer(at, x[-i], "-"), 1, prod) / prod(x[i] - x[-i])
  dense <- max(rowSums(abs(vapply(1:11, cardinal, even(2001), at = even(2001)))))
  expect_equal(newton_polynomial(x, x)$lebesgue, dense, tolerance = 0.03)
})

test_that("integrals, roots and extrema are right at any degree", {
  for (degree in c(4, 8, 10, 40)) {
    curve <- chebyshev(degree)
    expect_equal(spline_integral(curve), 2 / (1 - degree^2), tolerance = 1e-11)
    expect_equal(spline_roots(curve), cos(pi * (degree:1 - 0.5) / degree), tolerance = 1e-12)
    turns <- cos(pi * (degree - 1):1 / degree)
    expect_equal(spline_extrema(curve)$x, turns, tolerance = 1e-10)
    expect_equal(spline_roots(curve, deriv = 1), turns, tolerance = 1e-10)
  }
})

test_that("the stand-in for a derivative has that derivative's roots", {
  curve <- chebyshev(12)
  for (deriv in c(3, 8, 11)) {
    roots <- spline_roots(polynomial_stand_in(curve, deriv))
    expect_length(roots, 12 - deriv)
    size <- predict(curve, 1, deriv = deriv)
    expect_lt(max(abs(predict(curve, roots, deriv = deriv))), 1e-12 * size)
  }
})

test_that("extrapolation follows the rules of every spline", {
  cubic <- newton_polynomial(-1:2, c(0.5, 1, 0.5, 0.2))
  spline <- as_spline(NULL, coef(cubic), 3, c(-1, 2))
  at <- c(-3, -1, NA, 0.5, 2, 4)
  for (rule in c("linear", "constant", "polynomial", "na")) {
    for (deriv in 0:4) {
      expect_equal(predict(cubic, at, deriv, rule), predict(spline, at, deriv, rule))
    }
  }
  expect_error(predict(cubic, 4, extrapolate = "error"), "outside", class = "knotwise_error_range")
  expect_identical(predict(cubic, numeric()), numeric())
  expect_equal(as.function(cubic)(1.5, deriv = 1), -0.35)
})

test_that("units and classes carry across", {
  u <- (1 - cos(pi * 0:20 / 20)) / 2
  for (x in list(u * 1e-30, .POSIXct(1.7e9 + 3600 * u, "UTC"))) {
    curve <- newton_polynomial(x, cos(2 * u))
    root <- spline_roots(curve)
    expect_identical(class(root), class(x))
    expect_equal((as.double(root) - as.double(x[1])) / diff(range(as.double(x))), pi / 4)
  }
})

test_that("a polynomial is drawn over its whole range", {
  curve <- chebyshev(12)
  expect_equal(drawn(plot(curve)), c(-1.08, 1.08, -1.08, 1.08))
  expect_gt(drawn({
    plot(curve, deriv = 1)
    lines(curve)
  })[4], 144)
  expect_gt(drawn(plot(curve, which = "polygon"))[4], max(coef(curve)))
})

test_that("bad input and damaged results are refused", {
  expect_error(newton_polynomial(1:1002, 1:1002), "at most 1,001", class = "knotwise_error_limit")
  expect_error(newton_polynomial(c(-1, 0, 1e-30), 1:3), "overflows", class = "knotwise_error_data")
  curve <- chebyshev(9)
  expect_error(predict(curve), "`newdata` is missing", class = "knotwise_error_argument")
  expect_error(predict(curve, 0, derivs = 1), "`deriv`", class = "knotwise_error_argument")
  expect_error(spline_pieces(curve, "z"), "`term`", class = "knotwise_error_argument")
  for (name in c("degree", "boundary", "axis", "form", "x", "y")) {
    broken <- curve
    broken[[name]] <- NA
    expect_error(predict(broken, 0), paste0("`", name, "`"), class = "knotwise_error_object")
  }
})
