#' Fit a curve to a table in a database
#'
#' The `data` of [fit_spline()] may be a lazy table of dbplyr. For one curve by least squares the rows stay where they
#' are: the database sums them up in a few thousand bins of x, and then in finer bins where the knots gather, down to
#' single rows at a jump. That takes at most five queries, which only read, and one more for Spark's times or
#' PostgreSQL's `money`. The result holds no connection, so it can be saved, and used after the database is closed.
#'
#' Whether the rows stay or are fetched:
#'
#' * those with a NULL, NaN or infinite x, y or weight count as missing;
#' * a name in `weights` or `subset` is first of all a column of the table;
#' * a `subset` of zeros and ones is read as a logical, since some databases store one so;
#' * times keep their fractions of a second.
#'
#' @section What stays in the database:
#' `weights`, `subset`, `degree`, `knots`, `n_knots`, `shape`, `lambda`, `period`, `boundary`, `variance` and a `tol`
#' for the root mean square all work on the bins. x can hold numbers, dates or times. The formula, `weights` and
#' `subset` can use single values from R and these functions of columns, which keep their meaning in R:
#'
#' * `+`, `-`, `*`, `/`, `^`, `I()`, `abs()`, `sqrt()`, `exp()`, `log()`, `log2()`, `log10()` and `as.numeric()`;
#' * comparisons, `%in%`, `is.na()`, `&`, `|` and `!`.
#'
#' Such a `subset` compares text by the rules of the database, which may ignore case, even if the rows are fetched. One
#' with any other function is left to R as a whole. To keep the rows in the database, do that step first, with
#' `dplyr::mutate()` or `dplyr::filter()`.
#'
#' @section What is fetched:
#' The columns in use are brought into R, with a message of class `knotwise_message_fetch`, and fitted as usual for
#'
#' * fewer than 100,000 rows, in the table or in its `subset`;
#' * more terms or responses, an offset, a `family`, or another `loss`;
#' * a `correlation` other than 0, a `tol` for the largest error, or over 1,000 knots;
#' * times that the database does not count as R does, such as by dropping fractions of a second;
#' * a query that the database refuses;
#' * any other function of a column, weights that are not in the table, or an `na.action` that does not drop rows.
#'
#' [fit_geds()], [fit_surface()], [fit_path()] and [fit_each()] always fetch the table. So does every function for a
#' dataset, table or query of arrow, or a step of dtplyr.
#'
#' Fetched rows are those that `dplyr::collect()` would give. So a query has no order of rows unless it states one, and
#' DuckDB's driver rounds 64-bit integers unless the connection has `bigint = "integer64"`.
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
#' All SQL is written by dbplyr, and needs `EXP`, `FLOOR` and a logarithm. The tests run on SQLite, PostgreSQL and
#' DuckDB, and a few on a local Spark 4.0 through sparklyr. They have also been run on MariaDB 10.11, where all pass but
#' the one of infinite numbers, which it cannot hold.
#'
#' For MySQL, SQL Server and Hive the SQL has only been rendered, with dbplyr's simulated backends, and never run. No
#' other database has been tried.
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

fit_lazy <- function(call, arguments) {
  request <- with_sample(lazy_request(call, arguments))
  fit <- tryCatch(in_any_order(fit_in_database(request, call, arguments)), knotwise_unsummarised = identity)
  if (!inherits(fit, "knotwise_unsummarised")) {
    return(fit)
  }
  input <- read_fetched(fetch_table(request, fit$message, fit$selection), call, arguments)
  fit_input(input, call, arguments, kept_call(call, input))
}

# Leaves the bins for the rows: all of them, or those of a `selection`. The reason ends a sentence.
cannot_summarise <- function(..., selection = NULL) {
  cause <- list(message = paste0(...), call = NULL, selection = selection)
  stop(structure(cause, class = c("knotwise_unsummarised", "condition")))
}

fit_in_database <- function(request, call, arguments) {
  check_summarisable(request, call, arguments)
  few_rows <- paste("under", count_of(least_lazy_rows, "row"))
  if (request$is_whole) cannot_summarise(request[["refusal"]] %||% paste("the table has", few_rows))
  model <- lazy_model(request, arguments)
  source <- unless_refused(lazy_source(request, model))
  survey <- survey_rows(source)
  if (survey$seen < least_lazy_rows) {
    selection <- if (!is.null(request$subset)) selection_call(request)
    cannot_summarise("`subset` leaves ", few_rows, selection = selection)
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
