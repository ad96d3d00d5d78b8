# A fit as other packages see it: linear in its coefficients and in its placed knots, but for those of jumps.

parameter_names <- function(fit) make.unique(c(coefficient_names(fit), placed_names(fit)))

linear_parameters <- function(fit) {
  values <- stats::setNames(all_parameters(fit), parameter_names(fit))
  values[!is.na(values)]
}

# What the columns of linear_columns() multiply. That of a knot is for its move from where the fit has it.
column_effects <- function(fit, values = own) {
  own <- linear_parameters(fit)
  values[seq_along(own)] - own * (seq_along(own) > sum(!is.na(all_coefficients(fit))))
}

linear_columns <- function(fit, points) {
  if (isTRUE(points$grid)) points$x <- lapply(points$x, crossings)
  model_columns(fit, points)[, !is.na(all_parameters(fit)), drop = FALSE]
}

linear_covariance <- function(fit) {
  known <- !is.na(all_parameters(fit))
  names <- parameter_names(fit)[known]
  structure(vcov(fit, knots = TRUE)[known, known, drop = FALSE], dimnames = list(names, names))
}

# The points of a grid that another package has built. `random` says which intercepts count; the rest are 0.
grid_points <- function(fit, grid, random = FALSE) {
  points <- model_points(fit, as.data.frame(grid))
  points$x <- Map(onto_curve, points$x, fit$smooths, "linear")
  random <- rep_len(random, length(points$groups))
  points$groups[!random] <- lapply(points$groups[!random], function(x) multiplied(x, numeric(length(x))))
  points
}

# The terms of a fit, without those that only say which group a row is in.
population_terms <- function(fit) {
  if (!has_random(fit)) {
    return(fit$terms)
  }
  variables <- as.list(attr(fit$terms, "variables"))[-1]
  groups <- variables[setdiff(random_columns(fit), spline_columns(fit))]
  linear <- as.list(attr(fit$linear$terms, "variables"))
  formula <- stats::formula(fit$terms)
  for (group in groups[!groups %in% linear]) formula[[3]] <- call("-", formula[[3]], group)
  stats::terms(stats::formula(stats::terms(formula, simplify = TRUE)))
}

# The `fit` on the scale of the link with its `se`, `lwr` and `upr`, given the `columns` that `covariance` is for.
wald_band <- function(eta, columns, covariance, level, df) {
  se <- sqrt(pmax(rowSums((columns %*% covariance) * columns), 0))
  half <- critical_value(level, df) * se
  list(fit = eta, se = se, lwr = eta - half, upr = eta + half)
}
