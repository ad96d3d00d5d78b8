# Uncertainty, from the model linearised in its coefficients and its placed knots.

# Calls `ask`, one of the core's functions of the covariance, for a checked fit under its `noise`. It is a function
# of the model and the fit, and gives NULL or figures, which if `scaled` are per unit dispersion. Without
# `knots`, the placed knots count as given; unless `widened`, their number does.
ask_covariance <- function(fit, noise, ask, knots = TRUE, widened = knots, scaled = TRUE) {
  dispersion <- noise$dispersion
  size <- length(fit$smooths[[1]]$coefficients)
  if (is_lone_surface(fit) && size > limits$parameters) {
    abort(
      "limit", "Standard errors need at most ", limits$parameters, " coefficients, and this surface has ", size,
      ". Fit it with fewer knots."
    )
  }
  # A whole grid has no room for a variance in each cell.
  model <- if (is.null(noise$variances)) fit else replace(fit, "weights", list(prior_weights(fit)))
  answer <- ask(core_model(model, specs_of_fit(fit), threads_of(fit)), core_fitted(fit, noise, knots, widened))
  if (is.null(answer)) {
    abort(
      "knots", "There are no standard errors: the data do not determine all coefficients and knots ",
      "together. Refit with fewer knots, or with a moderate `lambda`."
    )
  }
  if (!scaled) answer else if (is.list(answer)) lapply(answer, `*`, dispersion) else dispersion * answer
}

# The terms of a fit, as the core reads them.
core_smooths <- function(fit, knots = TRUE, widened = knots) {
  lapply(unname(fit$smooths), function(term) {
    if (!knots) term$placed <- if (is_surface(term)) lapply(term$placed, `&`, FALSE) else term$placed & FALSE
    list(
      coefficients = term$coefficients, df = term$df, search_df = if (widened) term$search_df else 0,
      margins = margins_of(term), turn = term[["turn"]] %||% -1L
    )
  })
}

# The same for a bare basis on the knots of `margins`.
core_basis <- function(margins) {
  margins <- lapply(margins, function(margin) {
    own <- list(lambda = 0, placed = logical(length(margin$knots)), period = margin[["period"]])
    c(margin[c("degree", "knots", "boundary")], own)
  })
  size <- count_coefficients(margins)
  list(coefficients = numeric(size), df = size, search_df = 0, margins = margins, turn = -1L)
}

core_fitted <- function(fit, noise, knots = TRUE, widened = knots) {
  list(
    smooths = c(core_smooths(fit, knots, widened), random_smooths(fit)), aliased = which(fit$aliased) - 1L,
    origin = fit$origin, threads = threads_of(fit),
    dispersion = if (is.finite(noise$dispersion)) noise$dispersion else 0, eta = if (!is.null(fit$family)) own_eta(fit),
    weights = if (is_quantile(fit)) quantile_rows(fit, own_eta(fit))$weight,
    variances = noise$variances, correlation = noise$correlation, bias_scale = noise$bias_scale %||% 1,
    holds_shape = is_classical(fit)
  )
}

# `size` points at which to add up the terms that have an `x`, and any `covariates`, less their origin.
point_set <- function(x, size, covariates = NULL) list(x = x, covariates = covariates %||% matrix(0, size, 0))

# To the core, the `groups` of a set are further terms.
core_set <- function(set) replace(set, "x", list(c(set$x, set[["groups"]])))

# A vector for each of `sets`.
standard_errors <- function(fit, sets, query, noise) {
  variances <- ask_covariance(fit, noise, function(model, fitted) {
    cpp_variances(model, fitted, lapply(sets, core_set), query$deriv, query$extrapolate)
  })
  lapply(variances, function(variance) replace(sqrt(variance), is.na(variance), NA))
}

# Of the derivative `deriv` of the curve with the number `term`, at each of `to` less the same at `from`.
# The points are plain numbers on the spline's own axis. Runs of pairs with the same `from` are cheapest.
contrast_errors <- function(fit, term, from, to, deriv = 0, knots = TRUE, noise = fit_noise(fit)) {
  sqrt(ask_covariance(fit, noise, knots = knots, function(model, fitted) {
    cpp_contrast_variances(model, fitted, term - 1L, from, to, deriv)
  }))
}

# Whether `object` is a fit whose data leave something over from which to judge the noise.
has_errors <- function(object) inherits(object, "knotwise_fit") && reference_df(check_fit(object, "object")) > 0

# The coefficients and then the placed knots, with NA for those that have no variance: a dropped column, and a jump,
# which can move within its gap with no effect.
all_parameters <- function(fit) {
  knots <- lapply(all_margins(fit), function(margin) {
    placed <- margin$knots[margin$placed]
    replace(placed, knot_copies(margin, placed) > margin$degree, NA)
  })
  c(all_coefficients(fit), unlist(knots))
}

# Of all_parameters(): the `whole` matrix, or the variances.
parameter_covariance <- function(fit, whole = FALSE, noise = fit_noise(fit)) {
  covariance <- ask_covariance(fit, noise, function(model, fitted) cpp_covariance(model, fitted, whole))
  unknown <- which(is.na(all_parameters(fit)))
  covariance[unknown, ] <- NA
  if (whole) covariance[, unknown] <- NA
  if (whole) covariance else covariance[, 1]
}

# Of the t distribution, or of the normal where the dispersion is known.
reference_df <- function(fit) if (known_dispersion(fit$family) > 0) Inf else df.residual(fit)

critical_value <- function(level, df) if (df > 0) stats::qt((1 + level) / 2, df) else NaN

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

coefficient_table <- function(fit, level = 0.95, variances = parameter_covariance(fit)) {
  estimate <- all_coefficients(fit)
  df <- steady_df(fit)
  df <- c(rep(df, length(estimate) - length(fit$slopes)), slope_df(fit, df))
  with_tests(wald_table(coefficient_names(fit), estimate, variances[seq_along(estimate)], fit, level, df), fit, df)
}

with_tests <- function(table, fit, df = steady_df(fit)) {
  table$statistic <- table$estimate / table$se
  table$p <- 2 * stats::pt(-abs(table$statistic), replace(df, !df > 0, NaN))
  table
}
