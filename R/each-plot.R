# Draws many fits in base graphics.

# More lines than this only hide each other.
most_overlaid <- 100

#' @rdname knotwise_fits
#' @export
plot.knotwise_fits <- function(x, deriv = 0, interval = c("none", "confidence", "prediction", "simultaneous"),
                               level = 0.95, ..., xlim = NULL, overlay = NULL, col = NULL, lwd = NULL, lty = 1) {
  fits <- .subset(x, fitted_groups(check_fits(x)))
  interval <- check_choice(interval, "interval")
  panels <- length(fits) * count_panels(fits[[1]], deriv)
  if (check_flag(overlay %||% (panels > most_shown), "overlay")) {
    curves <- overlaid_curves(fits)
    draw_overlaid(curves, deriv, interval, level, xlim, line_styles(length(curves), col, lwd, lty), ...)
    return(invisible(x))
  }
  saved <- split_page(min(panels, most_shown))
  on.exit(graphics::par(saved))
  styles <- line_styles(length(fits), col %||% colours$curve, lwd %||% 2, lty)
  for (group in seq_along(fits)) {
    own <- styles[[group]]
    draw <- function(..., main = names(fits)[group]) {
      plot(fits[[group]], deriv = deriv, interval = interval, level = level, xlim = xlim, main = main, ...)
    }
    draw(..., col = own$col, lwd = own$lwd, lty = own$lty)
  }
  invisible(x)
}

# Those of one group's own plot.
count_panels <- function(fit, deriv) {
  curves <- fits_within(fit)
  linear <- if (check_deriv(deriv) == 0) linear_labels(curves[[1]])
  copies <- if (length(curves) > 1 && !is_quantiles(fit)) length(curves) else 1
  copies * (length(curves[[1]]$smooths) + length(linear))
}

# A named list of whole fits.
overlaid_curves <- function(fits) {
  if (length(fits) > most_overlaid) {
    inform(
      "groups", "Drawing ", most_overlaid, " of ", count_of(length(fits), "group"), ", evenly spread. ",
      "Pick others with `[`."
    )
    fits <- fits[round(seq(1, length(fits), length.out = most_overlaid))]
  }
  do.call(c, lapply(fits, fits_within))
}

# Only the spline terms, since the groups need not have the same levels of a factor.
draw_overlaid <- function(curves, deriv, interval, level, xlim, styles, ...) {
  object <- new_curves(curves, "responses", NULL)
  each <- lapply(curves_panels(object, deriv, interval, level, xlim), Filter, f = function(panel) panel$is_curve)
  charts <- curves_charts(object, each, deriv)
  saved <- split_page(length(charts))
  on.exit(graphics::par(saved))
  for (term in seq_along(charts)) {
    labels <- lapply(each, function(panels) panels[[term]]$label)
    chart <- charts[[term]]
    chart[c("label", "rug", "knots")] <- list(if (are_shared(labels)) labels[[1]] else chart$label, NULL, numeric())
    draw_chart(chart, styles, xlim = xlim, ...)
  }
}
