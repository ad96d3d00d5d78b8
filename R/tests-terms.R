# The tests of a fit's terms: is there an effect, is it more than a line, and is there a break.

# The chance that each test leaves to the fit's own deviance, as a share of its level.
own_share <- 0.05

# Whether the data had a say in the knots or the penalty of a term, so that no textbook test holds.
is_adaptive <- function(term) any(unlist(term$placed)) || any(term$lambda > 0) || term$errors != "classical"

# A row for each term, with its `df`, the `statistic` and `p` of any effect, and the two other p-values.
term_tests <- function(fit, noise) {
  smooths <- smooths_of(fit)
  rows <- lapply(seq_along(smooths), function(term) {
    has_line <- any(smooths[[term]]$degree > 0) && !is_periodic(smooths[[term]])
    bent <- if (has_line) reduced_test(fit, term, 1L, noise)[["p"]] else NA
    c(reduced_test(fit, term, 0L, noise), p_nonlinear = bent, p_break = break_p(fit, term, noise))
  })
  labels <- linear_labels(fit)
  covariance <- if (length(labels) > 0) slope_covariance(fit, noise)
  linear <- lapply(seq_along(labels), function(term) {
    c(linear_test(fit, which(fit$linear$assign == term), noise, covariance), p_nonlinear = NA, p_break = NA)
  })
  data.frame(name = c(names(smooths), labels), do.call(rbind, c(rows, linear)), row.names = NULL)
}

# The fit with these terms cut down to a constant, for `degree` 0, to straight lines or to given `knots`; and without
# the covariates in `columns`. The other terms keep their knots and penalties. NULL if there is no such fit.
reduced_fit <- function(fit, terms = integer(), degree = 0L, columns = integer(), knots = numeric(), lambda = 0) {
  smooths <- unname(smooths_of(fit))
  if (length(columns) > 0) fit$covariates[, columns] <- 0
  if (is_lone_surface(fit) && length(terms) > 0) {
    return(plane_fit(fit, degree))
  }
  specs <- lapply(smooths, free_spec)
  specs[terms] <- lapply(smooths[terms], function(term) {
    if (is_surface(term)) {
      return(probe_spec(term, degree))
    }
    penalty <- list(lambda = lambda, penalty_order = min(term$penalty_order, degree))
    # A cycle with no knots is a constant, at any degree.
    spec <- replace(probe_spec(term, degree, knots), names(penalty), penalty)
    c(spec, list(period = term[["period"]], by = term[["by"]]))
  })
  reduced <- refit(fit, specs)
  if (is.null(reduced)) {
    return(NULL)
  }
  kept <- setdiff(seq_along(smooths), terms)
  with_placed(reduced, kept, lapply(smooths[kept], `[[`, "placed"))
}

# Knots that were placed could have moved, and so count as parameters.
with_placed <- function(fit, terms, placed) {
  smooths <- smooths_of(fit)
  for (one in seq_along(terms)) smooths[[terms[one]]]$placed <- placed[[one]]
  fit$parameters <- fit$parameters + sum(vapply(smooths[terms], knot_parameters, 0))
  with_smooths(unclass(fit)[names(fit) != "smooths"], smooths)
}

# For a surface: a constant, or a plane.
plane_fit <- function(fit, degree) {
  fit <- in_rows(fit)
  refit(fit, lapply(all_margins(fit)[seq_len(degree + 1)], probe_spec, degree))
}

# A fit to a matrix as one to a row for each cell, so that other terms can stand beside it.
in_rows <- function(fit) {
  if (is.matrix(fit$y)) {
    fit[c("y", "weights")] <- without_holes(fit$y, fit$weights)
    fit$x <- crossings(fit$x)
    fit$order <- lapply(fit$x, order)
  }
  fit
}

# Of the term with the number `term` against a constant, for `degree` 0, or against straight lines.
reduced_test <- function(fit, term, degree, noise) {
  null <- reduced_fit(fit, term, degree)
  own <- smooths_of(in_rows(fit))[[term]]
  result <- c(df = NA, deviance = NA, statistic = NA, p = NA)
  if (is.null(null)) {
    return(result)
  }
  # Only the first term counts the level.
  has_level <- term == 1 || !is.null(own[["by"]])
  df <- max(term_size(own) - has_level - degree * (!is_periodic(own)) * length(margins_of(own)), 0)
  gain <- max(null$deviance - fit$deviance + random_penalty(null) - random_penalty(fit), 0)
  statistic <- if (df > least_df) gain / df / loss_dispersion(fit, noise) else NA
  p <- if (!isTRUE(noise$df > 0)) {
    NA
  } else if (is_adaptive(own) || !is_plain_noise(noise) || has_random(fit)) {
    adaptive_p(null, fit, own, noise)
  } else {
    stats::pf(statistic, df, noise$df, lower.tail = FALSE)
  }
  replace(result, 1:4, c(df, null$deviance, statistic, p))
}

least_df <- 1e-6

is_plain_noise <- function(noise) {
  is.null(noise$variances) && noise$correlation == 0 && identical(noise$dispersion, noise$variance)
}

# What a drop in the deviance is to be measured against.
loss_dispersion <- function(fit, noise) {
  if (fit$loss != "huber") {
    return(noise$dispersion)
  }
  is_within <- describe_rows(fit, own_eta(fit), fit$scale)$weight >= prior_weights(fit)
  noise$dispersion * mean(is_within[used_rows(fit)])
}

# The probes are blind to a feature much narrower than they are. The `fit` is not, so its own gain over `null` has a
# say, charged for every set of places that its knots could have had.
adaptive_p <- function(null, fit, term, noise) {
  rows <- describe_rows(null, own_eta(null), fit$scale)
  gain <- sum(rows$deviance, na.rm = TRUE) - fit$deviance
  # The noise counts where the two fits differ.
  change <- c(rows$weight) * (c(own_eta(fit)) - c(own_eta(null)))^2
  if (!is.null(noise$variances)) gain <- gain / stats::weighted.mean(noise$variances, replace(change, is.na(change), 0))
  placed <- sum(unlist(term$placed))
  df <- count_coefficients(margins_of(term)) + placed
  statistic <- gain / df / loss_dispersion(fit, noise) / max(long_run(noise$correlation), 1)
  own <- stats::pf(statistic, df, noise$df, lower.tail = FALSE, log.p = TRUE) + lchoose(fit$rows, placed)
  p <- smooth_p(null, term, noise)
  if (is.na(p)) p else min(p / (1 - own_share), exp(own) / own_share, 1, na.rm = TRUE)
}

# Against the same curve without its placed breaks: a constant for steps, and a line for a broken line.
break_p <- function(fit, term, noise) {
  curve <- smooths_of(fit)[[term]]
  if (is_surface(curve) || is_intercept(curve) || !isTRUE(noise$df > 0)) {
    return(NA_real_)
  }
  if (is_periodic(curve)) {
    fit <- turned_object(fit, curve, far_from(marked_knots(curve), curve))
    curve <- smooths_of(fit)[[term]]
  }
  unbroken <- unbroken_knots(fit, curve)
  # An outlier or two would pass for a break. One that is real is as much a break of the bulk of the rows.
  may_be_huber <- is_least_squares(fit) && !is_classical(fit) && !has_random(fit)
  if (may_be_huber && !is_normal(standard_residuals(fit, noise))) fit$loss <- "huber"
  on_knots <- function(lambda) reduced_fit(fit, term, curve$degree, knots = unbroken$knots, lambda = lambda)
  # A stretch to a far value has too few rows to do without a penalty.
  null <- if (!is.null(unbroken)) on_knots(0) %||% on_knots(curve$lambda / 1000)
  if (is.null(null)) {
    return(NA_real_)
  }
  if (any(unbroken$placed)) null <- with_placed(null, term, list(unbroken$placed))
  scan_p(null, curve, noise, 0:min(curve$degree, 1))
}

# A penalised curve gives way to even knots, half as many again as its degrees of freedom, since its bias
# would pass for a corner. NULL if x has too few values to tell the two apart.
unbroken_knots <- function(fit, curve) {
  breaks <- find_breaks(curve)
  runs <- breaks[breaks$is_placed, ]
  is_kept <- outside_runs(curve$knots, runs)
  if (curve$lambda == 0 || curve$degree < 2) {
    return(list(knots = curve$knots[is_kept], placed = curve$placed[is_kept]))
  }
  sites <- sites_of(curve, used_rows(fit))
  size <- max(round(1.5 * (curve$df - sum(1 + runs$is_jump))), least_unbroken)
  given <- curve$knots[is_kept & knot_copies(curve, curve$knots) > 1]
  even <- if (is_periodic(curve)) c(curve$boundary[1], even_knots(sites, size)) else
    even_knots(sites, max(size - curve$degree - 1, 0))
  if (2 * size <= length(sites)) list(knots = sort(c(even, given)), placed = FALSE)
}

# Noise that looks like a corner also bends the curve, which would then hide it. This many coefficients are more than
# such a bend has.
least_unbroken <- 6

slope_covariance <- function(fit, noise) {
  ask_covariance(fit, noise, function(model, fitted) cpp_slope_covariance(model, fitted))
}

# Wald's test of the covariates in `columns`.
linear_test <- function(fit, columns, noise, covariance = slope_covariance(fit, noise)) {
  columns <- columns[!fit$aliased[columns]]
  df <- length(columns)
  errors <- sqrt(diag(covariance)[columns])
  statistic <- NA
  if (df > 0 && isTRUE(all(errors > 0))) {
    ratios <- fit$slopes[columns] / errors
    correlations <- stats::cov2cor(covariance[columns, columns, drop = FALSE])
    statistic <- sum(ratios * qr.coef(qr(correlations, tol = 1e-12), ratios), na.rm = TRUE) / df
  }
  left <- min(slope_df(fit, noise$df)[columns], noise$df)
  p <- if (isTRUE(left > 0) && df > 0) stats::pf(statistic, df, left, lower.tail = FALSE) else NA
  c(df = df, deviance = NA, statistic = statistic, p = p)
}
