# Four views of the residuals, each with what the fit takes the noise to be.

# The rows that count, in the order of the first variable: their `x`, by variable, their `residual`, and the `spread`
# that the fit expects of it.
diagnostic_rows <- function(fit) {
  fit["na.action"] <- list(NULL)
  noise <- fit_noise(fit)
  x <- variables_by_row(fit)
  rows <- which(as.vector(used_rows(fit)))
  rows <- rows[order(x[[1]][rows], method = "radix")]
  residual <- quantile_residuals(fit, x[[1]]) %||% residuals(fit, if (is.null(fit$family)) "pearson" else "deviance")
  # What may be correlated noise is in the curve, and not in its residuals.
  variance <- noise$variance * steady_noise(fit)$variance / steady_noise(fit, noise$correlation)$variance
  spread <- rep_len(sqrt(variance * (noise$variances %||% 1)), length(residual))
  if (!isTRUE(all(spread > 0))) spread[] <- 1
  list(
    x = lapply(x, `[`, rows), residual = residual[rows], spread = spread[rows],
    correlation = fit$smooths[[1]]$correlation
  )
}

# Of whole counts, which would else lie in stripes: normal if the family is right (Dunn and Smyth 1996). The golden
# ratio stands in for their random numbers. NULL for any other response.
quantile_residuals <- function(fit, x) {
  name <- family(fit)$family
  sizes <- as.vector(prior_weights(fit))
  counts <- as.vector(fit$y) * sizes
  if (!name %in% c("poisson", "binomial") || !are_whole(c(counts, sizes)) || overdispersion(fit) > 1) {
    return(NULL)
  }
  mu <- as.vector(mean_of(fit, own_eta(fit)))
  below <- function(k) if (name == "poisson") stats::ppois(k, mu * sizes) else stats::pbinom(k, round(sizes), mu)
  share <- golden_shares(rank(x, ties.method = "first"))
  chance <- share * below(round(counts)) + (1 - share) * below(round(counts) - 1)
  stats::qnorm(pmin(pmax(chance, .Machine$double.eps), 1 - .Machine$double.eps))
}

draw_diagnostics <- function(fit, col = colours$data, pch = 16, cex = 0.6, ...) {
  rows <- diagnostic_rows(fit)
  margins <- all_margins(fit)
  if (all(graphics::par("mfrow") == 1)) {
    saved <- graphics::par(mfrow = rev(grDevices::n2mfrow(length(margins) + 3)))
    on.exit(graphics::par(saved))
  }
  chosen <- list(col = col, pch = pch, cex = cex, ...)
  panel <- function(x, y, ...) {
    do.call(function(...) graphics::plot(x, y, ...), utils::modifyList(list(...), chosen))
  }
  along <- function(one, y, ylab) {
    points <- thinned_points(list(x = rows$x[[one]], order = order(rows$x[[one]])), y)
    axis <- margins[[one]]$axis
    panel(to_axis(points$x, axis), points$y, xlab = axis$name, ylab = ylab, ylim = range(0, y))
  }
  for (one in seq_along(margins)) {
    along(one, rows$residual, "residual")
    graphics::abline(h = 0, col = colours$curve, lwd = 2)
  }
  along(1, abs(rows$residual), "size of residual")
  draw_spread(rows, length(margins) == 1)
  standard <- rows$residual / rows$spread
  draw_quantiles(standard, panel)
  by_site <- rowsum(cbind(standard, 1), rows$x[[1]], reorder = FALSE)
  draw_autocorrelation(by_site[, 1] / sqrt(by_site[, 2]), rows$correlation, margins[[1]]$axis$name, panel)
}

# The root mean square in bins, beside the standard deviation that the fit expects there.
draw_spread <- function(rows, is_one_variable) {
  count <- length(rows$residual)
  x <- rows$x[[1]]
  bin <- ceiling(findInterval(x, x) * min(max(count %/% 20, 2), 50) / count)
  in_bins <- function(values) as.vector(tapply(values, bin, mean))
  if (is_one_variable) {
    shown <- unique(round(seq(1, count, length.out = 2000)))
    graphics::lines(x[shown], rows$spread[shown], col = colours$curve, lwd = 2)
  } else {
    graphics::lines(in_bins(x), sqrt(in_bins(rows$spread^2)), col = colours$curve, lwd = 2)
  }
  graphics::lines(in_bins(x), sqrt(in_bins(rows$residual^2)), col = colours$knot, lty = 2)
  graphics::legend(
    "topleft", c("assumed sd", "observed"), col = c(colours$curve, colours$knot), lty = 1:2, lwd = 2:1, bty = "n"
  )
}

draw_quantiles <- function(standard, panel) {
  count <- length(standard)
  # The tails are drawn in full, and the middle thinned.
  outer <- seq_len(min(count, 500))
  ranks <- unique(c(outer, round(seq(1, count, length.out = 2000)), count + 1 - outer))
  normal <- stats::qnorm(stats::ppoints(count)[ranks])
  panel(normal, sort(standard)[ranks], xlab = "normal quantile", ylab = "residual / sd")
  graphics::abline(0, 1, col = colours$curve, lwd = 2)
}

draw_autocorrelation <- function(standard, correlation, name, panel) {
  found <- drop(stats::acf(standard, plot = FALSE)$acf)[-1]
  found[!is.finite(found)] <- 0
  lags <- seq_along(found)
  chance <- stats::qnorm(0.975) / sqrt(length(standard))
  panel(
    lags, found, type = "h", lwd = 2, ylim = range(found, -chance, chance, correlation),
    xlab = paste("lag along", name), ylab = "autocorrelation"
  )
  graphics::abline(h = c(-chance, chance), lty = 3)
  graphics::lines(lags, correlation^lags, col = colours$curve, lwd = 2)
}
