#' Pieces, integrals, roots and extrema of a curve
#'
#' All four are exact up to rounding, and look only inside the boundary. For a fit with a
#' `family` they describe the curve on the scale of the link, unless `scale = "data"`.
#'
#' @section Inverse prediction:
#' With `scale = "data"`, `spline_roots()` is the inverse of `predict()`: `level` is a response, and the roots
#' are in the units of `newdata`. A transform in the formula, such as `log(dose)`, is undone. It must have one
#' variable and give each value only once, which `I(x^2)` and `abs(x)` do not. Other `free()` terms are held at
#' the medians of their variables, covariates at `fit$origin` (the mean of a number, the first level of a
#' factor), and offsets at 0. As in `predict()`, a derivative is taken along the spline's own variable.
#'
#' The interval of a root is the stretch around it in which the confidence band of `predict()` holds the level;
#' for a straight line, that is Fieller's interval. If the band does not leave the level, the interval ends at
#' the boundary, and the root may lie beyond. Roots that the data cannot tell apart share one interval. It is
#' for the place where the true curve has the level, and does not allow for noise in `level` itself.
#'
#' @param object A curve from knotwise. For `spline_roots()`, `spline_peaks()` and `spline_breaks()`, also the result of
#'   [fit_each()]: they then give one data frame, with the keys of the groups in front.
#' @param from,to The limits of integration, by default the boundary. Vectors are recycled.
#' @param level The number that the curve, or its derivative, is to equal; or several.
#' @param deriv The order of the derivative whose roots are wanted; 0 for the curve.
#' @param term For a model with several `free()` terms, the name of the variable of one.
#' @param scale Whether `level` and the roots are those of the `"spline"` itself, or in the units of the `"data"`.
#' @param conf.level `NULL`, or the coverage of an interval for each root: a number between 0 and 1.
#' @return
#' `spline_pieces()`: a data frame with a row for each piece, which on `[from, to)` equals
#' `c0 + c1 * (x - from) + c2 * (x - from)^2 + ...`.
#'
#' `spline_integral()`: a numeric vector. Dates count in days and times in seconds.
#'
#' `spline_roots()`: the sorted roots, in the class of x. A stretch that lies on the level gives
#' its two ends; a jump across the level gives no root. With `conf.level`, a data frame of `x`, `lower` and
#' `upper`; the limits are `NA` for a curve that has no standard errors. With several levels, a data frame that starts
#' with a column `level`; one that is never reached has a row of `NA`, as has a group of [fit_each()] without a root.
#'
#' `spline_extrema()`: a data frame of the turning points, corners included, with `x`, `y` and
#' `type` (`"maximum"` or `"minimum"`). A plateau gives its middle. The ends are not listed.
#' @examples
#' wave <- as_spline(c(1, 2), coef = c(0, 2, 1, -2, -1, 1), degree = 3, boundary = c(0, 3))
#' spline_pieces(wave)
#' spline_integral(wave, 0, 1:3)
#' spline_roots(wave, level = 0.5)
#' spline_extrema(wave)
#'
#' assay <- fit_spline(density ~ log(conc), DNase, shape = "increasing")
#' spline_roots(assay, level = c(0.5, 1, 1.5), scale = "data", conf.level = 0.95)
#' @seealso [spline_peaks()] for the maxima that stand out from the noise.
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
  antiderivative(curve, to) - antiderivative(curve, from)
}

antiderivative <- function(curve, x) {
  if (!is_periodic(curve)) {
    return(cpp_antiderivative(curve, x))
  }
  within <- wrapped(x, curve$boundary)
  cpp_antiderivative(curve, within) + round((x - within) / curve$period) * cpp_antiderivative(curve, curve$boundary[2])
}

check_limit <- function(limit, name, curve) {
  values <- from_axis(limit, curve$axis, name)
  outside <- which(values < curve$boundary[1] | values > curve$boundary[2])
  if (length(outside) > 0 && !is_periodic(curve)) {
    abort(
      "range", "`", name, "` = ", list_values(limit[outside]), " lies outside the boundary (",
      list_values(to_axis(curve$boundary, curve$axis)), "). Integrate within it."
    )
  }
  values
}

#' @rdname spline_pieces
#' @export
spline_roots <- function(object, level = 0, deriv = 0, term = NULL, scale = c("spline", "data"), conf.level = NULL) {
  if ((is.numeric(level) || !is.null(unit_of(level))) && length(level) > 1 && !inherits(object, "knotwise_fits")) {
    tables <- lapply(seq_along(level), function(one) {
      root_table(spline_roots(object, level[one], deriv, term, scale, conf.level))
    })
    return(cbind(level = rep(as.double(level), vapply(tables, nrow, 0L)), bind_frames(tables)))
  }
  UseMethod("spline_roots")
}

# Roots as a data frame, with a row of NA if there are none.
root_table <- function(roots) {
  table <- if (is.data.frame(roots)) roots else data.frame(x = roots)
  if (nrow(table) > 0) table else table[NA_integer_, , drop = FALSE]
}

#' @export
spline_roots.default <- function(object, level = 0, deriv = 0, term = NULL, scale = c("spline", "data"),
                                 conf.level = NULL) {
  curve <- as_curve(object, term)
  deriv <- check_deriv(deriv)
  is_inverse <- check_choice(scale, "scale") == "data" && inherits(object, "knotwise_fit")
  unit <- response_unit(curve, deriv, if (!is_inverse) object[["family"]])
  level <- check_number(as_level(level, unit, "level", if (deriv > 0) "a derivative" else "the curve"), "level")
  if (!is.null(conf.level)) conf.level <- check_level(conf.level, "conf.level")
  if (is_inverse) {
    return(inverse_prediction(check_fit(object, "object"), curve, level, deriv, conf.level))
  }
  x <- curve_roots(curve, level, deriv)
  if (is.null(conf.level)) {
    return(to_axis(x, curve$axis))
  }
  data.frame(lapply(root_limits(object, curve, x, level, deriv, conf.level), to_axis, curve$axis))
}

#' @rdname spline_pieces
#' @export
spline_extrema <- function(object, term = NULL) {
  curve <- as_curve(object, term)
  table <- across_seam(bare_spline(curve), bare_spline(curve), steepest_place(curve), function(object, own) {
    found <- cpp_extrema(own)
    data.frame(x = found[, 1], y = found[, 2], type = c("minimum", "maximum")[found[, 3] + 1])
  })
  replace(table, "x", list(to_axis(table$x, curve$axis)))
}

curve_roots <- function(curve, level, deriv) {
  x <- cpp_roots(curve, level, deriv)
  if (!is_periodic(curve)) {
    return(x)
  }
  bare <- bare_spline(curve)
  across_seam(bare, bare, far_from(x, curve), function(object, own) data.frame(x = cpp_roots(own, level, deriv)))$x
}

# Of a cycle: a place where it does not turn. For steps, one where it is halfway.
steepest_place <- function(curve) {
  grid <- utils::head(piece_grid(curve, 4), -1) + 1e-7 * curve$period
  values <- evaluate_spline(curve, grid)
  merit <- if (curve$degree > 0) abs(evaluate_spline(curve, grid, 1L)) else -abs(values - mean(range(values)))
  wrapped(grid[which.max(merit)], curve$boundary)
}
