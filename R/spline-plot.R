#' Plot a curve
#'
#' Draws the curve, with a gap at each jump and its knots as ticks along the bottom. `lines()` adds it to a plot.
#'
#' @param x A curve from knotwise.
#' @param which `"curve"`, or `"polygon"` to add the control polygon.
#' @param deriv The order of the derivative to draw; 0 for the curve.
#' @param ... Graphical parameters, such as `main`, `xlim` or `col`.
#' @return `x`, invisibly.
#' @seealso [plot.knotwise_fit()] for fits, which also have data and residuals.
#' @examples
#' wave <- as_spline(c(1, 2), coef = c(0, 2, 1, -2, -1, 1), degree = 3, boundary = c(0, 3))
#' plot(wave, which = "polygon")
#' lines(wave, deriv = 1, lty = 2)
#' @export
plot.knotwise_spline <- function(x, which = c("curve", "polygon"), deriv = 0, ...) {
  check_spline(x)
  polygon <- check_choice(which, "which") == "polygon"
  deriv <- check_deriv(deriv)
  grid <- plot_grid(x)
  draw_curve(x, grid, evaluate_spline(x, grid, deriv), deriv, polygon = polygon, ...)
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

colours <- list(curve = "#0B5FA5", data = "grey55", knot = "#C2410C", band = "#BBD6EE")

# Even points, and enough in every piece to show a narrow peak or a jump.
plot_grid <- function(curve) {
  even <- seq(curve$boundary[1], curve$boundary[2], length.out = 500)
  breaks <- unique(c(curve$boundary[1], curve$knots, curve$boundary[2]))
  steps <- if (length(breaks) > 500) 8 else 24
  shares <- if (length(breaks) > 5000) 0 else c((seq_len(steps) - 1) / steps, 1 - 1e-6)
  within <- outer(diff(breaks), shares) + breaks[-length(breaks)]
  sort(unique(c(even, within)))
}

# The number of the unbroken stretch that holds each of `x`; NA inside a jump that takes a little room.
stretch_numbers <- function(curve, x, deriv) {
  breaks <- find_breaks(curve)
  if (deriv == 0) breaks <- breaks[breaks$is_jump, ]
  number <- findInterval(x, breaks$to)
  replace(number, findInterval(x, breaks$from, left.open = TRUE) > number, NA)
}

# A jump is left as a gap.
draw_line <- function(curve, x, y, deriv, col = colours$curve, lwd = 2, ...) {
  stretch <- stretch_numbers(curve, x, deriv)
  shown <- which(!is.na(stretch))
  rows <- replace(NA_integer_, seq_along(shown) + stretch[shown], shown)
  graphics::lines(x[rows], y[rows], col = col, lwd = lwd, ...)
}

drawn_within <- function(values, ends, margin) {
  ends <- range(ends) + c(-margin, margin) * abs(diff(ends))
  if (ends[1] < ends[2]) pmin(pmax(values, ends[1]), ends[2]) else values
}

# One panel: `points` (x, y) and `band` (two columns) behind the curve, and the knots below it.
draw_curve <- function(curve, grid, values, deriv = 0L, points = NULL, band = NULL,
                       polygon = FALSE, xlab = curve$axis$name,
                       ylab = derivative_label(curve$response, deriv), ylim = NULL,
                       col = colours$curve, lwd = 2, lty = 1, pch = 16, cex = 0.6, type = "l", add = FALSE, ...) {
  if (!isFALSE(add)) abort("argument", "plot() has no `add`. Use lines() to add a curve to a plot.")
  if (polygon && deriv > 0) refuse("deriv", "0 when the control polygon is drawn", deriv)
  corners <- if (polygon) control_polygon(curve)
  along <- function(x) to_axis(x, curve$axis)
  shown <- range(values, points$y, corners$y, finite = TRUE)
  # A band may have no upper end, as under the inverse link.
  ylim <- ylim %||% range(shown, if (is.null(points)) band else drawn_within(band, shown, 0.5), finite = TRUE)
  graphics::plot(along(grid), values, type = "n", xlab = xlab, ylab = ylab, ylim = ylim, ...)
  if (!is.null(band)) {
    band <- drawn_within(band, if (graphics::par("ylog")) ylim else graphics::par("usr")[3:4], 1)
    graphics::polygon(c(grid, rev(grid)), c(band[, 1], rev(band[, 2])), col = colours$band, border = NA)
  }
  if (!is.null(points)) graphics::points(points$x, points$y, col = colours$data, pch = pch, cex = cex)
  if (polygon) graphics::lines(corners, type = "o", lty = 2, col = colours$knot)
  draw_line(curve, grid, values, deriv, col = col, lwd = lwd, lty = lty, type = type)
  draw_knots(curve$knots)
}

draw_knots <- function(knots) {
  if (length(knots) > 0) graphics::rug(knots, col = colours$knot, lwd = 1, quiet = TRUE)
}

derivative_label <- function(name, deriv) {
  if (deriv == 0) name else paste("derivative", deriv, "of", name)
}

control_polygon <- function(curve) {
  degree <- curve$degree
  tau <- c(rep(curve$boundary[1], degree + 1), curve$knots, rep(curve$boundary[2], degree + 1))
  inner <- if (degree == 0) 0:1 else seq_len(degree)
  greville <- vapply(seq_along(curve$coefficients), function(i) mean(tau[i + inner]), 0)
  list(x = greville, y = curve$coefficients)
}
