# How often the default fit finds a corner or a jump, how well spline_breaks() places it, and how often a smooth signal
# gets one. The sharpness of a break was settled on the first signals of each list, up to `peak and corner` and `bell`.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("trust-cases.R"))

rows <- 500
seeds <- 101:150

one_break <- function(type, x, size, signal) list(type = type, x = x, size = size, signal = signal)
broken <- list(
  step = one_break("jump", 0.4, 1, function(x) 1 * (x > 0.4)),
  `jump on a wave` = one_break("jump", 0.3, -1.2, function(x) sin(9 * x) - 1.2 * (x > 0.3)),
  `peak and jump` = one_break("jump", 0.7, 1, function(x) 2 * exp(-((x - 0.3) / 0.015)^2) + x + (x > 0.7)),
  hinge = one_break("corner", 0.6, 6, function(x) 6 * pmax(x - 0.6, 0)),
  cusp = one_break("corner", 0.5, 24, function(x) 3 * abs(sin(4 * (x - 0.5)))),
  tent = one_break("corner", 0.45, -36, function(x) 3 * exp(-6 * abs(x - 0.45))),
  `peak and corner` = one_break("corner", 0.7, 12, function(x) 2 * exp(-((x - 0.2) / 0.015)^2) + 12 * pmax(x - 0.7, 0)),
  reset = one_break("jump", 0.62, -1.5376, function(x) 4 * x^2 * (x < 0.62)),
  onset = one_break("jump", 0.2, 1.5, function(x) 1.5 * exp(-5 * (x - 0.2)) * (x > 0.2)),
  ceiling = one_break("corner", log(5) / 3, -15, function(x) pmin(exp(3 * x), 5)),
  bounce = one_break("corner", 0.4, 20, function(x) ifelse(x < 0.4, 2.4 - 15 * x^2, 8 * (x - 0.4) * (1.4 - x)))
)

unbroken <- list(
  line = function(x) x, sine = function(x) sin(2 * pi * x), `narrow peak` = noise_signals$peak,
  waves = function(x) sin(7 * x) + 0.6 * cos(16 * x + 1), logistic = function(x) 2 * plogis(25 * (x - 0.5)),
  Lorentzian = function(x) 2 / (1 + ((x - 0.4) / 0.05)^2), bell = function(x) 2 * exp(-((x - 0.5) / 0.08)^2),
  decay = function(x) 3 * exp(-8 * x), chirp = function(x) sin(3 * pi * x + 4 * pi * x^4),
  ringing = function(x) 2 * exp(-3 * x) * sin(20 * x), elbow = function(x) 0.5 * log1p(exp(12 * (x - 0.5)))
)

breaks_in <- function(signal, noise, sd) {
  draws <- simulated_case(signal, noises[[noise]], rows, seeds, startsWith(noise, "AR"), sd)$draws
  lapply(draws, function(draw) spline_breaks(fit_spline(y ~ x, draw$data)))
}

# Coverage counts only where the break was found.
outcome <- function(found, truth) {
  near <- found[found$type == truth$type & abs(found$x - truth$x) < 0.05, ][1, ]
  c(
    found = !is.na(near$x), covered = near$lower <= truth$x & truth$x <= near$upper,
    size = abs(near$size - truth$size) < 1.96 * near$size_se, spare = nrow(found) > 1
  )
}

show_shares <- function(title, table) {
  show(title, round(100 * table))
  say("Mean %.1f, from %.0f to %.0f", 100 * mean(table, na.rm = TRUE), 100 * min(table, 1, na.rm = TRUE),
      100 * max(table, na.rm = TRUE))
}

# At a correlation of 0.9, a long mean of the noise varies 19 times as much as under independence.
for (sd in c(0.075, 0.15)) {
  shares <- sapply(broken, simplify = "array", function(truth) {
    vapply(names(noises), function(noise) {
      rowMeans(vapply(breaks_in(truth$signal, noise, sd), outcome, logical(4), truth), na.rm = TRUE)
    }, numeric(4))
  })
  titles <- c(
    found = "Found, with the right type", covered = "The interval covers the place",
    size = "The size is within 1.96 standard errors", spare = "A second break is listed"
  )
  for (figure in names(titles)) show_shares(sprintf("%s, %%; noise %.3f", titles[[figure]], sd), t(shares[figure, , ]))
  false <- vapply(unbroken, function(signal) {
    vapply(names(noises), function(noise) mean(vapply(breaks_in(signal, noise, sd), nrow, 0L) > 0), 0)
  }, numeric(length(noises)))
  show_shares(sprintf("A smooth signal gets a break, %%; noise %.3f", sd), t(false))
}
