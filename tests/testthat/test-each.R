test_that("plain groups get exactly the fits of a loop", {
  data <- many_groups()
  fits <- expect_as_loop(y ~ x, data)
  expect_s3_class(fits, "knotwise_fits")
  expect_as_loop(y ~ x, data, weights = w)
  expect_as_loop(k ~ x, data, weights = k, degree = 1:3)
  expect_as_loop(y ~ x, data, n_knots = 2, shape = "increasing")
  expect_as_loop(y ~ x, data, tol = 0.1)
  expect_as_loop(y ~ x, data, knots = 0.5, lambda = "gcv", boundary = 0:1, control = knot_control(threads = 1))
  expect_as_loop(y ~ x, data[order(data$g, data$x), ], degree = 0)
  expect_as_loop(y ~ x, `row.names<-`(data[order(data$g), ], NULL), weights = w)
  expect_as_loop(y ~ x, `row.names<-`(data, paste0("r", 1:200)))
  expect_as_loop(y ~ x, transform(data, x = as.Date("2020-01-01") + round(300 * x)))
  expect_as_loop(y ~ x, transform(data[1:100, ], g = rep(1:5, each = 20), x = even(20)))
  skip_if_not_installed("tibble")
  expect_as_loop(y ~ x, tibble::as_tibble(data))
})

test_that("any other model gets the fits of a loop", {
  data <- many_groups(3, 60)
  data$y[c(5, 90)] <- NA
  data$m <- cbind(data$z, data$w)
  expect_as_loop(y ~ x, data, na.action = na.exclude)
  expect_as_loop(y ~ x, data, period = 1)
  expect_as_loop(y ~ x, data, loss = "huber")
  expect_as_loop(y ~ x, data, subset = x > median(x), weights = w / sum(w))
  expect_as_loop(y ~ free(x, knots = median(x)) + free(z) + m[, 2], data)
  expect_as_loop(y ~ free(x) + free(z), data)
  expect_as_loop(k ~ free(sqrt(x)) + offset(z / 9), data, family = "poisson")
  expect_as_loop(cbind(k, 20) ~ x, data, family = binomial, n_knots = 1)
  expect_as_loop(k ~ x, data, family = quasi(power(1 / 3), "mu"), n_knots = 1)
  expect_as_loop(k ~ x, data, family = "nb", n_knots = 1)
  expect_as_loop(y ~ x, data, loss = "quantile", n_knots = 1)
  fits <- fit_each(y ~ x, data, "g", loss = "quantile", tau = c(0.2, 0.8), n_knots = 1)
  expect_identical(fitted(fits$g02), fitted(update(fits$g02)))
  expect_as_loop(cbind(k, z) ~ x, data, n_knots = 1)
  shift <- 2
  halve <- function(values) values / 2
  expect_as_loop(y ~ halve(x + shift), data)
})

test_that("the columns of a matrix get the fits of a loop", {
  set.seed(2)
  x <- runif(30)
  Y <- sapply(c(a = 1, b = 2, c = 3, d = 4), function(i) sin(i * x) + noise(30))
  Y[4, 2] <- NA
  W <- matrix(rexp(120), 30)
  loop <- function(fit) without_calls(lapply(c(a = 1, b = 2, c = 3, d = 4), fit))
  expect_identical(without_calls(fit_each(x, Y)), loop(function(j) fit_spline(x, Y[, j])))
  expect_identical(without_calls(fit_each(Y = as.data.frame(Y), x = x)), without_calls(fit_each(x, Y)))
  weighted <- loop(function(j) fit_spline(x, Y[, j], weights = W[, j]))
  expect_identical(without_calls(fit_each(x, Y, weights = W)), weighted)
  expect_identical(
    without_calls(fit_each(x, Y, weights = x, subset = -1)),
    loop(function(j) fit_spline(x, Y[, j], weights = x, subset = -1))
  )
  rownames(Y) <- paste0("r", 1:30)
  expect_identical(without_calls(fit_each(x, Y)), loop(function(j) fit_spline(x, Y[, j])))
  expect_named(fit_each(x, unname(Y)), c("1", "2", "3", "4"))
  expect_named(fit_each(x, cbind(a = x, a = x, x^2)), c("a", "a.1", "3"))
})

test_that("the number of threads and of chunks changes nothing, and no random number is drawn", {
  set.seed(3)
  x <- even(12)
  Y <- matrix(rnorm(12 * 1010), 12)
  seed <- .Random.seed
  fit <- function(threads) lapply(fit_each(x, Y, n_knots = 1, control = knot_control(threads = threads)), coef)
  fits <- suppressWarnings(fit(2))
  expect_identical(fits, suppressWarnings(fit(1)))
  expect_identical(fits[[1005]], coef(fit_spline(x, Y[, 1005], n_knots = 1)))
  expect_identical(.Random.seed, seed)
})

test_that("`by` takes names, formulas and vectors", {
  data <- transform(many_groups(2), h = rep(c(10, 9), 40))
  fit <- function(by) without_calls(fit_each(y ~ x, data, by, n_knots = 0))
  expected <- fit(c("g", "h"))
  expect_named(expected, names(split(data, data[c("g", "h")])))
  for (by in list(~ g + h, c(~g, ~h), list("g", ~h), data[c("g", "h")], list(data$g, "h"))) {
    expect_identical(fit(by), expected)
  }
  expect_identical(fit(data$g), fit("g"))
  expect_named(fit(~ I(z > 0)), c("FALSE", "TRUE"))
  expect_named(fit(factor(data$g, c("g02", "none", "g01"))), c("g02", "g01"))
  expect_named(fit(list(rep(c(1.5, 1), 40), rep(c(2, 5.2), 40))), c("1.5_2", "1_5.2"))
  expect_message(fit(replace(data$g, 1:2, NA)), "Dropped 2 rows", class = "knotwise_message_groups")
})

test_that("what stands beside the data is cut with it", {
  data <- many_groups(3)
  coefs <- function(...) lapply(fit_each(..., data = data, by = "g", n_knots = 1), `[[`, "coefficients")
  outside <- data$w
  place <- data$x
  expected <- coefs(y ~ x, weights = w, subset = z > -1)
  expect_identical(coefs(y ~ place, weights = outside, subset = data$z > -1), expected)
  expect_identical(coefs(data$y ~ data$x, weights = data$w, subset = which(data$z > -1)), expected)
  expect_identical(coefs(y ~ x, weights = outside + 0 * x, subset = z > -1), expected)
  expect_identical(coefs(y ~ x, weights = NULL, subset = NULL), coefs(y ~ x))
  expect_identical(fit_each(y ~ ., data[c("g", "x", "y")], ~g, n_knots = 1)$g02$coefficients, coefs(y ~ x)$g02)
})

test_that("a fit can be updated, and holds no other group's data", {
  data <- many_groups(3)
  outside <- data$w
  fits <- fit_each(y ~ x, data, ~ g + I(z > 0), weights = outside, n_knots = 1)
  expect_identical(coef(update(fits[[2]])), coef(fits[[2]]))
  Y <- cbind(data$y, data$z)
  fits <- fit_each(data$x, Y)
  expect_identical(coef(update(fits[[2]], degree = 1)), coef(fit_spline(data$x, data$z, degree = 1)))
  size <- function(others) {
    data <- rbind(data, transform(data[rep(1:120, others), ], g = "other"))
    outside <- data$w
    arguments <- list(k ~ x, data, data$g, weights = outside, family = poisson(), n_knots = 0)
    fits <- list(do.call(fit_each, arguments), fit_each(y ~ x, data, "g", weights = outside, n_knots = 0))
    length(serialize(lapply(fits, `[[`, "g01"), NULL))
  }
  size(1)
  expect_lt(size(100), size(1) + 1000)
})

troubled_groups <- function() {
  data <- many_groups(4)[c("g", "x", "y")]
  data$y[match("g02", data$g)] <- Inf
  rbind(data, data.frame(g = c("lone", "few", "few", "few"), x = c(1, 1:3), y = c(1, 1, 3, 2)))
}

test_that("a group's error and warnings stay with it, and are summed up once", {
  data <- troubled_groups()
  expect_as_loop(y ~ x, data)
  expect_as_loop(y ~ x, data, knots = c(0.5, 0.501, 0.502, 0.503, 0.504, 0.505), boundary = c(0, 3))
  expect_length(capture_warnings(fits <- fit_each(y ~ x, data, "g")), 1)
  summary <- tryCatch(fit_each(y ~ x, data, "g"), knotwise_warning_groups = identity)
  expect_identical(unname(summary[c("lost", "failed", "warned")]), list(character(), c("g02", "lone"), "few"))
  expect_s3_class(fits[["lone"]], "knotwise_error_data")
  expect_named(attr(fits, "conditions"), "few")
  expect_s3_class(attr(fits, "conditions")$few[[1]], "knotwise_warning_degree")
  expect_output(print(fits), "4 fits of y ~ x, by g.*Failed: 2 of 6 groups.*\\[lone\\] `x` has only one.*\\[few\\]")
  expect_false(any(grepl("Failed|warnings", capture.output(print(fits[c("g01", "g03")])))))
  notes <- capture_messages(fit_each(even(20), matrix(sqrt(1:80), 20), knots = c(0, 0.5)))
  expect_match(notes, "4 of 4 groups\n  \\[1, 2, 3, 4\\] Dropped 0")
  expect_length(notes, 1)
})

test_that("a mistake in the call is one error", {
  data <- many_groups(3)
  expect_refusal(fit_each(y ~ x, data, "g", nknots = 3), "argument", "Did you mean `n_knots`")
  expect_refusal(fit_each(y ~ x, data, "g", "z"), "argument", "no name")
  expect_refusal(fit_each(y ~ x, data, "g", degree = 9), "argument", "`degree` must be")
  expect_refusal(fit_each(y ~ x, data, "g", family = "none"), "argument", "`family` must be")
  expect_refusal(fit_each(y ~ x, data, "g", tol = absent), "argument", "Cannot read `tol`")
  expect_refusal(fit_each(y ~ x + z, data, "g"), "formula", "which terms are splines")
  expect_refusal(fit_each(y ~ absent, data, "g"), "data", "absent.*`data` has: .*\"z\"")
  expect_refusal(fit_each(y ~ x, data), "argument", "needs `data` and `by`")
  expect_refusal(fit_each(y ~ x, data, "gg"), "argument", "Did you mean `g`")
  expect_refusal(fit_each(y ~ x, data, g), "argument", "by = \"g\"")
  expect_refusal(fit_each(y ~ x, data, 1:3), "argument", "vector of 120 values")
  expect_refusal(fit_each(y ~ x, data, y ~ g), "argument", "left side")
  expect_refusal(fit_each(y ~ x, data[0, ], "g"), "data", "no rows")
  expect_refusal(fit_each(y ~ x, data, "g", weights = 1:3), "data", "3 values for 120 rows")
  expect_refusal(fit_each(y ~ x, data, "g", subset = c(1, 1)), "argument", "do not repeat")
  expect_refusal(fit_each(data, y ~ x, "g"), "argument", "data come second")
  expect_refusal(fit_each(1:5, 1:5), "argument", "`Y` must be a matrix")
  expect_refusal(fit_each(1:5, y = diag(5)), "argument", "Give `Y`")
  expect_refusal(fit_each(1:5, matrix(0, 2, 5)), "data", "t\\(Y\\)")
  expect_refusal(fit_each(1:5, diag(5), weights = diag(2)), "argument", "size of `Y`")
})

test_that("fits on threads, and one at a time, can be stopped", {
  skip_on_cran()
  printed <- in_fresh_r({
    set.seed(1)
    data <- data.frame(g = rep(1:2, c(6e4, 3e5)), x = seq_len(36e4), y = rnorm(36e4))
    invisible(knotwise::fit_each(1:9, diag(9)))
    stops <- function(work) {
      setTimeLimit(elapsed = 0.7, transient = TRUE)
      outcome <- tryCatch(class(work), error = conditionMessage)
      setTimeLimit()
      grepl(gettext("reached elapsed time limit", domain = "R"), outcome, fixed = TRUE)
    }
    writeLines(format(c(
      stops(knotwise::fit_each(y ~ x, data, "g", n_knots = 50000)),
      stops(knotwise::fit_each(y ~ free(x) + I(y > 1 | x < 0), data, data$x %% 5000))
    )))
  })
  expect_identical(printed, c("TRUE", "TRUE"))
})

test_that("without `by`, a grouped data frame gives its own groups", {
  skip_if_not_installed("dplyr")
  data <- dplyr::as_tibble(many_groups(3))
  data$side <- data$z > 0
  grouped <- dplyr::group_by(data, g, side)
  fits <- fit_each(y ~ x, grouped, n_knots = 1)
  expect_identical(without_calls(fits), without_calls(fit_each(y ~ x, data, c("g", "side"), n_knots = 1)))
  expect_named(glance(fits)[1:2], c("g", "side"))
  expect_equal(coef(update(fits[["g02.TRUE"]])), coef(fits[["g02.TRUE"]]))
  expect_named(fit_each(y ~ x, grouped, "side", n_knots = 1), c("FALSE", "TRUE"))
  expect_refusal(fit_each(y ~ x, dplyr::ungroup(grouped)), "argument", "needs `data` and `by`")
})
