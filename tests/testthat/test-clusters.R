clustered <- function(offsets, seed = 1) {
  set.seed(seed)
  x <- rep(sort(runif(40)), each = 8)
  data.frame(x, y = 3 * x + rep(rnorm(40, sd = offsets), each = 8) + rnorm(320))
}

test_that("modest offsets of the sites are noise, and the bands allow for them", {
  data <- clustered(0.6, 3)
  fit <- fit_spline(y ~ x, data)
  expect_output(print(fit), "are alike.*trend")
  expect_lt(fit$df, 3.5)
  plain <- predict(lm(y ~ x, data), data.frame(x = 0.5), se.fit = TRUE)$se.fit
  expect_gt(predict(fit, 0.5, se.fit = TRUE)$se.fit, 1.4 * plain)
  expect_identical(fit_spline(y ~ x, clustered(0))$noise$clustering, 0)
})

test_that("a curve that follows the sites says so, and stays within the data", {
  fit <- fit_spline(indus ~ tax, MASS::Boston)
  expect_output(print(fit), "follows each value's own level")
  values <- predict(fit, seq(187, 711, 0.25))
  expect_true(all(values > min(MASS::Boston$indus) - 0.1 & values < max(MASS::Boston$indus) + 0.1))
})

test_that("terms do not bend to make up for each other", {
  states <- as.data.frame(state.x77)
  misses <- vapply(1:6, function(seed) {
    set.seed(seed)
    fit <- fit_spline(
      Murder ~ free(Population) + free(Income) + free(Frost) + free(Area), states[-2, ][sample(49, 40), ]
    )
    abs(predict(fit, states["Alaska", ]) - states["Alaska", "Murder"])
  }, 0)
  expect_lt(mean(misses), diff(range(states$Murder)))
})

test_that("beside other terms, the advice on clusters is a random intercept", {
  expect_output(print(fit_spline(indus ~ free(tax) + chas, MASS::Boston)), "add (1 | tax)", fixed = TRUE)
  expect_output(print(fit_spline(indus ~ free(tax) + chas + (1 | tax), MASS::Boston)), "Random intercept")
})

test_that("a curve that follows the sites does not swing between them, even within the data's range", {
  set.seed(1)
  sites <- c(sort(runif(40)), 1.3 + sort(runif(40)))
  levels <- 10 * sites + rnorm(80, sd = 0.5)
  x <- rep(sites, each = 200)
  fit <- fit_spline(x, rep(levels, each = 200) + rnorm(length(x), sd = 0.2))
  grid <- seq(min(x), max(x), length.out = 2000)
  expect_lt(max(abs(predict(fit, grid) - approx(sites, levels, grid)$y)), 0.025 * diff(range(levels)))
})
