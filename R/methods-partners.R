#' Use a fit with emmeans and marginaleffects
#'
#' The functions of both packages work on fits and surfaces as they do on a [glm()], once they are loaded. Their
#' standard errors are those of [predict()][predict.knotwise_fit()], and so allow for the placed knots and the noise.
#' Their intervals are symmetric, and can be narrower than its bands at a peak or a jump. Random intercepts are
#' taken as 0, so the means are those of the population, and their groups are no part of emmeans' reference grid.
#'
#' Before R 4.4, marginaleffects 1.0.0 needs `library(rlang)` for any model. To group by a column that is not in the
#' formula, give it `newdata`. `step()` does not know of [free()]: choose terms with [drop1()][anova.knotwise_fit()].
#'
#' @examples
#' fit <- fit_spline(len ~ free(log(dose), degree = 1) + supp, ToothGrowth)
#' if (requireNamespace("emmeans", quietly = TRUE)) emmeans::emmeans(fit, "supp", at = list(dose = 1))
#' @name knotwise-partners
NULL

# Both packages see a model that is linear in these: the coefficients, and the placed knots but for those of jumps.
linear_parameters <- function(fit) {
  values <- stats::setNames(all_parameters(fit), c(coefficient_names(fit), placed_names(fit)))
  values[!is.na(values)]
}

linear_covariance <- function(fit) {
  names <- names(linear_parameters(fit))
  vcov(fit, knots = TRUE)[names, names, drop = FALSE]
}

# The `columns` of those parameters at `newdata`, the `offset`, and the `departures` of dropped columns.
linear_design <- function(fit, newdata) {
  points <- model_points(fit, newdata)
  list(
    columns = model_columns(fit, points)[, names(linear_parameters(fit)), drop = FALSE], offset = points$offset,
    departures = departures(fit, points)
  )
}

# The terms of a fit, without those that only say which group a row is in.
population_terms <- function(fit) {
  if (!has_random(fit)) {
    return(fit$terms)
  }
  variables <- as.list(attr(fit$terms, "variables"))[-1]
  groups <- variables[setdiff(random_columns(fit), spline_columns(fit))]
  linear <- as.list(attr(fit$linear$terms, "variables"))
  formula <- stats::formula(fit$terms)
  for (group in groups[!groups %in% linear]) formula[[3]] <- call("-", formula[[3]], group)
  stats::terms(stats::formula(stats::terms(formula, simplify = TRUE)))
}

#' @exportS3Method emmeans::recover_data
recover_data.knotwise_fit <- function(object, data = NULL, params = "pi", ...) {
  fit <- check_fit(object, "object")
  whole <- population_terms(fit)
  terms <- stats::delete.response(whole)
  emmeans::recover_data(
    call("fit_spline", stats::formula(whole)), terms, NULL, frame = model.frame(fit),
    data = data %||% source_frame(fit), params = union(params, setdiff(all.vars(terms), fit$variables)), ...
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.knotwise_fit <- function(object, trms, xlev, grid, ...) {
  fit <- check_fit(object, "object")
  estimates <- linear_parameters(fit)
  # A knot's column is for its move from where it is.
  estimates[names(estimates) %in% placed_names(fit)] <- 0
  design <- linear_design(fit, grid)
  estimates <- c(unname(estimates), rep(NA, ncol(design$departures)))
  unknown <- if (anyNA(estimates)) diag(length(estimates))[, is.na(estimates), drop = FALSE] else matrix(NA)
  list(
    X = cbind(design$columns, design$departures), bhat = estimates, nbasis = unknown, V = linear_covariance(fit),
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = if (is.null(fit$family)) fit_noise(fit)$df else Inf),
    misc = if (is.null(fit$family)) list() else emmeans::.std.link.labels(fit$family, list())
  )
}

#' @exportS3Method marginaleffects::get_coef
get_coef.knotwise_fit <- function(model, ...) model[["moved"]] %||% linear_parameters(check_fit(model, "model"))

#' @exportS3Method marginaleffects::set_coef
set_coef.knotwise_fit <- function(model, coefs, ...) replace(model, "moved", list(coefs))

#' @exportS3Method marginaleffects::get_vcov
get_vcov.knotwise_fit <- function(model, vcov = NULL, ...) {
  if (is.matrix(vcov) || isFALSE(vcov)) {
    return(if (is.matrix(vcov)) vcov)
  }
  if (!is.null(vcov) && !isTRUE(vcov)) refuse("vcov", "TRUE, FALSE or a matrix", vcov)
  linear_covariance(check_fit(model, "model"))
}

#' @exportS3Method marginaleffects::get_predict
get_predict.knotwise_fit <- function(model, newdata = NULL, type = "response", ...) {
  fit <- check_terms(model)
  type <- check_choice(type %||% "response", "type", c("response", "link"))
  newdata <- as.data.frame(newdata %||% source_frame(fit))
  design <- linear_design(fit, newdata)
  own <- linear_parameters(fit)
  estimates <- (fit[["moved"]] %||% own) - own * names(own) %in% placed_names(fit)
  eta <- drop(design$columns %*% estimates) + (design$offset %||% 0)
  # marginaleffects pads the data with rows of its own, which it knows by their numbers.
  result <- data.frame(estimate = if (type == "link") eta else mean_of(fit, eta))
  result$rowid <- newdata[["rowid"]]
  result
}

#' @exportS3Method insight::get_data
get_data.knotwise_fit <- function(x, ...) source_frame(check_fit(x, "x"))

#' @exportS3Method insight::get_parameters
get_parameters.knotwise_fit <- function(x, ...) {
  estimates <- get_coef.knotwise_fit(x)
  data.frame(Parameter = names(estimates), Estimate = unname(estimates))
}

#' @exportS3Method insight::find_formula
find_formula.knotwise_fit <- function(x, ...) {
  structure(list(conditional = stats::formula(x$terms)), class = c("insight_formula", "list"))
}

#' @exportS3Method emmeans::recover_data
recover_data.knotwise_surface <- recover_data.knotwise_fit

#' @exportS3Method emmeans::emm_basis
emm_basis.knotwise_surface <- emm_basis.knotwise_fit

#' @exportS3Method marginaleffects::get_coef
get_coef.knotwise_surface <- get_coef.knotwise_fit

#' @exportS3Method marginaleffects::set_coef
set_coef.knotwise_surface <- set_coef.knotwise_fit

#' @exportS3Method marginaleffects::get_vcov
get_vcov.knotwise_surface <- get_vcov.knotwise_fit

#' @exportS3Method marginaleffects::get_predict
get_predict.knotwise_surface <- get_predict.knotwise_fit

#' @exportS3Method insight::get_data
get_data.knotwise_surface <- get_data.knotwise_fit

#' @exportS3Method insight::find_formula
find_formula.knotwise_surface <- find_formula.knotwise_fit

#' @exportS3Method insight::get_parameters
get_parameters.knotwise_surface <- get_parameters.knotwise_fit

# marginaleffects takes only the classes that this option names.
announce_classes <- function() {
  name <- "marginaleffects_model_classes"
  options(stats::setNames(list(union(getOption(name), c("knotwise_fit", "knotwise_surface"))), name))
}
