# A fit to bins, and what it knows of the noise of their rows.
#
# Its data are the nodes of the bins, but its `deviance` and `rows` are those of the table. The field `bins` holds the
# rest: the `count` of bins, the `queries`, the rows `dropped`, the `means` to plot, the figures of the likelihood, the
# noise's `profile` and `inflation`, and what check_fit() puts in place of those two fields, in `nodes`.

lazy_noise_rules <- list(
  # The variance along x is pooled over this part of the rows, but at least so many, which tell it to about 3%.
  parts = 100, rows = 2000,
  # Where rows are sparse, so few are pooled once they span that part of the range.
  sparse = 200
)

is_binned <- function(fit) !is.null(fit[["bins"]])

new_lazy_fit <- function(fit, bins, model, survey, queries) {
  nodes <- node_residuals(bins, model$origin, fit)
  squares <- bins$scatter + rowsum(nodes$residual^2, nodes$bin)[, 1]
  rows <- sum(bins$size)
  profile <- if (error_kinds(fit) == "learnt") variance_along(bins, squares, model$origin)
  variance <- sum(squares) / (rows - fit$parameters)
  inflation <- if (is_automatic(fit)) node_inflation(nodes, variance, profile, fit$correlation) else 1
  # On so many degrees of freedom, the deviance of the nodes gives the dispersion of the rows.
  df <- fit$deviance / (variance * inflation)
  level <- stats::weighted.mean(bins$level, bins$weight)
  fit$bins <- list(
    count = nrow(bins), queries = queries, dropped = survey$missing, has_weights = model$has_weights,
    means = data.frame(x = model$origin + bins$mean, y = bins$level, weight = bins$weight),
    log_weight = survey$log_weight, profile = profile, inflation = inflation,
    null_deviance = sum(bins$scatter + bins$weight * ((bins$level - level)^2 + bins$rise^2)),
    nodes = list(deviance = fit$deviance, rows = if (isTRUE(df > 0 && df < Inf)) fit$parameters + df else fit$rows)
  )
  fit[c("deviance", "rows")] <- list(sum(squares), rows)
  tol <- model$options$tol
  if (!is.null(tol)) fit$method <- fit$smooths[[1]]$method <- sub("within \\S+", paste("within", tol), fit$method)
  structure(fit, class = c("knotwise_lazy", class(fit)))
}

# The plain fit to the nodes, from which errors and intervals are worked out.
node_fit <- function(fit) {
  bins <- fit[["bins"]]
  if (!is.list(bins) || !is.list(bins[["nodes"]]) || !is_number(bins[["inflation"]])) damaged("bins")
  fit[c("deviance", "rows")] <- bins$nodes[c("deviance", "rows")]
  structure(fit, class = setdiff(class(fit), "knotwise_lazy"))
}

# The `variances` of the rows at places `x`, over their mean; NULL unless they clearly differ.
variance_along <- function(bins, squares, origin) {
  pools <- rowsum(cbind(size = bins$size, squares, place = bins$size * bins$mean), pool_numbers(bins))
  variances <- pools[, "squares"] / pools[, "size"] / (sum(squares) / sum(bins$size))
  departure <- sum(pools[, "size"] / 2 * (variances - 1)^2)
  if (nrow(pools) > 1 && isTRUE(stats::pchisq(departure, nrow(pools) - 1, lower.tail = FALSE) < false_alarm)) {
    # A stretch without noise would have infinite weight.
    list(x = unname(origin + pools[, "place"] / pools[, "size"]), variances = pmax(unname(variances), 1e-12))
  }
}

pool_numbers <- function(bins) {
  rules <- lazy_noise_rules
  enough <- max(sum(bins$size) / rules$parts, rules$rows)
  wide <- (bins$upper[nrow(bins)] - bins$lower[1]) / rules$parts
  through <- cumsum(bins$size)
  starts <- logical(nrow(bins))
  first <- 1
  for (bin in seq_len(nrow(bins) - 1)) {
    size <- through[bin] - through[first] + bins$size[first]
    is_full <- size >= enough || (size >= rules$sparse && bins$lower[bin + 1] - bins$lower[first] >= wide)
    if (is_full && through[nrow(bins)] - through[bin] >= rules$sparse) starts[first <- bin + 1] <- TRUE
  }
  cumsum(starts)
}

# How many times the larger nodes vary more than independent rows would make them, as where rows are correlated or
# copies; 1 unless that is clear. Differences of neighbours leave out any smooth lack of fit.
node_inflation <- function(nodes, variance, profile, correlation) {
  # A node of the first cut has half of a bin's rows, and one of a refinement far fewer.
  nodes <- nodes[nodes$size >= sum(nodes$size) / bin_rules$first / 8, ]
  errors <- nodes$residual / sqrt(variance * profile_value(profile, nodes$x))
  ratio <- mean(diff(errors)^2) / 2 / (1 - correlation)
  if (isTRUE(ratio - 1 > stats::qnorm(1 - false_alarm) * sqrt(3 / length(errors)))) ratio else 1
}

# The steady `noise` of a fit to nodes, with what their rows have shown of it.
binned_noise <- function(fit, noise) {
  noise$variance <- noise$variance / fit$bins$inflation
  profile <- fit$bins$profile
  if (is.null(profile)) {
    return(noise)
  }
  if (is_periodic(fit)) {
    x <- wrapped(profile$x, fit$boundary)
    cycles <- c(outer(sort(x), c(-1, 0, 1) * fit$period, "+"))
    profile <- list(x = cycles, variances = rep(profile$variances[order(x)], 3))
  }
  noise$profiles <- list(tables = list(profile, NULL), mean = 1, least = 0)
  noise$variances <- profile_value(profile, fit$x)
  noise
}

# As noise_along(), for which each node has the square that the rows about it lead one to expect.
binned_noise_along <- function(fit) {
  curve <- smooths_of(fit)[[1]]
  rows <- curve[["order"]] %||% seq_along(curve$x)
  squares <- (fit_noise(fit)$variances %||% rep(1, length(rows)))[rows]
  list(
    term = 1L, curve = curve, x = curve$x[rows], overall = 1, steady = steady_noise(fit), sums = c(0, cumsum(squares)),
    least = 0, free_share = 1
  )
}
