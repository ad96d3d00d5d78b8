# Quantile curves beside cobs and quantreg, centiles of real data, and baselines under spectra.
source(system.file("bench", "common.R", package = "knotwise"))

signal <- function(x) sin(6 * x) + 1.5 * exp(-((x - 0.6) / 0.02)^2)
spread <- function(x) 0.1 + 0.3 * x
draw <- function(seed) {
  set.seed(seed)
  x <- runif(2000)
  data.frame(x, y = signal(x) + spread(x) * rnorm(2000))
}

# Each gives a function that predicts the 0.9 quantile.
methods <- list(knotwise = function(data) as.function(fit_spline(y ~ x, data, loss = "quantile", tau = 0.9)))
by_cobs <- function(...) {
  function(data) {
    fit <- cobs::cobs(data$x, data$y, tau = 0.9, ..., print.mesg = FALSE, print.warn = FALSE)
    function(x) predict(fit, x)[, "fit"]
  }
}
if (has_peer("cobs")) {
  methods[c("cobs, default", "cobs, 60 knots")] <- list(by_cobs(), by_cobs(lambda = -1, nknots = 60))
}
if (has_peer("quantreg")) {
  qss <- quantreg::qss
  methods$`rqss, nine lambdas` <- function(data) {
    fits <- lapply(10^seq(-3, 1, 0.5), function(lambda) {
      quantreg::rqss(eval(bquote(y ~ qss(x, lambda = .(lambda)))), 0.9, data)
    })
    best <- fits[[which.min(vapply(fits, function(fit) AIC(fit, k = -1), 0))]]
    function(x) c(predict(best, data.frame(x)))
  }
}
grid <- seq(0.01, 0.99, length.out = 2000)
truth <- signal(grid) + qnorm(0.9) * spread(grid)
table <- t(vapply(names(methods), function(name) {
  runs <- vapply(seq_len(if (name == "knotwise") 40 else 8), function(seed) {
    data <- draw(seed)
    time <- system.time(curve <- suppressWarnings(methods[[name]](data)))[["elapsed"]]
    c(time, mean((curve(grid) - truth)^2))
  }, c(0, 0))
  c(seconds = mean(runs[1, ]), MSE = mean(runs[2, ]), worst = max(runs[2, ]))
}, c(0, 0, 0)))
show("The 0.9 quantile of 2,000 rows", cbind(table, times = table[, "seconds"] / table[1, "seconds"]))

tau <- c(0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
below <- vapply(1:5, function(seed) {
  set.seed(seed)
  fold <- sample(rep_len(1:10, nrow(MASS::GAGurine)))
  rowSums(vapply(1:10, function(k) {
    fit <- fit_spline(GAG ~ Age, MASS::GAGurine[fold != k, ], loss = "quantile", tau = tau)
    colSums(MASS::GAGurine$GAG[fold == k] < predict(fit, MASS::GAGurine[fold == k, ]))
  }, tau)) / length(fold)
}, tau)
show("GAGurine: % of the rows below each centile, in five sets of ten folds", round(100 * t(below), 1))
say("The largest miss is %.1f points.", 100 * max(abs(below - tau)))

# A fifth of the rows lie within the peaks, which are 10 to 100 standard deviations high.
baselines <- list(
  hump = function(x) 8 * exp(-((x - 0.35) / 0.3)^2), decay = function(x) 6 * exp(-5 * x) + 2 * x,
  waves = function(x) 2 * cos(10 * x) - 3 * x
)
shapes <- list(gaussian = function(u) exp(-(2.5 * u)^2 / 2), lorentzian = function(u) 1 / (1 + (12 * u)^2))
cells <- expand.grid(
  rows = c(600, 3000, 20000), peaks = c(3, 8, 30), base = names(baselines), shape = names(shapes),
  stringsAsFactors = FALSE
)
errors <- t(vapply(seq_len(nrow(cells)), function(cell) {
  set.seed(100 + cell)
  case <- cells[cell, ]
  x <- seq(0, 1, length.out = case$rows)
  base <- baselines[[case$base]](x)
  peak <- function(place) runif(1, 2, 20) * shapes[[case$shape]]((x - place) * 10 * case$peaks)
  y <- base + rowSums(vapply(runif(case$peaks, 0.05, 0.95), peak, x)) + rnorm(case$rows, sd = 0.2)
  vapply(c(`0.05` = 0.05, `0.1` = 0.1, `0.2` = 0.2), function(level) {
    sqrt(mean((fitted(fit_spline(x, y, loss = "quantile", tau = level)) - base)^2)) / 0.2
  }, 0)
}, numeric(3)))
show(
  paste("RMS error of the baseline in standard deviations, by tau, in", nrow(cells), "spectra"),
  rbind(mean = colMeans(errors), worst = apply(errors, 2, max), `above 2` = colSums(errors > 2))
)
if (any(errors > 2)) show("Those above 2", cbind(cells, errors)[apply(errors > 2, 1, any), ])
