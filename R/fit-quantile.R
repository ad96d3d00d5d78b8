# Quantiles: one fit for each level, and what its loss makes of the rows.

check_tau <- function(tau) {
  if (!all_finite(tau) || length(tau) == 0 || any(tau <= 0 | tau >= 1)) {
    hint <- if (all_finite(tau) && any(tau > 1)) " Give shares, such as 0.9, and not percentages." else ""
    refuse("tau", "one or more numbers between 0 and 1", tau, hint)
  }
  if (anyDuplicated(tau_names(tau))) refuse("tau", "different levels", tau)
  as.double(tau)
}

tau_names <- function(tau) paste0(signif(100 * tau, 10), "%")

is_quantile <- function(model) identical(model$loss, "quantile")

fit_quantiles <- function(model, splines, options, tau, control, call) {
  if (length(tau) == 1) {
    return(fit_model(c(model, tau = tau, is_alone = TRUE), model_specs(splines, options, model), control, call))
  }
  is_one_surface <- length(splines) == 2 && !is.null(splines[[1]][["side"]])
  if (is_one_surface && ncol(model$covariates) == 0 && !has_random(model)) {
    refuse("tau", "one level for a surface", tau, " Fit each by itself.")
  }
  fits <- each_curve(stats::setNames(order(tau), tau_names(sort(tau))), function(one) {
    own <- call
    own$tau <- tau[one]
    each <- options_of_one(options, one, length(tau), "`tau`")
    for (name in c("knots", "lambda")) if (!identical(each[[name]], options[[name]])) own[name] <- each[name]
    fit_model(c(model, tau = tau[one]), model_specs(splines, each, model), control, own)
  })
  new_curves(fits, "quantiles", call)
}

# As describe_rows(). The curvature of the loss is the density at the quantile.
quantile_rows <- function(fit, eta) {
  may_vary <- !any(error_kinds(fit) == "constant")
  density <- cpp_densities(core_model(fit, specs_of_fit(fit), 1L), eta, fit$tau, may_vary)
  residual <- fit$y - eta
  sign <- (fit$tau - (residual < 0)) * (abs(residual) > density$zero)
  weights <- prior_weights(fit)
  list(deviance = 2 * weights * sign * residual, weight = weights * density$at, residual = sign / density$at)
}

# The variance of each row's score, over its working weight.
quantile_variances <- function(fit) {
  weights <- prior_weights(fit)
  ifelse(weights > 0, fit$tau * (1 - fit$tau) * weights^2 / quantile_rows(fit, own_eta(fit))$weight, NA)
}

refuse_for_quantile <- function(what, fix) {
  abort("argument", what, " needs the whole distribution of the response, and this fit is one quantile. ", fix)
}
