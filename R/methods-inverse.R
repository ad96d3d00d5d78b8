# Inverse prediction: the x at which a fit gives a response, and how well that is known.

term_number <- function(fit, curve) match(curve$axis$name, term_names(check_terms(fit)$smooths))

no_limits <- function(x) list(lower = rep(NA_real_, length(x)), upper = rep(NA_real_, length(x)))

# The roots `x` of a curve, with their `lower` and `upper` limits. `held` is as in band_stretches(); by default
# it gives the curve as its coefficients do.
root_limits <- function(object, curve, x, level, deriv, conf.level, held = NULL) {
  if (length(x) == 0 || !has_errors(object)) {
    return(c(list(x = x), no_limits(x)))
  }
  fit <- check_fit(object, "object")
  term <- term_number(fit, curve)
  if (is.null(held)) {
    held <- only_term(fit, term, 0)
    if (term == 1 && deriv == 0) held$covariates <- matrix(-fit$origin, 1)
  }
  critical <- critical_value(fit, conf.level)
  c(list(x = x), band_stretches(fit, term, x, level, deriv, critical, curve$boundary[1], curve$boundary[2], held))
}

inverse_prediction <- function(fit, curve, level, deriv, conf.level) {
  term <- term_number(fit, curve)
  level <- link_level(level, deriv, fit$family)
  held <- NULL
  if (deriv == 0) {
    medians <- lapply(unname(smooths_of(fit)), function(other) stats::median(other$x[used_rows(fit)]))
    others <- unlist(Map(evaluate_spline, fit$smooths[-term], medians[-term]))
    level <- level - sum(others, fit$origin * fit$slopes)
    held <- point_set(medians, 1)
  }
  x <- cpp_roots(curve, level, deriv)
  undo <- inverse_transform(fit, term)
  if (is.null(conf.level)) {
    return(sort(undo(x)))
  }
  roots <- lapply(root_limits(fit, curve, x, level, deriv, conf.level, held), undo)
  # A falling transform turns the order round.
  roots <- data.frame(x = roots$x, lower = pmin(roots$lower, roots$upper), upper = pmax(roots$lower, roots$upper))
  data.frame(roots[order(roots$x), ], row.names = NULL)
}

# A level of the response, or of its derivative, on the scale of the link.
link_level <- function(level, deriv, family) {
  if (is.null(family) || (deriv == 1 && level == 0)) {
    return(level)
  }
  if (deriv > 0) {
    abort(
      "argument", "With a `family` and `scale` = \"data\", `deriv` = ", deriv, " and `level` = ", list_values(level),
      " cannot be solved: only the slope can, for the level 0. Use scale = \"spline\" for the scale of the link."
    )
  }
  eta <- tryCatch(suppressWarnings(family$linkfun(level)), error = function(cause) NaN)
  is_mean <- is.finite(eta) && (is.null(family$validmu) || isTRUE(family$validmu(level))) &&
    isTRUE(all.equal(family$linkinv(eta), level))
  if (!is_mean) {
    rule <- paste0("a mean that the ", family$family, " family can have under the ", family$link, " link")
    refuse("level", rule, level, " Give a response inside its range, or use scale = \"spline\" for the link.")
  }
  eta
}
