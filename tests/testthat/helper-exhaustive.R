# Searches in plain R, against which the best knots are checked.

# The default least distance between knots, for up to 500 distinct values.
default_gap <- function(x) {
  gaps <- sort(diff(sort(unique(x))))
  gaps[length(gaps) %/% 10 + 1] / 16
}

# The least RSS over all sets of `count` knots on a grid of so many `places`, of which the best five then
# move freely. The grid holds the values of x and their midpoints, if there are places enough.
exhaustive_rss <- function(x, y, degree, count, places = 200, gap = default_gap(x)) {
  gap <- gap / diff(range(x))
  x <- (x - min(x)) / diff(range(x))
  sites <- sort(unique(x))
  grid <- stats::approx(seq_along(sites), sites, n = min(4 * length(sites) - 3, places))$y
  grid <- unique(pmin(pmax(grid, gap * 1.001), 1 - gap * 1.001))
  is_spaced <- function(knots) all(diff(c(0, knots, 1)) >= gap)
  rss <- function(knots) {
    if (!is_spaced(knots)) {
      return(1e300)
    }
    basis <- splines::splineDesign(c(rep(0, degree + 1), knots, rep(1, degree + 1)), x, degree + 1)
    sum(stats::.lm.fit(basis, y - mean(y))$residuals^2)
  }
  sets <- utils::combn(grid, count)
  values <- apply(sets, 2, rss)
  refined <- vapply(utils::head(order(values), 5), function(set) {
    suppressWarnings(stats::optim(sets[, set], rss, control = list(parscale = rep(0.05, count)))$value)
  }, 0)
  min(values, refined)
}

# The least RSS of steps with 0, 1, ..., `most` knots and at least `least` rows each, for sorted x.
exhaustive_steps <- function(y, most, least = 1, weights = rep(1, length(y))) {
  n <- length(y)
  cost <- outer(1:n, 1:n, Vectorize(function(from, to) {
    rows <- from:to
    if (to - from + 1 < least) Inf else sum(weights[rows] * (y[rows] - stats::weighted.mean(y[rows], weights[rows]))^2)
  }))
  layers <- Reduce(function(best, knot) {
    vapply(1:n, function(to) min(best[-n] + cost[-1, to]), 0)
  }, seq_len(most), cost[1, ], accumulate = TRUE)
  vapply(layers, `[`, 0, n)
}
