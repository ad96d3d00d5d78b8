# The values of several curves, at new points and at their own rows.

#' @rdname knotwise_curves
#' @export
predict.knotwise_curves <- function(object, newdata = NULL, deriv = 0,
                                    extrapolate = c("linear", "constant", "polynomial", "na", "error"),
                                    se.fit = FALSE, interval = c("none", "confidence", "prediction", "simultaneous"),
                                    level = 0.95, type = c("response", "link", "terms"), weights = NULL,
                                    na.action = stats::na.pass, ...) {
  check_no_dots(...)
  object <- check_curves(object)
  type <- check_choice(type, "type")
  ask <- function(...) {
    each_curve(object$curves, predict, newdata, extrapolate = extrapolate, type = type, na.action = na.action, ...)
  }
  each <- ask(deriv = deriv, se.fit = se.fit, interval = interval, level = level, weights = weights)
  if (type == "terms") {
    return(each)
  }
  parts <- gather_parts(lapply(each, prediction_parts))
  if (is_quantiles(object)) parts <- rearrange(parts, if (deriv > 0) curve_columns(suppressWarnings(ask())))
  fit <- if (is.null(parts$lwr)) parts$fit else interval_array(parts)
  if (!se.fit) {
    return(fit)
  }
  figures <- function(name) vapply(each, `[[`, 0, name)
  list(fit = fit, se.fit = parts$se, df = figures("df"), residual.scale = figures("residual.scale"))
}

# One curve's prediction as a list of vectors: `fit`, and those of `lwr`, `upr` and `se` that it has.
prediction_parts <- function(predicted) {
  if (is.list(predicted)) {
    return(c(prediction_parts(predicted$fit), list(se = predicted$se.fit)))
  }
  if (is.matrix(predicted)) as.list(as.data.frame(predicted)) else list(fit = predicted)
}

# From a list of parts for each curve to a matrix for each part.
gather_parts <- function(each, parts = names(each[[1]])) {
  lapply(stats::setNames(nm = parts), function(part) curve_columns(lapply(each, `[[`, part)))
}

interval_array <- function(parts) {
  labels <- list(NULL, colnames(parts$fit), c("fit", "lwr", "upr"))
  array(c(parts$fit, parts$lwr, parts$upr), c(dim(parts$fit), 3), labels)
}

#' @export
fitted.knotwise_curves <- function(object, ...) {
  check_no_dots(...)
  predict(object)
}

#' @rdname knotwise_curves
#' @export
residuals.knotwise_curves <- function(object, type = c("response", "deviance", "pearson", "working", "partial"), ...) {
  check_no_dots(...)
  object <- check_curves(object)
  type <- check_choice(type, "type")
  each <- each_curve(object$curves, residuals, type = type)
  if (type == "partial") {
    return(each)
  }
  values <- curve_columns(each)
  if (is_quantiles(object)) take_cells(values, rank_holders(curve_columns(lapply(object$curves, fitted)))) else values
}
