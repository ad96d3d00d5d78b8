# A stored fit is checked again before its data reach the core.

check_fit <- function(fit, name = "fit") {
  if (!inherits(fit, "knotwise_fit")) {
    refuse(name, "a curve fitted to data, such as fit_spline() returns", fit)
  }
  check_curves(fit)
  absent <- setdiff(model_fields, names(fit))
  if (length(absent) > 0) damaged(absent[1])
  rows <- length(fit$y)
  check_column(fit$y, "y", rows)
  if (!is.null(fit$offset)) check_column(fit$offset, "offset", rows)
  if (!is.null(fit$weights) && min(check_column(fit$weights, "weights", rows)) < 0) damaged("weights")
  if (!is.matrix(fit$covariates) || nrow(fit$covariates) != rows) damaged("covariates")
  check_column(fit$covariates, "covariates", rows * length(fit$slopes))
  for (field in c("deviance", "parameters")) if (!is_number(fit[[field]])) damaged(field)
  for (curve in curves_of(fit)) check_fitted_curve(curve, rows, fit$weights)
  fit
}

# The part of check_fit() that evaluation needs, which does not touch the data.
check_curves <- function(fit) {
  check_format(fit)
  curves <- curves_of(fit)
  if (!is.list(curves) || length(curves) == 0) damaged("smooths")
  for (curve in curves) check_spline(curve)
  if (!all_finite(fit$slopes)) damaged("slopes")
  if (!inherits(fit$terms, "terms")) damaged("terms")
  if (!is.numeric(fit$columns) || length(fit$columns) != length(curves)) damaged("columns")
  if (!is.null(fit$family) && !inherits(fit$family, "family")) damaged("family")
  curves
}

check_column <- function(values, field, rows) {
  if (!is.double(values) || length(values) != rows || !all_finite(values)) damaged(field)
  values
}

check_fitted_curve <- function(curve, rows, weights) {
  x <- check_column(curve[["x"]], "x", rows)
  order <- curve[["order"]]
  if (!is.null(order)) {
    if (!is_order(order, rows)) damaged("order")
    x <- x[order]
  }
  if (is.unsorted(x)) damaged("x")
  if (!is.null(weights)) x <- x[weights[order %||% TRUE] > 0]
  if (length(x) < 2 || x[1] < curve$boundary[1] || x[length(x)] > curve$boundary[2]) damaged("x")
  if (!can_be_placed(curve$placed, curve)) damaged("placed")
  check_stored_settings(curve)
}

is_order <- function(order, rows) {
  is.integer(order) && length(order) == rows && !anyNA(order) && min(order) >= 1 && max(order) <= rows
}

# A knot that has been placed is simple, in a curve that can bend at it.
can_be_placed <- function(placed, curve) {
  is.logical(placed) && length(placed) == length(curve$knots) && !anyNA(placed) &&
    !any(curve$knots[placed] %in% curve$knots[duplicated(curve$knots)] | curve$degree == 0)
}

check_stored_settings <- function(curve) {
  most <- .Machine$integer.max
  ranges <- list(
    lambda = c(0, .Machine$double.xmax), penalty_order = c(0, curve$degree), turn = c(-1, most),
    df = c(-1, most), search_df = c(0, most)
  )
  for (field in names(ranges)) {
    value <- curve[[field]]
    if (!is_number(value) || value < ranges[[field]][1] || value > ranges[[field]][2]) damaged(field)
  }
  if (!is.list(curve$shape) || !all(vapply(curve$shape, is_demand, TRUE, curve$degree))) damaged("shape")
}

is_demand <- function(demand, degree) {
  fields <- c("deriv", "lower", "upper", "from", "to", "first_span", "last_span")
  if (!is.list(demand) || !all(vapply(demand[fields], is_number, TRUE))) {
    return(FALSE)
  }
  demand$deriv %in% 0:(degree + (demand$from < demand$to)) &&
    !is.unsorted(c(0, demand$first_span, demand$last_span, limits$knots + 1))
}
