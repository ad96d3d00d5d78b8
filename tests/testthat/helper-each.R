# Groups of unequal size, with their rows mixed.
many_groups <- function(count = 5, size = 40) {
  set.seed(1)
  n <- count * size
  data <- data.frame(g = sample(sprintf("g%02d", seq_len(count)), n, TRUE), x = runif(n), z = rnorm(n), w = rexp(n))
  data$y <- sin(5 * data$x + as.integer(factor(data$g))) + noise(n)
  data$k <- rpois(n, exp(1 + data$y))
  data
}

without_calls <- function(fits) {
  lapply(fits, function(fit) {
    if (inherits(fit, "knotwise_curves")) fit$curves <- without_calls(fit$curves)
    replace(fit, "call", list(NULL))
  })
}

# `...` are expressions for both functions. Returns the fits.
expect_as_loop <- function(formula, data, ...) {
  run <- function(call, scope) suppressMessages(suppressWarnings(eval(call, scope, environment(formula))))
  fits <- run(substitute(fit_each(formula, rows, "g", ...)), list(rows = data))
  one <- substitute(fit_spline(formula, rows, ...))
  loop <- lapply(split(data, data$g), function(rows) tryCatch(run(one, list(rows = rows)), error = identity))
  expect_identical(without_calls(fits), without_calls(loop), label = deparse1(one))
  invisible(fits)
}
