# Several responses on shared knots, against the same responses fitted one by one.
# Run with: Rscript inst/bench/shared.R [draws] [pattern of cases]

source(system.file("bench", "common.R", package = "knotwise"))

arguments <- commandArgs(TRUE)
draws <- if (length(arguments) > 0) as.integer(arguments[1]) else 10
x <- seq(0, 1, length.out = 500)
peak <- function(at, width) exp(-((x - at) / width)^2)

# The same five peaks on a sloping ground, with heights that differ.
spectra <- function(count) {
  peaks <- mapply(peak, c(0.15, 0.3, 0.36, 0.6, 0.82), c(0.015, 0.01, 0.025, 0.04, 0.008))
  peaks %*% matrix(runif(5 * count, 0.5, 2), 5) + outer(x, runif(count, -0.5, 0.5))
}
waves <- function(count) replicate(count, sin(2 * pi * (runif(1, 0.5, 1.5) * x + runif(1))))
slopes <- function(count) outer(x, rnorm(count))
with_lone_peak <- function(height) function(count) waves(count) + outer(peak(0.6, 0.015), height * (1:count == 1))
own_peaks <- function(count) vapply(runif(count, 0.1, 0.9), function(at) 2 * peak(at, 0.015), x)

normal <- function(sd) function(count) matrix(rnorm(length(x) * count), length(x)) * rep(sd, each = length(x))
heavy <- function(count) matrix(0.15 * rt(length(x) * count, 3), length(x))
skewed <- function(count) matrix(0.25 * (rlnorm(length(x) * count, 0, 0.9) - 1.5) / 1.67, length(x))
unequal <- function(count) normal(exp(seq(log(0.03), log(1), length.out = count)))(count)
growing <- function(count) normal(0.25)(count) * exp(3 * (x - 0.7))
correlated <- function(count) replicate(count, 0.2 * as.vector(arima.sim(list(ar = 0.5), length(x))))

cases <- list(
  "20 spectra" = list(20, spectra, normal(0.25)),
  "20 faint spectra" = list(20, spectra, normal(1)),
  "2 spectra" = list(2, spectra, normal(0.25)),
  "5 spectra, t(3)" = list(5, spectra, heavy),
  "5 spectra, skewed" = list(5, spectra, skewed),
  "5 spectra, unequal" = list(5, spectra, unequal),
  "5 spectra, growing" = list(5, spectra, growing),
  "5 spectra, AR(0.5)" = list(5, spectra, correlated),
  "20 waves" = list(20, waves, normal(0.25)),
  "2 waves" = list(2, waves, normal(0.25)),
  "5 waves, t(3)" = list(5, waves, heavy),
  "5 waves, skewed" = list(5, waves, skewed),
  "5 waves, unequal" = list(5, waves, unequal),
  "5 waves, growing" = list(5, waves, growing),
  "5 waves, AR(0.5)" = list(5, waves, correlated),
  "5 lines" = list(5, slopes, normal(0.25)),
  "20 waves, lone peak of 6 sd" = list(20, with_lone_peak(1.5), normal(0.25)),
  "20 waves, lone peak of 3 sd" = list(20, with_lone_peak(0.75), normal(0.25)),
  "5 peaks, none shared" = list(5, own_peaks, normal(0.25))
)

# The ratios are of the MSE, shared over one by one, each response counting in units of its noise.
one_draw <- function(seed, case) {
  set.seed(seed)
  truth <- case[[2]](case[[1]])
  noise <- case[[3]](case[[1]])
  y <- truth + noise
  errors <- function(fits) colMeans((vapply(fits, fitted, x) - truth)^2) / colMeans(noise^2)
  time <- system.time(shared <- fit_spline(x, y)$curves, FALSE)[[1]]
  time_alone <- system.time(alone <- lapply(seq_len(ncol(y)), function(j) fit_spline(x, y[, j])), FALSE)[[1]]
  c(
    shared = mean(errors(shared)), alone = mean(errors(alone)), first = errors(shared)[[1]],
    first_alone = errors(alone)[[1]], knots = length(knots(shared[[1]])), free = shared[[1]]$status != "smooth",
    time = time, time_alone = time_alone
  )
}

one_case <- function(case) {
  runs <- vapply(seq_len(draws), one_draw, numeric(8), case)
  means <- as.list(rowMeans(runs))
  c(
    mean = means$shared / means$alone, worst = max(runs["shared", ] / runs["alone", ]),
    first = means$first / means$first_alone, knots = means$knots, free = means$free, ms = 1000 * means$time,
    ms_alone = 1000 * means$time_alone
  )
}

if (length(arguments) > 1) cases <- cases[grep(arguments[2], names(cases))]
show(
  "MSE on shared knots over that one by one: in the mean, in the worst draw, and for the first response",
  do.call(rbind, in_parallel(cases, one_case))
)
