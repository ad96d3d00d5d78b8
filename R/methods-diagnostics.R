# Four views of the residuals, each with what the fit takes the noise to be.

# The rows that count, in the order of the first variable: their `x`, by variable, their `residual` with its
# `label`, and the `spread` that the fit expects of it.
diagnostic_rows <- function(fit) {
  fit["na.action"] <- list(NULL)
  noise <- fit_noise(fit)
  x <- variables_by_row(fit)
  rows <- ordered_rows(fit, x[[1]])
  residual <- quantile_residuals(fit, x[[1]])
  kind <- if (!is.null(residual)) "quantile " else if (!is.null(fit$family)) "deviance "
  residual <- residual %||% residuals(fit, if (is.null(fit$family)) "pearson" else "deviance")
  # What may be correlated noise is in the curve, and not in its residuals.
  variance <- noise$variance * steady_noise(fit)$variance / steady_noise(fit, noise$correlation)$variance
  spread <- rep_len(sqrt(variance * (noise$variances %||% 1)), length(residual))
  if (!isTRUE(all(spread > 0))) spread[] <- 1
  list(
    x = lapply(x, `[`, rows), residual = residual[rows], spread = spread[rows],
    label = paste0(kind %||% if (!is.null(fit$weights)) "weighted ", "residual"),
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

draw_diagnostics <- function(fit, ..., xlim = NULL) {
  rows <- diagnostic_rows(fit)
  margins <- all_margins(fit)
  saved <- split_page(length(margins) + 3)
  on.exit(graphics::par(saved))
  chosen <- list(...)
  panel <- function(x, y, axis, ...) {
    do.call(function(...) draw_scatter(x, y, axis, ...), utils::modifyList(list(...), chosen))
  }
  for (one in seq_along(margins)) {
    panel(rows$x[[one]], rows$residual, margins[[one]]$axis, ylab = rows$label, xlim = xlim)
    graphics::abline(h = 0, col = colours$curve, lwd = 2)
  }
  size <- abs(rows$residual)
  # The top is kept clear for the legend.
  top <- 1.2 * max(size[in_view(rows$x[[1]], check_limits(xlim, "xlim", margins[[1]]$axis))], 0)
  panel(rows$x[[1]], size, margins[[1]]$axis, ylab = "size of residual", xlim = xlim, ylim = c(0, top))
  draw_spread(rows, length(margins) == 1)
  standard <- rows$residual / rows$spread
  draw_quantiles(standard, panel)
  draw_autocorrelation(pooled_by_site(standard, rows$x[[1]]), rows$correlation, margins[[1]]$axis$name, panel)
}

# One value of unit variance for each run of equal `x`.
pooled_by_site <- function(standard, x) {
  last <- c(which(diff(x) != 0), length(x))
  diff(c(0, cumsum(standard)[last])) / sqrt(diff(c(0, last)))
}

# The root mean square in bins, beside the standard deviation that the fit expects there.
draw_spread <- function(rows, is_one_variable) {
  count <- length(rows$residual)
  x <- rows$x[[1]]
  bin <- ceiling(findInterval(x, x) * min(max(count %/% 20, 2), 50) / count)
  in_bins <- function(values) as.vector(rowsum(values, bin) / rowsum(rep(1, count), bin))
  if (is_one_variable) {
    shown <- unique(round(seq(1, count, length.out = 2000)))
    graphics::lines(x[shown], rows$spread[shown], col = colours$curve, lwd = 2)
  } else {
    graphics::lines(in_bins(x), sqrt(in_bins(rows$spread^2)), col = colours$curve, lwd = 2)
  }
  graphics::lines(in_bins(x), sqrt(in_bins(rows$residual^2)), col = colours$knot, lty = 2, lwd = 2)
  graphics::legend(
    "top", c("assumed sd", "observed"), col = c(colours$curve, colours$knot), lty = 1:2, lwd = 2, bty = "n",
    horiz = TRUE, cex = 0.85
  )
}

draw_quantiles <- function(standard, panel) {
  count <- length(standard)
  # The tails are drawn in full, and the middle thinned.
  outer <- seq_len(min(count, 500))
  ranks <- unique(c(outer, ceiling(count * stats::pnorm(seq(-6, 6, length.out = 4000))), count + 1 - outer))
  normal <- stats::qnorm(stats::ppoints(count)[ranks])
  panel(normal, sort(standard)[ranks], new_axis(0, "normal quantile"), ylab = "residual / sd", cex = 0.6)
  graphics::abline(0, 1, col = colours$curve, lwd = 2)
}

draw_autocorrelation <- function(standard, correlation, name, panel) {
  found <- drop(stats::acf(standard, plot = FALSE)$acf)[-1]
  found[!is.finite(found)] <- 0
  lags <- seq_along(found)
  chance <- stats::qnorm(0.975) / sqrt(length(standard))
  panel(
    lags, found, new_axis(0, paste("lag along", name)), type = "h", ylab = "autocorrelation",
    ylim = range(found, -chance, chance, correlation)
  )
  graphics::abline(h = c(-chance, chance), lty = 3)
  graphics::lines(lags, correlation^lags, col = colours$curve, lwd = 2)
}
