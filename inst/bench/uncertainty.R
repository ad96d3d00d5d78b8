# How often the 95% intervals cover the truth.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("signals.R"))

covered <- function(fit, x, truth) {
  band <- predict(fit, x, interval = "confidence")
  mean(band[, "lwr"] <= truth & truth <= band[, "upr"])
}

standard <- vapply(names(standard_signals), function(name) {
  mean(vapply(1:100, function(seed) {
    data <- standard_case(name, seed)
    covered(fit_spline(y ~ x, data), data$x, data$f)
  }, 0))
}, 0)

random <- vapply(c(development_signals, held_out_signals), function(signal) {
  mean(mapply(function(n, noise) {
    vapply(1001:1020, function(seed) {
      case <- random_case(signal, seed, n, noise)
      covered(fit_spline(y ~ x, case$data), case$grid$x, case$truth)
    }, 0)
  }, random_settings$n, random_settings$noise))
}, 0)

show("Share of the curve inside the band", c(standard, random))
say("Mean over the signals: %.3f", mean(c(standard, random)))

lines <- expand.grid(n = c(50, 200), sd = c(0.05, 0.2))
lines$covered <- mapply(function(n, sd) {
  mean(vapply(1:500, function(seed) {
    set.seed(seed)
    x <- runif(n)
    limits <- confint(fit_spline(x, 2 * pmax(x - 0.4, 0) + rnorm(n, sd = sd), degree = 1, n_knots = 1), "knots")
    limits[1] <= 0.4 && 0.4 <= limits[2]
  }, TRUE))
}, lines$n, lines$sd)
show("The knot of a broken line, 500 draws", lines)
