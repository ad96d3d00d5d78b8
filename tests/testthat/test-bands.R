holds <- function(band, truth) band[, "lwr"] <= truth & truth <= band[, "upr"]

width <- function(band) unname(band[, "upr"] - band[, "lwr"])

test_that("under correlation, the covariance is the sandwich of plain R, with ties and weights too", {
  set.seed(1)
  data <- data.frame(x = sample(60, 150, TRUE), z = rnorm(150), w = rexp(150), y = rnorm(150))
  fit <- fit_spline(y ~ free(x, knots = c(20, 35), correlation = 0.7) + z, data, weights = w)
  design <- model.matrix(fit) * sqrt(data$w)
  share <- sqrt(data$w / ave(data$w, data$x, FUN = sum))
  lags <- as.matrix(dist(match(data$x, sort(unique(data$x)))))
  between <- 0.7^lags * (lags > 0) * outer(share, share) + diag(150)
  bread <- solve(crossprod(design))
  expected <- bread %*% t(design) %*% between %*% design %*% bread
  expect_equal(vcov(fit) / vcov(fit)[1], expected / expected[1], ignore_attr = TRUE)
  expect_equal(vcov(fit)[1] / expected[1], sigma(fit)^2, tolerance = 0.3)
})

test_that("the variance of correlated noise includes the slow waves that coefficients and placed knots have taken", {
  set.seed(1)
  x <- even(300)
  fit <- fit_spline(x, sin(12 * x) + 0.1 * c(arima.sim(list(ar = 0.8), 300)), n_knots = 8, correlation = 0.8)
  spectrum <- function(frequency) (1 - 0.8^2) / (1 - 1.6 * cos(frequency) + 0.8^2)
  cut <- pi * (12 + 8) / 300
  expect_equal(steady_noise(fit)$variance, sigma(fit)^2 * (pi - cut) / integrate(spectrum, cut, pi)$value)
})

test_that("errors follow a changing variance as the true sandwich does, unless it is said to be constant", {
  set.seed(1)
  x <- runif(3000)
  sd <- 0.02 * exp(3 * x)
  y <- 3 * hinge(x - 0.5) + rnorm(3000, sd = sd)
  fit <- fit_spline(x, y, degree = 1, n_knots = 1)
  columns <- function(x) cbind(1, x, hinge(x - knots(fit)), x > knots(fit))
  at <- c(0.05, 0.3, 0.7, 0.95)
  rows <- columns(at) %*% solve(crossprod(columns(x)), t(columns(x)))
  expect_equal(predict(fit, at, se.fit = TRUE)$se.fit / sqrt(drop(rows^2 %*% sd^2)), rep(1, 4), tolerance = 0.08)
  steady <- predict(update(fit, variance = "constant"), at, se.fit = TRUE)$se.fit
  expect_equal(steady, sigma(fit) * sqrt(rowSums(rows^2)), tolerance = 1e-3)
})

test_that("a few doses each have their own scatter", {
  set.seed(1)
  dose <- rep(1:4, 40)
  band <- predict(fit_spline(dose, dose + rnorm(160, sd = dose^2 / 20)), 1:4, interval = "prediction")
  expect_equal(width(band) / (3.92 * (1:4)^2 / 20), rep(1, 4), tolerance = 0.25)
})

test_that("overdispersion and copied rows widen the errors of an automatic fit", {
  set.seed(1)
  x <- runif(400)
  k <- rnbinom(400, mu = 10, size = 3)
  error <- function(fit) predict(fit, data.frame(x = 0.5), se.fit = TRUE, type = "link")$se.fit
  ratio <- error(fit_spline(x, k, family = poisson)) / error(glm(k ~ x, quasipoisson))
  expect_equal(unname(ratio), 1, tolerance = 0.3)
  y <- x + noise(400)
  expect_equal(error(fit_spline(rep(x, 4), rep(y, 4))) / error(fit_spline(x, y)), 1, tolerance = 0.05)
})

test_that("a band is of the size of the data, beside a jump, on a long series and on a short one", {
  reach <- function(x, y, ...) {
    fit <- quietly(fit_spline(x, y, ...))
    band <- predict(fit, c(knots(fit), seq(min(x), max(x), length.out = 2000)), interval = "confidence")
    diff(range(band)) / diff(range(y))
  }
  for (seed in 1:4) {
    set.seed(seed)
    x <- runif(300)
    y <- sin(3 * x) + 2 * (x > 0.62) + rnorm(300, 0, 0.1)
    expect_lt(reach(x, y), 1.1)
    expect_lt(reach(x, y, n_knots = 4), 1.6)
  }
  expect_lt(reach(c(time(treering)), c(treering)), 1)
  for (subject in split(Indometh, Indometh$Subject)) expect_lt(reach(subject$time, subject$conc), 1.6)
})

test_that("a band covers a corner, and both sides of a jump within its gap", {
  x <- even(200)
  covered <- vapply(1:60, function(seed) {
    set.seed(seed)
    holds(predict(fit_spline(x, abs(x - 0.45) + noise(200)), 0.45, interval = "confidence"), 0)
  }, NA)
  expect_gte(mean(covered), 0.85)
  gap <- predict(fit_spline(x, (x > 0.5) + noise(200)), c(0.498, 0.502), interval = "confidence")
  expect_true(all(holds(gap, 0), holds(gap, 1)))
})

test_that("bands keep their level under correlated noise, and simultaneous ones hold the whole curve", {
  x <- even(300)
  truth <- sin(6 * x)
  covered <- vapply(1:30, function(seed) {
    set.seed(seed)
    fit <- fit_spline(x, truth + 0.2 * c(arima.sim(list(ar = 0.6), 300)))
    whole <- predict(fit, interval = "simultaneous")
    c(mean(holds(predict(fit, interval = "confidence"), truth)), all(holds(whole, truth)))
  }, numeric(2))
  expect_gt(min(rowMeans(covered)), 0.89)
})

test_that("the simultaneous band of a line is nearly Working and Hotelling's, and leaves the generator alone", {
  set.seed(1)
  x <- c(-30, 30, rnorm(500))
  fit <- fit_spline(x, x + noise(502), degree = 1, knots = numeric(), weights = rep(c(1e-6, 1), c(2, 500)))
  before <- .Random.seed
  band <- predict(fit, c(-1, 2), interval = "simultaneous", se.fit = TRUE)
  expect_equal(width(band$fit) / 2 / band$se.fit, rep(sqrt(2 * qf(0.95, 2, 500)), 2), tolerance = 0.05)
  expect_identical(.Random.seed, before)
  expect_equal(predict(fit, 2, interval = "simultaneous")[1, ], band$fit[2, ])
})

test_that("terms, slopes and surfaces have simultaneous bands, outside the pointwise ones", {
  is_outside <- function(...) {
    bands <- lapply(c("confidence", "simultaneous"), function(interval) predict(..., interval = interval))
    bands <- lapply(bands, function(band) if (is.list(band)) cbind(lwr = c(band$lwr), upr = c(band$upr)) else band)
    all(holds(bands[[2]], bands[[1]][, "lwr"]), holds(bands[[2]], bands[[1]][, "upr"]))
  }
  model <- fit_spline(Ozone ~ free(Temp) + free(Wind) + Month, airquality, family = Gamma("log"))
  expect_true(is_outside(model))
  expect_true(is_outside(model, type = "terms"))
  expect_true(is_outside(titanium_fit(), deriv = 1))
  expect_true(is_outside(fit_surface(depth ~ long + lat, quakes[1:300, ])))
})

test_that("prediction bands follow the scatter and its skew", {
  skip_if_not_installed("MASS")
  crash <- predict(fit_spline(accel ~ times, MASS::mcycle), c(5, 30), interval = "prediction")
  expect_gt(width(crash)[2], 4 * width(crash)[1])
  urine <- predict(fit_spline(GAG ~ Age, MASS::GAGurine), c(0.5, 8), interval = "prediction")
  expect_gt(width(urine)[1], 2 * width(urine)[2])
  set.seed(1)
  x <- runif(3000)
  band <- predict(fit_spline(x, x + rexp(3000)), 0.5, interval = "prediction")
  expect_equal(unname(band[, 2:3]), 0.5 + qexp(c(0.025, 0.975)), tolerance = 0.1)
})

test_that("a band respects a shape, and keeps a width where that binds", {
  set.seed(1)
  x <- even(200)
  y <- 4 * hinge(x - 0.5)^2 + 3 * noise(200)
  rising <- fit_spline(x, y, shape = "increasing")
  for (interval in c("confidence", "simultaneous")) {
    expect_gte(min(diff(predict(rising, interval = interval))), -1e-12)
    slope <- predict(rising, deriv = 1, interval = interval)
    expect_gte(min(slope), -1e-9)
    expect_gt(min(width(slope)), 0.05)
  }
  positive <- predict(fit_spline(x, y, shape = "nonnegative"), interval = "confidence")
  expect_gte(min(positive), -1e-12)
  expect_gt(min(width(positive)), 0.01)
})

test_that("where counts are zero, the band allows a small rate and no more", {
  set.seed(1)
  x <- even(200)
  band <- predict(fit_spline(x, rpois(200, 30 * hinge(x - 0.5)), family = poisson), 0.2, interval = "confidence")
  expect_gt(band[, "upr"], band[, "fit"])
  expect_lt(band[, "upr"], 0.5)
})

test_that("the order of the rows and the units change no band", {
  set.seed(1)
  data <- data.frame(x = round(runif(300), 2))
  data$y <- sin(5 * data$x) + rnorm(300, sd = 0.05 + 0.4 * data$x)
  moved <- transform(data[sample(300), ], x = 100 * x + 7, y = 1000 * y)
  for (interval in c("confidence", "prediction", "simultaneous")) {
    expect_equal(
      predict(fit_spline(y ~ x, moved), c(17, 87), interval = interval) / 1000,
      predict(fit_spline(y ~ x, data), c(0.1, 0.8), interval = interval),
      tolerance = 1e-4
    )
  }
})

test_that("the diagnostics draw for curves, models and surfaces", {
  fits <- list(
    titanium_fit(), fit_spline(stations ~ free(mag) + free(depth), quakes, family = poisson),
    fit_surface(depth ~ long + lat, quakes[1:200, ], n_knots = 1)
  )
  for (fit in fits) expect_length(drawn(plot(fit, which = "diagnostics")), 4)
  # The last panel is the autocorrelation.
  set.seed(1)
  series <- fit_spline(1:500, c(arima.sim(list(ar = 0.7), 500)))
  limits <- drawn({
    par(mfrow = c(2, 2))
    plot(series, which = "diagnostics")
  })
  expect_equal(limits[4], 0.7, tolerance = 0.15)
})

test_that("a lone row does not borrow the quiet of far neighbours, and skewed noise widens both limits", {
  set.seed(1)
  x <- c(16.5, rep(c(19.98, 20, 20.02, 20.12, 20.42), c(4, 37, 128, 76, 8)))
  y <- c(60, (rexp(253) - 1) * ifelse(x[-1] > 20.01, 30, 4))
  fit <- fit_spline(x, y)
  expect_gt(hatvalues(fit)[1], 0.8)
  errors <- predict(fit, c(16.5, 20), se.fit = TRUE)$se.fit
  expect_gt(errors[1], 0.8 * sigma(fit))
  expect_lt(errors[2], 0.6 * sigma(fit) / sqrt(37))
  limits <- function(interval) predict(fit, 16.5, interval = interval)[, c("lwr", "upr")]
  expect_true(all(c(-1, 1) * (limits("prediction") - limits("confidence")) > 1))
})
