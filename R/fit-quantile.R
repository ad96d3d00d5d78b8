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
    return(fit_model(c(model, tau = tau, is_alone = TRUE), model_specs(splines, options, model$weights), control, call))
  }
  fits <- each_curve(stats::setNames(order(tau), tau_names(sort(tau))), function(one) {
    own <- call
    own$tau <- tau[one]
    for (name in c("knots", "lambda")[c(is.list(options$knots), length(options$lambda) > 1)]) {
      if (length(options[[name]]) != length(tau)) refuse(name, "one for each `tau`, or one for all", options[[name]])
      options[name] <- own[name] <- list(options[[name]][[one]])
    }
    fit_model(c(model, tau = tau[one]), model_specs(splines, options, model$weights), control, own)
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
