# The list of fits that fit_each() returns.

#' Many fits, one for each group
#'
#' [fit_each()] returns a named list of class `knotwise_fits`. Pick one fit with `fits[["name"]]`, or some with `[`, and
#' use [lapply()] for anything that is not here. A group that failed holds its error.
#'
#' The *keys* of a group are its values of `by`, under the names of those columns. A vector without a name gives the key
#' `group`, and the columns of a matrix give `response`.
#'
#' @param x,object The result of [fit_each()].
#' @param i Names or numbers of groups, or a logical vector.
#' @param newdata New points, as for [predict.knotwise_fit()]. In a data frame with columns for all the keys, each row
#'   goes to the fit of its own group. Otherwise every fit gets every point.
#' @param data The data frame that was fitted, with its keys, to have the new columns beside its own.
#' @param overlay Whether the curves share their panels, without their data. By default they do if there would be more
#'   than 12 panels. Of over 100 groups, 100 are overlaid, with a message. Surfaces are never overlaid, and `plot()`
#'   draws them whole and without bands.
#' @param deriv,interval,level As in [plot.knotwise_fit()].
#' @param xlim,ylim The ends of the axes.
#' @param col,lwd,lty The style of the lines, recycled over the groups.
#' @param ... Passed to the method for one fit, such as [predict.knotwise_fit()] or [tidy.knotwise_fit()]. For `plot()`,
#'   graphical parameters. `autoplot()` takes none.
#' @return
#' * `autoplot()`: the picture of `plot()` as a ggplot, with a facet for each group unless they are overlaid.
#' * `predict()`: where each row has its group, what one fit would give for so many rows. Otherwise the same with a
#'   second dimension for the groups, such as a matrix with a column for each. A group with no fit gives `NA`. With
#'   `se.fit`, `df` and `residual.scale` are given for each fit that was used. Without `newdata`, a list of each fit's
#'   own result.
#' * `coef()`, `knots()`, `fitted()` and `residuals()`: a named list with the result of each fit.
#' * `tidy()`, `glance()` and `augment()`: the data frames of the fits, one under another, after the keys. `glance()`,
#'   which is also the `summary()`, has a row for each group that failed too, with its message in the column `error`.
#'   Where rows go to their own groups, `augment()` keeps them all, in their order.
#' * [spline_peaks()], [spline_breaks()] and [spline_roots()]: one such data frame too.
#' @examples
#' fits <- fit_each(uptake ~ conc, CO2, by = ~ Type + Treatment, shape = "increasing")
#' plot(fits[1:2], interval = "confidence")
#' predict(fits, data.frame(conc = 300, Type = "Quebec", Treatment = c("chilled", "nonchilled")))
#' head(augment(fits, CO2))
#' @name knotwise_fits
NULL

# The keys and the conditions go by the names of the groups, so they stay true when the list is changed.
new_fits <- function(outcomes, names, keys) {
  names(outcomes) <- names
  structure(
    lapply(outcomes, `[[`, "value"),
    keys = structure(keys, row.names = names), conditions = Filter(length, lapply(outcomes, `[[`, "conditions")),
    format_version = format_version, class = "knotwise_fits"
  )
}

bare_list <- function(fits) `attributes<-`(fits, list(names = names(fits)))

check_fits <- function(fits) {
  check_format(list(format_version = attr(fits, "format_version")))
  is_known <- vapply(fits, inherits, NA, c("knotwise_fit", "knotwise_surface", "knotwise_curves", "error"))
  if (!all(is_known) || length(names(fits)) != length(fits)) {
    abort("object", "This list holds something other than named fits and errors. Run fit_each() again.")
  }
  fits
}

# A row for each group. Groups that were renamed or added have only their names.
keys_of <- function(fits) {
  keys <- attr(fits, "keys")
  rows <- match(names(fits), row.names(keys))
  if (anyNA(rows)) data.frame(group = names(fits)) else list2DF(lapply(keys, take_rows, rows))
}

# The numbers of the groups that have a fit.
fitted_groups <- function(fits) {
  found <- which(!vapply(fits, is_error, NA, USE.NAMES = FALSE))
  if (length(found) == 0) abort("object", "No group has a fit. Print the result to see why.")
  found
}

# Calls `method` with the number of each of `groups`. An error names its group, and a warning is given once.
over_groups <- function(fits, groups, method) {
  current <- NULL
  name_group <- function(cause) {
    cause$message <- paste0("In group ", list_values(names(fits)[current]), ": ", conditionMessage(cause))
    stop(cause)
  }
  withCallingHandlers(knotwise_error = name_group, each_curve(groups, function(group) {
    current <<- group
    method(group)
  }))
}

#' @rdname knotwise_fits
#' @export
`[.knotwise_fits` <- function(x, i) {
  picked <- stats::setNames(seq_along(x), names(x))[if (missing(i)) TRUE else if (is.factor(i)) as.character(i) else i]
  if (anyNA(picked)) {
    absent <- if (is.character(i)) setdiff(i, names(x)) else i
    refuse("i", paste("among the", count_of(length(x), "group")), absent, " See names() for them.")
  }
  keys <- attr(x, "keys")
  conditions <- attr(x, "conditions")
  structure(
    .subset(x, picked),
    keys = keys[row.names(keys) %in% names(picked), , drop = FALSE],
    conditions = conditions[names(conditions) %in% names(picked)], format_version = attr(x, "format_version"),
    class = class(x)
  )
}

# The whole fits that a group holds: one, or several curves.
fits_within <- function(fit) if (inherits(fit, "knotwise_curves")) fit$curves else list(fit)

#' @export
print.knotwise_fits <- function(x, ...) {
  fits <- Filter(Negate(is_error), bare_list(check_fits(x)))
  shown <- utils::head(fits, most_shown)
  model <- if (length(fits) > 0) paste0(" of ", deparse1(formula(fits[[1]])))
  cat(count_of(length(fits), "fit"), model, ", by ", toString(names(keys_of(x))), "\n", sep = "")
  if (length(shown) > 0) print(do.call(rbind, Map(brief_row, shown, names(shown))), digits = 5, row.names = FALSE)
  if (length(fits) > length(shown)) cat("... and", with_commas(length(fits) - length(shown)), "more\n")
  writeLines(as.character(trouble_lines(troubles_of(x), length(x))))
  invisible(x)
}

# Several curves count together.
brief_row <- function(fit, name) {
  curves <- fits_within(fit)
  total <- function(figure) sum(vapply(curves, figure, 0))
  knots <- lapply(curves, function(curve) lapply(curve$smooths, `[[`, "knots"))
  data.frame(
    group = name, rows = nobs(fit), knots = length(unique(unlist(knots))),
    df = round(total(function(curve) curve$parameters), 1), deviance = total(deviance)
  )
}
