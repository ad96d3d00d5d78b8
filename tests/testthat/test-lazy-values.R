test_that("times keep their fractions of a second", {
  data <- timed_rows()
  start <- data$time[1235]
  with_table(data, function(table) {
    fit <- fit_spline(y ~ time, table)
    expect_s3_class(fit, "knotwise_lazy")
    error <- function(fit) mean((predict(fit, data) - sin(2 * (as.double(data$time) - 1.7e9)))^2)
    expect_lt(error(fit), 1.2 * error(fit_spline(y ~ time, data)))
    line <- function(data) fit_spline(I(as.numeric(time) - 1.7e9 + y) ~ time, data, n_knots = 0, subset = time > start)
    expect_summed_as(line(table), line(data))
  })
})

test_that("infinite and undefined numbers select and weigh the rows that they do in R", {
  data <- transform(lazy_rows(n = 140000), w = c(Inf, -Inf, NaN, NA, 0, 1 / 3, 2:95))
  subsets <- expression(
    !is.na(w), w > 0, w < Inf, w != 1 / 3, !(w %in% c(1 / 3, -Inf)), !(w %in% 2), 1 / w < 0.4, !is.na(w - w),
    log(abs(w)) < 4.5, exp(10 * w) > 1, w^-1 >= 0, w * 0 | x > 0.01
  )
  with_table(data, function(table) {
    for (subset in subsets) {
      fit <- function(data) eval(bquote(fit_spline(y ~ x, data, n_knots = 0, subset = .(subset))))
      expect_summed_as(fit(table), fit(data), deparse1(subset))
    }
    expect_summed_as(
      fit_spline(y ~ x, table, n_knots = 0, weights = 1 + exp(-abs(w))),
      fit_spline(y ~ x, data, n_knots = 0, weights = 1 + exp(-abs(w)))
    )
  })
})

test_that("weights may underflow", {
  data <- transform(lazy_rows(), u = runif(110000, 0, 40))
  with_table(data, function(table) {
    for (weights in expression(exp(-u^2), exp(-(40 * x)^2))) {
      fit <- function(data) eval(bquote(fit_spline(y ~ x, data, degree = 1, n_knots = 0, weights = .(weights))))
      own <- fit(table)
      expect_summed_as(own, fit(data), deparse1(weights))
      expect_equal(logLik(own), logLik(fit(data)), tolerance = 1e-6)
    }
  })
})

test_that("the options for printing numbers do not reach the queries", {
  data <- transform(lazy_rows(n = 130000), k = 1:20 / 2)
  fit <- function(data) fit_spline(y ~ I(x + 1e-60), data, knots = 0.5, subset = !k %in% c(1.5, 2.5) & x > 0.01)
  peer <- fit(subset(data, x < 0.99))
  with_table(data, function(table) {
    saved <- options(OutDec = ",", scipen = 100, digits = 3)
    on.exit(options(saved))
    expect_summed_as(expect_no_warning(fit(dplyr::filter(table, x < 0.99))), peer)
  })
})

test_that("a logical that is stored as 0 and 1 selects rows", {
  data <- transform(lazy_rows(), most = c(0L, NA, rep(1L, 98)), few = c(1L, rep(0L, 99)))
  peer <- function(rows) fit_spline(y ~ x, data[which(rows == 1), ], n_knots = 0)
  with_table(data, function(table) {
    expect_summed_as(fit_spline(y ~ x, table, n_knots = 0, subset = most), peer(data$most))
    expect_equal(coef(expect_fetched(fit_spline(y ~ x, table, n_knots = 0, subset = few))), coef(peer(data$few)))
    expect_equal(nobs(expect_fetched(fit_geds(y ~ x, table, subset = (few)))), 1100)
  })
  with_table(data[1:300, ], function(table) {
    expect_equal(nobs(expect_fetched(fit_spline(y ~ x, table, subset = 1 - few))), 297)
    expect_equal(nobs(expect_fetched(fit_spline(y ~ x, table, subset = which(few == 0)))), 297)
  })
})
