# Draws several curves in base graphics.

# The names at the ends of the lines: their size, and the share of the x axis that is added for each of their letters.
label_size <- 0.8
letter_room <- 0.02

#' @rdname knotwise_curves
#' @export
plot.knotwise_curves <- function(x, which = "fit", deriv = 0,
                                 interval = c("none", "confidence", "prediction", "simultaneous"), level = 0.95, ...,
                                 xlim = NULL, overlay = NULL, col = NULL, lwd = NULL, lty = 1) {
  object <- check_curves(x)
  if (!identical(which, "fit")) refuse_curves(object, paste("`which` =", describe(which)))
  overlay <- is_overlaid(object, overlay)
  each <- curves_panels(object, deriv, check_choice(interval, "interval"), level, xlim)
  note_surfaces(object$curves[[1]], "plot(fit$curves[[1]])")
  styles <- line_styles(length(each), col %||% if (!overlay) colours$curve, lwd, lty)
  panels <- if (overlay) curves_charts(object, each, deriv) else separate_panels(each)
  saved <- split_page(length(panels))
  on.exit(graphics::par(saved))
  for (i in seq_along(panels)) {
    own <- styles[[ceiling(i / length(each[[1]]))]]
    draw <- function(...) {
      if (overlay) return(draw_chart(panels[[i]], styles, ...))
      draw_panel(panels[[i]], col = own$col, lwd = own$lwd, lty = own$lty, ...)
    }
    # What the user says of the x axis is meant for the curves.
    draw_linear <- function(..., xlab, log) draw(...)
    if (panels[[i]]$is_curve) draw(xlim = xlim, ...) else draw_linear(...)
  }
  invisible(x)
}

#' @rdname knotwise_curves
#' @export
lines.knotwise_curves <- function(x, deriv = 0, term = NULL, ..., col = NULL, lwd = NULL, lty = 1) {
  object <- check_curves(x)
  first <- object$curves[[1]]
  term <- match(term_number(first, as_curve(first, term)), curve_numbers(first))
  panels <- lapply(curves_panels(object, deriv, "none", 0.95), `[[`, term)
  styles <- line_styles(length(panels), col, lwd, lty)
  for (i in seq_along(panels)) draw_styled(panels[[i]], styles[[i]], ...)
  invisible(x)
}

line_styles <- function(count, col, lwd, lty) {
  given <- list(col = col %||% curve_colours(count), lwd = lwd %||% if (count > most_shown) 1 else 2, lty = lty)
  lapply(seq_len(count), function(i) lapply(given, function(values) rep_len(values, count)[i]))
}

draw_styled <- function(panel, style, ...) {
  if (is.null(panel$levels)) {
    return(draw_stretches(panel$grid, panel$values, panel$stretch, style$col, style$lwd, lty = style$lty, ...))
  }
  band <- band_in_view(panel)
  graphics::segments(panel$grid, band[, 1], y1 = band[, 2], col = style$col, lwd = style$lwd)
  graphics::points(panel$grid, panel$values, col = style$col, pch = 15)
}

draw_chart <- function(chart, styles, xlab = chart$axis$name, ylab = chart$label, xlim = NULL, ylim = NULL, log = "",
                       pch = 16, cex = NULL, type = "l", add = FALSE, ...) {
  check_no_add(add)
  xlim <- check_limits(xlim, "xlim", chart$axis)
  ylim <- check_heights(ylim, chart) %||% panel_ylim(chart, xlim, grepl("y", log))
  open_panel(chart, xlim %||% chart_xlim(chart), ylim, xlab = xlab, ylab = ylab, log = log, ...)
  is_line <- is.null(chart$levels)
  if (is_line && !is.null(chart$band)) {
    Map(function(panel, style) {
      draw_band(panel$grid, band_in_view(panel), see_through(style$col, band_opacity))
    }, chart$curves, styles)
  }
  if (!is.null(chart$points)) draw_points(points_in_view(chart$points, xlim, pch, cex), pch = pch, cex = cex)
  Map(draw_styled, chart$curves, styles, type = type)
  draw_ticks(chart$rug, 1, 0.02, colours$data, 0.5)
  draw_chart_knots(chart, styles)
  draw_frame(...)
  if (is_line) draw_names(chart$curves, styles)
}

# With room for the names.
chart_xlim <- function(chart) {
  ends <- panel_xlim(chart)
  room <- if (is.null(chart$levels)) min(letter_room * max(nchar(names(chart$curves))), 0.3) else 0
  ends + c(0, room * diff(ends))
}

# Knots that are not shared take the colour of their curve.
draw_chart_knots <- function(chart, styles) {
  if (!is.null(chart$knots)) {
    return(draw_knots(chart$knots))
  }
  Map(function(panel, style) draw_ticks(panel$knots, 3, 0.03, style$col, 1.5), chart$curves, styles)
}

# Each name stands where its line ends or leaves the view on the right.
draw_names <- function(panels, styles) {
  named <- named_curves(length(panels))
  edges <- panel_edges()$x
  ends <- vapply(panels[named], function(panel) {
    last <- nearest(edges[2], panel$grid)
    c(panel$grid[last], graphics::grconvertY(panel$values[last], to = "npc"))
  }, c(0, 0))
  shown <- which(abs(ends[2, ] - 0.5) <= 0.5 & any(in_view(panels[[1]]$grid, edges)))
  if (length(shown) > 0) {
    gap <- 1.4 * graphics::strheight("0", "inches", label_size) / graphics::par("pin")[2]
    graphics::text(
      ends[1, shown], graphics::grconvertY(keep_apart(ends[2, shown], gap), "npc"), names(panels)[named[shown]],
      col = unlist(lapply(styles[named[shown]], `[[`, "col")), cex = label_size, pos = 4, offset = 0.25, xpd = NA
    )
  }
}

# The nearest heights between 0 and 1 that keep their order and are at least `gap` apart.
keep_apart <- function(heights, gap) {
  rising <- order(heights)
  steps <- gap * (seq_along(heights) - 0.5)
  levels <- stats::isoreg(heights[rising] - steps)$yf
  replace(heights, rising, pmax(pmin(levels, 1 - gap * length(heights)), 0) + steps)
}
