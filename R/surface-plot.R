#' Plot a surface
#'
#' Draws the surface as an image or as contours, with its knot lines, or in perspective. `lines()`
#' adds the knot lines to a plot. In perspective, dates and times show as numbers. With a
#' `family` it draws the mean, but a derivative or a fit with an offset on the scale of the link.
#'
#' @param x A surface from [fit_surface()].
#' @param which `"image"`, which has labelled contours too, `"contour"` or `"perspective"`; or
#'   `"diagnostics"`, as in [plot.knotwise_fit()].
#' @param deriv Whole numbers: the order of the derivative to draw along each axis.
#' @param knots Whether to draw the knot lines.
#' @param col,lty The colour and the type of the knot lines.
#' @param ... Passed to [image()], [contour()], [persp()] or [segments()].
#' @return `x`, invisibly.
#' @examples
#' fit <- fit_surface(volcano, n_knots = c(8, 6))
#' plot(fit)
#' plot(fit, "contour")
#' plot(fit, "perspective", theta = 120)
#' @export
plot.knotwise_surface <- function(x, which = c("image", "contour", "perspective", "diagnostics"), deriv = c(0, 0),
                                  knots = TRUE, ...) {
  which <- check_choice(which, "which")
  if (which == "diagnostics") {
    draw_diagnostics(check_fit(x, "x"), ...)
    return(invisible(x))
  }
  fit <- check_terms(x)
  deriv <- partial_orders(deriv, names(fit$axes))
  knots <- check_flag(knots, "knots")
  places <- lapply(margins_of(fit$smooths[[1]]), plot_places, if (which == "perspective") 45 else 200)
  heights <- evaluate_surface(fit$smooths[[1]], places, TRUE, deriv)
  on_link <- !is.null(fit$family) && (any(deriv > 0) || !is.null(fit$offset))
  if (!on_link) heights <- mean_of(fit, heights)
  label <- fit$response
  if (on_link) label <- paste0(fit$family$link, "(", label, ")")
  if (!is.null(fit$offset)) label <- paste(label, "less the offset")
  if (any(deriv > 0)) label <- paste0("derivative (", toString(deriv), ") of ", label)
  if (which == "perspective") {
    draw_perspective(places, heights, label, ...)
  } else {
    draw_map(x$axes, places, heights, which == "image", label, ...)
    if (knots) lines(x)
  }
  invisible(x)
}

#' @rdname plot.knotwise_surface
#' @export
lines.knotwise_surface <- function(x, col = NULL, lty = 2, ...) {
  ends <- check_terms(x)$boundary
  knots <- x$knots
  draw <- function(...) graphics::segments(..., col = col %||% colours$knot, lty = lty)
  if (length(knots[[1]]) > 0) draw(knots[[1]], ends[[2]][1], knots[[1]], ends[[2]][2], ...)
  if (length(knots[[2]]) > 0) draw(ends[[1]][1], knots[[2]], ends[[1]][2], knots[[2]], ...)
  invisible(x)
}

# Even points and, unless they are many, the knots, so that a narrow ridge shows.
plot_places <- function(margin, count) {
  even <- seq(margin$boundary[1], margin$boundary[2], length.out = count)
  sort(unique(c(even, if (length(margin$knots) < count) margin$knots)))
}

height_colours <- function() grDevices::hcl.colors(64, "YlGnBu", rev = TRUE)[1:52]

is_flat <- function(heights) diff(range(heights)) <= 1e-12 * max(abs(heights))

draw_map <- function(axes, places, heights, filled, label, xlab = names(axes)[1], ylab = names(axes)[2],
                     main = label, col = if (filled) height_colours() else colours$curve, ...) {
  along <- Map(to_axis, places, axes)
  if (is_flat(heights)) heights[] <- heights[1]
  if (filled) {
    # Cells that end at the boundary, and not half a step beyond it.
    edges <- Map(function(x, axis) to_axis(c(x[1], x[-1] - diff(x) / 2, x[length(x)]), axis), places, axes)
    graphics::image(edges[[1]], edges[[2]], heights, xlab = xlab, ylab = ylab, main = main, col = col, ...)
    if (!is_flat(heights)) graphics::contour(places[[1]], places[[2]], heights, add = TRUE, col = "grey20", lwd = 0.6)
  } else if (is_flat(heights)) {
    graphics::plot(range(along[[1]]), range(along[[2]]), type = "n", xlab = xlab, ylab = ylab, main = main, ...)
  } else {
    graphics::contour(along[[1]], along[[2]], heights, xlab = xlab, ylab = ylab, main = main, col = col, ...)
  }
}

draw_perspective <- function(places, heights, label, xlab = names(places)[1], ylab = names(places)[2], zlab = label,
                             zlim = range(heights) + c(-1, 1) * is_flat(heights) * max(abs(heights), 1),
                             theta = -35, phi = 25, expand = 0.6, col = facet_colours(heights, zlim),
                             border = "grey30", lwd = 0.3, ticktype = "detailed", ...) {
  graphics::persp(
    places[[1]], places[[2]], heights,
    xlab = xlab, ylab = ylab, zlab = zlab, zlim = zlim, theta = theta, phi = phi, expand = expand, col = col,
    border = border, lwd = lwd, ticktype = ticktype, ...
  )
}

facet_colours <- function(heights, limits) {
  middles <- (heights[-1, -1] + heights[-nrow(heights), -ncol(heights)]) / 2
  palette <- height_colours()
  palette[findInterval(middles, seq(limits[1], limits[2], length.out = length(palette) + 1), all.inside = TRUE)]
}
