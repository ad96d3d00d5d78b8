# Saved fits of earlier formats.

# Any saved fit, in the present format.
upgrade_fit <- function(fit) {
  check_format(fit)
  if (fit$format_version == format_version) {
    return(fit)
  }
  with_context(upgrade_from(fit, fit$format_version), "object", "This saved result is damaged", "Fit it again.")
}

upgrade_from <- function(fit, version) {
  if (version < 2) fit <- upgrade_layout(fit)
  if (version < 4) fit <- upgrade_noise(fit, version)
  upgrade_input(fit)
}

upgrade_layout <- function(fit) {
  if (inherits(fit, "knotwise_surface")) upgrade_surface(unclass(fit)) else upgrade_curves(unclass(fit))
}

# Before format 3, the noise was taken to be independent and of constant variance, and nothing was kept of it.
# Nor was the model frame. Format 3 knew of no clusters.
upgrade_noise <- function(fit, version) {
  smooths <- lapply(smooths_of(fit), function(term) {
    if (version < 3) term[c("correlation", "noise", "errors")] <- list(0, plain_noise, "classical")
    term$noise <- utils::modifyList(plain_noise, term$noise)
    term
  })
  own <- unclass(fit)[setdiff(names(fit), c("smooths", "correlation", "frame"))]
  with_smooths(c(own, list(frame = fit[["frame"]])), smooths)
}

# Before format 5, a curve had no unit but that of a difftime, the terms knew of no calendars, and a random intercept
# had only the names of its levels.
upgrade_input <- function(fit) {
  smooths <- smooths_of(fit)
  for (term in curve_numbers(fit)) {
    smooths[[term]]$format_version <- format_version
    variable <- term_variable(fit, term)
    unit <- if (is.name(variable)) attr(fit$terms, "units")[[as.character(variable)]]
    if (!is.null(unit)) smooths[[term]]$axis$detail <- unit
  }
  frame <- if (!is.null(fit[["frame"]]) && !inherits(fit, "knotwise_lazy")) rebuilt_frame(fit)
  attr(fit$terms, "calendars") <- source_classes(c(frame, fit$frame$sources))$calendars
  for (name in names(fit[["random"]])) {
    group <- fit$random[[name]]
    fit$random[[name]]$keys <- level_keys(frame[group$columns], match(seq_along(group$levels), group$x))
  }
  upgraded <- with_smooths(unclass(fit)[setdiff(names(fit), c("smooths", "correlation"))], smooths)
  structure(upgraded, class = class(fit))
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
