# Draws panels in ggplot2.

# The size in ggplot2 of a point whose `cex` is 1.
point_size <- 2

# Settles the limits of a panel, and what is seen within them. Only those that the user gave are `fixed`.
with_view <- function(panel, xlim, ylim) {
  panel$fixed <- c(x = !is.null(xlim), y = !is.null(ylim))
  xlim <- check_limits(xlim, "xlim", panel$axis)
  panel$ylim <- check_heights(ylim, panel) %||% panel_ylim(panel, xlim)
  panel$xlim <- xlim %||% panel_xlim(panel)
  panel$band <- if (!all(is.na(panel$band))) drawn_within(panel$band, panel$ylim, 100)
  if (!is.null(panel$points)) panel$points <- points_in_view(panel$points, xlim)
  panel
}

# A layer that maps each of `columns` to the aesthetic of its name; NULL if there is nothing to draw.
layer_of <- function(geom, columns, ...) {
  if (length(columns[[1]]) > 0) {
    aesthetics <- lapply(stats::setNames(nm = setdiff(names(columns), "term")), as.name)
    layer <- geom(do.call(ggplot2::aes, aesthetics), as.data.frame(columns), na.rm = TRUE, ...)
    # This column tells the facets which layers are not the user's.
    layer$mapping$knotwise <- TRUE
    layer
  }
}

# The colour waits until the plot is drawn, when the device is known. A mapping would do that, but name the legend too.
points_layer <- function(columns, cex, opacity, ink = colours$data) {
  layer <- layer_of(ggplot2::geom_point, columns, size = point_size * cex, shape = 16, colour = ink)
  if (!is.null(layer)) layer$geom <- faint_points(opacity)
  layer
}

faint_points <- function(opacity) {
  force(opacity)
  ggplot2::ggproto(NULL, ggplot2::GeomPoint, draw_panel = function(data, panel_params, coord, na.rm = FALSE) {
    data$colour <- see_through(data$colour[1], opacity)
    ggplot2::GeomPoint$draw_panel(data, panel_params, coord, na.rm = na.rm)
  })
}

facet_name <- function(panel) panel$title %||% panel$axis$name

# One layer's rows from all panels. Facets share a type of scale, so only a lone x keeps its class.
panel_rows <- function(panels, columns_of) {
  names <- vapply(panels, facet_name, "")
  do.call(rbind, lapply(panels, function(panel) {
    columns <- columns_of(panel)
    if (length(columns) == 0 || any(lengths(columns) == 0)) {
      return(NULL)
    }
    along <- startsWith(names(columns), "x")
    if (length(panels) == 1) columns[along] <- lapply(columns[along], to_axis, panel$axis, TRUE)
    data.frame(columns, term = factor(facet_name(panel), names))
  }))
}

ggplot_panels <- function(panels) {
  layer <- function(geom, columns_of, ...) layer_of(geom, panel_rows(panels, columns_of), ...)
  band <- function(panel) list(x = panel$grid, ymin = panel$band[, 1], ymax = panel$band[, 2])
  is_line <- function(panel) is.null(panel$levels)
  ggplot2::ggplot() + list(
    layer(ggplot2::geom_ribbon, function(panel) if (is_line(panel)) band(panel), fill = colours$band),
    data_layers(panels),
    layer(
      ggplot2::geom_ribbon, function(panel) if (is_line(panel) && hides_band(panel$points)) band(panel),
      fill = NA, colour = colours$edge
    ),
    layer(
      ggplot2::geom_linerange, function(panel) if (!is_line(panel)) band(panel), colour = colours$curve, linewidth = 0.7
    ),
    layer(ggplot2::geom_line, line_columns, colour = colours$curve, linewidth = 0.7),
    panel_surrounds(panels)
  )
}

# The name of the x axis, if all panels have the same. Otherwise the strip under each names its own.
shared_axis_name <- function(panels) {
  names <- unique(vapply(panels, function(panel) panel$axis$name, ""))
  if (length(names) == 1) names
}

# The knots, the labels and the facets.
panel_surrounds <- function(panels) {
  knots <- panel_rows(panels, function(panel) list(x = panel$knots))
  list(
    layer_of(ggplot2::geom_rug, knots, colour = colours$knot, sides = "t"),
    ggplot2::labs(x = shared_axis_name(panels), y = panels[[1]]$label),
    panel_facets(panels),
    if (length(panels) > 1) {
      ggplot2::theme(strip.placement = "outside", strip.background = ggplot2::element_blank())
    }
  )
}

data_layers <- function(panels) {
  rows <- function(columns_of) panel_rows(panels, columns_of)
  counts <- vapply(panels, function(panel) if (is_cloud(panel$points)) 0 else length(panel$points$x), 0)
  style <- point_style(max(counts))
  # As par(mfrow) does for small panels.
  if (length(panels) > 1) style$cex <- 0.66 * style$cex
  cells <- rows(function(panel) {
    if (is_cloud(panel$points)) cloud_cells(panel$points$x, panel$points$y, panel$xlim, panel$ylim)
  })
  list(
    # The shades go in as they are, which leaves the scales of colour to the user.
    layer_of(
      ggplot2::geom_rect, cells[names(cells) != "fill"], fill = cells$fill, colour = cells$fill, linewidth = 0.1
    ),
    points_layer(rows(function(panel) if (!is_cloud(panel$points)) panel$points), style$cex, style$opacity),
    layer_of(ggplot2::geom_point, rows(function(panel) panel$means), shape = 21, colour = colours$data, fill = "white"),
    layer_of(
      ggplot2::geom_rug, rows(function(panel) list(x = panel$rug)), colour = colours$data, linewidth = 0.15,
      length = ggplot2::unit(0.02, "npc")
    )
  )
}

# A line for each unbroken stretch, or a bar for each level.
line_columns <- function(panel) {
  if (is.null(panel$levels)) {
    return(lapply(list(x = panel$grid, y = panel$values, group = panel$stretch), `[`, !is.na(panel$stretch)))
  }
  at <- rep(panel$grid, each = 2)
  list(x = at + c(-1, 1) * level_width, y = panel$values[at], group = at)
}
