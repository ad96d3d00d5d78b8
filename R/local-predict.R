# A local spline has a knot for each row of its table, and a long one is evaluated in windows.

# With fewer knots the pieces fit in the cache, and sorting the points would cost more than it
# saves.
long_spline_knots <- 20000L

#' @export
predict.knotwise_local <- function(object, newdata, deriv = 0,
                                   extrapolate = c(
                                     "linear", "constant", "polynomial", "na", "error"
                                   ), ...) {
  if (missing(newdata) || length(object$knots) < long_spline_knots) {
    return(NextMethod())
  }
  check_no_dots(...)
  check_spline(object)
  extrapolate <- check_choice(extrapolate, "extrapolate")
  x <- mask_outside(points_from(newdata, object$axis), object$boundary, object$axis, extrapolate)
  evaluate <- function(sorted) {
    cpp_evaluate_sorted(object, sorted, check_deriv(deriv), extrapolation_code(extrapolate))
  }
  if (!anyNA(x) && !is.unsorted(x)) {
    return(evaluate(x))
  }
  rising <- order(x, na.last = NA)
  replace(x, rising, evaluate(x[rising]))
}

#' @export
as.function.knotwise_local <- function(x, term = NULL, ...) {
  check_no_dots(...)
  curve_function(as_curve(x, term))
}
