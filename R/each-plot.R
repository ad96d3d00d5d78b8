# Draws many fits.

# More lines than this only hide each other.
most_overlaid <- 100

#' @rdname knotwise_fits
#' @export
plot.knotwise_fits <- function(x, deriv = 0, interval = c("none", "confidence", "prediction", "simultaneous"),
                               level = 0.95, ..., xlim = NULL, overlay = NULL, col = NULL, lwd = NULL, lty = 1) {
  fits <- .subset(x, fitted_groups(check_fits(x)))
  interval <- check_choice(interval, "interval")
  if (are_overlaid(fits, deriv, overlay)) {
    charts <- overlaid_charts(fits, deriv, interval, level, xlim)
    saved <- split_page(length(charts))
    on.exit(graphics::par(saved))
    for (chart in charts) draw_chart(chart, line_styles(length(chart$curves), col, lwd, lty), xlim = xlim, ...)
    return(invisible(x))
  }
  saved <- split_page(min(length(fits) * count_panels(fits[[1]], deriv), most_shown))
  on.exit(graphics::par(saved))
  styles <- line_styles(length(fits), col %||% colours$curve, lwd %||% 2, lty)
  for (group in seq_along(fits)) {
    own <- styles[[group]]
    draw <- function(..., main = names(fits)[group]) {
      if (is_lone_surface(fits[[group]])) {
        return(plot(fits[[group]], deriv = deriv, main = main, ...))
      }
      plot(
        fits[[group]], deriv = deriv, interval = interval, level = level, xlim = xlim, main = main, col = own$col,
        lwd = own$lwd, lty = own$lty, ...
      )
    }
    draw(...)
  }
  invisible(x)
}

#' @rdname knotwise_fits
#' @exportS3Method ggplot2::autoplot
autoplot.knotwise_fits <- function(object, deriv = 0, interval = c("none", "confidence", "prediction", "simultaneous"),
                                   level = 0.95, ..., xlim = NULL, ylim = NULL, overlay = NULL) {
  check_no_dots(...)
  fits <- .subset(object, fitted_groups(check_fits(object)))
  interval <- check_choice(interval, "interval")
  if (are_overlaid(fits, deriv, overlay)) {
    charts <- overlaid_charts(fits, deriv, interval, level, xlim)
    return(ggplot_charts(with_views(charts, xlim, ylim), toString(names(keys_of(object)))))
  }
  has_quantiles <- inherits(fits[[1]], "knotwise_curves") && is_quantiles(fits[[1]])
  each <- if (has_quantiles) {
    lapply(fits, function(fit) curves_charts(fit, curves_panels(fit, deriv, interval, level, xlim), deriv))
  } else {
    curves_panels(pooled_curves(fits), deriv, interval, level, xlim)
  }
  note_surfaces(fits_within(fits[[1]])[[1]], "plot(fits[[1]])")
  panels <- with_views(separate_panels(each), xlim, ylim)
  label <- shared_label(lapply(each, `[[`, 1)) %||% responses_label(pooled_curves(fits), deriv)
  (if (has_quantiles) ggplot_charts(panels, "quantile") else ggplot_panels(panels)) + ggplot2::labs(y = label)
}

are_overlaid <- function(fits, deriv, overlay) {
  is_crowded <- length(fits) * count_panels(fits[[1]], deriv) > most_shown
  check_flag(overlay %||% (is_crowded && !is_lone_surface(fits[[1]])), "overlay")
}

# The whole fits of all groups, as if each were a response.
pooled_curves <- function(fits) new_curves(do.call(c, lapply(fits, fits_within)), "responses", NULL)

# NULL unless the panels have the same.
shared_label <- function(panels) if (are_shared(lapply(panels, `[[`, "label"))) panels[[1]]$label

thinned_groups <- function(fits) {
  if (length(fits) <= most_overlaid) {
    return(fits)
  }
  inform(
    "groups", "Drawing ", most_overlaid, " of ", count_of(length(fits), "group"), ", evenly spread. ",
    "Pick others with `[`."
  )
  fits[round(seq(1, length(fits), length.out = most_overlaid))]
}

# A chart for each curve that all groups have. They need not have the same levels of a factor.
overlaid_charts <- function(fits, deriv, interval, level, xlim) {
  object <- pooled_curves(thinned_groups(fits))
  each <- curves_panels(object, deriv, interval, level, xlim)
  names <- lapply(object$curves, function(fit) names(fit$smooths)[curve_numbers(fit)])
  shared <- Reduce(intersect, names)
  if (length(shared) == 0) refuse("overlay", "FALSE for groups that have no curve in common", TRUE)
  left <- setdiff(unlist(names), shared)
  if (length(left) > 0) inform("plot", "Only some groups have ", toString(left), ". To draw that, use overlay = FALSE.")
  note_surfaces(object$curves[[1]], "plot(fits[[1]])")
  each <- Map(function(panels, own) panels[match(shared, own)], each, names)
  lapply(curves_charts(object, each, deriv), function(chart) {
    replace(chart, c("label", "rug", "knots"), list(shared_label(chart$curves) %||% chart$label, NULL, numeric()))
  })
}
