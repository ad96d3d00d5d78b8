inverse <- function(fit, level, ...) spline_roots(fit, level, scale = "data", ...)

assay <- function() {
  set.seed(1)
  data <- data.frame(dose = runif(200, 1, 9), u = runif(200), z = rnorm(200, 5), g = gl(2, 1, 200))
  data$y <- sqrt(data$dose) + rnorm(200, sd = 0.05)
  data$dead <- rbinom(200, 10, plogis(2 * log(data$dose) - 3))
  data
}

test_that("the interval of the root of a straight line is Fieller's", {
  data <- assay()
  line <- lm(I(y - 2) ~ dose, data)
  form <- tcrossprod(coef(line)) - qt(0.95, 198)^2 * vcov(line)
  fieller <- sort(Re(polyroot(c(form[1, 1], 2 * form[1, 2], form[2, 2]))))
  expected <- data.frame(x = -coef(line)[[1]] / coef(line)[[2]], lower = fieller[1], upper = fieller[2])
  fit <- fit_spline(y ~ dose, data, degree = 1, n_knots = 0)
  expect_equal(inverse(fit, 2, conf.level = 0.9), expected)
  expect_equal(spline_roots(fit, 2, conf.level = 0.9), expected)
})

test_that("an effective dose is that of glm()", {
  skip_if_not_installed("MASS")
  data <- assay()
  formula <- cbind(dead, 10 - dead) ~ log(dose)
  found <- inverse(fit_spline(formula, data, family = binomial, degree = 1, n_knots = 0), 0.6, conf.level = 0.95)
  dose <- MASS::dose.p(glm(formula, binomial, data), p = 0.6)
  expect_equal(found$x, exp(dose[[1]]), tolerance = 1e-6)
  expect_equal(log(found$upper / found$lower), 2 * qnorm(0.975) * attr(dose, "SE")[[1]], tolerance = 0.01)
})

test_that("predict() undoes a root, and its band meets the level at the limits, under any transform", {
  data <- assay()
  shift <- 3
  guarded <- function(x) if (all(x > 0)) log(x) else stop("not positive")
  transforms <- c(
    "dose", "log(dose)", "sqrt(dose)", "I(1 / dose)", "I(-dose^3)", "log10(dose + shift)", "scale(dose)", "exp(dose)",
    "qlogis(dose / 10)", "I(dose / (1 + dose))", "I(1 / (dose - 0.99))", "log(9.001 - dose)", "guarded(dose)"
  )
  for (transform in transforms) {
    fit <- fit_spline(reformulate(transform, "y"), data, degree = 1, n_knots = 2)
    found <- inverse(fit, 2, conf.level = 0.95)
    band <- predict(fit, unlist(found), interval = "confidence")
    expect_equal(band[cbind(1:3, c(1, 3, 2))], c(2, 2, 2), label = transform)
    expect_identical(inverse(fit, 2), found$x)
  }
})

test_that("several roots come in order, and a band that does not close ends at the boundary", {
  data <- assay()
  data$y <- (data$dose - 5)^2 + noise(200)
  expect_equal(inverse(fit_spline(y ~ I(1 / dose), data), 4, conf.level = 0.95)$x, c(3, 7), tolerance = 0.01)
  x <- 0:19
  flat <- fit_spline(y ~ sqrt(x), list(x = x, y = rep(c(1, -1), 10)), degree = 1, n_knots = 0)
  expect_equal(unlist(inverse(flat, 0, conf.level = 0.95)[2:3]), c(lower = 0, upper = 19))
  expect_identical(inverse(flat, 9), numeric())
  expect_identical(inverse(flat, 9, conf.level = 0.9), data.frame(x = numeric(), lower = numeric(), upper = numeric()))
})

test_that("other terms are held at their medians, covariates at their origin and offsets at 0", {
  data <- assay()
  data$count <- rpois(200, exp(data$y + data$u + data$z / 5 + (data$g == 2)))
  for (terms in list(c("free(log(dose))", "free(u)"), c("free(u)", "free(log(dose))"))) {
    formula <- reformulate(c(terms, "z", "g", "offset(o)"), "count")
    fit <- fit_spline(formula, cbind(data, o = 0.5), family = poisson, n_knots = 1)
    found <- inverse(fit, 20, term = "log(dose)", conf.level = 0.95)
    held <- data.frame(dose = unlist(found), u = median(data$u), z = mean(data$z), g = "1", o = 0)
    expect_equal(predict(fit, held, interval = "confidence")[cbind(1:3, c(1, 3, 2))], c(20, 20, 20))
  }
})

test_that("on the scale of the spline, the first term has its covariates at zero", {
  data <- assay()
  fit <- fit_spline(y ~ free(dose, knots = 5) + z, data)
  found <- spline_roots(fit, 2, conf.level = 0.95)
  expect_identical(found$x, spline_roots(fit, 2))
  band <- predict(fit, data.frame(dose = unlist(found), z = 0), interval = "confidence")
  expect_equal(band[cbind(1:3, c(1, 3, 2))], c(2, 2, 2))
})

test_that("the root of a slope has the interval of that slope", {
  data <- assay()
  data$count <- rpois(200, 50 * exp(-log(data$dose / 3)^2))
  fit <- fit_spline(count ~ log(dose), data, family = poisson, degree = 2, n_knots = 0)
  found <- inverse(fit, 0, deriv = 1, conf.level = 0.95)
  band <- predict(fit, unlist(found), deriv = 1, type = "link", interval = "confidence")
  expect_equal(band[cbind(1:3, 1:3)], c(0, 0, 0))
  expect_error(inverse(fit, 1, deriv = 1), "`deriv`", class = "knotwise_error_argument")
})

test_that("dates and times keep their class", {
  start <- as.Date("2020-01-01")
  data <- transform(assay(), day = start + dose, time = as.POSIXct("2020-01-01", tz = "Asia/Tokyo") + 3600 * dose)
  plain <- inverse(fit_spline(y ~ dose, data, n_knots = 0), 2, conf.level = 0.95)
  for (formula in c(y ~ day, y ~ as.numeric(day - start), y ~ I(day - start))) {
    found <- inverse(fit_spline(formula, data, n_knots = 0), 2, conf.level = 0.95)
    expect_equal(found, data.frame(lapply(plain, `+`, start)), tolerance = 1e-10)
  }
  expect_identical(attributes(inverse(fit_spline(y ~ time, data), 2, conf.level = 0.95)$upper), attributes(data$time))
})

test_that("a curve without data has roots on both scales, and no limits", {
  expected <- data.frame(x = c(-2, 2), lower = NA_real_, upper = NA_real_)
  for (curve in list(newton_polynomial(c(-3, 0, 3), c(9, 0, 9)), as_spline(NULL, c(9, -9, 9), 2, c(-3, 3)))) {
    expect_equal(inverse(curve, 4), c(-2, 2))
    expect_equal(inverse(curve, 4, conf.level = 0.95), expected)
  }
})

test_that("a transform that cannot be undone is refused", {
  data <- assay()
  transforms <- c(
    "I((dose - 5)^2)", "abs(dose - 5)", "sin(dose)", "round(dose)", "I(dose / z)", "I(dose - mean(dose))", "rank(dose)",
    "I(1 / (dose - 5))"
  )
  for (transform in transforms) {
    fit <- fit_spline(reformulate(transform, "y"), data, degree = 1, n_knots = 0)
    expect_error(inverse(fit, 2), "cannot undo", class = "knotwise_error_formula", label = transform)
  }
})

test_that("a level outside the range of the family is refused, as are other bad arguments", {
  data <- assay()
  shares <- fit_spline(cbind(dead, 10 - dead) ~ dose, data, family = binomial, n_knots = 0)
  for (level in c(-1, 0, 1, 2)) expect_error(inverse(shares, level), "`level`", class = "knotwise_error_argument")
  for (family in list(poisson(), Gamma(), inverse.gaussian())) {
    fit <- fit_spline(dead + 1 ~ dose, data, family = family, n_knots = 0)
    expect_error(inverse(fit, -4), "`level`", class = "knotwise_error_argument")
    expect_equal(predict(fit, inverse(fit, 4)), 4)
  }
  expect_error(spline_roots(shares, scale = "link"), "`scale`", class = "knotwise_error_argument")
  expect_error(spline_roots(shares, conf.level = 1), "`conf.level`", class = "knotwise_error_argument")
})

test_that("several levels give a row for each root, and NA for a level that is never reached", {
  bowl <- as_spline(NULL, c(1, -1, 1), 2, c(-1, 1))
  expected <- data.frame(level = c(0.25, 0.25, 2, 0), x = c(-0.5, 0.5, NA, 0))
  expect_equal(spline_roots(bowl, c(0.25, 2, 0)), expected)
  fit <- fit_spline(y ~ log(dose), assay())
  both <- inverse(fit, c(2.5, 1.5), conf.level = 0.9)
  expect_equal(both[-1], rbind(inverse(fit, 2.5, conf.level = 0.9), inverse(fit, 1.5, conf.level = 0.9)))
  days <- fit_spline(as.Date("2020-01-01") + 0:10, 0:10, degree = 1, n_knots = 0)
  expect_equal(spline_roots(days, c(20, 4))$x, as.Date(c(NA, "2020-01-05")))
  expect_refusal(spline_roots(bowl, c(1, NA)), "argument", "`level`")
})
