# The most by which a curve breaks any of its constraints on a fine grid, relative to their size.
violation <- function(fit) {
  max(vapply(fit$shape, function(demand) {
    grid <- seq(max(demand$from, fit$boundary[1]), min(demand$to, fit$boundary[2]), length.out = 2001)
    values <- predict(fit, grid, deriv = demand$deriv)
    max(demand$lower - values, values - demand$upper) / max(1, abs(values))
  }, 0))
}

# The named shapes as rows of unit length in the coefficients.
reference_rows <- function(shape, knots, degree, boundary) {
  rules <- list(
    increasing = c(1, 1), decreasing = c(1, -1), convex = c(2, 1), concave = c(2, -1), nonnegative = c(0, 1)
  )
  rows <- lapply(rules[shape], function(rule) rule[2] * reference_difference(knots, degree, boundary, rule[1]))
  rows <- do.call(rbind, rows)
  rows / sqrt(rowSums(rows^2))
}

test_that("Table 3.1 of the thesis is reproduced", {
  wings <- c(shape_bound(2, lower = 0, to = 835), shape_bound(2, lower = 0, from = 955))
  start <- titanium_fit(knots = c(675, 755, 835, 875, 915, 955, 1015), lambda = 1, penalty = "discrete", shape = wings)
  expect_equal(objective_norm(start), 1.027722, tolerance = 1e-6)
  fit <- optimize_knots(start, fixed = c(835, 955), control = thesis_control())
  expect_lte(objective_norm(fit), 0.3460395)
  expect_lt(violation(fit), 1e-12)
  expect_output(print(summary(fit)), "Active constraints.*shape_bound\\(2, lower = 0, from = 955\\)")
})

test_that("Table 3.2 of the thesis is reproduced, and beaten with no start", {
  wings <- shape_bound(2, lower = 0, spans = c(1:3, 8))
  expect_equal(
    l2(titanium_fit(knots = c(715, 835, 865, 875, 895, 925, 955), shape = wings)), 0.111665, tolerance = 1e-5
  )
  fit <- optimize_knots(titanium_fit(knots = 595 + 60 * 1:7, shape = wings), control = thesis_control())
  expect_lte(l2(fit), 0.0572718)
  expect_lt(l2(titanium_fit(n_knots = 7, shape = wings, control = thesis_control())), 0.0572718)
})

test_that("Table 3.5 of the thesis is reproduced", {
  start <- fit_spline(y ~ x, moisture, knots = c(2.45, 4.8, 7.15), shape = "concave")
  expect_equal(l2(start), 0.064072, tolerance = 2e-5)
  expect_lte(l2(optimize_knots(start, control = thesis_control())), 0.010675)
})

test_that("Examples 3.1 to 3.3 of the thesis are inconsistent, consistent and strictly so", {
  x <- even(60) * 6
  fit_with <- function(...) fit_spline(x, sin(x), knots = 1:5, shape = list(...))
  expect_refusal(
    fit_with(shape_bound(2, lower = 0, spans = 1:4), shape_bound(2, upper = -1, spans = 5:6)), "shape",
    "lower = 0, spans = 1:4\\) and shape_bound\\(2, upper = -1, spans = 5:6\\) contradict"
  )
  tight <- fit_with(shape_bound(1, lower = 0, spans = 1:4), shape_bound(1, upper = 0, spans = 6))
  expect_equal(tight$coefficients[7], tight$coefficients[6])
  strict <- fit_with(shape_bound(2, lower = 0, spans = 1:4), shape_bound(2, upper = 0, spans = 6))
  expect_gte(min(predict(strict, even(99) * 4, deriv = 2), -predict(strict, 5 + even(99), deriv = 2)), -1e-10)
})

test_that("coefficients agree with quadprog on given knots", {
  skip_if_not_installed("quadprog")
  for (seed in 1:60) {
    set.seed(seed)
    x <- runif(80)
    y <- sin(runif(1, 1, 9) * x + seed) + noise(80)
    weights <- rexp(80)
    degree <- sample(2:5, 1)
    knots <- quantile(x, sort(sample(9, 4)) / 10, names = FALSE)
    lambda <- pick(0, 1e-4)
    shape <- c(pick("increasing", "decreasing", "nonnegative"), pick(NULL, "convex", "concave"))
    fit <- fit_spline(x, y, knots = knots, degree = degree, weights = weights, lambda = lambda, shape = shape)
    rows <- reference_rows(shape, knots, degree, range(x))
    basis <- reference_basis(x, knots, degree)
    gram <- crossprod(basis, weights * basis) + lambda * reference_penalty(knots, degree, range(x), 2)
    peer <- quadprog::solve.QP(gram, crossprod(basis, weights * y), t(rows), rep(-1e-12, nrow(rows)))
    expect_equal(fit$coefficients, peer$solution, tolerance = 1e-7)
  }
})

test_that("coefficients and degrees of freedom agree with quadprog when most of many rows bind", {
  skip_if_not_installed("quadprog")
  for (seed in 1:24) {
    set.seed(seed)
    x <- c(0, 1, runif(1200))
    y <- sin(runif(1, 1, 12) * x + seed) + pick(0.01, 1) * noise(1202)
    degree <- sample(2:4, 1)
    knots <- (1:130 + runif(130, -0.3, 0.3)) / 131
    lambda <- pick(0, 1e-5)
    shape <- c(pick("increasing", "decreasing", "convex", "concave"), pick(NULL, NULL, "nonnegative"))
    fit <- fit_spline(x, y, knots = knots, degree = degree, lambda = lambda, shape = shape)
    rows <- reference_rows(shape, knots, degree, 0:1)
    basis <- reference_basis(x, knots, degree)
    gram <- crossprod(basis) + lambda * reference_penalty(knots, degree, 0:1, 2)
    peer <- quadprog::solve.QP(gram, crossprod(basis, y), t(rows), -1e-12 * runif(nrow(rows)))
    expect_equal(fit$coefficients, peer$solution, tolerance = 1e-6)
    tight <- which(abs(rows %*% coef(fit)) < 1e-12)
    # Two shapes can hold one curve by several sets of rows, and a curve of zeros has nothing open.
    if (length(shape) > 1 || length(tight) == ncol(rows)) next
    open <- qr.Q(qr(t(rows[tight, ]), tol = 1e-12), complete = TRUE)[, (length(tight) + 1):ncol(rows), drop = FALSE]
    hat <- solve(crossprod(open, gram %*% open), crossprod(basis %*% open))
    expect_equal(1202 - df.residual(fit), sum(diag(hat)), tolerance = 1e-6)
  }
})

test_that("a thousand binding rows leave exactly the polynomial that they allow", {
  x <- even(5000)
  knots <- 1:1000 / 1001
  for (deriv in 1:3) {
    y <- -(x - 0.4)^deriv
    fit <- fit_spline(x, y, knots = knots, shape = shape_bound(deriv, lower = 0))
    expect_equal(fitted(fit), unname(lm.fit(outer(x, seq_len(deriv) - 1, `^`), y)$fitted.values), tolerance = 1e-6)
    expect_equal(df.residual(fit), 5000 - deriv)
  }
  expect_equal(df.residual(fit_spline(x, -x^2, knots = knots, shape = "convex", lambda = 1e-4)), 4998)
})

test_that("a thousand steps are those of isotonic regression, and a contradiction among them is named", {
  set.seed(1)
  x <- even(1001)
  y <- sin(9 * x) + 2 * x + noise(1001)
  steps <- function(shape) fit_spline(x, y, knots = x[-1] - 0.0005, degree = 0, shape = shape)
  expect_equal(fitted(steps("increasing")), isoreg(y)$yf)
  expect_refusal(
    steps(list("increasing", shape_bound(0, upper = 9), shape_bound(0, lower = 10, to = 0.1, from = 0))), "shape",
    "upper = 9\\) and shape_bound\\(0, lower = 10.*contradict"
  )
})

test_that("shapes on many knots survive dependent rows and a stiff penalty", {
  x <- even(3000)
  knots <- 1:400 / 401
  # Where the curve lies on its bound, the rows of both shapes are tight.
  capped <- fit_spline(x, x, knots = knots, degree = 1, shape = list(shape_bound(1, 0, 5), shape_bound(0, 0.2, 0.6)))
  expect_lt(max(abs(fitted(capped) - pmin(pmax(x, 0.2), 0.6))), 1e-3)
  expect_lt(violation(capped), 1e-9)
  # The best convex fit of concave data is a line, which no penalty on curvature changes.
  crowded <- x^3
  stiff <- fit_spline(crowded, sqrt(crowded), knots = (1:120 / 121)^3, lambda = 1e-7, shape = "convex")
  expect_equal(fitted(stiff), unname(fitted(lm(sqrt(crowded) ~ crowded))), tolerance = 1e-5)
})

test_that("random combinations hold everywhere, however the knots are chosen", {
  for (seed in 1:80) {
    set.seed(seed)
    x <- c(0, 1, runif(100))
    y <- sin(runif(1, 1, 12) * x) + rnorm(102, sd = runif(1, 0, 0.3))
    extras <- list("nonnegative", shape_bound(0, upper = 0.7), shape_bound(1, 0, 0, 0.4, 0.6), shape_pin(0.5, 0.3))
    shape <- c(
      pick(NULL, "increasing", "decreasing"), pick(NULL, "convex", shape_bound(2, 0, 0, 0.2, 0.5)),
      sample(extras, 2)
    )
    how <- pick(
      list(), list(n_knots = 4), list(knots = 1:6 / 7), list(tol = 0.4), list(lambda = 1e-4, weights = rexp(102))
    )
    fit <- quietly(do.call(fit_spline, c(list(x, y, degree = sample(2:4, 1), shape = shape), how)))
    expect_lt(violation(fit), 1e-7)
    expect_lt(violation(quietly(optimize_knots(fit))), 1e-7)
  }
})

test_that("hundreds of crowded knots keep their shape", {
  set.seed(1)
  x <- sort(rnorm(2500))
  increasing <- fit_spline(x, even(2500), shape = "increasing", lambda = 0)
  expect_gt(length(knots(increasing)), 100)
  expect_gte(min(diff(coef(increasing))), -1e-12)
  crowded <- fit_spline(x, even(2500), knots = knots(increasing), shape = "concave")
  expect_lt(max(diff(predict(crowded, seq(-3, 3, by = 0.001), deriv = 1))), 1e-8)
  expect_equal(deviance(fit_spline(x, even(2500), shape = "concave")), deviance(crowded), tolerance = 0.01)
})

test_that("shapes reach across corners and jumps", {
  x <- even(101)
  steps <- fit_spline(x, sin(7 * x), knots = x[-1] - 0.005, degree = 0, shape = "increasing")
  expect_equal(fitted(steps), isoreg(sin(7 * x))$yf)
  expect_lte(
    max(diff(diff(predict(fit_spline(x, abs(x - 0.5), knots = 1:3 / 4, degree = 1, shape = "concave"), x)))), 1e-12
  )
  jump <- fit_spline(x, x^2 + (x > 0.5), knots = rep(0.505, 4), shape = "convex")
  expect_equal(predict(jump, 0.505 - 1e-12), predict(jump, 0.505))
  bend <- optimize_knots(fit_spline(x, abs(x - 0.433), knots = c(0.2, 0.6), degree = 1, shape = "convex"))
  expect_lt(l2(bend), 1e-8)
})

test_that("turning points are estimated", {
  set.seed(1)
  x <- even(300)
  bump <- exp(-((x - 0.3) / 0.1)^2) + noise(300)
  expect_equal(spline_extrema(fit_spline(x, bump, shape = "unimodal"))$x, 0.3, tolerance = 0.03)
  expect_identical(spline_extrema(fit_spline(x, -bump, shape = "u-shaped", knots = 1:150 / 151))$type, "minimum")
  for (sign in c(1, -1)) {
    fit <- fit_spline(x, sign * plogis(20 * (x - 0.6)) + noise(300), shape = if (sign > 0) "s-shaped" else "z-shaped")
    slope <- sign * predict(fit, x, deriv = 1)
    top <- which.max(slope)
    expect_equal(x[top], 0.6, tolerance = 0.06)
    expect_gte(min(slope, diff(slope[1:top]), -diff(slope[top:300])), -1e-8)
  }
})

test_that("active constraints lower the degrees of freedom and close the band", {
  data <- peak_data()
  free_fit <- fit_spline(y ~ x, data, knots = 1:5 / 6)
  pinned <- update(free_fit, shape = c(shape_pin(c(0.1, 0.9), c(0, 1)), shape_pin(0.5, 0, deriv = 1)))
  expect_equal(predict(pinned, c(0.1, 0.9)), c(0, 1))
  expect_identical(df.residual(pinned), df.residual(free_fit) + 3)
  expect_equal(predict(pinned, 0.9, se.fit = TRUE)$se.fit, 0, tolerance = 1e-7)
  expect_equal(df.residual(update(pinned, lambda = 1e-12)), df.residual(pinned), tolerance = 1e-6)
  expect_identical(summary(pinned)$active$from, c(0.1, 0.9, 0.5))
})

test_that("reduce_knots() keeps the shape", {
  fit <- reduce_knots(fit_spline(y ~ x, moisture, knots = c(0.4, 0.8, 1.5, 2.5, 4, 6, 8), shape = "concave"), 0.004)
  expect_lte(length(knots(fit)), 2)
  expect_lt(violation(fit), 1e-10)
})

test_that("contradictions and malformed shapes are named", {
  expect_refusal(
    titanium_fit(shape = c("increasing", "decreasing")), "shape", "\"increasing\" and \"decreasing\" contradict"
  )
  expect_refusal(titanium_fit(shape = c("unimodal", "s-shaped")), "shape", "\"unimodal\" and \"s-shaped\"")
  expect_refusal(
    titanium_fit(shape = list("nonnegative", "convex", shape_pin(700, -1))), "shape",
    "\"nonnegative\" and shape_pin\\(700, -1\\) contradict"
  )
  expect_refusal(titanium_fit(n_knots = 0, shape = shape_pin(1:5 * 50 + 600, c(0, 1, 0, 1, 0))), "shape", "add knots")
  expect_refusal(titanium_fit(shape = "incresing"), "argument", "Did you mean \"increasing\"")
  expect_refusal(titanium_fit(shape = 1), "argument", "`shape` must be a name")
  expect_refusal(titanium_fit(shape = shape_pin(0, 1)), "shape", "outside the boundary")
  expect_refusal(titanium_fit(shape = shape_bound(1, 0, from = 900, to = 800)), "shape", "covers no stretch")
  expect_refusal(titanium_fit(shape = shape_bound(3, 1), degree = 2), "shape", "`degree` to be at least 3, not 2")
  expect_refusal(titanium_fit(shape = shape_bound(1, 0, spans = 4), n_knots = 2), "shape", "past the last")
  expect_refusal(shape_bound(1, 2, 1), "shape", "`lower` = 2 is above `upper` = 1")
  expect_refusal(shape_bound(1), "argument", "both infinite")
  expect_refusal(shape_bound(1, 0, from = 1, spans = 1), "argument", "not both")
  expect_refusal(shape_pin(1:2, 1:3), "argument", "`value` must be one finite number, or one for each")
  expect_output(print(shape_bound(1, 0, spans = c(1, 2, 5))), "spans = 1:2\\)\n.*spans = 5\\)")
})

test_that("repeated doses get the knots that a shape needs, without a penalty too", {
  set.seed(1)
  dose <- rep(c(0, 0.01, 0.03, 0.1, 0.3, 1, 3), each = 3)
  y <- 2.2 / (1 + (dose / 0.2)^1.6) + rnorm(21, sd = 0.08)
  fit <- fit_spline(dose, y, shape = "decreasing", lambda = 0)
  expect_lt(deviance(fit), 2.5 * deviance(lm(y ~ factor(dose))))
})
