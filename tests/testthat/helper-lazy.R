# A database in memory, unless KNOTWISE_TEST_POSTGRES names a server, as user:password@host:port/database.
open_database <- function() {
  address <- Sys.getenv("KNOTWISE_TEST_POSTGRES")
  if (!nzchar(address)) {
    return(open_sqlite(extended_types = TRUE))
  }
  parts <- regmatches(address, regexec("^([^:]+):(.*)@([^:]+):([0-9]+)/(.+)$", address))[[1]]
  if (length(parts) == 0) stop("KNOTWISE_TEST_POSTGRES must read user:password@host:port/database.")
  DBI::dbConnect(
    RPostgres::Postgres(), user = parts[2], password = parts[3], host = parts[4], port = parts[5], dbname = parts[6]
  )
}

open_sqlite <- function(...) {
  for (package in c("DBI", "dbplyr", "RSQLite")) testthat::skip_if_not_installed(package)
  DBI::dbConnect(RSQLite::SQLite(), ":memory:", ...)
}

# Calls `work` with `data` as a temporary lazy table, and closes the connection.
with_table <- function(data, work, con = open_database()) {
  force(con)
  on.exit(DBI::dbDisconnect(con))
  DBI::dbWriteTable(con, "rows", data, temporary = TRUE)
  work(dplyr::tbl(con, "rows"))
}

# The value of `expr`, during which `note` is called with each statement that reaches the driver of `table`.
with_tracer <- function(table, note, expr) {
  con <- dbplyr::remote_con(table)
  driver <- asNamespace(attr(class(con), "package"))
  method <- list("dbSendQuery", signature = c(class(con), "character"), where = driver)
  suppressMessages(do.call(trace, c(method, list(tracer = as.call(list(note, quote(statement))), print = FALSE)), TRUE))
  on.exit(suppressMessages(do.call(untrace, method)))
  # The driver traces a function of its own at each query, and says so.
  withCallingHandlers(expr, message = function(cause) {
    if (startsWith(conditionMessage(cause), "Tracing")) invokeRestart("muffleMessage")
  })
}

statements_of <- function(table, expr) {
  statements <- character()
  with_tracer(table, function(statement) statements <<- c(statements, as.character(statement)), expr)
  statements
}

lazy_rows <- function(signal = function(x) sin(6 * x), n = 110000, sd = 0.3) {
  set.seed(1)
  x <- runif(n)
  data.frame(x = x, y = signal(x) + rnorm(n, sd = sd))
}

# The greatest distance between the curves of a fit and its `peer`, in the peer's standard errors.
errors_apart <- function(fit, peer, newdata) {
  expected <- predict(peer, newdata, se.fit = TRUE)
  max(abs(predict(fit, newdata) - expected$fit) / expected$se.fit)
}

run_sql <- function(table, ...) for (statement in c(...)) DBI::dbExecute(dbplyr::remote_con(table), statement)

# The lazy table of a `query` on the connection of `table`.
queried <- function(table, query) dplyr::tbl(dbplyr::remote_con(table), dplyr::sql(query))

# The `fit` that was made, after a message that gives this `reason` for fetching its rows.
expect_fetched <- function(fit, reason = "Fetching") {
  testthat::expect_message(force(fit), reason, class = "knotwise_message_fetch")
  fit
}

# The rows of a `fit` on given knots stayed in the database, and it is that of its `peer` in memory.
expect_summed_as <- function(fit, peer, label = "fit") {
  testthat::expect_true(inherits(fit, "knotwise_lazy"), label = label)
  testthat::expect_equal(nobs(fit), nobs(peer), label = label)
  testthat::expect_equal(deviance(fit) / deviance(peer), 1, tolerance = 1e-5, label = label)
  testthat::expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 1e-4, label = label)
}

# A sine of the seconds `s`, read `rate` times in each.
timed_rows <- function(rate = 1000, n = 120000) {
  set.seed(1)
  s <- (seq_len(n) - 1) / rate
  data.frame(time = .POSIXct(1.7e9 + s, "UTC"), y = sin(2 * s * rate / 1000) + rnorm(n, sd = 0.1))
}
