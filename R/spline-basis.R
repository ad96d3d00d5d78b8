#' A fit's knots, for the formulas of other functions
#'
#' Gives the B-splines of a curve, without the first, as [splines::bs()] does. So knots that were found here can serve
#' in [lm()], [glm()], `survival::coxph()`, `lme4::lmer()` and the like. The basis is safe in their `predict()`, and
#' goes on straight beyond the boundary.
#'
#' The other model takes the knots as given, so its standard errors leave out their choice. Nor does it know of a
#' penalty or a shape: for a curve to be used this way, fit with `lambda = 0`.
#'
#' nlme and emmeans take every name in a formula for a column. For them, write `basis(x)` after
#' `basis <- function(x) spline_basis(x, fit)`.
#'
#' @param x The variable. If the fit has a transform, such as `log(dose)`, it is applied here too, unless `x` is written
#'   with it.
#' @param fit A curve from knotwise, such as [fit_spline()] returns.
#' @param term For a fit with several curves, the name of one.
#' @return A matrix with a row for each `x`, of class `knotwise_basis`.
#' @examples
#' fit <- fit_spline(mpg ~ hp, mtcars, degree = 1, n_knots = 1)
#' model <- lm(mpg ~ spline_basis(hp, fit) + wt, mtcars)
#' predict(model, data.frame(hp = 150, wt = 3))
#' @export
spline_basis <- function(x, fit, term = NULL) {
  if (missing(x) || missing(fit)) abort("argument", "spline_basis() needs `x` and `fit`, as in spline_basis(age, fit).")
  is_planned <- inherits(fit, "knotwise_basis_plan")
  plan <- if (is_planned) fit else basis_plan(fit, term, substitute(x))
  curve <- check_spline(plan$curve)
  places <- read_along(x, curve, plan$reader)
  if (!is_planned && !is_periodic(curve) && length(places) > 10 &&
    !any(in_view(places, curve$boundary), na.rm = TRUE)) {
    warn(
      "range", "Every `x` lies outside the curve's boundary (", list_values(to_axis(curve$boundary, curve$axis)),
      " in ", curve$axis$name, "). Give the variable as the data have it, before any transform."
    )
  }
  basis <- cpp_term_columns(core_basis(list(curve)), places)[, -1, drop = FALSE]
  colnames(basis) <- seq_len(ncol(basis))
  structure(basis, plan = plan, class = c("knotwise_basis", "matrix"))
}

# All that a basis needs of a fit: its `curve`, and the `reader` of its variable unless `written` has done that.
basis_plan <- function(fit, term, written) {
  if (inherits(fit, "knotwise_curves")) refuse_curves(fit, "spline_basis()", term)
  if (!inherits(fit, "knotwise_spline")) refuse("fit", "a curve from knotwise, such as fit_spline() returns", fit)
  curve <- as_curve(fit, term)
  reader <- if (inherits(fit, "knotwise_fit")) variable_reader(fit, term_number(fit, curve))
  transform <- attr(reader$terms, "predvars")[[3]]
  is_applied <- is.call(written) && is.call(transform) && identical(written[[1]], transform[[1]])
  if (is_applied && length(written) < length(transform)) {
    abort(
      "argument", "`", deparse1(written), "` depends on the rows that it is given, so it is not safe to predict from. ",
      "Write spline_basis(", reader$variables, ", fit), which applies the fit's own."
    )
  }
  structure(list(curve = bare_spline(curve), reader = if (!is_applied) reader), class = "knotwise_basis_plan")
}

#' @importFrom stats makepredictcall
#' @export
makepredictcall.knotwise_basis <- function(var, call) {
  if (called_name(call) != "spline_basis") {
    return(call)
  }
  as.call(list(quote(knotwise::spline_basis), match.call(spline_basis, call)$x, attr(var, "plan")))
}

#' @export
print.knotwise_basis <- function(x, ...) {
  print(x[, , drop = FALSE], ...)
  invisible(x)
}
