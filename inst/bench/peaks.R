# How well spline_peaks() measures the peaks of simulated spectra, from the default fit.
#
# The true position and width are those of the curve without noise, found on a fine grid. The true area is that of
# the peak alone, without background or neighbours, above its chord at 4 widths from the centre: all of a Gaussian,
# and 84% of a Lorentzian.

source(system.file("bench", "common.R", package = "knotwise"))

x <- seq(0, 100, length.out = 2000)
repeats <- 25

# In units of the full width at half height.
profiles <- list(Gaussian = function(u) exp(-4 * log(2) * u^2), Lorentzian = function(u) 1 / (1 + 4 * u^2))
backgrounds <- list(
  flat = function(x) 20 + 0 * x, sloping = function(x) 10 + 0.4 * x,
  curved = function(x) 10 + 30 * sin(pi * x / 200) + 20 * exp(-x / 30)
)
noises <- list(
  normal = function(mean) fit_spline(x, mean + rnorm(length(x), sd = 2)),
  counts = function(mean) fit_spline(x, rpois(length(x), 10 * mean) / 10),
  `counts, poisson` = function(mean) fit_spline(x, rpois(length(x), 10 * mean), family = poisson)
)
units <- c(normal = 1, counts = 1, `counts, poisson` = 10)

# Three peaks that stand alone, and a pair two widths apart.
draw_peaks <- function() {
  width <- c(runif(3, 0.6, 2), runif(1, 0.8, 1.6) * c(1, 1))
  centre <- c(12, 34, 56, 80, 80) + runif(4, -2, 2)[c(1:4, 4)] + c(0, 0, 0, -1, 1) * width
  data.frame(centre, width, height = runif(5, 60, 200), kind = rep(c("alone", "overlapping"), 3:2))
}

spectrum <- function(x, peaks, profile, background) {
  background(x) + colSums(peaks$height * profile(outer(peaks$centre, x, `-`) / peaks$width))
}

true_measures <- function(peaks, profile, background) {
  grid <- seq(0, 100, by = 0.002)
  y <- spectrum(grid, peaks, profile, background)
  run_around <- function(top, is_out) {
    out <- c(0, which(is_out), length(y) + 1)
    c(max(out[out < top]) + 1, min(out[out > top]) - 1)
  }
  measures <- mapply(function(centre, width) {
    near <- which(abs(grid - centre) < width / 2)
    top <- near[which.max(y[near])]
    own <- run_around(top, y > y[top])
    col <- max(min(y[own[1]:top]), min(y[top:own[2]]))
    exact <- optimize(spectrum, grid[top + c(-1, 1)], peaks, profile, background, maximum = TRUE, tol = 1e-8)
    c(x = exact$maximum, width = diff(grid[run_around(top, y < (y[top] + col) / 2)]))
  }, peaks$centre, peaks$width)
  data.frame(t(measures), area = peaks$height * peaks$width * (integrate(profile, -4, 4)$value - 8 * profile(4)))
}

one_spectrum <- function(seed, shape, background, noise) {
  set.seed(seed)
  peaks <- draw_peaks()
  truth <- true_measures(peaks, profiles[[shape]], backgrounds[[background]])
  found <- spline_peaks(noises[[noise]](spectrum(x, peaks, profiles[[shape]], backgrounds[[background]])))
  nearest <- vapply(truth$x, function(at) which.min(abs(found$x - at)), 0L)
  own <- found[nearest, ]
  missed <- abs(own$x - truth$x) > peaks$width / 2
  data.frame(
    seed, shape, background, noise, kind = peaks$kind, missed, false = (nrow(found) - sum(!missed)) / nrow(peaks),
    position = (own$x - truth$x) / truth$width, width = own$width / truth$width - 1,
    area = own$area / units[[noise]] / truth$area - 1, covered = own$lower <= truth$x & truth$x <= own$upper
  )
}

cases <- expand.grid(
  seed = seq_len(repeats), shape = names(profiles), background = names(backgrounds), noise = names(noises),
  stringsAsFactors = FALSE
)
# Each case has peaks of its own.
cases$seed <- seq_len(nrow(cases))
results <- do.call(rbind, do.call(Map, c(one_spectrum, cases)))

figures <- function(rows) {
  errors <- 100 * abs(rows[c("position", "width", "area")])
  data.frame(
    peaks = nrow(rows), missed = sum(rows$missed), mean = t(colMeans(errors)), worst = t(vapply(errors, max, 0)),
    within_10 = mean(apply(errors, 1, max) <= 10), covered = mean(rows$covered)
  )
}
by_group <- function(...) do.call(rbind, lapply(split(results, results[c(...)], sep = ", "), figures))

show("Errors in %, by the kind of peak", by_group("kind", "shape"))
show("By background", by_group("background", "shape"))
show("By noise", by_group("noise"))
show("All", figures(results))
say("False peaks in %d spectra: %.0f", nrow(cases), sum(results$false))

# Curves that have no peak.
blanks <- list(noise = function(u) 5 + 0 * u, trend = function(u) 1 + 100 * plogis(10 * (u - 0.6)))
fits <- list(
  normal = function(u, mean) fit_spline(u, mean + rnorm(length(u))),
  counts = function(u, mean) fit_spline(u, rpois(length(u), mean)),
  `counts, poisson` = function(u, mean) fit_spline(u, rpois(length(u), mean), family = poisson)
)
empty <- expand.grid(n = c(100, 1000), curve = names(blanks), noise = names(fits), stringsAsFactors = FALSE)
counted <- mapply(function(n, curve, noise) {
  u <- seq(0, 1, length.out = n)
  rowSums(vapply(1:50, function(seed) {
    set.seed(seed)
    fit <- fits[[noise]](u, blanks[[curve]](u))
    c(maxima = nrow(spline_peaks(fit, 0)), false = nrow(spline_peaks(fit)))
  }, numeric(2)))
}, empty$n, empty$curve, empty$noise)
show("Maxima and false peaks, in 50 curves without a peak", cbind(empty, t(counted)))
