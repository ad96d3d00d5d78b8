# Seeded, awkward calls of the fitting functions.

pick <- function(...) list(...)[[sample(...length(), 1)]]

random_x <- function(n) {
  switch(sample(8, 1),
    even(n),
    runif(n),
    round(runif(n), 1),
    c(rep(0, n - n %/% 4), runif(n %/% 4)),
    exp(rnorm(n, sd = 3)),
    1.7e9 + 3600 * runif(n),
    c(runif(n %/% 2, 0, 0.1), runif(n - n %/% 2, 0.9, 1)),
    round(runif(n), 1) + 1e-13 * rnorm(n)
  )
}

random_signal <- function(x) {
  u <- (x - min(x)) / max(diff(range(x)), 1e-300)
  pick(0 * u + 3, 2 * u, sin(9 * u), 1 * (u > 0.5), abs(u - 0.4), exp(-((u - 0.5) / 0.03)^2))
}

random_y <- function(signal) {
  n <- length(signal)
  errors <- pick(0, 1e-8, 0.01, 0.1, 1) * pick(rnorm(n), rcauchy(n), rbinom(n, 1, 0.1))
  (signal + errors) * pick(1, 1, 1e-6, 1e6) + pick(0, 0, 0, 1e6)
}

sometimes <- function(chance, value) if (runif(1) < chance) value

random_curve_arguments <- function() {
  n <- pick(1, 2, 3, 5, 8, 20, 50, 120)
  x <- random_x(n)
  signal <- random_signal(x)
  family <- sometimes(0.15, pick("poisson", "binomial", "Gamma"))
  y <- switch(c(family, "gaussian")[1],
    poisson = rpois(n, exp(pick(-2, 4) + signal)),
    binomial = rbinom(n, 1, plogis(4 * signal - 2)),
    Gamma = rgamma(n, 5) * exp(signal),
    random_y(signal)
  )
  Filter(Negate(is.null), list(
    x = x, y = y, family = family, degree = sometimes(0.5, pick(1, 2, 4, 5, 1:3)),
    weights = sometimes(0.3, pick(runif(n), rbinom(n, 1, 0.7), 10^runif(n, -4, 4))),
    control = sometimes(0.15, pick(
      thesis_control(), knot_control(min_gap = diff(range(x)) / 10), knot_control(jacobian = "golub-pereyra"),
      knot_control(max_knots = 2), knot_control(criterion = "aic")
    ))
  ))
}

random_spline_arguments <- function() {
  base <- random_curve_arguments()
  x <- base$x
  knots <- pick(
    NULL, NULL, list(n_knots = pick(1, 2, 5, 15)),
    list(tol = 1e-12 + diff(range(base$y)) * pick(1e-9, 1e-3, 0.1), norm = pick("rms", "max")),
    list(knots = min(x) + diff(range(x)) * pick(runif(3), c(0.5, 0.5), rep(0.3, 4), runif(12)))
  )
  shape <- sometimes(0.35, list(shape = pick(
    "increasing", "convex", "unimodal", "s-shaped", "nonnegative", c("decreasing", "concave"),
    list("increasing", shape_pin(x[1], base$y[1])), shape_bound(1, 0, 0, to = median(x)), shape_bound(2, 0, spans = 1:2)
  )))
  penalty <- sometimes(0.25, list(lambda = pick("gcv", 0, 1e-8, 1e-3, 1e12), penalty = pick("exact", "discrete")))
  if (runif(1) < 0.15) {
    data <- data.frame(x = x, y = base$y, z = runif(length(x)))
    formula <- pick(y ~ free(x) + z, y ~ free(x) + free(z, knots = NULL, shape = NULL))
    base <- c(list(formula, data), base[setdiff(names(base), c("x", "y"))])
  }
  c(base, knots, shape, penalty, sometimes(0.1, list(loss = "huber")))
}

# "fine" for finite values or a knotwise error; otherwise what went wrong.
outcome_of <- function(expr) {
  tryCatch(
    if (all(is.finite(quietly(expr)))) "fine" else "values that are not finite",
    knotwise_error_object = conditionMessage, knotwise_error = function(cause) "fine",
    error = conditionMessage, warning = conditionMessage
  )
}
