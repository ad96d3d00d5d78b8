test_that("on given knots, every figure agrees with lm()", {
  data <- cbind(peak_data(), w = rexp(200))
  knots <- c(0.3, 0.4, 0.5)
  ends <- range(data$x)
  fit <- fit_spline(y ~ x, data, knots = knots, weights = w)
  peer <- lm(y ~ 0 + reference_basis(x, knots, 3, ends), data, weights = w)
  new <- data.frame(x = c(0.1, 0.45))
  for (interval in c("none", "confidence", "prediction")) {
    expected <- suppressWarnings(predict(peer, new, se.fit = TRUE, interval = interval, level = 0.9))
    expect_equal(
      predict(fit, new, se.fit = TRUE, interval = interval, level = 0.9, weights = 1), expected, ignore_attr = TRUE
    )
  }
  expect_equal(
    predict(fit, interval = "prediction"), suppressWarnings(predict(peer, interval = "prediction")),
    ignore_attr = TRUE
  )
  expect_warning(predict(fit, new, interval = "prediction"), "weight 1", class = "knotwise_warning_argument")
  expect_message(confint(fit, "knots"), "No knot of this fit was estimated")
  for (method in list(vcov, confint, sigma, logLik, AIC, BIC, nobs, df.residual, weights, residuals)) {
    expect_equal(method(fit), method(peer), ignore_attr = TRUE)
  }
  expect_equal(as.matrix(tidy(fit)[-1]), coef(summary(peer)), ignore_attr = TRUE)
  expect_identical(confint(fit, "x.2"), confint(fit, 2))
  expect_refusal(confint(fit, "knot"), "argument", "`parm` must be \"knots\", \"coef\"")
  smaller <- lm(y ~ poly(x, 3), data, weights = w)
  expect_equal(anova(update(fit, knots = numeric()), fit)[2, 5:6], anova(smaller, peer)[2, 5:6], ignore_attr = TRUE)
  expect_equal(anova(fit)[2, "Resid. Dev"], deviance(lm(y ~ x, data, weights = w)))
  expect_refusal(anova(fit, titanium_fit()), "data", "Make those the same")
})

test_that("with placed knots, the covariance is that of nonlinear least squares", {
  set.seed(1)
  x <- even(300)
  fit <- fit_spline(x, 30 * hinge(x - 0.3)^2 - 90 * hinge(x - 0.7)^2 + noise(300), degree = 2, n_knots = 2)
  jacobian <- function(at, deriv) {
    curve <- function(theta) predict(as_spline(theta[6:7], theta[1:5], 2, 0:1), at, deriv = deriv)
    theta <- c(coef(fit), knots(fit))
    vapply(1:7, function(j) (curve(theta + 1e-6 * (1:7 == j)) - curve(theta - 1e-6 * (1:7 == j))) / 2e-6, at)
  }
  covariance <- sigma(fit)^2 * solve(crossprod(jacobian(x, 0)))
  expect_equal(vcov(fit, knots = TRUE), covariance, tolerance = 0.01, ignore_attr = TRUE)
  at <- c(-0.1, 0.2, 0.5, 0.75, 1.2)
  for (deriv in 0:1) {
    expected <- sqrt(rowSums(jacobian(at, deriv) %*% covariance * jacobian(at, deriv)))
    expect_equal(predict(fit, at, deriv = deriv, se.fit = TRUE)$se.fit, expected, tolerance = 0.01)
  }
  expect_identical(c(df.residual(fit), attr(logLik(fit), "df")), c(293, 8))
  expect_identical(is.na(predict(fit, c(NA, 0.5), interval = "confidence")[, "lwr"]), c(TRUE, FALSE))
  expect_identical(dim(predict(fit, numeric(), interval = "confidence")), c(0L, 3L))
})

test_that("bands cover the curve about as often as they say", {
  coverage <- vapply(1:60, function(seed) {
    data <- peak_data(seed, 300)
    band <- predict(fit_spline(y ~ x, data), interval = "confidence")
    mean(band[, "lwr"] < data$f & data$f < band[, "upr"])
  }, 0)
  expect_gt(mean(coverage), 0.90)
  expect_lt(mean(coverage), 0.99)
})

test_that("the interval of a broken line's knot is its profile interval, and covers it", {
  line <- function(seed) {
    set.seed(seed)
    x <- runif(100)
    fit_spline(x, 2 * hinge(x - 0.4) + 2 * noise(100), degree = 1, n_knots = 1)
  }
  fit <- line(1)
  for (limit in confint(fit, "knots")) {
    rise <- deviance(fit_spline(fit$x, fit$y, degree = 1, knots = limit)) - deviance(fit)
    expect_equal(rise / sigma(fit)^2, qf(0.95, 1, 96), tolerance = 0.03)
  }
  limits <- vapply(1:100, function(seed) confint(line(seed), "knots"), numeric(2))
  expect_gte(mean(limits[1, ] < 0.4 & 0.4 < limits[2, ]), 0.9)
})

test_that("the knots of a jump could be anywhere between its two points", {
  set.seed(1)
  x <- 1:100
  limits <- confint(fit_spline(x, (x > 50) + noise(100) / 5, degree = 1), "knots")
  expect_true(all(limits[, 1] <= 50 & limits[, 2] >= 51 & limits[, 1] > 48 & limits[, 2] < 53))
})

test_that("what has no standard error is refused", {
  fit <- titanium_fit(n_knots = 5)
  expect_refusal(predict(fit, 900, deriv = 1, interval = "prediction"), "argument", "new observations")
  expect_refusal(predict(fit, 900, level = 95), "argument", "`level` must be .* strictly between 0 and 1, not 95")
  x <- even(3e4)
  expect_refusal(vcov(fit_spline(x, x^2, knots = 1:10001 / 10002, degree = 1)), "limit", "10,003 parameters")
})

test_that("standard errors of a tiny response do not depend on the origin of x", {
  set.seed(1)
  data <- data.frame(x = 1:80, z = runif(80))
  data$y <- 1e-9 * (sin(data$x / 12) + data$z + rnorm(80, sd = 0.1))
  errors <- function(origin) {
    1e9 * tidy(fit_spline(y ~ free(x, n_knots = 1) + z, transform(data, x = x + origin)))$std.error
  }
  expect_equal(errors(1.7e9), errors(0), tolerance = 1e-3)
})
