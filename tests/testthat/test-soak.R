test_that("seeded cases of every fitting function keep their promises", {
  results <- lapply(1:300, function(seed) judge_case(soak_case(seed)))
  faults <- lapply(seq_along(results), function(seed) sprintf("seed %d: %s", seed, results[[seed]]$faults))
  expect_identical(unlist(faults), character())
  outcomes <- vapply(results, `[[`, "", "outcome")
  expect_gt(mean(outcomes == "fitted"), 0.85)
  expect_lt(mean(outcomes == "excused"), 0.03)
})

test_that("so do cases at the edge of what rounding allows", {
  seeds <- c(
    turns = c(1110, 85255), huber = c(3873, 4460, 9034, 21489, 87523), bands = c(5583, 6185, 12424, 15255),
    penalties = c(32121, 34735, 54881, 60297, 61571, 81051, 92264), slivers = c(36730, 41584, 43063),
    uneven = c(9807, 12347), quantiles = c(22891, 45472), seams = c(24783, 69469),
    few_sites = c(25303, 53276, 56191, 74250, 80405, 89568), ties = c(27030, 96909),
    faint = 36636, vast = c(16160, 83434), brink = 49474
  )
  expect_null(unlist(lapply(seeds, function(seed) judge_case(soak_case(seed))$faults)))
})

test_that("a case depends only on its seed", {
  case <- soak_case(7)
  soak_case(8)
  expect_identical(soak_case(7), case)
})

wave_case <- function(...) {
  set.seed(1)
  rows <- data.frame(x = even(40), y = sin(9 * even(40)) + noise(40), g = gl(2, 1, 40))
  new_case("fit_spline", rows, list(quote(y ~ x), quote(rows), ...))
}

# The same knots, with another curve on them.
doctored <- function(fit, change) {
  fit$coefficients <- fit$smooths[[1]]$coefficients <- change(fit$coefficients)
  fit
}

expect_catches <- function(invariant, case, spoil, pattern) {
  fit <- quietly(fit_case(case))
  expect_null(invariant(case, fit))
  expect_match(invariant(case, spoil(fit)), pattern)
}

nudged <- function(fit) doctored(fit, function(values) values + 1e-4 * diff(range(values)))

test_that("only the right error passes", {
  outcome <- function(case, ...) judge_case(c(list(...), case))$outcome
  wrong <- wave_case(degree = -1)
  expect_identical(outcome(wrong), "FAILED")
  expect_identical(outcome(wrong, allowed = "knots"), "FAILED")
  expect_identical(outcome(wrong, allowed = "argument"), "excused")
  expect_identical(outcome(wrong, refusal = list(kind = "argument", word = "degree")), "refused")
  expect_identical(outcome(wrong, refusal = list(kind = "data", word = "degree")), "FAILED")
  expect_identical(outcome(wrong, refusal = list(kind = "argument", word = "lambda")), "FAILED")
  expect_identical(outcome(wave_case(), refusal = list(kind = "argument", word = "degree")), "FAILED")
})

test_that("unclassed conditions, random numbers and a broken invariant fail a case", {
  faults <- function(fun, ...) judge_case(new_case(fun, NULL, list(...)))$faults
  expect_match(faults("stop", "plain"), "simpleError")
  expect_match(faults("warning", "plain"), "simpleWarning")
  expect_match(faults("runif", 1), "Random.seed")
  case <- c(wave_case(), invariants = "interpolates")
  expect_identical(judge_case(case)$outcome, "FAILED")
})

test_that("values that are not finite, or worse than a constant, are caught", {
  lose_a_row <- function(fit) replace(fit, "na.action", list(structure(3L, class = "exclude")))
  expect_catches(is_finite_fit, wave_case(), lose_a_row, "41 values")
  expect_match(is_finite_fit(wave_case(), list(fitted.values = rep(NaN, 40))), "not finite")
  flip <- function(fit) doctored(fit, function(values) -values)
  for (loss in c("squared", "huber", "quantile")) expect_catches(beats_a_constant, wave_case(loss = loss), flip, "loss")
  counts <- wave_case(family = "poisson")
  counts$rows$y <- round(exp(2 + counts$rows$y))
  expect_catches(beats_a_constant, counts, flip, "loss")
})

test_that("a missed shape is caught", {
  unshaped <- fit_case(wave_case(n_knots = 4))
  shapes <- list(
    "increasing", "decreasing", "convex", "concave", "nonnegative", "natural", "unimodal", "u-shaped", "s-shaped",
    "z-shaped", quote(list(shape_pin(x = 0.5, value = 0))), quote(list(shape_bound(deriv = 0, upper = 0.5))),
    quote(list(shape_bound(deriv = 1, lower = 0, upper = 0, to = 0.4)))
  )
  for (shape in shapes) {
    expect_catches(meets_shape, wave_case(degree = 3, n_knots = 4, shape = shape), function(fit) unshaped, "missed")
  }
  rows <- transform(expand.grid(x = even(8), u = even(6)), y = sin(5 * x) + u)
  surface <- new_case("fit_surface", rows, list(quote(y ~ x + u), quote(rows), shape = list(x = "increasing")))
  expect_catches(meets_shape, surface, function(fit) fit_surface(y ~ x + u, rows), "missed")
})

test_that("a missed tolerance or point, and quantiles that cross, are caught", {
  raised <- function(fit) doctored(fit, function(values) values + 0.2)
  for (norm in c("rms", "max")) expect_catches(meets_tolerance, wave_case(tol = 0.15, norm = norm), raised, "tol")
  rows <- data.frame(x = even(200), y = sqrt(even(200)))
  for (norm in c("max", "l2")) {
    adaptive <- new_case("approx_adaptive", rows, list(sqrt, 0, 1, tol = 1e-4, norm = norm))
    expect_catches(approximates, adaptive, function(fit) approx_adaptive(sqrt, 0, 1, n_pieces = 1), "tol")
  }
  table <- new_case("lagrange_spline", rows, list(quote(rows$x), quote(rows$y)))
  expect_catches(interpolates, table, function(fit) quasi_interpolant(rows$x, rows$y), "missed")
  crossed <- function(fit) list(fitted.values = fitted(fit)[, 2:1])
  expect_catches(quantiles_in_order, wave_case(loss = "quantile", tau = c(0.2, 0.8)), crossed, "cross")
})

test_that("a curve that changes with the way it is fitted is caught", {
  for (invariant in c(same_on_refitting, same_when_shuffled, same_in_another_form)) {
    expect_catches(invariant, c(wave_case(), seed = 1), nudged, "differs")
  }
  seed <- Find(function(seed) {
    case <- soak_case(seed)
    case$kind == "squares" && !is.null(same_when_shifted(case, nudged(quietly(fit_case(case)))))
  }, 1:300)
  for (invariant in c(same_when_rescaled, same_when_shifted)) {
    expect_catches(invariant, soak_case(seed), nudged, "differs")
  }
  each <- new_case("fit_each", wave_case()$rows, list(quote(y ~ x), quote(rows), by = "g"))
  expect_catches(same_as_a_loop, each, function(fits) replace(fits, 1, list(nudged(fits[[1]]))), "loop")
})

test_that("a method that fails is caught", {
  case <- c(wave_case(n_knots = 3), invariants = "methods_work")
  fit <- fit_case(case)
  expect_null(judge_fit(case, fit)$faults)
  expect_match(judge_fit(case, replace(fit, "deviance", "text"))$faults, "methods_work")
})
