# How rows of data are shown: one by one, as a shaded cloud, as means in bins, or as a rug.

colours <- list(curve = "#0B5FA5", data = "grey25", knot = "#C2410C", band = "#BBD6EE", edge = "#5B9BD5")

# Beyond this many, points hide each other and are slow to draw.
most_points <- 20000

# The columns and rows of cells in a shaded cloud.
cloud_size <- c(180, 140)

# Half the width over which the points of one level are spread.
level_width <- 0.25

point_style <- function(count) {
  along <- function(values) stats::approx(1:4, values, log10(max(count, 1) / 2), rule = 2)$y
  list(cex = along(c(1, 0.75, 0.5, 0.35)), opacity = along(c(0.85, 0.6, 0.38, 0.22)))
}

# The colour at that opacity or, on a device that has no transparency, as it would look on white.
see_through <- function(colour, opacity) {
  is_able <- grDevices::dev.cur() == 1 || isTRUE(grDevices::dev.capabilities("semiTransparency")$semiTransparency)
  if (is_able) grDevices::adjustcolor(colour, opacity) else tints(colour, max(opacity, 0.45))
}

tints <- function(colour, strengths) {
  grDevices::rgb(1 - outer(strengths, 1 - grDevices::col2rgb(colour[1])[, 1] / 255))
}

# The cells of a view that hold any points, darker for more. A single point is still dark enough to see.
cloud_cells <- function(x, y, xlim, ylim, colour = colours$data) {
  edges <- Map(function(ends, count) {
    if (ends[1] == ends[2]) ends <- ends + c(-1, 1) * max(abs(ends), 1)
    seq(min(ends), max(ends), length.out = count + 1)
  }, list(xlim, ylim), cloud_size)
  cell <- .bincode(x, edges[[1]], FALSE, TRUE) + cloud_size[1] * (.bincode(y, edges[[2]], FALSE, TRUE) - 1)
  counts <- matrix(tabulate(cell, prod(cloud_size)), cloud_size[1])
  at <- which(counts > 0, arr.ind = TRUE)
  counts <- counts[at]
  full <- max(stats::quantile(counts, 0.99, names = FALSE), 4, na.rm = TRUE)
  list(
    xmin = edges[[1]][at[, 1]], xmax = edges[[1]][at[, 1] + 1], ymin = edges[[2]][at[, 2]],
    ymax = edges[[2]][at[, 2] + 1],
    fill = tints(colour, seq(0.33, 0.92, length.out = 64))[1 + round(63 * sqrt(pmin((counts - 1) / full, 1)))]
  )
}

# The points within `xlim` and its margins; but all of them if a style in `...` has a value for each.
points_in_view <- function(points, xlim, ...) {
  if (is.null(xlim) || any(lengths(list(...)) > 1)) {
    return(points)
  }
  lapply(points, `[`, in_view(points$x, grDevices::extendrange(xlim)))
}

is_cloud <- function(points) length(points$x) > most_points

# Whether a band needs its edges drawn over the points.
hides_band <- function(points) length(points$x) > most_points / 10

# Adds the `points` (x, y) that are in view to a plot.
draw_points <- function(points, col = NULL, pch = 16, cex = NULL) {
  if (!is_cloud(points) || length(col) > 1) {
    style <- point_style(length(points$x))
    col <- col %||% see_through(colours$data, style$opacity)
    return(graphics::points(points$x, points$y, col = col, pch = pch, cex = cex %||% style$cex))
  }
  is_log <- unlist(graphics::par("xlog", "ylog"))
  to <- function(values, side) if (is_log[side]) log10(pmax(values, 0)) else values
  from <- function(values, side) if (is_log[side]) 10^values else values
  usr <- graphics::par("usr")
  cells <- cloud_cells(to(points$x, 1), to(points$y, 2), usr[1:2], usr[3:4], col %||% colours$data)
  graphics::rect(
    from(cells$xmin, 1), from(cells$ymin, 2), from(cells$xmax, 1), from(cells$ymax, 2),
    col = cells$fill, border = cells$fill, lwd = 0.3
  )
}

# Weighted means in bins of about equal counts. Equal x share a bin.
binned_means <- function(x, y, weights) {
  count <- min(max(round(sqrt(length(x)) * 0.7), 2), 40)
  bin <- findInterval(x, stats::quantile(x, seq_len(count - 1) / count, names = FALSE, type = 1), left.open = TRUE)
  sums <- unname(rowsum(cbind(x, y, 1) * weights, bin))
  list(x = sums[, 1] / sums[, 3], y = sums[, 2] / sums[, 3])
}

# Evenly spaced in rank, so that a rug of many rows still shows where they crowd.
rug_places <- function(x) unique(sort(x)[round(seq(1, length(x), length.out = min(length(x), 400)))])

# The numbers of levels, moved apart without drawing on the user's random numbers.
spread_out <- function(x) x + level_width * (2 * golden_shares(seq_along(x)) - 1)
