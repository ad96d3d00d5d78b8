#' Shape constraints
#'
#' Demands on a curve, for the `shape` argument of [fit_spline()] and [free()]. They hold at every
#' x, not just at the data, and the knots are optimised under them. Combine any number with `c()`
#' or `list()`.
#'
#' These shapes have names:
#'
#' | Name | Meaning |
#' |---|---|
#' | `"increasing"`, `"decreasing"` | Never falls; never rises |
#' | `"convex"`, `"concave"` | The slope never falls; never rises |
#' | `"nonnegative"` | Never below zero |
#' | `"natural"` | No curvature at either end, so that a cubic goes on smoothly as a line, like [splines::ns()] |
#' | `"unimodal"`, `"u-shaped"` | Rises, then falls; falls, then rises |
#' | `"s-shaped"`, `"z-shaped"` | Increasing, convex then concave; decreasing, concave then convex |
#'
#' The last four estimate their turning point, which [spline_extrema()] or
#' `spline_roots(deriv = 2)` then gives.
#'
#' A bound is imposed on the B-spline coefficients of the derivative (Schütze 1997, 3.6). That is
#' exact when the derivative is piecewise constant or linear, and otherwise a little stricter than
#' it need be. With a `family`, shapes apply on the scale of the link.
#'
#' A shape costs time, since it makes each solve a quadratic program. The four with a turning point to find cost most.
#'
#' @param deriv The order of the derivative: a whole number, 0 for the curve itself.
#' @param lower,upper The bounds, as numbers. Equal bounds fix the derivative: `deriv = 1` with
#'   both 0 is a flat stretch, and `deriv = 2` a straight one.
#' @param from,to The range of x, in the class of x. `NULL` is that end of the curve.
#' @param spans In place of a range, the numbers of knot spans; 1 is the span before the first
#'   knot. Their ends move with the knots.
#' @param x,value The places to pin, and the values that the curve or its derivative takes there.
#' @return A list of class `knotwise_shape`.
#' @examples
#' wings <- c(shape_bound(2, lower = 0, to = 835), shape_bound(2, lower = 0, from = 955))
#' summary(fit_spline(value ~ temperature, titanium, shape = wings))
#'
#' fit_spline(dist ~ speed, cars, shape = list("increasing", shape_pin(4, 5)))
#' @export
shape_bound <- function(deriv, lower = -Inf, upper = Inf, from = NULL, to = NULL, spans = NULL) {
  if (missing(deriv)) abort("argument", "`deriv` is missing. Give 0 to bound the curve itself.")
  deriv <- check_count(deriv, "deriv", 0, limits$degree + 1)
  bounds <- check_bounds(lower, upper)
  if (length(bounds) == 0) abort("argument", "`lower` and `upper` are both infinite. Give one.")
  range <- c(check_place(from, "from"), check_place(to, "to"))
  label <- function(where) paste0("shape_bound(", paste(c(deriv, bounds, where), collapse = ", "), ")")
  if (is.null(spans)) {
    return(new_shape(list(new_demand(label(range), deriv, lower, upper, from %||% -Inf, to %||% Inf))))
  }
  if (length(range) > 0) abort("argument", "Give `spans` or `from` and `to`, not both.")
  spans <- sort(unique(check_count(spans, "spans", 1, limits$knots + 1, several = TRUE)))
  runs <- split(spans, cumsum(c(TRUE, diff(spans) > 1)))
  new_shape(lapply(unname(runs), function(run) {
    where <- paste("spans =", paste(unique(range(run)), collapse = ":"))
    new_demand(label(where), deriv, lower, upper, spans = range(run))
  }))
}

# The words for those that are finite. Bounds with units are compared once they are in that of the curve.
check_bounds <- function(lower, upper) {
  bare <- function(bound) if (is.null(unit_of(bound))) bound else as.double(bound)
  if (!is_number(bare(lower)) || bare(lower) == Inf) refuse("lower", "one number below Inf", lower)
  if (!is_number(bare(upper)) || bare(upper) == -Inf) refuse("upper", "one number above -Inf", upper)
  if (identical(unit_of(lower), unit_of(upper)) && lower > upper) {
    abort("shape", "`lower` = ", lower, " is above `upper` = ", upper, ". Swap them.")
  }
  c(if (bare(lower) > -Inf) paste("lower =", lower), if (bare(upper) < Inf) paste("upper =", upper))
}

# The words for one end of a range.
check_place <- function(place, name) {
  if (is.null(place)) {
    return(NULL)
  }
  value <- from_axis(place, new_axis(place, name))
  if (length(value) != 1 || is.na(value)) refuse(name, "one value of x", place)
  paste(name, "=", format(place))
}

#' @rdname shape_bound
#' @export
shape_pin <- function(x, value, deriv = 0) {
  if (missing(x) || missing(value)) abort("argument", "A pin needs both `x` and `value`.")
  deriv <- check_count(deriv, "deriv", 0, limits$degree)
  places <- from_axis(x, new_axis(x, "x"))
  if (length(places) == 0 || !all_finite(places)) refuse("x", "one or more finite values", x)
  if (!all_finite(unclass(value)) || is.factor(value) || !length(value) %in% c(1, length(places))) {
    refuse("value", "one finite number, or one for each `x`", value)
  }
  value <- value[rep_len(seq_along(value), length(places))]
  new_shape(lapply(seq_along(places), function(i) {
    label <- paste0(
      "shape_pin(", format(x[i]), ", ", format(value[i]), if (deriv > 0) paste(", deriv =", deriv), ")"
    )
    new_demand(label, deriv, value[i], value[i], x[i], x[i], pin = TRUE)
  }))
}

new_shape <- function(demands) structure(demands, class = "knotwise_shape")

#' @export
print.knotwise_shape <- function(x, ...) {
  writeLines(shape_labels(x))
  invisible(x)
}

new_demand <- function(label, deriv, lower, upper, from = -Inf, to = Inf, spans = c(0L, 0L),
                       turns = FALSE, pin = FALSE) {
  structure(list(
    label = label, deriv = as.integer(deriv), lower = lower, upper = upper,
    from = from, to = to, first_span = spans[1], last_span = spans[2], turns = turns, pin = pin
  ), class = "knotwise_demand")
}

shape_labels <- function(demands) unique(vapply(demands, `[[`, "", "label"))
