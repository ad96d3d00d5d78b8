# The noise that standard errors, bands and tests allow for, learnt from the residuals of a fit on request.
#
# It is a list of the `variance` of a row of unit weight; the `dispersion` that scales the covariance, which is more
# where rows are copies; the `df` of its estimate; the `correlation`; and the `profiles` of its change along the
# variables and the mean, with the `variances` that those give the rows, which average 1. Both are NULL if it is steady.

noise_rules <- list(
  # More rows than these add little to a profile.
  rows = 20000,
  # A changing variance costs two solves for each coefficient, which a larger surface cannot afford.
  surface_size = 2000,
  # The chance that normal residuals, or ones with their family's variance, are taken for something else.
  chance = 0.001
)

# A term's field `errors` is "classical" for given knots and GeDS, whose errors are those of lm() and glm(). Otherwise
# it is "learnt", or "constant" if the user has said so of the variance.
error_kinds <- function(fit) vapply(fit$smooths, `[[`, "", "errors")

is_classical <- function(fit) all(error_kinds(fit) == "classical")

# Of constant variance, but for the weights and the family.
steady_noise <- function(fit, correlation = fit$smooths[[1]]$correlation) {
  first <- fit$smooths[[1]]
  variance <- fit_dispersion(fit)
  df <- reference_df(fit)
  ratio <- long_run(correlation)
  # The curve has taken the waves of the noise up to this frequency, which under correlation hold more than their share.
  cut <- pi * min(first$df + sum(unlist(first$placed)), fit$rows - 1) / fit$rows
  if (ratio > 1 && df > 0) {
    if (is.finite(df)) variance <- variance * (1 - cut / pi) / (1 - 2 / pi * atan(ratio * tan(cut / 2)))
    if (!is_classical(fit)) df <- min(df, max(fit$rows / (1 + 2 * ratio), 4))
  }
  # A lambda balances bias against the noise at that frequency.
  bias_scale <- (1 - correlation^2) / (1 - 2 * correlation * cos(cut) + correlation^2)
  list(variance = variance, dispersion = variance, df = df, correlation = correlation, bias_scale = bias_scale)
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
  excess <- overdispersion(fit)
  noise$variance <- noise$variance * excess
  residuals <- pearson_residuals(fit)
  copies <- count_copies(fit, residuals)
  noise$dispersion <- noise$variance * copies
  if (excess * copies > 1) noise$df <- min(noise$df, max(df.residual(fit) / copies, 1))
  if (may_vary(fit, excess)) noise <- with_profiles(noise, fit, residuals)
  noise
}

# With 0 for a row that does not count.
pearson_residuals <- function(fit, eta = own_eta(fit)) {
  rows <- describe_rows(fit, eta)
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
  is_clear <- stats::pchisq(ratio * df, df, lower.tail = FALSE) < noise_rules$chance
  if (is_clear && min(ratio, fit$deviance / df) >= 1.5) ratio else 1
}

# How many rows count as one, if the fit has found copies.
count_copies <- function(fit, residuals) {
  curve <- Find(function(term) term$noise$copies, smooths_of(fit))
  if (is.null(curve) || is_surface(curve)) 1 else max(sum(rowsum(residuals, curve$x)^2) / sum(residuals^2), 1)
}

may_vary <- function(fit, excess) {
  is_large <- is_surface(fit$smooths[[1]]) && length(fit$coefficients) > noise_rules$surface_size
  # The squares of two values say nothing that their mean does not.
  ends <- range(fit$y, na.rm = TRUE)
  has_scale <- excess > 1 || (known_dispersion(fit$family) == 0 && any(fit$y > ends[1] & fit$y < ends[2], na.rm = TRUE))
  !any(error_kinds(fit) == "constant") && has_scale && !is_large
}

# What a variance may change along: each variable of the splines, and then their sum with the linear terms.
profile_variables <- function(x, eta) c(each_variable(x), list(eta))

# From the `x` of a point set, in which a surface has a list of two.
each_variable <- function(x) unlist(lapply(x, function(own) if (is.list(own)) own else list(own)), FALSE)

with_profiles <- function(noise, fit, residuals) {
  variables <- profile_variables(variables_by_row(fit), as.vector(own_eta(fit) - (fit$offset %||% 0)))
  rows <- which(as.vector(used_rows(fit)))
  rows <- rows[order(variables[[1]][rows], method = "radix")]
  sizes <- residuals[rows]
  if (fit$loss == "huber") sizes <- pmin(abs(sizes), huber_limit * fit$scale) * sign(sizes)
  # Under correlation, a long swell would pass for a loud stretch.
  if (noise$correlation != 0 && !anyDuplicated(variables[[1]][rows])) {
    sizes[-1] <- (sizes[-1] - noise$correlation * sizes[-length(sizes)]) / sqrt(1 - noise$correlation^2)
  }
  read <- golden_shares(seq_along(rows)) < noise_rules$rows / length(rows)
  along <- lapply(variables, `[`, rows[read])
  profiles <- learn_profiles(along, sizes[read], rep(df.residual(fit) / fit$rows, sum(read)))
  # Residuals are small where knots are dense, so a change is learnt again with that allowed for.
  spent <- if (!is.null(profiles)) tryCatch(leverages(fit, rows[read]), knotwise_error_knots = function(cause) NULL)
  if (!is.null(spent)) profiles <- learn_profiles(along, sizes[read], 1 - spent)
  if (is.null(profiles)) {
    return(noise)
  }
  is_count <- core_loss(fit)$least_dispersion + known_dispersion(fit$family) > 0
  mean <- mean(profile_at(profiles, variables)[rows])
  noise$profiles <- c(profiles, list(mean = mean, least = if (is_count) 1 / noise$variance else 0))
  noise$variances <- relative_variances(noise, variables)
  noise
}

# Numbers between 0 and 1 that are spread evenly, and fall in with no period of the data.
golden_shares <- function(ranks) (ranks * (sqrt(5) - 1) / 2) %% 1

# Each variable in turn, on what the earlier ones leave. NULL if none matters.
learn_profiles <- function(variables, residuals, df) {
  tables <- vector("list", length(variables))
  for (one in seq_along(variables)) {
    rows <- order(variables[[one]], method = "radix")
    table <- cpp_variance_profile(variables[[one]][rows], residuals[rows], pmax(df[rows], 0.05))
    if (length(table$x) == 0) next
    table$variances <- table$variances / mean(table$variances)
    tables[[one]] <- table
    residuals <- residuals / sqrt(profile_at(list(tables = tables[one]), variables[one]))
  }
  if (any(lengths(tables) > 0)) list(tables = tables)
}

profile_at <- function(profiles, variables) {
  Reduce(`*`, Map(function(table, x) {
    if (is.null(table)) 1 else stats::approx(table$x, table$variances, x, rule = 2)$y
  }, profiles$tables, variables))
}

# At points with these profile_variables(), over the noise's `variance`. Counts vary at least as their family says.
relative_variances <- function(noise, variables) {
  profiles <- noise$profiles
  if (is.null(profiles)) 1 else pmax(profile_at(profiles, variables) / profiles$mean, profiles$least)
}

leverages <- function(fit, rows) {
  unit <- list(variance = 1, dispersion = fit_dispersion(fit), correlation = 0)
  variances <- ask_covariance(fit, unit, widened = FALSE, scaled = FALSE, function(model, fitted) {
    cpp_variances(model, fitted, list(row_points(fit, rows)), 0L, "linear")
  })
  variances[[1]] * describe_rows(fit, own_eta(fit))$weight[rows]
}

# The point set of some of the fit's own rows.
row_points <- function(fit, rows) {
  x <- lapply(variables_by_row(fit), `[`, rows)
  covariates <- if (length(fit$slopes) > 0) from_origin(fit$covariates[rows, , drop = FALSE], fit)
  point_set(if (is_surface(fit$smooths[[1]])) list(x) else x, length(rows), covariates)
}

standard_residuals <- function(fit, noise) {
  (pearson_residuals(fit) / sqrt(noise$variance * (noise$variances %||% 1)))[used_rows(fit)]
}

# Unless they are clearly skewed or heavy-tailed (Jarque and Bera 1980).
is_normal <- function(values) {
  values <- values - mean(values)
  moment <- function(power) mean(values^power) / mean(values^2)^(power / 2)
  departure <- length(values) / 6 * (moment(3)^2 + (moment(4) - 3)^2 / 4)
  !isTRUE(stats::pchisq(departure, 2, lower.tail = FALSE) < noise_rules$chance)
}

# The two quantiles that hold the share `level` of the noise, in standard deviations.
noise_quantiles <- function(fit, noise, level) {
  sizes <- if (!is_classical(fit)) standard_residuals(fit, noise)
  if (is.null(sizes) || is_normal(sizes)) {
    # Where the variance changes, these sizes tell its level better than the loudest rows do.
    is_rescaled <- !is.null(noise$variances) && noise$correlation == 0
    return(c(-1, 1) * critical_value(fit, level, noise) * if (is_rescaled) sqrt(sum(sizes^2) / df.residual(fit)) else 1)
  }
  count <- length(sizes)
  found <- stats::quantile(sizes, (1 + c(-level, level)) / 2, names = FALSE, type = 6) * sqrt(count / df.residual(fit))
  # Beyond the last residual, the tails are taken to fall off exponentially.
  found * max(log((1 - level) / 2) / -log(count + 1), 1)
}
