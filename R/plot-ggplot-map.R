# Draws the map of a surface in ggplot2.

ggplot_map <- function(map, filled) {
  ggplot2::ggplot() + list(
    if (filled) image_layers(map),
    if (!is_flat(map$heights)) contour_layers(map, filled),
    if (!is.null(map$points)) {
      points_layer(on_axes(map$points, map), 0.66 * point_style(length(map$points$x))$cex, map_opacity(map), "black")
    },
    if (!is.null(map$knots)) lapply(1:2, knots_layer, map = map),
    layer_of(ggplot2::geom_blank, on_axes(lapply(map$edges, range), map)),
    ggplot2::coord_cartesian(expand = FALSE, default = TRUE),
    ggplot2::labs(x = names(map$axes)[1], y = names(map$axes)[2])
  )
}

on_axes <- function(places, map) stats::setNames(Map(to_axis, places, map$axes, TRUE), c("x", "y"))

image_layers <- function(map) {
  middles <- lapply(map$edges, function(edges) edges[-1] - diff(edges) / 2)
  cells <- c(on_axes(crossings(middles), map), list(fill = as.vector(map$heights)))
  list(
    layer_of(map_geom, cells),
    ggplot2::scale_fill_gradientn(colours = height_colours(64), na.value = NA, limits = height_range(map$heights)),
    ggplot2::labs(fill = map$label)
  )
}

# A raster, or tiles on a device whose rasters cannot have gaps.
map_geom <- function(...) {
  layer <- ggplot2::geom_raster(...)
  layer$geom <- ggplot2::ggproto(NULL, ggplot2::GeomRaster, draw_panel = function(data, panel_params, coord, ...) {
    if (grDevices::dev.cur() == 1 || can_raster()) {
      return(ggplot2::GeomRaster$draw_panel(data, panel_params, coord))
    }
    data[c("colour", "linewidth", "linetype")] <- list(NA, 0, 1)
    ggplot2::GeomRect$draw_panel(data, panel_params, coord)
  })
  layer
}

# Without an image behind them, contours tell their heights by colour.
contour_layers <- function(map, filled) {
  levels <- pretty(height_range(map$heights), 10)
  paths <- grDevices::contourLines(map$places[[1]], map$places[[2]], map$heights, levels = levels)
  part <- function(name) lapply(paths, `[[`, name)
  sizes <- lengths(part("x"))
  places <- lapply(c("x", "y"), function(name) as.double(unlist(part(name))))
  columns <- c(on_axes(places, map), list(group = rep(seq_along(paths), sizes)))
  if (filled) {
    return(layer_of(ggplot2::geom_path, columns, colour = "grey20", linewidth = 0.2))
  }
  list(
    layer_of(ggplot2::geom_path, c(columns, list(colour = rep(unlist(part("level")), sizes)))),
    ggplot2::scale_colour_gradientn(colours = height_colours(64)[-(1:20)]),
    ggplot2::labs(colour = map$label)
  )
}

knots_layer <- function(map, side) {
  layer_of(
    ggplot2::geom_rug, on_axes(map$knots, map)[side], colour = colours$knot, sides = c("t", "r")[side],
    length = ggplot2::unit(0.02, "npc")
  )
}
