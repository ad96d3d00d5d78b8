# Awkward data for the soak test.
#
# `units` holds a shift and a scale for x and for y. No random draw depends on them, and every option is worked out
# from the data, so that one seed gives the same case in any units.

own_units <- list(x = c(0, 1), y = c(0, 1))

in_units <- function(values, unit) unit[1] + unit[2] * values

spread_of <- function(values) diff(range(unclass(values), na.rm = TRUE))

on_unit_interval <- function(x) (as.double(x) - min(as.double(x))) / spread_of(x)

# At least two of the values differ.
awkward_x <- function(n) {
  x <- switch(sample(10, 1),
    even(n),
    seq_len(n),
    runif(n),
    runif(n),
    round(runif(n), 1),
    c(rep(0, n - n %/% 3), runif(n %/% 3)),
    exp(rnorm(n, sd = 3)),
    1.7e9 + 3600 * runif(n),
    c(runif(n %/% 2, 0, 0.1), runif(n - n %/% 2, 0.9, 1)),
    round(runif(n), 1) + 1e-13 * rnorm(n)
  )
  if (spread_of(x) < 1e-6) even(n) else x * pick(1, 1, 1, 1e-7, 1e5)
}

awkward_signal <- function(x) {
  u <- on_unit_interval(x)
  pick(0 * u + 1, 2 * u, sin(9 * u), sin(3 * u), 1 * (u > 0.5137), abs(u - 0.4), exp(-((u - 0.5) / 0.05)^2))
}

awkward_y <- function(signal) {
  n <- length(signal)
  errors <- pick(0, 1e-8, 0.01, 0.1, 0.1, 1) * pick(rnorm(n), rnorm(n), rcauchy(n), rbinom(n, 1, 0.1))
  (signal + errors) * pick(1, 1, 1e-6, 1e6) + pick(0, 0, 0, 0, 1e6)
}

# The least and the greatest x keep their weight.
awkward_weights <- function(x) {
  n <- length(x)
  weights <- pick(runif(n), rbinom(n, 1, 0.8), sample(3, n, TRUE), 10^runif(n, -3, 3))
  replace(weights, c(which.min(x), which.max(x)), 1)
}

awkward_family <- function() {
  pick(
    "poisson", "poisson", "binomial", "binomial", "nb", "quasipoisson", quote(Gamma("log")), "Gamma",
    quote(binomial("probit")), quote(poisson("sqrt")), quote(gaussian("log"))
  )
}

drawn_family <- function(family) if (is.call(family)) as.character(family[[1]]) else family

family_y <- function(family, signal) {
  n <- length(signal)
  switch(drawn_family(family),
    binomial = rbinom(n, 1, plogis(pick(1, 4) * (signal - 0.5))),
    nb = rnbinom(n, mu = exp(pick(0, 3) + signal), size = pick(0.5, 5)),
    Gamma = rgamma(n, pick(1, 20)) * exp(signal) * pick(1, 1e-4, 1e4),
    gaussian = exp(signal + 0.1 * rnorm(n)),
    rpois(n, exp(pick(-2, 1, 5) + signal))
  )
}

# Rows of x and y, at times with weights `w` or a missing y.
awkward_rows <- function(n, units, family = NULL) {
  x <- awkward_x(n)
  signal <- awkward_signal(x)
  y <- if (is.null(family)) in_units(awkward_y(signal), units$y) else family_y(family, signal)
  rows <- list2DF(list(x = in_units(x, units$x), y = y))
  rows$w <- sometimes(0.3, if (is.null(family)) awkward_weights(x) else sample(3, n, TRUE))
  if (runif(1) < 0.05 && n > 8) rows$y[order(x)[n %/% 2]] <- NA
  rows
}

row_weights <- function(rows) (if (is.null(rows[["w"]])) 1 else rows$w) * complete.cases(rows)

# The values of a variable that count, and are clearly apart.
clear_sites <- function(x, weights = 1) {
  x <- sort(as.double(x)[weights > 0])
  x[c(TRUE, diff(x) > 1.1e-3 * spread_of(x))]
}

# The error of a curve through the mean of each set of rows that share an x, to within rounding.
scatter_of_ties <- function(rows, norm) {
  weights <- row_weights(rows)
  site <- round(on_unit_interval(rows$x), 9)[weights > 0]
  y <- as.matrix(rows$y)[weights > 0, , drop = FALSE]
  weights <- weights[weights > 0]
  max(apply(y, 2, function(y) {
    y <- y - y[1]
    scatter <- y - ave(weights * y, site) / ave(weights, site)
    if (norm == "max") max(abs(scatter)) else sqrt(weighted.mean(scatter^2, weights))
  }))
}
