# Each loss as a weighted least-squares problem about a linear predictor `eta`, offset included.

huber_limit <- 1.345 # in units of the scale; 95% efficient on normal errors

prior_weights <- function(model) model$weights %||% rep(1, length(model$y))

mean_of <- function(model, eta) if (is.null(model$family)) eta else model$family$linkinv(eta)

starting_eta <- function(model) {
  if (is.null(model$family)) {
    return(model$y)
  }
  start <- suppressWarnings(initialize_family(model$family, model$y, model$weights))$mustart
  model$family$linkfun(start)
}

# Each row's share of the deviance. `scale` is that of the Huber loss.
deviance_terms <- function(model, eta, scale = NULL) {
  if (!is.null(model$family)) {
    return(model$family$dev.resids(model$y, mean_of(model, eta), prior_weights(model)))
  }
  size <- abs(model$y - eta) * sqrt(model$weights %||% 1)
  clipped <- if (is.null(scale)) size else pmin(size, huber_limit * scale)
  clipped * (2 * size - clipped)
}

# Infinite where the family does not allow `eta`.
total_deviance <- function(model, eta, scale = NULL) {
  family <- model$family
  allows <- function(check, values) is.null(check) || isTRUE(check(values))
  valid <- allows(family$valideta, eta) && allows(family$validmu, mean_of(model, eta))
  total <- if (valid) sum(suppressWarnings(deviance_terms(model, eta, scale)))
  if (isTRUE(is.finite(total))) max(total, 0) else Inf
}

# The median absolute residual as a standard deviation; NULL unless the loss is Huber's. The floor
# keeps the weights finite when most rows are fitted exactly.
robust_scale <- function(model, residuals) {
  if (model$loss != "huber") {
    return(NULL)
  }
  size <- abs(residuals) * sqrt(model$weights %||% 1)
  if (!is.null(model$weights)) size <- size[model$weights > 0]
  max(stats::median(size) / stats::qnorm(0.75), 1e-9 * mean(size), 1e-150)
}

# The working `residual` and `weights` of one step of iteratively reweighted least squares.
working_problem <- function(model, eta, scale = NULL) {
  family <- model$family
  weights <- prior_weights(model)
  if (is.null(family)) {
    residual <- model$y - eta
    if (!is.null(scale)) weights <- weights * pmin(1, huber_limit * scale / (abs(residual) * sqrt(weights)))
    return(list(residual = residual, weights = weights))
  }
  mu <- family$linkinv(eta)
  slope <- family$mu.eta(eta)
  residual <- (model$y - mu) / slope
  weights <- weights * slope^2 / family$variance(mu)
  unusable <- !is.finite(residual) | !is.finite(weights)
  # A row with prior weight keeps some, so that the sites stay the same from step to step.
  weights <- pmax(replace(weights, unusable, 0), 1e-150 * prior_weights(model))
  list(residual = replace(residual, unusable, 0), weights = weights)
}

# The working problem on which the knots of `curve` are chosen.
#
# The quadratic can promise far more from fitting one row than the deviance has to give, such as for
# a lone success among failures. Such a row gets more weight and a smaller residual, with the same
# gradient, so that it promises just its deviance.
search_problem <- function(model, eta, curve, is_pilot) {
  working <- working_problem(model, eta)
  if (model$loss == "huber") {
    return(without_outliers(working, curve, is_pilot))
  }
  if (is.null(model$family)) {
    return(working)
  }
  excess <- working$weights * working$residual^2 / deviance_terms(model, eta)
  excess[!is.finite(excess) | excess < 1 | abs(working$residual) < 1e-4 * max(abs(working$residual))] <- 1
  list(residual = working$residual / excess, weights = working$weights * excess)
}

# The variance of an observation of unit weight, as standard errors need it.
dispersion_of <- function(model, eta, scale, df) {
  if (known_dispersion(model$family) > 0) {
    return(1)
  }
  working <- working_problem(model, eta)
  size <- (sqrt(working$weights) * abs(working$residual))[prior_weights(model) > 0]
  if (df <= 0) {
    return(NaN)
  }
  if (is.null(scale)) {
    return(sum(size^2) / df)
  }
  sum(pmin(size, huber_limit * scale)^2) / df / mean(size <= huber_limit * scale)^2
}
