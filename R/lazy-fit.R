#' Fit a curve to a table in a database
#'
#' The `data` of [fit_spline()] may be a lazy table of dbplyr. For one curve by least squares the rows stay where they
#' are: the database sums them up in a few thousand bins of x, and then in finer bins where the knots gather, down to
#' single rows at a jump. That takes at most five queries, which only read. The result holds no connection, so it can
#' be saved, and used after the database is closed.
#'
#' Rows with a NULL, NaN or infinite x, y or weight are dropped, and `print()` counts them.
#'
#' @section What stays in the database:
#' `weights`, `subset`, `degree`, `knots`, `n_knots`, `shape`, `lambda`, `period`, `boundary`, `variance` and a `tol`
#' for the root mean square all work on the bins. x can hold numbers, dates or times. The formula, `weights` and
#' `subset` can use single values from R and these functions of columns, which keep their meaning in R:
#'
#' * `+`, `-`, `*`, `/`, `^`, `I()`, `abs()`, `sqrt()`, `exp()`, `log()`, `log2()`, `log10()` and `as.numeric()`;
#' * comparisons, `%in%`, `is.na()`, `&`, `|` and `!`. Text is compared by the rules of the database.
#'
#' Anything else can be done first, with `dplyr::mutate()` and `dplyr::filter()`.
#'
#' @section What is fetched:
#' The columns in use are brought into R, with a message of class `knotwise_message_fetch`, and fitted as usual for
#'
#' * fewer than 100,000 rows, in the table or in its `subset`;
#' * more terms or responses, an offset, a `family`, or another `loss`;
#' * a `correlation` other than 0, a `tol` for the largest error, or over 1,000 knots;
#' * times in a session whose zone is not UTC;
#' * any other function of a column, weights that are not in the table, or an `na.action` that does not drop rows.
#'
#' [fit_geds()] and [fit_surface()] always fetch the table.
#'
#' @section The result:
#' `nobs()`, `deviance()`, `sigma()`, `logLik()`, `summary()` and `glance()` are those of the rows. So are standard
#' errors and bands, which allow for noise that changes along x as they do in memory. A prediction band takes the noise
#' to be normal, since bins do not show its tails. Plots show the means of bins.
#'
#' The bins keep the least-squares problem of the rows but for the bend of the curve within each, which counts as
#' noise; that shows only in data that have almost none. Knots and `lambda` are chosen on the bins, so they can differ
#' from those of a fit in memory, and "best" knots are the best for the bins. The field `correlation` is that of
#' neighbouring bins.
#'
#' What needs the rows stops with an error of class `knotwise_error_rows`: `residuals()`, `fitted()`, `predict()` and
#' `augment()` without `newdata`, diagnostics, tests of terms, `simulate()`, [optimize_knots()] and [reduce_knots()].
#'
#' @section Databases:
#' All SQL is written by dbplyr, and needs `EXP`, `FLOOR` and a logarithm. The tests run on SQLite and on PostgreSQL.
#' For Spark and Hive the SQL has only been rendered, with dbplyr's simulated backends, and never run.
#' @name knotwise_databases
#' @examples
#' \donttest{
#' if (all(vapply(c("DBI", "dbplyr", "RSQLite"), requireNamespace, NA, quietly = TRUE))) {
#'   con <- DBI::dbConnect(RSQLite::SQLite())
#'   x <- runif(120000)
#'   DBI::dbWriteTable(con, "readings", data.frame(x = x, y = sin(6 * x) + (x > 0.4) + rnorm(120000)))
#'   fit <- fit_spline(y ~ x, dplyr::tbl(con, "readings"))
#'   DBI::dbDisconnect(con)
#'   print(fit)
#'   plot(fit, interval = "confidence")
#' }
#' }
NULL

# A table of fewer rows is as cheap to fetch as to summarise, and its fit can then do everything.
least_lazy_rows <- 100000L

is_lazy_table <- function(data) inherits(data, "tbl_lazy")

is_lazy_call <- function(call, arguments) {
  all(c("formula", "data") %in% names(call)) && !any(c("x", "y") %in% names(call)) &&
    inherits(argument_value("formula", arguments), "formula") && inherits(argument_value("data", arguments), "tbl_lazy")
}

fit_lazy <- function(call, arguments) {
  if (!requireNamespace("dbplyr", quietly = TRUE)) {
    abort("data", "`data` is a lazy table, which only the package dbplyr can read. Install it.")
  }
  request <- lazy_request(call, arguments)
  fit <- tryCatch(in_any_order(fit_in_database(request, call, arguments)), knotwise_unsummarised = identity)
  if (!inherits(fit, "knotwise_unsummarised")) {
    return(fit)
  }
  inform("fetch", "Fetching ", list_values(request$columns), " from the database, since ", fit$message, ".")
  arguments$data <- fit$rows %||% fetch_rows(request$table)
  input <- read_input(call, arguments)
  fit_input(input, unconnected_call(call, input$formula), arguments)
}

# Leaves the bins for the rows, which are the whole table unless they are given. The reason ends a sentence.
cannot_summarise <- function(..., rows = NULL) {
  cause <- list(message = paste0(...), call = NULL, rows = rows)
  stop(structure(cause, class = c("knotwise_unsummarised", "condition")))
}

# do.call() puts the table itself into a call, and a formula whose environment may hold the connection.
unconnected_call <- function(call, formula) {
  if (!is.language(call$data)) call$data <- quote(data)
  if (inherits(call$formula, "formula")) call$formula <- formula
  call
}

fit_in_database <- function(request, call, arguments) {
  check_summarisable(request, call, arguments)
  sample <- fetch_rows(utils::head(request$table, least_lazy_rows))
  if (nrow(sample) < least_lazy_rows) {
    cannot_summarise("the table has under ", count_of(least_lazy_rows, "row"), rows = sample)
  }
  model <- lazy_model(request, sample, arguments)
  source <- lazy_source(request, sample, model)
  survey <- survey_rows(source)
  if (survey$seen < least_lazy_rows) {
    cannot_summarise("`subset` leaves under ", count_of(least_lazy_rows, "row"), rows = fetch_rows(source$subset))
  }
  check_survey(survey, source)
  model <- with_range(model, survey$range)
  bins <- split_bins(source, survey, survey$strata, first_windows(survey$strata))
  attempt <- try_bins(bins, model, call, arguments)
  queries <- 3L
  while (queries < most_queries) {
    windows <- finer_windows(bins, attempt$fit, model)
    if (is.null(windows)) break
    bins <- split_bins(source, survey, bins, windows)
    attempt <- try_bins(bins, model, call, arguments)
    queries <- queries + 1L
  }
  new_lazy_fit(accepted(attempt), bins, model, survey, queries)
}
