#' The parts of a fitted surface
#'
#' The usual accessors of a model, for a surface.
#'
#' @param object,Fn,x A surface from [fit_surface()].
#' @param type As in [residuals.knotwise_fit()].
#' @param formula. A change to the formula, as for [update()].
#' @param evaluate Whether to fit again, or only to return the call.
#' @param ... For `update()`, arguments to change, by name. Otherwise not used.
#' @return `fitted()`, `residuals()` and `weights()` follow the input: a vector in the order of the
#'   rows, or a matrix, with `NA` at its holes in the first two. `knots()` is a list with the interior
#'   knots of each axis, and `coef()` the matrix of B-spline coefficients, with a row for each
#'   B-spline in x. `deviance()` is the weighted residual sum of squares, or that of the `family`. `df.residual()` and
#'   `logLik()` count each placed knot as a parameter. `as.function()` gives a function of `x`, `y`,
#'   `deriv` and `extrapolate`, which holds none of the data and recycles a single `x` or `y`; with a
#'   `family` it is on the scale of the link.
#' @examples
#' fit <- fit_surface(volcano, n_knots = c(8, 6))
#' summary(fit)
#' knots(fit)
#' range(residuals(fit))
#' as.function(fit)(20, c(10, 30))
#' AIC(fit, update(fit, n_knots = c(10, 8)))
#' @export
fitted.knotwise_surface <- fitted.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
residuals.knotwise_surface <- residuals.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
weights.knotwise_surface <- weights.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
deviance.knotwise_surface <- deviance.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
nobs.knotwise_surface <- nobs.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
df.residual.knotwise_surface <- df.residual.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
sigma.knotwise_surface <- sigma.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
logLik.knotwise_surface <- logLik.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
family.knotwise_surface <- family.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
formula.knotwise_surface <- formula.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
update.knotwise_surface <- update.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
print.knotwise_surface <- print.knotwise_fit

#' @export
model.matrix.knotwise_surface <- model.matrix.knotwise_fit

#' @export
vcov.knotwise_surface <- vcov.knotwise_fit

#' @export
confint.knotwise_surface <- confint.knotwise_fit

#' @export
anova.knotwise_surface <- anova.knotwise_fit

#' @export
drop1.knotwise_surface <- drop1.knotwise_fit

#' @export
simulate.knotwise_surface <- simulate.knotwise_fit

#' @export
tidy.knotwise_surface <- tidy.knotwise_fit

#' @export
glance.knotwise_surface <- glance.knotwise_fit

#' @export
augment.knotwise_surface <- augment.knotwise_fit

#' @rdname fitted.knotwise_surface
#' @export
knots.knotwise_surface <- function(Fn, ...) {
  check_no_dots(...)
  Map(to_axis, check_terms(Fn)$knots, Fn$axes)
}

#' @rdname fitted.knotwise_surface
#' @export
coef.knotwise_surface <- function(object, ...) object$coefficients

#' @rdname fitted.knotwise_surface
#' @export
as.function.knotwise_surface <- function(x, ...) {
  check_no_dots(...)
  fit <- check_terms(x)
  if (!is.null(fit$offset)) {
    abort("formula", "This surface has an offset, which a function of x and y lacks. Use predict().")
  }
  # Without its family, the surface is on the scale of the link.
  data <- c(term_data, "y", "weights", "trials", "covariates", "family", "na.action", "frame", "call", "control")
  surface_function(structure(unclass(fit)[setdiff(names(fit), data)], class = class(fit)))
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
summary.knotwise_surface <- function(object, ...) {
  object <- check_fit(object, "object")
  tested <- tested_parts(object, fit_noise(object))
  heading <- c(
    fit_heading(object), tested$lines,
    paste0(
      paste(dim(object$coefficients), collapse = " by "), " coefficients",
      if (object$active > 0) paste0(", ", count_of(object$active, "active constraint"))
    ),
    paste0("Status: ", statuses[[object$status]], " (", count_of(object$iterations, "step"), ")")
  )
  spread <- quartiles(residuals(replace(object, "na.action", list(NULL)))[used_rows(object)])
  tables <- c(
    list(Residuals = spread), tested$tables,
    stats::setNames(knots(object), paste("Knots in", names(object$axes)))
  )
  do.call(new_summary, c(tested$fields, list(
    heading = heading, tables = tables, degree = object$degree, knots = knots(object), coefficients = coef(object),
    lambda = object$lambda, sigma = sigma(object), df = df.residual(object), status = object$status
  )))
}

surface_lines <- function(surface) {
  methods <- c(
    given = "given knots", automatic = "automatic knots", count = count_method("settled"),
    optimize = "optimised knots"
  )
  axes <- Map(function(margin, method, slope) {
    margin$method <- if (surface$status == "smooth") "automatic penalty" else methods[[method]]
    details <- c(
      if (margin$lambda > 0) paste("lambda", format(margin$lambda, digits = 5)), if (slope != 0) slope_names[slope + 2]
    )
    c(curve_title(margin), paste0("  ", paste(c(knots_line(margin), details), collapse = "; ")))
  }, margins_of(surface), surface$method, surface$slope)
  c(unlist(axes, use.names = FALSE), unfinished_line(surface$status))
}
