# Invariants that fit a case again in another way, and demand the same curve.

# Compares at the rows that count, to `share` of the spread of each response.
differs_from <- function(case, fit, values, share = 1e-6) {
  if ("knotwise_warning_convergence" %in% case$warnings) unsettled()
  used <- row_weights(case$rows) > 0
  expected <- soak_values(case, fit)[used, , drop = FALSE]
  y <- as.matrix(case$rows$y)[used, , drop = FALSE]
  is_family <- !is.null(case$args$family)
  unlist(lapply(seq_len(ncol(expected)), function(one) {
    scale <- c(if (case$fun == "fit_path") y else y[, min(one, ncol(y))], expected[, one], if (is_family) 0:1)
    gap <- max(abs(values[used, one] - expected[, one]))
    if (!isTRUE(gap <= slack_of(scale, share))) sprintf("differs by %.3g of the spread", gap / spread_of(scale))
  }))[1]
}

values_of_case <- function(case) {
  result <- attempt(fit_case(case))
  if (!is.null(result$error)) stop(result$error)
  if ("knotwise_warning_convergence" %in% result$warnings) unsettled()
  soak_values(case, result$value)
}

# An iteration that warned of stopping short promises nothing. Such cases are counted apart.
unsettled <- function() stop(errorCondition("unsettled", class = "unsettled"))

with_arguments <- function(args, ...) {
  args[c("n_knots", "tol", "norm", "control")] <- NULL
  args[names(list(...))] <- list(...)
  args
}

# The free() terms of a model, with the knots and penalties that it found.
settled_terms <- function(case, fit) {
  smooths <- unname(fit$smooths)
  lapply(seq_along(case$splines), function(one) {
    term <- as.list(case$splines[[one]])
    own <- smooths[[one]][c("knots", "degree", "lambda")]
    if (identical(term$by, quote(g))) {
      own[c("knots", "lambda")] <- list(lapply(smooths[1:2], `[[`, "knots"), vapply(smooths[1:2], `[[`, 0, "lambda"))
    }
    as.call(do.call(with_arguments, c(list(term), own), quote = TRUE))
  })
}

# The case that asks for the plain fit on the knots of `fit`.
refit_case <- function(case, fit) {
  args <- case$args
  if (case$fun == "fit_geds") {
    args[c("beta", "alpha_exit", "q", "stop", "placement")] <- NULL
    case$fun <- "fit_spline"
  }
  if (case$fun == "fit_path") {
    args <- with_arguments(args, t = fit$t, knots = knots(fit), degree = fit$degree, period = fit$period)
  } else if (is.null(case$splines)) {
    args <- with_arguments(args, knots = knots(fit), degree = fit$degree, lambda = fit$lambda)
  } else {
    args[[1]] <- formula_of(c(settled_terms(case, fit), case$others))
  }
  replace(case, c("args", "stages"), list(args, NULL))
}

# Each curve is refitted by itself. An iteration from another start agrees only as far as it converges.
same_on_refitting <- function(case, fit) {
  curves <- curves_in(fit)
  unlist(lapply(seq_along(curves), function(one) {
    own <- case
    if (length(case$args$tau) > 1) own$args$tau <- curves[[one]]$tau
    if (identical(fit[["kind"]], "responses")) {
      own$rows$y <- replace(case$rows$y[, one], !complete.cases(case$rows), NA)
    }
    differs_from(own, curves[[one]], values_of_case(refit_case(own, curves[[one]])), settled_share(case))
  }))
}

settled_share <- function(case) {
  is_iterated <- !is.null(c(case$args$family, case$args$loss)) || "h" %in% all.vars(case$args[[1]])
  if (is_iterated) 1e-3 else 1e-6
}

same_when_shuffled <- function(case, fit) {
  shuffle <- sample(nrow(case$rows))
  shuffled <- replace(case, "rows", list(case$rows[shuffle, ]))
  differs_from(case, fit, values_of_case(shuffled)[order(shuffle), , drop = FALSE], settled_share(case))
}

# Only a response without a family has units.
values_in_units <- function(case, units) {
  values <- values_of_case(soak_case(case$seed, units))
  if (is.null(case$args$family)) (values - units$y[1]) / units$y[2] else values
}

# Powers of two scale the data exactly, so even a search must take the same path. They are even, to keep roots exact.
same_when_rescaled <- function(case, fit) {
  units <- list(x = c(0, 4^pick(-10, -1, 3, 12)), y = c(0, 4^pick(-10, 0, 1, 12)))
  differs_from(case, fit, values_in_units(case, units), settled_share(case))
}

# Any other change of units rounds the data, and a search may then break a near tie the other way. So the same curve is
# demanded only on given knots, and only of data with digits to spare. A level at 0 means something to a shape.
same_when_shifted <- function(case, fit) {
  x <- as.double(case$rows$x)
  y <- case$rows$y
  has_digits <- min(diff(sort(unique(x)))) > 1e-6 * max(abs(x)) && spread_of(y) > 1e-3 * max(abs(y), na.rm = TRUE)
  if (is.null(case$args$knots) || identical(case$args$lambda, "gcv") || !has_digits) {
    return(NULL)
  }
  level <- if (identical(case$args$shape, "nonnegative")) 0 else min(apply(as.matrix(y), 2, spread_of))
  units <- list(x = c(-7.3 * spread_of(x), 1.7), y = c(2.9 * level, 0.37))
  differs_from(case, fit, values_in_units(case, units), 10 * settled_share(case))
}

same_as_a_loop <- function(case, fit) {
  alone <- replace(case, c("fun", "args"), list("fit_spline", case$args[names(case$args) != "by"]))
  loop <- lapply(split(case$rows, case$rows$g), function(rows) values_of_case(replace(alone, "rows", list(rows)))[, 1])
  if (!identical(unsplit(loop, case$rows$g), soak_values(case, fit)[, 1])) "differs from a loop"
}
