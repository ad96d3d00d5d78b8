# One curve from a table in a database, against the fit to the same rows in memory.
# Run with: Rscript inst/bench/databases.R [rows] [draws]
# It uses SQLite and DuckDB; also PostgreSQL under tools/with-postgres.sh, and Spark under tools/spark.sh.

source(system.file("bench", "common.R", package = "knotwise", mustWork = TRUE))
source(bench_file("signals.R"))

settings <- as.double(commandArgs(TRUE))
rows <- if (length(settings) > 0) settings[1] else 1e7
draws <- if (length(settings) > 1) settings[2] else 1

signals <- list(smooth = development_signals$waves, peak = development_signals$lines, jump = development_signals$step)

# Times in no order, to the microsecond, within a minute: whole seconds would lose much of each signal. The noise is a
# quarter of the signal's standard deviation.
draw_rows <- function(seed) {
  set.seed(seed)
  seconds <- round(runif(rows, 0, 60), 6)
  truth <- lapply(signals, function(signal) signal(seconds / 60))
  responses <- lapply(truth, function(f) f + rnorm(rows, sd = sd(f) / 4))
  list(data = data.frame(time = .POSIXct(1.7e9 + seconds, "UTC"), responses), truth = truth)
}

# Each of these calls `work` with `data` as a lazy table.
with_table <- function(con, data, work) {
  on.exit(DBI::dbDisconnect(con))
  DBI::dbWriteTable(con, "knotwise_bench", data, temporary = TRUE)
  work(dplyr::tbl(con, "knotwise_bench"))
}

with_sqlite <- function(...) with_table(DBI::dbConnect(RSQLite::SQLite(), tempfile(), extended_types = TRUE), ...)

with_duckdb <- function(...) with_table(DBI::dbConnect(duckdb::duckdb()), ...)

with_postgres <- function(...) {
  address <- Sys.getenv("KNOTWISE_TEST_POSTGRES")
  parts <- regmatches(address, regexec("^([^:]+):(.*)@([^:]+):([0-9]+)/(.+)$", address))[[1]]
  stopifnot(length(parts) == 6)
  con <- DBI::dbConnect(
    RPostgres::Postgres(), user = parts[2], password = parts[3], host = parts[4], port = parts[5], dbname = parts[6]
  )
  with_table(con, ...)
}

# sparklyr is slow to copy so many rows, so DuckDB writes them to a file.
with_spark <- function(data, work) {
  file <- tempfile(fileext = ".parquet")
  with_duckdb(data, function(table) {
    con <- dbplyr::remote_con(table)
    DBI::dbExecute(con, paste("COPY knotwise_bench TO", DBI::dbQuoteString(con, file)))
  })
  con <- sparklyr::spark_connect("local")
  on.exit(sparklyr::spark_disconnect(con))
  schema <- c(time = "timestamp", vapply(signals, function(signal) "double", ""))
  work(sparklyr::spark_read_parquet(con, "knotwise_bench", file, memory = FALSE, columns = schema))
}

is_set <- function(variable, database) {
  if (!nzchar(Sys.getenv(variable))) say("Skipping %s, since %s is not set.", database, variable)
  nzchar(Sys.getenv(variable))
}

databases <- c(
  DuckDB = if (has_peer("duckdb")) with_duckdb,
  Spark = if (is_set("SPARKLYR_CONFIG_FILE", "Spark")) with_spark,
  PostgreSQL = if (is_set("KNOTWISE_TEST_POSTGRES", "PostgreSQL")) with_postgres,
  SQLite = if (has_peer("RSQLite")) with_sqlite
)

# For each signal: the root mean square distance of its fit from it, at the rows.
fit_signals <- function(data, case) {
  do.call(rbind, lapply(names(signals), function(signal) {
    seconds <- system.time(fit <- fit_spline(stats::reformulate("time", signal), data))[["elapsed"]]
    stopifnot(is.data.frame(data) || inherits(fit, "knotwise_lazy"))
    data.frame(signal, rmse = sqrt(mean((predict(fit, case$data$time) - case$truth[[signal]])^2)), seconds)
  }))
}

if (length(databases) > 0 && has_peer("dbplyr")) {
  results <- do.call(rbind, lapply(seq_len(draws), function(seed) {
    case <- draw_rows(seed)
    runs <- lapply(databases, function(with_data) with_data(case$data, function(table) fit_signals(table, case)))
    runs <- c(list(memory = fit_signals(case$data, case)), runs)
    do.call(rbind, lapply(names(runs), function(place) {
      data.frame(seed, place, runs[[place]], ratio = runs[[place]]$rmse / runs$memory$rmse)
    }))
  }))
  show(sprintf("%.0f rows: the error, and its ratio to that in memory", rows), results)
  show("The worst ratio", tapply(results$ratio, results$place, max))
}
