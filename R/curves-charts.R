# What the pictures of several curves show, for base graphics and ggplot2 alike.
#
# A chart is a panel with `curves`: a named list of panels, one for each line. Its own `grid`, `values` and `band` are
# those of all the lines end to end, and serve to set the limits.

# Beyond this many panels, responses are overlaid; and no more lines than this are named.
most_shown <- 12

is_overlaid <- function(object, overlay) {
  if (!is.null(overlay)) check_flag(overlay, "overlay")
  if (is_quantiles(object) && isFALSE(overlay)) {
    refuse("overlay", "NULL or TRUE for quantiles", overlay, " To draw one alone, use plot(fit$curves[[1]]).")
  }
  overlay %||% (is_quantiles(object) || count_panels(object, 0) > most_shown)
}

# Those of the plot of one fit, or of several curves that are not overlaid unless they are quantiles.
count_panels <- function(fit, deriv) {
  curves <- fits_within(fit)
  linear <- if (check_deriv(deriv) == 0) linear_labels(curves[[1]])
  copies <- if (length(curves) > 1 && !is_quantiles(fit)) length(curves) else 1
  copies * (length(curves[[1]]$smooths) + length(linear))
}

# For each curve, its panels; `is_curve` marks those of free() terms, which are all that `xlim` is meant for.
curves_panels <- function(object, deriv, interval, level, xlim = NULL) {
  fits <- lapply(object$curves, check_fit, "x")
  if (length(curve_numbers(fits[[1]])) + length(linear_labels(fits[[1]])) == 0) {
    abort("argument", "Surfaces cannot share a picture. Pick one fit, and plot() that.")
  }
  query <- panel_query(fits[[1]], deriv, interval, level)
  panels <- if (is_quantiles(object) && is_one_curve(fits[[1]])) {
    lapply(quantile_panels(fits, query, xlim), list)
  } else {
    each_curve(fits, fit_panels, query, xlim)
  }
  Map(function(own, fit) {
    Map(function(panel, is_curve) c(panel, is_curve = is_curve), own, seq_along(own) <= length(curve_numbers(fit)))
  }, panels, fits)
}

# Lone quantile curves on one grid, rearranged.
quantile_panels <- function(fits, query, xlim) {
  grid <- sort(unique(unlist(lapply(fits, plot_grid, xlim), use.names = FALSE)))
  panels <- each_curve(fits, panel_on_grid, grid, query)
  values <- curve_columns(lapply(fits, term_values, 1, grid, replace(query, "deriv", 0L)))
  parts <- gather_parts(lapply(panels, function(panel) {
    Filter(length, list(fit = panel$values, lwr = panel$band[, 1], upr = panel$band[, 2]))
  }))
  parts <- rearrange(parts, if (query$deriv > 0) values)
  stretches <- rearrange_stretches(curve_columns(lapply(panels, `[[`, "stretch")), values, query$deriv)
  Map(function(panel, rank) {
    own <- list(values = parts$fit[, rank], band = cbind(parts$lwr[, rank], parts$upr[, rank]))
    replace(panel, c(names(own), "stretch"), c(own, list(stretches[, rank])))
  }, panels, seq_along(panels))
}

panel_on_grid <- function(fit, grid, query) {
  panel <- term_panel(fit, 1, query)
  panel[c("grid", "values", "stretch", "set")] <- list(
    grid, term_values(fit, 1, grid, query), stretch_numbers(smooths_of(fit)[[1]], grid, query$deriv),
    only_term(fit, 1, grid)
  )
  with_data(with_bands(list(panel), fit, query)[[1]], fit)
}

# The panels of all responses in one list, each with a `title` that tells it from the rest.
separate_panels <- function(panels) {
  are_alike <- are_shared(lapply(panels, function(own) own[[1]]$label))
  unlist(recursive = FALSE, lapply(names(panels), function(name) {
    lapply(panels[[name]], function(panel) {
      if (are_alike) panel$label <- paste0(panel$label, " (", name, ")")
      c(panel, title = if (length(panels[[name]]) == 1) name else paste0(name, ": ", panel$axis$name))
    })
  }))
}

# A chart for each term. Quantiles share their data, which the one nearest the median shows.
curves_charts <- function(object, panels, deriv) {
  lapply(seq_along(panels[[1]]), function(term) {
    curves <- dodge_levels(lapply(panels, `[[`, term))
    chart <- panels[[if (is_quantiles(object)) which.min(abs(object$tau - 0.5)) else 1]][[term]]
    if (!is_quantiles(object)) chart[c("points", "label")] <- list(NULL, responses_label(object, deriv))
    joined <- function(name) unlist(lapply(curves, `[[`, name), use.names = FALSE)
    chart[c("grid", "values", "band", "curves")] <- list(
      joined("grid"), joined("values"), do.call(rbind, lapply(curves, `[[`, "band")), curves
    )
    if (!are_shared(lapply(curves, `[[`, "knots"))) chart$knots <- NULL
    chart
  })
}

responses_label <- function(object, deriv) {
  derivative_label(if (is_one_curve(object$curves[[1]])) "response" else "effect on response", deriv)
}

# The estimates for one level of a factor stand side by side.
dodge_levels <- function(panels) {
  shifts <- level_width * seq(-1, 1, length.out = length(panels))
  Map(function(panel, shift) {
    if (!is.null(panel$levels)) panel$grid <- panel$grid + shift
    panel
  }, panels, shifts)
}

# From blue through green to red, all dark enough to read.
curve_colours <- function(count) grDevices::hcl(seq(255, 15, length.out = count), 80, 48)

band_opacity <- 0.2

# The numbers of the curves that are named in a picture.
named_curves <- function(count) round(seq(1, count, length.out = min(count, most_shown)))
