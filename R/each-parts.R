# The usual parts of a fit, for many fits. Groups differ in their rows and knots, so each part is a list.

# Under the names of the groups that have a fit.
of_each_fit <- function(fits, method, ...) {
  groups <- fitted_groups(check_fits(fits))
  stats::setNames(over_groups(fits, groups, function(group) method(fits[[group]], ...)), names(fits)[groups])
}

#' @export
coef.knotwise_fits <- function(object, ...) of_each_fit(object, coef, ...)

#' @export
knots.knotwise_fits <- function(Fn, ...) of_each_fit(Fn, knots, ...)

#' @export
fitted.knotwise_fits <- function(object, ...) of_each_fit(object, fitted, ...)

#' @export
residuals.knotwise_fits <- function(object, ...) of_each_fit(object, residuals, ...)
