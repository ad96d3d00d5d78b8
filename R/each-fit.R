#' Fit a spline to each group, or to each column
#'
#' Gives what a loop of [fit_spline()] would, on several threads or on the workers of a `future` plan. A group that
#' fails does not stop the others.
#'
#' The fit of a group is that of [fit_spline()] on its rows alone, so `subset = x > median(x)` and
#' `free(x, knots = median(x))` use each group's own median. `weights` or a `subset` that names no column of `data` is
#' read once, and speaks of the rows of `data` as a whole. A dot in the formula leaves out the columns of `by`.
#'
#' Groups have the names and the order that [split()] gives them. Rows whose group is missing are dropped, with a
#' message. For curves that share covariates or their noise, fit one model instead: see [free()].
#'
#' @section Failures and warnings:
#' A group that cannot be fitted holds its error in place of a fit. Its warnings and messages are held back, and kept
#' under its name in `attr(fits, "conditions")`. At the end, one warning of class `knotwise_warning_groups` and one
#' message sum them up. A mistake in the arguments, which every group would repeat, is an error of the whole call.
#'
#' @section Threads and workers:
#' With no plan, the groups are shared among the `threads` of [knot_control()], and no other package is needed. A model
#' that needs R while it is fitted, such as one with a family of your own, is fitted one group at a time.
#'
#' After `future::plan()` with any strategy but `sequential`, the groups go to its workers, which need knotwise
#' installed. They go in chunks of at most 1,000, each with only its own rows and the columns that the model names. A
#' worker uses one thread, unless `threads` or the option `knotwise.threads` says otherwise. The fits are the same in
#' every case, and no random numbers are used.
#'
#' If a worker dies, the finished fits are kept, and the work goes on as far as the plan allows. Each lost group holds
#' an error of class `knotwise_error_worker`, and the warning has all their names in its field `lost`. Set the plan
#' again before you fit those.
#'
#' To see progress, use `progressr::with_progress()` or `progressr::handlers(global = TRUE)`.
#'
#' @param formula A formula, as for [fit_spline()]; or the x values.
#' @param data A data frame or a [table in a database][knotwise_databases]; or, after the x values, `Y`.
#' @param by The groups: the name of a column, a formula such as `~ site + year`, a vector with a value for each row, or
#'   several of these in a list. Several names can also be a character vector. By default, the columns by which
#'   `dplyr::group_by()` has grouped `data`.
#' @param ... Any other arguments of [fit_spline()], by name. With `Y`, `weights` may also be a matrix of its size.
#' @param x,Y The x values, and a matrix or data frame with a column for each curve and a row for each x.
#' @return A named list of class `knotwise_fits`, with a whole fit or an error for each group. See [knotwise_fits] for
#'   its methods.
#' @examples
#' fits <- fit_each(circumference ~ age, Orange, by = "Tree", shape = "increasing")
#' fits
#' plot(fits)
#' predict(fits, data.frame(age = c(500, 1000)))
#' glance(fits)
#' fits[["3"]]
#'
#' plot(fit_each(time(EuStockMarkets), log(EuStockMarkets), n_knots = 8), overlay = TRUE)
#' @export
fit_each <- function(formula, data, by, ..., x, Y) {
  call <- named_call(match.call(), "fit_each")
  written <- as.list(substitute(list(...)))[-1]
  check_passed_on(written)
  call[names(written)] <- written
  value <- argument_reader(environment(), names(written))
  first <- if ("formula" %in% names(call)) value("formula")
  groups <- if (inherits(first, "formula")) frame_groups(call, value) else column_groups(call, value, first)
  job <- new_job(groups, lapply(stats::setNames(nm = setdiff(names(written), row_arguments)), value))
  outcomes <- if (has_future_plan()) fit_on_workers(groups, job) else fit_here(groups, job)
  refuse_shared_fault(outcomes)
  fits <- new_fits(outcomes, groups$names, groups$keys)
  announce_troubles(fits)
  fits
}

# The arguments of fit_spline() that have a value for each row.
row_arguments <- c("weights", "subset")

# `written` has the expressions in the dots.
check_passed_on <- function(written) {
  if ("y" %in% names(written)) abort("argument", "There is no argument `y`. Give `Y`, with a column for each curve.")
  if (length(written) > sum(nzchar(names(written)))) {
    abort("argument", "An extra argument has no name. Name it as for fit_spline(), and put several `by` in a list.")
  }
  twice <- names(written)[duplicated(names(written))]
  if (length(twice) > 0) abort("argument", "`", twice[1], "` is given twice. Keep one.")
  do.call(spline_arguments(), c(list(formula = NULL, data = NULL), written), quote = TRUE)
}

# A function that takes what fit_spline() does, and returns its frame: the `arguments` of fit_input().
spline_arguments <- function() {
  as.function(c(formals(fit_spline), quote({
    check_no_dots(...)
    environment()
  })), environment(fit_spline))
}

# A function that gives the value of an argument in `frame` by its name, also of one among the `dots`.
argument_reader <- function(frame, dots) {
  function(name) {
    symbol <- as.name(if (name %in% dots) paste0("..", match(name, dots)) else name)
    fix <- if (name == "by") "Name a column as in by = \"g\" or by = ~g." else "Check its name."
    read_argument(eval(symbol, frame), name, fix)
  }
}
