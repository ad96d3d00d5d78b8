#' Plot a surface
#'
#' Draws the surface as an image with a colour key, as contours, or in perspective. What is far from any data is left
#' blank. Scattered data show as points, and the knots as ticks along the top and the right, unless they are the
#' regular ones of an automatic penalised spline. `lines()` adds all the knot lines to a plot, and `lines()` and
#' `points()` work on an image or contours in the units of the data.
#'
#' With a `family` it draws the mean, which for an offset under the log link is a rate. A derivative, or a fit with
#' an offset under another link, is on the scale of the link. In perspective, dates and times show as numbers.
#'
#' @param x A surface from [fit_surface()].
#' @param which `"image"`, which has labelled contours too, `"contour"` or `"perspective"`; or
#'   `"diagnostics"`, as in [plot.knotwise_fit()].
#' @param deriv Whole numbers: the order of the derivative to draw along each axis.
#' @param knots Whether to mark the knots.
#' @param col,lty The colour and the type of the knot lines.
#' @param ... Passed to [image()], [contour()], [persp()] or [segments()].
#' @param too_far Places further than this from any data are left blank, where each axis has length 1; `Inf` draws the
#'   whole surface. By default it is 0.05, or more for sparse data. Of a matrix or other grid, only the holes can be
#'   blank, and by default all of them are.
#' @param points Whether to draw scattered data as points. Of over 5,000 rows, an even sample is drawn.
#' @return `x`, invisibly.
#' @examples
#' fit <- fit_surface(volcano, n_knots = c(8, 6))
#' plot(fit)
#' plot(fit, "contour")
#' plot(fit, "perspective", theta = 120)
#' plot(fit_surface(depth ~ long + lat, quakes, n_knots = 3), too_far = 0.1)
#' @export
plot.knotwise_surface <- function(x, which = c("image", "contour", "perspective", "diagnostics"), deriv = c(0, 0),
                                  knots = TRUE, ..., too_far = NULL, points = TRUE) {
  which <- check_choice(which, "which")
  if (which == "diagnostics") {
    draw_diagnostics(check_fit(x, "x"), ...)
    return(invisible(x))
  }
  map <- surface_map(check_terms(x), deriv, knots, too_far, points, if (which == "perspective") 45 else 240)
  switch(which,
    image = draw_image(map, ...),
    contour = draw_contours(map, ...),
    perspective = draw_perspective(map$places, map$heights, map$label, ...)
  )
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

draw_image <- function(map, xlab = names(map$axes)[1], ylab = names(map$axes)[2], zlim = height_range(map$heights),
                       col = height_colours(if (is.null(breaks)) 64 else max(length(breaks) - 1, 1)),
                       breaks = NULL, add = FALSE, useRaster = can_raster(...), ...) {
  breaks <- colour_breaks(breaks, length(col), check_heights(zlim, map, "zlim"))
  if (!add) {
    key <- key_layout(breaks)
    saved <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 0, 0, key$lines)))
    on.exit(if (!identical(graphics::par("mar"), saved$mar)) graphics::par(saved))
  }
  edges <- Map(to_axis, map$edges, map$axes, TRUE)
  unframed <- function(..., frame.plot) graphics::image(..., frame.plot = FALSE)
  unframed(
    edges[[1]], edges[[2]], map$heights, xlab = xlab, ylab = ylab, col = col, breaks = breaks, add = add,
    useRaster = useRaster, ...
  )
  if (!is_flat(map$heights)) {
    graphics::contour(map$places[[1]], map$places[[2]], map$heights, add = TRUE, col = "grey20", lwd = 0.6)
  }
  draw_map_data(map)
  if (!add) {
    draw_frame(...)
    draw_key(key, breaks, col, map$label)
    restore_margins(saved)
  }
}

colour_breaks <- function(breaks, count, zlim) {
  if (is.null(breaks)) {
    return(seq(min(zlim), max(zlim), length.out = count + 1))
  }
  if (!all_finite(breaks) || length(breaks) != count + 1) {
    refuse("breaks", "finite numbers, one more of them than of colours", breaks)
  }
  sort(breaks)
}

# A raster has no seams between its cells and makes a small file, but needs plain axes and a device that can leave gaps.
can_raster <- function(..., log = "") {
  log == "" && identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
}

# This leaves the coordinates of the plot as they are, so that more can be added to it, but not over the key.
restore_margins <- function(saved) {
  edges <- panel_edges()
  graphics::par(saved)
  graphics::clip(edges$x[1], edges$x[2], edges$y[1], edges$y[2])
}

draw_contours <- function(map, xlab = names(map$axes)[1], ylab = names(map$axes)[2], main = map$label,
                          col = colours$curve, ...) {
  along <- Map(to_axis, map$places, map$axes, TRUE)
  if (is_flat(map$heights)) {
    graphics::plot(range(along[[1]]), range(along[[2]]), type = "n", xlab = xlab, ylab = ylab, main = main, ...)
  } else {
    graphics::contour(along[[1]], along[[2]], map$heights, xlab = xlab, ylab = ylab, main = main, col = col, ...)
  }
  draw_map_data(map)
}

draw_map_data <- function(map) {
  if (!is.null(map$points)) draw_points(map$points, see_through("black", map_opacity(map)))
  for (side in 1:2) draw_ticks(map$knots[[side]], side + 2, -0.015, colours$knot, 1.5)
}

# The marks of a colour key, and the lines of margin that it takes.
key_layout <- function(breaks) {
  at <- pretty(breaks)
  at <- at[in_view(at, range(breaks))]
  text <- format(at, trim = TRUE)
  list(at = at, text = text, lines = 3.9 + max(graphics::strwidth(text, "inches", cex = 0.9)) / margin_line())
}

margin_line <- function() graphics::par("cin")[2] * graphics::par("cex") * graphics::par("mex")

draw_key <- function(key, breaks, col, label) {
  x <- function(lines) graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + lines * margin_line(), "inches")
  y <- function(heights) graphics::grconvertY((heights - min(breaks)) / diff(range(breaks)), "npc")
  ends <- y(breaks)
  graphics::rect(x(0.9), ends[-length(ends)], x(1.7), ends[-1], col = col, border = col, lwd = 0.5, xpd = NA)
  graphics::rect(x(0.9), ends[1], x(1.7), ends[length(ends)], xpd = NA)
  graphics::segments(x(1.7), y(key$at), x(1.9), xpd = NA)
  graphics::text(x(2.1), y(key$at), key$text, adj = 0, cex = 0.9, xpd = NA)
  graphics::text(x(key$lines - 1), y(mean(range(breaks))), label, srt = 90, xpd = NA)
}

draw_perspective <- function(places, heights, label, xlab = names(places)[1], ylab = names(places)[2], zlab = label,
                             zlim = height_range(heights), cex.axis = 0.75,
                             theta = -35, phi = 25, expand = 0.6, col = facet_colours(heights, zlim),
                             border = "grey30", lwd = 0.3, ticktype = "detailed", ...) {
  # persp() sets its labels among the numbers, unless an empty line moves them out.
  outside <- function(text) paste0("\n", text)
  graphics::persp(
    places[[1]], places[[2]], heights,
    xlab = outside(xlab), ylab = outside(ylab), zlab = outside(zlab), zlim = zlim, theta = theta, phi = phi,
    expand = expand, col = col, border = border, lwd = lwd, ticktype = ticktype, cex.axis = cex.axis, ...
  )
}

facet_colours <- function(heights, limits) {
  middles <- (heights[-1, -1] + heights[-nrow(heights), -ncol(heights)]) / 2
  palette <- height_colours(64)
  palette[findInterval(middles, seq(limits[1], limits[2], length.out = length(palette) + 1), all.inside = TRUE)]
}
