# The picture of a fit to bins: its curve over the means of wider bins.

shown_bins <- list(
  # So many across the view are still seen one by one.
  even = 150,
  # Each span between marked knots is cut into so many besides, to show a narrow peak.
  span = 2
)

#' @export
plot.knotwise_lazy <- function(x, which = "fit", deriv = 0,
                               interval = c("none", "confidence", "prediction", "simultaneous"), level = 0.95, ...,
                               xlim = NULL, ylim = NULL) {
  fit <- check_fit(x, "x")
  if (!is.character(which) || length(which) == 0) refuse("which", "among \"fit\" and \"polygon\"", which)
  which <- vapply(which, check_choice, "", "which", c("fit", "residuals", "polygon", "path", "diagnostics"))
  others <- setdiff(which, c("fit", "polygon"))
  if (length(others) > 0) refuse_rows(paste0("`which` = \"", others[1], "\""))
  query <- panel_query(fit, deriv, check_choice(interval, "interval"), level)
  saved <- split_page(length(which))
  on.exit(graphics::par(saved))
  for (kind in which) {
    panel <- binned_panel(fit, query, xlim, kind == "polygon")
    draw_panel(panel, xlim = xlim, ylim = ylim %||% scatter_limits(panel, query, xlim), ...)
  }
  invisible(x)
}

#' @exportS3Method ggplot2::autoplot
autoplot.knotwise_lazy <- function(object, deriv = 0, interval = c("confidence", "prediction", "none", "simultaneous"),
                                   level = 0.95, ..., xlim = NULL, ylim = NULL) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  query <- panel_query(fit, deriv, check_choice(interval, "interval"), level)
  panel <- binned_panel(fit, query, xlim)
  panel$reach <- c(panel$reach, scatter_limits(panel, query, xlim))
  ggplot_panels(list(with_view(panel, xlim, ylim)))
}

binned_panel <- function(fit, query, xlim, polygon = FALSE) {
  panel <- fit_panels(fit, query, xlim, polygon)[[1]]
  if (query$deriv == 0) {
    panel$points <- shown_means(fit, check_limits(xlim, "xlim", fit$axis) %||% fit$boundary)
    panel$label <- paste(panel$label, "(points are means of bins)")
  }
  panel
}

shown_means <- function(fit, view) {
  means <- fit$bins$means
  x <- onto_curve(means$x, fit, "linear")
  breaks <- c(fit$boundary[1], marked_knots(fit), fit$boundary[2])
  within <- through_pieces(breaks, (seq_len(shown_bins$span) - 1) / shown_bins$span)
  edges <- sort(c(seq(view[1], view[2], length.out = shown_bins$even + 1), within))
  sums <- unname(rowsum(cbind(x, means$y, 1) * means$weight, findInterval(x, edges)))
  list(x = sums[, 1] / sums[, 3], y = sums[, 2] / sums[, 3])
}

# Means scatter far less than rows, so they would leave a prediction band out of view.
scatter_limits <- function(panel, query, xlim) {
  view <- range(check_limits(xlim, "xlim", panel$axis) %||% panel$grid)
  shown <- panel$grid >= view[1] & panel$grid <= view[2]
  if (query$interval == "prediction" && any(shown)) range(panel$band[shown, ], finite = TRUE)
}
