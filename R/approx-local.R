#' Local splines through a table
#'
#' Both schemes turn a table of exact values into a spline without solving a system, in time
#' proportional to its length. The points need not be evenly spaced, and a value affects the curve
#' only over a few intervals around it. Both reproduce polynomials of their degree, and their error
#' falls like `h^(degree + 1)` with the spacing `h`, right up to the ends.
#'
#' `lagrange_spline()` passes through every point and is continuous, but its slope may jump. Between
#' two points it is the polynomial through those two and the next one (degree 2) or one more on each
#' side (degree 3); at an end, the nearest such polynomial carries on.
#'
#' `quasi_interpolant()` has `degree - 1` continuous derivatives. It passes through the two end
#' points, and near the others.
#'
#' The rows may come in any order. Those with missing values follow `options(na.action)`, which by
#' default drops them. Different values at one x are averaged, with a warning. Too few points lower
#' the degree, with a warning. Neither scheme smooths: noise in two close points is magnified across
#' a wide gap beside them, and a warning says so when the curve swings far outside the values. For
#' noisy data, use [fit_spline()].
#'
#' @param x The points: a vector of numbers, dates, times or time differences.
#' @param y A numeric vector with the value at each point.
#' @param degree A whole number: 1, 2 or 3 for `lagrange_spline()`, 2 or 3 for
#'   `quasi_interpolant()`.
#' @return A `knotwise_spline` with a knot at each inner point, repeated `degree` times in a
#'   Lagrange spline: see [predict.knotwise_spline()] and [spline_pieces()].
#' @references Kvasov, B. I. and Luadsong, A. Approximation by Lagrange splines. Suranaree
#'   University of Technology.
#' @seealso [newton_polynomial()] for one polynomial through all the points, and
#'   [approx_adaptive()] when the function can be called anywhere.
#' @examples
#' x <- seq(-1, 1, by = 0.1)
#' y <- 1 / (1 + 25 * x^2)
#' smooth <- quasi_interpolant(x, y)
#' predict(smooth, c(0.05, 0.95))
#' plot(smooth, deriv = 1)
#' lines(lagrange_spline(x, y), deriv = 1, col = "grey40", lty = 2)
#' @export
lagrange_spline <- function(x, y, degree = 3) {
  degree <- check_count(degree, "degree", 1, 3)
  local_spline(read_table(x, y), degree, smooth = FALSE)
}

#' @rdname lagrange_spline
#' @export
quasi_interpolant <- function(x, y, degree = 3) {
  degree <- check_count(degree, "degree", 2, 3)
  local_spline(read_table(x, y), degree, smooth = TRUE)
}

local_spline <- function(table, degree, smooth) {
  size <- length(table$x)
  degree <- table_degree(degree, size)
  copies <- if (smooth) 1L else degree
  check_count(size, "length(x)", 2, limits$rows %/% copies)
  span <- cpp_scan(table$y)[1:2]
  coefficients <- (if (smooth) cpp_quasi else cpp_lagrange)(table$x, table$y, degree)
  if (!all_finite(coefficients)) refuse_crowded(table)
  knots <- cpp_trim(table$x, 1L, 1L)
  curve <- new_spline(
    if (copies > 1) rep(knots, each = copies) else knots, coefficients, degree, table$boundary,
    table$axis, table$response,
    table_method(if (smooth) "quasi-interpolation" else "Lagrange interpolation", table)
  )
  warn_of_swings(curve, table, span)
  curve
}

table_degree <- function(degree, size) {
  if (size <= degree) {
    warn(
      "degree", "`x` has only ", count_of(size, "distinct value"), ", so `degree` is lowered from ",
      degree, " to ", size - 1, ". Add points to keep it."
    )
  }
  min(degree, size - 1L)
}

# Warns if the curve leaves the span of y by more than twice that span. A spline stays within its
# coefficients, so most tables are cleared without evaluating it.
warn_of_swings <- function(curve, table, span) {
  beyond <- function(values) pmax(span[1] - values, values - span[2]) - 2 * diff(span)
  if (all(beyond(c(min(curve$coefficients), max(curve$coefficients))) <= 0)) {
    return(invisible())
  }
  middles <- table$x[-1] - diff(table$x) / 2
  values <- evaluate_spline(curve, middles)
  at <- which.max(beyond(values))
  if (beyond(values[at]) > 0) {
    warn(
      "conditioning", "The curve swings to ", list_values(signif(values[at], 3)), " near `x` = ",
      list_values(to_axis(middles[at], table$axis)), ", far outside the range of `y` (",
      list_values(signif(span, 3)), "), because a wide gap lies beside close points. ",
      "Use lagrange_spline(degree = 1), or fit_spline() if `y` is noisy."
    )
  }
}
