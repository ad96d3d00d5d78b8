# What a fit has found out about its noise and its design, in plain words.

# A term's field `noise` when nothing was found. The core's `Noise` describes the elements.
plain_noise <- list(
  spread_ratio = 1, wild_above = 0, wild_below = 0, copies = FALSE, clustering = 0, follows_sites = FALSE,
  ambiguous = FALSE, doubted = 0, passes_peaks = FALSE, uneven = FALSE, bridged = FALSE
)

# Every term sees the same tails, so only the first speaks of them, and only under least squares: a
# family has a skew and a variance of its own.
noise_lines <- function(fit) {
  first <- fit$smooths[[1]]
  c(
    if (is_least_squares(fit) && !is_level_curve(first)) tails_line(first$noise),
    unlist(lapply(curve_numbers(fit), curve_noise_lines, fit), use.names = FALSE),
    overdispersion_line(fit), if (first$noise$passes_peaks) baseline_line,
    if (is_quantile(fit)) thin_quantile_line(fit),
    if (isTRUE(fit[["theta"]] >= poisson_theta)) "The counts vary no more than the Poisson family allows. Use that"
  )
}

# The core looks no further.
poisson_theta <- 1e6

baseline_line <- "The curve is a baseline, beneath peaks that the mean follows. To follow them, give several `tau`"

thin_quantile_line <- function(fit) {
  beyond <- min(fit$tau, 1 - fit$tau) * fit$rows
  if (sum(vapply(fit$smooths, `[[`, 0, "df")) > beyond) {
    paste0(
      "This quantile has more degrees of freedom than the ", count_of(round(beyond), "row"), " beyond it can fix, so ",
      "it follows single rows, and its band may be too narrow. Try a simpler curve",
      if (fit$tau != 0.5) ", or a `tau` nearer to 0.5"
    )
  }
}

tails_line <- function(noise) {
  wild <- noise$wild_above + noise$wild_below
  if (wild == 0) {
    return(NULL)
  }
  side <- if (noise$wild_above > 0.8 * wild) " above it" else if (noise$wild_below > 0.8 * wild) " below it"
  paste0(
    "Noise: ", format(100 * wild, digits = 2), "% of the points lie far from the fit",
    if (!is.null(side)) paste0(", nearly all", side), "; they count in the mean, but less in choosing knots"
  )
}

curve_noise_lines <- function(term, fit) {
  curve <- smooths_of(fit)[[term]]
  noise <- curve$noise
  name <- curve$axis$name
  c(
    if (is.null(fit$family) && noise$spread_ratio > 1) spread_line(noise$spread_ratio, name),
    if (noise$copies) paste0("Noise: rows at the same ", name, " are copies, and count once in choosing the curve"),
    if (noise$clustering > 0) cluster_line(noise, name, trend_advice(fit, term, name)),
    if (curve$correlation != 0) {
      digits <- 2 + floor(-log10(1 - abs(curve$correlation)))
      paste0("Noise: neighbours in ", name, " have correlation ", format(curve$correlation, digits = min(digits, 15)))
    },
    if (noise$ambiguous) {
      paste0(
        "The data cannot tell slow changes along ", name, " from correlated noise. They are taken for ",
        if (curve$correlation < noise$doubted) "signal, with a band that allows for noise" else "noise",
        "; set `correlation` to decide"
      )
    },
    if (noise$bridged) paste0("A few values of ", name, " lie far from the rest, and the curve runs straight to them"),
    if (noise$uneven) uneven_line(curve)
  )
}

spread_line <- function(ratio, name) {
  paste0("Noise: its size changes along ", name, ", by a factor of about ", format(signif(ratio, 2)))
}

trend_advice <- function(fit, term, name) {
  means <- paste("fit the means by", name)
  if (is_one_curve(fit) || fit$loss != "squared") {
    return(means)
  }
  paste0("add (1 | ", deparse1(term_variable(fit, term)), ") or ", means)
}

cluster_line <- function(noise, name, advice) {
  paste0(
    "Noise: rows at the same ", name, " are alike, with correlation ", format(noise$clustering, digits = 2),
    ". The curve ",
    if (noise$follows_sites) paste("follows each value's own level; for the trend,", advice),
    if (!noise$follows_sites) "is the trend beneath each value's own level"
  )
}

uneven_line <- function(curve) {
  name <- curve$axis$name
  lower <- curve$boundary[1]
  scale <- if (lower > 0) "log" else if (lower == 0) "sqrt"
  # Neither helps where the far values lie to the left, or the range is short beside its distance from 0.
  places <- c(lower, stats::median(sites_of(curve)), curve$boundary[2])
  below_middle <- function(at) (at[2] - at[1]) / (at[3] - at[1])
  helps <- !is.null(scale) && isTRUE(below_middle(baseenv()[[scale]](places)) > 2 * below_middle(places))
  paste0(
    "The values of ", name, " are spread very unevenly, and the curve would be simpler on another scale",
    if (helps) paste0(", such as ", scale, "(", name, ")")
  )
}

# A correlation of neighbouring residuals is clear above this `size`, and beyond so many standard `errors`.
clear_correlation <- list(size = 0.3, errors = 3)

# Only an automatic fit estimates the correlation, and GeDS cannot be given one.
ignored_correlation_line <- function(fit) {
  curve <- smooths_of(fit)[[1]]
  is_settled <- is_automatic(curve) || curve$correlation != 0 || gives_correlation(fit$call) ||
    gives_correlation(fit$formula)
  if (is_settled || !is_one_curve(fit) || !is.null(fit[["geds"]]) || is_exact(fit)) {
    return(NULL)
  }
  # The order of rows at the same x means nothing.
  used <- used_rows(fit)
  sums <- rowsum(cbind(pearson_residuals(fit), 1)[used, , drop = FALSE], curve$x[used])
  sizes <- (sums[, 1] - sums[, 2] * sum(sums[, 1]) / sum(used)) / sqrt(sums[, 2])
  found <- sum(sizes[-1] * sizes[-length(sizes)]) / sum(sizes^2)
  if (isTRUE(found > max(clear_correlation$size, clear_correlation$errors / sqrt(length(sizes))))) {
    paste0(
      "Noise: neighbouring residuals have correlation ", format(found, digits = 2), ", but the standard errors assume ",
      "none. There may be too few knots; if not, give `correlation`"
    )
  }
}

is_exact <- function(fit) fit$deviance <= probe_rules$rounding * sum(prior_weights(fit) * fit$y^2)

# Whether a call has that argument, at any depth.
gives_correlation <- function(call) {
  parts <- if (is.call(call)) as.list(call)
  !is.null(parts[["correlation"]]) || any(vapply(Filter(is.call, parts), gives_correlation, NA))
}

overdispersion_line <- function(fit) {
  ratio <- overdispersion(fit)
  if (ratio == 1) {
    return(NULL)
  }
  name <- fit$family$family
  paste0(
    "Noise: overdispersed, with ", format(ratio, digits = 2), " times the variance that the family allows, ",
    if (is_classical(fit)) "so the standard errors are too small" else "which bands and tests allow for, but not AIC()",
    switch(name, poisson = ". Try family = \"nb\" or quasipoisson", binomial = ". Try family = quasibinomial")
  )
}
