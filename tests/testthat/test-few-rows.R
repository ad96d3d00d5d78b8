times <- c(0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 24) / 24
doses <- c(0, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100) / 100
rise_and_fall <- function(x) 8 * x * exp(1 - 8 * x)
pulse <- function(x) sin(3 * pi * x) * (3 * x < 1)

# How far the curve leaves the responses, as a share of their range.
swing <- function(fit, x, y) {
  values <- predict(fit, approx(x, n = 10 * length(x))$y)
  max(min(y) - values, values - max(y), 0) / diff(range(y))
}

test_that("no loss swings far between a few uneven values", {
  for (loss in c("squared", "huber", "quantile")) {
    swings <- vapply(1:40, function(seed) {
      set.seed(seed)
      x <- list(times, doses)[[seed %% 2 + 1]]
      y <- list(rise_and_fall, pulse)[[seed %/% 2 %% 2 + 1]](x) + rnorm(length(x), sd = 0.02)
      if (seed > 20) y[sample(length(x), 1)] <- 1.5
      swing(quietly(fit_spline(x, y, loss = loss)), x, y)
    }, 0)
    expect_lt(max(swings), 0.3)
  }
})

test_that("a quantile of a few rows has a band of the size of the mean's", {
  x <- even(13)
  ratios <- vapply(1:30, function(seed) {
    set.seed(seed)
    y <- plogis(10 * (x - 0.4)) + noise(13)
    width <- function(...) median(predict(fit_spline(x, y, ...), interval = "confidence") %*% c(0, -1, 1))
    width(loss = "quantile", tau = c(0.25, 0.5, 0.75)[seed %% 3 + 1]) / width()
  }, 0)
  expect_gt(min(ratios), 0.1)
  expect_lt(abs(log(median(ratios))), log(2))
})

test_that("robust curves keep a peak that is a few rows wide, before a run of zeros", {
  x <- c(0:6 * 2, 5:10 * 3)
  y <- c(0, 2.1, 2.9, 4.1, 1.5, numeric(8))
  for (loss in c("huber", "quantile")) {
    fit <- fit_spline(x, y, loss = loss)
    expect_gt(predict(fit, 5), 2.5)
    expect_lt(max(abs(predict(fit, seq(15, 30, 0.1)))), 0.4)
  }
})

test_that("a few rising rows have no baseline", {
  x <- c(1.3, 1.47, 1.49, 1.56, 1.61, 1.68)
  fit <- fit_spline(x, x^4 + c(1, -2, 1, 0, 2, -1) / 100, loss = "quantile", tau = 0.1)
  expect_false(any(grepl("baseline", capture.output(print(fit)))))
})

test_that("noisy doses leave degrees of freedom for a band", {
  fit <- fit_spline(100 * doses, c(29, 21, 11, 15, 5, 4, 1, 0, 0))
  expect_gte(df.residual(fit), 1)
  expect_true(all(is.finite(predict(fit, interval = "confidence"))))
})

test_that("Huber's scale settles on few rows", {
  x <- even(30)
  for (seed in 1:40) {
    set.seed(seed)
    y <- pulse(x) + rnorm(30, sd = 0.1) * (3 * x < 1)
    expect_identical(fit_spline(x, y, loss = "huber")$convergence, "converged")
  }
})

test_that("zero counts beside corners do not run away", {
  for (seed in 1:30) {
    set.seed(seed)
    y <- rpois(9, 40 * rise_and_fall(doses))
    fit <- fit_spline(doses, y, family = poisson, knots = rep(doses[2:8], each = 3), lambda = 4e-6)
    expect_equal(fitted(fit), y, tolerance = 1e-3, ignore_attr = TRUE)
  }
})

test_that("a broken line on three doses has the slopes and errors of the lines between their means", {
  for (sign in c(1, -1)) {
    teeth <- transform(ToothGrowth, dose = sign * dose)
    fit <- fit_spline(len ~ dose, teeth, degree = 1)
    lines <- lm(len ~ pmin(dose, sign) + pmax(dose, sign), teeth)
    expect_equal(knots(fit), sign)
    expect_equal(df.residual(fit), df.residual(lines))
    slopes <- tidy(fit, "slopes")
    expect_equal(cbind(slopes$estimate, slopes$std.error), coef(summary(lines))[-1, 1:2], ignore_attr = TRUE)
  }
})

test_that("a corner on a value of x has the same errors in either direction", {
  set.seed(1)
  x <- rep(1:4, each = 30)
  y <- c(0, 0.2, 0.5, -2)[x] + rnorm(120)
  fits <- lapply(c(1, -1), function(sign) fit_spline(sign * x, y, degree = 1, n_knots = 1))
  expect_equal(vapply(fits, knots, 0), c(3, -3))
  lines <- lm(y ~ x + pmax(x - 3, 0))
  for (fit in fits) {
    expect_equal(spline_breaks(fit)$size_se, coef(summary(lines))[3, 2], tolerance = 0.01)
    expect_true(is.na(tidy(fit, "knots")$std.error))
  }
})

test_that("a step among a few replicated values is kept at its stated price, and is seldom invented", {
  set.seed(2)
  x <- rep(1:5, each = 20)
  has_step <- function(y) length(knots(fit_spline(x, y, degree = 0))) > 0
  draws <- replicate(100, (x == 1) + rnorm(100))
  gains <- apply(draws, 2, function(y) anova(lm(y ~ I(x == 1)))$F[1])
  price <- 1.5 * log(100) + 2 * log(4)
  expect_true(all(apply(draws[, gains > 1.25 * price], 2, has_step)))
  expect_lt(mean(replicate(100, has_step(rnorm(100)))), 0.05)
})

test_that("a broken line runs to far values with one corner at each, and no penalty", {
  skip_if_not_installed("MASS")
  fit <- fit_spline(brain ~ body, MASS::mammals, degree = 1)
  far <- sort(MASS::mammals$body, decreasing = TRUE)[3:2]
  expect_equal(fit$lambda, 0)
  expect_equal(knots(fit), far)
  lines <- lm(brain ~ splines::bs(body, knots = far, degree = 1), MASS::mammals)
  expect_equal(fitted(fit), fitted(lines), ignore_attr = TRUE)
})

test_that("knots use up no more degrees of freedom than x has values", {
  for (degree in 0:3) {
    fit <- fit_spline(height ~ age, Loblolly, degree = degree, n_knots = 5 - degree)
    expect_equal(df.residual(fit), df.residual(lm(height ~ factor(age), Loblolly)))
  }
})
