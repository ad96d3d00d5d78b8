#' Predict from a surface
#'
#' Gives the surface or a partial derivative, at points or on a grid, shaped as by [predict.lm()].
#'
#' Standard errors come from linearising the model in its coefficients and its placed knots. They
#' are pointwise, take the numbers of knots to be right and the errors to be independent, and treat
#' a penalty as a prior. They leave a shape aside, and so are too wide where it binds. They are
#' available for up to 10,000 coefficients.
#'
#' @param object A surface from [fit_surface()].
#' @param newdata A data frame with both variables, which for a fit to a matrix are `x` and `y`.
#'   Transforms in the formula are applied. By default, the fit's own data.
#' @param deriv Whole numbers: the order of the derivative along each axis, as in `c(1, 0)` or
#'   `list(y = 1)`, taken after any transform.
#' @param extrapolate What to do outside the boundary, along each axis: as in
#'   [predict.knotwise_spline()].
#' @param se.fit Whether to return standard errors too.
#' @param interval `"confidence"` for the surface, or `"prediction"` for a new observation of weight 1.
#' @param level The coverage of the interval, a number between 0 and 1.
#' @param grid If `TRUE`, `newdata` is a list with a vector for each variable, of any lengths, and
#'   the result covers all their crossings.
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
                                     se.fit = FALSE, interval = c("none", "confidence", "prediction"),
                                     level = 0.95, grid = FALSE, ...) {
  check_no_dots(...)
  check_surface(object)
  query <- list(
    deriv = partial_orders(deriv, names(object$axes)), extrapolate = check_choice(extrapolate, "extrapolate"),
    se = check_flag(se.fit, "se.fit"), interval = check_choice(interval, "interval"),
    level = check_number(level, "level", 0, 1, open = TRUE), grid = check_flag(grid, "grid")
  )
  if (query$interval == "prediction" && any(query$deriv > 0)) {
    abort("argument", "`interval` = \"prediction\" is for new observations. Use \"confidence\" for a derivative.")
  }
  if (!is.null(newdata)) {
    return(shape_heights(predict_heights(object, new_places(object, newdata, query$grid), query), object, query))
  }
  if (query$grid && !is.matrix(object$z)) {
    abort("argument", "`grid` = TRUE needs `newdata`. Give a list with a vector for each variable.")
  }
  query$grid <- is.matrix(check_surface_fit(object)$z)
  parts <- predict_heights(object, object$places, query)
  shape_heights(lapply(parts, stats::napredict, omit = object$na.action), object, query)
}

partial_orders <- function(deriv, names) {
  if (is.atomic(deriv) && is.null(names(deriv)) && length(deriv) != 2 && !isTRUE(deriv == 0)) {
    refuse("deriv", "an order for each axis, as in c(1, 0)", deriv)
  }
  vapply(per_axis(deriv, names, "deriv"), function(order) check_deriv(order %||% 0), 0L, USE.NAMES = FALSE)
}

new_places <- function(object, newdata, grid) {
  if (!grid) {
    return(new_points(object, newdata, object$axes)$x)
  }
  if (!is.list(newdata)) refuse("newdata", paste("a list with", list_values(object$variables)), newdata)
  absent <- setdiff(object$variables, names(newdata))
  if (length(absent) > 0) refuse_newdata(absent[1], newdata)
  variables <- attr(object$terms, "predvars") %||% attr(object$terms, "variables")
  Map(function(column, axis) {
    from_axis(with_context(
      eval(variables[[column + 1]], newdata, environment(object$terms)), "data", "Cannot read `newdata`",
      "Give it vectors like those that were fitted."
    ), axis)
  }, object$columns, object$axes)
}

# A list of `fit` and, if the query needs them, `se`, `lwr` and `upr`.
predict_heights <- function(object, places, query) {
  places <- Map(mask_outside, places, object$boundary, object$axes, query$extrapolate)
  fit <- evaluate_surface(object, places, query$grid, query$deriv, query$extrapolate)
  if (anyNA(fit)) fit[is.na(fit)] <- NA
  if (!query$se && query$interval == "none") {
    return(list(fit = fit))
  }
  se <- surface_errors(object, if (query$grid) crossings(places) else places, query)
  se[is.na(fit)] <- NA
  dim(se) <- dim(fit)
  with_limits(fit, se, object, query)
}

surface_errors <- function(fit, places, query) {
  check_surface_fit(fit)
  if (length(fit$coefficients) > limits$parameters) {
    abort(
      "limit", "Standard errors need at most ", limits$parameters, " coefficients, and this surface has ",
      length(fit$coefficients), ". Fit it with fewer knots."
    )
  }
  scale <- sigma(fit)
  variances <- with_context(
    cpp_surface_variance(
      stored_data(fit), margins_of(fit), fit$coefficients, places[[1]], places[[2]], query$deriv,
      extrapolation_code(query$extrapolate), if (is.finite(scale)) scale^2 else 0
    ),
    "knots", "Cannot find standard errors", "Fit the surface with fewer knots."
  )
  scale * sqrt(pmax(variances, 0))
}

shape_heights <- function(parts, object, query) {
  fit <- parts$fit
  if (query$interval != "none") {
    size <- dim(fit) %||% length(fit)
    labels <- c(vector("list", length(size)), list(c("fit", "lwr", "upr")))
    fit <- array(c(fit, parts$lwr, parts$upr), c(size, 3), labels)
  }
  if (query$se) list(fit = fit, se.fit = parts$se, df = df.residual(object), residual.scale = sigma(object)) else fit
}
