# The noise that standard errors, bands and tests allow for, learnt from the residuals of a fit on request.
#
# It is a list of the `variance` of a row of unit weight; the `dispersion` that scales the covariance, which is more
# where rows are copies; the `df` of its estimate; the `correlation`; and the `profiles` of its change along the
# variables and the mean, with the `variances` that those give the rows, which average 1. Both are NULL if it is steady.

# The chance that normal residuals, or ones with their family's variance, are taken for something else.
false_alarm <- 0.001

# A term's field `errors` is "classical" for given knots and GeDS, whose errors are those of lm() and glm(). Otherwise
# it is "learnt", or "constant" if the user has said so of the variance.
error_kinds <- function(fit) vapply(fit$smooths, `[[`, "", "errors")

is_classical <- function(fit) all(error_kinds(fit) == "classical")

# Of constant variance, but for the weights and the family. That of a quantile follows the density of the responses.
steady_noise <- function(fit, correlation = fit$smooths[[1]]$correlation) {
  by_row <- if (is_quantile(fit)) quantile_variances(fit)
  variance <- fit_dispersion(fit, by_row)
  df <- steady_df(fit, correlation)
  ratio <- long_run(correlation)
  # The curve has taken the waves of the noise up to this frequency, which under correlation hold more than their share.
  cut <- pi * min(term_size(smooths_of(fit)[[1]]), fit$rows - 1) / fit$rows
  if (ratio > 1 && df > 0 && known_dispersion(fit$family) == 0) {
    variance <- variance * (1 - cut / pi) / (1 - 2 / pi * atan(ratio * tan(cut / 2)))
  }
  # A lambda balances bias against the noise at that frequency.
  bias_scale <- (1 - correlation^2) / (1 - 2 * correlation * cos(cut) + correlation^2)
  noise <- list(variance = variance, dispersion = variance, df = df, correlation = correlation, bias_scale = bias_scale)
  if (is_quantile(fit)) noise$variances <- replace(by_row / mean(by_row, na.rm = TRUE), is.na(by_row), 1)
  noise
}

# Correlated rows tell the size of the noise less well.
steady_df <- function(fit, correlation = fit$smooths[[1]]$correlation) {
  ratio <- long_run(correlation)
  most <- if (ratio > 1 && !is_classical(fit)) max(fit$rows / (1 + 2 * ratio), 4) else Inf
  min(reference_df(fit), most)
}

# How many times the variance of a long mean exceeds that under independence.
long_run <- function(correlation) (1 + correlation) / (1 - correlation)

fit_noise <- function(fit) {
  first <- fit$smooths[[1]]
  # What may be correlated noise is not known to be signal.
  noise <- steady_noise(fit, if (first$noise$ambiguous) first$noise$doubted else first$correlation)
  if (is_classical(fit) || !isTRUE(noise$df > 0 && noise$variance > 0)) {
    return(noise)
  }
  if (is_binned(fit)) {
    return(binned_noise(fit, noise))
  }
  excess <- overdispersion(fit)
  noise$variance <- noise$variance * excess
  residuals <- pearson_residuals(fit)
  copies <- count_copies(fit, residuals)
  noise$dispersion <- noise$variance * copies
  if (excess * copies > 1) noise$df <- min(noise$df, max(df.residual(fit) / copies, 1))
  if (!is_quantile(fit) && may_vary(fit, excess)) noise <- with_profiles(noise, fit, residuals)
  if (excess > 1 && has_random(fit)) only_in_rows(noise, fit, excess) else noise
}

# Overdispersion is in the rows. It does not add to the variance between groups, which `dispersion` scales too.
only_in_rows <- function(noise, fit, excess) {
  noise$variances <- excess * (noise$variances %||% rep(1, length(fit$y)))
  noise[c("variance", "dispersion")] <- lapply(noise[c("variance", "dispersion")], `/`, excess)
  noise
}

# With 0 for a row that does not count.
pearson_residuals <- function(fit) {
  rows <- describe_rows(fit, own_eta(fit))
  residuals <- as.vector(sqrt(rows$weight) * rows$residual)
  replace(residuals, !is.finite(residuals), 0)
}

# The variance over what the family allows, if that is half as large again and beyond chance; and otherwise 1.
overdispersion <- function(fit) {
  df <- df.residual(fit)
  if (known_dispersion(fit$family) == 0 || df < 1) {
    return(1)
  }
  ratio <- sum(pearson_residuals(fit)^2) / df
  is_clear <- stats::pchisq(ratio * df, df, lower.tail = FALSE) < false_alarm
  if (is_clear && min(ratio, fit$deviance / df) >= 1.5) ratio else 1
}

# How many rows count as one, if the fit has found copies or clusters.
count_copies <- function(fit, residuals) {
  curve <- Find(function(term) term$noise$copies || term$noise$clustering > 0, smooths_of(fit))
  if (is.null(curve) || is_surface(curve)) {
    return(1)
  }
  max(sum(rowsum(residuals, curve$x)^2) / sum(residuals^2), 1, na.rm = TRUE)
}

standard_residuals <- function(fit, noise) {
  (pearson_residuals(fit) / sqrt(noise$variance * (noise$variances %||% 1)))[used_rows(fit)]
}

# Unless they are clearly skewed or heavy-tailed (Jarque and Bera 1980).
is_normal <- function(values) {
  values <- values - mean(values)
  moment <- function(power) mean(values^power) / mean(values^2)^(power / 2)
  departure <- length(values) / 6 * (moment(3)^2 + (moment(4) - 3)^2 / 4)
  !isTRUE(stats::pchisq(departure, 2, lower.tail = FALSE) < false_alarm)
}

# The two quantiles that hold the share `level` of the noise, in standard deviations.
noise_quantiles <- function(fit, noise, level) {
  if (is_binned(fit)) {
    return(c(-1, 1) * critical_value(level, noise$df))
  }
  sizes <- if (!is_classical(fit)) standard_residuals(fit, noise)
  if (is.null(sizes) || is_normal(sizes)) {
    # Where the variance changes, these sizes tell its level better than the loudest rows do.
    is_rescaled <- !is.null(noise$variances) && noise$correlation == 0
    return(c(-1, 1) * critical_value(level, noise$df) * if (is_rescaled) sqrt(sum(sizes^2) / df.residual(fit)) else 1)
  }
  count <- length(sizes)
  found <- stats::quantile(sizes, (1 + c(-level, level)) / 2, names = FALSE, type = 6) * sqrt(count / df.residual(fit))
  # Beyond the last residual, the tails are taken to fall off exponentially.
  found * max(log((1 - level) / 2) / -log(count + 1), 1)
}
