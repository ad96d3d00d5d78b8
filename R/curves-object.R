# Several curves from one call: quantiles of one response, or responses on shared knots.

#' Several curves from one fit
#'
#' [fit_spline()] returns a `knotwise_curves` for several quantiles of one response, and for several responses on
#' shared knots. It answers the usual generics for all its curves at once.
#'
#' Each curve is a whole fit, such as `fit$curves[["50%"]]`. Pick one in that way for whatever speaks of a single
#' curve: [vcov()], [confint()], [anova()], [logLik()], [simulate()], [spline_peaks()], [spline_roots()] and so on.
#'
#' @section Quantiles never cross:
#' At each point, also beyond the data, the values are sorted across the curves, which never takes them further from the
#' true quantiles (Chernozhukov, Fernandez-Val and Galichon 2010). Standard errors, derivatives and residuals are those
#' of the curve that holds that rank at the point. The lower limits of the values are sorted, and so are the upper ones.
#'
#' Terms, coefficients and deviances belong to the curves as they were fitted. Nor is a curve sorted once it is picked.
#'
#' @section Plots:
#' Quantiles are drawn together over the data. A model with several terms gets a panel for each, with the partial
#' residuals of the quantile nearest the median. Responses get panels of their own, or are overlaid without their data.
#'
#' @section Fields:
#' | Field | Meaning |
#' |---|---|
#' | `curves` | The named list of fits; quantiles are in rising order |
#' | `kind` | `"quantiles"` or `"responses"` |
#' | `tau` | The level of each quantile; `NULL` for responses |
#' | `degree` | One number, or one for each curve if they differ; `NULL` for a model with several terms |
#' | `lambda` | The penalty of each curve, by name; `NULL` for a model with several terms |
#'
#' @param object,x Several curves from [fit_spline()].
#' @param newdata,deriv,extrapolate,se.fit,interval,level,weights,na.action As in [predict.knotwise_fit()].
#' @param type As in [predict.knotwise_fit()] or [residuals.knotwise_fit()].
#' @param parameters,conf.int,conf.level,exponentiate,parametric,data,se_fit As in [tidy.knotwise_fit()].
#' @param which Only `"fit"`. For the other pictures of [plot.knotwise_fit()], pick one curve.
#' @param xlim,ylim The ends of the axes.
#' @param overlay Whether responses share their panels. By default they do if there would be more than 12.
#' @param term For a model with several `free()` terms, the name of the variable of one.
#' @param col,lwd,lty The style of the lines, recycled over the curves.
#' @param ... For `plot()` and `lines()`, graphical parameters. For `tidy()` and `glance()`, as for one fit.
#'   Elsewhere, anything here is an error.
#' @return
#' * `predict()`, `fitted()` and `residuals()`: a matrix with a named column for each curve. With an `interval`, an
#'   array of points by curves by `fit`, `lwr` and `upr`. With `se.fit`, a list of `fit`, the matrix `se.fit`, and each
#'   curve's `df` and `residual.scale`. For `type = "terms"` or `"partial"`, a list of each curve's own result.
#' * `coef()`: a matrix with a column for each curve if all have the same knots, and otherwise a list.
#' * `knots()`: as for one fit if all have the same, and otherwise a list.
#' * `deviance()`, `sigma()` and `df.residual()`: a named vector. `nobs()`, `formula()`, `weights()` and `update()` work
#'   as for one fit.
#' * `summary()`: a `knotwise_summary` with a table of the `curves`, the tests of their `terms`, and `knots`,
#'   `coefficients`, `deviance`, `sigma` and `df.residual`. For quantiles, `below` in the table is the weighted share of
#'   the rows that lie under the curve.
#' * `tidy()`, `glance()` and `augment()`: the data frames of the curves, one under another, with a first column `tau`
#'   or `response`. A column of the data with that name gets the suffix `.1`. Given no data, `augment()` puts the values
#'   of several responses in `.observed`.
#' @references Chernozhukov, V., Fernandez-Val, I. and Galichon, A. (2010). Quantile and probability curves without
#'   crossing. *Econometrica* 78, 1093-1125.
#' @examples
#' chart <- fit_spline(dist ~ speed, cars, loss = "quantile", tau = c(0.1, 0.5, 0.9))
#' predict(chart, c(10, 20))
#' plot(chart)
#'
#' knots(fit_spline(cbind(mpg, qsec) ~ hp, mtcars, n_knots = 1))
#' @name knotwise_curves
NULL

# `fits` is a named list of whole fits, and `kind` is "quantiles" or "responses".
new_curves <- function(fits, kind, call) {
  each <- function(field) unlist(lapply(fits, `[[`, field))
  structure(
    list(
      format_version = format_version, curves = fits, kind = kind, call = call, degree = one_if_shared(each("degree")),
      lambda = each("lambda"), tau = if (kind == "quantiles") unname(each("tau"))
    ),
    class = "knotwise_curves"
  )
}

are_shared <- function(values) length(unique(values)) == 1

one_if_shared <- function(values) if (are_shared(values)) values[[1]] else values

is_quantiles <- function(object) object$kind == "quantiles"

# Returns the object with its curves in the present format. As for one fit, their data are checked only when needed.
check_curves <- function(object) {
  check_format(object)
  if (!isTRUE(object[["kind"]] %in% c("quantiles", "responses"))) damaged("kind")
  if (!are_named_fits(object[["curves"]])) damaged("curves")
  object$curves <- lapply(object$curves, check_terms)
  layouts <- lapply(object$curves, function(fit) list(names(fit$smooths), names(fit$slopes), length(fit$y)))
  if (!are_shared(layouts)) damaged("curves")
  if (is_quantiles(object)) check_stored_levels(object[["tau"]], object$curves)
  object
}

are_named_fits <- function(fits) {
  is.list(fits) && length(fits) > 0 && all(vapply(fits, inherits, NA, "knotwise_fit")) &&
    length(setdiff(names(fits), c("", NA))) == length(fits)
}

check_stored_levels <- function(tau, fits) {
  own <- unlist(lapply(fits, `[[`, "tau"), use.names = FALSE)
  if (!all_finite(tau) || length(tau) != length(fits) || is.unsorted(tau) || !identical(tau, own)) damaged("tau")
}

# Like lapply(), but a warning that several curves give is given once.
each_curve <- function(fits, method, ...) {
  seen <- character()
  withCallingHandlers(lapply(fits, method, ...), warning = function(cause) {
    if (conditionMessage(cause) %in% seen) invokeRestart("muffleWarning")
    seen <<- c(seen, conditionMessage(cause))
  })
}

# A named column for each of the vectors, whatever their common length.
curve_columns <- function(vectors) {
  matrix(unlist(vectors, use.names = FALSE), ncol = length(vectors), dimnames = list(NULL, names(vectors)))
}
