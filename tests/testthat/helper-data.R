even <- function(n) seq(0, 1, length.out = n)
noise <- function(n) rnorm(n, sd = 0.05)
hinge <- function(u) pmax(u, 0)
l2 <- function(fit) sqrt(deviance(fit))

full_knots <- function(knots, degree, boundary) {
  c(rep(boundary[1], degree + 1), knots, rep(boundary[2], degree + 1))
}

# The B-spline basis from base R's splines package: the oracle for the core's.
reference_basis <- function(x, knots, degree, boundary = range(x), deriv = 0) {
  splines::splineDesign(full_knots(knots, degree, boundary), x, degree + 1, derivs = deriv)
}

# Draws on a null device and gives back the limits of the last panel.
drawn <- function(expr) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  force(expr)
  graphics::par("usr")
}

# The objective with its penalty, as the norm that Schuetze (1997) reports.
objective_norm <- function(fit) sqrt(fit$deviance + fit$roughness)

thesis_control <- function(...) knot_control(min_gap = 0, min_ratio = 0.0625, ...)

titanium_fit <- function(...) fit_spline(titanium$temperature, titanium$value, ...)

titanium_optimum <- c(835.457, 876.506, 898.166, 916.280, 974.017)

# Dierckx's volumetric moisture data.
moisture <- data.frame(
  x = c(0.1, 0.3, 0.5, 0.7, 0.9, 1.25, 1.75, 2.25, 2.75, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5),
  y = c(124, 234, 256, 277, 278, 291, 308, 311, 315, 322, 317, 326, 323, 321, 322, 328) / 1000
)

hu_rational <- function(seed) {
  set.seed(seed)
  x <- seq(-2, 2, length.out = 90)
  data.frame(x = x, y = 10 * x / (1 + 100 * x^2) + runif(90, -0.05, 0.05))
}

peak_data <- function(seed = 1, n = 200) {
  set.seed(seed)
  x <- runif(n)
  data.frame(x = x, f = exp(-((x - 0.4) / 0.04)^2) + x, y = exp(-((x - 0.4) / 0.04)^2) + x + noise(n))
}

# The integral of products of a derivative of the B-splines, by Gauss quadrature on each span.
reference_penalty <- function(knots, degree, boundary, deriv) {
  nodes <- c(-0.9061798459386640, -0.5384693101056831, 0, 0.5384693101056831, 0.9061798459386640)
  weights <- c(0.2369268850561891, 0.4786286704993665, 128 / 225, 0.4786286704993665, 0.2369268850561891)
  breaks <- unique(c(boundary[1], knots, boundary[2]))
  half <- rep(diff(breaks) / 2, each = 5)
  x <- rep(breaks[-length(breaks)], each = 5) + half * (1 + nodes)
  crossprod(sqrt(half * weights) * reference_basis(x, knots, degree, boundary, deriv))
}

# The matrix that takes B-spline coefficients to those of a derivative.
reference_difference <- function(knots, degree, boundary, deriv) {
  tau <- full_knots(knots, degree, boundary)
  size <- length(knots) + degree + 1
  result <- diag(size)
  for (level in seq_len(deriv)) {
    index <- (level + 1):size
    result <- diff(result) * (degree + 1 - level) / (tau[index + degree + 1 - level] - tau[index])
  }
  result
}

expect_refusal <- function(expr, kind, pattern) {
  testthat::expect_error(expr, pattern, class = paste0("knotwise_error_", kind))
}

quietly <- function(expr) {
  withCallingHandlers(expr,
    knotwise_warning = function(cause) invokeRestart("muffleWarning"),
    knotwise_message = function(cause) invokeRestart("muffleMessage")
  )
}
