# Surfaces at the edges: vast penalties, points beyond the boundary, and searches that cannot go on.

test_that("a vast lambda gives the limiting surface, on a grid and on scattered points", {
  set.seed(1)
  knots <- list(c(0.3, 0.4, 0.7), c(0.4, 0.6))
  for (points in list(noisy_grid(), noisy_points())) {
    heights <- function(lambda, ...) unname(fitted(fit_surface(z ~ x + y, points, knots = knots, lambda = lambda, ...)))
    least_squares <- function(formula) unname(fitted(lm(formula, points)))
    across <- reference_basis(points$y, knots[[2]], 3, c(0, 1))
    for (vast in c(1e9, 1e30, 1e300)) {
      expect_equal(heights(vast), least_squares(z ~ x * y), tolerance = 1e-4)
      expect_equal(heights(c(vast, 0)), least_squares(z ~ across * x), tolerance = 1e-4)
    }
    expect_equal(heights(1e30, degree = c(1, 2)), least_squares(z ~ y), tolerance = 1e-4)
  }
})

test_that("the limit keeps a given jump, and has the standard errors of the linear model", {
  set.seed(2)
  points <- noisy_points(function(x, y) y + (x > 0.5))
  jump <- fit_surface(z ~ x + y, points, knots = list(rep(0.5, 4), 0.5), lambda = 1e30)
  expect_equal(unname(fitted(jump)), unname(fitted(lm(z ~ x * y * I(x >= 0.5), points))), tolerance = 1e-4)
  plane <- fit_surface(z ~ x + y, points, knots = list(0.5, 0.5), lambda = 1e30)
  error <- function(fit) unname(predict(fit, points[1:9, ], se.fit = TRUE)$se.fit)
  expect_equal(error(plane), error(lm(z ~ x * y, points)), tolerance = 1e-4)
})

test_that("the chosen lambdas are a minimum of the dense score", {
  set.seed(3)
  points <- noisy_points()
  knots <- list(1:6 / 7, 1:6 / 7)
  score <- function(lambda) {
    dense <- dense_surface(points, knots, lambda)
    sum((points$z - tensor_design(points, knots) %*% dense$coef)^2) / (nrow(points) - 1.2 * dense$df)^2
  }
  chosen <- unname(fit_surface(z ~ x + y, points, knots = knots, lambda = "gcv")$lambda)
  for (factor in list(c(3, 1), c(1, 3), c(1 / 3, 1), c(1, 1 / 3))) {
    expect_lt(score(chosen), score(chosen * factor) * (1 + 1e-4))
  }
})

test_that("a surface goes on beyond its boundary as the Taylor polynomial that a curve has", {
  set.seed(4)
  x <- even(40)
  z <- sin(5 * x) + noise(40)
  outside <- c(-2, -1e-9, 0, 1, 1 + 1e-9, 3)
  for (degree in 1:5) {
    knots <- c(0.3, 0.6, 0.6)
    basis <- function(at, deriv) reference_basis(at, knots, degree, c(0, 1), deriv)
    coef <- qr.solve(basis(x, 0), z)
    # splineDesign() takes the highest derivative at the right end from beyond it.
    end <- ifelse(outside <= 0, 0, 1 - 1e-12)
    curve <- as.function(fit_spline(x, z, knots = knots, degree = degree))
    surface <- as.function(fit_surface(cbind(z, z), x = x, y = 0:1, knots = list(knots, NULL), degree = c(degree, 1)))
    for (rule in c("constant", "linear", "polynomial")) {
      last <- c(constant = 0, linear = 1, polynomial = degree)[[rule]]
      for (deriv in 0:degree) {
        expected <- 0 * outside
        for (k in deriv:degree) {
          kept <- k <= last | outside %in% 0:1
          term <- drop(basis(end, k) %*% coef) * (outside - end)^(k - deriv) / factorial(k - deriv)
          expected <- expected + kept * term
        }
        expect_equal(curve(outside, deriv = deriv, extrapolate = rule), expected, tolerance = 1e-6)
        expect_equal(surface(outside, 0.5, deriv = c(deriv, 0), extrapolate = rule), expected, tolerance = 1e-6)
      }
    }
  }
})

test_that("a fixed repeated knot stays exactly, and optimising never loses", {
  set.seed(5)
  step <- function(x, y) ridge(x, y) + (x > 0.7)
  for (points in list(noisy_grid(step), noisy_points(step))) {
    start <- fit_surface(z ~ x + y, points, knots = list(c(0.2, 0.5, rep(0.7, 4)), c(0.3, 0.8)))
    fit <- optimize_knots(start, fixed = list(x = 0.7))
    expect_equal(sum(knots(fit)$x == 0.7), 4)
    expect_lt(deviance(fit), deviance(start))
    expect_lte(deviance(optimize_knots(fit, fixed = list(x = 0.7))), deviance(fit) * (1 + 1e-10))
  }
})

test_that("knots that the data only just determine can still move", {
  set.seed(6)
  z <- outer(sin(1:40 / 4), 1:6) + noise(240)
  start <- fit_surface(z, knots = list(c(1.5, 2.008, 8, 25, 30), NULL))
  fit <- optimize_knots(start)
  expect_gt(fit$iterations, 0)
  expect_lt(deviance(fit), deviance(start) / 2)
})
