#' The influence of each row, and a fit's model frame
#'
#' These work as for [lm()] and [glm()], on the model linearised in its coefficients and its placed knots. So the
#' leverages add up to the number of parameters.
#'
#' @param model,fit,formula A fit from [fit_spline()], [fit_surface()] or a related function.
#' @param type The kind of residual to standardise. Under least squares they are the same.
#' @param scale,k As in [extractAIC()].
#' @param ... Not used.
#' @return A value for each row, in the order of [residuals()]. `extractAIC()` gives the number of parameters and the
#'   criterion, and `model.frame()` the rows that were fitted.
#' @examples
#' fit <- fit_spline(dist ~ speed, cars, n_knots = 1)
#' which.max(cooks.distance(fit))
#' range(rstandard(fit))
#' extractAIC(fit)
#' head(model.frame(fit))
#' @importFrom stats hatvalues cooks.distance rstandard extractAIC model.frame
#' @export
hatvalues.knotwise_fit <- function(model, ...) {
  check_no_dots(...)
  fit <- check_fit(model, "model")
  values <- replace(fit$y, TRUE, leverages(fit, seq_along(fit$y)))
  values[values > 1 - 1e-9] <- 1
  values[!used_rows(fit)] <- 0
  values <- stats::naresid(fit$na.action, like_response(values, fit))
  replace(values, is.na(values) & !is.matrix(values), 0)
}

#' @rdname hatvalues.knotwise_fit
#' @export
rstandard.knotwise_fit <- function(model, type = c("deviance", "pearson"), ...) {
  check_no_dots(...)
  fit <- check_fit(model, "model")
  type <- check_choice(type, "type")
  if (is.null(fit$family)) type <- "pearson"
  variance <- robust_dispersion(fit)
  values <- residuals(fit, type) / sqrt(variance * (1 - hatvalues(fit)))
  replace(values, is.infinite(values), NaN)
}

#' @rdname hatvalues.knotwise_fit
#' @export
cooks.distance.knotwise_fit <- function(model, ...) {
  check_no_dots(...)
  leverage <- hatvalues(model)
  rstandard(model, "pearson")^2 * leverage / (1 - leverage) / model$parameters
}

#' @rdname hatvalues.knotwise_fit
#' @export
extractAIC.knotwise_fit <- function(fit, scale = 0, k = 2, ...) extracted_aic(check_fit(fit), scale, k)

extracted_aic <- function(fit, scale, k) {
  scale <- check_number(scale, "scale", 0)
  misfit <- if (!is_least_squares(fit)) {
    stats::AIC(fit) - 2 * fit$parameters
  } else if (scale > 0) {
    fit$deviance / scale - fit$rows
  } else {
    fit$rows * log(fit$deviance / fit$rows)
  }
  c(fit$parameters, misfit + check_number(k, "k", 0) * fit$parameters)
}

#' @rdname hatvalues.knotwise_fit
#' @export
model.frame.knotwise_fit <- function(formula, ...) {
  fit <- check_fit(formula, "formula")
  columns <- rebuilt_frame(fit)
  if (any(vapply(columns, is.null, NA))) {
    abort("object", "This fit was saved by a version of knotwise that kept no model frame. Fit it again.")
  }
  structure(
    columns, row.names = fit$frame$row.names %||% c(NA, -length(fit$y)), class = "data.frame", terms = fit$terms,
    na.action = fit$na.action
  )
}

# The columns of the model frame, from wherever the fit holds them; NULL for any that it lacks.
rebuilt_frame <- function(fit) {
  margins <- all_margins(fit)
  names <- names(attr(fit$terms, "dataClasses")) %||% all.vars(fit$terms)
  held <- c(list(as.vector(fit$y)), Map(to_axis, variables_by_row(fit, margins), lapply(margins, `[[`, "axis")))
  columns <- stats::setNames(held, names[c(1, fit$columns)])
  columns[names(fit$frame$columns)] <- fit$frame$columns
  names <- union(names, names(columns))
  stats::setNames(columns[names], names)
}

# The variables of the formula before any transform, at the rows that were fitted.
source_frame <- function(fit) {
  frame <- model.frame(fit)
  frame[names(fit$frame$sources)] <- fit$frame$sources
  frame[intersect(c(all.vars(fit$terms), "(weights)"), names(frame))]
}

#' @export
hatvalues.knotwise_surface <- hatvalues.knotwise_fit

#' @export
rstandard.knotwise_surface <- rstandard.knotwise_fit

#' @export
cooks.distance.knotwise_surface <- cooks.distance.knotwise_fit

#' @export
extractAIC.knotwise_surface <- extractAIC.knotwise_fit

#' @export
model.frame.knotwise_surface <- model.frame.knotwise_fit
