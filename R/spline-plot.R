#' Plot a curve
#'
#' Draws the curve, with a gap at each jump and its knots as ticks along the top. `lines()` adds it to a plot.
#'
#' @param x A curve from knotwise.
#' @param which `"curve"`, or `"polygon"` to add the control polygon.
#' @param deriv The order of the derivative to draw; 0 for the curve.
#' @param ... Graphical parameters, such as `main`, `ylim` or `col`.
#' @param xlim The ends of the x axis. The y axis fits what lies between them.
#' @return `x`, invisibly.
#' @seealso [plot.knotwise_fit()] for fits, which also have data and residuals.
#' @examples
#' wave <- as_spline(c(1, 2), coef = c(0, 2, 1, -2, -1, 1), degree = 3, boundary = c(0, 3))
#' plot(wave, which = "polygon")
#' lines(wave, deriv = 1, lty = 2)
#' @export
plot.knotwise_spline <- function(x, which = c("curve", "polygon"), deriv = 0, ..., xlim = NULL) {
  check_spline(x)
  polygon <- check_choice(which, "which") == "polygon"
  deriv <- check_deriv(deriv)
  grid <- plot_grid(x, xlim)
  draw_curve(x, grid, evaluate_spline(x, grid, deriv), deriv, polygon = polygon, xlim = xlim, ...)
  invisible(x)
}

#' @rdname plot.knotwise_spline
#' @export
lines.knotwise_spline <- function(x, deriv = 0, ...) {
  curve <- as_curve(x)
  grid <- plot_grid(curve)
  deriv <- check_deriv(deriv)
  draw_line(curve, grid, evaluate_spline(curve, grid, deriv), deriv, ...)
  invisible(x)
}

# A curve that is no fit, perhaps with `points` (x, y).
draw_curve <- function(curve, grid, values, deriv, points = NULL, polygon = FALSE, ...) {
  draw_panel(c(curve_panel(curve, grid, values, deriv, polygon), list(points = points)), ...)
}
