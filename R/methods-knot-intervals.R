# Confidence intervals for placed knots.

knot_names <- function(curve) sprintf("%s.knot%d", curve$axis$name, seq_along(curve$knots))

placed_names <- function(fit) unlist(lapply(all_margins(fit), function(curve) knot_names(curve)[curve$placed]))

# A row for each knot of each variable, in plain numbers. A given knot has no standard error.
knot_table <- function(fit, level = 0.95, variances = parameter_covariance(fit)) {
  curves <- all_margins(fit)
  variances <- variances[-seq_along(all_coefficients(fit))]
  owner <- rep(seq_along(curves), vapply(curves, function(curve) sum(curve$placed), 0L))
  do.call(rbind, lapply(seq_along(curves), function(term) {
    curve <- curves[[term]]
    variance <- replace(rep(NA_real_, length(curve$knots)), curve$placed, variances[owner == term])
    table <- wald_table(knot_names(curve), curve$knots, variance, fit, level)
    if (can_profile(fit)) table <- profile_knots(table, fit, level)
    term <- margin_terms(fit)[term]
    if (term %in% curve_numbers(fit)) table <- with_break_limits(table, fit, term, level)
    cbind(widen_over_gaps(table, curve), placed = curve$placed, term = rep(term, nrow(table)))
  }))
}

knot_limits <- function(fit, names, level, tails) {
  table <- knot_table(fit, level)
  limits <- matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(table$name, tails))[names, , drop = FALSE]
  if (length(fit$columns) > 1 || as_curve(fit)$axis$kind == "numeric") {
    return(limits)
  }
  limits <- as.data.frame(limits)
  limits[] <- lapply(limits, to_axis, as_curve(fit)$axis)
  limits
}

# All knots of a placed break get one interval, from its profile with the other terms and knots held. That of a corner
# also covers what `table` has for them, in which those move too.
with_break_limits <- function(table, fit, term, level) {
  curve <- smooths_of(fit)[[term]]
  breaks <- find_breaks(curve)
  if (!any(breaks$is_placed) || !has_errors(fit)) {
    return(table)
  }
  limits <- break_limits(fit, term, breaks, level)
  for (one in which(breaks$is_placed)) {
    own <- match(breaks$from[one], curve$knots):breaks$last[one]
    ends <- c(limits$lower[one], limits$upper[one])
    # The knots of a cluster can trade places, so only a single one has a meaning of its own.
    if (!breaks$is_jump[one] && breaks$from[one] == breaks$to[one]) {
      ends <- c(ends, unlist(table[breaks$last[one], c("lower", "upper")]))
    }
    table[own, c("lower", "upper")] <- as.list(range(ends, curve$knots[own], na.rm = TRUE))
  }
  # A cycle with a corner at each phase has no profile.
  table[which(pinned_knots(curve) & table$lower == table$upper), c("lower", "upper")] <- NA
  table
}

# Knots that are closer than the points around them make a jump, even if one of those lies between them.
widen_over_gaps <- function(table, curve) {
  x <- if (is.null(curve[["by"]])) curve$x[curve$order %||% TRUE] else sites_of(curve)
  gap <- findInterval(curve$knots, x, all.inside = TRUE)
  nearest <- pmin(diff(c(-Inf, curve$knots)), diff(c(curve$knots, Inf)))
  shared <- nearest > 0 & nearest < x[gap + 1] - x[gap]
  ends <- if (is_periodic(curve)) outer(curve$knots, c(-0.5, 0.5) * curve$period, "+") else t(curve$boundary)
  table$lower <- pmax(ifelse(shared, pmin(table$lower, x[gap]), table$lower), ends[, 1])
  table$upper <- pmin(ifelse(shared, pmax(table$upper, x[gap + 1]), table$upper), ends[, 2])
  table
}

# A profile refits the curve dozens of times for each knot, from knots that must be at an optimum.
can_profile <- function(fit) {
  is_direct_model(fit) && isTRUE(sigma(fit) > 0) &&
    all(sum(fit$placed) <= 10, fit$status %in% polished, fit$lambda == 0, fit$degree > 0, !is_periodic(fit))
}

# Each limit is where the RSS, with the other knots optimised, has risen by the critical amount.
profile_knots <- function(table, fit, level) {
  control <- utils::modifyList(fit$control, list(max_iter = 10L, tolerance = 1e-5, progress = FALSE))
  unit <- critical_value(level, steady_df(fit))^2 * sigma(fit)^2
  for (knot in which(fit$placed & !duplicated(fit$knots))) {
    excess <- function(place) {
      spec <- spec_of_curve(fit, "optimize", c(fit$knots[!fit$placed], fit$knots[knot]))
      spec$knots <- sort(c(fit$knots[!fit$placed], place))
      report <- if (!place %in% fit$knots[-knot]) run_core(fit, list(list(spec)), control)
      if (!is.null(report) && !has_failed(report)) sqrt(max(report$deviance - fit$deviance, 0) / unit) - 1 else 1
    }
    reach <- max(table$upper[knot] - table$estimate[knot], 1e-9 * diff(fit$boundary), na.rm = TRUE)
    table$lower[knot] <- first_crossing(excess, fit$knots[knot], -reach, fit$boundary[1])
    table$upper[knot] <- first_crossing(excess, fit$knots[knot], reach, fit$boundary[2])
  }
  table
}

# Where `excess`, which is -1 at `from`, first reaches 0 on the way to `end`; or else `end`.
first_crossing <- function(excess, from, step, end) {
  inside <- c(from, -1)
  while (abs(end - inside[1]) > 1e-3 * abs(end - from)) {
    step <- sign(step) * min(abs(step), abs(end - inside[1]) / 2)
    outside <- c(inside[1] + step, excess(inside[1] + step))
    if (outside[2] > 0) {
      ends <- if (step > 0) cbind(inside, outside) else cbind(outside, inside)
      found <- stats::uniroot(excess, ends[1, ], f.lower = ends[2, 1], f.upper = ends[2, 2], tol = abs(step) / 100)
      return(unname(found$root))
    }
    if (outside[1] == inside[1]) break
    inside <- outside
    step <- 2 * step
  }
  end
}
