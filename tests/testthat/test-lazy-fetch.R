test_that("every fitting function reads `subset` and `weights` in the table, and not in the workspace", {
  data <- transform(cars, z = seq_len(50) %% 7, g = c("a", "b"), unused = 0)
  speed <- 20
  z <- rep(1, 50)
  calls <- expression(
    fit_spline(dist ~ speed, data, subset = speed > 10, weights = z + 1),
    fit_geds(dist ~ speed, data, subset = speed > 10, weights = z + 1),
    fit_surface(dist ~ speed + z, data, degree = 1, n_knots = 0, subset = speed > 10, weights = z + 1),
    fit_each(dist ~ speed, data, by = "g", subset = speed > 10, weights = z + 1)$a
  )
  with_table(data, function(table) {
    for (call in calls) {
      statements <- statements_of(table, fit <- expect_fetched(eval(call, list(data = table))))
      expect_no_match(statements, "unused")
      expect_equal(residuals(fit), residuals(eval(call)))
      expect_equal(weights(fit), weights(eval(call)))
    }
    expect_equal(nobs(expect_fetched(fit_geds(dist ~ speed, table, subset = speed > 10))), 41)
  })
})

test_that("fetched rows with an infinite value are dropped and counted", {
  data <- transform(lazy_rows(n = 200), z = runif(200), w = 1, g = 1:2)
  data[cbind(c(3, 5, 7, 9), c(1, 2, 4, 1))] <- c(Inf, -Inf, Inf, 0)
  calls <- expression(
    fit_spline(y ~ log(x), data, weights = w), fit_geds(y ~ log(x), data, weights = w),
    fit_surface(y ~ log(x) + z, data, n_knots = 0, weights = w), fit_each(y ~ log(x), data, "g", weights = w)[[1]]
  )
  finite <- data[-c(3, 5, 7, 9), ]
  with_table(data, function(table) {
    for (call in calls) {
      fit <- expect_fetched(eval(call, list(data = table)))
      expect_equal(coef(fit), coef(eval(call, list(data = finite))))
      expect_named(na.action(fit), c("3", "5", "7", "9"))
    }
    fit <- expect_fetched(fit_spline(y ~ x, table, na.action = na.exclude))
    expect_equal(unname(which(is.na(residuals(fit)))), c(3, 5))
    fits <- expect_fetched(fit_each(y ~ x, table, by = ~ I(-g), na.action = na.exclude))
    expect_equal(unname(sapply(fits, nobs)), c(100, 98))
    expect_length(residuals(fits[[2]]), 100)
    expect_error(suppressMessages(fit_spline(y ~ x, table, na.action = na.fail)), class = "knotwise_error_data")
  })
})

test_that("fit_each() takes a lazy table, and its groups", {
  data <- transform(lazy_rows(n = 400), g = c("a", "b"), h = rep(1:2, each = 200))
  coefs <- function(fits) lapply(fits, coef)
  with_table(data, function(table) {
    peer <- coefs(fit_each(y ~ x, data, by = c("g", "h")))
    expect_equal(coefs(expect_fetched(fit_each(y ~ x, dplyr::group_by(table, g, h)), "each group")), peer)
    expect_equal(coefs(expect_fetched(fit_each(y ~ ., table, by = list("g", ~h)))), peer)
    fits <- expect_fetched(fit_each(y ~ x, table, by = "g", subset = x > median(x)))
    expect_equal(coef(fits$b), coef(fit_spline(y ~ x, data[data$g == "b", ], subset = x > median(x))))
    expect_equal(coef(update(fits$b)), coef(fits$b))
    expect_error(fit_each(y ~ x, table), "no groups", class = "knotwise_error_argument")
    expect_error(fit_each(y ~ x, table, by = "gg"), "Did you mean `g`", class = "knotwise_error_argument")
  })
})

test_that("fit_path() takes a lazy table, in its order", {
  set.seed(1)
  data <- data.frame(a = cos(1:60 / 12), b = sin(1:60 / 12), step = 1:60)
  fit <- with_table(data[sample(60), ], function(table) {
    expect_fetched(fit_path(dplyr::select(dplyr::arrange(table, step), a, b), n_knots = 3))
  })
  expect_equal(coef(fit), coef(fit_path(data[1:2], n_knots = 3)))
})

test_that("a table that came by value is not kept, nor its connection", {
  with_table(transform(cars, g = 1:2), function(table) {
    fits <- suppressMessages(list(
      do.call(fit_spline, list(dist ~ speed, table)), do.call(fit_geds, list(dist ~ speed, table)),
      do.call(fit_each, list(dist ~ speed, table, by = "g")), do.call(fit_path, list(table, n_knots = 1))
    ))
    for (fit in fits) expect_length(grepRaw("Connection", serialize(fit, NULL)), 0)
  })
})

test_that("a table keeps its order when the database compares its text", {
  data <- transform(lazy_rows(n = 200), k = c("a", "b"))
  outside <- seq_len(200)
  fit <- function(data) fit_spline(y ~ x, dplyr::arrange(data, x), n_knots = 0, weights = outside, subset = k == "a")
  with_table(data, function(table) expect_equal(residuals(expect_fetched(fit(table))), residuals(fit(data))))
})
