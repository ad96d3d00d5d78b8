# The one call that fits a model, and the lists that the core reads.

# What the core is to do about the knots. `start` holds placed knots to go on from. A `correlation` of
# NULL is to be estimated, and `may_vary` is of the variance. `breaks` are fixed knots that count as placed.
new_task <- function(kind, start = NULL, count = 0L, tol = 0, norm = "rms", gcv = FALSE,
                     may_smooth = FALSE, correlation = NULL, may_vary = TRUE, breaks = numeric()) {
  list(
    kind = kind, start = start, count = count, tol = tol, norm = norm, gcv = gcv, may_smooth = may_smooth,
    correlation = correlation, may_vary = may_vary, breaks = breaks
  )
}

# The core's raw report. `specs` has, for each term, a spec for each degree on offer: see term_specs()
# and surface_spec(). There is a fit unless has_failed().
run_core <- function(model, specs, control, scale = NULL) {
  report <- cpp_fit_model(core_model(model, specs, control$threads, scale), core_control(control))
  if (length(report$smooths) > length(specs)) {
    report[c("smooths", "random")] <- split(report$smooths, seq_along(report$smooths) > length(specs))
    report$failure$term <- min(report$failure$term, length(specs))
  }
  report
}

is_curve_spec <- function(spec) is.null(spec[["margins"]])

has_failed <- function(report) report$failure$kind != "none"

# A robust loss keeps any `scale` that is given.
core_model <- function(model, specs, threads, scale = NULL) {
  rows <- model[c("y", "weights", "offset", "covariates")]
  if (is.matrix(model$y) && !is_whole_grid(model, specs[[1]][[1]]$x)) {
    rows[c("y", "weights")] <- without_holes(model$y, model$weights)
    places <- crossings(specs[[1]][[1]]$x)
    specs[[1]][[1]][c("x", "order")] <- list(places, lapply(places, cpp_order, usable_threads(threads)))
  }
  c(rows, list(specs = c(specs, random_specs(model)), loss = core_loss(model, scale)))
}

# The least-squares model of a response, with nothing but what the core needs.
plain_model <- function(y, weights) {
  list(y = y, weights = weights, offset = NULL, covariates = matrix(0, length(y), 0), family = NULL, loss = "squared")
}

# The coefficients on given knots for sorted `x`, or NULL if the data do not determine them.
least_squares_spline <- function(x, y, w, knots, degree, boundary) {
  report <- run_core(plain_model(y, w), list(list(plain_spec(x, NULL, NULL, boundary, degree, knots))), knot_control())
  if (!has_failed(report)) report$smooths[[1]]$coefficients
}
