#' Pieces, integrals, roots and extrema of a curve
#'
#' All four are exact up to rounding, and look only inside the boundary. For a fit with a
#' `family` they describe the curve on the scale of the link.
#'
#' @param object A curve from knotwise.
#' @param from,to The limits of integration, by default the boundary. Vectors are recycled.
#' @param level The number that the curve, or its derivative, is to equal.
#' @param deriv The order of the derivative whose roots are wanted; 0 for the curve.
#' @param term For a model with several `free()` terms, the name of the variable of one.
#' @return
#' `spline_pieces()`: a data frame with a row for each piece, which on `[from, to)` equals
#' `c0 + c1 * (x - from) + c2 * (x - from)^2 + ...`.
#'
#' `spline_integral()`: a numeric vector. Dates count in days and times in seconds.
#'
#' `spline_roots()`: the sorted roots, in the class of x. A stretch that lies on the level gives
#' its two ends; a jump across the level gives no root.
#'
#' `spline_extrema()`: a data frame of the turning points, corners included, with `x`, `y` and
#' `type` (`"maximum"` or `"minimum"`). A plateau gives its middle. The ends are not listed.
#' @examples
#' wave <- as_spline(c(1, 2), coef = c(0, 2, 1, -2, -1, 1), degree = 3, boundary = c(0, 3))
#' spline_pieces(wave)
#' spline_integral(wave, 0, 1:3)
#' spline_roots(wave, level = 0.5)
#' spline_extrema(wave)
#' @export
spline_pieces <- function(object, term = NULL) UseMethod("spline_pieces")

#' @export
spline_pieces.default <- function(object, term = NULL) {
  curve <- as_curve(object, term)
  pieces_table(cpp_pieces(curve), curve$axis)
}

pieces_table <- function(table, axis) {
  pieces <- as.data.frame(table)
  names(pieces) <- c("from", "to", paste0("c", seq_len(ncol(table) - 2) - 1))
  pieces[1:2] <- lapply(pieces[1:2], to_axis, axis)
  pieces
}

#' @rdname spline_pieces
#' @export
spline_integral <- function(object, from = NULL, to = NULL, term = NULL) {
  curve <- as_curve(object, term)
  from <- check_limit(from %||% curve$boundary[1], "from", curve)
  to <- check_limit(to %||% curve$boundary[2], "to", curve)
  if (length(from) != length(to) && length(from) != 1 && length(to) != 1) {
    abort(
      "argument", "`from` has ", count_of(length(from), "value"), " and `to` has ", length(to),
      ". Give as many of each, or one of either."
    )
  }
  cpp_antiderivative(curve, to) - cpp_antiderivative(curve, from)
}

check_limit <- function(limit, name, curve) {
  values <- from_axis(limit, curve$axis, name)
  outside <- which(values < curve$boundary[1] | values > curve$boundary[2])
  if (length(outside) > 0) {
    abort(
      "range", "`", name, "` = ", list_values(limit[outside]), " lies outside the boundary (",
      list_values(to_axis(curve$boundary, curve$axis)), "). Integrate within it."
    )
  }
  values
}

#' @rdname spline_pieces
#' @export
spline_roots <- function(object, level = 0, deriv = 0, term = NULL) UseMethod("spline_roots")

#' @export
spline_roots.default <- function(object, level = 0, deriv = 0, term = NULL) {
  curve <- as_curve(object, term)
  to_axis(cpp_roots(curve, check_number(level, "level"), check_deriv(deriv)), curve$axis)
}

#' @rdname spline_pieces
#' @export
spline_extrema <- function(object, term = NULL) {
  curve <- as_curve(object, term)
  table <- cpp_extrema(curve)
  data.frame(
    x = to_axis(table[, 1], curve$axis), y = table[, 2],
    type = c("minimum", "maximum")[table[, 3] + 1]
  )
}
