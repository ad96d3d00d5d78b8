random_spline <- function(degree) {
  knots <- sort(c(runif(4), rep(0.5, sample(degree + 1, 1))))
  as_spline(knots, rnorm(length(knots) + degree + 1), degree, c(0, 1))
}

test_that("values and derivatives agree with splineDesign at every degree, with repeated knots", {
  set.seed(1)
  x <- c(0, 0.5, runif(40))
  for (degree in 0:7) {
    spline <- random_spline(degree)
    for (deriv in 0:degree) {
      expected <- reference_basis(x, knots(spline), degree, c(0, 1), deriv) %*% coef(spline)
      expect_equal(predict(spline, x, deriv = deriv), drop(expected), tolerance = 1e-8)
    }
    expect_identical(predict(spline, x, deriv = degree + 1), 0 * x)
    expect_equal(predict(spline, 1), coef(spline)[length(coef(spline))])
  }
})

test_that("each extrapolation rule joins the curve without a jump", {
  cubic <- as_spline(NULL, c(0, 0, 0, 1), 3, c(0, 1))
  expect_equal(predict(cubic, c(-1, 2)), c(0, 4))
  expect_equal(predict(cubic, c(-1, 2), deriv = 1), c(0, 3))
  expect_equal(predict(cubic, 2, deriv = 2), 0)
  expect_equal(predict(cubic, c(-1, 2), extrapolate = "constant"), c(0, 1))
  expect_equal(predict(cubic, c(-1, 2), extrapolate = "polynomial"), c(-1, 8))
  expect_equal(predict(cubic, 2, deriv = 2, extrapolate = "polynomial"), 12)
  expect_equal(predict(cubic, c(1, 2), extrapolate = "na"), c(1, NA))
  expect_refusal(predict(cubic, 2, extrapolate = "error"), "range", "`x` = 2 lies outside the boundary \\(0, 1\\)")
})

test_that("one point, no points, NA and any order give the values of a batch", {
  set.seed(2)
  spline <- random_spline(3)
  x <- even(2e5)
  batch <- predict(spline, x)
  shuffle <- sample(length(x))
  expect_identical(predict(spline, x[shuffle]), batch[shuffle])
  expect_identical(predict(spline, data.frame(x = c(x[7], NA))), c(batch[7], NA))
  expect_identical(predict(spline, numeric()), numeric())
  expect_identical(as.function(spline)(x[9]), batch[9])
  expect_refusal(predict(spline, data.frame(z = 1)), "data", "needs a column `x`, but its columns are: z")
  expect_refusal(predict(spline), "argument", "`newdata` is missing")
})

test_that("pieces and integrals agree with the curve", {
  set.seed(3)
  for (degree in c(0, 1, 3, 6)) {
    spline <- random_spline(degree)
    pieces <- spline_pieces(spline)
    step <- 0.3 * (pieces$to - pieces$from)
    expect_equal(
      rowSums(pieces[-(1:2)] * outer(step, 0:degree, "^")), predict(spline, pieces$from + step), ignore_attr = TRUE
    )
    areas <- mapply(function(from, to) integrate(as.function(spline), from, to)$value, pieces$from, pieces$to)
    expect_equal(spline_integral(spline, 0, pieces$to), cumsum(areas))
    expect_equal(spline_integral(spline, 1, 0), -spline_integral(spline))
  }
  expect_refusal(spline_integral(spline, 0, 2), "range", "`to` = 2 lies outside")
  expect_refusal(spline_integral(spline, c(0, 0), c(1, 1, 1)), "argument", "`from` has 2 values and `to` has 3")
  expect_refusal(spline_pieces(cars), "argument", "`object` must be a curve from knotwise")
})

test_that("roots and extrema are those of a known polynomial", {
  x <- even(50)
  fit <- fit_spline(x, (x - 0.2) * (x - 0.5) * (x - 0.9), knots = c(0.5, 0.7))
  expect_equal(spline_roots(fit), c(0.2, 0.5, 0.9))
  turns <- sort(Re(polyroot(c(0.73, -3.2, 3))))
  expect_equal(spline_roots(fit, deriv = 1), turns)
  expect_equal(spline_extrema(fit), data.frame(x = turns, y = predict(fit, turns), type = c("maximum", "minimum")))
  expect_equal(predict(fit, spline_roots(fit, level = 0.03)), 0.03)
  expect_equal(spline_roots(as_spline(NULL, c(1, -1, 1), 2, c(0, 2))), 1)
})

test_that("corners, plateaus and jumps get their documented roots and extrema", {
  mesa <- as_spline(1:3, c(0, 1, 1, -1, 0), 1, c(0, 4))
  expect_equal(spline_extrema(mesa)$x, c(1.5, 3))
  expect_equal(spline_roots(mesa, level = 1), c(1, 2))
  expect_length(spline_roots(as_spline(1, c(-1, 1), 0, c(0, 2))), 0)
})

test_that("as_spline() refuses numbers that are not a spline", {
  expect_refusal(as_spline(0.5, 1:3, 3, c(0, 1)), "argument", "`coef` must be 5 finite numbers")
  expect_refusal(as_spline(0.5, 1:5, 3, c(1, 0)), "argument", "`boundary` must be two finite values")
  expect_refusal(as_spline(rep(0.5, 3), 1:5, 1, c(0, 1)), "knots", "repeats 0.5 more than 2 times")
  expect_refusal(as_spline(0.5, 1:5), "argument", "`degree` is missing")
})

test_that("a bare spline prints and plots", {
  tent <- as_spline(1, c(0, 1, 0), 1, c(0, 2))
  expect_output(print(summary(tent)), "Linear spline in x on \\[0, 2\\].*1 knot: 1.*Coefficients")
  expect_equal(drawn(plot(tent, "polygon")), c(-0.08, 2.08, -0.04, 1.04))
  expect_equal(drawn(lines(plot(tent, deriv = 1), deriv = 1))[3:4], c(-1.08, 1.08))
})
