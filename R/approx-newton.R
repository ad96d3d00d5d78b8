#' The polynomial through a table
#'
#' Builds the one polynomial of degree `length(x) - 1` that passes through every point, in Newton's
#' form. `predict()` gives its value, or a derivative of any order, by the generalised Horner rule.
#'
#' A polynomial of high degree is only as good as its nodes. Their Lebesgue constant is the most by
#' which an error in `y` can grow in the curve; above 100, which 14 evenly spaced nodes pass, there
#' is a warning of class `knotwise_warning_conditioning`. Chebyshev nodes stay below 6. If the nodes
#' are not yours to choose, use [quasi_interpolant()].
#'
#' The rows are read as in [lagrange_spline()]. Outside the range of `x`, `predict()` follows the
#' tangent as it does for any spline, unless `extrapolate = "polynomial"`.
#'
#' @param x The nodes, at most 1,001: a vector of numbers, dates, times or time differences.
#' @param y A numeric vector with the value at each node.
#' @return A `knotwise_newton`, which is a `knotwise_spline` with no knots: see
#'   [predict.knotwise_spline()] and [spline_pieces()]. `coef()` gives its B-spline (that is,
#'   Bernstein) coefficients, `summary()` the divided differences on the sorted nodes, and the
#'   element `lebesgue` the Lebesgue constant. Above degree 7, integrals, roots and extrema come
#'   from a spline that matches the polynomial to rounding.
#' @inherit lagrange_spline references
#' @examples
#' cubic <- newton_polynomial(c(-1, 0, 1, 2), c(0.5, 1, 0.5, 0.2))
#' predict(cubic, 1.5)
#' predict(cubic, 1.5, deriv = 1)
#' summary(cubic)
#'
#' nodes <- cos(pi * 0:40 / 40)
#' plot(newton_polynomial(nodes, 1 / (1 + 25 * nodes^2)))
#' @export
newton_polynomial <- function(x, y) {
  table <- read_table(x, y)
  size <- length(table$x)
  if (size > newton_limits$degree + 1) {
    abort(
      "limit", "`x` has ", count_of(size, "distinct value"), ", and a polynomial takes at most ",
      count_of(newton_limits$degree + 1, "node"), ". Use quasi_interpolant() for a long table."
    )
  }
  nodes <- to_newton_units(table$x, table$boundary)
  leja <- cpp_leja_order(nodes) + 1L
  differences <- cpp_divided_differences(nodes[leja], table$y[leja])
  if (!all_finite(differences)) refuse_crowded(table)
  form <- list(nodes = nodes[leja], differences = differences)
  lebesgue <- cpp_lebesgue(nodes)
  if (lebesgue > newton_limits$lebesgue) warn_of_nodes(size, lebesgue)
  new_spline(
    numeric(), cpp_bernstein(form, 0, newton_width), size - 1, table$boundary, table$axis, table$response,
    table_method("Newton interpolation", table),
    form = form, x = table$x, y = table$y, lebesgue = lebesgue, class = "knotwise_newton"
  )
}

newton_limits <- list(degree = 1000L, lebesgue = 100)

# On an interval of width 4, a product of distances between well-spread nodes stays near 1 at any
# degree. Newton's form is kept in such units, so that it neither overflows nor underflows.
newton_width <- 4

newton_scale <- function(boundary) newton_width / (boundary[2] - boundary[1])

to_newton_units <- function(x, boundary) (x - boundary[1]) * newton_scale(boundary)

warn_of_nodes <- function(size, lebesgue) {
  warn(
    "conditioning", "The ", count_of(size, "node"), " in `x` make the polynomial ill-conditioned: ",
    "an error in `y` can grow ", list_values(signif(lebesgue, 2)), " times between them. ",
    "Use Chebyshev nodes, or quasi_interpolant()."
  )
}

check_polynomial <- function(object) {
  check_format(object)
  if (!is_number(object$degree) || !object$degree %in% 1:newton_limits$degree) damaged("degree")
  if (!is_interval(object$boundary)) damaged("boundary")
  if (!is_axis(object$axis)) damaged("axis")
  is_column <- function(values) all_finite(values) && length(values) == object$degree + 1
  form <- object[["form"]]
  if (!is.list(form) || !is_column(form$nodes) || !is_column(form$differences)) damaged("form")
  for (name in c("x", "y")) if (!is_column(object[[name]])) damaged(name)
  object
}

# The derivative `deriv` of the polynomial itself, inside the boundary or not.
newton_values <- function(object, x, deriv = 0L) {
  values <- cpp_newton_values(object$form, to_newton_units(x, object$boundary), deriv)
  # One factor at a time, for the power alone may overflow where the product does not.
  for (i in seq_len(deriv)) values <- values * newton_scale(object$boundary)
  values
}

evaluate_polynomial <- function(object, x, deriv, extrapolate) {
  x <- mask_outside(x, object$boundary, object$axis, extrapolate)
  if (extrapolate == "polynomial") {
    return(newton_values(object, x, deriv))
  }
  nearest <- pmin(pmax(x, object$boundary[1]), object$boundary[2])
  values <- newton_values(object, nearest, deriv)
  outside <- which(x != nearest)
  if (deriv > (extrapolate == "linear")) {
    values[outside] <- 0
  } else if (deriv == 0 && extrapolate == "linear") {
    slope <- newton_values(object, nearest[outside], 1L)
    values[outside] <- values[outside] + ifelse(slope == 0, 0, slope * (x - nearest)[outside])
  }
  values
}
