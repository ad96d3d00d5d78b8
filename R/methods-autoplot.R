#' Draw a curve with ggplot2
#'
#' The picture of [plot.knotwise_fit()] as a ggplot, with a facet for each term. A surface beside other terms is left
#' out, with a message: `plot()` draws it. To add a fit to a plot of your own, use
#' `ggplot2::geom_smooth(method = fit_spline)`, with a layer for each quantile if you want several.
#'
#' @param object A curve or a fit from knotwise.
#' @param interval For a fit, the band to draw: `"confidence"`, `"prediction"`, `"simultaneous"` or `"none"`.
#' @inheritParams plot.knotwise_fit
#' @param ... Not used; anything here is an error.
#' @param ylim The ends of the y axis. By default the data set them, and a band that runs past them is cut off.
#' @return A ggplot. Its axes grow to hold the layers that you add, unless `xlim` or `ylim` has fixed them.
#' @seealso [autoplot.knotwise_surface()]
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
                                     level = 0.95, ..., xlim = NULL, ylim = NULL) {
  check_no_dots(...)
  interval <- check_choice(interval, "interval")
  if (inherits(object, "knotwise_fit")) {
    object <- check_fit(object, "object")
    panels <- fit_panels(object, panel_query(object, deriv, interval, level), xlim)
    note_surfaces(object, "plot()", drawn = length(panels) == 0)
    if (length(panels) == 0) {
      return(ggplot_map(term_maps(object)[[1]], TRUE))
    }
  } else {
    grid <- plot_grid(as_curve(object), xlim)
    panels <- list(curve_panel(object, grid, predict(object, grid, deriv = deriv), check_deriv(deriv)))
  }
  is_curve <- seq_along(panels) <= if (inherits(object, "knotwise_fit")) length(curve_numbers(object)) else 1
  ggplot_panels(Map(function(panel, own) with_view(panel, if (own) xlim, ylim), panels, is_curve))
}

#' Draw a surface with ggplot2
#'
#' The picture of [plot.knotwise_surface()] as a ggplot.
#'
#' @param object A surface from [fit_surface()].
#' @param which `"image"`, which has contours too, or `"contour"`.
#' @inheritParams plot.knotwise_surface
#' @param ... Not used; anything here is an error.
#' @return A ggplot.
#' @examples
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   ggplot2::autoplot(fit_surface(depth ~ long + lat, quakes, n_knots = 3))
#' }
#' @exportS3Method ggplot2::autoplot
autoplot.knotwise_surface <- function(object, which = c("image", "contour"), deriv = c(0, 0), knots = TRUE, ...,
                                      too_far = NULL, points = TRUE) {
  check_no_dots(...)
  filled <- check_choice(which, "which") == "image"
  ggplot_map(surface_map(check_terms(object), deriv, knots, too_far, points), filled)
}
