# A stored fit is checked again before its data reach the core.

# Both checks return the fit in the present format.
check_fit <- function(fit, name = "fit") {
  if (inherits(fit, "knotwise_curves")) refuse_curves(fit, "This function")
  if (!inherits(fit, c("knotwise_fit", "knotwise_surface"))) {
    refuse(name, "a curve fitted to data, such as fit_spline() returns", fit)
  }
  fit <- check_terms(fit)
  if (inherits(fit, "knotwise_lazy")) fit <- node_fit(fit)
  absent <- setdiff(model_fields, names(fit))
  if (length(absent) > 0) damaged(absent[1])
  check_stored_rows(fit)
  check_stored_random(fit, length(fit$y))
  for (field in c("deviance", "parameters", "rows")) if (!is_number(fit[[field]])) damaged(field)
  check_stored_loss(fit)
  for (term in smooths_of(fit)) {
    if (is_surface(term)) check_stored_surface(term, fit) else check_stored_curve(term, fit)
    for (field in c("df", "search_df")) if (!is_number(term[[field]]) || term[[field]] < -1) damaged(field)
  }
  fit
}

# The part of check_fit() that evaluation needs, which does not touch the data.
check_terms <- function(fit) {
  fit <- upgrade_fit(fit)
  smooths <- fit[["smooths"]]
  if (!is.list(smooths) || length(smooths) == 0 || !all(vapply(smooths, is.list, TRUE))) damaged("smooths")
  if (!inherits(fit, "knotwise_additive")) {
    shown <- names(smooths[[1]])
    if (!identical(unclass(fit)[shown], unclass(smooths[[1]]))) {
      damaged(Find(function(field) !identical(fit[[field]], smooths[[1]][[field]]), shown) %||% "smooths")
    }
  }
  is_curves <- !inherits(fit, "knotwise_surface")
  for (term in smooths) if (is_curves && !is_surface(term)) check_spline(term) else check_surface(term)
  check_stored_random(fit)
  for (term in smooths) check_stored_noise(term)
  check_stored_linear(fit)
  check_stored_formula(fit)
  if (!is.null(fit$family) && !inherits(fit$family, "family")) damaged("family")
  fit
}

check_stored_loss <- function(fit) {
  if (!isTRUE(fit$loss %in% c("squared", "huber", "quantile"))) damaged("loss")
  if (is_quantile(fit) && !(is_number(fit[["tau"]]) && fit$tau > 0 && fit$tau < 1)) damaged("tau")
}

check_stored_formula <- function(fit) {
  if (!inherits(fit[["terms"]], "terms")) damaged("terms")
  columns <- fit[["columns"]]
  if (!all_finite(columns) || length(columns) != length(margin_terms(fit)) || any(columns < 2)) damaged("columns")
}

check_stored_noise <- function(term) {
  if (!is_number(term[["correlation"]]) || abs(term$correlation) >= 1) damaged("correlation")
  if (!isTRUE(term[["errors"]] %in% c("classical", "constant", "learnt"))) damaged("errors")
  noise <- term[["noise"]]
  if (!identical(lapply(noise, class), lapply(plain_noise, class)) || any(lengths(noise) != 1) || anyNA(noise)) {
    damaged("noise")
  }
}

check_stored_linear <- function(fit) {
  count <- length(fit$slopes)
  if (!all_finite(fit$slopes)) damaged("slopes")
  if (!all_finite(fit$origin) || length(fit$origin) != count) damaged("origin")
  if (!is.logical(fit$aliased) || length(fit$aliased) != count || anyNA(fit$aliased)) damaged("aliased")
}

check_stored_random <- function(fit, rows = NULL) {
  for (group in fit[["random"]]) {
    count <- length(group$levels)
    is_whole <- all_finite(group$coefficients) && length(group$coefficients) == count && is_number(group$lambda) &&
      group$lambda > 0 && all_finite(group$columns) &&
      identical(unname(lengths(group$keys)), rep(count, length(group$columns)))
    if (!is_whole) damaged("random")
    if (!is.null(rows) && !all(check_column(group$x, "random", rows) %in% seq_len(count))) damaged("random")
  }
}

# Only a matrix of heights may have holes.
check_stored_rows <- function(fit) {
  y <- fit[["y"]]
  rows <- length(y)
  if (is.matrix(y) && !inherits(fit, "knotwise_surface")) damaged("y")
  if (is.matrix(y) && anyNA(y)) y <- y[!is.na(y)]
  check_column(y, "y", max(length(y), 1))
  if (!is.null(fit$offset)) check_column(fit$offset, "offset", rows)
  if (!is.null(fit$weights) && (min(check_column(fit$weights, "weights", rows)) < 0 || !any(used_rows(fit)))) {
    damaged("weights")
  }
  if (!is.matrix(fit$covariates) || nrow(fit$covariates) != rows) damaged("covariates")
  check_column(fit$covariates, "covariates", rows * length(fit$slopes))
}

check_column <- function(values, field, rows) {
  if (!is.double(values) || length(values) != rows || !all_finite(values)) damaged(field)
  values
}

check_stored_curve <- function(curve, fit) {
  check_stored_variable(curve, length(fit$y), fit$weights)
  check_stored_settings(curve)
}

check_stored_surface <- function(surface, fit) {
  if (!is.list(surface[["x"]]) || length(surface$x) != 2) damaged("x")
  if (!is.list(surface[["order"]]) || length(surface$order) != 2) damaged("order")
  for (margin in margins_of(surface)) {
    is_break <- margin$degree == 0 | duplicated(margin$knots)
    if (can_be_placed(margin$placed, margin) && any(margin$placed & is_break)) damaged("placed")
  }
  sizes <- dim(fit$y) %||% rep(length(fit$y), 2)
  Map(check_stored_variable, margins_of(surface), sizes, list(if (!is.matrix(fit$y)) fit$weights))
  if (is.matrix(fit$y) && (anyNA(fit$y) || !is.null(fit$weights))) {
    used <- used_rows(fit)
    lines <- Map(`[`, surface$x, list(rowSums(used) > 0, colSums(used) > 0))
    if (min(lengths(lapply(lines, unique))) < 2) damaged("y")
  }
  check_pair(surface, "slope", function(slope, side) is.integer(slope) && slope %in% -1:1)
  if (!isTRUE(surface[["nonnegative"]]) && !isFALSE(surface[["nonnegative"]])) damaged("nonnegative")
}

# The rows with weight must have two values or more, within the boundary.
check_stored_variable <- function(margin, rows, weights) {
  x <- check_column(margin[["x"]], "x", rows)
  if (!is.null(multipliers(x))) weights <- (weights %||% 1) * (check_column(multipliers(x), "x", rows) != 0)
  order <- margin[["order"]]
  if (!is.null(order)) {
    if (!is_order(order, rows)) damaged("order")
    x <- x[order]
  }
  if (is.unsorted(x)) damaged("x")
  if (!is.null(weights)) x <- x[weights[order %||% TRUE] > 0]
  ends <- c(margin$boundary[1], x[1], x[length(x)], margin$boundary[2])
  if (length(x) < 2 || is.unsorted(ends) || ends[2] == ends[3]) damaged("x")
  if (!can_be_placed(margin$placed, margin)) damaged("placed")
}

# Stops unless the field has two elements, of which each passes `test(element, side)`.
check_pair <- function(surface, field, test) {
  value <- surface[[field]]
  if (!is.vector(value) || length(value) != 2 || !isTRUE(test(value[[1]], 1)) || !isTRUE(test(value[[2]], 2))) {
    damaged(field)
  }
}

check_surface <- function(surface) {
  check_pair(surface, "axes", function(axis, side) is_axis(axis) && !is.null(names(surface$axes)))
  check_pair(surface, "degree", function(degree, side) is_number(degree) && degree %in% 0:limits$degree)
  check_pair(surface, "boundary", function(ends, side) is_interval(ends))
  check_pair(surface, "knots", function(knots, side) is_surface(surface) && are_knots(knots, surface$boundary[[side]]))
  check_pair(surface, "lambda", function(lambda, side) is_lambda(lambda))
  check_pair(surface, "placed", function(placed, side) is.logical(placed))
  size <- unname(lengths(surface$knots) + unlist(surface$degree) + 1)
  coefficients <- surface[["coefficients"]]
  if (!all_finite(coefficients) || !identical(as.double(dim(coefficients)), size)) damaged("coefficients")
}

is_order <- function(order, rows) {
  is.integer(order) && length(order) == rows && !anyNA(order) && min(order) >= 1 && max(order) <= rows &&
    max(tabulate(order, rows)) == 1
}

# Of the copies of a repeated knot, only the last can count as placed.
can_be_placed <- function(placed, curve) {
  is.logical(placed) && length(placed) == length(curve$knots) && !anyNA(placed) &&
    !any(placed & duplicated(curve$knots, fromLast = TRUE))
}

check_stored_settings <- function(curve) {
  ranges <- list(
    lambda = c(0, .Machine$double.xmax), penalty_order = c(0, curve$degree), turn = c(-1, .Machine$integer.max)
  )
  for (field in names(ranges)) {
    value <- curve[[field]]
    if (!is_number(value) || value < ranges[[field]][1] || value > ranges[[field]][2]) damaged(field)
  }
  if (!is.list(curve$shape) || !all(vapply(curve$shape, is_demand, TRUE, curve$degree))) damaged("shape")
}

is_demand <- function(demand, degree) {
  fields <- c("deriv", "lower", "upper", "from", "to", "first_span", "last_span")
  if (!is.list(demand) || !all(vapply(demand[fields], is_number, TRUE))) {
    return(FALSE)
  }
  demand$deriv %in% 0:(degree + (demand$from < demand$to)) &&
    !is.unsorted(c(0, demand$first_span, demand$last_span, limits$knots + 1))
}
