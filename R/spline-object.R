# The class that every curve inherits from: its constructor, its validator and its accessors.

new_spline <- function(knots, coefficients, degree, boundary, axis, response, method, ...,
                       class = NULL) {
  structure(
    list(
      format_version = format_version, degree = as.integer(degree), knots = knots,
      boundary = boundary, coefficients = coefficients, axis = axis, response = response,
      method = method, ...
    ),
    class = c(class, "knotwise_spline")
  )
}

damaged <- function(field) {
  abort(
    "object", "The field `", field, "` of this result is damaged. ",
    "Fit it again, or rebuild the curve with as_spline()."
  )
}

check_format <- function(object) {
  version <- if (is.list(object)) object$format_version
  if (!is_number(version)) damaged("format_version")
  if (version > format_version) {
    abort(
      "object", "This result has format ", version, ", and this knotwise reads formats up to ",
      format_version, ". Update knotwise."
    )
  }
}

is_interval <- function(ends) all_finite(ends) && length(ends) == 2 && ends[1] < ends[2]

are_knots <- function(knots, boundary, wraps = FALSE) {
  all_finite(knots) && !is.unsorted(c(boundary[1], knots)) &&
    (length(knots) == 0 || ((wraps || knots[1] > boundary[1]) && knots[length(knots)] < boundary[2]))
}

basis_size <- function(curve) {
  if (is_periodic(curve)) max(length(curve$knots), 1) else length(curve$knots) + curve$degree + 1
}

# The ends of the pieces of a curve: its boundary, and each place that has a knot.
piece_ends <- function(curve) unique(c(curve$boundary[1], curve$knots, curve$boundary[2]))

# The places at these `shares` of the way through each piece between `ends`, piece by piece.
through_pieces <- function(ends, shares) c(outer(shares, diff(ends))) + rep(ends[-length(ends)], each = length(shares))

is_axis <- function(axis) is.list(axis) && is.character(axis$kind) && length(axis$kind) == 1

# Every spline passes through here on its way to the core, which trusts what it gets.
check_spline <- function(object) {
  check_format(object)
  if (!is_number(object$degree) || !object$degree %in% 0:limits$degree) damaged("degree")
  if (!is_interval(object$boundary)) damaged("boundary")
  if (is_periodic(object) && !isTRUE(abs(diff(object$boundary) / object$period - 1) < 1e-6)) damaged("period")
  if (!are_knots(object$knots, object$boundary, is_periodic(object))) damaged("knots")
  if (!all_finite(object$coefficients) || length(object$coefficients) != basis_size(object)) {
    damaged("coefficients")
  }
  if (!is_axis(object$axis)) damaged("axis")
  object
}

# The one curve that `object` is or, for a model with several terms, holds under `term`.
as_curve <- function(object, term = NULL) UseMethod("as_curve")

#' @export
as_curve.default <- function(object, term = NULL) {
  refuse("object", "a curve from knotwise, such as fit_spline() returns", object)
}

#' @export
as_curve.knotwise_spline <- function(object, term = NULL) {
  if (inherits(object, "knotwise_fit")) object <- upgrade_fit(object)
  check_spline(check_single_term(object, term))
}

check_single_term <- function(object, term) {
  if (!is.null(term) && !identical(term, object$axis$name)) {
    refuse("term", "NULL for a single curve", term)
  }
  object
}

#' Rebuild a spline from its numbers
#'
#' Makes a curve from knots and B-spline coefficients, such as those that [knots()] and [coef()]
#' return or a paper prints.
#'
#' @param knots Interior knots: numbers, dates or times. A knot may be repeated up to `degree + 1`
#'   times; each copy takes away one continuous derivative there.
#' @param coef Numeric B-spline coefficients, `length(knots) + degree + 1` of them.
#' @param degree A whole number from 0 to 7; 3 is cubic.
#' @param boundary The two ends of the interval.
#' @return A `knotwise_spline`: see [predict.knotwise_spline()] and [spline_pieces()].
#' @examples
#' tent <- as_spline(knots = 1, coef = c(0, 1, 0), degree = 1, boundary = c(0, 2))
#' predict(tent, c(0.5, 1, 1.5))
#' @export
as_spline <- function(knots, coef, degree, boundary) {
  absent <- setdiff(c("knots", "coef", "degree", "boundary"), names(match.call()))
  if (length(absent) > 0) {
    abort("argument", "`", absent[1], "` is missing. Give knots, coef, degree and boundary.")
  }
  degree <- check_count(degree, "degree", 0, limits$degree)
  axis <- new_axis(if (is.object(boundary)) boundary else knots, "x")
  boundary <- check_boundary(boundary, axis)
  knots <- check_knots(knots, boundary, degree, axis)
  size <- length(knots) + degree + 1
  if (!all_finite(coef) || length(coef) != size) {
    rule <- paste(count_of(size, "finite number"), "(the knots, plus the degree, plus 1)")
    refuse("coef", rule, coef)
  }
  new_spline(knots, as.double(coef), degree, boundary, axis, "y", "given coefficients")
}

#' The numbers that define a spline
#'
#' `knots()` gives the interior knots in the class of x, `coef()` the B-spline coefficients, and
#' `as.function()` the curve as a plain function.
#'
#' For a model with several `free()` terms, `knots()` gives a list with an element for each, and
#' `coef()` gives the coefficients of the splines and then of the other terms.
#'
#' @param Fn,object,x A curve from knotwise.
#' @param term For a model with several `free()` terms, the name of the variable of one.
#' @param ... Not used; anything here is an error.
#' @return A vector, or for `as.function()` a function of `x`, `deriv` and `extrapolate`, which
#'   have the same meaning as in [predict.knotwise_spline()]. For a fit with a `family`, that
#'   function is on the scale of the link.
#' @examples
#' tent <- as_spline(knots = 1, coef = c(0, 1, 0), degree = 1, boundary = c(0, 2))
#' knots(tent)
#' coef(tent)
#' integrate(as.function(tent), 0, 2)
#' @export
knots.knotwise_spline <- function(Fn, ...) {
  check_no_dots(...)
  to_axis(Fn$knots, Fn$axis)
}

#' @rdname knots.knotwise_spline
#' @export
coef.knotwise_spline <- function(object, ...) object$coefficients

#' @rdname knots.knotwise_spline
#' @export
as.function.knotwise_spline <- function(x, term = NULL, ...) {
  check_no_dots(...)
  curve_function(bare_spline(as_curve(x, term)))
}

bare_spline <- function(curve, method = curve$method) {
  bare <- new_spline(curve$knots, curve$coefficients, curve$degree, curve$boundary, curve$axis, curve$response, method)
  bare$period <- curve[["period"]]
  bare
}

# Apart from its caller, so that the function holds the bare curve and none of the data.
curve_function <- function(curve) {
  force(curve)
  function(x, deriv = 0, extrapolate = "linear") {
    predict(curve, x, deriv = deriv, extrapolate = extrapolate)
  }
}
