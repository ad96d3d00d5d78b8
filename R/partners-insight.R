# Methods for insight, through which most other packages read a model.

#' @exportS3Method insight::get_data
get_data.knotwise_fit <- function(x, ...) source_frame(check_fit(x, "x"))

#' @exportS3Method insight::find_formula
find_formula.knotwise_fit <- function(x, ...) {
  variables <- as.list(attr(x$terms, "variables"))[-1]
  random <- lapply(unname(x[["random"]]), function(group) {
    levels <- Reduce(function(outer, inner) call(":", outer, inner), variables[group$columns])
    stats::as.formula(call("~", call("|", 1, levels)), environment(x$terms))
  })
  parts <- list(conditional = stats::formula(population_terms(x)))
  if (length(random) > 0) parts$random <- if (length(random) == 1) random[[1]] else random
  structure(parts, class = c("insight_formula", "list"))
}

#' @exportS3Method insight::get_parameters
get_parameters.knotwise_fit <- function(x, ...) {
  # marginaleffects reads here the parameters that it has moved.
  estimates <- x[["moved"]] %||% linear_parameters(check_fit(x, "x"))
  data.frame(Parameter = names(estimates), Estimate = unname(estimates))
}

#' @exportS3Method insight::find_parameters
find_parameters.knotwise_fit <- function(x, flatten = FALSE, ...) {
  names <- names(linear_parameters(check_fit(x, "x")))
  if (check_flag(flatten, "flatten")) names else list(conditional = names)
}

#' @exportS3Method insight::get_varcov
get_varcov.knotwise_fit <- function(x, vcov = NULL, vcov_args = NULL, ...) {
  chosen_covariance(check_fit(x, "x"), vcov, "vcov", vcov_args)
}

#' @exportS3Method insight::find_statistic
find_statistic.knotwise_fit <- function(x, ...) if (is.finite(reference_df(x))) "t-statistic" else "z-statistic"

#' @exportS3Method insight::get_data
get_data.knotwise_surface <- get_data.knotwise_fit

#' @exportS3Method insight::find_formula
find_formula.knotwise_surface <- find_formula.knotwise_fit

#' @exportS3Method insight::get_parameters
get_parameters.knotwise_surface <- get_parameters.knotwise_fit

#' @exportS3Method insight::find_parameters
find_parameters.knotwise_surface <- find_parameters.knotwise_fit

#' @exportS3Method insight::get_varcov
get_varcov.knotwise_surface <- get_varcov.knotwise_fit

#' @exportS3Method insight::find_statistic
find_statistic.knotwise_surface <- find_statistic.knotwise_fit
