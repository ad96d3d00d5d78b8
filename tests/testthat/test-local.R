uneven <- function(n) {
  x <- cumsum(c(0, runif(n - 1, 0.4, 1.6)))
  x / x[n]
}

# Aitken's scheme (1.6).
aitken <- function(x, y, at) {
  if (length(x) == 1) {
    return(y)
  }
  n <- length(x)
  ((x[n] - at) * aitken(x[-n], y[-n], at) + (at - x[1]) * aitken(x[-1], y[-1], at)) / (x[n] - x[1])
}

difference <- function(x, y) sum(y / vapply(seq_along(x), function(i) prod(x[i] - x[-i]), 0))

schemes <- list(
  list(make = lagrange_spline, degree = 1), list(make = lagrange_spline, degree = 2),
  list(make = lagrange_spline, degree = 3), list(make = quasi_interpolant, degree = 2),
  list(make = quasi_interpolant, degree = 3)
)

test_that("a Lagrange spline is Aitken's polynomial on each interval, the end ones too", {
  set.seed(1)
  x <- uneven(9)
  y <- rnorm(9)
  at <- x[-9] + 0.3 * diff(x)
  first <- list(1:8, c(1:7, 7), c(1, 1:6, 6))
  for (degree in 1:3) {
    expected <- vapply(1:8, function(i) {
      nodes <- first[[degree]][i] + 0:degree
      aitken(x[nodes], y[nodes], at[i])
    }, 0)
    expect_equal(
      predict(lagrange_spline(x, y, degree), c(at, x)), c(expected, y), tolerance = 1e-12
    )
  }
})

test_that("the quasi-interpolants are the corrected polynomials (1.35) and (1.46)", {
  set.seed(2)
  x <- uneven(12)
  y <- rnorm(12)
  h <- diff(x)
  theta <- function(nodes) diff(range(x[nodes])) * difference(x[nodes], y[nodes])
  for (i in 3:9) {
    at <- x[i] + 0.3 * h[i]
    ahead <- h[i + 1]^2 / (h[i] * (h[i] + h[i + 1]))
    behind <- h[i - 1] / (h[i - 1] + h[i])
    cubic <- aitken(x[i + -1:2], y[i + -1:2], at) - ahead * theta(i + -1:3) * (at - x[i])^3 / 3 -
      behind * h[i - 1] / h[i] * theta(i + -2:2) * (x[i + 1] - at)^3 / 3
    quadratic <- aitken(x[i + 0:2], y[i + 0:2], at) - ahead * theta(i + 0:3) * (at - x[i])^2 / 2 -
      behind * theta(i + -1:2) * (x[i + 1] - at)^2 / 2
    expect_equal(predict(quasi_interpolant(x, y, 3), at), cubic, tolerance = 1e-12)
    expect_equal(predict(quasi_interpolant(x, y, 2), at), quadratic, tolerance = 1e-12)
  }
})

test_that("each scheme is exact on polynomials of its degree, from the shortest table on", {
  set.seed(3)
  for (scheme in schemes) {
    f <- function(x) drop(outer(x, 0:scheme$degree, "^") %*% c(1, -2, 3, 5)[0:scheme$degree + 1])
    for (n in scheme$degree + c(1, 2, 20)) {
      x <- uneven(n)
      curve <- scheme$make(x, f(x), scheme$degree)
      expect_equal(predict(curve, even(101)), f(even(101)), tolerance = 1e-13)
    }
  }
})

test_that("the quasi-interpolants are C1 and C2, and a Lagrange spline has corners", {
  set.seed(4)
  x <- uneven(10)
  y <- rnorm(10)
  jump <- function(curve, deriv) {
    right <- predict(curve, x[2:9], deriv = deriv)
    max(abs(right - predict(curve, x[2:9] - 1e-10, deriv = deriv))) / max(abs(right))
  }
  for (deriv in 0:1) expect_lt(jump(quasi_interpolant(x, y, 2), deriv), 1e-7)
  for (deriv in 0:2) expect_lt(jump(quasi_interpolant(x, y, 3), deriv), 1e-7)
  expect_gt(jump(lagrange_spline(x, y), 1), 0.01)
})

test_that("the cubic errors are within the published bounds, which a quartic attains", {
  set.seed(5)
  error <- function(make, x, f) {
    at <- seq(x[3], x[length(x) - 2], length.out = 3201)
    max(abs(predict(make(x, f(x)), at) - f(at))) / max(diff(x))^4
  }
  quartic <- function(x) x^4 / 24
  expect_equal(error(lagrange_spline, even(21), quartic), 9 / 384, tolerance = 1e-6)
  expect_equal(error(quasi_interpolant, even(21), quartic), 35 / 1152, tolerance = 1e-6)
  wave <- function(x) sin(5 * x) / 5^4
  expect_lte(error(lagrange_spline, uneven(30), wave), 9 / 384)
  expect_lte(error(quasi_interpolant, uneven(30), wave), 35 / 1152)
})

test_that("each scheme converges at its order up to the ends, on Runge's function too", {
  at <- 2 * even(8001) - 1
  sizes <- c(161, 321, 641)
  for (f in c(exp, function(x) 1 / (1 + 25 * x^2))) {
    for (scheme in schemes) {
      errors <- vapply(sizes, function(n) {
        x <- 2 * (0:(n - 1) + 0.3 * (0:(n - 1) %% 2)) / (n - 1) - 1
        max(abs(predict(scheme$make(x, f(x), scheme$degree), at) - f(at)))
      }, 0)
      expect_equal(-diff(log2(errors)), rep(scheme$degree + 1, 2), tolerance = 0.03)
    }
  }
})

test_that("the results are ordinary splines", {
  x <- 6 * even(61)
  for (make in c(lagrange_spline, quasi_interpolant)) {
    curve <- make(x, sin(x))
    rebuilt <- as_spline(knots(curve), coef(curve), 3, c(0, 6))
    expect_identical(predict(rebuilt, x + 0.01), predict(curve, x + 0.01))
    expect_equal(spline_integral(curve), 1 - cos(6), tolerance = 1e-4)
    expect_equal(spline_roots(curve), c(0, pi), tolerance = 1e-5)
    expect_equal(spline_extrema(curve)$x, c(0.5, 1.5) * pi, tolerance = 1e-4)
    expect_equal(nrow(spline_pieces(curve)), 60)
    expect_output(print(curve), "interpolation of 61 points")
  }
})

test_that("a long table is evaluated as any other spline is", {
  set.seed(7)
  x <- uneven(21000)
  points <- list(x, c(-1, runif(5000), NA, x[1020:1030], 0, 1, 2), x[777], NA_real_, numeric())
  for (scheme in schemes) {
    curve <- scheme$make(x, sin(900 * x), scheme$degree)
    plain <- as_spline(knots(curve), coef(curve), scheme$degree, 0:1)
    for (at in points) {
      expect_identical(as.function(curve)(at), predict(plain, at))
      expect_identical(predict(curve, at, 1, "polynomial"), predict(plain, at, 1, "polynomial"))
    }
  }
  expect_identical(predict(curve, 2, extrapolate = "na"), NA_real_)
  expect_error(predict(curve), "`newdata` is missing", class = "knotwise_error_argument")
  curve$coefficients <- 1:3
  expect_error(predict(curve, 0), "`coefficients`", class = "knotwise_error_object")
})

test_that("order, ties and units do not change the curve", {
  set.seed(6)
  f <- function(x) sin(4 * x)
  x <- even(30)
  shuffled <- sample(rep(x, 3))
  for (make in c(lagrange_spline, quasi_interpolant)) {
    curve <- make(x, f(x))
    expect_identical(make(rev(x), rev(f(x))), curve)
    expect_identical(expect_silent(make(shuffled, f(shuffled))), curve)
    expect_equal(coef(make(x * 1e-7, f(x) * 1e6)), coef(curve) * 1e6)
    expect_equal(coef(make(1.7e9 + 3600 * x, f(x) * 1e-6)) * 1e6, coef(curve))
    expect_identical(unique(coef(expect_silent(make(x, rep(0.1, 30))))), 0.1)
  }
  expect_warning(
    tied <- lagrange_spline(c(1, 2, 2, 3), c(0, 1, 3, 0), 1), "several values at `x` = 2",
    class = "knotwise_warning_data"
  )
  expect_equal(predict(tied, 2), 2)
})

test_that("dates, times and integers keep their class", {
  days <- as.Date("2024-01-01") + 0:9
  for (x in list(days, as.POSIXct(days), as.difftime(0:9, units = "mins"), 0:9)) {
    curve <- quasi_interpolant(x, (0:9)^2)
    expect_equal(knots(curve), x[2:9])
    expect_equal(predict(curve, data.frame(x = x[4])), 9)
  }
})

test_that("missing values follow na.action and are counted", {
  x <- c(1, NA, 3:8)
  y <- c(1:7, NaN)
  expect_output(
    print(quasi_interpolant(x, y)), "6 points (2 rows dropped as missing)", fixed = TRUE
  )
  expect_error(
    quasi_interpolant(x, replace(y, 5, Inf)), "row 5 is Inf", class = "knotwise_error_data"
  )
  old <- options(na.action = "na.fail")
  on.exit(options(old))
  expect_error(quasi_interpolant(x, y), "missing values", class = "knotwise_error_data")
})

test_that("short tables lower the degree, and wild swings are reported", {
  expect_warning(
    curve <- quasi_interpolant(1:3, c(1, 4, 9)), "3 to 2", class = "knotwise_warning_degree"
  )
  expect_equal(predict(curve, 1.5), 2.25)
  expect_warning(
    curve <- quasi_interpolant(1:2, c(1, 4)), "3 to 1", class = "knotwise_warning_degree"
  )
  expect_equal(predict(curve, 1.5), 2.5)
  x <- c(0:3 / 10, 0.55, 0.5501, 8:10 / 10)
  for (make in c(lagrange_spline, quasi_interpolant)) {
    expect_silent(make(x, sin(x)))
    expect_warning(
      make(x, x + 0.05 * (x == 0.55)), "swings to", class = "knotwise_warning_conditioning"
    )
  }
})

test_that("bad tables are refused by name", {
  refused <- function(call, kind, words) {
    expect_error(call, words, class = paste0("knotwise_error_", kind))
  }
  refused(lagrange_spline(1:5), "argument", "`y` is missing")
  refused(lagrange_spline(1:5, 1:5, degree = 1e6), "argument", "`degree`.*between 1 and 3")
  refused(quasi_interpolant(1:5, 1:5, degree = 1), "argument", "`degree`.*between 2 and 3")
  refused(lagrange_spline(1:5, 1:4), "data", "`x` has 5 values and `y` has 4")
  refused(lagrange_spline(factor(1:5), 1:5), "data", "`x` must be numeric, but it is a factor")
  refused(lagrange_spline(1:2, c("1,5", "2")), "data", "`y`.*decimal comma")
  refused(lagrange_spline(c(1, 1), c(2, 2)), "data", "1 distinct value")
  refused(lagrange_spline(numeric(), numeric()), "data", "0 distinct values")
  refused(lagrange_spline(1:5 * 1e50, 1:5), "limit", "`x` spans")
  refused(lagrange_spline(1:5, 1:5 * 1e200), "limit", "`y` reaches 5e\\+200")
  refused(quasi_interpolant(c(-1, 0, 1e-320, 1, 2), 1:5), "data", "overflows")
})

test_that("a table is refused in the words that refuse the data of a fit", {
  refusal <- function(method, data) conditionMessage(tryCatch(method(data[[1]], data[[2]]), knotwise_error = identity))
  x <- as.double(1:6)
  cases <- list(
    list(x * 1e41, x), list(x * 1e-42, x), list(x, x * 1e101), list(x, x * 1e-102), list(x, 1:5),
    list(c(NA, 2:5, Inf), x), list(x, c(1:5, -Inf)), list(letters[1:6], x)
  )
  for (data in cases) {
    for (method in list(lagrange_spline, quasi_interpolant, newton_polynomial)) {
      expect_identical(refusal(method, data), refusal(fit_spline, data))
    }
  }
})
