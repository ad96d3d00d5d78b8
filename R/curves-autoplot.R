# Draws several curves in ggplot2.

#' @rdname knotwise_curves
#' @exportS3Method ggplot2::autoplot
autoplot.knotwise_curves <- function(object, deriv = 0,
                                     interval = c("none", "confidence", "prediction", "simultaneous"), level = 0.95,
                                     ..., xlim = NULL, ylim = NULL, overlay = NULL) {
  check_no_dots(...)
  object <- check_curves(object)
  overlay <- is_overlaid(object, overlay)
  each <- curves_panels(object, deriv, check_choice(interval, "interval"), level, xlim)
  note_surfaces(object$curves[[1]], "plot(fit$curves[[1]])")
  panels <- if (overlay) curves_charts(object, each, deriv) else separate_panels(each)
  panels <- with_views(panels, xlim, ylim)
  if (overlay) {
    return(ggplot_charts(panels, if (is_quantiles(object)) "quantile" else "response"))
  }
  ggplot_panels(panels) + ggplot2::labs(y = responses_label(object, deriv))
}

with_views <- function(panels, xlim, ylim) {
  lapply(panels, function(panel) with_view(panel, if (panel$is_curve) xlim, ylim))
}

# `key` says what the lines are.
ggplot_charts <- function(charts, key) {
  layer <- function(geom, columns_of, aesthetic, ...) {
    layer_of(geom, panel_rows(charts, function(chart) chart_columns(chart, columns_of, aesthetic)), ...)
  }
  band <- function(panel, chart) {
    limits <- if (!is.null(panel$band)) drawn_within(panel$band, chart$ylim, 100)
    list(x = panel$grid, ymin = limits[, 1], ymax = limits[, 2])
  }
  estimates <- function(panel, chart) list(x = panel$grid, y = panel$values)
  of_lines <- function(columns_of) function(panel, chart) if (is.null(chart$levels)) columns_of(panel, chart)
  of_levels <- function(columns_of) function(panel, chart) if (!is.null(chart$levels)) columns_of(panel, chart)
  own_knots <- function(panel, chart) if (is.null(chart$knots)) list(x = panel$knots)
  names <- names(charts[[1]]$curves)
  width <- if (length(names) > most_shown) 0.35 else 0.7
  ggplot2::ggplot() + list(
    layer(ggplot2::geom_ribbon, of_lines(band), "fill", alpha = band_opacity, show.legend = FALSE),
    data_layers(charts),
    layer(ggplot2::geom_linerange, of_levels(band), "colour", linewidth = width, show.legend = FALSE),
    layer(ggplot2::geom_point, of_levels(estimates), "colour", shape = 15, show.legend = FALSE),
    layer(ggplot2::geom_line, of_lines(function(panel, chart) line_columns(panel)), "colour", linewidth = width),
    layer(ggplot2::geom_rug, own_knots, "colour", sides = "t", show.legend = FALSE),
    panel_surrounds(charts), curves_scale(names, key)
  )
}

# The columns of all lines of a chart, with the name of each row's curve as the `aesthetic`.
chart_columns <- function(chart, columns_of, aesthetic) {
  names <- names(chart$curves)
  rows <- lapply(seq_along(names), function(curve) {
    columns <- columns_of(chart$curves[[curve]], chart)
    if (length(columns) == 0 || any(lengths(columns) == 0)) {
      return(NULL)
    }
    if (!is.null(columns$group)) columns$group <- columns$group * length(names) + curve
    data.frame(columns, stats::setNames(list(factor(names[curve], names)), aesthetic))
  })
  as.list(do.call(rbind, rows))
}

# The key of quantiles runs upwards, as they do.
curves_scale <- function(names, key) {
  named <- names[named_curves(length(names))]
  ggplot2::scale_colour_manual(
    name = key, aesthetics = c("colour", "fill"),
    values = stats::setNames(curve_colours(length(names)), names), breaks = if (key == "quantile") rev(named) else named
  )
}
