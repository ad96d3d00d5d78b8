# The speed of knotwise as a ratio to a peer's, measured in the same run.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("signals.R"))
source(bench_file("plain-geds.R"))

compare <- function(work, ours, peer, theirs) {
  say("%-38s %9.2f ms | %-16s %9.2f ms | %7.1f times faster", work, 1000 * ours, peer, 1000 * theirs, theirs / ours)
}

# The time, MSE and knots of FITPACK's smoothing spline, and its time on given knots; or NULL.
run_fitpack <- function(data) {
  has_scipy <- function(python) nzchar(python) && system2(python, c("-c", "'import scipy'"), stderr = FALSE) == 0
  python <- Find(has_scipy, Sys.which(c("python3", "/usr/bin/python3")))
  if (is.null(python)) {
    say("Skipping SciPy, which is not installed.")
    return(NULL)
  }
  file <- tempfile()
  on.exit(unlink(file))
  writeBin(c(data$x, data$y, data$f), file)
  scan(text = system2(python, shQuote(c(bench_file("fitpack.py"), file)), stdout = TRUE), quiet = TRUE)
}

small_data <- function() {
  compare(
    "GeDS on BaFe2As2", seconds(function() fit_geds(intensity ~ angle, BaFe2As2, beta = 0.6, alpha_exit = 0.99, q = 3)),
    "plain R", seconds(function() plain_geds(BaFe2As2$angle, BaFe2As2$intensity, 0.6, 0.99, 3))
  )
  compare(
    "Best 5 knots on titanium", seconds(function() fit_spline(value ~ temperature, titanium, n_knots = 5)),
    "one lm(bs())", seconds(function() lm(value ~ splines::bs(temperature, 8), titanium))
  )
  data <- standard_case("doppler", 1)
  compare(
    "Automatic, doppler, N = 2048", seconds(function() fit_spline(data$x, data$y), 15),
    "smooth.spline", seconds(function() smooth.spline(data$x, data$y), 15)
  )
  if (has_peer("mgcv")) {
    compare(
      "Automatic, doppler, N = 2048", seconds(function() fit_spline(y ~ x, data)),
      "mgcv", seconds(function() mgcv::bam(y ~ s(x, bs = "ad", k = 150), data = data, discrete = TRUE))
    )
  }
}

# On more rows than any cache holds. Comparing equal bytes reads both through, and changing a shared
# vector copies it.
memory_floors <- function(x, y, fit) {
  bytes <- replicate(2, writeBin(x, raw()), simplify = FALSE)
  against <- function(work, ours, floor, theirs) {
    say("  %s: %.1f ms, %.1f times as long as %s", work, 1000 * ours, ours / theirs, floor)
  }
  against(
    "50 given knots", seconds(function() fit_spline(x, y, knots = 1:50 / 51)),
    "reading x and y", seconds(function() identical(bytes[[1]], bytes[[2]]))
  )
  against("predict", seconds(function() predict(fit, x)), "copying x", seconds(function() replace(x, 1, 0)))
}

large_data <- function() {
  data <- standard_case("doppler", 1, 1e6)
  x <- data$x
  y <- data$y
  fit <- fit_spline(y ~ x, data)
  smooth <- smooth.spline(x, y)
  automatic <- seconds(function() fit_spline(y ~ x, data))
  given <- seconds(function() fit_spline(x, y, knots = 1:50 / 51))
  predicting <- seconds(function() predict(fit, x), 15)
  fitpack <- run_fitpack(data)
  compare("Automatic, doppler, N = 1e6", automatic, "smooth.spline", seconds(function() smooth.spline(x, y)))
  if (!is.null(fitpack)) compare("", automatic, "FITPACK", fitpack[1])
  say(
    "  MSE %.5f with %d knots; smooth.spline %.2f", mean((fitted(fit) - data$f)^2), length(knots(fit)),
    mean((predict(smooth, x)$y - data$f)^2)
  )
  if (!is.null(fitpack)) say("  FITPACK: MSE %.5f with %d knots", fitpack[2], fitpack[3])
  compare(
    "50 given knots, N = 1e6", given, "lm.fit(bs())",
    seconds(function() lm.fit(splines::bs(x, knots = 1:50 / 51, intercept = TRUE), y))
  )
  if (!is.null(fitpack)) compare("", given, "FITPACK", fitpack[4])
  peer <- seconds(function() predict(smooth, x))
  compare("predict, 1e6 sorted points", predicting, "smooth.spline", peer)
  shuffled <- sample(x)
  compare(
    "predict, 1e6 shuffled points", seconds(function() predict(fit, shuffled)), "smooth.spline",
    seconds(function() predict(smooth, shuffled))
  )

  huge <- standard_case("doppler", 1, 1e7)
  time <- seconds(function() fit_spline(y ~ x, huge))
  say("Automatic, doppler, N = 1e7: %.0f ms, %.1f times that at 1e6", 1000 * time, time / automatic)
  memory_floors(huge$x, huge$y, fit)
}

increasing <- function() {
  x <- seq(-10, 10, length.out = 401)
  draw <- function(seed) {
    set.seed(seed)
    data.frame(x = x, y = atan(10 * x) + rnorm(401, sd = 0.1))
  }
  error <- function(method) median(vapply(1:20, function(seed) mean((fitted(method(draw(seed))) - atan(10 * x))^2), 0))
  ours <- function(data) fit_spline(y ~ x, data, shape = "increasing")
  theirs <- function(data) scam::scam(y ~ s(x, bs = "mpi", k = 40), data = data)
  data <- draw(1)
  if (has_peer("scam")) {
    compare("Increasing fit, atan(10x)", seconds(function() ours(data)), "scam", seconds(function() theirs(data)))
    say("  scam: median MSE %.5f", error(theirs))
  }
  say("  knotwise: median MSE %.5f", error(ours))
}

small_data()
large_data()
increasing()
