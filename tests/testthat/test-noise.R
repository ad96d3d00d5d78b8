source(system.file("bench", "trust-cases.R", package = "knotwise"), local = TRUE)

noisy <- function(signal, noise, seed = 1, n = 600) {
  simulated_case(noise_signals[[signal]], noises[[noise]], n, seed, startsWith(noise, "AR"))$draws[[1]]$data
}

printed <- function(fit) paste(capture.output(print(fit)), collapse = "\n")

# Minus twice the restricted likelihood of a penalised spline, with the variance profiled out, by dense algebra.
restricted_deviance <- function(data, knots, lambda) {
  basis <- reference_basis(data$x, knots, 3)
  normal <- crossprod(basis) + lambda * reference_penalty(knots, 3, range(data$x), 2)
  projected <- crossprod(basis, data$y)
  squares <- sum(data$y^2) - sum(projected * solve(normal, projected))
  (nrow(data) - 2) * log(squares) + determinant(normal)$modulus[[1]] - (ncol(basis) - 2) * log(lambda)
}

test_that("the lambda of a penalised spline is that of REML", {
  for (seed in 1:4) {
    data <- noisy("sine", "normal", seed, 200)
    data$y <- data$y + sin(13 * data$x) / 3
    fit <- fit_spline(y ~ x, data, variance = "constant", correlation = 0)
    expect_identical(fit$status, "smooth")
    at <- function(decades) restricted_deviance(data, knots(fit), fit$lambda * 10^decades)
    expect_lt(at(0) - optimize(at, c(-3, 3))$objective, 0.3)
  }
})

test_that("the correlation about a line is that of arima()", {
  for (noise in c("AR0.5", "AR0.9")) {
    data <- noisy("line", noise, n = 2000)
    peer <- arima(data$y, c(1, 0, 0), xreg = data$x)
    fit <- fit_spline(y ~ x, data)
    expect_equal(fit$correlation, coef(peer)[["ar1"]], tolerance = 0.02)
    expect_match(printed(fit), "neighbours in x have correlation 0\\.[4-9]")
    slope <- predict(fit, 0.5, deriv = 1, se.fit = TRUE)$se.fit
    expect_gt(slope, 0.8 * sqrt(vcov(peer)[3, 3]))
  }
})

test_that("no noise makes the fit much worse than gam's, and features keep their gain", {
  skip_if_not_installed("mgcv")
  ratios <- function(signal) vapply(noise_cases(noise_signals[signal], noises[1:6], 600, 1:5), error_ratio, 0)
  expect_lt(max(ratios("sine")), 1.15)
  expect_lt(max(ratios("peak")), 0.6)
})

test_that("plain noise is seldom reported as anything else", {
  reported <- vapply(1:60, function(seed) {
    grepl("Noise|cannot tell|values of", printed(fit_spline(y ~ x, noisy("jump", "normal", seed, 300))))
  }, TRUE)
  expect_lt(mean(reported), 0.1)
})

test_that("print() says what was found", {
  expect_match(printed(fit_spline(y ~ x, noisy("sine", "lognormal"))), "far from the fit, nearly all above it")
  expect_match(printed(fit_spline(-y ~ x, noisy("sine", "lognormal"))), "nearly all below it")
  expect_match(printed(fit_spline(y ~ x, noisy("sine", "contaminated"))), "far from the fit;")
  growing <- fit_spline(y ~ x, noisy("sine", "growing"))
  expect_match(printed(growing), "size changes along x")
  expect_equal(log(growing$noise$spread_ratio), 3, tolerance = 0.2)
  expect_no_match(printed(fit_spline(y ~ x, noisy("sine", "growing"), variance = "constant")), "size changes")
  set.seed(1)
  expect_match(printed(fit_spline(1:300, cumsum(rnorm(300)))), "cannot tell slow changes .* set `correlation`")
})

test_that("a given correlation is kept and used, for any term that comes first", {
  data <- transform(noisy("sine", "AR0.9"), z = runif(600))
  free_of_it <- fit_spline(y ~ x, data, correlation = 0)
  expect_identical(free_of_it$correlation, 0)
  expect_no_match(printed(free_of_it), "correlat")
  given <- fit_spline(y ~ x, data, correlation = 0.9)
  expect_identical(given$correlation, 0.9)
  expect_lt(given$parameters, free_of_it$parameters / 4)
  expect_identical(optimize_knots(given)$correlation, 0.9)
  expect_identical(fit_spline(y ~ free(x, correlation = 0.6) + free(z), data)$correlation, 0.6)
  both <- fit_spline(y ~ free(x) + free(z), data)
  expect_equal(both$correlation, 0.9, tolerance = 0.06)
  expect_identical(both$smooths$z$correlation, 0)

  error <- function(...) predict(fit_spline(y ~ x, data, knots = 0.5, ...), 0.3, se.fit = TRUE)$se.fit
  expect_equal(error(correlation = 0.6), 2 * error(), tolerance = 0.05)
  expect_gt(fit_spline(y ~ x, data, knots = 1:30 / 31, lambda = "gcv", correlation = 0.9)$lambda,
            100 * fit_spline(y ~ x, data, knots = 1:30 / 31, lambda = "gcv")$lambda)
})

test_that("bad options of the noise are named", {
  for (value in list(1, -1.5, NA, "high", c(0.1, 0.2))) {
    expect_refusal(titanium_fit(correlation = value), "argument", "`correlation` must be one finite number")
  }
  expect_refusal(titanium_fit(variance = "changing"), "argument", "`variance` must be one of")
  expect_refusal(
    fit_spline(Ozone ~ free(Temp) + free(Wind, correlation = 0.5), airquality), "argument", "Put that term first"
  )
  expect_refusal(print(replace(titanium_fit(), "correlation", 2)), "object", "correlation")
})

test_that("under any noise the curve is the plain fit, whatever the order and the units", {
  for (seed in 1:14) {
    data <- noisy(names(noise_signals)[seed %% 4 + 1], names(noises)[seed %% 7 + 1], seed, 250)
    fit <- fit_spline(y ~ x, data)
    expect_equal(coef(fit_spline(y ~ x, data, knots = knots(fit), lambda = fit$lambda)), coef(fit))
    expect_equal(mean(residuals(fit)), 0)
    order <- sample(250)
    moved <- fit_spline(1000 + 64 * data$x[order], 5 - data$y[order] / 128)
    expect_equal((5 - fitted(moved)) * 128, fitted(fit)[order], tolerance = 1e-3)
  }
})

test_that("summary() speaks of a clear correlation that was neither given nor estimated", {
  set.seed(1)
  data <- data.frame(x = 1:200, y = c(arima.sim(list(ar = 0.6), 200)), white = rnorm(200))[sample(200), ]
  says <- function(fit) any(grepl("standard errors assume none", capture.output(print(summary(fit)))))
  expect_true(says(fit_spline(y ~ x, data, degree = 1, n_knots = 1)))
  expect_true(says(fit_spline(y ~ x, data, knots = 100, correlation = NULL)))
  expect_true(says(fit_spline(y ~ x, data, tol = sd(data$y))))
  expect_false(says(fit_spline(y ~ x, data)))
  expect_false(says(fit_spline(white ~ x, data, knots = 100)))
  expect_false(says(fit_spline(y ~ x, data, knots = 100, correlation = 0)))
  expect_false(says(fit_spline(y ~ free(x, knots = 100, correlation = 0), data[, 1:2])))
  expect_false(says(fit_spline(x ~ I(x / 3), data, knots = 30)))
  tied <- transform(data, x = x %% 10)[order(data$white), ]
  expect_false(says(fit_spline(white ~ x, tied, knots = 5)))
})

test_that("a loud stretch is not taken for outliers, and so gets no break", {
  breaks <- vapply(1:20, function(seed) {
    set.seed(seed)
    x <- sort(rbeta(400, 1.5, 3))
    nrow(spline_breaks(fit_spline(x, 10 * x^2 * rgamma(400, 3, 3), loss = "huber")))
  }, 0L)
  expect_lte(sum(breaks > 0), 2)
})
