# The limits of a band: standard errors either way, and then what those cannot show.

# A band of two standard errors may pass the responses by this share of their range.
band_margin <- 0.25

# A list of `fit`, `se`, `lwr` and `upr`, for the `values` of the model's parts that the point `set` holds.
band_at <- function(fit, set, values, query, noise = fit_noise(fit), ...) {
  bands_at(fit, list(set), list(values), query, noise, ...)[[1]]
}

# The `finer` fit is made only if limits are wanted.
bands_at <- function(fit, sets, values, query, noise, finer = finer_fit(fit, query$interval == "simultaneous")) {
  errors <- standard_errors(fit, sets, query, noise)
  Map(function(set, own, se) {
    band <- list(fit = own, se = structure(se, dim = dim(own)))
    room <- room_for_band(fit, set, own, query, 2)
    band$se[] <- pmin(se, pmax(room$upper - own, own - room$lower) / 2)
    if (query$interval == "none") band else with_limits(band, fit, set, query, noise, finer)
  }, sets, values, errors)
}

with_limits <- function(band, fit, set, query, noise, finer) {
  critical <- critical_value(query$level, noise$df)
  if (query$interval == "simultaneous") critical <- simultaneous_value(fit, set, query, noise)
  limits_of <- function(band, set) {
    band <- lapply(band, as.vector)
    half <- on_link(critical * band$se, fit, query)
    reach <- choice_reach(list(down = half, up = half), band, fit, finer, set, query, noise)
    room <- room_for_band(fit, set, band$fit, query, critical)
    list(lwr = pmax(band$fit - reach$down, room$lower), upr = pmin(band$fit + reach$up, room$upper))
  }
  limits <- within_shape(limits_of(band, set), band$fit, fit, set, query, function(term, x) {
    guide <- only_term(fit, term, x)
    limits_of(band_at(fit, guide, term_values(fit, term, x, query), replace(query, "interval", "none"), noise), guide)
  })
  band[c("lwr", "upr")] <- lapply(limits, structure, dim = dim(band$fit))
  if (query$interval == "prediction") with_scatter(band, fit, set, query, noise) else band
}

# From the limits of the curve to those of a new observation.
with_scatter <- function(band, fit, set, query, noise) {
  variables <- profile_variables(set$x, as.vector(band$fit - (set$offset %||% 0)))
  spread <- sqrt(noise$variance * relative_variances(noise, variables) / (query$weights %||% 1))
  if (is_classical(fit) && !is.null(fit$scale)) spread <- fit$scale / sqrt(query$weights %||% 1)
  spread <- sqrt(spread^2 + unknown_variance(fit, set[["groups"]]))
  ends <- noise_quantiles(fit, noise, query$level)
  finite <- replace(spread, is.infinite(spread), 0)
  half <- diff(ends) / 2 * spread
  # Skewed noise shifts the interval, but even its short tail adds to the `reach` of the curve's own band.
  widened <- function(reach, outwards) {
    pmax(sqrt(half^2 + reach^2) + mean(outwards) * finite, sqrt((max(outwards, 0) * finite)^2 + reach^2))
  }
  band$lwr <- band$fit - widened(band$fit - band$lwr, -ends)
  band$upr <- band$fit + widened(band$upr - band$fit, ends)
  band
}

# Where counts are few, a standard error on the scale of the link is vast, and overstates what they allow. This is
# exactly Wilson's (1927) interval, for a rate under the log and for a proportion under the logit.
on_link <- function(reach, fit, query) {
  is_count <- isTRUE(fit$family$link %in% c("log", "logit", "cloglog")) &&
    isTRUE(core_loss(fit)$variance %in% c("mu", "mu(1-mu)", "mu+mu^2/theta"))
  if (is_count && all(query$deriv == 0) && !is_classical(fit)) 2 * asinh(reach / 2) else reach
}

terms_in <- function(set) which(lengths(set$x) > 0)

# Where the data say nothing of a curve, as within a jump or a wide gap, linearising gives errors without bound. But the
# search keeps to curves of the size of the data, so the band does too. The room opens up beyond the ends.
room_for_band <- function(fit, set, values, query, critical) {
  terms <- terms_in(set)
  is_coefficient <- vapply(fit$smooths[terms], is_varying_coefficient, NA)
  if (any(is_classical(fit), query$deriv > 0, all(is_coefficient), is_binomial(family(fit)))) {
    return(list(lower = -Inf, upper = Inf))
  }
  y <- fit$y[used_rows(fit)]
  seen <- if (is.null(fit$family)) y else suppressWarnings(fit$family$linkfun(y))
  seen <- range(seen, own_eta(fit)[used_rows(fit)], finite = TRUE)
  margins <- do.call(c, lapply(unname(fit$smooths[terms]), margins_of))
  beyond <- Reduce(`+`, Map(function(margin, x) {
    pmax(margin$boundary[1] - x, x - margin$boundary[2], 0) / diff(margin$boundary)
  }, margins, each_variable(set$x[terms])))
  weights <- if (is.null(fit$family)) fit$weights %||% 1 else describe_rows(fit, own_eta(fit))$weight
  scatter <- sqrt(fit_dispersion(fit) / mean(weights, na.rm = TRUE))
  margin <- max(band_margin * diff(seen) / 2, scatter) * critical + diff(seen) * beyond / band_margin
  if (length(fit$slopes) + length(fit$smooths) + length(fit[["random"]]) > 1 || !is.null(fit$offset)) {
    far <- if (ncol(set$covariates) > 0) is_beyond(set$covariates, from_origin(fit$covariates, fit)) else FALSE
    reach <- ifelse(far, Inf, diff(seen) / 2 + margin)
    return(list(lower = values - reach, upper = values + reach))
  }
  list(lower = pmin(seen[1], values) - margin, upper = pmax(seen[2], values) + margin)
}

is_beyond <- function(points, rows) {
  ends <- apply(rows, 2, range)
  colSums(t(points) < ends[1, ] | t(points) > ends[2, ]) > 0
}
