# The signals of breaks.R. The sharpness of a break was settled on the first seven of each list, with other draws.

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

breaks_in <- function(signal, noise, sd, seeds = 101:150) {
  draws <- simulated_case(signal, noises[[noise]], 500, seeds, startsWith(noise, "AR"), sd)$draws
  lapply(draws, function(draw) knotwise::spline_breaks(knotwise::fit_spline(y ~ x, draw$data)))
}

# Coverage counts only where the break was found.
outcome <- function(found, truth) {
  near <- found[found$type == truth$type & abs(found$x - truth$x) < 0.05, ][1, ]
  c(
    found = !is.na(near$x), covered = near$lower <= truth$x & truth$x <= near$upper,
    size = abs(near$size - truth$size) < 1.96 * near$size_se, spare = nrow(found) > 1
  )
}
