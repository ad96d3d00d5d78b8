#' Draw a curve with ggplot2
#'
#' The picture of [plot.knotwise_fit()] as a ggplot, with a facet for each `free()` term. To add a
#' fit to a plot of your own, use `ggplot2::geom_smooth(method = fit_spline)`.
#'
#' @param object A curve or a fit from knotwise.
#' @param interval For a fit, the band to draw: `"confidence"`, `"prediction"`, `"simultaneous"` or `"none"`.
#' @inheritParams plot.knotwise_fit
#' @param ... Not used; anything here is an error.
#' @return A ggplot.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   library(ggplot2)
#'   print(autoplot(fit_spline(value ~ temperature, titanium)))
#'
#'   ggplot(titanium, aes(temperature, value)) +
#'     geom_point() +
#'     geom_smooth(method = fit_spline, formula = y ~ x, n = 400)
#' }
#' @exportS3Method ggplot2::autoplot
autoplot.knotwise_spline <- function(object, deriv = 0,
                                     interval = c("confidence", "prediction", "none", "simultaneous"),
                                     level = 0.95, ...) {
  check_no_dots(...)
  interval <- check_choice(interval, "interval")
  panels <- if (inherits(object, "knotwise_fit")) {
    object <- check_fit(object, "object")
    query <- panel_query(object, deriv, interval, level)
    lapply(seq_along(object$columns), term_panel, fit = object, query = query)
  } else {
    grid <- plot_grid(as_curve(object))
    list(list(
      curve = object, grid = grid, values = predict(object, grid, deriv = deriv), deriv = deriv,
      label = derivative_label(object$response, deriv)
    ))
  }
  draw_ggplot(panels)
}

draw_ggplot <- function(panels) {
  single <- length(panels) == 1
  names <- vapply(panels, function(panel) panel$curve$axis$name, "")
  # One layer's rows from all panels. Facets share a scale type, so only a lone x keeps its class.
  rows <- function(columns_of) {
    do.call(rbind, lapply(panels, function(panel) {
      columns <- columns_of(panel)
      if (length(columns$x) == 0 || any(lengths(columns) == 0)) {
        return(NULL)
      }
      if (single) columns$x <- to_axis(columns$x, panel$curve$axis)
      data.frame(columns, term = factor(panel$curve$axis$name, names))
    }))
  }
  layer <- function(geom, data, ...) {
    aesthetics <- lapply(stats::setNames(nm = setdiff(names(data), "term")), as.name)
    if (!is.null(data)) geom(mapping = do.call(ggplot2::aes, aesthetics), data = data, ...)
  }
  band <- rows(function(panel) list(x = panel$grid, ymin = panel$band[, 1], ymax = panel$band[, 2]))
  line <- rows(function(panel) {
    list(x = panel$grid, y = panel$values, group = stretch_numbers(panel$curve, panel$grid, panel$deriv))
  })
  ggplot2::ggplot() +
    layer(ggplot2::geom_ribbon, band, fill = colours$band) +
    layer(ggplot2::geom_point, rows(function(panel) panel$points), colour = colours$data, size = 0.8) +
    layer(ggplot2::geom_line, line[!is.na(line$group), ], colour = colours$curve) +
    layer(ggplot2::geom_rug, rows(function(panel) list(x = panel$curve$knots)), colour = colours$knot) +
    ggplot2::labs(x = if (single) names, y = if (single) panels[[1]]$label else "effect") +
    if (!single) ggplot2::facet_wrap("term", scales = "free")
}
