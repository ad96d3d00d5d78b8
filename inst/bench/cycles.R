# Periodic curves beside mgcv's cyclic smoother, and a trend plus a season.
source(system.file("bench", "common.R", package = "knotwise"))

from <- function(x, place) (x - place + 0.5) %% 1 - 0.5
cycles <- list(
  sine = function(x) sin(2 * pi * x),
  harmonics = function(x) cos(2 * pi * x) + 0.5 * sin(4 * pi * x) + 0.25 * cos(6 * pi * x),
  swell = function(x) exp(cos(2 * pi * (x - 0.3))) / 1.5,
  peak = function(x) 0.5 * sin(2 * pi * x) + 1.5 * exp(-(from(x, 0.6) / 0.02)^2),
  `peak on the seam` = function(x) 0.5 * sin(2 * pi * x) + 1.5 * exp(-(from(x, 0) / 0.02)^2),
  jump = function(x) 1.5 * (x - 0.4) %% 1 + 0.3 * cos(2 * pi * x),
  `jump on the seam` = function(x) 1.5 * x %% 1 + 0.3 * cos(2 * pi * x)
)
grid <- (seq_len(4000) - 0.5) / 4000
shifts <- c(0, 0.27, 0.5, 0.81)

# The MSE of each draw, with the origin of x at each shift, and then that of gam.
cycle_errors <- function(cycle) {
  vapply(1:30, function(seed) {
    set.seed(seed)
    x <- runif(600)
    y <- cycle(x) + rnorm(600, sd = 0.25)
    peer <- mgcv::gam(y ~ s(x, bs = "cc", k = 40), knots = list(x = 0:1), method = "REML")
    own <- lapply(shifts, function(shift) predict(fit_spline((x + shift) %% 1, y, period = 1), grid + shift))
    vapply(c(own, list(predict(peer, data.frame(x = grid)))), function(curve) mean((curve - cycle(grid))^2), 0)
  }, numeric(length(shifts) + 1))
}

if (has_peer("mgcv")) {
  figures <- vapply(cycles, function(cycle) {
    errors <- rowMeans(cycle_errors(cycle))
    c(ratio = errors[1] / errors[length(errors)], change = 100 * max(abs(errors[seq_along(shifts)] / errors[1] - 1)))
  }, c(0, 0))
  show("Mean MSE of 30 draws over gam's; and the largest change in % as the origin moves", t(figures))
}

air <- data.frame(year = c(time(co2)), co2 = c(co2))
misses <- vapply(stats::setNames(nm = seq(1976, 1996, 2)), function(end) {
  fit <- fit_spline(co2 ~ free(year) + free(year, period = 1), air[air$year < end - 0.01, ])
  later <- air[air$year > end - 0.01 & air$year < end + 1.99, ]
  max(abs(predict(fit, later) - later$co2))
}, 0)
show("co2: the largest miss in ppm over two years, by the first of those", misses)

show("Seconds for a cycle of many waves, with 100 rows to each", t(vapply(c(50, 200, 800), function(waves) {
  set.seed(1)
  x <- runif(100 * waves)
  y <- abs(sin(pi * waves * x))^6 + rnorm(length(x), sd = 0.03)
  time <- function(...) system.time(fit_spline(x, y, ..., lambda = 0, control = knot_control(max_knots = 1e4)))[[3]]
  c(waves = waves, periodic = time(period = 1), open = time())
}, numeric(3))))
