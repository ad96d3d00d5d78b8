#' Work with a path
#'
#' The places on a path from [fit_path()], its numbers, and its distances from the points.
#'
#' @param object,x,Fn A path from [fit_path()].
#' @param t Values of the parameter; by default, those of the points. A closed path goes round for ever.
#' @param deriv The order of the derivative in `t`: 0 for the place, 1 for the velocity. At a corner it is the one
#'   with which the path goes on.
#' @param extrapolate What to do beyond the ends of an open path: see [predict.knotwise_spline()].
#' @param type `"response"` is each point less its fitted place. `"distance"` is what `tol` bounds: where the
#'   parameters were fitted, the distance to the curve nearby, which is less than that to the fitted place if noise has
#'   put points out of order.
#' @param parameters Whether to list the control points (`"coef"`) or the `"knots"`, with their places.
#' @param ... Not used; anything here is an error.
#' @return `predict()`, `fitted()`, `residuals()` and `coef()`, which gives the control points, return a matrix with a
#'   column for each coordinate; the distances and `knots()` are vectors. The tidiers return data frames: `glance()` has
#'   the `rms` and `max` distance, and `augment()` the points with `.t`, `.fitted_` and each coordinate's name, and
#'   `.distance`.
#' @examples
#' side <- seq(0, 1, by = 0.05)
#' fit <- fit_path(rbind(cbind(side, 0), cbind(1, side[-1])), tol = 1e-4)
#' predict(fit, c(0.25, 0.75))
#' tidy(fit, "knots")
#' glance(fit)
#' @export
predict.knotwise_path <- function(object, t = object$t, deriv = 0,
                                  extrapolate = c("linear", "constant", "polynomial", "na", "error"), ...) {
  check_no_dots(...)
  curves <- path_curves(object)
  extrapolate <- check_choice(extrapolate, "extrapolate")
  t <- onto_curve(points_from(t, object$axis), curves[[1]], extrapolate)
  values <- lapply(curves, evaluate_spline, t, check_deriv(deriv), extrapolate)
  matrix(unlist(values), ncol = length(curves), dimnames = list(NULL, names(curves)))
}

# The checked spline of each coordinate.
path_curves <- function(path) {
  check_format(path)
  coefficients <- path[["coefficients"]]
  if (!is.matrix(coefficients) || ncol(coefficients) < 2 || is.null(colnames(coefficients))) damaged("coefficients")
  if (!is_number(path[["degree"]])) damaged("degree")
  lapply(stats::setNames(nm = colnames(coefficients)), function(name) {
    curve <- new_spline(path$knots, coefficients[, name], path$degree, path$boundary, path$axis, name, path$method)
    curve$period <- path[["period"]]
    check_spline(curve)
  })
}

# The same checks, and those of the points.
check_path <- function(path) {
  size <- length(path_curves(path))
  points <- path[["points"]]
  if (!is.matrix(points) || ncol(points) != size || !all_finite(points)) damaged("points")
  for (field in c("t", "distances")) if (length(path[[field]]) != nrow(points)) damaged(field)
  if (!isTRUE(path[["counted"]] %in% seq_len(nrow(points)))) damaged("counted")
  path
}

#' @rdname predict.knotwise_path
#' @export
fitted.knotwise_path <- function(object, ...) {
  check_no_dots(...)
  predict(check_path(object))
}

#' @rdname predict.knotwise_path
#' @export
residuals.knotwise_path <- function(object, type = c("response", "distance"), ...) {
  check_no_dots(...)
  check_path(object)
  if (check_choice(type, "type") == "distance") object$distances else object$points - predict(object)
}

#' @rdname predict.knotwise_path
#' @export
knots.knotwise_path <- function(Fn, ...) {
  check_no_dots(...)
  knots(path_curves(Fn)[[1]])
}

#' @rdname predict.knotwise_path
#' @export
coef.knotwise_path <- function(object, ...) object$coefficients

# A row for each distinct knot.
path_knots <- function(path) {
  runs <- rle(path$knots)
  data.frame(t = runs$values, copies = runs$lengths, corner = runs$lengths >= path$degree)
}

#' @rdname predict.knotwise_path
#' @export
print.knotwise_path <- function(x, ...) {
  check_path(x)
  corners <- if (x$degree > 1) path_knots(x)$t[path_knots(x)$corner]
  figure <- function(norm) format(path_error(x, norm), digits = 5)
  writeLines(c(
    paste0(
      if (x$closed) "Closed path" else "Path", " in ", paste(utils::head(colnames(x$points), 6), collapse = ", "),
      if (ncol(x$points) > 6) ", ...", " through ", count_of(x$counted, "point"),
      if (length(x$na.action) > 0) paste0(" (", length(x$na.action), " dropped for missing values)"),
      if (x$fits_t) ", with fitted parameters"
    ),
    curve_title(path_curves(x)[[1]]),
    sprintf("  %s", c(
      knots_line(x),
      if (length(corners) > 0) paste(count_of(length(corners), "corner"), "at", list_places(corners, x)),
      unfinished_line(x$status)
    )),
    paste0("Distance from the points: root mean square ", figure("rms"), ", largest ", figure("max"))
  ))
  invisible(x)
}

#' @rdname predict.knotwise_path
#' @export
tidy.knotwise_path <- function(x, parameters = c("coef", "knots"), ...) {
  check_no_dots(...)
  check_path(x)
  if (check_choice(parameters, "parameters") == "coef") {
    estimates <- x$coefficients
    return(data.frame(
      coordinate = colnames(estimates)[col(estimates)], term = paste0("B", row(estimates)), estimate = c(estimates)
    ))
  }
  table <- path_knots(x)
  places <- predict(x, table$t)
  table$t <- to_axis(table$t, x$axis)
  stats::setNames(data.frame(table, places), make.unique(c(names(table), colnames(places))))
}

#' @rdname predict.knotwise_path
#' @export
glance.knotwise_path <- function(x, ...) {
  check_no_dots(...)
  check_path(x)
  data.frame(
    n_knots = length(x$knots), n_corners = sum(path_knots(x)$corner), degree = x$degree, closed = x$closed,
    rms = path_error(x, "rms"), max = path_error(x, "max"), nobs = x$counted
  )
}

#' @rdname predict.knotwise_path
#' @export
augment.knotwise_path <- function(x, ...) {
  check_no_dots(...)
  places <- fitted(x)
  colnames(places) <- paste0(".fitted_", colnames(places))
  data.frame(x$points, .t = x$t, places, .distance = x$distances, check.names = FALSE)
}
