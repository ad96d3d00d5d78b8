# What is in view, and the limits of the axes.

# Where there are no points, a band may widen the axis by this many times its usual half-width.
band_reach <- 2

# A user's `xlim` or `ylim`, as doubles.
check_limits <- function(ends, name, axis = new_axis(0, name)) {
  if (is.null(ends)) {
    return(NULL)
  }
  kind <- new_axis(ends, name)$kind
  values <- if (if (kind == "numeric") is.numeric(ends) else kind == axis$kind) from_axis(ends, axis, name)
  if (length(values) != 2 || !all(is.finite(values))) refuse(name, "two finite values on the scale of that axis", ends)
  values
}

# The same for the axis of the values of a panel or a map, which may have a `unit`.
check_heights <- function(ends, panel, name = "ylim") {
  check_limits(as_level(ends, panel[["unit"]], name, "its axis"), name)
}

in_view <- function(x, ends) if (is.null(ends)) rep(TRUE, length(x)) else x >= min(ends) & x <= max(ends)

# The points and the curve within `xlim` set the y axis. Only in want of points has the band a say.
panel_ylim <- function(panel, xlim = NULL, positive = FALSE) {
  seen <- function(x, y) if (is.null(xlim)) y else y[in_view(x, xlim)]
  data <- unlist(lapply(panel[c("points", "means")], function(part) seen(part$x, part$y)), use.names = FALSE)
  shown <- c(seen(panel$grid, panel$values), seen(panel$corners$x, panel$corners$y), panel[["reach"]])
  shown <- c(shown, if (length(data) > 0) data else band_bulk(panel, xlim))
  shown <- shown[is.finite(shown) & (!positive | shown > 0)]
  if (length(shown) > 0) range(shown) else if (is.null(xlim)) c(1, 1) else panel_ylim(panel, NULL, positive)
}

band_bulk <- function(panel, xlim) {
  rows <- which(in_view(panel$grid, xlim))
  if (is.null(panel$band) || length(rows) == 0) {
    return(NULL)
  }
  x <- panel$grid[rows]
  # The grid crowds about the knots, where a band is often at its widest.
  even <- rows[nearest(seq(min(x), max(x), length.out = 200), x)]
  halves <- abs(panel$band[even, ] - panel$values[even])
  halves <- halves[is.finite(halves) & halves > 0]
  ends <- range(panel$values[rows]) + c(-1, 1) * band_reach * if (length(halves) > 0) stats::median(halves) else 0
  pmin(pmax(panel$band[rows, ], ends[1]), ends[2])
}

panel_xlim <- function(panel) if (is.null(panel$levels)) range(panel$grid) else c(0.5, length(panel$levels) + 0.5)

# Devices cannot draw to infinity, so `values` stop at `margin` times the width of `ends` beyond them.
drawn_within <- function(values, ends, margin) {
  width <- if (ends[1] == ends[2]) max(abs(ends), 1) else abs(ends[2] - ends[1])
  pmin(pmax(values, min(ends) - margin * width), max(ends) + margin * width)
}

# For each of `x`, the position of the closest of `sites`.
nearest <- function(x, sites) {
  rising <- order(sites)
  sorted <- sites[rising]
  rising[findInterval(x, sorted[-1] - diff(sorted) / 2) + 1]
}
