# Accuracy, speed and memory of fit_surface(): every figure in docs/surfaces.md.
# Run with: Rscript inst/bench/surfaces.R

source(system.file("bench", "common.R", package = "knotwise"))

even <- function(n) seq(0, 1, length.out = n)
peak <- function(x, y) tanh(40 * (x - 0.4)) * exp(-60 * (y - 0.6)^2)
has_mgcv <- has_peer("mgcv")

titanium_errors <- function() {
  heat <- outer(titanium$value, titanium$value)
  at <- titanium$temperature
  evenly <- lapply(c(7, 5), function(count) 595 + 480 * seq_len(count) / (count + 1))
  l2 <- function(...) sqrt(deviance(fit_surface(heat, x = at, y = at, ...)))
  say("Titanium, L2: even knots %.6f, 7 by 5 free knots %.4f", l2(knots = evenly), l2(n_knots = c(7, 5)))
}

agreement <- function() {
  set.seed(1)
  z <- outer(even(30), even(20), peak) + rnorm(600, sd = 0.1)
  knots <- list(c(0.3, 0.4, 0.5), c(0.4, 0.7))
  fit <- function(...) c(coef(fit_surface(z, x = even(30), y = even(20), knots = knots, ...)))
  basis <- function(x, knots) splines::bs(x, knots = knots, intercept = TRUE)
  dense <- qr.solve(basis(even(20), knots[[2]]) %x% basis(even(30), knots[[1]]), c(z))
  say(
    "Largest difference of coefficients: grid to scattered %.1e, grid to dense %.1e",
    max(abs(fit() - fit(weights = z * 0 + 1))), max(abs(fit() - dense))
  )
}

speed_row <- function() {
  table <- expand.grid(x = even(100), y = even(100))
  truth <- peak(table$x, table$y)
  errors <- vapply(20:1, function(seed) {
    set.seed(seed)
    table$z <<- truth + rnorm(1e4, sd = 0.1)
    mean((fitted(fit_surface(z ~ x + y, table)) - truth)^2)
  }, 0)
  own <- seconds(function() fit_surface(z ~ x + y, table), 11)
  say("100 by 100: %.3f s, MSE over 20 draws: median %.2g, worst %.2g", own, median(errors), max(errors))
  if (!has_mgcv) {
    return(say("  mgcv is not installed: skipped"))
  }
  peer <- function() mgcv::bam(z ~ te(x, y, k = c(25, 15)), data = table, discrete = TRUE)
  error <- mean((fitted(peer()) - truth)^2)
  time <- seconds(peer, 3)
  say("  mgcv: %.2f s, MSE %.2g; knotwise is %.0f times faster", time, error, time / own)
}

large_grids <- function() {
  times <- vapply(c(632, 2000), function(side) {
    set.seed(1)
    z <- outer(even(side), even(side), peak) + rnorm(side^2, sd = 0.1)
    if (side == 2000) say("Peak memory: %.0f bytes a point", peak_memory(function() fit_surface(z)) / side^2)
    time <- seconds(function() fit_surface(z), 7)
    say("%d by %d: %.3f s", side, side, time)
    time
  }, 0)
  say("  ten times the points take %.1f times as long", times[2] / times[1])
}

volcano_samples <- function() {
  if (!has_mgcv) {
    return(say("Volcano: mgcv is not installed: skipped"))
  }
  table <- data.frame(x = c(row(volcano)), y = c(col(volcano)), z = c(volcano))
  for (size in c(200, 500, 1500)) {
    k <- min(floor(sqrt(size)) - 2, 20)
    errors <- rowMeans(vapply(1:3, function(seed) {
      set.seed(seed)
      taken <- sample(nrow(table), size)
      error <- function(fit) sqrt(mean((predict(fit, table[-taken, ]) - table$z[-taken])^2))
      peer <- function(k) error(mgcv::bam(z ~ te(x, y, k = k), data = table[taken, ]))
      c(error(fit_surface(z ~ x + y, table[taken, ])), peer(5), peer(k))
    }, numeric(3)))
    say(
      "Volcano, %d points, RMSE left out: %.2f; te() %.2f (ratio %.2f); te(k = %d) %.2f (ratio %.2f)",
      size, errors[1], errors[2], errors[1] / errors[2], k, errors[3], errors[1] / errors[3]
    )
  }
}

short_axis <- function() {
  set.seed(1)
  truth <- sin(6 * even(900)) + outer(cos(9 * even(900)), rnorm(40))
  fit <- fit_surface(truth + rnorm(36000, sd = 0.05))
  between <- predict(fit, list(x = 1:900, y = seq(1, 40, by = 0.1)), grid = TRUE)
  say(
    "900 by 40: %d by %d knots, status %s, MSE %.2g, range %.2f to %.2f (truth %.2f to %.2f)",
    length(knots(fit)$x), length(knots(fit)$y), fit$status, mean((fitted(fit) - truth)^2),
    min(between), max(between), min(truth), max(truth)
  )
}

other_surfaces <- function() {
  surfaces <- list(
    waves = function(x, y) sin(5 * x) * cos(4 * y), step = function(x, y) sin(3 * y) + 2 * (x > 0.62),
    slanted = function(x, y) tanh(10 * (x - y)), bump = function(x, y) 2 * exp(-150 * ((x - 0.3)^2 + (y - 0.7)^2))
  )
  for (name in names(surfaces)) {
    set.seed(1)
    table <- data.frame(x = runif(2000), y = runif(2000))
    truth <- surfaces[[name]](table$x, table$y)
    table$z <- truth + rnorm(2000, sd = 0.1)
    error <- function(fit) mean((fitted(fit) - truth)^2)
    peer <- if (has_mgcv) sprintf("%.2g", error(mgcv::bam(z ~ te(x, y, k = 15), data = table))) else "skipped"
    say("2000 scattered points, %s, MSE: %.2g; te(k = 15) %s", name, error(fit_surface(z ~ x + y, table)), peer)
  }
}

titanium_errors()
agreement()
speed_row()
large_grids()
volcano_samples()
short_axis()
other_surfaces()
