# Options that are valid for the data they are drawn for.

compact <- function(values) Filter(Negate(is.null), values)

one_of <- function(values) values[sample(length(values), 1)]

# Every span holds `degree` + 1 sites, so the data determine the curve, even if a knot is repeated.
knots_between <- function(sites, degree, most = 4) {
  count <- min(length(sites) %/% (degree + 1) - 1, sample(most, 1))
  if (count < 1) {
    return(numeric())
  }
  last <- (seq_len(count) * length(sites)) %/% (count + 1)
  sites[last] + runif(count, 0.1, 0.9) * (sites[last + 1] - sites[last])
}

# How the knots are to be found: automatically, by count or as given.
knot_request <- function(sites, degree, repeats = TRUE) {
  room <- (length(sites) - max(degree) - 1) %/% 2
  switch(sample(c("automatic", "count", "given"), 1, prob = c(2, 1, 1)),
    automatic = list(),
    count = list(n_knots = max(min(room, pick(1, 1, 2, 3, 6)), 0)),
    given = {
      knots <- knots_between(sites, max(degree))
      copies <- if (repeats && length(knots) > 0) sometimes(0.25, rep(knots[1], sample(0:min(degree), 1)))
      list(knots = c(knots, copies))
    }
  )
}

response_size <- function(rows) if (spread_of(rows$y) > 0) spread_of(rows$y) else max(abs(rows$y), na.rm = TRUE)

tolerance_request <- function(rows) {
  list(tol = max(response_size(rows), 1e-90) * pick(1e-6, 0.01, 0.1, 0.3, 1.5), norm = pick("rms", "max"))
}

# From a faint penalty to one that leaves a polynomial. `per` is the unit of the response that the loss lacks.
penalty_request <- function(x, degree, per = 1, gcv = TRUE, discrete = TRUE) {
  order <- min(pick(1, 2, 2, 2, 3), degree)
  lambda <- pick(0, 1e-8, 1e-4, 1e-2, 1e6) * spread_of(x)^(2 * order - 1) / per
  compact(list(
    lambda = if (gcv && runif(1) < 0.3) "gcv" else lambda, penalty_order = order,
    penalty = if (discrete) sometimes(0.3, "discrete")
  ))
}

# Shapes that every constant meets.
relative_shape <- function(degree) {
  if (degree == 0) {
    return(pick("increasing", "decreasing", "unimodal"))
  }
  pick(
    "increasing", "decreasing", "convex", "concave", "unimodal", "u-shaped", "s-shaped", "z-shaped", "natural",
    c("decreasing", "concave"), c("increasing", "natural")
  )
}

# Shapes that some constant meets, so that they never contradict each other.
any_shape <- function(rows, degree) {
  level <- median(rows$y, na.rm = TRUE)
  middle <- min(rows$x) + 0.45 * spread_of(rows$x)
  switch(sample(8, 1),
    "nonnegative",
    list("increasing", call("shape_pin", x = middle, value = level)),
    list(call("shape_bound", deriv = 0, upper = level)),
    list(call("shape_bound", deriv = 1, lower = 0, upper = if (degree > 0) 0 else Inf, to = middle)),
    relative_shape(degree), relative_shape(degree), relative_shape(degree), relative_shape(degree)
  )
}

shape_argument <- function(shape) if (is.list(shape)) as.call(c(quote(list), shape)) else shape

control_request <- function(x, degree) {
  settings <- pick(
    list(criterion = "aic"), list(criterion = "gcv"), list(max_knots = 2), list(max_iter = 3),
    list(jacobian = "golub-pereyra"), list(min_gap = spread_of(x) / 50),
    list(min_gap = 0, min_ratio = if (min(degree) > 0) 0.0625 else 0)
  )
  as.call(c(quote(knot_control), settings))
}

# The arguments that hand over `rows`, as vectors or by a formula.
data_arguments <- function(rows, formula = sometimes(0.5, quote(y ~ x))) {
  weights <- if (!is.null(rows[["w"]])) if (is.null(formula)) quote(rows$w) else quote(w)
  compact(c(
    if (is.null(formula)) list(quote(rows$x), quote(rows$y)) else list(formula, quote(rows)),
    list(weights = weights, na.action = if (anyNA(rows)) quote(na.exclude))
  ))
}
