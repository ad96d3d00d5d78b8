# Large models beside mgcv's bam(), a family beside least squares, unsorted rows, and one standard error.

source(system.file("bench", "common.R", package = "knotwise"))

beside_bam <- function(rows = 3e5) {
  set.seed(1)
  data <- data.frame(x = runif(rows), z = runif(rows), u = runif(rows), g = factor(sample(4, rows, TRUE)))
  truth <- with(data, sin(6 * x) + (z > 0.5) + abs(u - 0.3) + as.integer(g) / 5)
  responses <- list(gaussian = truth + rnorm(rows, sd = 0.3), poisson = rpois(rows, exp(truth)))
  figures <- vapply(names(responses), function(family) {
    data$y <- responses[[family]]
    own <- function() fit_spline(y ~ free(x) + free(z) + free(u) + g, data, family = family)
    peer <- function() {
      formula <- y ~ s(x, k = 20, bs = "cr") + s(z, k = 20, bs = "cr") + s(u, k = 20, bs = "cr") + g
      mgcv::bam(formula, family, data, discrete = TRUE)
    }
    error <- function(fit) mean((predict(fit, data, type = "link") - truth)^2)
    times <- c(seconds(own), seconds(peer))
    errors <- c(mse = error(own()), bam_mse = error(peer()))
    c(seconds = times[1], bam = times[2], times_faster = times[2] / times[1], errors)
  }, numeric(5))
  show("Three curves and a factor, 3e5 rows", t(figures))
}

poisson_curve <- function(rows = 3e5) {
  set.seed(1)
  x <- sort(runif(rows))
  truth <- 1 + sin(6 * x) + (x > 0.5)
  measured <- truth + rnorm(rows, sd = 0.3)
  counts <- rpois(rows, exp(truth))
  times <- c(seconds(function() fit_spline(x, measured)), seconds(function() fit_spline(x, counts, family = poisson)))
  say(
    "\nOne curve, 3e5 sorted rows: Gaussian %.1f ms, Poisson %.0f ms, %.1f times",
    1e3 * times[1], 1e3 * times[2], times[2] / times[1]
  )
}

unsorted_rows <- function(rows = 1e7) {
  set.seed(1)
  x <- runif(rows)
  y <- sin(6 * x) + rnorm(rows, sd = 0.3)
  times <- c(seconds(function() fit_spline(x, y)), seconds(function() order(x)))
  say("1e7 unsorted rows: %.2f s, %.2f times order(x)", times[1], times[1] / times[2])
}

one_error <- function(rows = 1e5) {
  set.seed(1)
  x <- sort(runif(rows))
  y <- sin(6 * x) + rnorm(rows, sd = 0.3)
  for (count in c(1000, 4000, 16000)) {
    knots <- x[round(seq_len(count) * rows / (count + 1))]
    fit <- fit_spline(x, y, knots = knots)
    error <- function() predict(fit, 0.5, se.fit = TRUE)
    times <- c(seconds(error), seconds(function() fit_spline(x, y, knots = knots)))
    say(
      "One standard error, %d given knots: %.1f ms, %.1f times the fit, %.1f MB", count, 1e3 * times[1],
      times[1] / times[2], peak_memory(error) / 1e6
    )
  }
}

if (has_peer("mgcv")) beside_bam()
poisson_curve()
unsorted_rows()
one_error()
