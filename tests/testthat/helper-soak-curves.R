# Soak cases that fit one variable.

# A case calls `fun` with `args` on the data `rows`, and passes the result through any `stages`.
# It may end in an error only of a kind that is `allowed`.
new_case <- function(fun, rows, args, allowed = NULL, ...) {
  list(fun = fun, rows = rows, args = compact(args), allowed = allowed, ...)
}

curve_size <- function() pick(2, 3, 5, 8, 12, 20, 20, 30, 30, 50, 50, 100)

curve_degree <- function(least = 0) one_of(Filter(function(degree) degree >= least, c(0, 1, 1, 2, 3, 3, 3, 4, 5)))

# Whether x is so uneven that least squares on the knots asked for, or on none, is singular in working precision.
is_near_singular <- function(rows, options) {
  may_smooth <- is.null(c(options$n_knots, options$knots, options$tol)) && !identical(options$lambda, 0)
  if (may_smooth || is.null(options$degree) || !is.null(options$period)) {
    return(FALSE)
  }
  weights <- row_weights(rows)
  x <- as.double(rows$x)
  knots <- sort(as.double(eval(options$knots)))
  basis <- reference_basis(x, knots, min(options$degree), range(x, options$boundary))
  sizes <- svd(sqrt(weights) * basis, 0, 0)$d
  min(sizes) < 1e-6 * max(sizes)
}

# The errors that cannot be ruled out beforehand. Spacing rules may leave no room for a number of knots, nor may a
# shape for so many different steps; and ties may put a tolerance out of reach.
doubts_of <- function(rows, options) {
  is_spaced <- any(c("min_gap", "min_ratio") %in% names(options$control))
  is_cramped <- isTRUE(options$n_knots > 0) && (is_spaced || (!is.null(options$shape) && min(options$degree) == 0))
  c(
    if (is_cramped || is_near_singular(rows, options)) "knots",
    if (!is.null(options$tol) && options$tol <= 1.001 * scatter_of_ties(rows, options$norm)) "tolerance"
  )
}

curve_options <- function(rows, degree, squares = TRUE, per = 1, shape = any_shape(rows, min(degree))) {
  sites <- clear_sites(rows$x, row_weights(rows))
  # With too few sites the degree is lowered, and options that suit the one asked for may not suit that.
  if (length(sites) <= max(degree)) {
    return(list(degree = degree))
  }
  shape <- sometimes(0.3, shape)
  request <- if (squares && runif(1) < 0.2) tolerance_request(rows) else knot_request(sites, degree, is.null(shape))
  c(
    list(degree = degree, shape = shape_argument(shape), control = sometimes(0.12, control_request(rows$x, degree))),
    request,
    if (min(degree) > 0) sometimes(0.25, penalty_request(rows$x, min(degree), per, gcv = is.null(request$tol)))
  )
}

curve_case <- function(rows, options) {
  new_case("fit_spline", rows, c(data_arguments(rows), options), doubts_of(rows, options))
}

squares_case <- function(units) {
  rows <- awkward_rows(curve_size(), units)
  options <- curve_options(rows, if (runif(1) < 0.05) 1:3 else curve_degree())
  options$correlation <- sometimes(0.1, pick(0, 0.5, 0.9, -0.3))
  options$variance <- sometimes(0.1, "constant")
  if (is.null(options$shape)) options$boundary <- sometimes(0.05, range(rows$x) + c(-0.1, 0.2) * spread_of(rows$x))
  if (is.null(c(options$shape, options$boundary)) && runif(1) < 0.1) {
    rows$x <- .POSIXct(rows$x, "UTC")
    if (!is.null(options$knots)) options$knots <- call(".POSIXct", options$knots, "UTC")
  }
  curve_case(rows, options)
}

family_case <- function(units) {
  family <- awkward_family()
  rows <- awkward_rows(pick(8, 20, 30, 50), units, family)
  degree <- curve_degree()
  curve_case(rows, c(curve_options(rows, degree, FALSE, shape = relative_shape(degree)), family = family))
}

huber_case <- function(units) {
  rows <- awkward_rows(pick(5, 12, 20, 40), units)
  curve_case(rows, c(curve_options(rows, curve_degree(), FALSE), loss = "huber"))
}

quantile_case <- function(units) {
  rows <- awkward_rows(pick(5, 12, 20, 40), units)
  options <- curve_options(rows, curve_degree(), FALSE, per = max(response_size(rows), 1e-90))
  curve_case(rows, c(options, list(loss = "quantile", tau = pick(0.5, 0.5, 0.1, 0.95, c(0.75, 0.25), 1:3 / 4))))
}

responses_case <- function(units) {
  rows <- awkward_rows(pick(5, 12, 20, 40), units)
  others <- replicate(pick(1, 2), in_units(awkward_y(awkward_signal(rows$x)), units$y))
  rows$y <- cbind(rows$y, others)
  degree <- curve_degree(1)
  curve_case(rows, curve_options(rows, degree, shape = relative_shape(degree)))
}

cycle_case <- function(units) {
  family <- sometimes(0.15, "poisson")
  rows <- awkward_rows(pick(8, 20, 30, 60), units, family)
  period <- spread_of(rows$x) * pick(1.0713, 1.5137, 0.3719)
  sites <- clear_sites(min(rows$x) + (rows$x - min(rows$x)) %% period, row_weights(rows))
  degree <- curve_degree()
  loss <- if (is.null(family)) sometimes(0.15, pick("huber", "quantile"))
  request <- if (is.null(c(family, loss))) sometimes(0.15, tolerance_request(rows))
  per <- if (identical(loss, "quantile")) max(response_size(rows), 1e-90) else 1
  options <- c(
    list(period = period, degree = degree, family = family, loss = loss, shape = sometimes(0.1, "nonnegative")),
    if (is.null(request)) knot_request(sites, degree) else request,
    if (degree > 0) sometimes(0.2, penalty_request(rows$x, degree, per, gcv = is.null(request), discrete = FALSE))
  )
  phases <- replace(rows, "x", list((rows$x - min(rows$x)) %% period))
  new_case("fit_spline", rows, c(data_arguments(rows), options), doubts_of(phases, options))
}

geds_case <- function(units) {
  family <- sometimes(0.2, pick("poisson", "binomial", quote(Gamma("log"))))
  rows <- awkward_rows(curve_size(), units, family)
  options <- list(
    family = family, degree = sometimes(0.5, pick(1, 2, 3, 1:5)), beta = sometimes(0.3, pick(0, 0.2, 1)),
    alpha_exit = sometimes(0.3, pick(0.5, 0.99)), q = sometimes(0.3, pick(1, 4)),
    stop = sometimes(0.3, pick("gcv", "sure")), placement = sometimes(0.3, "minimax")
  )
  # Stage A places knots for a broken line, and the data may not bear a higher degree on them.
  new_case("fit_geds", rows, c(data_arguments(rows), options), if (isTRUE(options$degree[1] > 1)) "knots")
}

stages_case <- function(units) {
  family <- sometimes(0.2, "poisson")
  rows <- awkward_rows(pick(12, 20, 40), units, family)
  degree <- curve_degree(1)
  options <- c(curve_options(rows, degree, FALSE, shape = relative_shape(degree)), family = family)
  case <- if (runif(1) < 0.3) {
    new_case("fit_geds", rows, c(data_arguments(rows), family = family))
  } else {
    curve_case(rows, options)
  }
  request <- tolerance_request(rows)
  optimize <- list(optimize_knots = list())
  reduce <- list(reduce_knots = request)
  case$stages <- if (is.null(family)) pick(optimize, reduce, c(optimize, reduce)) else optimize
  case$allowed <- c(case$allowed, if ("reduce_knots" %in% names(case$stages)) doubts_of(rows, request))
  case
}

each_case <- function(units) {
  family <- sometimes(0.15, "poisson")
  groups <- lapply(seq_len(pick(1, 2, 3)), function(group) {
    cbind(awkward_rows(pick(3, 12, 25), units, family)[c("x", "y")], g = letters[group])
  })
  rows <- do.call(rbind, groups)
  rows$w <- sometimes(0.3, sample(3, nrow(rows), TRUE))
  options <- pick(
    list(), list(degree = 1), list(degree = 0), list(n_knots = 0), list(shape = "increasing"), list(lambda = "gcv"),
    list(loss = if (is.null(family)) "huber")
  )
  new_case("fit_each", rows, c(data_arguments(rows, quote(y ~ x)), by = "g", family = family, options))
}

# A table with just enough rows to stay in its database.
database_case <- function(units) {
  x <- pick(runif(1e5), round(runif(1e5), 2), 1.7e9 + 3600 * runif(1e5))
  rows <- data.frame(x = x, y = awkward_signal(x) + rnorm(1e5, sd = pick(0.01, 1)))
  options <- pick(list(), list(n_knots = 3), list(degree = 1), list(shape = "increasing"), list(knots = mean(x)))
  has_driver <- all(vapply(c("DBI", "dbplyr", "RSQLite"), requireNamespace, NA, quietly = TRUE))
  new_case("fit_spline", rows, c(data_arguments(rows, quote(y ~ x)), options), in_database = has_driver)
}
