# Accuracy and speed of the approximation schemes: every figure in docs/approximation.md.
# Run with: Rscript inst/bench/approximation.R

source(system.file("bench", "common.R", package = "knotwise"))

order_of <- function(counts, errors) -coef(lm(log(errors) ~ log(counts)))[[2]]

max_error <- function(curve, f, at) max(abs(predict(curve, at) - f(at)))

runge <- function(x) 1 / (1 + 25 * x^2)
wide <- seq(-1, 1, length.out = 40001)
graded <- sort(c(seq(0, 1, length.out = 1e5), 10^seq(-20, 0, length.out = 1e5)))
methods <- c("dyadic", "merge", "balance")

schemes <- list(
  "Lagrange 1" = function(x, y) lagrange_spline(x, y, 1),
  "Lagrange 2" = function(x, y) lagrange_spline(x, y, 2),
  "Lagrange 3" = function(x, y) lagrange_spline(x, y, 3),
  "quasi 2" = function(x, y) quasi_interpolant(x, y, 2),
  "quasi 3" = function(x, y) quasi_interpolant(x, y, 3)
)

square_root <- function() {
  counts <- c(8, 12, 16, 24, 32, 48)
  errors <- t(vapply(1:3, function(degree) {
    vapply(counts, function(n) {
      max_error(approx_adaptive(sqrt, 0, 1, n_pieces = n, degree = degree), sqrt, graded)
    }, 0)
  }, counts))
  dimnames(errors) <- list(paste("degree", 1:3), counts)
  order <- apply(errors, 1, order_of, counts = counts)
  show("sqrt(x), balance: max error by pieces", cbind(errors, order))
}

step_function <- function() {
  curve <- approx_adaptive(function(x) x > sqrt(2) / 2, 0, 1, n_pieces = 20)
  show("Step at sqrt(2) / 2", c(pieces = curve$n_pieces, gap = diff(range(knots(curve)))))
}

equal_error <- function() {
  cases <- list("sqrt(x)" = sqrt, "log(x + 1e-8)" = function(x) log(x + 1e-8))
  for (name in names(cases)) {
    rows <- lapply(10^-c(1, 2, 4, 6), function(tol) {
      curves <- lapply(setNames(nm = methods), function(method) {
        approx_adaptive(cases[[name]], 0, 1, tol = tol, method = method)
      })
      worst <- max(vapply(curves, max_error, 0, f = cases[[name]], at = graded))
      calls <- paste(vapply(curves, `[[`, 0, "calls"), collapse = ", ")
      data.frame(tol, lapply(curves, `[[`, "n_pieces"), calls, error_over_tol = worst / tol)
    })
    show(paste0(name, ", cubic: pieces at equal error"), do.call(rbind, rows))
  }
}

titanium_errors <- function() {
  x <- titanium$temperature
  y <- titanium$value
  starts <- list(
    "automatic fit" = fit_spline(x, y),
    "fit within 0.01" = fit_spline(x, y, tol = 0.01, norm = "max"),
    "quasi-interpolant" = quasi_interpolant(x, y)
  )
  errors <- t(vapply(starts, function(start) {
    vapply(c("11 knots" = 11, "15 knots" = 15), function(n_knots) {
      max(abs(predict(approx_adaptive(start, n_pieces = n_knots + 1, smooth = TRUE), x) - y))
    }, 0)
  }, c(0, 0)))
  show("Titanium, smooth cubic: max error at the data", rbind(errors, paper = c(0.070, 0.031)))
}

local_schemes <- function() {
  cubic <- newton_polynomial(-1:2, c(0.5, 1, 0.5, 0.2))
  show("Example 1.2 at 1.5", c(value = predict(cubic, 1.5), slope = predict(cubic, 1.5, deriv = 1)))
  counts <- c(80, 160, 320, 640)
  orders <- vapply(schemes, function(make) {
    order_of(counts, vapply(counts, function(n) {
      x <- 2 * (0:n + 0.3 * (0:n %% 2)) / n - 1
      max_error(make(x, exp(x)), exp, wide)
    }, 0))
  }, 0)
  show("Order of convergence on exp(x), uneven mesh, ends included", orders)
  x <- seq(-1, 1, by = 0.1)
  quartic <- function(x) x^4 / 24
  constants <- vapply(schemes[c("Lagrange 3", "quasi 3")], function(make) {
    max_error(make(x, quartic(x)), quartic, 0.8 * wide) / 0.1^4
  }, 0)
  show("Error / (h^4 max |f''''|)", rbind(measured = constants, bound = c(9 / 384, 35 / 1152)))
}

runge_example <- function() {
  polynomial <- function(x, y) suppressWarnings(newton_polynomial(x, y))
  errors <- vapply(c("11" = 11, "21" = 21, "41" = 41, "81" = 81), function(n) {
    x <- seq(-1, 1, length.out = n)
    vapply(c(polynomial = polynomial, schemes), function(make) {
      max_error(make(x, runge(x)), runge, wide)
    }, 0)
  }, numeric(6))
  show("Runge's function: max error by even nodes", errors)
}

# The two take turns, so that a busy machine slows both.
speed <- function(n = 1e6, repeats = 11) {
  set.seed(1)
  x <- cumsum(runif(n, 0.5, 1.5))
  y <- sin(x / 100)
  shuffled <- runif(n, x[1], x[n])
  seconds <- function(work) system.time(work)[["elapsed"]]
  times <- vapply(list(sorted = sort(shuffled), shuffled = shuffled), function(at) {
    runs <- replicate(repeats, c(
      knotwise = seconds(predict(quasi_interpolant(x, y), at)),
      splinefun = seconds(stats::splinefun(x, y)(at))
    ))
    apply(runs, 1, stats::median)
  }, c(0, 0))
  show(
    "Building on 1e6 points and evaluating at 1e6: median seconds",
    rbind(times, "times faster" = times[2, ] / times[1, ])
  )
}

square_root()
step_function()
equal_error()
titanium_errors()
local_schemes()
runge_example()
speed()
