# The methods of a polynomial, whose degree may be beyond that of any spline.

check_polynomial_deriv <- function(deriv) check_count(deriv, "deriv", 0, newton_limits$degree + 1)

#' @export
predict.knotwise_newton <- function(object, newdata, deriv = 0,
                                    extrapolate = c("linear", "constant", "polynomial", "na", "error"), ...) {
  check_no_dots(...)
  check_polynomial(object)
  if (missing(newdata)) {
    abort("argument", "`newdata` is missing. Give the x values at which to evaluate the curve.")
  }
  x <- points_from(newdata, object$axis)
  deriv <- check_polynomial_deriv(deriv)
  evaluate_polynomial(object, x, deriv, check_choice(extrapolate, "extrapolate"))
}

#' @export
print.knotwise_newton <- function(x, ...) {
  ends <- list_places(x$boundary, x)
  writeLines(c(
    paste0("Polynomial of degree ", x$degree, " in ", x$axis$name, " on [", ends, "]: ", x$method),
    paste("Lebesgue constant of the nodes:", list_values(signif(x$lebesgue, 2)))
  ))
  invisible(x)
}

#' @export
summary.knotwise_newton <- function(object, ...) {
  check_polynomial(object)
  differences <- cpp_divided_differences(object$x, object$y)
  table <- data.frame(x = to_axis(object$x, object$axis), y = object$y, difference = differences)
  new_summary(
    utils::capture.output(print(object)), list("Nodes and divided differences" = table),
    degree = object$degree, knots = knots(object), coefficients = coef(object),
    differences = differences, lebesgue = object$lebesgue
  )
}

#' @export
plot.knotwise_newton <- function(x, which = c("curve", "polygon"), deriv = 0, ..., cex = 1.2) {
  check_polynomial(x)
  polygon <- check_choice(which, "which") == "polygon"
  deriv <- check_polynomial_deriv(deriv)
  grid <- polynomial_grid(x)
  nodes <- if (deriv == 0) list(x = x$x, y = x$y)
  values <- newton_values(x, grid, deriv)
  draw_curve(x, grid, values, deriv, points = nodes, polygon = polygon, cex = cex, ...)
  invisible(x)
}

#' @export
lines.knotwise_newton <- function(x, deriv = 0, ...) {
  grid <- polynomial_grid(check_polynomial(x))
  draw_line(x, grid, newton_values(x, grid, check_polynomial_deriv(deriv)), 0L, ...)
  invisible(x)
}

# A polynomial turns between its nodes, as a spline does between its knots.
polynomial_grid <- function(object) plot_grid(list(boundary = object$boundary, knots = object$x))

#' @export
as.function.knotwise_newton <- function(x, term = NULL, ...) {
  check_no_dots(...)
  curve_function(check_single_polynomial(x, term))
}

#' @export
spline_pieces.knotwise_newton <- function(object, term = NULL) {
  check_single_polynomial(object, term)
  taylor <- cpp_newton_taylor(object$form, 0)
  # One factor at a time, as in newton_values().
  for (i in seq_len(object$degree)) taylor[-(1:i)] <- taylor[-(1:i)] * newton_scale(object$boundary)
  pieces_table(rbind(c(object$boundary, taylor)), object$axis)
}

#' @export
as_curve.knotwise_newton <- function(object, term = NULL) {
  polynomial_stand_in(check_single_polynomial(object, term))
}

check_single_polynomial <- function(object, term) {
  check_polynomial(object)
  check_single_term(object, term)
}

# A stand-in is accurate for the derivative it was made for, not for its own derivatives.
#' @export
spline_roots.knotwise_newton <- function(object, level = 0, deriv = 0, term = NULL, scale = c("spline", "data"),
                                         conf.level = NULL) {
  check_single_polynomial(object, term)
  spline_roots(polynomial_stand_in(object, check_deriv(deriv)), level, scale = scale, conf.level = conf.level)
}
