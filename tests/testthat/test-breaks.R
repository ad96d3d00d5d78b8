broken_data <- function(seed, n = 400, sd = 0.05) {
  set.seed(seed)
  x <- sort(runif(n))
  data.frame(x, y = sin(3 * x) + (x > 0.3) + 8 * pmax(x - 0.7, 0) + rnorm(n, sd = sd))
}

holds <- function(table, x) all(table$lower <= x & x <= table$upper)

rss_on <- function(data, knots, degree) {
  ends <- rep(range(data$x), each = degree + 1)
  sum(lm.fit(splines::splineDesign(sort(c(ends, knots)), data$x, degree + 1), data$y)$residuals^2)
}

test_that("a clear jump and corner become repeated knots, with their places and sizes", {
  for (degree in 2:3) {
    fit <- fit_spline(y ~ x, broken_data(degree), degree = degree)
    breaks <- spline_breaks(fit)
    expect_named(breaks, c("x", "lower", "upper", "type", "size", "size_se"))
    expect_identical(breaks$type, c("jump", "corner"))
    expect_true(holds(breaks, c(0.3, 0.7)))
    expect_true(all(abs(breaks$size - c(1, 8)) < 3 * breaks$size_se))
    expect_identical(vapply(breaks$x, function(x) sum(knots(fit) == x), 0L), degree + 1:0)
    again <- fit_spline(y ~ x, broken_data(degree), degree = degree, knots = knots(fit), lambda = fit$lambda)
    expect_equal(fitted(again), fitted(fit), tolerance = 1e-7)
  }
})

test_that("breaks are found among free knots too, and keep their place when knots are optimised", {
  data <- within(broken_data(1, 600), y <- y + 2 * exp(-((x - 0.5) / 0.01)^2))
  fit <- fit_spline(y ~ x, data)
  expect_identical(fit$lambda, 0)
  expect_identical(spline_breaks(fit)$type, c("jump", "corner"))
  expect_identical(spline_breaks(optimize_knots(fit))$x, spline_breaks(fit)$x)
  expect_identical(spline_breaks(fit_spline(y ~ x, data, degree = 1))$type[1], "jump")
})

test_that("smooth signals get no break, under skewed and correlated noise too", {
  x <- even(300)
  errors <- list(rnorm, function(n) rexp(n) - 1, function(n) c(stats::filter(rnorm(n), 0.6, "recursive")))
  counts <- vapply(1:45, function(seed) {
    set.seed(seed)
    signal <- list(sin(7 * x), exp(-((x - 0.5) / 0.08)^2), plogis(25 * (x - 0.5)), exp(-8 * x), x)[[seed %% 5 + 1]]
    nrow(spline_breaks(fit_spline(x, signal + 0.1 * errors[[seed %% 3 + 1]](300))))
  }, 0L)
  expect_lte(sum(counts > 0), 2)
})

test_that("a steep but rounded rise is no jump, and one that a point catches halfway is one jump", {
  set.seed(1)
  x <- even(500)
  expect_identical(nrow(spline_breaks(fit_spline(x, tanh(80 * (x - 0.5)) + rnorm(500, sd = 0.03)))), 0L)
  y <- replace(1 * (x > x[200]), 200, 0.5) + rnorm(500, sd = 0.02)
  breaks <- spline_breaks(fit_spline(x, y))
  expect_identical(breaks$type, "jump")
  expect_true(holds(breaks, x[200]))
  expect_equal(breaks$size, 1, tolerance = 0.03)
})

test_that("the interval of a step is that of a profile in plain R, and its size that of lm", {
  set.seed(3)
  data <- data.frame(x = 1:120, y = (1:120 > 50) + rnorm(120, sd = 0.7))
  fit <- fit_spline(y ~ x, data, degree = 0, n_knots = 1)
  breaks <- spline_breaks(fit)
  rss <- vapply(1:119, function(gap) rss_on(data, gap + 0.5, 0), 0)
  limit <- -2 * log(1 - sqrt(0.95)) * (qt(0.975, 117) / qnorm(0.975))^2
  near <- which(rss - min(rss) <= limit * min(rss) / 117)
  expect_equal(c(breaks$lower, breaks$upper), range(near) + 0:1)
  plain <- coef(summary(lm(y ~ I(x > breaks$x), data)))[2, ]
  expect_equal(c(breaks$size, breaks$size_se), unname(plain[1:2]), tolerance = 0.01)
  expect_equal(c(confint(fit, "knots")), c(breaks$lower, breaks$upper))
  expect_identical(tidy(fit, "knots")$std.error, NA_real_)
  expect_lte(diff(unlist(spline_breaks(fit, 0.5)[2:3])), diff(unlist(breaks[2:3])))
})

test_that("the interval of a corner reaches where the RSS has risen by the critical amount", {
  set.seed(2)
  data <- data.frame(x = sort(runif(150)))
  data$y <- 2 * pmax(data$x - 0.4, 0) + rnorm(150, sd = 0.08)
  fit <- fit_spline(y ~ x, data, degree = 1, n_knots = 1)
  breaks <- spline_breaks(fit)
  rises <- vapply(breaks[c("lower", "upper")], rss_on, 0, data = data, degree = 1) - deviance(fit)
  expect_equal(unname(rises), rep((qt(0.975, 146) * sigma(fit))^2, 2), tolerance = 0.03)
})

test_that("intervals cover under correlated noise", {
  x <- even(300)
  covered <- vapply(1:40, function(seed) {
    set.seed(seed)
    y <- 3 * pmax(x - 0.5, 0) + 0.05 * c(stats::filter(rnorm(300), 0.7, "recursive"))
    holds(spline_breaks(fit_spline(x, y, degree = 1, n_knots = 1, correlation = 0.7)), 0.5)
  }, NA)
  expect_gte(mean(covered), 0.875)
})

test_that("slopes and their errors are those of nls on a broken line", {
  fit <- fit_spline(mpg ~ hp, mtcars, degree = 1, n_knots = 1)
  plain <- nls(
    mpg ~ level + left * pmin(hp - place, 0) + right * pmax(hp - place, 0), mtcars,
    list(level = 17, left = -0.16, right = -0.02, place = 140)
  )
  table <- coef(summary(plain))
  slopes <- tidy(fit, "slopes", conf.int = TRUE)
  expect_named(
    slopes, c("term", "from", "to", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high")
  )
  expect_equal(c(slopes$from, slopes$to[2]), c(52, table[4, 1], 335), tolerance = 1e-5)
  expect_equal(slopes$estimate, unname(table[2:3, 1]), tolerance = 1e-5)
  expect_equal(slopes$std.error, unname(table[2:3, 2]), tolerance = 0.01)
  expect_equal(spline_breaks(fit)$size, diff(slopes$estimate))
  expect_output(print(summary(fit)), "Breaks in hp.*corner.*Slopes in hp")
  expect_refusal(tidy(fit_spline(mpg ~ hp, mtcars, degree = 0), "slopes"), "argument", "made of steps")
  expect_identical(tidy(fit, c("coef", "knots")), tidy(fit))
})

test_that("breaks work with families, terms and dates", {
  set.seed(1)
  data <- data.frame(day = as.Date("2020-01-01") + 0:399, z = runif(400), g = gl(2, 1, 400))
  data$y <- rpois(400, exp(2 + 0.8 * (0:399 > 150) + sin(3 * data$z) + 0.3 * (data$g == 2)))
  fit <- fit_spline(y ~ free(z) + free(day) + g, data, family = poisson)
  breaks <- spline_breaks(fit, term = "day")
  expect_identical(breaks$type, "jump")
  expect_s3_class(breaks$lower, "Date")
  expect_true(holds(breaks, data$day[151] + 0.5))
  expect_lt(abs(breaks$size - 0.8), 3 * breaks$size_se)
  expect_identical(nrow(spline_breaks(fit, term = "z")), 0L)
  expect_identical(tidy(fit, "slopes")$term, c("z", "day", "day"))
  expect_output(print(fit), "1 jump at 2020-05-3")
  expect_refusal(spline_breaks(fit), "argument", "term")
  expect_refusal(spline_breaks(fit, 95, "day"), "argument", "conf.level")
})

test_that("a step in a proportion has the error of glm, and an interval within its profile likelihood", {
  fit <- fit_spline(Species == "virginica" ~ Petal.Length, iris, family = binomial, degree = 0, n_knots = 1)
  breaks <- spline_breaks(fit)
  plain <- function(cut) glm(Species == "virginica" ~ I(Petal.Length > cut), binomial, iris)
  expect_equal(breaks$x, 4.75)
  expect_equal(breaks$size_se, coef(summary(plain(4.75)))[2, 2], tolerance = 0.01)
  cuts <- seq(4.45, 5.45, by = 0.1)
  near <- cuts[vapply(cuts, function(cut) deviance(suppressWarnings(plain(cut))), 0) < deviance(fit) + 7.35]
  expect_lte(max(abs(c(breaks$lower, breaks$upper) - range(near) - c(-0.05, 0.05))), 0.1 + 1e-9)
})

test_that("a given number of knots that gather at a jump is listed as one", {
  for (seed in 1:4) {
    data <- within(broken_data(seed), y <- y - 8 * pmax(x - 0.7, 0))
    for (degree in c(1, 3)) {
      breaks <- spline_breaks(fit_spline(y ~ x, data, degree = degree, n_knots = 4))
      expect_true(holds(breaks[breaks$type == "jump", ], 0.3))
      expect_equal(breaks$size[breaks$type == "jump"], 1, tolerance = 0.15)
    }
  }
})

test_that("given breaks have sizes but no interval, and knots laid for a design are no breaks", {
  data <- broken_data(1)
  breaks <- spline_breaks(fit_spline(y ~ x, data, degree = 1, knots = c(0.3, 0.3, 0.7)))
  plain <- coef(summary(lm(y ~ x + I(x > 0.3) + pmax(x - 0.3, 0) + pmax(x - 0.7, 0), data)))[c(3, 5), ]
  expect_equal(cbind(breaks$size, breaks$size_se), unname(plain[, 1:2]), tolerance = 1e-6)
  expect_true(all(is.na(breaks[c("lower", "upper")])))
  bare <- as_spline(c(1, 1, 2), c(0, 1, 3, 2, 5), degree = 1, boundary = c(0, 3))
  expected <- data.frame(x = 1:2, type = c("jump", "corner"), size = c(2, 4))
  expect_equal(spline_breaks(bare)[names(expected)], expected)
  far <- fit_spline(c(even(60), 9), c(sin(6 * even(60)) + noise(60), 0))
  expect_true(far$noise$bridged)
  expect_identical(nrow(spline_breaks(far)), 0L)
})

test_that("a least distance between knots rules out repeated ones", {
  data <- rbind(broken_data(1), c(9, 0))
  for (rows in list(1:400, 1:401)) {
    fit <- fit_spline(y ~ x, data[rows, ], control = knot_control(min_gap = 0.02))
    expect_gte(min(diff(knots(fit))), 0.02 * (1 - 1e-9))
  }
})

test_that("a jump is drawn as a gap", {
  skip_if_not_installed("ggplot2")
  fit <- fit_spline(y ~ x, broken_data(1))
  stretches <- function(deriv) {
    layers <- ggplot2::ggplot_build(ggplot2::autoplot(fit, deriv, "none"))$data
    line <- layers[[length(layers) - 1]]
    unname(vapply(split(line$x, line$group), min, 0))[-1]
  }
  expect_equal(stretches(0), spline_breaks(fit)$x[1])
  expect_equal(stretches(1), spline_breaks(fit)$x)
})

test_that("under correlation, a jump has the interval of its generalised least squares", {
  set.seed(3)
  x <- 1:300
  y <- 0.45 * (x > 150) + 0.1 * c(arima.sim(list(ar = 0.8), 300))
  fit <- fit_spline(x, y, degree = 0, n_knots = 1, correlation = 0.8)
  squares <- vapply(x, function(last) {
    left <- y - coef(fit)[1 + (x > last)]
    sum((left - 0.8 * c(0, left[-300]))^2)
  }, 0)
  # The noise is worth 300 / 19 degrees of freedom.
  rise <- 7.35 * (qt(0.975, 300 / 19) / qnorm(0.975))^2
  near <- range(which(squares < min(squares) + rise * squares[floor(knots(fit))] / 300), floor(knots(fit)))
  expect_equal(unlist(spline_breaks(fit)[c("lower", "upper")]), near + 0:1, ignore_attr = TRUE)
})
