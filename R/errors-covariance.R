# Uncertainty, from the model linearised in its coefficients and its placed knots.

# Calls `ask`, one of the core's functions of the covariance, for a checked fit under its `noise`. It is a function
# of the model and the fit, and gives NULL or figures, which if `scaled` are per unit dispersion. Without
# `knots`, the placed knots count as given; unless `widened`, their number does. Knots whose places the data do not
# determine count as given too.
ask_covariance <- function(fit, noise, ask, knots = TRUE, widened = knots, scaled = TRUE) {
  dispersion <- noise$dispersion
  size <- length(fit$smooths[[1]]$coefficients)
  if (is_lone_surface(fit) && size > limits$parameters) {
    abort(
      "limit", "Standard errors need at most ", limits$parameters, " coefficients, and this surface has ", size,
      ". Fit it with fewer knots."
    )
  }
  # A whole grid has no room for a variance in each cell.
  model <- if (is.null(noise$variances)) fit else replace(fit, "weights", list(prior_weights(fit)))
  model <- core_model(model, specs_of_fit(fit), threads_of(fit))
  answer <- ask(model, core_fitted(fit, noise, knots, widened)) %||%
    if (knots) ask(model, core_fitted(fit, noise, FALSE, widened))
  if (is.null(answer)) {
    abort(
      "knots", "There are no standard errors: the data do not determine all coefficients and knots ",
      "together. Refit with fewer knots, or with a moderate `lambda`."
    )
  }
  if (!scaled) answer else if (is.list(answer)) lapply(answer, `*`, dispersion) else dispersion * answer
}

# For each knot of a term, whether it is a corner of a broken line that sits on one value of x, with only one more in
# a piece beside it. The data fix that piece as a chord, and would fit as well with the corner anywhere along it.
pinned_knots <- function(term) {
  pinned <- logical(length(unlist(term$placed)))
  if (is_surface(term) || term$degree != 1 || !any(term$placed)) {
    return(pinned)
  }
  sites <- sites_of(term)
  knots <- term$knots
  ends <- c(term$boundary[1], knots, term$boundary[2])
  if (is_periodic(term)) {
    sites <- c(sites - term$period, sites, sites + term$period)
    ends <- c(knots[length(knots)] - term$period, knots, knots[1] + term$period)
  }
  slack <- pinned_share * diff(term$boundary)
  below <- findInterval(ends - slack, sites)
  up_to <- findInterval(ends + slack, sites)
  own <- seq_along(knots) + 1
  term$placed & up_to[own] > below[own] & pmin(diff(below)[own - 1], diff(up_to)[own]) == 1
}

# A knot sits on a value of x if it is within this share of the range.
pinned_share <- 1e-7

# The terms of a fit, as the core reads them. Knots that are `held` count as given.
core_smooths <- function(fit, held = function(term) FALSE, widened = TRUE) {
  lapply(unname(smooths_of(fit)), function(term) {
    is_free <- !held(term)
    term$placed <- if (is_surface(term)) lapply(term$placed, `&`, all(is_free)) else term$placed & is_free
    list(
      coefficients = term$coefficients, df = term$df, search_df = if (widened) term$search_df else 0,
      margins = margins_of(term), turn = term[["turn"]] %||% -1L
    )
  })
}

# The same for a bare basis on the knots of `margins`.
core_basis <- function(margins) {
  margins <- lapply(margins, function(margin) {
    own <- list(lambda = 0, placed = logical(length(margin$knots)), period = margin[["period"]])
    c(margin[c("degree", "knots", "boundary")], own)
  })
  size <- count_coefficients(margins)
  list(coefficients = numeric(size), df = size, search_df = 0, margins = margins, turn = -1L)
}

core_fitted <- function(fit, noise, knots = TRUE, widened = knots) {
  held <- if (knots) pinned_knots else function(term) TRUE
  list(
    smooths = c(core_smooths(fit, held, widened), random_smooths(fit)), aliased = which(fit$aliased) - 1L,
    origin = fit$origin, threads = threads_of(fit),
    dispersion = if (is.finite(noise$dispersion)) noise$dispersion else 0, eta = if (!is.null(fit$family)) own_eta(fit),
    weights = if (is_quantile(fit)) quantile_rows(fit, own_eta(fit))$weight,
    variances = noise$variances, correlation = noise$correlation, bias_scale = noise$bias_scale %||% 1,
    holds_shape = is_classical(fit)
  )
}

# `size` points at which to add up the terms that have an `x`, and any `covariates`, less their origin.
point_set <- function(x, size, covariates = NULL) list(x = x, covariates = covariates %||% matrix(0, size, 0))

# To the core, the `groups` of a set are further terms.
core_set <- function(set) replace(set, "x", list(c(set$x, set[["groups"]])))

# A vector for each of `sets`.
standard_errors <- function(fit, sets, query, noise) {
  variances <- ask_covariance(fit, noise, function(model, fitted) {
    cpp_variances(model, fitted, lapply(sets, core_set), query$deriv, query$extrapolate)
  })
  lapply(variances, function(variance) replace(sqrt(variance), is.na(variance), NA))
}

# Of the derivative `deriv` of the curve with the number `term`, at each of `to` less the same at `from`.
# The points are plain numbers on the spline's own axis. Runs of pairs with the same `from` are cheapest.
contrast_errors <- function(fit, term, from, to, deriv = 0, knots = TRUE, noise = fit_noise(fit)) {
  sqrt(ask_covariance(fit, noise, knots = knots, function(model, fitted) {
    cpp_contrast_variances(model, fitted, term - 1L, from, to, deriv)
  }))
}

# Whether `object` is a fit whose data leave something over from which to judge the noise.
has_errors <- function(object) inherits(object, "knotwise_fit") && reference_df(check_fit(object, "object")) > 0

# The coefficients and then the placed knots, with NA for those that have no variance: a dropped column, and a jump
# or a pinned corner, which can move within its gap with no effect.
all_parameters <- function(fit) {
  knots <- lapply(all_margins(fit), function(margin) {
    placed <- margin$knots[margin$placed]
    replace(placed, knot_copies(margin, placed) > margin$degree, NA)
  })
  replace(c(all_coefficients(fit), unlist(knots)), pinned_parameters(fit), NA)
}

pinned_parameters <- function(fit) {
  knots <- lapply(smooths_of(fit), function(term) pinned_knots(term)[unlist(term$placed)])
  c(logical(length(all_coefficients(fit))), unlist(knots, use.names = FALSE))
}

# Of all_parameters(): the `whole` matrix, or the variances.
parameter_covariance <- function(fit, whole = FALSE, noise = fit_noise(fit)) {
  covariance <- ask_covariance(fit, noise, function(model, fitted) cpp_covariance(model, fitted, whole))
  parameters <- all_parameters(fit)
  # Knots that had to count as given have no rows.
  rows <- cumsum(!pinned_parameters(fit))
  rows[rows > nrow(covariance)] <- NA
  covariance <- covariance[rows, if (whole) rows else 1, drop = FALSE]
  unknown <- which(is.na(parameters))
  covariance[unknown, ] <- NA
  if (whole) covariance[, unknown] <- NA
  if (whole) covariance else covariance[, 1]
}

# Of the t distribution, or of the normal where the dispersion is known.
reference_df <- function(fit) if (known_dispersion(fit$family) > 0) Inf else df.residual(fit)

critical_value <- function(level, df) if (df > 0) stats::qt((1 + level) / 2, df) else NaN
