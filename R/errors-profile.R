# How the variance of the noise changes: a product of profiles, one along each variable and one along the mean.

profile_rules <- list(
  # More rows than these add little.
  rows = 20000,
  # A changing variance costs two solves for each coefficient, which a larger surface, or more groups, cannot afford.
  surface_size = 2000,
  # A row is *lone* above this leverage, so that the fit rests on it and one other at most, and beside a gap of this
  # share of a variable's range. Then neither its own residual nor those of its neighbours tell its noise.
  lone_leverage = 0.4, lone_gap = 0.1,
  # So many rows at each end are tried for that, even if they are not among those that are read.
  end_rows = 3
)

may_vary <- function(fit, excess) {
  dense <- c(Filter(is_surface, fit$smooths), fit[["random"]])
  is_large <- sum(vapply(dense, function(term) length(term$coefficients), 0)) > profile_rules$surface_size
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
  rows <- ordered_rows(fit, variables[[1]])
  sizes <- residuals[rows]
  if (fit$loss == "huber") sizes <- pmin(abs(sizes), huber_limit * fit$scale) * sign(sizes)
  # Under correlation, a long swell would pass for a loud stretch.
  if (noise$correlation != 0 && !anyDuplicated(variables[[1]][rows])) {
    sizes[-1] <- (sizes[-1] - noise$correlation * sizes[-length(sizes)]) / sqrt(1 - noise$correlation^2)
  }
  read <- golden_shares(seq_along(rows)) < profile_rules$rows / length(rows)
  along <- lapply(variables, `[`, rows[read])
  profiles <- learn_profiles(along, sizes[read], rep(df.residual(fit) / fit$rows, sum(read)))
  # Residuals are small where knots are dense, so a change is learnt again with that allowed for.
  tried <- read | pmin(seq_along(rows), rev(seq_along(rows))) <= profile_rules$end_rows
  spent <- if (!is.null(profiles)) tryCatch(leverages(fit, rows[tried]), knotwise_error_knots = function(cause) NULL)
  if (!is.null(spent)) profiles <- learn_profiles(along, sizes[read], 1 - spent[read[tried]])
  if (is.null(profiles)) {
    return(noise)
  }
  is_count <- core_loss(fit)$least_dispersion + known_dispersion(fit$family) > 0
  mean <- mean(profile_at(profiles, variables)[rows])
  noise$profiles <- c(profiles, list(mean = mean, least = if (is_count) 1 / noise$variance else 0))
  noise$profiles$lone <- lone_profiles(lapply(variables, `[`, rows[tried]), spent)
  noise$variances <- relative_variances(noise, variables)
  noise
}

# Profiles whose product is 1 at the lone rows and 0 at the others. NULL if no row is lone.
lone_profiles <- function(variables, leverages) {
  lone <- which(leverages > profile_rules$lone_leverage)
  if (length(lone) > 0) lone <- lone[Reduce(`|`, lapply(utils::head(variables, -1), is_beside_gap))[lone]]
  if (length(lone) == 0) {
    return(NULL)
  }
  list(tables = lapply(variables, function(x) {
    sites <- sort(unique(x))
    if (length(sites) > 1) list(x = sites, variances = as.double(sites %in% x[lone]))
  }))
}

is_beside_gap <- function(x) {
  sites <- sort(unique(x))
  gaps <- which(diff(sites) > profile_rules$lone_gap * diff(range(sites)))
  x %in% sites[c(gaps, gaps + 1)]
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
    residuals <- residuals / sqrt(profile_value(table, variables[[one]]))
  }
  if (any(lengths(tables) > 0)) list(tables = tables)
}

profile_at <- function(profiles, variables) Reduce(`*`, Map(profile_value, profiles$tables, variables))

profile_value <- function(table, x) {
  if (is.null(table)) rep(1, length(x)) else stats::approx(table$x, table$variances, x, rule = 2)$y
}

# At points with these profile_variables(), over the noise's `variance`. Counts vary at least as their family says.
# A lone row varies at least as the average one does.
relative_variances <- function(noise, variables) {
  profiles <- noise$profiles
  if (is.null(profiles)) {
    return(1)
  }
  lone <- if (is.null(profiles$lone)) 0 else profile_at(profiles$lone, variables)
  pmax(profile_at(profiles, variables) / profiles$mean, profiles$least, lone)
}

leverages <- function(fit, rows) {
  unit <- list(variance = 1, dispersion = fit_dispersion(fit), correlation = 0)
  variances <- ask_covariance(fit, unit, widened = FALSE, scaled = FALSE, function(model, fitted) {
    cpp_variances(model, fitted, list(core_set(row_points(fit, rows))), 0L, "linear")
  })
  variances[[1]] * describe_rows(fit, own_eta(fit))$weight[rows]
}

# The point set of some of the fit's own rows.
row_points <- function(fit, rows) {
  x <- Map(function(x, term) {
    multiplied(x, multipliers(term[["x"]])[rows])
  }, by_term(lapply(variables_by_row(fit), `[`, rows), fit), unname(smooths_of(fit)))
  covariates <- if (length(fit$slopes) > 0) from_origin(fit$covariates[rows, , drop = FALSE], fit)
  c(point_set(x, length(rows), covariates), list(groups = own_groups(fit, rows)))
}
