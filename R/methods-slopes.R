# The slopes of the pieces between the breaks of each curve.

# A row for each piece of the curve with the number `term`, with the mean slope from its start to its end.
piece_slopes <- function(fit, term, noise, level = 0.95) {
  curve <- smooths_of(fit)[[term]]
  breaks <- find_breaks(curve)
  breaks <- breaks[!breaks$is_laid | curve$degree == 1, ]
  from <- c(curve$boundary[1], breaks$to)
  to <- c(breaks$from, curve$boundary[2])
  if (is_periodic(curve) && nrow(breaks) > 0) {
    from <- breaks$to
    to <- c(breaks$from[-1], breaks$from[1] + curve$period)
  }
  ends <- just_before(to, curve)
  rise <- evaluate_spline(curve, ends) - evaluate_spline(curve, from)
  errors <- if (has_errors(fit)) contrast_errors(fit, term, from, ends, noise = noise) else NaN
  table <- wald_table(curve$axis$name, rise / (to - from), (errors / (to - from))^2, fit, level, noise$df)
  cbind(with_tests(table, noise$df), from, to)
}

# Of all curves but steps. The ends of the pieces keep their class if there is only one curve.
slope_table <- function(fit, level) {
  sloped <- which(vapply(fit$smooths, function(term) !is_surface(term) && term$degree > 0, NA))
  if (length(sloped) == 0) {
    has_curves <- length(curve_numbers(fit)) > 0
    abort(
      "argument", "`parameters` = \"slopes\" needs a curve of degree 1 or more, but this fit is ",
      if (has_curves) "made of steps. Use spline_pieces()." else "a surface. Use predict(deriv = )."
    )
  }
  table <- do.call(rbind, lapply(unname(sloped), piece_slopes, fit = fit, noise = fit_noise(fit), level = level))
  if (length(sloped) == 1) table[c("from", "to")] <- lapply(table[c("from", "to")], to_axis, fit$smooths[[sloped]]$axis)
  table
}
