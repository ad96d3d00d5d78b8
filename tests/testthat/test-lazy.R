test_that("on given knots, a fit in the database is that of lm() to the rows", {
  data <- transform(lazy_rows(), w = rexp(110000), k = rep(1:11, 10000))
  data$y <- 1e9 + data$y
  data$w[1:50] <- 0
  data[cbind(101:109, rep(1:3, 3))] <- rep(c(NA, NaN, Inf), each = 3)
  data$k[101:109] <- 1L
  least <- 11
  fit <- with_table(data, function(table) {
    fit_spline(y ~ x, table, knots = c(0.3, 0.6), weights = w, subset = k < least | x > 0.5)
  })
  kept <- subset(data, is.finite(x + y + w) & w > 0 & (k < least | x > 0.5))
  peer <- lm(I(y - 1e9) ~ splines::bs(x, knots = c(0.3, 0.6)), kept, weights = w)
  expect_s3_class(fit, c("knotwise_lazy", "knotwise_fit"))
  expect_equal(fit$boundary, range(kept$x), tolerance = 1e-14)
  for (figure in c(nobs, deviance, sigma, df.residual, AIC, BIC, extractAIC)) {
    expect_equal(figure(fit), figure(peer), tolerance = 1e-7)
  }
  expect_equal(glance(fit)$adj.r.squared, summary(peer)$adj.r.squared, tolerance = 1e-7)
  expect_equal(summary(fit)$deviance.explained, summary(peer)$r.squared, tolerance = 1e-7)
  new <- data.frame(x = c(0.01, 0.45, 0.9))
  own <- predict(fit, new, se.fit = TRUE, interval = "prediction", weights = 2)
  own$fit <- own$fit - 1e9
  expected <- predict(peer, new, se.fit = TRUE, interval = "prediction", weights = 2)
  expect_equal(own, expected, tolerance = 1e-4, ignore_attr = TRUE)
  expect_warning(predict(fit, new, interval = "prediction"), "weights", class = "knotwise_warning_argument")
  expect_output(print(fit), paste0(format(nrow(kept), big.mark = ","), " rows \\(9 rows dropped"))
  expect_error(weights(fit), class = "knotwise_error_rows")
})

test_that("a jump and a narrow peak are resolved in five queries that only read", {
  signal <- function(x) sin(6 * x) + 2 * (x > 0.4) + 8 * exp(-((x - 0.7) / 1e-4)^2)
  rows <- lazy_rows(signal)
  data <- data.frame(1.7e9 + 86400 * rows$x, rows$y, bin = 1:2)
  names(data)[1:2] <- c("y", "a\"; b")
  fit <- with_table(data, function(table) {
    table <- dplyr::arrange(dplyr::group_by(table, bin), y)
    statements <- statements_of(table, fit <- expect_no_warning(fit_spline(`a"; b` ~ y, table)))
    expect_true(length(statements) %in% 4:5)
    expect_match(statements, "^SELECT")
    fit
  })
  peer <- fit_spline(`a"; b` ~ y, data)
  error <- function(fit) mean((predict(fit, data) - signal(rows$x))^2)
  expect_lt(error(fit), 1.2 * error(peer))
  jump <- function(fit) unlist(subset(spline_breaks(fit), type == "jump")[1, c("x", "lower", "upper")]) - 1.7e9
  expect_equal(jump(fit), jump(peer), tolerance = 1e-4)
  expect_equal(max(spline_peaks(fit)$height), max(spline_peaks(peer)$height), tolerance = 0.05)
})

test_that("counts, shapes, penalties, periods and tolerances agree with the fit in memory", {
  data <- lazy_rows()
  new <- data.frame(x = seq(0.02, 0.98, 0.04))
  requests <- list(
    list(n_knots = 1, degree = 1), list(knots = 1:9 / 10, shape = "decreasing"), list(knots = 1:19 / 20, lambda = 0.5),
    list(period = 0.8, knots = 1:7 / 10), list(knots = rep(0.3, 4)), list(tol = 0.31)
  )
  with_table(data, function(table) {
    for (request in requests) {
      fit <- do.call(fit_spline, c(list(y ~ x, table), request))
      peer <- do.call(fit_spline, c(list(y ~ x, data), request))
      expect_s3_class(fit, "knotwise_lazy")
      expect_lt(errors_apart(fit, peer, new), 0.1)
      expect_equal(sigma(fit), sigma(peer), tolerance = 1e-5)
      expect_equal(predict(fit, new, se.fit = TRUE)$se.fit, predict(peer, new, se.fit = TRUE)$se.fit, tolerance = 0.1)
      expect_identical(fit$call$data, as.name("<data>"))
    }
    expect_error(fit_spline(y ~ x, table, tol = 0.2), "0.2 is out of reach", class = "knotwise_error_tolerance")
  })
})

test_that("bands follow the noise of the rows, and the fit outlives its database", {
  data <- transform(lazy_rows(sd = 0), y = y + rnorm(110000, sd = 0.1 + x))
  fit <- unserialize(serialize(with_table(data, function(table) fit_spline(y ~ x, table)), NULL))
  expect_lt(length(serialize(fit, NULL)), 1e6)
  new <- c(0.1, 0.5, 0.9)
  band <- expect_silent(predict(fit, new, interval = "prediction"))
  expect_equal((band[, "upr"] - band[, "lwr"]) / (0.1 + new), rep(2 * qnorm(0.975), 3), tolerance = 0.05)
  errors <- function(fit) predict(fit, new, se.fit = TRUE)$se.fit
  expect_equal(errors(fit) / errors(fit_spline(y ~ x, data)), rep(1, 3), tolerance = 0.2)
  expect_output(print(summary(fit)), "size changes along x")
  expect_named(augment(fit, newdata = data[1:2, ]), c("x", "y", ".fitted", ".resid"))
  expect_equal(nrow(tidy(fit)), length(coef(fit)))
  expect_null(weights(fit))

  needs_rows <- c(
    fitted, residuals, predict, augment, model.matrix, model.frame, hatvalues, rstandard, cooks.distance, anova, drop1,
    simulate, optimize_knots, function(fit) reduce_knots(fit, 1), function(fit) tidy(fit, "terms"),
    function(fit) plot(fit, "residuals"), function(fit) plot(fit, "diagnostics")
  )
  for (method in needs_rows) expect_error(method(fit), "stayed in the database", class = "knotwise_error_rows")
  expect_error(print(replace(fit, "bins", list(NULL))), class = "knotwise_error_object")

  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit, c("fit", "polygon"), interval = "prediction"))
  expect_silent(plot(fit, deriv = 1, interval = "simultaneous", xlim = c(0.2, 0.4)))
  skip_if_not_installed("emmeans")
  means <- emmeans::emmeans(fit, ~x, data = data.frame(x = new), at = list(x = new))
  expect_equal(summary(means)$emmean, predict(fit, new))
  skip_if_not_installed("ggplot2")
  expect_match(ggplot2::autoplot(fit)$labels$y, "means of bins")
})

test_that("discrete and very unevenly spread x are fitted as in memory", {
  rows <- lazy_rows(function(x) 0)
  data <- data.frame(few = as.integer(8 * rows$x), wide = exp(20 * rows$x), noise = rows$y)
  data <- data[order(-data$wide), ]
  with_table(data, function(table) {
    fit <- fit_spline(I(noise + sqrt(few)) ~ few, table)
    peer <- fit_spline(I(noise + sqrt(few)) ~ few, data)
    expect_lt(errors_apart(fit, peer, data.frame(few = 0:7)), 1)
    expect_equal(predict(fit, 0:7, se.fit = TRUE)$se.fit, predict(peer, 0:7, se.fit = TRUE)$se.fit, tolerance = 0.2)
    fit <- fit_spline(I(noise + log(wide)) ~ wide, table, knots = exp(1:19))
    peer <- fit_spline(I(noise + log(wide)) ~ wide, data, knots = exp(1:19))
    expect_lt(errors_apart(fit, peer, data.frame(wide = exp(1:39 / 2))), 0.1)
  })
})

test_that("integers neither overflow nor divide as integers, and transforms mean what they do in R", {
  skip_if_not_installed("bit64")
  rows <- lazy_rows(n = 130000)
  data <- data.frame(
    i = as.integer(2e9 * rows$x), j = as.integer(1e8 * rows$y), k = c(-1L, 0L, 1:18), g = c("a", "b'; --", "c", NA),
    big = bit64::as.integer64(1.7e15 + 1e12 * rows$x)
  )
  calls <- expression(
    fit_spline(I(j * i / k^2) ~ log10(i), data, weights = sqrt(k) + log(k), n_knots = 0),
    fit_spline(I(-j > 0) ~ free(big, n_knots = 0), data, subset = !(g %in% c("b'; --", "d") & k < 3))
  )
  finite <- list(transform(subset(data, k > 0), i = as.double(i)), data)
  with_table(data, function(table) {
    for (one in 1:2) {
      fit <- eval(calls[[one]], list(data = table))
      peer <- eval(calls[[one]], list(data = finite[[one]]))
      expect_s3_class(fit, "knotwise_lazy")
      expect_equal(c(nobs(fit), deviance(fit) / deviance(peer)), c(nobs(peer), 1), tolerance = 1e-6)
      expect_lt(errors_apart(fit, peer, data[1:20, ]), 0.01)
    }
  })
})

test_that("dates and times keep their class", {
  rows <- lazy_rows()
  data <- data.frame(
    day = as.Date("1899-06-01") + floor(45000 * rows$x), time = .POSIXct(1.7e9 + round(4e7 * rows$x, 2), "UTC"),
    y = rows$y
  )
  start <- as.Date("1900-03-01")
  with_table(data, function(table) {
    for (formula in c(y ~ day, y ~ time)) {
      fit <- fit_spline(formula, table, n_knots = 0, subset = day >= start)
      peer <- fit_spline(formula, data, n_knots = 0, subset = day >= start)
      expect_s3_class(fit, "knotwise_lazy")
      expect_identical(class(knots(fit)), class(knots(peer)))
      expect_equal(c(nobs(fit), fit$boundary), c(nobs(peer), peer$boundary), tolerance = 1e-14)
      expect_lt(errors_apart(fit, peer, data[1:20, ]), 0.01)
    }
  })
})

test_that("a small table, or a model that bins cannot bear, is fetched and fitted as usual", {
  data <- transform(lazy_rows(n = 300), z = runif(300), k = rpois(300, 3), unused = 0)
  calls <- expression(
    "under 100,000 rows" = fit_spline(y ~ x, data, weights = z, subset = k > 0),
    "only one curve" = fit_spline(y ~ free(x) + z, data), "`family`" = fit_spline(k ~ x, data, family = poisson),
    "`loss`" = fit_spline(y ~ x, data, loss = "huber"), "`na.action`" = fit_spline(y ~ x, data, na.action = na.fail),
    "options of" = fit_spline(y ~ free(x, knots = median(x)), data)
  )
  with_table(data, function(table) {
    for (reason in names(calls)) {
      statements <- statements_of(table, {
        expect_message(fit <- eval(calls[[reason]], list(data = table)), reason, class = "knotwise_message_fetch")
      })
      expect_length(statements, 1)
      expect_no_match(statements, "unused|\\*")
      expect_equal(residuals(fit), residuals(eval(calls[[reason]])))
    }
    others <- function(data) lapply(list(fit_geds(y ~ x, data), fit_surface(y ~ x + z, data, n_knots = 0)), coef)
    expect_equal(suppressMessages(others(table)), others(data))
    expect_error(fit_spline(y ~ unusd, table), "Did you mean `unused`", class = "knotwise_error_data")
  })
  for (formula in c(y ~ free(x, by = g), y ~ free(x, z), y ~ free(x) + (1 | g), y ~ x + offset(z))) {
    expect_true(tryCatch(check_lone_term(formula, c("x", "y")), knotwise_unsummarised = function(cause) TRUE))
  }
})

test_that("a large table is fetched where the database cannot do as R does, and bad rows are refused", {
  data <- lazy_rows()
  outside <- runif(nrow(data))
  calls <- expression(
    "mean\\(x\\)" = fit_spline(y ~ I(x - mean(x)), data, n_knots = 0),
    "outside" = fit_spline(y ~ x, data, n_knots = 0, weights = outside),
    "`subset` leaves" = fit_spline(y ~ x, data, n_knots = 0, subset = x < 0.01),
    "largest error" = fit_spline(y ~ x, data, tol = 5, norm = "max"),
    "`correlation`" = fit_spline(y ~ x, data, n_knots = 0, correlation = 0.5)
  )
  closed <- with_table(data, function(table) {
    for (reason in names(calls)) {
      expect_message(fit <- eval(calls[[reason]], list(data = table)), reason, class = "knotwise_message_fetch")
      expect_equal(coef(fit), coef(eval(calls[[reason]])))
    }
    expect_error(fit_spline(y ~ x, table, weights = y), "negative", class = "knotwise_error_data")
    expect_error(fit_spline(y ~ log(-x), table), "no rows", class = "knotwise_error_data")
    expect_error(fit_spline(y ~ I(0 * x), table), "one distinct value", class = "knotwise_error_data")
    expect_error(fit_spline(y ~ x, table, boundary = c(0.1, 1)), class = "knotwise_error_range")
    table
  })
  expect_error(fit_spline(y ~ x, closed), "database", class = "knotwise_error_data")
})

test_that("days with levels of their own give the same trend as in memory", {
  set.seed(1)
  day <- sample(300, 110000, TRUE)
  data <- data.frame(x = day, y = sin(day / 50) + rnorm(300, sd = 0.5)[day] + rnorm(110000, sd = 3))
  fit <- with_table(data, function(table) fit_spline(y ~ x, table))
  expect_lt(fit$df, 15)
  expect_lt(errors_apart(fit, fit_spline(y ~ x, data), data.frame(x = 1:300)), 1)
})
