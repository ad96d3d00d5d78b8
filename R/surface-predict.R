#' Predict from a surface
#'
#' Gives the surface or a partial derivative, at points or on a grid, shaped as by [predict.lm()].
#'
#' Standard errors and bands are as for a curve: see [predict.knotwise_fit()]. They take the errors to be independent.
#' They are available for up to 10,000 coefficients, and follow a changing variance for up to 2,000.
#'
#' @param object A surface from [fit_surface()].
#' @param newdata A data frame with both variables, which for a fit to a matrix are `x` and `y`.
#'   Transforms in the formula are applied. By default, the fit's own data.
#' @param deriv Whole numbers: the order of the derivative along each axis, as in `c(1, 0)` or
#'   `list(y = 1)`, taken after any transform.
#' @param extrapolate What to do outside the boundary, along each axis: as in
#'   [predict.knotwise_spline()].
#' @param se.fit Whether to return standard errors too.
#' @param interval `"confidence"` for the surface at each point, `"simultaneous"` for all of it at once, or
#'   `"prediction"` for a new observation of weight 1.
#' @param level The coverage of the interval, a number between 0 and 1.
#' @param grid If `TRUE`, `newdata` is a list with a vector for each variable, of any lengths, and
#'   the result covers all their crossings.
#' @param type With a `family`, the scale of the `"response"` or of the `"link"`. All derivatives but
#'   a plain slope need the link.
#' @inheritParams predict.knotwise_fit
#' @param ... Not used; anything here is an error.
#' @return A vector or, on a grid or for the own data of a fit to a matrix, a matrix with a row for
#'   each x. An `interval` adds a last dimension of `fit`, `lwr` and `upr`. With `se.fit`, a list of
#'   `fit`, `se.fit`, `df` and `residual.scale`.
#' @examples
#' fit <- fit_surface(volcano, n_knots = c(8, 6))
#' predict(fit, data.frame(x = 20, y = 30), interval = "confidence")
#' predict(fit, list(x = c(20, 40), y = c(10, 30, 50)), deriv = c(1, 0), grid = TRUE)
#' @export
predict.knotwise_surface <- function(object, newdata = NULL, deriv = c(0, 0),
                                     extrapolate = c("linear", "constant", "polynomial", "na", "error"),
                                     se.fit = FALSE, interval = c("none", "confidence", "prediction", "simultaneous"),
                                     level = 0.95, grid = FALSE, type = c("response", "link"),
                                     na.action = stats::na.pass, ...) {
  check_no_dots(...)
  object <- check_terms(object)
  query <- list(
    deriv = partial_orders(deriv, names(object$axes)), extrapolate = check_choice(extrapolate, "extrapolate"),
    se = check_flag(se.fit, "se.fit"), interval = check_choice(interval, "interval"),
    level = check_level(level), type = check_choice(type, "type")
  )
  check_query(query, object)
  if (query$se || query$interval != "none") object <- check_fit(object, "object")
  points <- surface_points(object, newdata, check_flag(grid, "grid"), na.action)
  points$x <- list(Map(mask_outside, points$x[[1]], object$boundary, object$axes, query$extrapolate))
  parts <- predict_sum(object, points, query)
  if (is.null(newdata)) parts <- lapply(parts, stats::napredict, omit = object$na.action)
  shape_prediction(parts, object, query)
}

surface_points <- function(object, newdata, grid, na.action = NULL) {
  if (is.null(newdata)) {
    if (grid && !is.matrix(object$y)) {
      abort("argument", "`grid` = TRUE needs `newdata`. Give a list with a vector for each variable.")
    }
    return(own_points(check_fit(object, "object")))
  }
  if (!grid) {
    points <- new_points(object, newdata, object$axes, na.action)
    return(replace(points, "x", list(list(points$x))))
  }
  if (!is.null(attr(object$terms, "offset"))) {
    abort("argument", "`grid` = TRUE has no place for this fit's offset. Give a data frame, as from expand.grid().")
  }
  list(x = list(grid_places(object, newdata)), grid = TRUE)
}

partial_orders <- function(deriv, names) {
  if (is.atomic(deriv) && is.null(names(deriv)) && length(deriv) != 2 && !isTRUE(deriv == 0)) {
    refuse("deriv", "an order for each axis, as in c(1, 0)", deriv)
  }
  vapply(per_axis(deriv, names, "deriv"), function(order) check_deriv(order %||% 0), 0L, USE.NAMES = FALSE)
}

grid_places <- function(object, newdata) {
  if (!is.list(newdata)) refuse("newdata", paste("a list with", list_values(object$variables)), newdata)
  absent <- setdiff(object$variables, names(newdata))
  if (length(absent) > 0) refuse_newdata(absent[1], newdata)
  newdata <- like_fitted(newdata, object$terms)
  variables <- attr(object$terms, "predvars") %||% attr(object$terms, "variables")
  Map(function(column, axis) {
    along_axis(with_context(
      eval(variables[[column + 1]], newdata, environment(object$terms)), "data", "Cannot read `newdata`",
      "Give it vectors like those that were fitted."
    ), axis)
  }, object$columns, object$axes)
}

# At the points that `places` holds or, as a matrix, on their `grid`.
evaluate_surface <- function(surface, places, grid = FALSE, deriv = 0L, extrapolate = "linear") {
  values <- cpp_evaluate_surface(
    margins_of(surface), surface$coefficients, places[[1]], places[[2]], grid, rep_len(deriv, 2), extrapolate
  )
  if (anyNA(values)) values[is.na(values)] <- NA
  if (grid) dim(values) <- unname(lengths(places))
  values
}
