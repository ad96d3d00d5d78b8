# GeDS in plain R with dense least squares: the peer for its speed, and an oracle for its tests.
# x must be sorted and distinct.

plain_fit <- function(x, y, knots, degree) {
  tau <- c(rep(x[1], degree + 1), knots, rep(x[length(x)], degree + 1))
  stats::lm.fit(splines::splineDesign(tau, x, degree + 1), y)$residuals
}

every_hat_has_data <- function(x, knots) {
  slack <- 1e-9 * diff(range(x))
  tau <- c(x[1], x[1], sort(knots), x[length(x)], x[length(x)])
  hats <- seq_len(length(tau) - 2)
  all(findInterval(tau[hats + 2] - slack, x) > findInterval(tau[hats] + slack, x))
}

plain_next_knot <- function(x, residuals, knots, beta) {
  slack <- 1e-9 * diff(range(x))
  sizes <- rle(residuals > 0)$lengths
  last <- cumsum(sizes)
  first <- last - sizes + 1
  cluster <- rep(seq_along(sizes), sizes)
  sums <- rowsum(residuals, cluster)[, 1]
  means <- abs(sums) / sizes
  widths <- x[last] - x[first]
  for (j in order(-(beta * means / max(means) + (1 - beta) * widths / max(widths)))) {
    if (any(knots >= x[first[j]] - slack & knots <= x[last[j]] + slack)) next
    knot <- sum((residuals * x)[first[j]:last[j]]) / sums[[j]]
    if (every_hat_has_data(x, c(knots, knot))) {
      return(knot)
    }
  }
  NULL
}

plain_geds <- function(x, y, beta = 0.5, alpha_exit = 0.9, q = 2) {
  inserted <- rss <- numeric()
  repeat {
    residuals <- plain_fit(x, y, sort(inserted), 1)
    rss <- c(rss, sum(residuals^2))
    count <- length(inserted)
    if (count >= q && rss[count + 1] / rss[count + 1 - q] >= alpha_exit) break
    inserted <- c(inserted, plain_next_knot(x, residuals, inserted, beta))
  }
  knots <- sort(inserted[seq_len(count - q)])
  l2 <- vapply(1:3, function(degree) {
    sqrt(sum(plain_fit(x, y, rowMeans(stats::embed(knots, degree)), degree)^2))
  }, 0)
  list(inserted = inserted, knots = knots, l2 = l2)
}
