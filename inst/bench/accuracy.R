# Accuracy and economy of fit_spline(), beside smooth.spline, mgcv and GeDS.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("signals.R"))
with_mgcv <- has_peer("mgcv")
if (!with_mgcv) smoothers$gam <- NULL

standard_table <- function() {
  methods <- list(
    knotwise = function(data) fitted(fit_spline(y ~ x, data)),
    smooth.spline = function(data) smooth.spline(data$x, data$y, all.knots = TRUE)$y,
    mgcv = if (with_mgcv) {
      function(data) {
        k <- if (nrow(data) > 1000) 150 else 40
        fitted(suppressWarnings(mgcv::bam(y ~ s(x, bs = "ad", k = k), data = data, discrete = TRUE)))
      }
    },
    fit_geds = function(data) fitted(suppressWarnings(fit_geds(y ~ x, data))),
    GeDS = if (has_peer("GeDS")) {
      function(data) {
        fit <- GeDS::NGeDS(y ~ f(x), data = data)
        predict(fit, n = which.min(vapply(2:4, function(n) deviance(fit, n = n), 0)) + 1)
      }
    }
  )
  show("Median MSE over 20 draws", t(vapply(names(standard_signals), function(name) {
    cases <- lapply(1:20, standard_case, name = name)
    vapply(Filter(Negate(is.null), methods), function(method) {
      median(vapply(cases, function(data) mean((method(data) - data$f)^2), 0))
    }, 0)
  }, numeric(sum(lengths(methods) > 0)))))
}

economy_table <- function() {
  count <- function(fit) length(knots(fit))
  diffraction <- function(...) fit_spline(intensity ~ angle, BaFe2As2, ...)
  heat <- function(...) fit_spline(value ~ temperature, titanium, ...)
  reduced <- vapply(1:50, function(seed) {
    set.seed(seed)
    x <- seq(-2, 2, length.out = 90)
    start <- fit_spline(x, 10 * x / (1 + 100 * x^2) + runif(90, -0.05, 0.05), knots = -7:7 / 4, degree = 4)
    count(
      suppressWarnings(reduce_knots(start, 0.3 / sqrt(90), control = knot_control(min_gap = 0, min_ratio = 0.0625)))
    )
  }, 0)
  figures <- c(
    "BaFe2As2, automatic: knots" = count(diffraction()),
    "BaFe2As2, automatic: L2" = sqrt(deviance(diffraction())),
    "BaFe2As2, quadratic, 227 knots: L2" = sqrt(deviance(diffraction(degree = 2, n_knots = 227))),
    "BaFe2As2, quadratic: knots for L2 <= 10847" = count(diffraction(degree = 2, tol = 10847 / sqrt(1151))),
    "titanium: knots for L2 <= 0.0875" = count(heat(tol = 0.0875 / 7)),
    "titanium: knots for max error <= 0.070" = count(heat(tol = 0.070, norm = "max")),
    "titanium: knots for max error <= 0.031" = count(heat(tol = 0.031, norm = "max")),
    "Hu's function, 50 draws: median knots left" = median(reduced)
  )
  show("Economy", cbind(figure = figures))
}

# The mean error on a fine grid over 20 draws, as a ratio to that of the better peer.
grid_table <- function(title, signals) {
  ratios <- t(vapply(signals, function(signal) {
    mapply(function(n, noise) {
      errors <- rowMeans(vapply(1001:1020, function(seed) {
        vapply(smoothers, grid_error, 0, random_case(signal, seed, n, noise))
      }, numeric(length(smoothers))))
      errors[[1]] / min(errors[-1])
    }, random_settings$n, random_settings$noise)
  }, numeric(nrow(random_settings))))
  colnames(ratios) <- paste0("n=", random_settings$n, ",sd=", random_settings$noise)
  show(title, cbind(ratios, geometric = exp(rowMeans(log(ratios)))))
  say("Geometric mean %.3f, worst cell %.2f", exp(mean(log(ratios))), max(ratios))
}

real_table <- function(title, sets) {
  errors <- t(vapply(sets, function(data) vapply(smoothers, cross_validate, 0, data), numeric(length(smoothers))))
  show(
    title,
    cbind(rows = vapply(sets, nrow, 0), errors, ratio = errors[, 1] / apply(errors[, -1, drop = FALSE], 1, min))
  )
}

standard_table()
economy_table()
grid_table("Random x, development signals", development_signals)
grid_table("Random x, held-out signals", held_out_signals)
real_table("Cross-validated RMSE, development data", development_data())
real_table("Cross-validated RMSE, held-out data", held_out_data())
