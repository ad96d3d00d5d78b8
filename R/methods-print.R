#' @export
print.knotwise_fit <- function(x, ...) {
  fit <- check_terms(x)
  writeLines(fit_heading(fit))
  if (length(fit$slopes) > 0) {
    cat("Linear terms:\n")
    print(shown_slopes(fit), digits = 5)
  }
  invisible(x)
}

fit_heading <- function(fit) {
  figure <- function(value) format(value, digits = 5)
  smooths <- smooths_of(fit)
  surface <- if (is_lone_surface(fit)) fit$smooths[[1]]
  dropped <- length(fit$na.action) + if (is.matrix(fit$y)) sum(is.na(fit$y)) else 0
  measure <- if (is_least_squares(fit)) {
    paste0("L2 error ", figure(sqrt(fit$deviance)), ", residual standard deviation ", figure(sigma(fit)))
  } else {
    paste0("Deviance ", figure(fit$deviance), if (!is.null(fit$scale)) paste(", robust scale", figure(fit$scale)))
  }
  c(
    paste0(
      if (!is.null(surface)) if (surface$nonnegative) "Nonnegative surface " else "Surface ",
      deparse1(fit$formula), ", ", count_of(fit$rows, if (is.null(surface)) "row" else "point"),
      if (isTRUE(surface$is_grid)) " on a grid",
      if (dropped > 0) paste0(" (", dropped, " dropped for missing values)"),
      if (!is.null(fit$family)) paste0(", ", fit$family$family, " family with ", fit$family$link, " link"),
      if (fit$loss == "huber") ", Huber loss", if (is_quantile(fit)) paste0(", ", tau_names(fit$tau), " quantile")
    ),
    if (is.null(surface)) unlist(Map(curve_lines, smooths, seq_along(smooths) == 1), use.names = FALSE),
    random_lines(fit),
    if (!is.null(surface)) surface_lines(surface),
    if (any(fit$aliased)) {
      paste("Dropped, as constant or a repeat of other terms:", toString(names(fit$slopes)[fit$aliased]))
    },
    paste0(measure, " on ", figure(df.residual(fit)), " degrees of freedom"),
    noise_lines(fit),
    if (isTRUE(fit$at_edge)) {
      "Along a stretch the mean is at the edge of its range, where coefficients and standard errors mean little"
    },
    if (!fit$converged) convergences[[fit$convergence]]
  )
}

# Only the first term counts the level among its degrees of freedom.
curve_lines <- function(curve, is_first) {
  if (is_surface(curve)) {
    return(c(paste("Surface in", paste(names(curve$axes), collapse = " and ")), paste0("  ", surface_lines(curve))))
  }
  if (is_intercept(curve)) {
    return(paste("Intercept:", format(curve$coefficients, digits = 5)))
  }
  df <- curve$df + (!is_first && is.null(curve[["by"]]))
  is_line <- is_straight(curve, df + is_periodic(curve))
  details <- c(
    if (!is_line) knots_line(curve),
    if (curve$degree > 1) breaks_lines(curve),
    if (curve$lambda > 0 && !is_line) {
      paste0(
        "Penalty: lambda = ", format(curve$lambda, digits = 5), " on derivative ", curve$penalty_order,
        ", which leaves ", format(df, digits = 3), " degrees of freedom"
      )
    },
    if (is_varying_coefficient(curve)) {
      paste0("A coefficient of the number ", curve$by$name, "; for a curve per group, use factor(", curve$by$name, ")")
    },
    if (length(curve$shape) > 0) paste("Shape:", paste(shape_labels(curve$shape), collapse = ", ")),
    unfinished_line(curve$status)
  )
  title <- curve_title(curve, if (is_line) if (is_periodic(curve)) "Constant" else "Straight line")
  c(if (is_line) sub(": automatic penalty$", ": no bend earned its place", title) else title, sprintf("  %s", details))
}

# Whether a penalty has left a curve no bend to speak of.
is_straight <- function(curve, df) {
  curve$lambda > 0 && curve$penalty_order == 2 && abs(df - 2) < 0.01 && !any(curve$placed) && length(curve$shape) == 0
}

breaks_lines <- function(curve) {
  breaks <- find_breaks(curve)
  breaks <- break_table(curve, breaks[!breaks$is_laid, ])
  vapply(unique(breaks$type), function(type) {
    paste(count_of(sum(breaks$type == type), type), "at", list_places(as.double(breaks$x[breaks$type == type]), curve))
  }, "", USE.NAMES = FALSE)
}
