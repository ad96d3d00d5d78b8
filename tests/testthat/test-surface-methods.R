set.seed(1)
points <- noisy_points()
given <- fit_surface(z ~ x + y, points, knots = list(c(0.3, 0.5, 0.7), c(0.4, 0.7)))
new <- data.frame(x = c(0, 0.21, 0.5, 1), y = c(0.9, 0.33, 0.7, 1))

test_that("on given knots, the methods agree with lm()", {
  points$w <- runif(500)
  fit <- update(given, weights = w)
  design <- tensor_design(points, knots(fit))
  reference <- lm(points$z ~ 0 + design, weights = points$w)
  for (method in list(fitted, residuals, deviance, sigma, nobs, df.residual, AIC, BIC)) {
    expect_equal(method(fit), method(reference), ignore_attr = TRUE)
  }
  at <- list(design = tensor_design(new, knots(fit)))
  for (interval in c("confidence", "prediction")) {
    expect_equal(
      predict(fit, new, se.fit = TRUE, interval = interval, level = 0.9),
      predict(reference, at, se.fit = TRUE, interval = interval, level = 0.9, weights = 1),
      ignore_attr = TRUE
    )
  }
  expect_equal(formula(fit), z ~ x + y, ignore_attr = TRUE)
})

test_that("partial derivatives agree with the dense basis, at points and on a grid", {
  for (deriv in list(c(1, 0), c(0, 2), c(1, 1))) {
    expected <- drop(tensor_design(new, knots(given), deriv = deriv) %*% c(coef(given)))
    expect_equal(predict(given, new, deriv = deriv), expected)
    expect_equal(diag(predict(given, new, deriv = deriv, grid = TRUE)), expected)
  }
  expect_equal(predict(given, new, deriv = list(y = 1)), predict(given, new, deriv = c(0, 1)))
  expect_equal(predict(given, new, deriv = c(4, 0)), rep(0, 4))
  band <- predict(given, list(x = new$x, y = new$y[1:2]), grid = TRUE, interval = "confidence")
  expect_equal(dim(band), c(4, 2, 3))
  expect_equal(band[2, 2, ], predict(given, new[2, ], interval = "confidence")[1, ])
})

test_that("standard errors allow for placed knots as a finite-difference Jacobian does", {
  set.seed(2)
  for (case in list(list(noisy_grid(), c(3, 2)), list(points, c(2, 3)))) {
    fit <- fit_surface(z ~ x + y, case[[1]], n_knots = case[[2]], lambda = 0, control = knot_control(min_gap = 0.05))
    flat <- unlist(knots(fit))
    jacobian <- function(at, deriv = c(0, 0)) {
      heights <- function(i, by) {
        tensor_design(at, utils::relist(replace(flat, i, flat[i] + by), knots(fit)), deriv = deriv) %*% c(coef(fit))
      }
      moves <- sapply(seq_along(flat), function(i) (heights(i, 1e-6) - heights(i, -1e-6)) / 2e-6)
      cbind(tensor_design(at, knots(fit), deriv = deriv), moves)
    }
    covariance <- sigma(fit)^2 * solve(crossprod(jacobian(case[[1]])))
    for (deriv in list(c(0, 0), c(1, 0))) {
      expected <- sqrt(rowSums(jacobian(new, deriv) %*% covariance * jacobian(new, deriv)))
      expect_equal(predict(fit, new, deriv, se.fit = TRUE)$se.fit, expected, tolerance = 0.01)
    }
  }
})

test_that("a penalty acts as a prior in the standard errors", {
  fit <- update(given, lambda = 1e-6)
  design <- tensor_design(new, knots(fit))
  covariance <- sigma(fit)^2 * solve(dense_surface(points, knots(fit), c(1e-6, 1e-6))$matrix)
  expect_equal(predict(fit, new, se.fit = TRUE)$se.fit, sqrt(rowSums(design %*% covariance * design)))
})

test_that("predict() takes one row, none, NA and points outside", {
  expect_equal(predict(given, new[2, ]), predict(given, new)[2])
  expect_identical(predict(given, new[0, ]), numeric())
  expect_equal(dim(predict(given, new[0, ], interval = "confidence")), c(0, 3))
  holed <- predict(given, data.frame(x = c(NA, 0.5, 0.5), y = c(0.5, NaN, 0.5)), se.fit = TRUE)
  expect_identical(c(holed$fit[1:2], holed$se.fit[1:2]), rep(NA_real_, 4))
  f <- as.function(given)
  expect_equal(f(1.5, 0.6), f(1, 0.6) + 0.5 * f(1, 0.6, c(1, 0)))
  expect_equal(f(1.5, 0.6, c(1, 0)), f(1, 0.6, c(1, 0)))
  expect_equal(f(1.5, 0.6, c(2, 0)), 0)
  expect_equal(f(1.5, -1, extrapolate = "constant"), f(1, 0))
  cubic <- lm(f(x, 0.6) ~ poly(x, 3), list(x = c(0.75, 0.8, 0.9, 1)))
  expect_equal(f(1.5, 0.6, extrapolate = "polynomial"), unname(predict(cubic, list(x = 1.5))))
  expect_equal(is.na(f(0.5, c(0.5, 2), extrapolate = "na")), c(FALSE, TRUE))
  expect_error(f(0.5, 2, extrapolate = "error"), "`y` = 2 lies outside", class = "knotwise_error_range")
})

test_that("predict() refuses what it cannot mean", {
  argument <- "knotwise_error_argument"
  expect_error(predict(given, new, deriv = 1), "an order for each axis", class = argument)
  expect_error(predict(given, new, c(1, 0), interval = "prediction"), "new observations", class = argument)
  expect_error(predict(given, new, sefit = TRUE), "Did you mean `se.fit`", class = argument)
  expect_error(predict(given, grid = TRUE), "needs `newdata`", class = argument)
  expect_error(predict(given, 1:3, grid = TRUE), "a list with", class = argument)
  expect_error(predict(given, new["x"]), "needs a column `y`", class = "knotwise_error_data")
  expect_error(predict(given, new["x"], grid = TRUE), "needs a column `y`", class = "knotwise_error_data")
  large <- fit_surface(matrix(0, 120, 120), knots = list(5:110, 5:110))
  expect_error(predict(large, new, se.fit = TRUE), "at most 10000 coefficients", class = "knotwise_error_limit")
})

test_that("transforms, dates and awkward names carry through", {
  table <- data.frame(day = as.Date("2024-01-01") + round(300 * points$x), z = points$z)
  table$`dose mg` <- exp(points$y)
  fit <- fit_surface(z ~ day + log(`dose mg`), table, n_knots = list(day = 2, `log(dose mg)` = 1))
  expect_s3_class(knots(fit)$day, "Date")
  expect_equal(predict(fit, table[1:3, ]), fitted(fit)[1:3])
  expect_equal(diag(predict(fit, table[1:3, ], grid = TRUE)), fitted(fit)[1:3])
  expect_equal(as.function(fit)(table$day[1:3], table$`dose mg`[1:3]), fitted(fit)[1:3])
  expect_equal(coef(update(fit, n_knots = NULL, knots = knots(fit), lambda = fit$lambda)), coef(fit))
  expect_equal(drawn(plot(fit))[1:2], as.double(range(table$day)))
  turned <- fit_surface(z ~ I(x + y) + I(x - y), points, n_knots = 0)
  expect_error(as.function(turned), "one variable each", class = "knotwise_error_formula")
})

test_that("print() and summary() tell what was fitted", {
  fit <- fit_surface(Ozone ~ Temp + Wind, airquality,
    n_knots = 1, lambda = 2, shape = list(Temp = "increasing", "nonnegative")
  )
  expect_output(print(fit), "Nonnegative surface Ozone ~ Temp \\+ Wind, 116 points \\(37 dropped.*lambda 2; increasing")
  expect_output(print(summary(fit)), "5 by 5 coefficients, \\d+ active.*Residuals.*Knots in Wind")
  expect_output(print(fit_surface(volcano)), "5,307 points on a grid")
})

test_that("every plot draws, even of a flat surface", {
  flat <- fit_surface(matrix(2, 6, 5))
  for (which in c("image", "contour", "perspective")) {
    expect_silent(drawn(plot(given, which, main = "Title")))
    expect_silent(drawn(plot(given, which, deriv = c(1, 0), knots = FALSE)))
    expect_silent(drawn(plot(flat, which)))
  }
  expect_equal(drawn(plot(given)), c(0, 1, 0, 1))
  expect_error(plot(given, "wire"), "`which` must be one of", class = "knotwise_error_argument")
})

test_that("a stored surface works, and a damaged one gives an R error", {
  expect_equal(predict(unserialize(serialize(given, NULL)), new), predict(given, new))
  expect_null(environment(as.function(given))$surface[["y"]])
  fields <- c(
    "format_version", "degree", "knots", "boundary", "coefficients", "placed", "lambda", "axes", "columns", "terms",
    "y", "x", "slope", "nonnegative", "deviance", "rows"
  )
  for (field in fields) {
    for (value in list(NULL, "a", NA, list(1, 2, 3), c(-5, 1e9), list(NaN, NaN))) {
      broken <- given
      broken[[field]] <- value
      expect_error(predict(broken, new, se.fit = TRUE), "damaged", class = "knotwise_error_object")
    }
  }
  for (value in list(1:3, rep(-1, 500), rep(0, 500))) {
    expect_error(optimize_knots(replace(given, "weights", list(value))), "`weights`", class = "knotwise_error_object")
  }
  given$x[[1]][] <- 0.5
  expect_error(optimize_knots(given), "`x`", class = "knotwise_error_object")
})
