# Draws a panel in base graphics.

# `col`, `lwd`, `lty` and `type` are the curve's; `pch` and `cex` are the points'.
draw_panel <- function(panel, xlab = panel$axis$name, ylab = panel$label, xlim = NULL, ylim = NULL, log = "",
                       col = colours$curve, lwd = 2, lty = 1, pch = 16, cex = NULL, type = "l", add = FALSE, ...) {
  check_no_add(add)
  xlim <- check_limits(xlim, "xlim", panel$axis)
  ylim <- check_heights(ylim, panel) %||% panel_ylim(panel, xlim, grepl("y", log))
  open_panel(panel, xlim %||% panel_xlim(panel), ylim, xlab = xlab, ylab = ylab, log = log, ...)
  points <- if (!is.null(panel$points)) points_in_view(panel$points, xlim, pch, cex)
  band <- if (!is.null(panel$band)) band_in_view(panel)
  is_line <- is.null(panel$levels)
  if (is_line && !is.null(band)) draw_band(panel$grid, band, colours$band)
  if (!is.null(points)) draw_points(points, pch = pch, cex = cex)
  if (is_line) {
    if (!is.null(band) && hides_band(points)) graphics::matlines(panel$grid, band, col = colours$edge, lty = 1)
    graphics::points(panel$means, pch = 21, col = colours$data, bg = "white")
    graphics::lines(panel$corners, type = "o", lty = 2, col = colours$knot)
    draw_stretches(panel$grid, panel$values, panel$stretch, col = col, lwd = lwd, lty = lty, type = type)
  } else {
    draw_levels(panel$grid, panel$values, band, col, lwd)
  }
  draw_ticks(panel$rug, 1, 0.02, colours$data, 0.5)
  draw_knots(panel$knots)
  draw_frame(...)
}

check_no_add <- function(add) {
  if (!isFALSE(add)) abort("argument", "plot() has no `add`. Use lines() to add a curve to a plot.")
}

# A panel's band, within what the open plot can draw.
band_in_view <- function(panel) {
  edges <- panel_edges()$y
  band <- drawn_within(panel$band, edges, 10)
  if (graphics::par("ylog")) pmax(band, min(edges) / 10) else band
}

draw_band <- function(x, band, col) {
  graphics::polygon(c(x, rev(x)), c(band[, 1], rev(band[, 2])), col = col, border = NA)
}

# This comes last, since a band or an image that reaches the frame would cover half of it.
draw_frame <- function(..., axes = TRUE, frame.plot = axes, bty = graphics::par("bty")) {
  if (frame.plot) graphics::box(bty = bty)
}

open_panel <- function(panel, xlim, ylim, xaxt = graphics::par("xaxt"), axes = TRUE, las = graphics::par("las"),
                       frame.plot, ...) {
  has_levels <- !is.null(panel$levels)
  # R takes the marks of a date axis from the months that it is given, so the two ends of a year would mark just one.
  along <- to_axis(seq(xlim[1], xlim[2], length.out = 50), panel$axis)
  graphics::plot(
    along, rep_len(ylim, length(along)), type = "n", xlim = xlim, ylim = ylim, xaxt = if (has_levels) "n" else xaxt,
    axes = axes, las = las, frame.plot = FALSE, ...
  )
  if (has_levels && axes) {
    # axis() leaves out names that would touch, so they shrink to fit as far as they stay legible.
    room <- 0.85 / max(graphics::strwidth(panel$levels))
    size <- max(min(room, graphics::par("cex.axis")), 0.6)
    graphics::axis(1, seq_along(panel$levels), panel$levels, xaxt = xaxt, las = las, cex.axis = size, gap.axis = 0.25)
  }
}

# The edges of the open plot, in the units of the data.
panel_edges <- function() list(x = graphics::grconvertX(0:1, "npc"), y = graphics::grconvertY(0:1, "npc"))

draw_levels <- function(at, values, band, col, lwd) {
  graphics::abline(h = 0, lty = 3, col = colours$data)
  graphics::segments(at, band[, 1], y1 = band[, 2], col = col, lwd = lwd)
  graphics::segments(at - level_width, values, at + level_width, col = col, lwd = lwd)
}

draw_line <- function(curve, x, y, deriv, ...) draw_stretches(x, y, stretch_numbers(curve, x, deriv), ...)

# A jump is left as a gap.
draw_stretches <- function(x, y, stretch, col = colours$curve, lwd = 2, ...) {
  shown <- which(!is.na(stretch))
  rows <- replace(NA_integer_, seq_along(shown) + stretch[shown], shown)
  graphics::lines(x[rows], y[rows], col = col, lwd = lwd, ...)
}

# Along the top, so that they differ from a rug even in black and white.
draw_knots <- function(knots) draw_ticks(knots, 3, 0.03, colours$knot, 1.5)

draw_ticks <- function(at, side, size, col, lwd) {
  if (length(at) > 0) {
    graphics::axis(side, at, FALSE, lwd = 0, lwd.ticks = lwd, col.ticks = col, tck = size, xaxt = "s", yaxt = "s")
  }
}

# A panel of points alone, whose colour is `col`.
draw_scatter <- function(x, y, axis, xlab = axis$name, xlim = NULL, ylim = NULL, col = NULL, pch = 16, cex = NULL,
                         type = "p", ...) {
  panel <- list(axis = axis, points = list(x = x, y = y))
  xlim <- check_limits(xlim, "xlim", axis)
  open_panel(panel, xlim %||% range(x), check_heights(ylim, panel) %||% panel_ylim(panel, xlim), xlab = xlab, ...)
  draw_frame(...)
  if (type != "p") {
    rising <- order(x)
    return(graphics::lines(x[rising], y[rising], type = type, col = col %||% colours$data, pch = pch, cex = cex))
  }
  draw_points(points_in_view(panel$points, xlim, col, pch, cex), col, pch, cex)
}

# Splits a page that the user has not split, and gives back the parameters to restore.
split_page <- function(panels) {
  if (panels > 1 && all(graphics::par("mfrow") == 1)) {
    saved <- graphics::par("mfrow", "cex", "mar", "mgp")
    graphics::par(mfrow = rev(grDevices::n2mfrow(panels)))
    if (isTRUE(all.equal(saved$mar, c(5.1, 4.1, 4.1, 2.1)))) graphics::par(mar = c(4, 4, 2.2, 1), mgp = c(2.5, 0.8, 0))
    saved
  } else {
    list()
  }
}
