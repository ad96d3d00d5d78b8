source(system.file("bench", "plain-exhaustive.R", package = "knotwise"), local = TRUE)

steps <- function(y, ..., least = NULL) {
  fit_spline(seq_along(y), y, degree = 0, ..., control = knot_control(min_gap = least))
}

two_jumps <- function(rows = 300) {
  set.seed(1)
  data <- data.frame(x = sample(rows), z = runif(rows), group = gl(3, 1, rows))
  data$level <- (data$x > 0.3 * rows) - 2 * (data$x > 0.7 * rows)
  data$y <- data$level + rnorm(rows, sd = 0.1)
  data
}

test_that("steps for a count or a tolerance are those of a dynamic program in plain R", {
  set.seed(1)
  y <- cumsum(rnorm(80))
  w <- rexp(80)
  for (least in c(1, 6)) {
    best <- exhaustive_steps(y, 8, least, w)
    for (count in 1:8) {
      fit <- steps(y, n_knots = count, weights = w, least = least)
      expect_equal(deviance(fit), best[count + 1])
      expect_identical(fit$status, "optimal")
      tol <- sqrt(mean(best[count + 0:1]) / sum(w))
      expect_equal(knots(steps(y, tol = tol, weights = w, least = least)), knots(fit))
    }
  }
})

test_that("so are many steps, which are found by way of prices", {
  set.seed(2)
  for (signal in list(sin(1:1200 / 150), 1:1200 %/% 13 %% 3)) {
    y <- signal + rnorm(1200, sd = 0.3)
    best <- exhaustive_steps(y, 100, 2)
    for (count in c(1, 85, 90, 95, 100)) {
      expect_equal(deviance(steps(y, n_knots = count, least = 2)), best[count + 1])
      expect_equal(deviance(steps(y, tol = sqrt(mean(best[count + 0:1]) / 1200), least = 2)), best[count + 1])
    }
  }
})

test_that("steps agree with strucchange", {
  skip_if_not_installed("strucchange")
  y <- as.double(Nile)
  for (least in c(3, 15)) {
    peer <- strucchange::breakpoints(y ~ 1, h = least, breaks = 5)
    for (count in 1:5) {
      expected <- strucchange::breakpoints(peer, breaks = count)$breakpoints + 0.5
      expect_equal(knots(steps(y, n_knots = count, least = least)), expected)
    }
  }
})

test_that("automatic steps find the jumps and no more, in a short series or a long one", {
  for (rows in c(300, 2e5)) {
    data <- two_jumps(rows)
    expect_equal(knots(fit_spline(y ~ x, data, degree = 0)), c(0.3, 0.7) * rows + 0.5)
    expect_length(knots(steps(rnorm(rows))), 0)
  }
})

test_that("a long series with correlated noise keeps only its jumps", {
  set.seed(1)
  y <- 20 * (1:2e5 > 123456) + as.double(arima.sim(list(ar = 0.8), 2e5))
  expect_equal(knots(steps(y)), 123456.5)
})

test_that("a long ramp without noise gets even steps, up to the limit", {
  x <- 1:2e5
  expect_warning(fit <- fit_spline(x, x, degree = 0, control = knot_control(max_knots = 99)), "max_knots")
  expect_length(knots(fit), 99)
  expect_lt(deviance(fit), 1.02 * 2e5 * 2000^2 / 12)
})

test_that("the largest error can be bounded", {
  y <- c(0, 0.2, 0.1, 1, 1.2, 1.1, 5)
  expect_equal(knots(steps(y, tol = 0.11, norm = "max")), c(3.5, 6.5))
})

test_that("tied rows count as weights, and rows of no weight not at all", {
  set.seed(3)
  x <- sample(30, 200, TRUE)
  y <- sin(x / 4) + rnorm(200)
  best <- exhaustive_steps(tapply(y, x, mean), 4, weights = as.vector(table(x)))[5] + sum((y - ave(y, x))^2)
  expect_equal(deviance(fit_spline(x, y, degree = 0, n_knots = 4)), best)
  expect_equal(deviance(fit_spline(c(x, 7.5), c(y, 99), weights = c(x^0, 0), degree = 0, n_knots = 4)), best)
})

test_that("given knots stay, and rising steps are the best that rise", {
  set.seed(4)
  y <- 1:14 / 5 + rnorm(14)
  places <- combn(1:13 + 0.5, 2, simplify = FALSE)
  levels <- function(knots) ave(y, findInterval(1:14, sort(knots)))
  rss <- function(knots) sum((y - levels(knots))^2)
  beside <- vapply(places, function(knots) rss(c(knots, 6.2)), 0)
  expect_equal(deviance(steps(y, n_knots = 2, knots = 6.2)), min(beside))
  rising <- Filter(function(knots) !is.unsorted(levels(knots)), places)
  expect_equal(deviance(steps(y, n_knots = 2, shape = "increasing")), min(vapply(rising, rss, 0)))
})

test_that("steps work on dates, beside other terms and in a family", {
  data <- two_jumps()
  jumps <- c(90.5, 210.5)
  data$day <- as.Date("2020-01-01") + data$x
  expect_equal(knots(fit_spline(y ~ day, data, degree = 0)), as.Date("2020-01-01") + jumps)
  data$sum <- data$y + data$z + as.integer(data$group)
  model <- fit_spline(sum ~ free(x, degree = 0, n_knots = 2) + z + group, data)
  expect_equal(deviance(model), deviance(lm(sum ~ factor(level) + z + group, data)))
  data$count <- rpois(300, exp(3 + data$level))
  counts <- fit_spline(count ~ x, data, degree = 0, family = poisson)
  expect_equal(knots(counts), jumps)
  expect_equal(deviance(counts), deviance(glm(count ~ factor(level), poisson, data)))
})

test_that("nothing is proven where one vast value or weight drowns the rest", {
  y <- two_jumps()$y
  expect_identical(steps(replace(y, 5, 1e10), n_knots = 4)$status, "settled")
  expect_identical(steps(y, n_knots = 2, weights = replace(y^0, 5, 1e18))$status, "settled")
  expect_identical(steps(rep(c(0.1, 0.7), 5:6), n_knots = 1)$status, "optimal")
})

test_that("steps that cannot be had are refused", {
  expect_error(steps(1:9, n_knots = 9), "at most 8", class = "knotwise_error_knots")
  expect_error(steps(1:9, n_knots = 2, least = 4), "allow 1", class = "knotwise_error_knots")
  expect_error(steps(1:9, lambda = 1), "at least 1 for a penalty", class = "knotwise_error")
  expect_error(
    fit_spline(1:9, 1:9, degree = 0, control = knot_control(min_ratio = 0.1)), "min_gap",
    class = "knotwise_error_argument"
  )
})
