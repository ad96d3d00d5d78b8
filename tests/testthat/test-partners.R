test_that("a basis gives lm() the fit's curve, and is safe in predict()", {
  data <- partner_data()
  new <- data.frame(x = c(0.5, 2, NA, 7))
  for (formula in c(y ~ x, y ~ log(x))) {
    fit <- fit_spline(formula, data, lambda = 0)
    expected <- predict(fit, new)
    model <- lm(y ~ spline_basis(x, fit), data)
    if (is.call(formula[[3]])) expect_equal(fitted(lm(y ~ spline_basis(log(x), fit), data)), fitted(model))
    rm(fit)
    expect_equal(predict(model, new), expected, ignore_attr = TRUE)
  }
  both <- fit_spline(y ~ free(z) + free(x, knots = 2:4), data)
  expect_equal(c(spline_basis(data$x, both, "x")), c(splines::bs(data$x, knots = 2:4)))
  expect_refusal(spline_basis(data$x, both), "argument", "several curves")
  expect_refusal(spline_basis(data$x, model), "argument", "`fit` must be a curve")
})

test_that("a basis serves in coxph() and lme()", {
  skip_if_not_installed("survival")
  skip_if_not_installed("nlme")
  lung <- survival::lung
  fit <- fit_spline(status - 1 ~ age + offset(log(time)), lung, family = poisson, degree = 1, knots = 60)
  own <- survival::coxph(survival::Surv(time, status) ~ spline_basis(age, fit), lung)
  peer <- survival::coxph(survival::Surv(time, status) ~ age + pmax(age - 60, 0), lung)
  expect_equal(predict(own, lung[1:3, ]), predict(peer, lung[1:3, ]))
  data <- partner_data()
  data$basis <- spline_basis(data$x, fit_spline(y ~ x, data, degree = 1, knots = 3))
  expect_warning(spline_basis(data$x / 10, fit_spline(y ~ log(x), data)), "outside", class = "knotwise_warning_range")
  expect_refusal(with(data, spline_basis(scale(x), fit_spline(y ~ scale(x)))), "argument", "not safe")
  expect_equal(
    fitted(nlme::lme(y ~ basis, data, ~ 1 | g)), fitted(nlme::lme(y ~ x + pmax(x - 3, 0), data, ~ 1 | g)),
    tolerance = 1e-5
  )
})

test_that("emmeans gives the figures of lm() and glm(), and those of predict() on an automatic fit", {
  skip_if_not_installed("emmeans")
  data <- partner_data()
  for (twins in twin_models(data)) {
    figures <- suppressMessages(lapply(twins, function(model) {
      means <- emmeans::emmeans(model, "g", at = list(x = c(2, 4)), type = "response", data = data)
      trends <- if (family(model)$family == "gaussian") emmeans::emtrends(model, "g", var = "x", data = data)
      lapply(list(means, pairs(means), trends), function(grid) as.list(as.data.frame(grid)))
    }))
    expect_equal(figures[[1]], figures[[2]], tolerance = 1e-6)
  }
  fit <- fit_spline(y ~ free(log(x)) + g * z, data)
  surface <- fit_surface(y ~ x + z, data)
  rm(data)
  for (model in list(fit, surface)) {
    grid <- as.data.frame(emmeans::ref_grid(model, at = list(x = c(2, 3))))
    expect_equal(as.list(grid[c("prediction", "SE")]), predict(model, grid, se.fit = TRUE)[1:2], ignore_attr = TRUE)
  }
})

test_that("a cell with no data has no mean, and a prediction there warns", {
  skip_if_not_installed("emmeans")
  data <- transform(partner_data(), high = z > 0)
  data <- data[data$g != "1" | data$high, ]
  fit <- quietly(fit_spline(y ~ free(x, knots = 3) + g * high, data))
  peer <- lm(y ~ splines::bs(x, knots = 3) + g * high, data)
  means <- function(model) as.data.frame(emmeans::emmeans(model, ~ g * high, data = data))[c("emmean", "SE")]
  expect_equal(means(fit), means(peer), ignore_attr = TRUE)
  expect_silent(predict(fit, data))
  empty <- data.frame(x = 2, g = "1", high = FALSE)
  expect_warning(predict(fit, empty), "could not give", class = "knotwise_warning_data")
})

test_that("emmeans leaves the groups of random intercepts out of its grid", {
  skip_if_not_installed("emmeans")
  set.seed(1)
  data <- data.frame(x = rep(1:6, 40), school = gl(8, 30), child = gl(40, 6), a = gl(2, 6, 240), e = runif(240, 1, 2))
  data$y <- sin(data$x) + rnorm(8)[data$school] + rnorm(40)[data$child] + rnorm(240)
  formulas <- c(
    y ~ free(x, by = a) + (1 | school / child), y ~ free(x) + a + offset(e) + (1 | school:a),
    y ~ free(x) + a * e + (1 | factor(x)) + (1 | child)
  )
  for (formula in formulas) {
    fit <- fit_spline(formula, data)
    grid <- as.data.frame(emmeans::ref_grid(fit, at = list(x = 2.5)))
    expect_identical(nrow(grid), 2L)
    expect_equal(grid$prediction, predict(fit, grid), ignore_attr = TRUE)
  }
})

test_that("emmeans takes linear terms in dates and times", {
  skip_if_not_installed("emmeans")
  data <- partner_data()
  data$day <- as.Date("2020-01-01") + sample(500, 200)
  data$time <- as.POSIXct("2020-01-01", "UTC") + 1e5 * data$n
  data$wait <- as.difftime(data$z, units = "hours")
  means <- function(model, ...) as.data.frame(emmeans::emmeans(model, "g", data = data, ...))[c("emmean", "SE")]
  for (term in c("day", "time", "wait", "day + time")) {
    fit <- fit_spline(reformulate(c("free(x, knots = 3)", "g", term), "y"), data)
    peer <- lm(reformulate(c("splines::bs(x, knots = 3)", "g", term), "y"), data)
    # Beside a time in seconds, emmeans has wrong errors for lm() itself.
    expected <- function(day) {
      centre <- data.frame(lapply(data[c("x", "time", "wait")], mean), day = day)[c(1, 1, 1), ]
      centre$g <- gl(3, 1)
      data.frame(predict(peer, centre, se.fit = TRUE)[1:2])
    }
    expect_equal(means(fit), expected(mean(data$day)), tolerance = 1e-5, ignore_attr = TRUE)
  }
  june <- as.Date("2020-06-01")
  expect_equal(means(fit, at = list(day = june)), expected(june), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("emmeans uses the covariance that it is given, or refuses it", {
  skip_if_not_installed("emmeans")
  data <- partner_data()
  errors <- function(model, ...) summary(emmeans::emmeans(model, "g", data = data, ...))$SE
  given <- fit_spline(y ~ free(x, knots = 3) + g, data)
  peer <- lm(y ~ splines::bs(x, knots = 3) + g, data)
  robust <- function(model, ...) {
    spread <- solve(crossprod(model.matrix(model)), t(model.matrix(model) * residuals(model)))
    tcrossprod(spread)
  }
  expect_equal(errors(given, vcov. = robust), errors(peer, vcov. = robust))
  placed <- fit_spline(y ~ free(x, degree = 1, n_knots = 1) + g, data)
  for (fit in list(given, placed)) {
    twice <- 2 * errors(fit)
    expect_equal(errors(fit, vcov. = 4 * vcov(fit)), twice)
    expect_equal(errors(fit, vcov = unname(4 * vcov(fit, knots = TRUE))), twice)
    expect_equal(errors(fit, vcov. = function(model, times) times * vcov(model), times = 4), twice)
    expect_refusal(errors(fit, vcov. = vcov(peer)), "argument", "`vcov.` has no row for \"x.1\"")
    expect_refusal(errors(fit, vcov. = diag(2)), "argument", "2 rows and no names")
    expect_refusal(errors(fit, vcov. = -vcov(fit)), "argument", "no negative variance")
    expect_refusal(errors(fit, vcov. = "HC3"), "argument", "must be a square matrix")
  }
  expect_refusal(errors(placed, vcov. = robust), "argument", "no row for \"x.knot1\"")
})

test_that("a generic that a partner lacks is passed over", {
  before <- getHook(packageEvent("tools", "onLoad"))
  on.exit(setHook(packageEvent("tools", "onLoad"), before, "replace"))
  loadNamespace("tools")
  expect_silent(register_if_generic("tools", "no_such_generic", "knotwise_fit", identity))
})

test_that("emmeans leaves the missing values of SPSS out of its grid", {
  for (package in c("emmeans", "haven")) skip_if_not_installed(package)
  data <- transform(mtcars, hp = haven::labelled_spss(replace(hp, 1:3, 9999), na_values = 9999))
  fit <- fit_spline(mpg ~ free(wt, n_knots = 0) + hp, data)
  expected <- predict(fit, as.list(colMeans(mtcars[-(1:3), c("wt", "hp")])))
  expect_equal(summary(emmeans::emmeans(fit, ~1, data = data))$emmean, expected)
})
