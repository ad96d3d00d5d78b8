# Methods for marginaleffects. Its copy of a fit may have three more fields: the parameters that it has `moved`;
# `population`, if the random intercepts are left out; and the `covariance` and `df` of any `limits` to be made.

# `re.form` is as in lme4.
with_re_form <- function(model, re.form) {
  if (is.null(re.form)) {
    return(model)
  }
  if (!identical(re.form, NA) && !(inherits(re.form, "formula") && identical(re.form[[length(re.form)]], 0))) {
    refuse("re.form", "NULL for all random intercepts, or NA for none", re.form)
  }
  replace(model, "population", TRUE)
}

uses_random <- function(model) has_random(model) && !isTRUE(model[["population"]])

# The method of sanitize_model_specific(), which alone sees the arguments of a call before any prediction is made.
with_request <- function(model, ..., vcov = NULL, by = FALSE, calling_function = NULL, re.form = NULL) {
  model <- with_re_form(model, re.form)
  has_limits <- identical(calling_function, "predictions") && isFALSE(by) && !is.null(model$family) &&
    (isTRUE(vcov %||% TRUE) || is.function(vcov) || !is.null(dim(vcov)))
  model$limits <- if (has_limits) list(covariance = get_vcov.knotwise_fit(model, vcov), df = requested_df(model))
  model
}

# No method is passed the `df` of predictions(), so it is read from that function's frame.
requested_df <- function(model) {
  df <- dynGet("df", Inf)
  if (identical(df, "residual")) df.residual(model) else df
}

#' @exportS3Method marginaleffects::get_coef
get_coef.knotwise_fit <- function(model, ...) {
  model[["moved"]] %||% c(linear_parameters(check_terms(model)), if (uses_random(model)) random_parameters(model))
}

#' @exportS3Method marginaleffects::set_coef
set_coef.knotwise_fit <- function(model, coefs, ...) replace(model, "moved", list(coefs))

#' @exportS3Method marginaleffects::get_vcov
get_vcov.knotwise_fit <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  fit <- check_fit(model, "model")
  own <- if (uses_random(fit)) joint_covariance(fit) else linear_covariance(fit)
  chosen_covariance(fit, if (!isTRUE(vcov)) vcov, "vcov", own = own)
}

#' @exportS3Method marginaleffects::get_predict
get_predict.knotwise_fit <- function(model, newdata = NULL, type = "response", ..., re.form = NULL, mfx = NULL) {
  fit <- with_re_form(check_terms(model), re.form)
  type <- check_choice(type %||% "response", "type", c("response", "link"))
  newdata <- newdata %||% source_frame(fit)
  points <- grid_points(fit, newdata, uses_random(fit))
  columns <- linear_columns(fit, points)
  values <- get_coef.knotwise_fit(fit)
  eta <- drop(columns %*% column_effects(fit, values)) + (points$offset %||% 0)
  for (level in if (uses_random(fit)) level_numbers(fit, points$groups)) {
    eta <- eta + multipliers(level) * unname(values)[ncol(columns) + level]
  }
  result <- data.frame(estimate = if (type == "link") eta else mean_of(fit, eta))
  # marginaleffects pads the data with rows of its own, which it knows by their numbers.
  result$rowid <- newdata[["rowid"]]
  if (type == "response" && needs_limits(fit, mfx)) {
    if (uses_random(fit)) columns <- cbind(columns, random_design(fit, points$groups))
    band <- wald_band(eta, columns, fit$limits$covariance, mfx@conf_level, fit$limits$df)
    result[c("conf.low", "conf.high")] <- to_response(band, fit$family)[c("lwr", "upr")]
  }
  result
}

# marginaleffects takes limits through the link only for the classes on a list of its own, but it keeps any that
# come with the predictions. `mfx` is its record of the call.
needs_limits <- function(fit, mfx) {
  is_number(fit[["limits"]]$df) && is.null(fit[["moved"]]) && isS4(mfx) && is.null(mfx@hypothesis)
}

#' @exportS3Method marginaleffects::get_coef
get_coef.knotwise_surface <- get_coef.knotwise_fit

#' @exportS3Method marginaleffects::set_coef
set_coef.knotwise_surface <- set_coef.knotwise_fit

#' @exportS3Method marginaleffects::get_vcov
get_vcov.knotwise_surface <- get_vcov.knotwise_fit

#' @exportS3Method marginaleffects::get_predict
get_predict.knotwise_surface <- get_predict.knotwise_fit
