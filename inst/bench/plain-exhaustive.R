# Searches in plain R, against which the best knots are checked.

# The default least distance between knots, for up to 500 distinct values.
default_gap <- function(x) {
  gaps <- sort(diff(sort(unique(x))))
  gaps[length(gaps) %/% 10 + 1] / 16
}

# The least RSS over all sets of `count` knots on a grid of so many `places`, of which the best five then
# move freely. The grid holds the values of x and their midpoints, if there are places enough.
exhaustive_rss <- function(x, y, degree, count, places = 200, gap = default_gap(x), weights = 1, fixed = NULL) {
  gap <- gap / diff(range(x))
  fixed <- (fixed - min(x)) / diff(range(x))
  x <- (x - min(x)) / diff(range(x))
  sites <- sort(unique(x))
  grid <- stats::approx(seq_along(sites), sites, n = min(4 * length(sites) - 3, places))$y
  grid <- unique(pmin(pmax(grid, gap * 1.001), 1 - gap * 1.001))
  rss <- function(knots) {
    if (length(fixed) > 0) knots <- sort(c(knots, fixed))
    if (any(diff(c(0, knots, 1)) < gap)) {
      return(1e300)
    }
    basis <- splines::splineDesign(c(rep(0, degree + 1), knots, rep(1, degree + 1)), x, degree + 1)
    sum(stats::.lm.fit(sqrt(weights) * basis, sqrt(weights) * (y - mean(y)))$residuals^2)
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
  y <- y - stats::weighted.mean(y, weights)
  mass <- c(0, cumsum(weights))
  sums <- c(0, cumsum(weights * y))
  # By the number of knots and of rows, the most that the levels take off the sum of squares.
  gains <- matrix(-Inf, most + 1, n + 1)
  for (to in least:n + 1) {
    from <- seq_len(to - least)
    last <- (sums[to] - sums[from])^2 / (mass[to] - mass[from])
    gains[, to] <- c(last[1], vapply(seq_len(most), function(count) max(gains[count, from] + last), 0))
  }
  sum(weights * y^2) - gains[, n + 1]
}
