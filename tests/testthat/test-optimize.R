test_that("both Jacobians reach the titanium optimum from the first two starts", {
  for (start in list(c(838.2, 876.6, 895.8, 915, 979), c(725, 850, 910, 975, 1040))) {
    for (jacobian in c("kaufman", "golub-pereyra")) {
      for (control in list(knot_control(jacobian = jacobian), thesis_control(jacobian = jacobian))) {
        fit <- optimize_knots(titanium_fit(knots = start), control = control)
        expect_equal(knots(fit), titanium_optimum, tolerance = 2e-6)
        expect_equal(l2(fit), 0.08748003, tolerance = 1e-7)
        expect_true(fit$status %in% c("gradient", "step", "change"))
      }
    }
  }
  expect_lt(l2(optimize_knots(titanium_fit(knots = c(675, 755, 835, 915, 995)), control = thesis_control())), 0.254)
})

test_that("the gradient in the knots agrees with finite differences, penalties included", {
  data <- peak_data()
  knots <- c(0.2, 0.37, 0.42, 0.5, 0.8)
  cases <- expand.grid(degree = 1:5, order = 0:3, penalty = c("exact", "discrete"), stringsAsFactors = FALSE)
  for (case in split(cases, seq_len(nrow(cases)))[cases$order <= cases$degree]) {
    fit_at <- function(knots) {
      fit_spline(
        y ~ x, data, knots = knots, degree = case$degree, lambda = (case$order > 0) * 0.03^case$order,
        penalty_order = max(case$order, 1), penalty = case$penalty
      )
    }
    differences <- vapply(1:5, function(j) {
      step <- 1e-6 * (1:5 == j)
      (objective_norm(fit_at(knots + step))^2 - objective_norm(fit_at(knots - step))^2) / 2e-6
    }, 0)
    fit <- fit_at(knots)
    for (exact in c(FALSE, TRUE)) {
      expect_equal(cpp_knot_model(fit, fit$y, NULL, exact, FALSE)$gradient, differences, tolerance = 1e-5)
    }
  }
})

test_that("the two Gauss-Newton matrices are those of the dense Jacobians", {
  x <- titanium$temperature
  knots <- c(725, 850, 910, 975, 1040)
  fit <- titanium_fit(knots = knots)
  differentiate <- function(of) {
    vapply(1:5, function(j) (of(knots + 1e-3 * (1:5 == j)) - of(knots - 1e-3 * (1:5 == j))) / 2e-3, x)
  }
  full <- differentiate(function(at) lm.fit(reference_basis(x, at, 3), titanium$value)$residuals)
  moved <- differentiate(function(at) drop(reference_basis(x, at, 3) %*% coef(fit)))
  kaufman <- lm.fit(reference_basis(x, knots, 3), moved)$residuals
  expect_equal(cpp_knot_model(fit, fit$y, NULL, FALSE, FALSE)$inverse, solve(crossprod(kaufman)), tolerance = 1e-6)
  expect_equal(cpp_knot_model(fit, fit$y, NULL, FALSE, TRUE)$inverse, solve(crossprod(full)), tolerance = 1e-6)
})

test_that("fixed knots stay, and both spacing rules hold", {
  start <- titanium_fit(knots = c(725, 850, 910, 975, 1040))
  fit <- optimize_knots(start, fixed = c(850, 1040))
  expect_true(all(c(850, 1040) %in% knots(fit)))
  expect_identical(df.residual(fit), 49 - 9 - 3)
  expect_gte(min(diff(knots(optimize_knots(start, control = knot_control(min_gap = 40))))), 40 - 1e-8)
  gaps <- diff(c(595, knots(optimize_knots(start, control = knot_control(min_ratio = 0.3))), 1075))
  shares <- gaps[-1] / (gaps[-1] + gaps[-6])
  expect_equal(max(abs(shares - 0.5)), 0.2, tolerance = 1e-4)
  expect_refusal(optimize_knots(start, fixed = 851), "knots", "851, which is not a knot")
  expect_refusal(optimize_knots(start, control = knot_control(min_gap = 100)), "knots", "`min_gap`")
})

test_that("degree 1 finds the breaks of a line, and exact data give exact knots", {
  x <- even(101)
  fit <- optimize_knots(fit_spline(x, 3 * hinge(x - 0.333) - 5 * hinge(x - 0.707), knots = c(0.2, 0.8), degree = 1))
  expect_equal(knots(fit), c(0.333, 0.707), tolerance = 1e-10)
  expect_identical(fit$status, "exact")
})

test_that("hundreds of colliding knots still go downhill and keep their distance", {
  set.seed(1)
  x <- even(4000)
  start <- fit_spline(x, sin(40 * x) + noise(4000), knots = 1:400 / 401)
  expect_warning(
    fit <- optimize_knots(start, control = knot_control(min_gap = 0.002, max_iter = 8)),
    "`max_iter` = 8", class = "knotwise_warning_limit"
  )
  expect_identical(c(fit$status, fit$iterations), c("max_iter", "8"))
  expect_output(print(fit), "Unfinished: reached max_iter")
  expect_true(all(diff(fit$path$objective) < 0))
  expect_gte(min(diff(knots(fit))), 0.002 - 1e-12)
})

test_that("what cannot be optimised is refused", {
  expect_refusal(optimize_knots(cars), "argument", "`fit` must be a curve fitted to data")
  expect_refusal(optimize_knots(titanium_fit(knots = 900, degree = 0)), "argument", "degrees 1 to 5")
})
