test_that("the published errors on titanium come out", {
  expect_equal(l2(titanium_fit(knots = c(838.2, 876.6, 895.8, 915, 979))), 0.1011428, tolerance = 1e-6)
  expect_equal(l2(titanium_fit(knots = c(725, 850, 910, 975, 1040))), 1.008965, tolerance = 1e-6)
  expect_equal(l2(titanium_fit(knots = c(675, 755, 835, 915, 995))), 1.235202, tolerance = 1e-6)
  expect_equal(c(sum(titanium$value), sum(BaFe2As2$intensity)), c(39.425, 35289831))
})

test_that("every degree agrees with lm(), with weights, ties and repeated knots", {
  set.seed(1)
  data <- data.frame(x = round(runif(300), 2), y = rnorm(300), w = rexp(300))
  for (degree in 0:7) {
    knots <- c(0.205, rep(0.555, min(degree + 1, 3)), 0.805)
    fit <- fit_spline(y ~ x, data, knots = knots, degree = degree, weights = w)
    peer <- lm(y ~ 0 + reference_basis(x, knots, degree), data, weights = w)
    expect_equal(fit$coefficients, unname(coef(peer)))
    expect_equal(deviance(fit), deviance(peer))
    expect_equal(model.matrix(fit), model.matrix(peer), ignore_attr = TRUE)
  }
})

test_that("the tree of moments agrees with a fit point by point, far from zero and on uneven x", {
  for (seed in 1:12) {
    set.seed(seed)
    n <- if (seed == 1) 2e5 else sample(100:3000, 1)
    x <- c(0, 1e9)[seed %% 2 + 1] + cumsum(1e-3 + rexp(n)^c(1, 3, 5)[seed %% 3 + 1])
    y <- 1e3 + sin(seq_len(n) / n * 9) + noise(n)
    weights <- if (seed > 6) rexp(n) else rep(1, n)
    degree <- seed %% 5 + 1
    knots <- quantile(x, 1:5 / 6, names = FALSE)
    fit <- fit_spline(x, y, knots = knots, degree = degree, weights = weights)
    peer <- lm.wfit(reference_basis(x - x[1], knots - x[1], degree), y - 1e3, weights)
    expect_equal(fitted(fit) - 1e3, peer$fitted.values, tolerance = 1e-10)
    expect_equal(deviance(fit), sum(weights * peer$residuals^2), tolerance = 1e-10)
  }
})

test_that("refinement keeps an ill-conditioned fit accurate", {
  x <- c(even(30) / 2, 0.505, 0.51, 0.515, 0.52)
  y <- cos(20 * x)
  fit <- fit_spline(x, y, knots = c(0.25, 0.5), boundary = c(0, 1))
  expect_equal(fitted(fit), lm.fit(reference_basis(x, c(0.25, 0.5), 3, c(0, 1)), y)$fitted.values, tolerance = 1e-9)
})

test_that("both penalties agree with their definitions", {
  data <- peak_data()
  knots <- c(0.2, 0.35, 0.4, 0.5, 0.8)
  basis <- reference_basis(data$x, knots, 4)
  tau <- full_knots(knots, 4, range(data$x))
  for (order in 1:4) {
    widths <- diff(tau[(order + 1):(length(tau) - order)], lag = 5 - order) / (5 - order)
    matrices <- list(
      exact = reference_penalty(knots, 4, range(data$x), order),
      discrete = crossprod(sqrt(widths) * reference_difference(knots, 4, range(data$x), order))
    )
    for (penalty in names(matrices)) {
      lambda <- 0.01^order
      fit <- fit_spline(
        y ~ x, data, knots = knots, degree = 4, lambda = lambda, penalty_order = order, penalty = penalty
      )
      hat <- solve(crossprod(basis) + lambda * matrices[[penalty]], t(basis))
      expect_equal(fit$coefficients, drop(hat %*% data$y))
      expect_equal(df.residual(fit), 200 - sum(diag(hat %*% basis)))
      expect_equal(deviance(fit), sum(residuals(fit)^2))
    }
  }
})

test_that("lambda = \"gcv\" finds the least GCV score, and a vast lambda the straight line", {
  data <- peak_data()
  fit_at <- function(lambda) fit_spline(y ~ x, data, knots = 1:40 / 41, lambda = lambda)
  score <- function(fit) deviance(fit) / df.residual(fit)^2
  best <- optimize(function(power) score(fit_at(10^power)), c(-10, 0))
  expect_equal(log10(fit_at("gcv")$lambda), best$minimum, tolerance = 1e-3)
  expect_equal(fitted(fit_at(1e30)), unname(fitted(lm(y ~ x, data))), tolerance = 1e-4)
})

test_that("knots with no data under them are named, and a penalty bridges them", {
  x <- c(even(30) * 0.3, 0.8 + even(30) * 0.2)
  empty <- c(0.4, 0.45, 0.5, 0.55, 0.6)
  expect_refusal(fit_spline(x, x, knots = empty), "knots", "around the knots 0.4, 0.45, 0.5, 0.55, 0.6.*`lambda` > 0")
  expect_equal(predict(fit_spline(x, x, knots = empty, lambda = 1e-3), 0.5), 0.5)
})

test_that("knots are sorted, dropped at the boundary, and refused outside it", {
  expect_identical(knots(titanium_fit(knots = c(900, 800))), c(800, 900))
  expect_message(fit <- titanium_fit(knots = c(595, 800)), "Dropped 595", class = "knotwise_message")
  expect_identical(knots(fit), 800)
  expect_refusal(titanium_fit(knots = 500), "knots", "inside the boundary \\(595, 1075\\), but 500")
  expect_refusal(titanium_fit(boundary = c(600, 1100)), "range", "must cover `x` \\(595, 1075\\)")
})
