# How time and memory grow with the rows and with the knots.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("signals.R"))

# Memory that a process has freed is used again unseen, so each peak is taken in a fresh one.
fresh_peak <- function(n, work) {
  code <- c(
    sprintf("source('%s')", bench_file("common.R")), "source(bench_file('signals.R'))",
    sprintf("d <- standard_case('doppler', 1, %.0f)", n),
    if (grepl("shuffled", work)) "shuffled <- d[sample(nrow(d)), ]",
    "warm <- fit_spline(1:9, 1:9)", sprintf("cat(peak_memory(function() suppressWarnings(%s)))", work)
  )
  as.double(system2(file.path(R.home("bin"), "Rscript"), rbind("-e", shQuote(code)), stdout = TRUE)) / 2^20
}

show("Automatic fit of doppler", do.call(rbind, lapply(10^(3:7), function(n) {
  data <- standard_case("doppler", 1, n)
  shuffled <- data[sample(n), ]
  data.frame(
    rows = n, knots = length(knots(fit_spline(y ~ x, data))),
    sorted_ms = 1000 * seconds(function() fit_spline(y ~ x, data), 3),
    sorted_MB = fresh_peak(n, "fit_spline(y ~ x, d)"),
    shuffled_ms = 1000 * seconds(function() fit_spline(y ~ x, shuffled), 3),
    shuffled_MB = fresh_peak(n, "fit_spline(y ~ x, shuffled)")
  )
})))

# The time of a step is the difference between runs of 12 and of 2 steps, each along two paths.
data <- standard_case("doppler", 1, 1e5)
show("Knots on 1e5 rows", do.call(rbind, lapply(c(10, 30, 100, 300, 1000, 2000), function(count) {
  start <- fit_spline(y ~ x, data, knots = seq_len(count) / (count + 1))
  steps <- function(most) {
    suppressWarnings(optimize_knots(start, control = knot_control(max_iter = most, tolerance = 0)))
  }
  step <- (seconds(
    function() steps(12)
  ) - seconds(function() steps(2))) / (2 * (steps(12)$iterations - steps(2)$iterations))
  data.frame(
    knots = count, step_ms = 1000 * step, step_us_a_knot = 1e6 * step / count,
    search_ms = 1000 * seconds(function() fit_spline(y ~ x, data, n_knots = count), 1),
    search_MB = fresh_peak(1e5, sprintf("fit_spline(y ~ x, d, n_knots = %d)", count))
  )
})))
