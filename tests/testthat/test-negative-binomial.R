counts <- function(n = 400, size = 2, seed = 1) {
  set.seed(seed)
  data <- data.frame(x = runif(n), g = gl(2, 1, n), exposure = runif(n, 1, 3), w = sample(3, n, TRUE))
  transform(data, y = rnbinom(n, size, mu = exposure * exp(1 + sin(6 * x) + (g == 2) / 2)))
}

test_that("on given knots, theta and the coefficients are those of glm.nb", {
  for (size in c(0.3, 2, 40)) {
    data <- counts(size = size)
    fit <- fit_spline(y ~ free(x, knots = 1:3 / 4) + g + offset(log(exposure)), data, family = "nb", weights = w)
    peer <- MASS::glm.nb(
      y ~ splines::bs(x, knots = 1:3 / 4) + g + offset(log(exposure)), data, weights = w,
      control = glm.control(1e-12, 100)
    )
    expect_equal(fit$theta, peer$theta, tolerance = 1e-6)
    expect_equal(fitted(fit), unname(fitted(peer)), tolerance = 1e-6)
    expect_equal(vcov(fit)["g2", "g2"], vcov(peer)["g2", "g2"], tolerance = 1e-5)
    expect_equal(c(AIC(fit), deviance(fit)), c(AIC(peer), deviance(peer)), tolerance = 1e-7)
  }
})

test_that("the automatic fit finds theta, and is the plain fit on its knots", {
  data <- counts(2000)
  fit <- fit_spline(y ~ free(x) + g + offset(log(exposure)), data, family = "nb")
  expect_equal(fit$theta, 2, tolerance = 0.15)
  again <- update(fit, knots = knots(fit), lambda = fit$smooths$x$lambda)
  expect_equal(c(again$theta, fitted(again)), c(fit$theta, fitted(fit)), tolerance = 1e-6)
  expect_gt(var(simulate(fit, seed = 1)[[1]] - fitted(fit)), 3 * mean(fitted(fit)))
  expect_lt(anova(update(fit, . ~ . - g), fit)[2, "Pr(>Chi)"], 1e-6)
  expect_equal(optimize_knots(update(fit, n_knots = 2))$theta, fit$theta, tolerance = 0.05)
})

test_that("mgcv's nb() means the same, and keeps a theta that it is given", {
  skip_if_not_installed("mgcv")
  data <- counts()
  expect_equal(fit_spline(y ~ x, data, family = mgcv::nb())$theta, fit_spline(y ~ x, data, family = "nb")$theta)
  fixed <- fit_spline(y ~ x, data, knots = 0.5, family = mgcv::nb(3, link = "sqrt"))
  peer <- glm(y ~ splines::bs(x, knots = 0.5), MASS::negative.binomial(3, "sqrt"), data, epsilon = 1e-12)
  expect_equal(fitted(fixed), unname(fitted(peer)), tolerance = 1e-5)
})

test_that("counts that are not overdispersed get Poisson's fit, and a word", {
  x <- 1:100
  y <- round(5 + x / 20)
  fit <- fit_spline(x, y, knots = 50, family = "nb")
  expect_equal(fitted(fit), fitted(fit_spline(x, y, knots = 50, family = poisson)), tolerance = 1e-5)
  expect_output(print(fit), "no more than the Poisson")
  expect_error(fit_spline(x, y - 7, family = "nb"), "negative", class = "knotwise_error")
  expect_error(fit_geds(x, y, family = "nb"), "theta", class = "knotwise_error")
})

test_that("optimize_knots() keeps the theta of a surface as an estimate", {
  set.seed(1)
  data <- data.frame(x = runif(400), z = runif(400))
  data$k <- rnbinom(400, size = 2, mu = exp(1 + sin(4 * data$x) + data$z))
  fit <- fit_surface(k ~ x + z, data, family = "nb", n_knots = 1)
  moved <- optimize_knots(fit)
  expect_equal(moved$theta, fit$theta, tolerance = 0.05)
  expect_equal(attr(logLik(moved), "df"), moved$parameters + 1)
})

test_that("the variance of a random intercept is the one that suits the final theta", {
  set.seed(1)
  data <- data.frame(x = runif(300), g = gl(15, 20))
  data$y <- rnbinom(300, mu = exp(2 + data$x + rnorm(15, sd = 0.8)[data$g]), size = 5)
  formula <- y ~ free(x, degree = 1, knots = numeric()) + (1 | g)
  fit <- fit_spline(formula, data, family = "nb")
  known <- fit_spline(formula, data, family = MASS::negative.binomial(fit$theta))
  expect_equal(fitted(fit), fitted(known), tolerance = 1e-3)
  expect_equal(fit$random$g$lambda, known$random$g$lambda, tolerance = 0.02)
})
