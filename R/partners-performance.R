# The figures of the package performance, which modelsummary reads too.

#' @exportS3Method performance::model_performance
model_performance.knotwise_fit <- function(model, metrics = "all", ...) {
  fit <- check_fit(model, "model")
  figures <- glance(model)
  size <- attr(logLik(model), "df")
  table <- data.frame(
    AIC = figures$AIC, AICc = figures$AIC + 2 * size * (size + 1) / max(figures$nobs - size - 1, 0), BIC = figures$BIC,
    r_squared(fit, figures), RMSE = root_mean_square(fit), Sigma = figures$sigma
  )
  known <- c("AIC", "AICc", "BIC", "R2", "R2_adj", "RMSE", "Sigma")
  if (identical(metrics, "all")) metrics <- known
  if (identical(metrics, "common")) metrics <- setdiff(known, c("AICc", "Sigma"))
  if (length(metrics) == 0 || !all(toupper(metrics) %in% toupper(known))) {
    refuse("metrics", paste("\"all\", \"common\" or among", list_values(known, 7L)), metrics)
  }
  wanted <- toupper(sub("usted$|_Tjur$|_Nagelkerke$", "", names(table))) %in% toupper(metrics)
  structure(table[wanted], class = c("performance_model", "data.frame"))
}

# The kind that performance gives for a gam: the usual one, Tjur's (2009) for a binary response, or Nagelkerke's (1991).
r_squared <- function(fit, figures) {
  rows <- figures$nobs
  if (family(fit)$family == "gaussian") {
    adjusted <- figures$adj.r.squared
    return(list(R2 = 1 - (1 - adjusted) * figures$df.residual / (rows - 1), R2_adjusted = adjusted))
  }
  y <- fit$y[used_rows(fit)]
  if (is_binomial(fit$family) && all(y %in% 0:1)) {
    means <- mean_of(fit, own_eta(fit))[used_rows(fit)]
    return(list(R2_Tjur = abs(mean(means[y == 1]) - mean(means[y == 0]))))
  }
  list(R2_Nagelkerke = expm1((figures$deviance - figures$null.deviance) / rows) / expm1(-figures$null.deviance / rows))
}

# Of the residuals, without weights. A database has summed their squares only with those.
root_mean_square <- function(fit) {
  if (is_binned(fit)) {
    return(if (fit$bins$has_weights) NA_real_ else sqrt(fit$deviance / nobs(fit)))
  }
  sqrt(mean((fit$y - mean_of(fit, own_eta(fit)))[used_rows(fit)]^2))
}

#' @exportS3Method performance::model_performance
model_performance.knotwise_surface <- model_performance.knotwise_fit
