# A band holds only curves of the shape that was asked for.

# Draws in the `limits` about `values`, where the point `set` holds one term alone. `limits_at(term, x)` gives the same
# limits elsewhere.
within_shape <- function(limits, values, fit, set, query, limits_at) {
  term <- terms_in(set)
  if (length(term) != 1 || ncol(set$covariates) > 0 || length(set[["groups"]]) > 0 ||
        !is.null(multipliers(set$x[[term]]))) {
    return(limits)
  }
  own <- fit$smooths[[term]]
  offset <- set$offset %||% 0
  limits <- lapply(limits, `-`, offset)
  limits <- if (is_surface(own)) {
    within_surface_shape(limits, own, query$deriv)
  } else {
    # A bound on the level is for covariates of zero, which is not where a term is shown.
    demands <- Filter(function(demand) !demand$turns && (demand$deriv > 0 || length(fit$slopes) == 0), own$shape)
    within_demands(limits, own, demands, set$x[[term]], query$deriv, function(x) limits_at(term, x))
  }
  list(lwr = pmin(limits$lwr + offset, values), upr = pmax(limits$upr + offset, values))
}

within_surface_shape <- function(limits, surface, deriv) {
  sign <- if (all(deriv == 0)) surface$nonnegative else if (sum(deriv) == 1) sum(surface$slope * deriv) else 0
  within_bounds(limits, TRUE, if (sign > 0) 0 else -Inf, if (sign < 0) 0 else Inf)
}

within_bounds <- function(limits, rows, lower, upper) {
  limits$lwr[rows] <- pmax(limits$lwr[rows], lower)
  limits$upr[rows] <- pmin(limits$upr[rows], upper)
  limits
}

# A curve that never falls is nowhere below an earlier lower limit, nor above a later upper one.
within_demands <- function(limits, curve, demands, x, deriv, limits_at) {
  count <- length(x)
  is_monotone <- function(demand) demand$deriv == deriv + 1 && !demand$pin && (demand$lower >= 0 || demand$upper <= 0)
  if (any(vapply(demands, is_monotone, TRUE))) {
    grid <- piece_grid(curve, whole_rules$steps)
    limits <- Map(c, limits, limits_at(grid))
    x <- c(x, grid)
  }
  for (demand in demands[order(-vapply(demands, `[[`, 0L, "deriv"))]) {
    ends <- c(demand$from, demand$to)
    if (demand$last_span > 0) ends <- c(-Inf, curve$knots, Inf)[c(demand$first_span, demand$last_span + 1)]
    if (is_periodic(curve) && is.finite(ends[1])) x <- wrapped(x, ends[1] + c(0, curve$period))
    rows <- which(x >= ends[1] & x <= ends[2] & !is.na(limits$lwr))
    if (demand$deriv == deriv) limits <- within_bounds(limits, rows, demand$lower, demand$upper)
    if (!is_monotone(demand)) next
    for (sign in c(1, -1)[c(demand$lower >= 0, demand$upper <= 0)]) {
      rows <- rows[order(sign * x[rows])]
      limits$lwr[rows] <- cummax(limits$lwr[rows])
      limits$upr[rows] <- rev(cummin(rev(limits$upr[rows])))
    }
  }
  lapply(limits, `[`, seq_len(count))
}
