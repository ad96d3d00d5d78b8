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
