#' Plot a fit
#'
#' Draws the data, the curve with a gap at each jump, and the knots as ticks along the top. The regular knots of
#' an automatic penalised spline are not marked, except with the control polygon.
#'
#' The data and the curve set the axes, and a band that runs past them is cut off. Where there are no points, as for a
#' derivative, the bulk of the band counts too. Points are smaller and fainter the more there are; over 20,000 are
#' drawn as a cloud that is darker where they are denser. Rows of weight 0 are left out.
#'
#' A lone curve is drawn on the scale of the response, with any offset taken out: a Poisson fit to `cases` with
#' `offset(log(births))` shows `cases / births`. With a `family`, derivatives, control polygons and fits with an offset
#' under any link but the log are on the scale of the link. The label of the axis says which.
#'
#' A model with several terms gets a panel for each, on the scale of the link, with partial residuals and a rug of the
#' data. A factor shows each level with its interval. Any other term of several columns, such as an interaction, shows
#' its coefficients.
#'
#' Where most responses are 0, or binomial ones are 0 or 1, open circles show means in bins of about equal counts:
#' of the responses for a lone curve, and of the partial residuals for a term.
#'
#' @param x A fit from [fit_spline()] or a related function.
#' @param which One or more of `"fit"`, `"residuals"`, `"polygon"` (the control polygon), `"path"`
#'   (the lack of fit as the knots were searched or moved), `"diagnostics"` and, for [fit_geds()], `"degrees"`.
#'   The diagnostics are the residuals against each variable, their spread, their quantiles and their autocorrelation.
#'   In each, the solid line is what the fit takes the noise to be. Whole counts get quantile residuals.
#' @param deriv The order of the derivative to draw; 0 for the curve.
#' @param interval Any but `"none"` draws that band: see [predict.knotwise_fit()].
#' @param level The coverage of the band, a number between 0 and 1.
#' @param ... Graphical parameters, such as `main` or `ylim`; `col`, `lwd` and `lty` for the curve; `pch` and `cex` for
#'   the points.
#' @param xlim The ends of the x axis, in all panels but those of linear terms. The y axis fits what lies between them.
#' @return `x`, invisibly.
#' @examples
#' fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' plot(fit, interval = "confidence")
#' plot(fit, deriv = 1, xlim = c(850, 950))
#' plot(fit_spline(Ozone ~ free(Temp) + Wind + factor(Month), airquality), interval = "confidence")
#' plot(fit, which = c("residuals", "path"))
#' plot(fit_spline(waiting ~ eruptions, faithful), which = "diagnostics")
#' @export
plot.knotwise_fit <- function(x, which = "fit", deriv = 0,
                              interval = c("none", "confidence", "prediction", "simultaneous"), level = 0.95, ...,
                              xlim = NULL) {
  given <- x
  x <- check_fit(x, "x")
  kinds <- c("fit", "residuals", "polygon", "path", "diagnostics", if (!is.null(x[["geds"]])) "degrees")
  if (!is.character(which) || length(which) == 0) refuse("which", paste("among", list_values(kinds)), which)
  which <- vapply(which, check_choice, "", "which", kinds)
  query <- panel_query(x, deriv, check_choice(interval, "interval"), level)
  linear <- if ("fit" %in% which && query$deriv == 0) seq_along(linear_labels(x))
  has_diagnostics <- "diagnostics" %in% which
  which <- which[which != "diagnostics"]
  panels <- (length(which) + has_diagnostics) * length(x$smooths) + length(linear) + 3 * has_diagnostics
  saved <- split_page(panels)
  on.exit(graphics::par(saved))
  for (kind in which) {
    switch(kind,
      residuals = draw_residuals(x, xlim = xlim, ...),
      path = for (curve in smooths_of(x)[curve_numbers(x)]) draw_path(x, curve, xlim = xlim, ...),
      degrees = draw_degrees(x, query, xlim, ...),
      draw_terms(x, query, xlim, kind == "polygon", ...)
    )
  }
  if (has_diagnostics) draw_diagnostics(x, xlim = xlim, ...)
  invisible(given)
}

#' @export
lines.knotwise_fit <- function(x, deriv = 0, term = NULL, ...) {
  fit <- check_fit(x, "x")
  draw_term_line(fit, term_number(fit, as_curve(fit, term)), deriv, ...)
  invisible(x)
}

draw_term_line <- function(fit, term, deriv, ...) {
  panel <- on_its_scale(term_panel(fit, term, panel_query(fit, deriv, "none", 0.95)), fit)
  draw_stretches(panel$grid, panel$values, panel$stretch, ...)
}

draw_terms <- function(fit, query, xlim, polygon, ...) {
  panels <- fit_panels(fit, query, xlim, polygon)
  curves <- seq_along(panels) <= length(curve_numbers(fit))
  for (panel in panels[curves]) draw_panel(panel, xlim = xlim, ...)
  for (map in term_maps(fit)) draw_image(map)
  # What the user says of the x axis is meant for the curves.
  draw_linear <- function(panel, ..., xlab, log) draw_panel(panel, ...)
  for (panel in panels[!curves]) draw_linear(panel, ...)
}

draw_residuals <- function(fit, ylab = if (is.null(fit$family)) "residual" else "deviance residual", ...) {
  fit["na.action"] <- list(NULL)
  used <- used_rows(fit)
  values <- residuals(fit)[used]
  for (curve in all_margins(fit)) {
    own <- rows_of_term(curve, used)
    draw_scatter(curve$x[own], values[own[used]], curve$axis, ylab = ylab, ...)
    graphics::abline(h = 0, col = colours$curve, lwd = 2)
    draw_knots(marked_knots(curve))
  }
}

# Along the number of knots where that changed, and otherwise along the steps.
draw_path <- function(fit, curve, xlab = NULL, ylab = path_label(fit, curve), col = colours$curve, pch = 16, cex = 0.6,
                      ...) {
  path <- curve$path
  finite <- is.finite(path$objective)
  if (!any(finite)) abort("argument", "`which` = \"path\" needs a search, but these knots were given.")
  by_count <- length(unique(path$knots)) > 1
  along <- if (by_count) path$knots else seq_along(path$knots) - 1
  graphics::plot(
    along[finite], path$objective[finite], type = "o", pch = pch, cex = cex, col = col,
    log = if (all(path$objective > 0)) "y" else "", xlab = xlab %||% if (by_count) "knots" else "step", ylab = ylab, ...
  )
  if (by_count) graphics::abline(v = fit[["geds"]]$kept %||% sum(curve$placed), col = colours$knot, lty = 2)
}

draw_degrees <- function(fit, query, xlim, ...) {
  draw_terms(fit, query, xlim, FALSE, ...)
  splines <- fit$geds$splines
  others <- which(names(splines) != fit$degree)
  palette <- replace(
    rep(colours$curve, length(splines)), others, c("#C2410C", "#15803D", "#7E22CE", "black")[seq_along(others)]
  )
  for (other in others) {
    fit$smooths[[1]][names(splines[[other]])] <- splines[[other]]
    fit$smooths[[1]]$placed <- rep(TRUE, length(splines[[other]]$knots))
    draw_term_line(fit, 1, query$deriv, col = palette[other], lwd = 1)
  }
  graphics::legend("topleft", paste("degree", names(splines)), col = palette, lwd = 2, bty = "n", inset = c(0, 0.03))
}
