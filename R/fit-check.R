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
  for (curve in curves_of(fit)) check_fitted_curve(curve, rows)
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

check_fitted_curve <- function(curve, rows) {
  x <- check_column(curve[["x"]], "x", rows)
  order <- curve[["order"]]
  if (!is.null(order)) {
    if (!is.integer(order) || length(order) != rows || !all(order %in% seq_len(rows))) damaged("order")
    x <- x[order]
  }
  if (is.unsorted(x) || x[1] < curve$boundary[1] || x[rows] > curve$boundary[2]) damaged("x")
  placed <- curve$placed
  if (!is.logical(placed) || length(placed) != length(curve$knots) || anyNA(placed) ||
    any(curve$knots[placed] %in% curve$knots[duplicated(curve$knots)]) || (any(placed) && curve$degree == 0)) {
    damaged("placed")
  }
  check_stored_settings(curve)
}

check_stored_settings <- function(curve) {
  if (!is_number(curve$lambda) || !is.finite(curve$lambda) || curve$lambda < 0) damaged("lambda")
  if (!is_number(curve$penalty_order) || !curve$penalty_order %in% 0:curve$degree) damaged("penalty_order")
  for (field in c("turn", "df", "search_df")) {
    if (!is_number(curve[[field]]) || abs(curve[[field]]) > .Machine$integer.max) damaged(field)
  }
  sound <- function(demand) {
    numbers <- unlist(demand[c("deriv", "lower", "upper", "from", "to", "first_span", "last_span")])
    is.numeric(numbers) && length(numbers) == 7 && !anyNA(numbers) && all(abs(numbers[6:7]) <= limits$knots + 1) &&
      demand$deriv %in% 0:(curve$degree + (demand$from < demand$to)) && demand$last_span >= demand$first_span
  }
  if (!is.list(curve$shape) || !all(vapply(curve$shape, sound, TRUE))) damaged("shape")
}
