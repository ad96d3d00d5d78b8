#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A fit as data frames
#'
#' The three tidiers, with the column names that broom uses.
#'
#' @param x A fit from [fit_spline()], [fit_surface()] or a related function.
#' @param parameters Whether to list the `"coef"`ficients, the `"knots"`, or the `"slopes"` of the pieces `from` one
#'   break `to` the next: see [spline_breaks()]. A curved piece gives its mean slope. Slopes are on the scale of the
#'   link, and their errors allow for the places of the corners. With several curves, dates count in days or seconds.
#'   `"terms"` gives each term's `df`, its `statistic` (the drop in deviance for each of those, over the dispersion),
#'   and the p-values of any effect (`p.value`), of more than a line (`p.nonlinear`) and of a break (`p.break`): see
#'   [anova()][anova.knotwise_fit()]. `"random"` gives the intercept of each level of a `(1 | g)`.
#' @param conf.int,conf.level Whether to add confidence limits, and their coverage.
#' @param exponentiate Whether to give the exponentials of the estimates and their limits, such as rate ratios.
#' @param data The data frame that was fitted, to add the columns to; by default, the variables of
#'   the formula as the fit holds them.
#' @param newdata A data frame to predict for instead.
#' @param se_fit Whether to add `.se.fit`.
#' @param interval Any but `"none"` adds `.lower` and `.upper`.
#' @param ... `tidy()` and `glance()` ignore what other packages pass here, but `tidy()` refuses a `vcov`, and what
#'   looks like a misspelling of its own arguments. For `augment()`, anything here is an error.
#' @param parametric Whether to list only the coefficients that can be compared between fits: those of linear terms, and
#'   of splines on given knots, whose basis is then stated in a column `component`. `mice::pool()` asks for these.
#' @return A data frame: from `tidy()` a row for each parameter, from `glance()` one row with the figures of
#'   [summary()][summary.knotwise_fit()], and from
#'   `augment()` a row for each observation, with `.fitted` on the scale of the response and, where
#'   the response is known, `.resid` as [residuals()] gives it.
#' @examples
#' fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' tidy(fit, "knots", conf.int = TRUE)
#' tidy(fit_spline(mpg ~ hp, mtcars, degree = 1, n_knots = 1), "slopes")
#' glance(fit)
#' head(augment(fit, interval = "confidence"))
#' @export
tidy.knotwise_fit <- function(x, parameters = c("coef", "knots", "slopes", "terms", "random"), conf.int = FALSE,
                              conf.level = 0.95, exponentiate = FALSE, ..., parametric = FALSE) {
  check_foreign_dots(list(...), "vcov")
  x <- check_fit(x, "x")
  level <- check_level(conf.level, "conf.level")
  parameters <- check_choice(parameters, "parameters")
  if (parameters == "terms") {
    return(tidy_terms(x))
  }
  table <- switch(parameters,
    coef = coefficient_table(x, level),
    knots = knot_table(x, level),
    slopes = slope_table(x, level),
    random = random_table(x, level)
  )
  if (check_flag(parametric, "parametric") && parameters == "coef") table <- parametric_rows(table, x)
  places <- c("estimate", "lower", "upper")
  if (check_flag(exponentiate, "exponentiate")) {
    if (parameters == "knots") refuse("exponentiate", "FALSE for knots, which are places", TRUE)
    table[places] <- exp(table[places])
  }
  margins <- all_margins(x)
  if (parameters == "knots" && length(margins) == 1) table[places] <- lapply(table[places], to_axis, margins[[1]]$axis)
  names <- c(
    name = "term", component = "component", level = "level", from = "from", to = "to", estimate = "estimate",
    se = "std.error", statistic = "statistic", p = "p.value",
    if (check_flag(conf.int, "conf.int")) c(lower = "conf.low", upper = "conf.high")
  )
  names <- names[names(names) %in% names(table)]
  stats::setNames(table[names(names)], names)
}

tidy_terms <- function(fit, noise = fit_noise(fit)) {
  columns <- c(
    name = "term", df = "df", statistic = "statistic", p = "p.value", p_nonlinear = "p.nonlinear", p_break = "p.break"
  )
  stats::setNames(term_tests(fit, noise)[names(columns)], columns)
}

#' @rdname tidy.knotwise_fit
#' @export
glance.knotwise_fit <- function(x, ...) glance_row(x, explained_figures(check_fit(x, "x")))

glance_row <- function(x, figures) {
  likelihood <- logLik(x)
  data.frame(
    n_knots = length(unlist(knots(x))), sigma = sigma(x), df = x$parameters, logLik = as.double(likelihood),
    AIC = stats::AIC(likelihood), BIC = stats::BIC(likelihood), deviance = deviance(x),
    df.residual = df.residual(x), nobs = nobs(x), figures
  )
}

#' @rdname tidy.knotwise_fit
#' @export
augment.knotwise_fit <- function(x, data = NULL, newdata = NULL, se_fit = FALSE,
                                 interval = c("none", "confidence", "prediction", "simultaneous"), conf.level = 0.95,
                                 ...) {
  check_no_dots(...)
  x <- check_fit(x, "x")
  interval <- check_choice(interval, "interval")
  if (!is.null(newdata) && !is.data.frame(newdata)) refuse("newdata", "a data frame", newdata)
  # Given the rows as they were before any were dropped, the new columns are padded to match.
  dropped <- x$na.action
  padded <- !is.null(dropped) && NROW(data) == length(x$y) + length(dropped)
  x["na.action"] <- list(if (padded) structure(dropped, class = "exclude"))
  result <- newdata %||% data %||% own_frame(x)
  predicted <- predict(x, newdata, se.fit = check_flag(se_fit, "se_fit"), interval = interval, level = conf.level)
  values <- matrix(if (se_fit) predicted$fit else predicted, ncol = if (interval == "none") 1 else 3)
  if (!is.data.frame(result) || nrow(result) != nrow(values)) {
    abort(
      "argument", "`data` must be the data frame that was fitted, with ", count_of(nrow(values), "row"),
      ", but it has ", NROW(result), ". For other rows, use `newdata`."
    )
  }
  result[c(".fitted", ".lower", ".upper")[seq_len(ncol(values))]] <- as.data.frame(values)
  if (se_fit) result$.se.fit <- as.vector(predicted$se.fit)
  result$.resid <- if (is.null(newdata)) as.vector(residuals(x)) else new_residuals(x, newdata, values[, 1])
  result
}

# NULL unless `newdata` has the response. The rows have weight 1.
new_residuals <- function(fit, newdata, mu) {
  scope <- environment(fit$terms)
  response <- attr(fit$terms, "predvars")[[2]] %||% fit$terms[[2]]
  if (!all(all.vars(response) %in% c(names(newdata), if (!identical(scope, topenv(scope))) names(scope)))) {
    return(NULL)
  }
  y <- with_context(
    eval(response, like_fitted(newdata, fit$terms), scope), "data", "Cannot read `newdata`",
    "Give it a response like the one that was fitted."
  )
  trials <- if (NCOL(y) == 2) rowSums(y) else 1
  if (NCOL(y) == 2) y <- y[, 1] / trials
  if (is_text(y)) y <- as.character(y) != levels(fit$frame$columns[[1]] %||% as.factor(y))[1]
  y <- as_numbers(y, fit$response)
  if (is.null(fit$family)) y - mu else sign(y - mu) * sqrt(pmax(fit$family$dev.resids(y, mu, trials + 0 * y), 0))
}

own_frame <- function(fit) {
  margins <- all_margins(fit)
  is_own <- vapply(margins, function(margin) is.null(margin[["by"]]) && !is_intercept(margin), NA)
  margins <- margins[is_own]
  axes <- lapply(margins, `[[`, "axis")
  columns <- c(list(as.vector(fit$y)), Map(to_axis, variables_by_row(fit, margins), axes))
  names(columns) <- c(fit$response, vapply(axes, `[[`, "", "name"))
  frame <- data.frame(columns, fit$covariates, check.names = FALSE)
  variables <- if (!is.null(fit[["frame"]])) source_frame(fit)
  phases <- vapply(Filter(is_periodic, margins), function(margin) margin$axis$name, "")
  absent <- setdiff(names(variables), c(setdiff(names(frame), phases), "(weights)"))
  replace(frame, absent, variables[absent])
}
