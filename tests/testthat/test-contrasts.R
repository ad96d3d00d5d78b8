contrast_data <- function() {
  set.seed(1)
  data <- data.frame(x = runif(300), u = runif(300), z = rnorm(300))
  data$y <- sin(9 * data$x) + abs(data$u - 0.5) + data$z + rnorm(300, sd = 0.05)
  data$count <- rpois(300, exp(2 + sin(9 * data$x)))
  data
}

# Near and far pairs, with a run that shares its start.
pair_from <- c(0.1, 0.1, 0.1, 0.5, 0.9, 0.3)
pair_to <- c(0.9, 0.11, 0.7, 0.5 + 1e-6, 0.2, 0.3)

by_matrix <- function(covariance, curve, deriv = 0) {
  knots <- sort(c(curve$knots, rep(curve$boundary, 4)))
  basis <- function(x) splines::splineDesign(knots, x, derivs = deriv)
  rows <- basis(pair_to) - basis(pair_from)
  sqrt(rowSums((rows %*% covariance) * rows))
}

test_that("the error of a difference is that of lm() and glm() on the same basis", {
  data <- contrast_data()
  knots <- 1:12 / 13
  basis <- reference_basis(data$x, knots, 3)
  fit <- fit_spline(y ~ x, data, knots = knots)
  for (deriv in 0:2) {
    expected <- by_matrix(vcov(lm(data$y ~ 0 + basis)), fit, deriv)
    expect_equal(contrast_errors(fit, 1, pair_from, pair_to, deriv), expected)
  }
  counts <- fit_spline(count ~ x, data, knots = knots, family = poisson)
  expected <- by_matrix(vcov(glm(data$count ~ 0 + basis, poisson)), counts)
  expect_equal(contrast_errors(counts, 1, pair_from, pair_to), expected, tolerance = 1e-4)
  expect_identical(contrast_errors(fit, 1, numeric(), numeric()), numeric())
})

test_that("a difference within one of several terms agrees with vcov()", {
  fit <- fit_spline(y ~ free(u, knots = 1:3 / 4) + free(x, knots = 1:12 / 13) + z, contrast_data())
  for (term in 1:2) {
    own <- startsWith(rownames(vcov(fit)), paste0(names(fit$smooths)[term], "."))
    expect_equal(contrast_errors(fit, term, pair_from, pair_to), by_matrix(vcov(fit)[own, own], fit$smooths[[term]]))
  }
})

test_that("a difference allows for placed knots, unless they are to count as given", {
  data <- contrast_data()
  data$y <- hinge(data$x - 0.4) + rnorm(300, sd = 0.05)
  fit <- fit_spline(y ~ x, data, degree = 1, n_knots = 1)
  columns <- function(x) cbind(x, hinge(x - fit$knots), x > fit$knots)
  rows <- columns(pair_to) - columns(pair_from)
  unscaled <- solve(crossprod(cbind(1, columns(data$x))))[-1, -1]
  expected <- sigma(fit) * sqrt(rowSums((rows %*% unscaled) * rows))
  expect_equal(contrast_errors(fit, 1, pair_from, pair_to), expected, tolerance = 0.01)

  given <- fit_spline(y ~ x, data, degree = 1, knots = fit$knots)
  expect_equal(
    contrast_errors(fit, 1, pair_from, pair_to, knots = FALSE) / sigma(fit),
    contrast_errors(given, 1, pair_from, pair_to) / sigma(given)
  )
})
