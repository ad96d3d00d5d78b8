# Checks that the number which a database makes of a date or time is the one that R makes of it.
#
# The survey takes the same statistics of each such column and of its number, in each stratum. The least value alone
# would not do: strata start at values of the number, so if that drops fractions, each may start on a whole second.

# Each of the `columns` of times as `time1`, `time2`, ..., beside its number as `clock1`, `clock2`, ...
clock_columns <- function(columns, dialect) {
  if (isTRUE(dialect[["misreads_times"]])) {
    return(list())
  }
  times <- columns[is_time_kind(kinds_of(columns))]
  c(
    renaming(lapply(times, `[[`, "column"), sprintf("time%d", seq_along(times))),
    renaming(lapply(times, `[[`, "call"), sprintf("clock%d", seq_along(times)))
  )
}

clock_sums <- function(clocks, dialect) {
  statistics <- list(
    first = function(column) aggregate_call("min", column), last = function(column) aggregate_call("max", column),
    count = function(column) call("COUNT", column)
  )
  # This is slow, but finds fractions that are lost in only a few rows. The other dialects are known to keep them.
  if (!any(c("seconds", "second", "stores_numbers") %in% names(dialect))) {
    statistics$distinct <- function(column) call("n_distinct", column)
  }
  do.call(c, lapply(clocks, function(name) {
    renaming(lapply(statistics, function(statistic) statistic(as.name(name))), paste0(name, "_", names(statistics)))
  }))
}

check_clocks <- function(sums) {
  times <- grep("^time", names(sums), value = TRUE)
  read <- as.matrix(sums[times])
  made <- as.matrix(sums[sub("time", "clock", times)])
  is_same <- is.na(read) & is.na(made) | read == made | abs(read - made) <= 1e-9 + 2 * .Machine$double.eps * abs(made)
  # No rows may be all that a misread time has left of a subset.
  if (length(times) > 0 && (nrow(sums) == 0 || !isTRUE(all(is_same)))) {
    cannot_summarise("the database does not count time as R does")
  }
}
