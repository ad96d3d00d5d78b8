#' The parts of a fitted surface
#'
#' The usual accessors of a model, for a surface.
#'
#' @param object,Fn,x A surface from [fit_surface()].
#' @param formula. A change to the formula, as for [update()].
#' @param evaluate Whether to fit again, or only to return the call.
#' @param ... For `update()`, arguments to change, by name. Otherwise not used.
#' @return `fitted()`, `residuals()` and `weights()` follow the input: a vector in the order of the
#'   rows, or a matrix, with `NA` at its holes in the first two. `knots()` is a list with the interior
#'   knots of each axis, and `coef()` the matrix of B-spline coefficients, with a row for each
#'   B-spline in x. `deviance()` is the weighted residual sum of squares. `df.residual()` and
#'   `logLik()` count each placed knot as a parameter. `as.function()` gives a function of `x`, `y`,
#'   `deriv` and `extrapolate`, which holds none of the data and recycles a single `x` or `y`.
#' @examples
#' fit <- fit_surface(volcano, n_knots = c(8, 6))
#' summary(fit)
#' knots(fit)
#' range(residuals(fit))
#' as.function(fit)(20, c(10, 30))
#' AIC(fit, update(fit, n_knots = c(10, 8)))
#' @export
fitted.knotwise_surface <- function(object, ...) {
  check_no_dots(...)
  heights <- own_heights(check_surface_fit(object))
  if (anyNA(object$z)) heights[is.na(object$z)] <- NA
  dimnames(heights) <- dimnames(object$z)
  stats::napredict(object$na.action, heights)
}

#' @rdname fitted.knotwise_surface
#' @export
residuals.knotwise_surface <- function(object, ...) {
  check_no_dots(...)
  heights <- own_heights(check_surface_fit(object))
  stats::naresid(object$na.action, object$z - heights)
}

#' @rdname fitted.knotwise_surface
#' @export
weights.knotwise_surface <- function(object, ...) {
  check_no_dots(...)
  if (!is.null(object$weights)) stats::naresid(object$na.action, object$weights)
}

#' @rdname fitted.knotwise_surface
#' @export
knots.knotwise_surface <- function(Fn, ...) {
  check_no_dots(...)
  Map(to_axis, check_surface(Fn)$knots, Fn$axes)
}

#' @rdname fitted.knotwise_surface
#' @export
coef.knotwise_surface <- function(object, ...) object$coefficients

#' @rdname fitted.knotwise_surface
#' @export
deviance.knotwise_surface <- function(object, ...) object$deviance

#' @rdname fitted.knotwise_surface
#' @export
nobs.knotwise_surface <- function(object, ...) object$rows

#' @rdname fitted.knotwise_surface
#' @export
df.residual.knotwise_surface <- function(object, ...) max(object$rows - object$parameters, 0)

#' @rdname fitted.knotwise_surface
#' @export
sigma.knotwise_surface <- function(object, ...) {
  df <- df.residual(object)
  if (df > 0) sqrt(object$deviance / df) else NaN
}

#' @rdname fitted.knotwise_surface
#' @export
logLik.knotwise_surface <- function(object, ...) {
  rows <- check_surface_fit(object)$rows
  spread <- if (is.null(object$weights)) 0 else sum(log(object$weights[used_rows(object)]))
  value <- (spread - rows * (log(2 * pi * object$deviance / rows) + 1)) / 2
  structure(value, df = object$parameters + 1, nobs = rows, class = "logLik")
}

#' @rdname fitted.knotwise_surface
#' @export
formula.knotwise_surface <- function(x, ...) x$formula

#' @rdname fitted.knotwise_surface
#' @export
update.knotwise_surface <- update.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
as.function.knotwise_surface <- function(x, ...) {
  check_no_dots(...)
  needed <- c(
    "format_version", "axes", "degree", "boundary", "knots", "lambda", "placed", "coefficients", "columns",
    "terms", "variables"
  )
  surface_function(structure(unclass(check_surface(x))[needed], class = class(x)))
}

# Apart from its caller, so that the function holds none of the data. Like predict(), it applies the
# formula's transforms, provided that each axis is made from one variable.
surface_function <- function(surface) {
  sources <- lapply(as.list(attr(surface$terms, "variables"))[surface$columns + 1], function(term) {
    intersect(all.vars(term), surface$variables)
  })
  if (any(lengths(sources) != 1) || anyDuplicated(sources)) {
    abort("formula", "The axes of this surface are not made from one variable each. Use predict().")
  }
  function(x, y, deriv = c(0, 0), extrapolate = "linear") {
    if (length(x) == 1) x <- rep(x, length(y))
    if (length(y) == 1) y <- rep(y, length(x))
    predict(surface, stats::setNames(list(x, y), unlist(sources)), deriv = deriv, extrapolate = extrapolate)
  }
}

#' @rdname fitted.knotwise_surface
#' @export
print.knotwise_surface <- function(x, ...) {
  writeLines(surface_heading(check_surface_fit(x)))
  invisible(x)
}

#' @rdname fitted.knotwise_surface
#' @export
summary.knotwise_surface <- function(object, ...) {
  heading <- c(
    surface_heading(check_surface_fit(object)),
    paste0(
      paste(dim(object$coefficients), collapse = " by "), " coefficients",
      if (object$active > 0) paste0(", ", count_of(object$active, "active constraint"))
    ),
    paste0("Status: ", statuses[[object$status]], " (", count_of(object$iterations, "step"), ")")
  )
  quartiles <- stats::quantile((object$z - own_heights(object))[used_rows(object)], names = FALSE)
  tables <- c(
    list(Residuals = stats::setNames(quartiles, c("Min", "1Q", "Median", "3Q", "Max"))),
    stats::setNames(knots(object), paste("Knots in", names(object$axes)))
  )
  new_summary(
    heading, tables,
    degree = object$degree, knots = knots(object), coefficients = coef(object), lambda = object$lambda,
    sigma = sigma(object), df = df.residual(object), status = object$status
  )
}

surface_heading <- function(fit) {
  figure <- function(value) format(value, digits = 5)
  dropped <- length(fit$na.action) + sum(is.na(fit$z))
  methods <- c(
    given = "given knots", automatic = "automatic knots", count = "best knots of a given number",
    optimize = "optimised knots"
  )
  axes <- Map(function(margin, method, slope) {
    margin$method <- if (fit$status == "smooth") "evenly spread knots" else methods[[method]]
    details <- c(if (margin$lambda > 0) paste("lambda", figure(margin$lambda)), if (slope != 0) slope_names[slope + 2])
    c(curve_title(margin), paste0("  ", paste(c(knots_line(margin), details), collapse = "; ")))
  }, margins_of(fit), fit$method, fit$slope)
  c(
    paste0(
      if (fit$nonnegative) "Nonnegative surface " else "Surface ", deparse1(fit$formula), ", ",
      count_of(fit$rows, "point"), if (fit$is_grid) " on a grid",
      if (dropped > 0) paste0(" (", dropped, " dropped for missing values)")
    ),
    unlist(axes, use.names = FALSE),
    paste0(
      "L2 error ", figure(sqrt(fit$deviance)), ", residual standard deviation ", figure(sigma(fit)), " on ",
      figure(df.residual(fit)), " degrees of freedom"
    )
  )
}
