# Uncertainty, from the model linearised in its coefficients and its placed knots.

fit_dispersion <- function(fit) {
  if (is_least_squares(fit)) sigma(fit)^2 else dispersion_of(fit, own_eta(fit), fit$scale, df.residual(fit))
}

# The covariance `matrix`, with the positions in it of the `coef` and of the placed `knots`.
joint_covariance <- function(fit) {
  curves <- unname(curves_of(check_fit(fit, "object")))
  check_parameter_count(sum(coefficient_counts(curves), length(fit$slopes), unlist(lapply(curves, `[[`, "placed"))))
  dispersion <- fit_dispersion(fit)
  weights <- if (is.null(fit$family)) fit$weights else working_problem(fit, own_eta(fit))$weights
  covariance <- cpp_covariance(
    curves, fit$covariates, fit$y, weights, if (is.finite(dispersion)) dispersion else 0, usable_threads()
  )
  if (is.null(covariance)) {
    abort(
      "knots", "There are no standard errors: the data do not determine all coefficients and knots ",
      "together. Refit with fewer knots, or with a moderate `lambda`."
    )
  }
  # Each term is widened by the error that the choice of its number of knots adds.
  sizes <- coefficient_counts(curves) + vapply(curves, function(curve) sum(curve$placed), 0L)
  widening <- vapply(curves, function(curve) sqrt(1 + curve$search_df / max(curve$df + sum(curve$placed), 1)), 0)
  widening <- c(rep(widening, sizes), rep(1, length(fit$slopes)))
  covariance$matrix <- dispersion * covariance$matrix * outer(widening, widening)
  covariance
}

standard_errors <- function(fit, covariance, points, query) {
  rule <- extrapolation_code(query$extrapolate)
  se <- sqrt(cpp_variances(unname(curves_of(fit)), points$x, points$covariates, covariance$matrix, query$deriv, rule))
  replace(se, is.na(se), NA)
}

# Of the t distribution, or of the normal where the dispersion is known.
reference_df <- function(fit) if (known_dispersion(fit$family) > 0) Inf else df.residual(fit)

critical_value <- function(fit, level) {
  df <- reference_df(fit)
  if (df > 0) stats::qt((1 + level) / 2, df) else NaN
}

#' Uncertainty of the knots and the coefficients
#'
#' Both come from the model linearised in its coefficients and its placed knots, under the
#' assumptions listed in [predict.knotwise_fit()]. Knots that were given count as known.
#'
#' For one unpenalised least-squares curve with up to ten optimised knots, the interval of a knot is
#' a profile interval; otherwise it is a Wald interval, which is too short for a faint break. It means
#' most for a knot that marks a real break, such as that of a broken line. Knots that share a gap
#' between two data points, as at a jump, could be anywhere in it, and their intervals cover it.
#'
#' @param object A fit from [fit_spline()] or a related function.
#' @param parm `"knots"` for the placed knots, `"coef"` for all coefficients, or the names or
#'   numbers of some coefficients, or the names of some knots.
#' @param level The coverage, a number between 0 and 1.
#' @param knots Whether the placed knots are to follow the coefficients in the matrix.
#' @param ... Not used; for `confint()`, anything here is an error.
#' @return A matrix. For dates or times, `confint(fit, "knots")` is a data frame in their class.
#' @examples
#' set.seed(1)
#' x <- runif(200)
#' line <- fit_spline(x, 2 * pmax(x - 0.4, 0) + rnorm(200, sd = 0.05), degree = 1, n_knots = 1)
#' confint(line, "knots")
#' vcov(line, knots = TRUE)
#' @export
confint.knotwise_fit <- function(object, parm = "coef", level = 0.95, ...) {
  check_no_dots(...)
  level <- check_number(level, "level", 0, 1, open = TRUE)
  tails <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, digits = 3, scientific = FALSE), "%")
  placed <- placed_names(object)
  if (identical(parm, "knots") || (is.character(parm) && length(parm) > 0 && all(parm %in% placed))) {
    if (length(placed) == 0) {
      inform("knots", "No knot of this fit was estimated: they were given, or spread evenly under a penalty.")
    }
    return(knot_limits(object, if (identical(parm, "knots")) placed else parm, level, tails))
  }
  table <- coefficient_table(object, level)
  limits <- matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(table$name, tails))
  if (identical(parm, "coef")) {
    return(limits)
  }
  if (!all(parm %in% if (is.numeric(parm)) seq_along(table$name) else table$name)) {
    refuse("parm", paste0("\"knots\", \"coef\" or coefficients such as ", list_values(table$name, 2L)), parm)
  }
  limits[parm, , drop = FALSE]
}

#' @rdname confint.knotwise_fit
#' @export
vcov.knotwise_fit <- function(object, knots = FALSE, ...) {
  covariance <- joint_covariance(object)
  wanted <- stats::setNames(covariance$coef, coefficient_names(object))
  if (check_flag(knots, "knots")) {
    placed <- placed_names(object)
    wanted <- c(wanted, stats::setNames(covariance$knots, placed))
  }
  structure(covariance$matrix[wanted, wanted, drop = FALSE], dimnames = list(names(wanted), names(wanted)))
}

wald_table <- function(name, estimate, variance, fit, level) {
  se <- sqrt(pmax(variance, 0))
  half <- critical_value(fit, level) * se
  data.frame(
    name = name, estimate = unname(estimate), se = se, lower = estimate - half, upper = estimate + half,
    row.names = NULL
  )
}

coefficient_table <- function(fit, level = 0.95, covariance = joint_covariance(fit)) {
  table <- wald_table(coefficient_names(fit), unname(coef(fit)), diag(covariance$matrix)[covariance$coef], fit, level)
  table$statistic <- table$estimate / table$se
  table$p <- if (reference_df(fit) > 0) 2 * stats::pt(-abs(table$statistic), reference_df(fit)) else NaN
  table
}
