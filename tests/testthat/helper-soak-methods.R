# The invariant that a result's methods work.

band_fault <- function(case, curve) {
  if (df.residual(curve) < 1) {
    return(NULL)
  }
  interval <- pick("confidence", "confidence", "simultaneous")
  band <- predict(curve, interval = interval, type = "link")[row_weights(case$rows) > 0, , drop = FALSE]
  slack <- slack_of(band[, 1], 1e-9)
  if (!isTRUE(all(band[, 2] <= band[, 1] + slack & band[, 1] <= band[, 3] + slack))) {
    paste("the", interval, "band is missing, or does not hold the curve")
  }
}

# Where there is noise, a linear term has an error.
slope_fault <- function(case, curve) {
  if (length(curve$slopes) == 0 || df.residual(curve) < 1 || !(sigma(curve) > slack_of(case$rows$y))) {
    return(NULL)
  }
  errors <- utils::tail(tidy(curve)$std.error, length(curve$slopes))
  if (!isTRUE(all(errors[!curve$aliased] > 0))) "a linear term has no standard error"
}

feature_fault <- function(curve) {
  ends <- curve$boundary
  level <- median(as.function(curve)(curve$x))
  places <- as.double(c(spline_breaks(curve)$x, spline_peaks(curve)$x, spline_roots(curve, level)))
  slack <- slack_of(ends, 1e-9)
  if (!isTRUE(all(places >= ends[1] - slack & places <= ends[2] + slack))) "a break, peak or root is out of bounds"
}

methods_work <- function(case, fit) {
  utils::capture.output(print(fit), if (case$fun != "fit_path") print(summary(fit)))
  restored <- unserialize(serialize(fit, NULL))
  if (!identical(soak_values(case, restored), soak_values(case, fit))) {
    return("a saved fit gives other values")
  }
  if (!startsWith(case$fun, "fit_")) {
    return(NULL)
  }
  if (!is.data.frame(tidy(fit)) || !is.data.frame(glance(fit))) {
    return("a tidier gives no data frame")
  }
  if (case$fun %in% c("fit_path", "fit_each")) {
    return(NULL)
  }
  curve <- one_of(curves_in(fit))[[1]]
  is_one_curve <- is.null(case$splines) && case$fun != "fit_surface"
  # A mean that warned of a swing may overflow, and then has no peaks to measure.
  may_overflow <- !is.null(case$args$family) && "knotwise_warning_conditioning" %in% case$warnings
  c(band_fault(case, curve), slope_fault(case, curve), if (is_one_curve && !may_overflow) feature_fault(curve))
}
