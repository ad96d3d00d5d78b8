# What the noise of a fit makes of its peaks: which of them stand out, and how well they are placed.

peak_rules <- list(
  # The search can put a peak at any row, so a fall must be one that noise reaches at any of them only with this chance;
  # and at least so many standard errors.
  false_share = 0.005, errors = 4,
  # This many residuals give the size of the noise to about an eighth.
  rows = 30,
  # Unless the fit has found that the noise changes, a stretch has noise of its own only at these odds.
  chance = 0.001
)

# The curve with the number `term`, and the `x` of its rows in order, with running `sums` of their squared
# residuals, in units of the variance of the `steady` noise, under which the standard errors are to be taken.
noise_along <- function(fit, term) {
  if (is_binned(fit)) {
    return(binned_noise_along(fit))
  }
  curve <- smooths_of(fit)[[term]]
  rows <- curve[["order"]] %||% seq_along(curve$x)
  rows <- rows[rep_len(rows_of_term(curve, used_rows(fit)), length(rows))[rows]]
  parts <- describe_rows(fit, own_eta(fit))
  squares <- pmin(parts$weight * parts$residual^2, (huber_limit * (fit$scale %||% Inf))^2)[rows]
  df <- max(df.residual(fit) * length(rows) / fit$rows, 1)
  known <- known_dispersion(fit$family)
  # A rare event has a huge residual, and is no sign of noise beyond the family's.
  if (known > 0) squares <- pmin(squares, parts$deviance[rows]) / known
  squares[!is.finite(squares)] <- 0
  sums <- c(0, cumsum(squares))
  overall <- if (known > 0) max(sum(squares) / df, 1) else 1
  list(
    term = term, curve = curve, x = curve$x[rows], overall = overall, steady = steady_noise(fit),
    sums = if (known > 0) sums else df * sums / max(sums[length(sums)], .Machine$double.xmin),
    # A family says how the variance changes. Its residuals vanish where the mean is at an edge, but its noise does not.
    least = if (is.null(fit$family)) 0 else overall, free_share = df / length(rows)
  )
}

# The factor by which standard errors are to grow, for the noise between each of `from` and `to`.
noise_factor <- function(noise, from, to = from) {
  count <- length(noise$x)
  before <- findInterval(from, noise$x, left.open = TRUE)
  last <- findInterval(to, noise$x)
  size <- pmin(pmax(last - before, peak_rules$rows), count)
  before <- pmax(pmin((before + last - size) %/% 2, count - size), 0)
  # The parameters that the fit has spent lie where its knots do. They never leave nothing over.
  knots <- noise$curve$knots
  inside <- findInterval(noise$x[before + size], knots) - findInterval(noise$x[before + 1], knots)
  spent <- term_size(noise$curve) * (inside / max(length(knots), 1) - size / count)
  df <- pmax(size * noise$free_share - spent, size * noise$free_share / 2)
  ratio <- (noise$sums[before + size + 1] - noise$sums[before + 1]) / df
  tail <- stats::pchisq(df * ratio / noise$overall, df)
  is_own <- noise$curve$noise$spread_ratio > 1 | pmin(tail, 1 - tail) < peak_rules$chance
  # A size that comes from few residuals may be too small by chance, so it is raised by its own standard error.
  sqrt(ifelse(is_own, pmax(ratio * (1 + sqrt(2 / df)), noise$least), noise$overall))
}

# The same over the B-splines that reach each `x`, through which loud noise makes a quiet stretch ring.
support_factor <- function(noise, x) {
  curve <- noise$curve
  breaks <- c(curve$boundary[1], curve$knots, curve$boundary[2])
  span <- findInterval(x, breaks, all.inside = TRUE)
  noise_factor(noise, breaks[pmax(span - curve$degree, 1)], breaks[pmin(span + 1 + curve$degree, length(breaks))])
}

# Whether the curve falls by more than noise explains, on both sides of each summit.
stands_out <- function(fit, summits, noise) {
  each_probe <- function(values) rep(values, each = 2 * nrow(summits$flanks))
  top <- each_probe(summits$top)
  flank <- c(summits$flanks)
  fall <- abs(evaluate_spline(noise$curve, top) - evaluate_spline(noise$curve, flank))
  own <- pmax(noise_factor(noise, summits$from, summits$to), support_factor(noise, summits$top))
  factor <- pmax(each_probe(own), noise_factor(noise, flank))
  error <- factor * contrast_errors(fit, noise$term, top, flank, knots = FALSE, noise = noise$steady)
  least <- max(-stats::qnorm(peak_rules$false_share / length(noise$x)), peak_rules$errors)
  falls <- colSums(matrix(fall > least * error, nrow(summits$flanks))) > 0
  colSums(matrix(falls, 2)) == 2
}

# The `lower` and `upper` limits of the positions.
peak_limits <- function(fit, peaks, noise, level) {
  critical <- critical_value(level, steady_df(fit)) * noise_factor(noise, peaks$from, peaks$to)
  band <- band_stretches(fit, noise$term, peaks$x, 0, 1L, level, peaks$from, peaks$to)
  corner <- critical * corner_errors(fit, noise, peaks$x)
  gap <- jump_gaps(noise, peaks$x)
  list(
    lower = pmin(pmax(pmin(band$lower, peaks$x - corner), peaks$from), gap$lower),
    upper = pmax(pmin(pmax(band$upper, peaks$x + corner), peaks$to), gap$upper)
  )
}

# The standard error of each `x` that is a corner, and otherwise 0. To first order, moving a corner opens a step
# there, of the move times the change of slope.
corner_errors <- function(fit, noise, x) {
  curve <- noise$curve
  at <- which(curve$degree > 0 & knot_copies(curve, x) == curve$degree)
  errors <- numeric(length(x))
  if (length(at) > 0) {
    before <- just_before(x[at], curve)
    bend <- abs(evaluate_spline(curve, x[at], 1L) - evaluate_spline(curve, before, 1L))
    steps <- contrast_errors(fit, noise$term, before, x[at], noise = noise$steady)
    errors[at] <- ifelse(bend > 0, steps / bend, 0)
  }
  errors
}

# For each `x` that is a jump, the data on either side of it, between which it could lie anywhere; otherwise `x`.
jump_gaps <- function(noise, x) {
  is_jump <- knot_copies(noise$curve, x) > noise$curve$degree
  sites <- c(noise$curve$boundary[1], noise$x, noise$curve$boundary[2])
  before <- findInterval(x, sites, left.open = TRUE, all.inside = TRUE)
  list(lower = ifelse(is_jump, sites[before], x), upper = ifelse(is_jump, sites[before + 1], x))
}
