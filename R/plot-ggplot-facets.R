# The limits and marks of each panel in ggplot2, which would otherwise fit its scales to all layers, bands among them.

panel_facets <- function(panels) {
  single <- length(panels) == 1
  plain <- ggplot2::facet_null()
  side <- if (is.null(shared_axis_name(panels))) "bottom" else "top"
  if (!single) plain <- ggplot2::facet_wrap("term", scales = "free", strip.position = side)
  views <- lapply(panels, `[`, c("axis", "levels", "xlim", "ylim", "fixed"))
  ggplot2::ggproto(
    NULL, plain,
    init_scales = function(layout, x_scale = NULL, y_scale = NULL, params) {
      scales <- plain$init_scales(layout, x_scale, y_scale, params)
      for (i in seq_along(scales$x)) set_x_scale(scales$x[[i]], views[[i]], single)
      for (i in seq_along(scales$y)) set_limits(scales$y[[i]], views[[i]]$ylim, views[[i]]$fixed[["y"]])
      scales
    },
    train_scales = function(x_scales, y_scales, layout, data, params) {
      is_own <- vapply(data, function(layer) "knotwise" %in% names(layer), NA)
      plain$train_scales(x_scales, y_scales, layout, data[!is_own], params)
      for (scale in c(x_scales, y_scales)) widen_limits(scale)
      plain$train_scales(x_scales, y_scales, layout, data[is_own], params)
    }
  )
}

# What lies beyond them is cut off, and not dropped. The limits of a user's own scale stand.
set_limits <- function(scale, ends, fixed) {
  ends <- suppressWarnings(scale$transform(ends))
  if (is.null(scale$limits) && all(is.finite(ends))) {
    scale$limits <- sort(ends)
    scale$least_limits <- if (!fixed) scale$limits
    scale$oob <- function(x, ...) x
  }
}

# To hold what the scale has been trained on so far.
widen_limits <- function(scale) {
  if (!is.null(scale$least_limits)) scale$limits <- range(scale$least_limits, scale$range$range)
}

set_x_scale <- function(scale, view, single) {
  set_limits(scale, if (single) to_axis(view$xlim, view$axis, TRUE) else view$xlim, view$fixed[["x"]])
  if (!is.null(view$levels)) {
    scale$breaks <- seq_along(view$levels)
    scale$labels <- view$levels
    scale$minor_breaks <- NULL
    scale$guide <- ggplot2::guide_axis(angle = if (sum(nchar(view$levels) + 1) > 30) 45)
  } else if (!single && view$axis$kind %in% c("Date", "POSIXct")) {
    marks <- function() pretty(to_axis(as.double(scale$get_limits()), view$axis), 3)
    scale$breaks <- function(ends) as.double(marks())
    scale$labels <- function(breaks) attr(marks(), "labels")[match(breaks, as.double(marks()))]
  }
}
