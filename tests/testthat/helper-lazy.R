# A database in memory, unless KNOTWISE_TEST_POSTGRES names a server, as user:password@host:port/database.
open_database <- function() {
  address <- Sys.getenv("KNOTWISE_TEST_POSTGRES")
  if (!nzchar(address)) {
    for (package in c("DBI", "dbplyr", "RSQLite")) testthat::skip_if_not_installed(package)
    return(DBI::dbConnect(RSQLite::SQLite(), ":memory:", extended_types = TRUE))
  }
  parts <- regmatches(address, regexec("^([^:]+):(.*)@([^:]+):([0-9]+)/(.+)$", address))[[1]]
  if (length(parts) == 0) stop("KNOTWISE_TEST_POSTGRES must read user:password@host:port/database.")
  DBI::dbConnect(
    RPostgres::Postgres(), user = parts[2], password = parts[3], host = parts[4], port = parts[5], dbname = parts[6]
  )
}

# Calls `work` with `data` as a temporary lazy table.
with_table <- function(data, work) {
  con <- open_database()
  on.exit(DBI::dbDisconnect(con))
  DBI::dbWriteTable(con, "rows", data, temporary = TRUE)
  work(dplyr::tbl(con, "rows"))
}

# The statements that reach the driver of `table` while `expr` is worked out.
statements_of <- function(table, expr) {
  statements <- character()
  note <- function(statement) statements <<- c(statements, as.character(statement))
  con <- dbplyr::remote_con(table)
  driver <- asNamespace(attr(class(con), "package"))
  method <- list("dbSendQuery", signature = c(class(con), "character"), where = driver)
  suppressMessages(do.call(trace, c(method, list(tracer = as.call(list(note, quote(statement))), print = FALSE)), TRUE))
  on.exit(suppressMessages(do.call(untrace, method)))
  # The driver traces a function of its own at each query, and says so.
  withCallingHandlers(expr, message = function(cause) {
    if (startsWith(conditionMessage(cause), "Tracing")) invokeRestart("muffleMessage")
  })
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
