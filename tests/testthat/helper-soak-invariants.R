# What must hold of any one result. Each invariant takes a case and its fit, and gives NULL or what is wrong.

# A column for each curve or coordinate, and a row for each row of the case.
soak_values <- function(case, fit) {
  if (inherits(fit, "knotwise_fits")) {
    for (group in fit) if (inherits(group, "error")) stop(group)
    return(as.matrix(unsplit(lapply(fit, fitted), case$rows$g)))
  }
  has_rows <- startsWith(case$fun, "fit_") && !inherits(fit, "knotwise_lazy")
  unname(as.matrix(if (has_rows) fitted(fit) else predict(fit, case$rows$x)))
}

curves_in <- function(fit) if (inherits(fit, "knotwise_curves")) fit$curves else list(fit)

# A millionth of the spread of some values, and the rounding of their level, which close knots magnify.
slack_of <- function(values, share = 1e-6) share * spread_of(values) + 1e-11 * max(abs(values), na.rm = TRUE)

is_finite_fit <- function(case, fit) {
  values <- soak_values(case, fit)
  if (nrow(values) != nrow(case$rows)) {
    return(paste(nrow(values), "values for", nrow(case$rows), "rows"))
  }
  if (!all(is.finite(values[complete.cases(case$rows), ]))) "values that are not finite"
}

# The loss of the means `mu`, worked out without the package's help.
soak_loss <- function(curve, y, mu, weights) {
  size <- abs(y - mu)
  if (identical(curve[["loss"]], "quantile")) {
    return(sum(weights * size * ifelse(y > mu, curve$tau, 1 - curve$tau)))
  }
  if (identical(curve[["loss"]], "huber")) {
    capped <- pmin(sqrt(weights) * size, 1.345 * curve$scale)
    return(sum(capped * (2 * sqrt(weights) * size - capped)))
  }
  if (is.null(curve[["family"]])) sum(weights * size^2) else sum(curve$family$dev.resids(y, mu, weights))
}

# The means of the best constant, or for a robust loss of a good one. Offsets come with the identity or the log link.
constant_means <- function(curve, y, weights, offset) {
  if (!is.null(curve[["family"]])) {
    return(exp(offset) * sum(weights * y) / sum(weights * exp(offset)) + 0 * y)
  }
  if (!isTRUE(curve[["loss"]] %in% c("huber", "quantile"))) {
    return(offset + weighted.mean(y - offset, weights))
  }
  levels <- c(y, weighted.mean(y, weights))
  levels[which.min(vapply(levels, function(level) soak_loss(curve, y, level, weights), 0))]
}

demands_of <- function(shape) if (is.call(shape)) as.list(shape)[-1] else as.list(shape)

fixes_level <- function(demand) {
  identical(demand, "nonnegative") || (is.call(demand) && !isTRUE(demand$deriv > 0))
}

beats_a_constant <- function(case, fit) {
  if (any(vapply(demands_of(case$args$shape), fixes_level, NA))) {
    return(NULL)
  }
  used <- row_weights(case$rows) > 0
  weights <- row_weights(case$rows)[used]
  offset <- if ("o" %in% all.vars(case$args[[1]])) case$rows$o[used] else 0
  curves <- curves_in(fit)
  unlist(lapply(seq_along(curves), function(one) {
    curve <- curves[[one]]
    y <- as.matrix(case$rows$y)[used, min(one, NCOL(case$rows$y))]
    constant <- constant_means(curve, y, weights, offset)
    # A mean is kept just off the edge of its family's range, which costs a little where all responses lie there.
    slack <- if (is.null(curve[["family"]])) soak_loss(curve, y, y + slack_of(y), weights) else 1e-6 * sum(weights)
    own <- soak_loss(curve, y, soak_values(case, curve)[used, 1], weights)
    bound <- soak_loss(curve, y, constant, weights)
    if (!isTRUE(own <= bound * (1 + 1e-6) + slack)) sprintf("a loss of %.8g, and a constant has %.8g", own, bound)
  }))
}

# How far values stray from never being positive after they have been negative.
excess_after_turn <- function(values) max(pmin(cummax(-values), values))

# How far the curve `f` on the even `grid` is from meeting a demand.
shape_excess <- function(demand, f, grid, degree) {
  if (is.call(demand)) {
    return(bound_excess(demand, f, grid))
  }
  rises <- diff(f(grid))
  bends <- diff(rises)
  switch(demand,
    nonnegative = max(-f(grid)), increasing = max(-rises), decreasing = max(rises),
    convex = max(-bends), concave = max(bends),
    unimodal = excess_after_turn(rises), `u-shaped` = excess_after_turn(-rises),
    `s-shaped` = max(-rises, excess_after_turn(bends)), `z-shaped` = max(rises, excess_after_turn(-bends)),
    natural = if (degree < 2) 0 else natural_excess(f, grid)
  )
}

# The curvature at an end, as the rise that it would make before the next knot.
natural_excess <- function(f, grid) max(abs(f(range(grid), deriv = 2)) * attr(grid, "end_spans")^2)

bound_excess <- function(demand, f, grid) {
  if (demand[[1]] == "shape_pin") {
    return(abs(f(demand$x) - demand$value))
  }
  values <- f(grid[grid < min(demand$to, Inf)])
  if (demand$deriv == 1) values <- diff(values)
  max(demand$lower - values, values - demand$upper)
}

curve_meets_shape <- function(curve, term, shape, y) {
  own <- curve$smooths[[term]]
  grid <- seq(own$boundary[1], own$boundary[2], length.out = 129)
  spans <- diff(unique(c(own$boundary[1], own$knots, own$boundary[2])))
  attr(grid, "end_spans") <- spans[c(1, length(spans))]
  f <- as.function(curve, term = term)
  slack <- slack_of(c(f(grid), if (is.null(curve$family)) y else 0:1))
  unlist(lapply(demands_of(shape), function(demand) {
    excess <- shape_excess(demand, f, grid, own$degree)
    if (!isTRUE(excess <= slack)) sprintf("%s is missed by %.3g, with a slack of %.3g", deparse1(demand), excess, slack)
  }))
}

surface_meets_shape <- function(fit, shape, y) {
  grid <- expand.grid(lapply(fit$boundary, function(ends) seq(ends[1], ends[2], length.out = 17)))
  heights <- matrix(predict(fit, grid, type = "link"), 17)
  signs <- c(increasing = -1, decreasing = 1)
  excess <- if (is.list(shape)) max(signs[shape$x] * diff(heights), signs[shape$u] * diff(t(heights))) else -heights
  if (max(excess) > slack_of(c(heights, y))) sprintf("%s is missed by %.3g", deparse1(shape), max(excess))
}

meets_shape <- function(case, fit) {
  shape <- case$args$shape
  if (is.null(shape)) {
    shaped <- Filter(function(term) !is.null(term$shape), case$splines)
    return(unlist(lapply(shaped, function(term) curve_meets_shape(fit, deparse(term[[2]]), term$shape, case$rows$y))))
  }
  if (case$fun == "fit_surface") {
    return(surface_meets_shape(fit, shape, case$rows$y))
  }
  curves <- curves_in(fit)
  y <- as.matrix(case$rows$y)
  unlist(lapply(seq_along(curves), function(one) {
    curve_meets_shape(curves[[one]], names(curves[[one]]$smooths), shape, y[, min(one, ncol(y))])
  }))
}

# A tolerance is met, or a warning says that it is out of reach, which it cannot be if a constant meets it.
meets_tolerance <- function(case, fit) {
  request <- if (is.null(case$stages)) case$args else case$stages$reduce_knots
  if (is.null(request$tol)) {
    return(NULL)
  }
  weights <- row_weights(case$rows)
  sizes <- if (case$fun == "fit_path") residuals(fit, "distance") else abs(case$rows$y - soak_values(case, fit))
  sizes <- as.matrix(sizes)[weights > 0, , drop = FALSE]
  error <- if (request$norm == "max") max(sizes) else sqrt(max(colSums(weights[weights > 0] * sizes^2)) / sum(weights))
  is_easy <- request$tol > spread_of(case$rows$y) && !any(vapply(demands_of(case$args$shape), fixes_level, NA))
  is_excused <- "knotwise_warning_tolerance" %in% case$warnings && !is_easy
  if (!is_excused && error > request$tol * (1 + 1e-6) + slack_of(case$rows$y, 0)) {
    sprintf("an error of %.8g for tol = %.8g", error, request$tol)
  }
}

quantiles_in_order <- function(case, fit) {
  if (length(case$args$tau) > 1 && any(diff(t(soak_values(case, fit))) < 0, na.rm = TRUE)) "the quantiles cross"
}

# The rows sample the function: its two ends, and then the middles of equal cells, which give an integral to 10%.
approximates <- function(case, fit) {
  sizes <- abs(case$rows$y - soak_values(case, fit))
  tol <- case$args$tol
  if (is.null(tol)) {
    return(if (fit$n_pieces > case$args$n_pieces) "too many pieces")
  }
  # The worst few may lie at a jump, where one point says nothing of the integral over its cell.
  integral <- mean(sort(sizes^2, decreasing = TRUE)[-(1:3)]) * spread_of(case$rows$x)
  error <- if (case$args$norm == "max") max(sizes) else 0.9 * sqrt(integral)
  is_excused <- any(c("knotwise_warning_tolerance", "knotwise_warning_limit") %in% case$warnings)
  if (!is_excused && error > tol * (1 + 1e-6)) sprintf("an error of %.8g for tol = %.8g", error, tol)
}

interpolates <- function(case, fit) {
  x <- case$rows$x
  through <- if (case$fun == "quasi_interpolant") x %in% range(x) else TRUE
  miss <- max(abs(case$rows$y - soak_values(case, fit))[through])
  is_excused <- "knotwise_warning_conditioning" %in% case$warnings
  if (!is_excused && miss > slack_of(case$rows$y)) sprintf("a point is missed by %.3g", miss)
}
