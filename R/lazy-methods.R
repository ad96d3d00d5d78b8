# The methods of a fit to bins that speak of the rows.

#' @export
print.knotwise_lazy <- function(x, ...) {
  writeLines(lazy_heading(x))
  invisible(x)
}

# What the search found of the noise is of the nodes, so the usual lines on that are left out.
lazy_heading <- function(fit) {
  check_fit(fit, "x")
  bins <- fit$bins
  plain <- fit
  plain$smooths[[1]][c("noise", "correlation")] <- list(replace(plain_noise, "bridged", fit$noise$bridged), 0)
  lines <- fit_heading(plain)
  c(
    paste0(lines[1], if (bins$dropped > 0) paste0(" (", count_of(bins$dropped, "row"), " dropped for missing values)")),
    paste("The rows stayed in the database, which summed them in", count_of(bins$count, "bin")), lines[-1],
    lazy_noise_lines(fit)
  )
}

lazy_noise_lines <- function(fit) {
  name <- fit$axis$name
  variances <- fit$bins$profile$variances
  c(
    if (fit$noise$spread_ratio > 1 && !is.null(variances)) spread_line(sqrt(max(variances) / min(variances)), name),
    if (fit$bins$inflation > 1 || fit$correlation != 0) {
      paste0("Noise: rows that are near in ", name, " are alike, which the bands allow for")
    },
    if (fit$noise$ambiguous) paste0("The bins cannot tell slow changes along ", name, " from correlated noise")
  )
}

#' @export
predict.knotwise_lazy <- function(object, newdata = NULL, ...) {
  if (is.null(newdata)) refuse_rows("predict() without `newdata`", "Give `newdata`")
  predicted <- with_own_weights(object, NextMethod())
  if (is.list(predicted)) predicted[c("df", "residual.scale")] <- list(df.residual(object), sigma(object))
  predicted
}

#' @export
augment.knotwise_lazy <- function(x, data = NULL, newdata = NULL, ...) {
  if (is.null(newdata)) refuse_rows("augment() without `newdata`", "Give `newdata`")
  with_own_weights(x, NextMethod())
}

# Nodes always have weights, but a prediction is to warn only of those that the rows had.
with_own_weights <- function(fit, expr) {
  withCallingHandlers(expr, knotwise_warning_argument = function(cause) {
    is_of_weights <- startsWith(conditionMessage(cause), "The fit has weights")
    if (is_of_weights && !fit$bins$has_weights) invokeRestart("muffleWarning")
  })
}

#' @export
weights.knotwise_lazy <- function(object, ...) if (object$bins$has_weights) refuse_rows("weights()")

#' @export
logLik.knotwise_lazy <- function(object, ...) {
  check_fit(object, "object")
  value <- normal_likelihood(object, object$bins$log_weight)
  structure(value, df = object$parameters + 1, nobs = object$rows, class = "logLik")
}

#' @export
extractAIC.knotwise_lazy <- function(fit, scale = 0, k = 2, ...) {
  check_fit(fit)
  extracted_aic(fit, scale, k)
}

lazy_figures <- function(fit) {
  null_deviance <- fit$bins$null_deviance
  list(
    dispersion = sigma(fit)^2, null.deviance = null_deviance, deviance.explained = 1 - fit$deviance / null_deviance,
    adj.r.squared = 1 - sigma(fit)^2 / (null_deviance / (fit$rows - 1))
  )
}

#' @export
glance.knotwise_lazy <- function(x, ...) {
  glance_row(x, lazy_figures(x))
}

#' @export
tidy.knotwise_lazy <- function(x, parameters = "coef", ...) {
  choices <- eval(formals(tidy.knotwise_fit)$parameters)
  if (check_choice(parameters, "parameters", choices) == "terms") refuse_rows("A test of the terms")
  NextMethod()
}

#' @export
summary.knotwise_lazy <- function(object, ...) {
  fit <- check_fit(object, "object")
  estimated <- estimated_parts(fit, fit_noise(fit))
  figures <- lazy_figures(object)
  heading <- c(lazy_heading(object), explained_line(figures), estimated$lines)
  fit_summary(object, heading, estimated$tables, figures, estimated$active)
}
