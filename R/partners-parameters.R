# The table of the package parameters, which modelsummary reads too. As for a gam, it has the intercept, the linear
# terms, and a test of each spline term.

#' @exportS3Method parameters::model_parameters
model_parameters.knotwise_fit <- function(model, ci = 0.95, exponentiate = FALSE, p_adjust = NULL, vcov = NULL,
                                          vcov_args = NULL, keep = NULL, drop = NULL, ...) {
  fit <- check_fit(model, "model")
  check_foreign_dots(list(...), c("bootstrap", "standardize"))
  level <- if (is.null(ci)) 0.95 else check_level(ci, "ci")
  if (identical(exponentiate, "nongaussian")) exponentiate <- family(fit)$link != "identity"
  noise <- fit_noise(fit)
  linear <- linear_rows(fit, chosen_covariance(fit, vcov, "vcov", vcov_args), level, noise)
  if (check_flag(exponentiate, "exponentiate")) {
    linear[c("Coefficient", "CI_low", "CI_high")] <- exp(linear[c("Coefficient", "CI_low", "CI_high")])
    linear$SE <- linear$SE * linear$Coefficient
  }
  table <- bind_frames(list(linear, spline_rows(fit, noise, is.null(vcov))))
  table <- table[c(setdiff(names(linear), c("df_error", "p", "Component")), "df", "df_error", "p", "Component")]
  names(table)[names(table) == "Statistic"] <- if (is.finite(noise$df)) "t / F" else "z / Chi2"
  if (is.null(ci)) table[c("CI", "CI_low", "CI_high")] <- NULL
  matches <- function(patterns) grepl(paste(patterns, collapse = "|"), table$Parameter, perl = TRUE)
  table <- table[matches(keep) & (is.null(drop) | !matches(drop)), ]
  table$p <- stats::p.adjust(table$p, check_choice(p_adjust %||% "none", "p_adjust", stats::p.adjust.methods))
  structure(
    table, class = c("parameters_model", "see_parameters_model", "data.frame"), row.names = seq_len(nrow(table)),
    ci = ci, exponentiate = exponentiate, p_adjust = p_adjust, model_class = class(fit), digits = 2, p_digits = 3,
    coefficient_name = if (exponentiate) "exp(Coefficient)" else "Coefficient",
    pretty_names = stats::setNames(nm = table$Parameter), pretty_labels = stats::setNames(nm = table$Parameter),
    object_name = deparse(substitute(model), nlines = 1)
  )
}

# The intercept is the weighted mean of the spline terms over the rows, so it means the same on any knots.
linear_rows <- function(fit, covariance, level, noise) {
  weights <- replace(prior_weights(fit), !used_rows(fit), 0)
  means <- drop(crossprod(as.vector(weights), linear_columns(fit, own_points(fit)))) / sum(weights)
  kept <- !fit$aliased
  slopes <- sum(!is.na(all_coefficients(fit))) - sum(kept) + seq_len(sum(kept))
  means[slopes] <- 0
  df <- c(noise$df, slope_df(fit, noise$df)[kept])
  table <- with_tests(wald_table(
    c("(Intercept)", names(fit$slopes)[kept]), c(sum(means * column_effects(fit)), unname(fit$slopes[kept])),
    c(means %*% covariance %*% means, diag(covariance)[slopes]), fit, level, df
  ), df)
  data.frame(
    Parameter = table$name, Coefficient = table$estimate, SE = table$se, CI = level, CI_low = table$lower,
    CI_high = table$upper, Statistic = table$statistic, df_error = df, p = table$p, Component = "conditional"
  )
}

# The tests need the rows, and cannot use a covariance other than the fit's own.
spline_rows <- function(fit, noise, has_own_covariance) {
  rows <- data.frame(
    Parameter = sprintf("free(%s)", names(fit$smooths)), df = vapply(fit$smooths, `[[`, 0, "df"),
    Component = "smooth_terms"
  )
  if (has_own_covariance && !is_binned(fit)) {
    tests <- term_tests(fit, noise)[seq_along(fit$smooths), ]
    statistic <- if (is.finite(noise$df)) tests$statistic else tests$statistic * tests$df
    rows[c("df", "Statistic", "p")] <- list(tests$df, statistic, tests$p)
  }
  rows
}

parameter_columns <- function(columns, ...) as.data.frame(model_parameters.knotwise_fit(...))[c("Parameter", columns)]

#' @exportS3Method parameters::p_value
p_value.knotwise_fit <- function(model, ...) parameter_columns("p", model, ...)

#' @exportS3Method parameters::standard_error
standard_error.knotwise_fit <- function(model, ...) parameter_columns("SE", model, ...)

#' @exportS3Method parameters::ci
ci.knotwise_fit <- function(x, ...) parameter_columns(c("CI", "CI_low", "CI_high"), x, ...)

#' @exportS3Method parameters::model_parameters
model_parameters.knotwise_surface <- model_parameters.knotwise_fit

#' @exportS3Method parameters::p_value
p_value.knotwise_surface <- p_value.knotwise_fit

#' @exportS3Method parameters::standard_error
standard_error.knotwise_surface <- standard_error.knotwise_fit

#' @exportS3Method parameters::ci
ci.knotwise_surface <- ci.knotwise_fit
