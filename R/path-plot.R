#' Plot a path
#'
#' Draws the points and the curve to one scale, with a circle at each knot and a square at each corner. A path in space
#' gets a panel for each pair of coordinates. `lines()` adds the curve to a plot, and `autoplot()` draws with ggplot2.
#'
#' @param x,object A path from [fit_path()].
#' @param which The coordinates to show, by name or number: by default the first three. `lines()` takes two, by
#'   default the first.
#' @param knots Whether to mark the knots.
#' @param col,lwd,lty The style of the curve.
#' @param ... Other graphical parameters, such as `main`, `xlim` or `asp`. `autoplot()` takes none.
#' @return `x`, invisibly; or from `autoplot()` a ggplot.
#' @examples
#' angle <- seq(0, 4 * pi, length.out = 200)
#' fit <- fit_path(cbind(x = cos(angle), y = sin(angle), z = angle / 6), tol = 0.001)
#' plot(fit)
#' plot(fit, which = c("x", "z"), knots = FALSE)
#' @export
plot.knotwise_path <- function(x, which = NULL, knots = TRUE, ..., col = NULL, lwd = 2, lty = 1) {
  views <- path_views(x, which, knots)
  if (length(views) > 1) {
    saved <- graphics::par(mfrow = rev(grDevices::n2mfrow(length(views))))
    on.exit(graphics::par(saved))
  }
  for (view in views) {
    open_view(view, ...)
    graphics::lines(view$curve, col = col %||% colours$curve, lwd = lwd, lty = lty)
    graphics::points(view$knots, pch = view$knots$shape, col = colours$knot, bg = "white")
  }
  invisible(x)
}

open_view <- function(view, xlab = view$names[1], ylab = view$names[2], asp = 1, pch = 16, cex = NULL, add = FALSE,
                      ...) {
  if (!isFALSE(add)) abort("argument", "plot() has no `add`. Use lines() to add a path to a plot.")
  graphics::plot(
    range(view$points$x, view$curve$x), range(view$points$y, view$curve$y),
    type = "n", xlab = xlab, ylab = ylab, asp = asp, ...
  )
  draw_points(view$points, pch = pch, cex = cex)
}

#' @rdname plot.knotwise_path
#' @export
lines.knotwise_path <- function(x, which = 1:2, ..., col = NULL, lwd = 2, lty = 1) {
  if (length(which) != 2) refuse("which", "two coordinates", which)
  graphics::lines(path_views(x, which, FALSE)[[1]]$curve, col = col %||% colours$curve, lwd = lwd, lty = lty, ...)
  invisible(x)
}

#' @rdname plot.knotwise_path
#' @exportS3Method ggplot2::autoplot
autoplot.knotwise_path <- function(object, which = NULL, knots = TRUE, ...) {
  check_no_dots(...)
  views <- path_views(object, which, knots)
  titles <- vapply(views, function(view) paste(view$names[2], "against", view$names[1]), "")
  rows <- function(part) {
    do.call(rbind, Map(function(view, title) {
      data.frame(view[[part]], term = factor(rep(title, length(view[[part]]$x)), titles))
    }, views, titles))
  }
  style <- point_style(nrow(object$points))
  labels <- if (length(views) == 1) views[[1]]$names
  ggplot2::ggplot() + list(
    points_layer(rows("points"), style$cex, style$opacity),
    layer_of(ggplot2::geom_path, rows("curve"), colour = colours$curve),
    layer_of(ggplot2::geom_point, rows("knots"), colour = colours$knot, fill = "white", size = point_size),
    ggplot2::scale_shape_identity(), ggplot2::coord_fixed(), ggplot2::labs(x = labels[1], y = labels[2]),
    if (length(views) > 1) ggplot2::facet_wrap("term")
  )
}

# Parameters that draw the curve smoothly, and its corners sharply.
path_grid <- function(path) {
  breaks <- piece_ends(path)
  parts <- max(ceiling(1000 / length(breaks)), 12)
  c(through_pieces(breaks, (seq_len(parts) - 1) / parts), path$boundary[2])
}

# For each pair of the coordinates `which`: their `names`, and the `points`, the `curve` and the `knots` as x and y.
path_views <- function(path, which, knots) {
  names <- colnames(check_path(path)$points)
  shown <- if (is.character(which)) match(which, names) else which %||% seq_len(min(length(names), 3))
  if (!is.numeric(shown) || !length(shown) %in% 2:4 || !all(shown %in% seq_along(names)) || anyDuplicated(shown)) {
    refuse("which", paste("two to four of the coordinates", list_values(names)), which)
  }
  marks <- path_knots(path)[check_flag(knots, "knots") & length(path$knots) > 0, ]
  parts <- list(points = path$points, curve = predict(path, path_grid(path)), knots = predict(path, marks$t))
  lapply(utils::combn(shown, 2, simplify = FALSE), function(pair) {
    view <- lapply(parts, function(part) list(x = unname(part[, pair[1]]), y = unname(part[, pair[2]])))
    view$knots$shape <- 21 + marks$corner
    c(view, list(names = names[pair]))
  })
}
