#' Evaluate a spline
#'
#' Gives the curve, or one of its derivatives, at new points. Each piece is closed on the left,
#' and the last on both sides, so at a jump the value is the one to the right.
#'
#' @param object A curve from knotwise.
#' @param newdata A vector of x values, or a data frame that holds them.
#' @param deriv The order of the derivative: a whole number, 0 for the curve itself.
#' @param extrapolate What to do outside the boundary: go on along the tangent (`"linear"`), stay
#'   at the end value (`"constant"`), go on with the end piece (`"polynomial"`), give `NA`
#'   (`"na"`) or stop (`"error"`).
#' @param ... Not used; anything here is an error.
#' @return A numeric vector with a value for each point; `NA` where x is `NA`.
#' @seealso [predict.knotwise_fit()] for standard errors and intervals.
#' @examples
#' tent <- as_spline(knots = 1, coef = c(0, 1, 0), degree = 1, boundary = c(0, 2))
#' predict(tent, c(0.5, 3))
#' predict(tent, c(0.5, 3), deriv = 1, extrapolate = "constant")
#' @export
predict.knotwise_spline <- function(object, newdata, deriv = 0,
                                    extrapolate = c(
                                      "linear", "constant", "polynomial", "na", "error"
                                    ), ...) {
  check_no_dots(...)
  check_spline(object)
  if (missing(newdata)) {
    abort("argument", "`newdata` is missing. Give the x values at which to evaluate the spline.")
  }
  x <- points_from(newdata, object$axis)
  extrapolate <- check_choice(extrapolate, "extrapolate")
  evaluate_spline(object, onto_curve(x, object, extrapolate), check_deriv(deriv), extrapolate)
}

check_deriv <- function(deriv) check_count(deriv, "deriv", 0, 100)

# The x values in a vector, or in the column of a data frame that the axis names.
points_from <- function(newdata, axis) {
  if (!is.list(newdata) || inherits(newdata, "POSIXlt")) {
    return(from_axis(newdata, axis, "newdata"))
  }
  if (!axis$name %in% names(newdata)) refuse_newdata(axis$name, newdata)
  from_axis(newdata[[axis$name]], axis)
}

refuse_newdata <- function(name, newdata) {
  abort(
    "data", "`newdata` needs a column `", name, "`, but its columns are: ",
    paste(names(newdata), collapse = ", "), ". Add or rename one."
  )
}

mask_outside <- function(x, boundary, axis, extrapolate) {
  if (!extrapolate %in% c("na", "error")) {
    return(x)
  }
  outside <- which(x < boundary[1] | x > boundary[2])
  if (extrapolate == "error" && length(outside) > 0) {
    abort(
      "range", "`", axis$name, "` = ", list_values(to_axis(x[outside], axis)),
      " lies outside the boundary (", list_values(to_axis(boundary, axis)),
      "). Choose another `extrapolate` rule to go beyond it."
    )
  }
  replace(x, outside, NA)
}

evaluate_spline <- function(curve, x, deriv = 0L, extrapolate = "linear", threads = usable_threads()) {
  x <- mask_outside(within_cycle(x, curve), curve$boundary, curve$axis, extrapolate)
  # The pieces of a very long spline outgrow the cache, so it is walked once, along sorted points.
  if (length(curve$knots) < 20000 || is_periodic(curve)) {
    return(cpp_evaluate(curve, x, deriv, extrapolate, threads))
  }
  if (!anyNA(x) && !is.unsorted(x)) {
    return(cpp_evaluate_sorted(curve, x, deriv, extrapolate))
  }
  rising <- order(x, na.last = NA)
  replace(x, rising, cpp_evaluate_sorted(curve, x[rising], deriv, extrapolate))
}
