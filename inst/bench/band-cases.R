# The cases of uncertainty.R, and how a band is scored on them. It needs trust-cases.R and signals.R.

# A case draws a `fit`, `new` points with the `truth` there, and the rows of those that are `marks`: ends, peaks and
# corners. A `term` is compared on its own, about its mean.
curve_band_case <- function(signal, noise, marks, n = 600, sd = 0.25, is_even = FALSE) {
  function(seed) {
    data <- simulated_case(signal, noise, n, seed, is_even, sd)$draws[[1]]$data
    x <- c(range(data$x), marks, seq(min(data$x), max(data$x), length.out = 500))
    list(
      fit = fit_spline(y ~ x, data), data = data, new = data.frame(x), truth = signal(x),
      marks = seq_len(2 + length(marks))
    )
  }
}

signal_marks <- list(line = NULL, sine = c(0.25, 0.75), peak = 0.6, jump = c(0.548, 0.552))

noise_band_cases <- function() {
  cells <- expand.grid(noise = names(noises), signal = names(noise_signals), stringsAsFactors = FALSE)
  cases <- Map(function(noise, signal) {
    curve_band_case(noise_signals[[signal]], noises[[noise]], signal_marks[[signal]], is_even = startsWith(noise, "AR"))
  }, cells$noise, cells$signal)
  stats::setNames(cases, paste(cells$signal, cells$noise))
}

# The marks are its ends and its eight widest peaks and troughs.
standard_band_case <- function(name) {
  function(seed) {
    data <- standard_case(name, seed)
    turns <- which(diff(sign(diff(data$f))) != 0) + 1
    list(fit = fit_spline(y ~ x, data), new = data, truth = data$f, marks = c(1, nrow(data), utils::tail(turns, 8)))
  }
}

term_band_case <- function(family, term) {
  effects <- list(a = function(a) 1.5 * exp(-((a - 0.3) / 0.05)^2) + (a > 0.7), b = function(b) sin(2 * pi * b))
  function(seed) {
    set.seed(seed)
    data <- data.frame(a = runif(2000), b = runif(2000))
    eta <- effects$a(data$a) + effects$b(data$b) - if (family == "poisson") 0 else 0.5
    data$y <- if (family == "poisson") rpois(2000, exp(eta)) else rbinom(2000, 1, plogis(eta))
    fit <- fit_spline(y ~ free(a) + free(b), data, family = family)
    ends <- range(data[[term]])
    marks <- c(ends, if (term == "a") 0.3 else c(0.25, 0.75))
    x <- c(marks, seq(ends[1], ends[2], length.out = 300))
    centre <- function(values) stats::weighted.mean(values, weights(fit, "working"))
    truth <- effects[[term]](x) - centre(effects[[term]](data[[term]])) + if (term == "a") centre(eta) else 0
    list(fit = fit, new = data.frame(a = x, b = x), truth = truth, marks = seq_along(marks), term = term)
  }
}

surface_band_case <- function(seed) {
  surface <- function(x, z) sin(3 * x) * z + exp(-((x - 0.6)^2 + (z - 0.4)^2) / 0.02)
  set.seed(seed)
  data <- data.frame(x = runif(1500), z = runif(1500))
  data$y <- surface(data$x, data$z) + rnorm(1500, sd = 0.2)
  new <- rbind(expand.grid(lapply(data[1:2], range)), c(0.6, 0.4), data[1:500, 1:2])
  list(fit = fit_surface(y ~ x + z, data), new = new, truth = surface(new$x, new$z), marks = 1:5)
}

other_band_cases <- function() {
  list(
    corner = curve_band_case(function(x) abs(x - 0.45), noises$normal, 0.45, n = 200, sd = 0.05),
    doppler = standard_band_case("doppler"),
    `Poisson, rough term` = term_band_case("poisson", "a"), `Poisson, smooth term` = term_band_case("poisson", "b"),
    `binomial, rough term` = term_band_case("binomial", "a"), `binomial, smooth term` = term_band_case("binomial", "b"),
    surface = surface_band_case
  )
}

limits_of <- function(draw, interval) {
  if (is.null(draw$term)) {
    return(predict(draw$fit, draw$new, interval = interval)[, 2:3])
  }
  parts <- predict(draw$fit, draw$new, interval = interval, type = "terms")
  cbind(parts$lwr[, draw$term], parts$upr[, draw$term])
}

# The share of the curve that the band covers, that of draws at the worst mark, that of draws in which the simultaneous
# band holds it all, and how many times as wide that is.
measure_band <- function(case, seeds) {
  each <- lapply(seeds, function(seed) {
    draw <- case(seed)
    holds <- function(limits) limits[, 1] <= draw$truth & draw$truth <= limits[, 2]
    band <- limits_of(draw, "confidence")
    whole <- limits_of(draw, "simultaneous")
    c(mean(holds(band)), all(holds(whole)), mean(diff(t(whole))), mean(diff(t(band))), holds(band)[draw$marks])
  })
  means <- rowMeans(do.call(cbind, each))
  c(covered = means[[1]], worst_mark = min(means[-(1:4)]), whole = means[[2]], wider = means[[3]] / means[[4]])
}
