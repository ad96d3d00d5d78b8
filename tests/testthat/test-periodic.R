# B-splines on knots that repeat, summed over their images.
cyclic_basis <- function(x, knots, degree, period = 1) {
  basis <- splines::splineDesign(c(outer(knots, -6:6 * period, "+")), x %% period, degree + 1, outer.ok = TRUE)
  unname(t(rowsum(t(basis), (seq_len(ncol(basis)) - 1) %% length(knots))))
}

cycle_data <- function(signal, n = 400, sd = 0.15, seed = 1) {
  set.seed(seed)
  x <- runif(n, 0, 3)
  data.frame(x, y = signal(x %% 1) + rnorm(n, sd = sd))
}
wave <- function(x) sin(2 * pi * x)
saw <- function(x) 2 * x
tip <- function(x) 2 * exp(-(pmin(x, 1 - x) / 0.03)^2)

test_that("on given knots a cycle is lm on a cyclic basis, with its standard errors", {
  data <- cycle_data(wave)
  for (knots in list(c(0, 0.2, 0.5, 0.6, 0.9), c(0.1, 0.4, 0.7), c(0.3, 0.8), c(0.1, 0.1, 0.5, 0.8))) {
    for (degree in (length(unique(knots)) < length(knots)):4) {
      fit <- fit_spline(y ~ x, data, knots = knots, degree = degree, period = 1, boundary = 0:1)
      peer <- lm(data$y ~ cyclic_basis(data$x, knots, degree) - 1)
      expect_equal(unname(coef(fit)), unname(coef(peer)))
      expect_equal(predict(fit, se.fit = TRUE)$se.fit, unname(predict(peer, se.fit = TRUE)$se.fit))
      expect_equal(fitted(update(fit, boundary = NULL)), unname(fitted(peer)))
    }
  }
})

test_that("a cycle beside other terms, under a family, is glm on that basis", {
  data <- transform(cycle_data(wave), g = gl(2, 200))
  data$count <- rpois(400, exp(1 + wave(data$x) + data$x / 4))
  fit <- fit_spline(count ~ free(x, knots = 1.5) + free(x, period = 1, knots = 0:4 / 5) + g, data, family = poisson)
  peer <- glm(count ~ splines::bs(x, knots = 1.5) + cyclic_basis(x, 0:4 / 5, 3)[, -1] + g, poisson, data)
  expect_equal(fitted(fit), unname(fitted(peer)), tolerance = 1e-7)
  expect_equal(predict(fit, se.fit = TRUE, type = "link")$se.fit, unname(predict(peer, se.fit = TRUE)$se.fit),
    tolerance = 1e-5
  )
  expect_named(fit$smooths, c("x", "x_cycle"))
  expect_equal(model.frame(fit)$x, data$x)
})

test_that("the penalty of a cycle is its integral over one period", {
  fit <- fit_spline(y ~ x, cycle_data(wave), knots = c(0.1, 0.3, 0.35, 0.7, 0.9), lambda = 1e-3, period = 1)
  grid <- (1:20000 - 0.5) / 20000
  expect_equal(fit$roughness, 1e-3 * mean(predict(fit, grid, deriv = 2)^2), tolerance = 1e-6)
})

test_that("every way of choosing knots gives a curve that meets at its seam, and is the plain fit on them", {
  data <- cycle_data(function(x) tip(x) + wave(x) / 2)
  ways <- list(
    list(), list(n_knots = 7), list(tol = 0.16), list(lambda = 0), list(n_knots = 6, lambda = "gcv"),
    list(degree = 1), list(degree = 0), list(degree = 0, n_knots = 4), list(shape = shape_bound(0, lower = -0.2)),
    list(loss = "huber"), list(loss = "quantile", tau = 0.7)
  )
  for (way in ways) {
    fit <- do.call(fit_spline, c(list(y ~ x, data, period = 1), way))
    for (deriv in seq_len(fit$degree) - 1) {
      sides <- predict(fit, fit$boundary + c(1e-10, -1e-10), deriv = deriv)
      expect_equal(sides[1], sides[2], tolerance = 1e-4)
    }
    expect_equal(predict(fit, data$x - 7), fitted(fit))
    kept <- way[intersect(names(way), c("shape", "loss", "tau"))]
    own <- list(y ~ x, data, period = 1, knots = knots(fit), degree = fit$degree, lambda = fit$lambda)
    expect_equal(fitted(do.call(fit_spline, c(own, kept))), fitted(fit), tolerance = 1e-6)
    if (!is.null(way$n_knots)) expect_length(knots(fit), way$n_knots)
    if (!is.null(way$tol)) expect_lte(sqrt(mean(residuals(fit)^2)), way$tol)
    band <- predict(fit, c(0.3, 1.3), interval = "confidence")
    expect_equal(band[1, ], band[2, ])
    expect_lt(band[1, "lwr"], band[1, "upr"])
    expect_s3_class(summary(fit), "knotwise_summary")
  }
})

test_that("a jump and a peak on the seam are found, once", {
  jump <- spline_breaks(fit_spline(y ~ x, cycle_data(saw), period = 1, boundary = 0:1))
  expect_identical(jump$type, "jump")
  expect_lt(abs(jump$x - round(jump$x)), 0.02)
  expect_true(jump$lower <= round(jump$x) && round(jump$x) <= jump$upper)
  expect_equal(jump$size, -2, tolerance = 0.1)
  fit <- fit_spline(y ~ x, cycle_data(tip), period = 1, boundary = 0:1)
  peak <- spline_peaks(fit)
  expect_equal(c(nrow(peak), peak$height, peak$width), c(1, 2, 0.06 * sqrt(log(2))), tolerance = 0.1)
  expect_length(spline_roots(fit, 1), 2)
  expect_equal(nrow(spline_roots(fit, 1, conf.level = 0.9)), 2)
  expect_equal(sum(spline_extrema(fit)$type == "maximum"), sum(spline_extrema(fit)$type == "minimum"))
})

test_that("a knot can move across the seam", {
  data <- cycle_data(function(x) approx(c(-0.5, 0.04, 0.5, 1.04), c(0, 1, 0, 1), x)$y, sd = 1e-3)
  fit <- optimize_knots(fit_spline(y ~ x, data, degree = 1, knots = c(0.45, 0.95), period = 1, boundary = 0:1))
  expect_equal(knots(fit), c(0.04, 0.5), tolerance = 1e-3)
})

test_that("calculus goes round", {
  fit <- fit_spline(y ~ x, cycle_data(function(x) 1 + wave(x)), period = 1)
  expect_equal(spline_integral(fit, -1.3, 2.4), integrate(as.function(fit), -1.3, 2.4, rel.tol = 1e-9)$value)
  expect_identical(predict(fit, c(NA, Inf)) > 0, c(NA, NA))
})

test_that("a shape holds over a stretch that crosses the seam", {
  across <- shape_bound(1, upper = 3, from = 0.9, to = 1.1)
  fit <- fit_spline(y ~ x, cycle_data(wave), period = 1, boundary = 0:1, shape = across)
  expect_equal(max(predict(fit, seq(0.9, 1.1, 0.001), deriv = 1)), 3, tolerance = 1e-6)
})

test_that("dates, times and the months of a series have cycles", {
  data <- cycle_data(wave)
  plain <- fit_spline(y ~ x, data, period = 1, n_knots = 4)
  days <- fit_spline(as.Date("2020-01-01") + 7 * data$x, data$y, period = as.difftime(1, units = "weeks"), n_knots = 4)
  expect_s3_class(knots(days), "Date")
  expect_equal(fitted(days), fitted(plain), tolerance = 1e-3)
  clock <- fit_spline(.POSIXct(1.7e9 + 86400 * data$x, "UTC"), data$y, period = 86400, n_knots = 4)
  expect_equal(fitted(clock), fitted(plain), tolerance = 1e-3)
  expect_length(unique(fit_spline(nottem, period = 1)$x), 12)
})

test_that("a trend and a season predict two years of co2", {
  air <- data.frame(year = c(time(co2)), co2 = c(co2))
  fit <- fit_spline(co2 ~ free(year) + free(year, period = 1), air[1:444, ])
  expect_lt(max(abs(predict(fit, air[445:468, ]) - air$co2[445:468])), 2)
})

test_that("what a cycle cannot have is refused by name", {
  data <- cycle_data(wave)
  refused <- function(words, ...) expect_error(fit_spline(y ~ x, data, ...), words, class = "knotwise_error")
  for (period in list(0, -1, "day", c(1, 2), NA)) refused("`period`", period = period)
  for (shape in c("increasing", "convex", "unimodal", "natural")) refused(shape, period = 1, shape = shape)
  refused("`boundary`", period = 1, boundary = c(0, 3))
  refused("discrete", period = 1, penalty = "discrete")
  expect_error(fit_spline(1:20, rnorm(20), period = 1), "same place", class = "knotwise_error")
  expect_error(fit_spline(y ~ free(x) + free(x, degree = 1), data), "twice", class = "knotwise_error")
})

test_that("a cycle is tested beside a trend, drawn over several turns, and its units are questioned", {
  air <- data.frame(year = c(time(co2)), co2 = c(co2))[1:120, ]
  both <- fit_spline(co2 ~ free(year) + free(year, period = 1), air)
  expect_lt(anova(fit_spline(co2 ~ year, air, correlation = 0, n_knots = 1), both)[2, "Pr(>F)"], 1e-6)
  season <- fit_spline(c(cycle(nottem)), c(nottem), period = 12)
  expect_gt(drawn(plot(season, xlim = c(1, 37)))[2], 36)
  saw <- fit_spline(1:100, (1:100 + 30) %% 100 + sin(1:100 * 2), period = 100)
  expect_identical(nrow(spline_breaks(saw)), 1L)
  expect_no_warning(drawn(plot(saw, xlim = c(-200, 100))))
  expect_message(fit_spline(co2 ~ year, air, period = 365.25), class = "knotwise_message_period")
})

test_that("a few phases with replicates get their own means, at any degree", {
  for (phases in c(3, 4, 7, 12)) {
    set.seed(phases)
    x <- rep(seq_len(phases), 20)
    y <- rnorm(phases)[x] + rnorm(length(x), sd = 0.01)
    for (degree in 0:3) {
      expect_lt(max(abs(fitted(fit_spline(x, y, period = phases, degree = degree)) - ave(y, x))), 0.01)
      if (degree < 2) expect_lt(max(abs(fitted(fit_spline(x, y, degree = degree)) - ave(y, x))), 0.01)
    }
  }
})

test_that("steps keep apart the means of replicated phases that clearly differ", {
  quarters <- aggregate(ldeaths, 4)
  x <- c(cycle(quarters))
  fit <- fit_spline(x, c(quarters), period = 4, degree = 0)
  expect_equal(fitted(fit), ave(c(quarters), x), ignore_attr = TRUE)
  means <- lm(c(quarters) ~ factor(x))
  expect_equal(df.residual(fit), df.residual(means))
  expect_equal(
    predict(fit, 1:4, interval = "confidence"), predict(means, data.frame(x = 1:4), interval = "confidence"),
    ignore_attr = TRUE
  )
  expect_equal(anova(fit)[c("Df", "F")], anova(lm(c(quarters) ~ 1), means)[c("Df", "F")], ignore_attr = TRUE)
  breaks <- spline_breaks(fit)
  expect_true(all(breaks$lower < breaks$x & breaks$x < breaks$upper))
  doses <- fit_spline(len ~ dose, ToothGrowth, degree = 0)
  expect_equal(fitted(doses), ave(ToothGrowth$len, ToothGrowth$dose), ignore_attr = TRUE)
})

test_that("a broken cycle through the means of its phases has the errors of given knots", {
  x <- c(cycle(UKgas))
  y <- resid(lm(log(UKgas) ~ time(UKgas)))
  given <- fit_spline(x, y, degree = 1, period = 4, knots = 1:4)
  band <- function(fit) predict(fit, seq(1, 4.9, by = 0.1), interval = "confidence")
  counted <- fit_spline(x, y, degree = 1, period = 4, n_knots = 4)
  expect_equal(knots(counted), 1:4)
  expect_true(all(is.na(spline_breaks(counted)$lower)))
  expect_equal(band(counted), band(given), tolerance = 0.1)
  expect_equal(band(fit_spline(x, y, degree = 1, period = 4)), band(given), tolerance = 0.1)
  jumps <- spline_breaks(fit_spline(x, y, degree = 0, period = 4))
  expect_equal(c(jumps$lower, jumps$upper), c(jumps$x - 0.5, jumps$x + 0.5))
})

test_that("a count of steps on a few phases is the best of all choices", {
  for (seed in 1:12) {
    set.seed(seed)
    phases <- 3 + seed %% 5
    x <- rep(seq_len(phases), 3)
    y <- rnorm(phases)[x] + rnorm(length(x), sd = 0.3)
    for (count in 2:phases) {
      squares <- combn(phases, count, function(starts) sum((y - ave(y, findInterval(x, starts) %% count))^2))
      expect_equal(deviance(fit_spline(x, y, period = phases, degree = 0, n_knots = count)), min(squares))
    }
  }
})

test_that("so are two steps on many phases, with or without a given knot", {
  squares <- function(starts) sum((y - ave(y, findInterval(x, sort(starts)) %% length(starts)))^2)
  for (phases in c(12, 24, 60)) {
    set.seed(phases)
    x <- rep(seq_len(phases), 2)
    y <- rnorm(length(x))
    expect_equal(deviance(fit_spline(x, y, period = phases, degree = 0, n_knots = 2)), min(combn(phases, 2, squares)))
    given <- fit_spline(x, y, period = phases, degree = 0, knots = 4.5, n_knots = 2)
    expect_equal(deviance(given), min(combn(setdiff(seq_len(phases), 5), 2, function(two) squares(c(two, 5)))))
  }
})

test_that("the band of a step does not hold its neighbours where rows were observed", {
  ages <- sort(unique(Loblolly$age))
  fit <- fit_spline(height ~ age, Loblolly, degree = 0)
  band <- predict(fit, ages, interval = "confidence")
  expect_lt(max(abs(band - c(tapply(Loblolly$height, Loblolly$age, mean)))), 2)
  between <- predict(fit, 12, interval = "confidence")
  expect_true(between[, "lwr"] < band[3, "fit"] && between[, "upr"] > band[4, "fit"])
})
