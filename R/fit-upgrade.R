# Saved fits of earlier formats.

# Any saved fit, in the present format.
upgrade_fit <- function(fit) {
  check_format(fit)
  if (fit$format_version == format_version) {
    return(fit)
  }
  with_context(
    upgrade_noise(if (fit$format_version == 1) upgrade_layout(fit) else fit, fit$format_version),
    "object", "This saved result is damaged", "Fit it again."
  )
}

upgrade_layout <- function(fit) {
  if (inherits(fit, "knotwise_surface")) upgrade_surface(unclass(fit)) else upgrade_curves(unclass(fit))
}

# Before format 3, the noise was taken to be independent and of constant variance, and nothing was kept of it.
# Nor was the model frame. Format 3 knew of no clusters.
upgrade_noise <- function(fit, version) {
  smooths <- lapply(smooths_of(fit), function(term) {
    if (!is_surface(term)) term$format_version <- format_version
    if (version < 3) term[c("correlation", "noise", "errors")] <- list(0, plain_noise, "classical")
    term$noise <- utils::modifyList(plain_noise, term$noise)
    term
  })
  own <- unclass(fit)[setdiff(names(fit), c("smooths", "correlation", "frame"))]
  with_smooths(c(own, list(frame = fit[["frame"]])), smooths)
}

# In format 1 a fit of one curve had no `smooths`, and was that curve.
upgrade_curves <- function(fit) {
  own <- c(
    "format_version", "degree", "knots", "boundary", "coefficients", "axis", "response", "method", "placed", "lambda",
    "penalty_order", "penalty", "shape", "turn", "active", "df", "search_df", "status", "iterations", "path", term_data
  )
  smooths <- lapply(fit[["smooths"]] %||% list(fit), function(curve) {
    structure(unclass(curve)[own], class = "knotwise_spline")
  })
  fit$smooths <- NULL
  fit[c("convergence", "at_edge", "aliased", "origin", "rows")] <- list(
    if (isTRUE(fit$converged)) "converged" else "unknown", FALSE, logical(length(fit$slopes)), covariate_origin(fit),
    count_rows(fit)
  )
  with_smooths(fit, smooths)
}

# In format 1 a surface had fields of its own: `z` for the response, and `places` for the variables.
upgrade_surface <- function(fit) {
  own <- c(
    "degree", "knots", "boundary", "coefficients", "placed", "lambda", "slope", "nonnegative", "active", "method",
    "is_grid", "status", "iterations", "axes"
  )
  term <- c(fit[own], list(
    df = fit$parameters - sum(unlist(fit$placed)), search_df = 0, x = fit$places, order = lapply(fit$places, order)
  ))
  added <- list(
    y = fit$z, trials = NULL, family = NULL, loss = "squared", offset = NULL, covariates = matrix(0, length(fit$z), 0),
    linear = NULL, roughness = NA_real_, scale = NULL, converged = TRUE, convergence = "converged", slopes = numeric(),
    at_edge = FALSE, aliased = logical(), origin = numeric()
  )
  with_smooths(c(fit[setdiff(names(fit), c(own, "z", "places"))], added), list(term))
}
