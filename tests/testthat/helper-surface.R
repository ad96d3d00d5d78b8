# The linter does not see the functions of helper-data.R.
ridge <- function(x, y) tanh(8 * (x - 0.4)) * exp(-12 * (y - 0.6)^2)

noisy_grid <- function(f = ridge, rows = 30, columns = 24) {
  grid <- expand.grid(x = even(rows), y = even(columns))
  grid$z <- f(grid$x, grid$y) + noise(nrow(grid))
  grid
}

noisy_points <- function(f = ridge, n = 500) {
  points <- data.frame(x = c(0, 1, runif(n - 2)), y = c(1, 0, runif(n - 2)))
  points$z <- f(points$x, points$y) + noise(n)
  points
}

# The dense design matrix on the unit square, with x running fastest.
tensor_design <- function(points, knots, degree = c(3, 3), deriv = c(0, 0)) {
  along <- reference_basis(points$x, knots[[1]], degree[1], c(0, 1), deriv[1])
  across <- reference_basis(points$y, knots[[2]], degree[2], c(0, 1), deriv[2])
  across[, rep(seq_len(ncol(across)), each = ncol(along))] * along[, rep(seq_len(ncol(along)), ncol(across))]
}

# The separable penalty, with its integrals by three-point Gauss rules, which are exact to degree 4.
tensor_penalty <- function(points, knots, lambda, degree = c(3, 3), weights = rep(1, nrow(points))) {
  sites <- list(unique(points$x), unique(points$y))
  gram <- lapply(1:2, function(i) crossprod(reference_basis(sites[[i]], knots[[i]], degree[i], c(0, 1))))
  rough <- lapply(1:2, function(i) {
    ends <- c(0, knots[[i]], 1)
    nodes <- outer(diff(ends), (1 + c(-1, 0, 1) * sqrt(0.6)) / 2) + ends[-length(ends)]
    basis <- reference_basis(c(nodes), knots[[i]], degree[i], c(0, 1), min(degree[i], 2))
    lambda[i] * crossprod(basis, c(outer(diff(ends), c(5, 8, 5) / 18)) * basis)
  })
  density <- sum(weights) / prod(lengths(sites))
  gram[[2]] %x% rough[[1]] + rough[[2]] %x% gram[[1]] + rough[[2]] %x% rough[[1]] / density
}

dense_surface <- function(points, knots, lambda = c(0, 0), degree = c(3, 3), weights = rep(1, nrow(points))) {
  design <- tensor_design(points, knots, degree)
  gram <- crossprod(design, weights * design)
  matrix <- gram + if (any(lambda > 0)) tensor_penalty(points, knots, lambda, degree, weights) else 0
  rhs <- drop(crossprod(design, weights * points$z))
  coef <- solve(matrix, rhs)
  list(
    coef = coef, matrix = matrix, rhs = rhs, df = sum(diag(solve(matrix, gram))),
    objective = sum(weights * points$z^2) - sum(rhs * coef)
  )
}

fine_heights <- function(fit, n = 150, ...) {
  predict(fit, lapply(fit$boundary, function(ends) seq(ends[1], ends[2], length.out = n)), grid = TRUE, ...)
}

# For each knot, the change of `objective` when it moves by `step` either way.
knot_changes <- function(knots, objective, step = 1e-4) {
  flat <- unlist(knots)
  sapply(c(-step, step), function(by) {
    vapply(seq_along(flat), function(i) objective(utils::relist(replace(flat, i, flat[i] + by), knots)), 0)
  }) - objective(knots)
}
