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
    unlist(lapply(fit$smooths[curve_numbers(fit)], curve_noise_lines, is.null(fit$family)), use.names = FALSE),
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
      "This quantile has more degrees of freedom than the ", count_of(round(beyond), "row"),
      " beyond it can fix, so it lies too near the middle. Use fewer knots, or a `tau` nearer to 0.5"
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

curve_noise_lines <- function(curve, is_gaussian) {
  noise <- curve$noise
  name <- curve$axis$name
  c(
    if (is_gaussian && noise$spread_ratio > 1) spread_line(noise$spread_ratio, name),
    if (noise$copies) paste0("Noise: rows at the same ", name, " are copies, and count once in choosing the curve"),
    if (noise$clustering > 0) cluster_line(noise, name),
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

cluster_line <- function(noise, name) {
  paste0(
    "Noise: rows at the same ", name, " are alike, with correlation ", format(noise$clustering, digits = 2),
    ". The curve ",
    if (noise$follows_sites) paste("follows each value's own level; for the trend, fit the means by", name),
    if (!noise$follows_sites) "is the trend beneath each value's own level"
  )
}

uneven_line <- function(curve) {
  name <- curve$axis$name
  lower <- curve$boundary[1]
  scale <- if (lower > 0) paste0("log(", name, ")") else if (lower == 0) paste0("sqrt(", name, ")")
  paste0(
    "The values of ", name, " are spread very unevenly, and the curve would be simpler on another scale",
    if (!is.null(scale)) paste(", such as", scale)
  )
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
