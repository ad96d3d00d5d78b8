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
  surface <- if (is_surface(fit$smooths[[1]])) fit$smooths[[1]]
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
      if (fit$loss == "huber") ", Huber loss"
    ),
    if (is.null(surface)) unlist(lapply(smooths_of(fit), curve_lines), use.names = FALSE) else surface_lines(surface),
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

curve_lines <- function(curve) {
  details <- c(
    knots_line(curve),
    if (curve$degree > 1) breaks_lines(curve),
    if (curve$lambda > 0) {
      paste0("Penalty: lambda = ", format(curve$lambda, digits = 5), " on derivative ", curve$penalty_order)
    },
    if (length(curve$shape) > 0) paste("Shape:", paste(shape_labels(curve$shape), collapse = ", ")),
    unfinished_line(curve$status)
  )
  c(curve_title(curve), paste0("  ", details))
}

breaks_lines <- function(curve) {
  breaks <- find_breaks(curve)
  breaks <- break_table(curve, breaks[!breaks$is_laid, ])
  vapply(unique(breaks$type), function(type) {
    paste(count_of(sum(breaks$type == type), type), "at", list_values(breaks$x[breaks$type == type], 7L))
  }, "", USE.NAMES = FALSE)
}

#' @export
summary.knotwise_fit <- function(object, ...) {
  object <- check_fit(object, "object")
  curves <- object$smooths
  variances <- tryCatch(parameter_covariance(object), knotwise_error = identity)
  has_errors <- is.numeric(variances)
  searched <- Filter(function(curve) curve$status != "given", curves)
  stops <- vapply(searched, function(curve) {
    paste0("Knots of ", curve$axis$name, ": ", statuses[[curve$status]])
  }, "")
  active <- do.call(rbind, lapply(unname(curves), function(curve) {
    table <- active_table(curve)
    if (length(curves) > 1) table[2:3] <- lapply(table[2:3], format)
    table
  }))
  spread <- stats::quantile(residuals(object), na.rm = TRUE, names = FALSE)
  tables <- c(
    list(Residuals = stats::setNames(spread, c("Min", "1Q", "Median", "3Q", "Max"))),
    if (has_errors) estimate_tables(object, variances),
    list(`Active constraints` = active, `GeDS at each degree` = geds_table(object[["geds"]]))
  )
  new_summary(
    c(fit_heading(object), unname(stops), if (!has_errors) conditionMessage(variances)), tables,
    knots = knots(object), coefficients = coef(object), deviance = object$deviance, sigma = sigma(object),
    df.residual = df.residual(object), active = active
  )
}

estimate_tables <- function(fit, variances) {
  curves <- fit$smooths
  knots <- knot_table(fit, variances = variances)
  tables <- do.call(c, lapply(seq_along(curves), curve_tables, fit = fit, knots = knots))
  slopes <- utils::tail(coefficient_table(fit, variances = variances), length(fit$slopes))
  slopes <- matrix(
    unlist(slopes[c("estimate", "se", "statistic", "p")]), ncol = 4,
    dimnames = list(slopes$name, c("Estimate", "Std. Error", "Statistic", "p value"))
  )
  c(tables, list(`Linear terms` = slopes))
}

# The placed knots that are not breaks, the breaks, and the slopes of a broken line.
curve_tables <- function(fit, term, knots) {
  curve <- smooths_of(fit)[[term]]
  in_class <- function(table, columns) replace(table, columns, lapply(table[columns], to_axis, curve$axis))
  runs <- find_breaks(curve)
  is_plain <- findInterval(curve$knots, runs$from) == findInterval(curve$knots, runs$to, left.open = TRUE)
  plain <- in_class(knots[knots$term == term, c("estimate", "lower", "upper")], 1:3)
  row.names(plain) <- NULL
  is_line <- curve$degree == 1 || (curve$degree > 1 && curve$df < nrow(runs) + sum(runs$is_jump) + 2.5)
  slopes <- if (is_line && any(!runs$is_laid)) piece_slopes(fit, term)[c("from", "to", "estimate", "se")]
  tables <- list(
    Knots = if (any(curve$placed[is_plain])) stats::setNames(plain[is_plain, ], c("knot", "2.5 %", "97.5 %")),
    Breaks = term_breaks(fit, term, 0.95, knots),
    Slopes = if (!is.null(slopes)) stats::setNames(in_class(slopes, 1:2), c("from", "to", "slope", "slope_se"))
  )
  stats::setNames(tables, paste(names(tables), "in", curve$axis$name))
}

geds_table <- function(geds) {
  if (is.null(geds)) {
    return(NULL)
  }
  data.frame(
    degree = as.integer(names(geds$splines)), knots = vapply(geds$splines, function(spline) length(spline$knots), 0L),
    deviance = geds$deviance, L2 = sqrt(geds$deviance), row.names = NULL
  )
}
