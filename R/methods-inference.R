#' Uncertainty of the knots and the coefficients
#'
#' Both come from the model linearised in its coefficients and its placed knots, under the
#' noise described in [predict.knotwise_fit()]. Knots that were given count as known.
#'
#' For one unpenalised least-squares curve with up to ten optimised knots, the interval of a knot is
#' a profile interval; otherwise it is a Wald interval, which is too short for a faint break. It means
#' most for a knot that marks a real break, such as that of a broken line. The knots of a corner or a jump
#' have the interval that [spline_breaks()] gives. A repeated knot is one parameter, under the name of its last
#' copy, and the place of a jump has no variance: it is `NA`.
#'
#' @param object A fit from [fit_spline()], [fit_surface()] or a related function.
#' @param parm `"knots"` for the placed knots, `"coef"` for all coefficients, or the names or
#'   numbers of some coefficients, or the names of some knots.
#' @param level The coverage, a number between 0 and 1.
#' @param knots Whether the placed knots are to follow the coefficients in the matrix.
#' @param ... Not used; for `confint()`, anything here is an error.
#' @return A matrix, with `NA` for a column that was dropped as a repeat of others. A surface's
#'   coefficients come in the order of `c(coef(fit))`. For one curve in dates or times,
#'   `confint(fit, "knots")` is a data frame in their class; with more variables they count in days or seconds.
#' @examples
#' set.seed(1)
#' x <- runif(200)
#' line <- fit_spline(x, 2 * pmax(x - 0.4, 0) + rnorm(200, sd = 0.05), degree = 1, n_knots = 1)
#' confint(line, "knots")
#' vcov(line, knots = TRUE)
#' @export
confint.knotwise_fit <- function(object, parm = "coef", level = 0.95, ...) {
  check_no_dots(...)
  object <- check_fit(object, "object")
  level <- check_level(level)
  tails <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, digits = 3, scientific = FALSE), "%")
  placed <- placed_names(object)
  if (identical(parm, "knots") || (is.character(parm) && length(parm) > 0 && all(parm %in% placed))) {
    if (length(placed) == 0) {
      inform("knots", "No knot of this fit was estimated: they were given, or laid out for a penalty.")
    }
    return(knot_limits(object, if (identical(parm, "knots")) placed else parm, level, tails))
  }
  table <- coefficient_table(object, level)
  limits <- matrix(c(table$lower, table$upper), ncol = 2, dimnames = list(table$name, tails))
  if (identical(parm, "coef")) {
    return(limits)
  }
  if (!all(parm %in% if (is.numeric(parm)) seq_along(table$name) else table$name)) {
    refuse("parm", paste0("\"knots\", \"coef\" or coefficients such as ", list_values(table$name, 2L)), parm)
  }
  limits[parm, , drop = FALSE]
}

#' @rdname confint.knotwise_fit
#' @export
vcov.knotwise_fit <- function(object, knots = FALSE, ...) {
  object <- check_fit(object, "object")
  names <- c(coefficient_names(object), placed_names(object))
  check_parameter_count(length(names))
  wanted <- seq_along(if (check_flag(knots, "knots")) names else coefficient_names(object))
  covariance <- parameter_covariance(object, whole = TRUE)[wanted, wanted, drop = FALSE]
  structure((covariance + t(covariance)) / 2, dimnames = list(names[wanted], names[wanted]))
}

wald_table <- function(name, estimate, variance, fit, level, df = steady_df(fit)) {
  se <- sqrt(pmax(variance, 0))
  half <- stats::qt((1 + level) / 2, replace(df, !df > 0, NaN)) * se
  data.frame(
    name = name, estimate = unname(estimate), se = se, lower = estimate - half, upper = estimate + half,
    row.names = NULL
  )
}

coefficient_table <- function(fit, level = 0.95, noise = fit_noise(fit),
                              variances = parameter_covariance(fit, noise = noise)) {
  estimate <- all_coefficients(fit)
  df <- c(rep(noise$df, length(estimate) - length(fit$slopes)), slope_df(fit, noise$df))
  with_tests(wald_table(coefficient_names(fit), estimate, variances[seq_along(estimate)], fit, level, df), df)
}

with_tests <- function(table, df) {
  table$statistic <- table$estimate / table$se
  table$p <- 2 * stats::pt(-abs(table$statistic), replace(df, !df > 0, NaN))
  table
}
