# One curve from a table in a database, against the fit to the same rows in memory.
# Run with: Rscript inst/bench/databases.R [rows] [draws]
# It uses SQLite, and also the PostgreSQL server that KNOTWISE_TEST_POSTGRES names, as under tools/with-postgres.sh.

source(system.file("bench", "common.R", package = "knotwise", mustWork = TRUE))
source(bench_file("signals.R"))

settings <- as.double(commandArgs(TRUE))
rows <- if (length(settings) > 0) settings[1] else 1e7
draws <- if (length(settings) > 1) settings[2] else 1

signals <- list(smooth = development_signals$waves, peak = development_signals$lines, jump = development_signals$step)
columns <- stats::setNames(paste0("a\"; b", c("", " peak", " jump")), names(signals))

# A year of Unix times in no order. The noise is a quarter of each signal's standard deviation.
draw_rows <- function(seed) {
  set.seed(seed)
  share <- runif(rows)
  truth <- lapply(signals, function(signal) signal(share))
  responses <- stats::setNames(lapply(truth, function(f) f + rnorm(rows, sd = sd(f) / 4)), columns)
  list(data = data.frame(time = 1.7e9 + 365 * 86400 * share, responses, check.names = FALSE), truth = truth)
}

connectors <- list(SQLite = function() DBI::dbConnect(RSQLite::SQLite(), tempfile()))
address <- Sys.getenv("KNOTWISE_TEST_POSTGRES")
if (nzchar(address)) {
  parts <- regmatches(address, regexec("^([^:]+):(.*)@([^:]+):([0-9]+)/(.+)$", address))[[1]]
  stopifnot(length(parts) == 6)
  connectors$PostgreSQL <- function() {
    DBI::dbConnect(
      RPostgres::Postgres(), user = parts[2], password = parts[3], host = parts[4], port = parts[5], dbname = parts[6]
    )
  }
} else {
  say("Skipping PostgreSQL, since KNOTWISE_TEST_POSTGRES names no server.")
}

# Queries and the size of their results are counted in the driver.
watched <- function(con, work) {
  queries <- bytes <- 0
  driver <- attr(class(con), "package")
  sending <- list("dbSendQuery", signature = c(class(con), "character"), where = asNamespace(driver))
  fetching <- list("dbFetch", signature = sub("Connection", "Result", class(con)), where = asNamespace(driver))
  sent <- as.call(list(function() queries <<- queries + 1))
  fetched <- as.call(list(function(result) bytes <<- bytes + as.double(object.size(result)), quote(returnValue())))
  suppressMessages({
    do.call(trace, c(sending, list(tracer = sent, print = FALSE)), TRUE)
    do.call(trace, c(fetching, list(exit = fetched, print = FALSE)), TRUE)
  })
  on.exit(suppressMessages(for (method in list(sending, fetching)) do.call(untrace, method)))
  took <- system.time(fit <- suppressMessages(work()))[["elapsed"]]
  list(fit = fit, queries = queries, megabytes = bytes / 1e6, seconds = took)
}

formula_of <- function(signal) stats::as.formula(call("~", as.name(columns[[signal]]), quote(time)))

# The mean square distance from the signal, at the rows.
error_of <- function(fit, case, signal) mean((predict(fit, case$data$time) - case$truth[[signal]])^2)

in_database <- function(database, case, memory) {
  con <- connectors[[database]]()
  on.exit(DBI::dbDisconnect(con))
  DBI::dbWriteTable(con, "knotwise_bench", case$data, temporary = TRUE)
  table <- dplyr::tbl(con, "knotwise_bench")
  do.call(rbind, lapply(names(signals), function(signal) {
    run <- watched(con, function() fit_spline(formula_of(signal), table))
    stopifnot(inherits(run$fit, "knotwise_lazy"))
    error <- error_of(run$fit, case, signal)
    data.frame(database, signal, error, ratio = error / memory[[signal]], run[-1])
  }))
}

if (all(vapply(c("DBI", "dbplyr", "RSQLite"), has_peer, NA))) {
  results <- do.call(rbind, lapply(seq_len(draws), function(seed) {
    case <- draw_rows(seed)
    memory <- vapply(names(signals), function(name) error_of(fit_spline(formula_of(name), case$data), case, name), 0)
    data.frame(seed, do.call(rbind, lapply(names(connectors), in_database, case, memory)))
  }))
  show(sprintf("%s rows: the error, and its ratio to that in memory", format(rows, big.mark = ",")), results)
  for (own in split(results, results$database)) {
    say(
      "%s: ratio %.3f on average and %.3f at worst, at most %d queries and %.1f MB",
      own$database[1], mean(own$ratio), max(own$ratio), max(own$queries), max(own$megabytes)
    )
  }
}
