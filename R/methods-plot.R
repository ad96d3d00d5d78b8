#' Plot a fit
#'
#' Draws the data, the curve with a gap at each jump, and the knots as ticks. A model with several terms
#' gets a panel for each, on the scale of the link, with partial residuals as its points.
#'
#' @param x A fit from [fit_spline()] or a related function.
#' @param which One or more of `"fit"`, `"residuals"`, `"polygon"` (the control polygon), `"path"`
#'   (the objective as the knots were searched or moved), `"diagnostics"` and, for [fit_geds()], `"degrees"`.
#'   The diagnostics are the residuals against each variable, their spread, their quantiles and their autocorrelation.
#'   In each, the solid line is what the fit takes the noise to be. Whole counts get quantile residuals.
#' @param deriv The order of the derivative to draw; 0 for the curve.
#' @param interval Any but `"none"` draws that band: see [predict.knotwise_fit()].
#' @param level The coverage of the band, a number between 0 and 1.
#' @param ... Graphical parameters, such as `main`, `xlim` or `col`.
#' @return `x`, invisibly. Of over 20,000 rows, only the extremes of each stretch of x are drawn.
#' @examples
#' fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' plot(fit, interval = "confidence")
#' plot(fit, deriv = 1)
#' plot(fit, which = c("residuals", "path"))
#' plot(fit_spline(waiting ~ eruptions, faithful), which = "diagnostics")
#' @export
plot.knotwise_fit <- function(x, which = "fit", deriv = 0,
                              interval = c("none", "confidence", "prediction", "simultaneous"), level = 0.95, ...) {
  given <- x
  x <- check_fit(x, "x")
  kinds <- c("fit", "residuals", "polygon", "path", "diagnostics", if (!is.null(x[["geds"]])) "degrees")
  if (!is.character(which) || length(which) == 0) refuse("which", paste("among", list_values(kinds)), which)
  which <- vapply(which, check_choice, "", "which", kinds)
  query <- panel_query(x, deriv, check_choice(interval, "interval"), level)
  linear <- if ("fit" %in% which && query$deriv == 0) seq_along(attr(x$linear$terms, "term.labels"))
  has_diagnostics <- "diagnostics" %in% which
  which <- which[which != "diagnostics"]
  panels <- (length(which) + has_diagnostics) * length(x$columns) + length(linear) + 3 * has_diagnostics
  if (panels > 1 && all(graphics::par("mfrow") == 1)) {
    saved <- graphics::par(mfrow = rev(grDevices::n2mfrow(panels)))
    on.exit(graphics::par(saved))
  }
  for (kind in which) {
    for (term in seq_along(x$columns)) {
      switch(kind,
        residuals = draw_residuals(x, smooths_of(x)[[term]], ...),
        path = draw_path(smooths_of(x)[[term]], x[["geds"]]$kept, ...),
        degrees = draw_degrees(x, query, ...),
        draw_panel(term_panel(x, term, query, kind == "polygon"), kind == "polygon", ...)
      )
    }
  }
  for (term in linear) draw_linear_term(x, term, query$level)
  if (has_diagnostics) draw_diagnostics(x, ...)
  invisible(given)
}

#' @export
lines.knotwise_fit <- function(x, deriv = 0, term = NULL, ...) {
  fit <- check_fit(x, "x")
  number <- match(as_curve(fit, term)$axis$name, names(fit$smooths))
  panel <- term_panel(fit, number, panel_query(fit, deriv, "none", 0.95))
  draw_line(panel$curve, panel$grid, panel$values, panel$deriv, ...)
  invisible(x)
}

panel_query <- function(fit, deriv, interval, level) {
  query <- list(
    deriv = check_deriv(deriv), extrapolate = "linear", interval = interval, type = "terms",
    level = check_number(level, "level", 0, 1, open = TRUE)
  )
  if (is_one_curve(fit)) query$type <- "link"
  check_query(query, fit)
  query
}

# What a panel shows of one term. A lone curve is drawn on the scale of the response, unless its
# derivative or control polygon is wanted; an offset is then taken out of the data.
term_panel <- function(fit, term, query, on_link = FALSE) {
  curve <- smooths_of(fit)[[term]]
  grid <- plot_grid(curve)
  result <- list(fit = term_values(fit, term, grid, query))
  if (query$interval != "none") result <- band_at(fit, only_term(fit, term, grid), result$fit, query)
  log_link <- identical(fit$family$link, "log")
  on_response <- is_one_curve(fit) && query$deriv == 0 &&
    (is.null(fit$family) || (!on_link && (is.null(fit$offset) || log_link)))
  if (on_response && !is.null(fit$family)) result <- to_response(result, fit$family)
  y <- if (on_response) {
    if (log_link) fit$y / exp(fit$offset %||% 0) else fit$y - (fit$offset %||% 0)
  } else if (query$deriv == 0 && !is_binomial(family(fit))) {
    term_values(fit, term, curve$x, query) + describe_rows(fit, own_eta(fit))$residual
  }
  as_response <- on_response || (is_one_curve(fit) && is.null(fit$family))
  label <- if (as_response) fit$response else paste0("free(", curve$axis$name, ")")
  list(
    curve = curve, grid = grid, values = result$fit, band = cbind(result$lwr, result$upr), deriv = query$deriv,
    points = if (!is.null(y)) thinned_points(curve, y), label = derivative_label(label, query$deriv)
  )
}

# Keeps the highest and the lowest point of each short stretch, which looks the same and draws fast.
thinned_points <- function(curve, y) {
  if (length(y) <= 20000) {
    return(list(x = curve$x, y = y))
  }
  rows <- curve$order %||% seq_along(y)
  stretch <- ceiling(seq_along(rows) * (10000 / length(rows)))
  rows <- rows[order(stretch, y[rows], method = "radix")]
  kept <- rows[!duplicated(stretch) | !duplicated(stretch, fromLast = TRUE)]
  list(x = curve$x[kept], y = y[kept])
}

draw_panel <- function(panel, polygon = FALSE, ylab = panel$label, ...) {
  draw_curve(panel$curve, panel$grid, panel$values, panel$deriv, panel$points, panel$band, polygon, ylab = ylab, ...)
}

draw_residuals <- function(fit, curve, xlab = curve$axis$name, ylab = "residual", col = colours$data, pch = 16,
                           cex = 0.6, ...) {
  fit["na.action"] <- list(NULL)
  points <- thinned_points(curve, residuals(fit))
  graphics::plot(
    to_axis(points$x, curve$axis), points$y, xlab = xlab, ylab = ylab, col = col, pch = pch, cex = cex, ...
  )
  graphics::abline(h = 0, col = colours$curve)
  draw_knots(curve$knots)
}

# Along the number of knots where that changed, and otherwise along the steps.
draw_path <- function(curve, kept, xlab = NULL, ylab = "objective", col = colours$curve, ...) {
  path <- curve$path
  finite <- is.finite(path$objective)
  if (!any(finite)) abort("argument", "`which` = \"path\" needs a search, but these knots were given.")
  by_count <- length(unique(path$knots)) > 1
  along <- if (by_count) path$knots else seq_along(path$knots) - 1
  graphics::plot(
    along[finite], path$objective[finite], type = "o", pch = 16, cex = 0.6, col = col,
    log = if (all(path$objective > 0)) "y" else "", xlab = xlab %||% if (by_count) "knots" else "step", ylab = ylab, ...
  )
  if (by_count) graphics::abline(v = kept %||% sum(curve$placed), col = colours$knot, lty = 2)
}

draw_degrees <- function(fit, query, ...) {
  draw_panel(term_panel(fit, 1, query), ...)
  splines <- fit$geds$splines
  others <- which(names(splines) != fit$degree)
  palette <- replace(
    rep(colours$curve, length(splines)), others, c("#C2410C", "#15803D", "#7E22CE", "black")[seq_along(others)]
  )
  for (other in others) {
    fit$smooths[[1]][names(splines[[other]])] <- splines[[other]]
    fit$smooths[[1]]$placed <- rep(TRUE, length(splines[[other]]$knots))
    panel <- term_panel(fit, 1, utils::modifyList(query, list(interval = "none")))
    draw_line(panel$curve, panel$grid, panel$values, panel$deriv, col = palette[other], lwd = 1)
  }
  graphics::legend("topleft", paste("degree", names(splines)), col = palette, lwd = 2, bty = "n")
}

# A straight line for a term of one numeric column, and otherwise its coefficients with intervals.
draw_linear_term <- function(fit, term, level) {
  label <- attr(fit$linear$terms, "term.labels")[term]
  columns <- which(fit$linear$assign == term)
  if (length(columns) == 1 && length(unique(fit$covariates[, columns])) > 2) {
    ends <- range(fit$covariates[, columns])
    graphics::plot(
      ends, (ends - fit$origin[columns]) * fit$slopes[columns], type = "l", lwd = 2, col = colours$curve, xlab = label,
      ylab = "effect"
    )
    return(invisible())
  }
  table <- utils::tail(coefficient_table(fit, level), length(fit$slopes))[columns, ]
  at <- seq_along(columns)
  graphics::plot(
    at, table$estimate, xlim = c(0.5, max(at) + 0.5), ylim = range(0, table$lower, table$upper, finite = TRUE),
    xaxt = "n", pch = 16, col = colours$curve, xlab = label, ylab = "effect"
  )
  graphics::axis(1, at, table$name)
  graphics::segments(at, table$lower, y1 = table$upper, col = colours$curve)
  graphics::abline(h = 0, lty = 3)
}
