# The predictions of ggeffects, with the bands of predict().

# The method of get_predictions().
grid_predictions <- function(model, data_grid = NULL, ci_level = 0.95, type = "fixed", vcov = NULL, vcov_args = NULL,
                             interval = "confidence", bias_correction = FALSE, link_inverse = NULL, ...) {
  fit <- check_fit(model, "model")
  random <- check_choice(type, "type", c("fixed", "random")) == "random" & are_focal_groups(fit, data_grid)
  has_band <- !is.null(ci_level) && !is.na(ci_level)
  query <- list(
    deriv = 0L, extrapolate = "linear", se = has_band, interval = if (has_band) interval else "none",
    level = if (has_band) check_level(ci_level, "ci_level"), type = "link", weights = 1
  )
  check_interval(query, fit)
  points <- grid_points(fit, with_times_read(data_grid, source_frame(fit)), random)
  band <- predict_sum(fit, points, query)
  if (has_band && !is.null(vcov)) {
    if (interval != "confidence" || any(random)) refuse("vcov", "NULL for a prediction interval or a group", vcov)
    covariance <- chosen_covariance(fit, vcov, "vcov", vcov_args)
    band <- wald_band(band$fit, linear_columns(fit, points), covariance, ci_level, fit_noise(fit)$df)
  }
  scale <- family(fit)
  if (isTRUE(bias_correction)) scale$linkinv <- link_inverse
  means <- to_response(band, scale)
  data_grid[c("predicted", "conf.low", "conf.high")] <- list(means$fit, means$lwr %||% NA, means$upr %||% NA)
  structure(data_grid, std.error = band$se, prediction.interval = interval == "prediction")
}

# For each random intercept, whether the user chose its levels. ggeffects holds any other at its first.
are_focal_groups <- function(fit, grid) {
  variables <- as.list(attr(fit$terms, "variables"))[-1]
  vapply(fit[["random"]], function(group) {
    !any(unlist(lapply(variables[group$columns], all.vars)) %in% names(attr(grid, "constant.values")))
  }, NA)
}

# ggeffects holds a date or a time at one of its values in the `data`, which it gives as text.
with_times_read <- function(grid, data) {
  for (name in intersect(names(Filter(is.factor, grid)), names(data))) {
    if (new_axis(data[[name]], name)$kind == "numeric") next
    grid[[name]] <- data[[name]][match(as.character(grid[[name]]), as.character(data[[name]]))]
  }
  grid
}
