methods <- c("balance", "merge", "dyadic")
dense <- sort(c(even(50001), 10^seq(-25, -4, length.out = 2000)))
breaks_of <- function(curve) unique(knots(curve))
max_error <- function(curve, f) max(abs(predict(curve, dense) - f(dense)))

l2_error <- function(curve, f) {
  pieces <- spline_pieces(curve)
  squared <- function(x) (predict(curve, x) - f(x))^2
  part <- function(from, to) integrate(squared, from, to, rel.tol = 1e-6, abs.tol = 0)$value
  sqrt(sum(mapply(part, pieces$from, pieces$to)))
}

# The published schemes in plain R, on [0, 1] and in the maximum norm.
error_measure <- function(f, degree) {
  u <- seq(0, 1, length.out = 6 * (degree + 1) + 1)
  design <- qr(outer(u, 0:degree, "^"))
  function(from, to) max(abs(qr.resid(design, f(from + (to - from) * u))))
}

plain_dyadic <- function(error, tol, from = 0, to = 1) {
  if (error(from, to) <= tol) {
    return(numeric())
  }
  middle <- (from + to) / 2
  c(plain_dyadic(error, tol, from, middle), middle, plain_dyadic(error, tol, middle, to))
}

plain_sweep <- function(error, breaks, bar, kept = NULL) {
  i <- 2
  while (i < length(breaks)) {
    joins <- !breaks[i] %in% kept && error(breaks[i - 1], breaks[i + 1]) < bar
    if (joins) breaks <- breaks[-i] else i <- i + 1
  }
  breaks
}

# The error at which Algorithm II first has 1, 2, ..., n pieces.
plain_balance <- function(error, n) {
  breaks <- c(0, 0.5, 1)
  reached <- rep(NA, n)
  while (is.na(reached[n])) {
    errors <- mapply(error, breaks[-length(breaks)], breaks[-1])
    worst <- breaks[which.max(errors) + 0:1]
    breaks <- plain_sweep(error, breaks, max(errors), worst)
    if (is.na(reached[length(breaks) - 1])) reached[length(breaks) - 1] <- max(errors)
    breaks <- sort(c(breaks, mean(worst)))
  }
  reached
}

test_that("the dyadic scheme and Algorithm I find the breaks of their plain versions", {
  f <- function(x) log(x + 1e-4)
  error <- error_measure(f, 2)
  dyadic <- plain_dyadic(error, 2e-3)
  found <- function(method) {
    breaks_of(approx_adaptive(f, 0, 1, tol = 2e-3, degree = 2, method = method))
  }
  expect_identical(found("dyadic"), dyadic)
  expect_identical(c(0, found("merge"), 1), plain_sweep(error, c(0, dyadic, 1), 2e-3))
})

test_that("on the square root, Algorithm II is as good as its published orders and error", {
  counts <- c(8, 12, 16, 24, 32, 48)
  order_of <- function(errors) -coef(lm(log(errors) ~ log(counts)))[[2]]
  for (degree in 1:3) {
    published <- plain_balance(error_measure(sqrt, degree), 48)[counts]
    expect_equal(round(order_of(published), 1), c(2.0, 2.7, 3.7)[degree])
    errors <- vapply(counts, function(n) {
      max_error(approx_adaptive(sqrt, 0, 1, n_pieces = n, degree = degree), sqrt)
    }, 0)
    expect_true(all(errors <= published * (1 + 1e-6)))
    expect_equal(errors[6], published[6], tolerance = 0.01)
  }
  expect_equal(signif(errors[counts == 32], 1), 6e-6)
  expect_equal(order_of(vapply(counts, function(n) error_measure(sqrt, 3)(0, 1 / n), 0)), 0.5)
})

test_that("a step ends by itself with three pieces", {
  step <- function(x) x > sqrt(2) / 2
  for (goal in list(list(n_pieces = 20), list(n_pieces = 3), list(tol = 1e-9))) {
    for (method in c("balance", "merge")) {
      curve <- expect_silent(do.call(approx_adaptive, c(list(step, 0, 1, method = method), goal)))
      expect_equal(breaks_of(curve), rep(sqrt(2) / 2, 2), tolerance = 1e-13)
      near <- sqrt(2) / 2 + -3:3 * 2^-53
      expect_equal(predict(curve, near), as.double(step(near)))
    }
  }
})

test_that("tol is met between the samples, and the reported error is the true one", {
  cases <- list(sqrt, function(x) sin(12 * x), function(x) sqrt(abs(x - 0.3)))
  for (f in cases) {
    for (degree in 0:7) {
      tol <- 10^-min(degree + 2, 5)
      method <- methods[degree %% 3 + 1]
      curve <- approx_adaptive(f, 0, 1, tol = tol, degree = degree, method = method)
      expect_identical(curve$status, "tol")
      expect_lte(curve$error, tol)
      expect_lte(max_error(curve, f), curve$error * 1.001)
    }
  }
  for (method in methods) {
    curve <- approx_adaptive(sqrt, 0, 1, tol = 1e-6, norm = "l2", method = method)
    expect_lte(l2_error(curve, sqrt), 1e-6)
    expect_equal(curve$error / l2_error(curve, sqrt), 1, tolerance = 1e-3)
  }
})

test_that("features that the samples miss are still found", {
  spike <- function(x) sin(9 * x) + exp(-((x - 0.4321) / 3e-4)^2)
  aliased <- function(x) sin(48 * pi * x)
  stairs <- function(x) sin(5 * x) + floor(7.3 * x)
  for (method in methods) {
    for (f in c(spike, aliased, stairs)) {
      expect_lte(max_error(approx_adaptive(f, 0, 1, tol = 1e-4, method = method), f), 1e-4)
    }
    expect_lt(max_error(approx_adaptive(spike, 0, 1, n_pieces = 30, method = method), spike), 1e-3)
  }
})

test_that("each method gives the count asked for, and joining saves pieces", {
  steep <- function(x) log(x + 1e-8)
  for (norm in c("max", "l2")) {
    for (method in methods) {
      for (n in c(1, 2, 17)) {
        curve <- approx_adaptive(steep, 0, 1, n_pieces = n, norm = norm, method = method)
        expect_equal(c(curve$n_pieces, nrow(spline_pieces(curve))), c(n, n))
        expect_identical(curve$status, "n_pieces")
      }
    }
  }
  count <- function(method) approx_adaptive(steep, 0, 1, tol = 0.05, method = method)$n_pieces
  expect_lt(count("merge"), 0.6 * count("dyadic"))
  expect_lt(count("balance"), 0.6 * count("dyadic"))
})

test_that("polynomials get no knots, and an exact spline its own", {
  for (method in methods) {
    for (f in c(function(x) 0 * x, function(x) 0 * x + 3, function(x) 2 * x, function(x) x^3 - x)) {
      expect_length(
        knots(expect_silent(approx_adaptive(f, 0, 1, n_pieces = 9, method = method))), 0
      )
    }
    corner <- approx_adaptive(function(x) abs(x - 0.25), 0, 1, tol = 1e-9, method = method)
    expect_identical(breaks_of(corner), if (method == "dyadic") c(0.25, 0.5) else 0.25)
  }
})

test_that("units do not change the result", {
  f <- function(u) 1 / (1 + 100 * (u - 0.5)^2)
  base <- approx_adaptive(f, 0, 1, n_pieces = 11)
  small <- approx_adaptive(function(x) 1e6 * f(x / 1e-7), 0, 1e-7, n_pieces = 11)
  late <- approx_adaptive(
    function(x) 1e-6 * f((x - 1.7e9) / 3600), 1.7e9, 1.7e9 + 3600, n_pieces = 11
  )
  expect_equal(knots(small) / 1e-7, knots(base))
  expect_equal(coef(small) / 1e6, coef(base))
  expect_equal((knots(late) - 1.7e9) / 3600, knots(base))
  expect_equal(coef(late) * 1e6, coef(base))
})

test_that("dates go in and come out", {
  start <- as.Date("2024-01-01")
  season <- function(day) cos(as.double(day - start, units = "days") / 100)
  curve <- approx_adaptive(season, start, start + 300, tol = 1e-8)
  expect_s3_class(knots(curve), "Date")
  expect_equal(spline_roots(curve), start + 50 * pi)
})

test_that("the result is a plain spline that counts its calls", {
  sizes <- integer()
  counted <- function(x) {
    sizes <<- c(sizes, length(x))
    sin(20 * x)
  }
  for (method in methods) {
    sizes <- integer()
    curve <- approx_adaptive(counted, 0, 1, tol = 1e-10, method = method)
    expect_equal(c(curve$calls, curve$evaluations), c(length(sizes), sum(sizes)))
    expect_lt(curve$calls, curve$n_pieces / 20)
  }
  expect_true(all(rapply(unclass(curve), is.atomic)))
  expect_identical(
    predict(as_spline(knots(curve), coef(curve), 3, 0:1), dense), predict(curve, dense)
  )
  expect_equal(spline_integral(curve), (1 - cos(20)) / 20)
  expect_output(print(curve), "\\(dyadic\\), [0-9,]+ pieces, max error")
})

test_that("a curve is approximated on its own boundary or a part of it", {
  table <- quasi_interpolant(even(200), exp(even(200)))
  expect_lte(max_error(approx_adaptive(table, tol = 1e-6), as.function(table)), 1e-6)
  expect_identical(approx_adaptive(table, upper = 0.5, n_pieces = 2)$boundary, c(0, 0.5))
  expect_error(
    approx_adaptive(table, 0, 2, tol = 1), "within the boundary", class = "knotwise_error_range"
  )
})

test_that("a tolerance out of reach ends with a warning and the error reached", {
  missed <- function(call, words) expect_warning(call, words, class = "knotwise_warning_tolerance")
  missed(curve <- approx_adaptive(exp, 0, 1, tol = 1e-20), "Rounding")
  expect_identical(curve$status, "precision")
  expect_lt(curve$error, 1e-13)
  missed(approx_adaptive(sign, -1, 1, tol = 0.01), "worst near x = 0")
  missed(curve <- approx_adaptive(sqrt, 0, 1, n_pieces = 4, tol = 1e-9), "Raise `n_pieces`")
  expect_identical(curve$status, "n_pieces")
  expect_warning(
    curve <- approx_adaptive(identity, 0, 1, tol = 1e-9, degree = 0, method = "dyadic"),
    "100,000 pieces",
    class = "knotwise_warning_limit"
  )
  expect_identical(curve$status, "limit")
})

test_that("a faulty function is refused with the x at fault", {
  faulty <- function(f, words, kind = "function") {
    expect_error(
      approx_adaptive(f, 0, 1, tol = 1e-6), words, class = paste0("knotwise_error_", kind)
    )
  }
  set.seed(1)
  faulty(log, "returned -Inf at x = 0")
  faulty(function(x) ifelse(x == 1 / 64, NaN, sqrt(x)), "returned NaN at x = 0.015625")
  faulty(function(x) if (any(x > 0.7)) stop("too far") else x, "failed at x = 0.70833.*too far")
  faulty(
    function(x) if (length(x) > 1) stop("one at a time") else x, "not vectorised.*one at a time"
  )
  faulty(function(x) 1, "not vectorised: it returned 1 value for 25 points")
  faulty(function(x) x - mean(x), "there alone")
  faulty(function(x) x + noise(length(x)), "random")
  faulty(as.character, "must return numbers")
  faulty(function(x) exp(300 * x), "at x = 1, beyond the limit", "limit")
  faulty(function(x) 1e-200 * x, "below the limit", "limit")
})

test_that("bad arguments are refused by name", {
  refused <- function(call, words) expect_error(call, words, class = "knotwise_error_argument")
  refused(approx_adaptive(), "`f` is missing")
  refused(approx_adaptive(1:3, 0, 1, tol = 1), "`f` must be a function")
  refused(approx_adaptive(sin, 0, tol = 1), "`upper` is missing")
  refused(approx_adaptive(sin, 0, Inf, tol = 1), "`upper` must be one finite value, not Inf")
  refused(approx_adaptive(sin, 1, 0, tol = 1), "`lower` \\(1\\) must be below")
  refused(approx_adaptive(sin, 0, 1), "both missing")
  refused(approx_adaptive(sin, 0, 1, tol = 0), "`tol` must be")
  refused(approx_adaptive(sin, 0, 1, n_pieces = 1e9), "`n_pieces` must be")
  refused(approx_adaptive(sin, 0, 1, 4, degree = 1e6), "`degree` must be")
  refused(approx_adaptive(sin, 0, 1, 4, method = "balanse"), "Did you mean \"balance\"")
  refused(approx_adaptive(sin, 0, 1, 4, smooth = NA), "`smooth` must be")
})

test_that("rounding at large values does not excuse a miss at small ones", {
  worst_share <- function(f, lower, upper, ...) {
    expect_warning(curve <- approx_adaptive(f, lower, upper, tol = 1e-3, ...), class = "knotwise_warning_tolerance")
    expect_identical(curve$status, "precision")
    x <- seq(lower, upper, length.out = 20001)
    max(abs(predict(curve, x) - f(x)) / pmax(1e-3, 1e-12 * abs(f(x))))
  }
  expect_lte(worst_share(exp, 0, 40), 1)
  for (smooth in c(FALSE, TRUE)) {
    for (method in c("balance", "merge", "dyadic")) {
      expect_lte(worst_share(exp, 0, 40, degree = 5, method = method, smooth = smooth), 1)
    }
    expect_lte(worst_share(function(x) exp(-x), -100, 0, degree = 7, smooth = smooth), 1)
    expect_lte(worst_share(function(x) x^3, 0, 1e6, smooth = smooth), 1)
    expect_lte(worst_share(gamma, 1, 30, degree = 5, smooth = smooth), 1)
  }
})

test_that("noise from cancellation is not chased", {
  for (smooth in c(FALSE, TRUE)) {
    expect_warning(
      curve <- approx_adaptive(function(x) 1 - cos(x), 0, 1, tol = 1e-20, smooth = smooth),
      class = "knotwise_warning_tolerance"
    )
    expect_lt(curve$error, 1e-14)
    expect_lt(curve$n_pieces, 10000)
  }
})
