# Runs a query, and brings its result into R as the database has it.

reading_table <- function(expr) {
  with_context(
    in_any_order(expr), "data", "Cannot read `data` from its database or files",
    "Check the connection and the table, or collect() it first."
  )
}

# dbplyr would write the decimal mark of `OutDec` into the steps that made the table.
with_decimal_point <- function(expr) {
  saved <- options(OutDec = ".")
  on.exit(options(saved))
  expr
}

# In PostgreSQL, a refused query would abort the transaction that the user has open.
with_savepoint <- function(query, expr) {
  con <- if (is_database(query)) dbplyr::remote_con(query)
  if (inherits(con, "PqConnection") && RPostgres::postgresIsTransacting(con)) {
    DBI::dbExecute(con, "SAVEPOINT knotwise")
    on.exit(for (step in c("ROLLBACK TO", "RELEASE")) DBI::dbExecute(con, paste(step, "SAVEPOINT knotwise")))
  }
  expr
}

collect_rows <- function(query) with_savepoint(query, with_decimal_point(as.data.frame(dplyr::collect(query))))

# The `rows`, and in PostgreSQL the `types` of their columns. Its driver reads every sum of money as 0.
collect_typed <- function(query) {
  con <- dbplyr::remote_con(query)
  if (!inherits(con, "PqConnection")) {
    return(list(rows = collect_rows(query)))
  }
  result <- DBI::dbSendQuery(con, with_decimal_point(dbplyr::remote_query(query)))
  on.exit(DBI::dbClearResult(result))
  list(types = DBI::dbColumnInfo(result)[[".typname"]], rows = DBI::dbFetch(result))
}

# The rows of a `query` on the table of a `request`, after its `last_step`.
collect_columns <- function(request, query, last_step = identity) {
  times <- request[["times"]]
  if (length(times) > 0) query <- with_converted(query, names(times), dialect_of(query)[["seconds"]])
  rows <- collect_rows(last_step(query))
  rows[names(times)] <- Map(.POSIXct, rows[names(times)], times)
  rows
}

with_converted <- function(table, columns, convert) {
  with_verb(dplyr::mutate, table, stats::setNames(lapply(lapply(columns, as.name), convert), columns))
}
