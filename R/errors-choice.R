# What the search could as well have chosen, and how far `down` and `up` a band must reach to hold that.

choice_rules <- list(
  # The finer fit has only part of the curve's bias in it, so a clear change counts so many times. One whose square is
  # `chance` times its variance counts half as much, and a smaller one hardly at all. That is less for a surface, whose
  # finer fit is far noisier beside its own.
  bias = 2, chance = c(3, 1.5),
  # Each derivative raises it by this factor, or the noise of the finer fit would fill the band with spikes.
  steeper = 4,
  # A simultaneous band holds a jump that the residuals hint at by so many standard errors. That needs
  # so many places to try: across wider gaps, any bend is a jump.
  hint = 2.7, places = 50
)

# Widens the `reach` of a `band` at the point `set`. `finer` is as from finer_fit().
choice_reach <- function(reach, band, fit, finer, set, query, noise) {
  terms <- terms_in(set)
  if (!is.null(finer) && length(terms) > 0) reach <- finer_reach(reach, band, fit, finer, set, query, noise)
  for (term in Filter(function(term) !is_surface(fit$smooths[[term]]), terms)) {
    for (shift in break_shifts(fit, term, set$x[[term]], query)) reach <- shifted(reach, times_by(shift, set$x[[term]]))
    if (query$interval != "simultaneous" || query$deriv > 0 || is.null(finer)) next
    hinted <- abs(times_by(hinted_jumps(fit, term, set$x[[term]], noise), set$x[[term]]))
    reach <- lapply(reach, pmax, hinted + critical_value(query$level, noise$df) * band$se)
  }
  reach
}

shifted <- function(reach, shift) list(down = reach$down + pmax(-shift, 0), up = reach$up + pmax(shift, 0))

# To hold the whole curve, a band must hold even what is too faint to show, and so all of the finer fit's band.
finer_reach <- function(reach, band, fit, finer, set, query, noise) {
  errors <- unless_declined(standard_errors(finer, list(set), query, noise)[[1]])
  if (is.null(errors)) {
    return(reach)
  }
  change <- set_values(finer, set, query) - band$fit
  chance <- choice_rules$chance[length(query$deriv)] * pmax(errors^2 - band$se^2, errors^2 / 10)
  chance <- chance * choice_rules$steeper^sum(query$deriv)
  reach <- shifted(reach, choice_rules$bias * change * (change^2 / pmax(change^2 + chance, .Machine$double.xmin)))
  if (query$interval != "simultaneous") {
    return(reach)
  }
  whole <- on_link(simultaneous_value(finer, set, query, noise) * errors, fit, query)
  list(down = pmax(reach$down, whole - change), up = pmax(reach$up, whole + change))
}

set_values <- function(fit, set, query) {
  parts <- lapply(terms_in(set), function(term) term_values(fit, term, set$x[[term]], query))
  parts <- c(parts, group_effects(fit, set[["groups"]]))
  linear <- if (ncol(set$covariates) > 0) drop(set$covariates %*% fit$slopes) else 0
  Reduce(`+`, parts) + as.vector(set$offset %||% 0) + linear
}

# At each `x`, the size of a jump nearby that was too faint for the search; 0 if there is no sign of one.
hinted_jumps <- function(fit, term, x, noise) {
  curve <- smooths_of(fit)[[term]]
  places <- scan_places(curve, used_rows(fit))
  if (length(places) < choice_rules$places) {
    return(0)
  }
  scan <- prober(fit, noise)(probe_spec(curve, 0L, places), scan = TRUE)
  sizes <- ifelse(scan$squares > choice_rules$hint^2 * noise$dispersion, abs(scan$sizes), 0)
  gap <- findInterval(x, places) + 1
  pmax(c(0, sizes)[gap], c(sizes, 0)[gap])
}

# A jump may lie anywhere in its interval, so there the curve may be on its other side. So may the slope at a corner.
# The ends of the interval are the nearest rows whose side is known.
break_shifts <- function(fit, term, x, query) {
  curve <- smooths_of(fit)[[term]]
  if (is_surface(curve) || !has_errors(fit)) {
    return(list())
  }
  breaks <- find_breaks(curve)
  shown <- which(breaks$is_placed & (breaks$is_jump | query$deriv > 0))
  if (length(shown) == 0) {
    return(list())
  }
  level <- if (query$interval == "simultaneous") 1 - (1 - query$level) / (2 * length(shown)) else query$level
  limits <- break_limits(fit, term, breaks, level)
  at <- function(x) evaluate_spline(curve, x, query$deriv)
  earlier <- later <- numeric(length(x))
  for (one in shown) {
    left <- just_before(breaks$from[one], curve)
    right <- breaks$to[one]
    size <- at(right) - at(left)
    if (is_periodic(curve)) {
      x <- wrapped(x, right + c(-0.5, 0.5) * curve$period)
      left <- left - curve$period * (left > right)
    }
    rows <- which(x > limits$lower[one] & x < right)
    earlier[rows] <- at(pmin(x[rows], left)) + size - at(x[rows])
    rows <- which(x > left & x < limits$upper[one])
    later[rows] <- at(pmax(x[rows], right)) - size - at(x[rows])
  }
  list(earlier, later)
}
