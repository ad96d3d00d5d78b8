# How often the 95% bands and intervals cover the truth, and how wide they are.

source(system.file("bench", "common.R", package = "knotwise"))
for (file in c("signals.R", "trust-cases.R", "band-cases.R")) source(bench_file(file))

bands <- do.call(rbind, in_parallel(c(noise_band_cases(), other_band_cases()), measure_band, seeds = 1:200))
show("Bands, 200 draws", bands)

others <- c(development_signals, held_out_signals)
others <- do.call(rbind, in_parallel(others, function(signal) {
  rowMeans(mapply(function(n, noise) {
    measure_band(seeds = 1001:1010, function(seed) {
      case <- random_case(signal, seed, n, noise)
      list(fit = fit_spline(y ~ x, case$data), new = case$grid, truth = case$truth, marks = 1)
    })
  }, random_settings$n, random_settings$noise))[c("covered", "whole")]
}))
show("The signals of accuracy.R on random x, 60 draws", rbind(others, mean = colMeans(others)))

gam_width <- function(data, new, k) {
  peer <- mgcv::gam(y ~ s(x, k = k, bs = "cr"), data = data, method = "REML")
  2 * qnorm(0.975) * predict(peer, new, se.fit = TRUE)$se.fit
}

if (has_peer("mgcv")) {
  smooth <- noise_band_cases()[c("line normal", "sine normal")]
  show("Mean width over gam's, 100 draws", vapply(smooth, function(case) {
    widths <- rowMeans(vapply(1:100, function(seed) {
      draw <- case(seed)
      own <- diff(t(limits_of(draw, "confidence")))
      c(mean(own), vapply(c(`k = 10` = 10, `k = 40` = 40), function(k) mean(gam_width(draw$data, draw$new, k)), 0))
    }, numeric(3)))
    widths[1] / widths[-1]
  }, numeric(2)))

  pairs <- do.call(rbind, in_parallel(real_pairs(c("datasets", "MASS", "nlme", "boot")), function(data) {
    new <- data.frame(x = seq(min(data$x), max(data$x), length.out = 1000))
    own <- diff(t(limits_of(list(fit = suppressWarnings(fit_spline(y ~ x, data)), new = new), "confidence")))
    peer <- gam_width(data, new, min(30, length(unique(data$x)) - 1))
    c(widest = max(own) / diff(range(data$y)), over_gam = median(c(own) / c(peer)))
  }))
  show("Real pairs: the widest point over the range of y, and the median width over gam's", summary(pairs))
}

scattered <- lapply(list(mcycle = MASS::mcycle, GAGurine = MASS::GAGurine), stats::setNames, c("x", "y"))
show("Prediction bands, ten-fold, ten times: thirds of the rows and of the range", t(vapply(scattered, function(data) {
  held <- rowMeans(vapply(1:10, function(seed) {
    set.seed(seed)
    fold <- sample(rep_len(1:10, nrow(data)))
    unsplit(lapply(split(data, fold), function(new) {
      band <- predict(fit_spline(y ~ x, data[!row.names(data) %in% row.names(new), ]), new, interval = "prediction")
      band[, "lwr"] <= new$y & new$y <= band[, "upr"]
    }), fold)
  }, logical(nrow(data))))
  unname(c(tapply(held, cut(rank(data$x, ties.method = "first"), 3), mean), tapply(held, cut(data$x, 3), mean)))
}, numeric(6))))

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
