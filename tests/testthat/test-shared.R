shared_data <- function(count = 3, n = 200, seed = 1) {
  set.seed(seed)
  x <- runif(n)
  truth <- outer(exp(-((x - 0.4) / 0.03)^2), runif(count, 1, 2)) + outer(x, runif(count))
  list(x = x, truth = truth, y = truth + noise(n * count), w = rexp(n))
}

shared_knots <- function(fit) knots(fit$curves[[1]])

test_that("on given knots each response is that of lm() on bs()", {
  data <- with(shared_data(), data.frame(x, w, a = y[, 1], b = exp(y[, 2]), shift = x^2))
  data$a[5] <- NA
  fit <- fit_spline(cbind(a, log(b)) ~ x + offset(shift), data, knots = c(0.3, 0.5), degree = 2, weights = w)
  peer <- lm(cbind(a, log(b)) ~ splines::bs(x, knots = c(0.3, 0.5), degree = 2), data, weights = w, offset = shift)
  expect_s3_class(fit, "knotwise_curves")
  expect_named(fit$curves, c("a", "log(b)"))
  expect_equal(sapply(fit$curves, fitted), fitted(peer), ignore_attr = TRUE)
  alone <- fit_spline(log(b) ~ x + offset(shift), data[-5, ], knots = c(0.3, 0.5), degree = 2, weights = w)
  expect_equal(predict(fit$curves[[2]], data, se.fit = TRUE), predict(alone, data, se.fit = TRUE))
  expect_equal(model.frame(fit$curves[[2]]), model.frame(alone), ignore_attr = c("terms", "na.action"))
  expect_equal(augment(fit$curves[[2]], newdata = data), augment(alone, newdata = data))
})

test_that("every request gives the plain fits on one set of knots", {
  data <- shared_data()
  requests <- list(
    list(), list(n_knots = 6), list(tol = 0.06), list(tol = 0.2, norm = "max"), list(degree = 1),
    list(n_knots = 6, lambda = "gcv"), list(lambda = 1e-7), list(knots = 0.7, n_knots = "auto"),
    list(shape = "nonnegative"), list(shape = "increasing", n_knots = 4), list(weights = data$w), list(period = 1),
    list(period = 1, n_knots = 9), list(period = 1, tol = 0.08), list(correlation = 0.3)
  )
  for (request in requests) {
    curves <- do.call(fit_spline, c(list(data$x, data$y), request))$curves
    kept <- request[intersect(names(request), c("degree", "shape", "weights", "period"))]
    for (one in seq_along(curves)) {
      own <- list(data$x, data$y[, one], knots = knots(curves[[1]]), lambda = curves[[one]]$lambda)
      expect_equal(fitted(curves[[one]]), fitted(do.call(fit_spline, c(own, kept))))
      expect_match(curves[[one]]$method, "shared")
    }
    errors <- sapply(curves, residuals)
    if (is.numeric(request$n_knots)) expect_length(knots(curves[[1]]), request$n_knots)
    if (!is.null(request$tol)) {
      expect_lte(if (is.null(request$norm)) sqrt(max(colMeans(errors^2))) else max(abs(errors)), request$tol)
    }
  }
})

test_that("knots that all responses have are found exactly, for few of them and for many", {
  x <- even(301)
  set.seed(1)
  for (places in list(c(0.312, 0.655), (1:12 + runif(12, -0.2, 0.2)) / 13)) {
    size <- length(places) + 2
    y <- reference_basis(x, places, 1) %*% (matrix(runif(2 * size, 1, 2), size) * (-1)^seq_len(size))
    expect_equal(shared_knots(fit_spline(x, y, degree = 1, n_knots = length(places))), places, tolerance = 1e-6)
    expect_equal(shared_knots(fit_spline(x, y, degree = 1)), places, tolerance = 1e-4)
  }
})

test_that("a shared knot is at the least of the product of the sums of squares", {
  set.seed(2)
  x <- even(150)
  y <- cbind(hinge(x - 0.45) + noise(150) / 5, 100 * (hinge(x - 0.55) + noise(150)))
  product <- function(knot) sum(log(colSums(residuals(lm(y ~ x + hinge(x - knot)))^2)))
  best <- optimize(product, c(0.3, 0.7))$minimum
  expect_equal(shared_knots(fit_spline(x, y, degree = 1, n_knots = 1)), best, tolerance = 0.01)
})

test_that("the units, signs and order of the responses do not matter", {
  data <- shared_data()
  changed <- sweep(data$y, 2, c(1e-30, -7, 1e30), "*")[, 3:1]
  for (count in list(NULL, 6)) {
    expect_equal(
      shared_knots(fit_spline(data$x, changed, n_knots = count)),
      shared_knots(fit_spline(data$x, data$y, n_knots = count)),
      tolerance = 1e-4
    )
  }
})

test_that("sharing lowers the error, and keeps the peak of a single response", {
  data <- shared_data(20, 300)
  error <- function(fits) mean((sapply(fits, fitted) - data$truth)^2)
  alone <- lapply(1:20, function(one) fit_spline(data$x, data$y[, one]))
  expect_lt(error(fit_spline(data$x, data$y)$curves), 0.8 * error(alone))
  data$y[, 7] <- data$y[, 7] + 0.25 * exp(-((data$x - 0.8) / 0.02)^2)
  peaks <- spline_peaks(fit_spline(data$x, data$y)$curves[[7]])
  expect_lt(min(abs(peaks$x - 0.8)), 0.02)
})

test_that("outliers and correlated noise buy no knots", {
  set.seed(3)
  x <- even(400)
  truth <- outer(sin(4 * x), 1:3)
  wild <- fit_spline(x, truth + 0.1 * rt(1200, 2))
  expect_lt(max(sapply(wild$curves, `[[`, "df")), 10)
  drifting <- fit_spline(x, truth + replicate(3, 0.1 * c(arima.sim(list(ar = 0.6), 400))))
  expect_lt(max(sapply(drifting$curves, `[[`, "df")), 10)
  expect_equal(mean(sapply(drifting$curves, `[[`, "correlation")), 0.6, tolerance = 0.2)
})

test_that("each response is a whole fit with a name of its own", {
  data <- shared_data(4)
  data$y[, 4] <- 2
  expect_named(fit_spline(data$x, data$y, n_knots = 1)$curves, paste0("y", 1:4))
  colnames(data$y) <- c("x", "a b", "a b", "")
  curves <- fit_spline(data$x, data$y)$curves
  expect_named(curves, c("x.1", "a b", "a b.1", "y4"))
  expect_equal(fitted(curves$y4), rep(2, 200), ignore_attr = TRUE)
  fit <- curves[["a b"]]
  expect_named(model.frame(fit), c("a b", "x"))
  expect_named(augment(fit), c("a b", "x", ".fitted", ".resid"))
  expect_true(all(predict(fit, c(0.2, 0.4), se.fit = TRUE)$se.fit > 0))
  expect_output(print(summary(fit)), "knots are shared")
  expect_length(drawn(plot(fit)), 4)
})

test_that("what is not built for several responses is refused by name", {
  data <- with(shared_data(), data.frame(x, z = w, a = y[, 1], b = y[, 2]))
  expect_refusal(fit_spline(cbind(a, b) ~ free(x) + z, data), "formula", "further term")
  expect_refusal(fit_spline(cbind(a, b) ~ x, data, loss = "huber"), "argument", "huber")
  expect_refusal(fit_spline(cbind(a, b) ~ x, data, degree = 1:3), "argument", "`degree`")
  expect_refusal(fit_spline(cbind(a, b) ~ x, data, degree = 0), "argument", "steps")
  expect_refusal(fit_spline(cbind(a, "b") ~ x, data), "data", "numeric matrix")
  expect_refusal(fit_spline(cbind(a, b / 0) ~ x, data), "data", "finite")
  expect_refusal(fit_spline(cbind(a, b) ~ round(x, 1), data, tol = 1e-3), "tolerance", "out of reach")
  expect_refusal(fit_spline(cbind(a, b) ~ x, data, n_knots = 9, control = list(min_gap = 0.2)), "knots", "cannot")
  expect_warning(fit_spline(cbind(a, b) ~ x, data, control = list(max_knots = 2)), class = "knotwise_warning_limit")
})

test_that("a response keeps its name where the term reads it too", {
  fit <- fit_spline(cbind(mdeaths, fdeaths) ~ time(mdeaths), n_knots = 2)
  expect_named(fit$curves, c("mdeaths", "fdeaths"))
  expect_equal(augment(fit)$.observed, c(mdeaths, fdeaths))
  expect_identical(colnames(predict(fit, 1975)), c("mdeaths", "fdeaths"))
})
