# How the time of a shaped fit grows with the number of given knots.

source(system.file("bench", "common.R", package = "knotwise"))

set.seed(1)
x <- sort(runif(2e4))
errors <- rnorm(2e4, sd = 0.1)

growth <- function(data, signal, shape, counts = c(250, 1000)) {
  time_with <- function(count) {
    seconds(function() fit_spline(x, signal + errors, knots = seq_len(count) / (count + 1), shape = shape))
  }
  times <- vapply(counts, time_with, 0)
  data.frame(
    shape = toString(shape), data = data, few = counts[1], many = counts[2],
    seconds_few = times[1], seconds_many = times[2], ratio = times[2] / times[1]
  )
}

show("Shaped fits of 20,000 rows, on few and on many knots", rbind(
  growth("falling", -x, "increasing"),
  growth("a peak", exp(-((x - 0.4) / 0.1)^2), "unimodal", c(100, 400)),
  growth("a sine", sin(9 * x), "increasing"),
  growth("concave", -(x - 0.5)^2, "convex"),
  growth("a sine", sin(9 * x), "convex"),
  growth("a sine", sin(9 * x), c("convex", "nonnegative")),
  growth("logistic", plogis(20 * (x - 0.6)), "s-shaped", c(100, 400))
))
