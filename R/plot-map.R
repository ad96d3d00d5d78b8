# What the plot of a surface shows, for base graphics and ggplot2 alike.

# More points than this would hide the surface.
most_map_points <- 5000

# The `heights` at the crossings of `places`, one in each cell between `edges`, with NA for a blank; and the `axes`,
# `label`, `knots` and `points` to go with them.
surface_map <- function(fit, deriv, knots, too_far, points, cells = 240) {
  deriv <- partial_orders(deriv, names(fit$axes))
  if (!is.null(too_far) && !(is_number(too_far) && too_far >= 0)) {
    refuse("too_far", "one number of at least 0, or Inf to draw the whole surface", too_far)
  }
  surface <- fit$smooths[[1]]
  margins <- margins_of(surface)
  edges <- lapply(margins, function(margin) seq(margin$boundary[1], margin$boundary[2], length.out = cells + 1))
  places <- Map(plot_places, margins, edges)
  heights <- evaluate_surface(surface, places, TRUE, deriv)
  if (shows_mean(fit, deriv)) heights <- mean_of(fit, heights)
  if (is_flat(heights)) heights[] <- heights[1]
  data <- map_data(fit)
  if (!is.null(data) && !identical(too_far, Inf)) heights[blank_cells(data, places, edges, too_far)] <- NA
  list(
    axes = fit$axes, edges = edges, places = places, heights = heights, label = surface_label(fit, deriv),
    unit = response_unit(fit, deriv),
    knots = if (check_flag(knots, "knots")) lapply(margins, marked_knots, surface$status),
    points = if (check_flag(points, "points") && isFALSE(data$is_grid)) map_points(data$x)
  )
}

# One for each surface among the terms of a model.
term_maps <- function(fit) {
  lapply(Filter(is_surface, smooths_of(fit)), function(term) {
    alone <- list(y = fit$y, weights = fit$weights, covariates = fit$covariates[, 0], terms = fit$terms)
    replace(surface_map(with_smooths(alone, list(term)), c(0, 0), TRUE, NULL, TRUE), "label", effect_label(fit))
  })
}

# Names the surfaces that a picture leaves out, which are all but the first `drawn`, and `how` to draw them.
note_surfaces <- function(fit, how, drawn = 0) {
  surfaces <- names(Filter(is_surface, fit$smooths))
  left <- surfaces[seq_along(surfaces) > drawn]
  if (length(left) > 0) {
    inform("plot", "This picture leaves out the surface in ", toString(left), ". To draw every term, use ", how, ".")
  }
}

# The middle of each cell; but a knot in it, so that a narrow ridge shows, or the boundary.
plot_places <- function(margin, edges) {
  marks <- c(margin$knots, margin$boundary)
  replace(edges[-1] - diff(edges) / 2, findInterval(marks, edges, all.inside = TRUE), marks)
}

# The places `x` of the rows that count, the distinct `sites` of each variable, and whether those form a grid that
# is at least half full. NULL for a surface that has been stripped of its data.
map_data <- function(fit) {
  if (is.null(fit[["y"]]) || is.null(fit[["x"]])) {
    return(NULL)
  }
  x <- lapply(variables_by_row(fit), `[`, as.vector(used_rows(fit)))
  sites <- lapply(fit$x, function(values) sort(unique(values)))
  crossed <- prod(lengths(sites))
  data <- list(x = x, sites = sites, is_grid = is.matrix(fit$y))
  if (data$is_grid || crossed <= 2 * length(x[[1]])) {
    data$filled <- occupied(x, sites)
    data$is_grid <- data$is_grid || mean(data$filled) >= 0.5
  }
  data
}

# Whether each crossing of `places` is the closest to any of the rows `x`.
occupied <- function(x, places) {
  filled <- matrix(FALSE, length(places[[1]]), length(places[[2]]))
  replace(filled, cbind(nearest(x[[1]], places[[1]]), nearest(x[[2]], places[[2]])), TRUE)
}

blank_cells <- function(data, places, edges, too_far) {
  if (!data$is_grid) {
    return(!within_reach(occupied(data$x, places), too_far %||% usual_reach(data, edges)))
  }
  at <- Map(nearest, places, data$sites)
  holes <- !data$filled[at[[1]], at[[2]]]
  if (is.null(too_far) || !any(holes)) holes else holes & !within_reach(occupied(data$x, places), too_far)
}

# Enough to close the chance gaps of an even scatter, and those between the few values of a dose.
usual_reach <- function(data, edges) {
  gaps <- Map(function(sites, ends) stats::median(diff(sites)) / diff(range(ends)), data$sites, edges)
  max(0.05, 1.5 / sqrt(length(data$x[[1]])), 0.75 * unlist(gaps), na.rm = TRUE)
}

# Whether each cell of a square lies within `reach` of one that is `filled`, where the square has sides of 1.
within_reach <- function(filled, reach) {
  size <- nrow(filled)
  cells <- seq_len(size)
  down <- apply(filled, 2, function(line) {
    if (any(line)) (cells - which(line)[nearest(cells, which(line))])^2 else rep(Inf, size)
  })
  steps <- min(floor(reach * size), size - 1)
  near <- filled
  for (shift in -steps:steps) {
    near <- near | down[, pmin(pmax(cells + shift, 1), size)] + shift^2 <= (reach * size)^2
  }
  near
}

# The golden ratio picks rows without keeping step with any pattern in their order.
map_points <- function(x) {
  rows <- seq_along(x[[1]])
  kept <- golden_shares(rows) <= most_map_points / length(rows)
  list(x = x[[1]][kept], y = x[[2]][kept])
}

# Points need more ink on a coloured ground.
map_opacity <- function(map) sqrt(point_style(length(map$points$x))$opacity) * 0.8

# The darkest shades are left out, so that contours and points show on all of them.
height_colours <- function(count) grDevices::colorRampPalette(grDevices::hcl.colors(64, "YlGnBu")[62:15])(count)

is_flat <- function(heights) {
  heights <- heights[is.finite(heights)]
  length(heights) == 0 || diff(range(heights)) <= 1e-12 * max(abs(heights))
}

height_range <- function(heights) {
  ends <- if (any(is.finite(heights))) range(heights, finite = TRUE) else c(0, 0)
  ends + c(-1, 1) * is_flat(ends) * max(abs(ends), 1)
}
