# What each panel shows, for base graphics and ggplot2 alike.
#
# A panel has an `axis`, a `label`, and `values` on a `grid`. It may have the `stretch` of each, a `band` of two
# columns, `points`, binned `means`, a `rug`, `knots` and the `corners` of a control polygon, the `unit` of its
# y axis and a `reach` that this must cover. One with `levels` has an estimate for each, in place of a line.

# Even points, and enough in every piece and within `xlim` to show a narrow peak or a jump.
plot_grid <- function(curve, xlim = NULL) {
  even <- seq(curve$boundary[1], curve$boundary[2], length.out = 500)
  breaks <- piece_ends(curve)
  steps <- if (length(breaks) > 500) 8 else 24
  shares <- if (length(breaks) > 5000) 0 else c((seq_len(steps) - 1) / steps, 1 - 1e-6)
  xlim <- check_limits(xlim, "xlim", curve$axis)
  grid <- sort(unique(c(even, through_pieces(breaks, shares), view_grid(curve$boundary, xlim))))
  if (is_periodic(curve) && !is.null(xlim)) repeated_grid(grid, curve, range(xlim)) else grid
}

# In each cycle that is in view, up to a number that can be told apart.
repeated_grid <- function(grid, curve, ends) {
  turns <- floor((ends - curve$boundary[1]) / curve$period)
  unique(c(outer(grid[-length(grid)], (turns[1]:min(turns[2], turns[1] + 200)) * curve$period, "+")))
}

view_grid <- function(boundary, xlim) {
  if (!is.null(xlim)) drawn_within(seq(xlim[1], xlim[2], length.out = 300), boundary, 0)
}

# The number of the unbroken stretch that holds each of `x`; NA inside a jump that takes a little room.
stretch_numbers <- function(curve, x, deriv) {
  breaks <- find_breaks(curve)
  if (deriv == 0) breaks <- breaks[breaks$is_jump, ]
  within <- within_cycle(x, curve)
  number <- findInterval(within, breaks$to)
  turns <- round((x - within) / diff(curve$boundary))
  is_in_jump <- findInterval(within, breaks$from, left.open = TRUE) > number
  replace(number + nrow(breaks) * (turns - min(turns)), is_in_jump, NA)
}

# The knots that a penalised spline spreads evenly say nothing of the data, but those of its breaks do.
marked_knots <- function(margin, status = margin[["status"]]) {
  unique(if (identical(status, "smooth")) margin$knots[margin$placed] else margin$knots)
}

control_polygon <- function(curve) {
  curve <- opened_curve(curve)
  degree <- curve$degree
  tau <- c(rep(curve$boundary[1], degree + 1), curve$knots, rep(curve$boundary[2], degree + 1))
  inner <- if (degree == 0) 0:1 else seq_len(degree)
  greville <- vapply(seq_along(curve$coefficients), function(i) mean(tau[i + inner]), 0)
  list(x = greville, y = curve$coefficients)
}

curve_panel <- function(curve, grid, values, deriv, polygon = FALSE, label = curve$response) {
  if (polygon && deriv > 0) refuse("deriv", "0 when the control polygon is drawn", deriv)
  list(
    axis = curve$axis, label = derivative_label(label, deriv), grid = grid, values = values,
    unit = response_unit(curve, deriv),
    stretch = stretch_numbers(curve, grid, deriv), knots = if (polygon) curve$knots else marked_knots(curve),
    corners = if (polygon) control_polygon(curve)
  )
}

panel_query <- function(fit, deriv, interval, level) {
  query <- list(
    deriv = check_deriv(deriv), extrapolate = "linear", interval = interval, type = "terms",
    level = check_level(level)
  )
  if (is_one_curve(fit)) query$type <- "link"
  check_query(query, fit)
  query
}

# A panel for each curve and, unless a derivative or the control polygon is wanted, for each linear term.
fit_panels <- function(fit, query, xlim = NULL, polygon = FALSE) {
  panels <- lapply(curve_numbers(fit), term_panel, fit = fit, query = query, xlim = xlim, polygon = polygon)
  if (query$deriv == 0 && !polygon) panels <- c(panels, linear_panels(fit))
  delayedAssign("rows", describe_rows(fit, own_eta(fit)))
  panels <- lapply(with_bands(panels, fit, query), function(panel) with_data(on_its_scale(panel, fit), fit, rows))
  # The curves of a factor's levels come first, and are there to be compared.
  levels <- seq_len(sum(vapply(fit$smooths, is_level_curve, NA)))
  reach <- unlist(lapply(panels[levels], panel_ylim, check_limits(xlim, "xlim", panels[[1]]$axis)))
  for (level in levels) panels[[level]]$reach <- range(reach)
  panels
}

# Until with_data(), the panel of a term also holds its point `set`, its `x` and `effect()` for each row, and a `scale`
# if that is not the link's. A lone curve shows the mean if it can.
term_panel <- function(fit, term, query, xlim = NULL, polygon = FALSE) {
  curve <- smooths_of(fit)[[term]]
  grid <- plot_grid(curve, xlim)
  is_mean <- is_one_curve(fit) && shows_mean(fit, query$deriv) && (!polygon || is.null(fit$family))
  label <- if (is_mean) mean_label(fit) else if (is_one_curve(fit)) link_label(fit) else effect_label(fit)
  c(curve_panel(curve, grid, term_values(fit, term, grid, query), query$deriv, polygon, label), list(
    set = only_term(fit, term, grid), x = curve$x, scale = if (query$deriv > 0) "slope" else if (is_mean) "mean",
    effect = function() term_values(fit, term, as.vector(curve$x), query)
  ))
}

# Levels have intervals even if no band is asked for.
with_bands <- function(panels, fit, query) {
  wanted <- query$interval != "none" | vapply(panels, function(panel) !is.null(panel$levels), NA)
  if (!any(wanted)) {
    return(panels)
  }
  if (query$interval == "none") query$interval <- "confidence"
  parts <- function(name) lapply(panels[wanted], `[[`, name)
  panels[wanted] <- Map(
    function(panel, band) c(panel, list(band = cbind(band$lwr, band$upr))),
    panels[wanted], bands_at(fit, parts("set"), parts("values"), query, fit_noise(fit))
  )
  panels
}

on_its_scale <- function(panel, fit) {
  if (!identical(panel$scale, "mean") || is.null(fit$family)) {
    return(panel)
  }
  result <- to_response(list(fit = panel$values, lwr = panel$band[, 1], upr = panel$band[, 2]), fit$family)
  panel[c("values", "band")] <- list(result$fit, cbind(result$lwr, result$upr))
  panel
}

# Whether most responses lie at an end of their range, as zeros and ones do. Single residuals then say little.
is_coarse <- function(fit) {
  !is.null(fit$family) && mean(fit$y == 0 | (is_binomial(fit$family) & fit$y == 1)) > 0.5
}

with_data <- function(panel, fit, rows) {
  used <- rows_of_term(panel, used_rows(fit))
  by <- multipliers(panel[["x"]]) %||% 1
  x <- panel[["x"]][used]
  is_line <- is.null(panel$levels)
  if (identical(panel$scale, "mean")) {
    panel$points <- list(x = x, y = shown_response(fit)[used])
    if (is_coarse(fit)) {
      panel$means <- binned_means(x, panel$points$y, (prior_weights(fit) * exp(fit$offset %||% 0))[used])
    }
  } else if (is.null(panel$scale) && !is.null(x)) {
    partial <- (panel$effect() + rows$residual / by)[used]
    if (!is_coarse(fit) && all(by %in% 0:1)) {
      panel$points <- list(x = if (is_line) x else spread_out(x), y = partial)
    } else if (is_line) {
      panel$means <- binned_means(x, partial, (rows$weight * by^2)[used])
    }
  }
  if (is_line && (is.null(panel$scale) || !is_one_curve(fit))) panel$rug <- rug_places(x)
  panel[setdiff(names(panel), c("set", "x", "scale", "effect"))]
}
