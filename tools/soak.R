# Runs seeded soak cases against the installed knotwise. From the package root, on a system that can fork:
#
#   Rscript tools/soak.R FIRST LAST [WORKERS] [SECONDS]   runs those seeds; a case that takes SECONDS (60) has hung
#   Rscript tools/soak.R SEED                             shows one case, with its call and data, and runs it
#
# To debug one, source tests/testthat/helper-*.R; then `case <- soak_case(SEED)` and `fit_case(case)`.
# The exit status is 1 if any case fails.

library(knotwise)
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)

chunk_size <- 500

show_case <- function(seed) {
  case <- soak_case(seed)
  exact <- function(value) deparse(value, 110, control = c("keepInteger", "showAttributes", "niceNames", "digits17"))
  data <- if (nrow(case$rows) > 1000) sprintf("soak_case(%d)$rows", seed) else exact(case$rows)
  cat("# Seed ", seed, ", ", case$kind, "; checks ", toString(case$invariants), "\nrows <- ", sep = "")
  writeLines(c(data, exact(case_call(case))))
  result <- judge_case(case)
  writeLines(paste("#", c(result$outcome, result$faults)))
  result$outcome != "FAILED"
}

# A line for each case, written as it ends, so that the first seed without one is where a worker stopped.
run_chunk <- function(seeds, log) {
  for (seed in seeds) {
    started <- proc.time()
    case <- soak_case(seed)
    result <- judge_case(case)
    seconds <- sum((proc.time() - started)[1:2])
    faults <- gsub("\\s+", " ", paste(result$faults, collapse = " | "))
    if (nzchar(faults)) cat(sprintf("seed %d (%s) %s\n", seed, case$kind, faults))
    cat(sprintf("%d\t%s\t%s\t%f\n", seed, case$kind, result$outcome, seconds), file = log, append = TRUE)
  }
  TRUE
}

start_worker <- function(seeds, folder) {
  log <- file.path(folder, seeds[1])
  file.create(log)
  list(seeds = seeds, log = log, job = parallel::mcparallel(run_chunk(seeds, log)))
}

# NULL while a worker runs; afterwards, the seeds that are left for another.
seeds_left <- function(worker, limit) {
  ended <- suppressWarnings(parallel::mccollect(worker$job, wait = FALSE, timeout = 0.1))
  if (is.null(ended)) {
    if (difftime(Sys.time(), file.mtime(worker$log), units = "secs") < limit) {
      return(NULL)
    }
    tools::pskill(worker$job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(worker$job))
  }
  left <- worker$seeds[seq_along(worker$seeds) > length(readLines(worker$log))]
  if (length(left) > 0) {
    outcome <- if (is.null(ended)) "HUNG" else "CRASHED"
    kind <- tryCatch(soak_case(left[1])$kind, error = function(cause) "generator")
    cat(sprintf("seed %d (%s) %s %s\n", left[1], kind, outcome, trimws(toString(ended[[1]]))))
    cat(sprintf("%d\t%s\t%s\tNA\n", left[1], kind, outcome), file = worker$log, append = TRUE)
  }
  left[-1]
}

read_results <- function(folder) {
  lines <- unlist(lapply(list.files(folder, full.names = TRUE), readLines))
  utils::read.delim(text = lines, header = FALSE, col.names = c("seed", "kind", "outcome", "seconds"))
}

report <- function(results) {
  milliseconds <- function(seconds) round(1000 * mean(seconds, na.rm = TRUE), 1)
  counts <- cbind(table(results$kind, results$outcome), ms = tapply(results$seconds, results$kind, milliseconds))
  print(as.data.frame(rbind(counts, all = c(table(results$outcome), milliseconds(results$seconds)))))
  failed <- sort(results$seed[results$outcome %in% c("FAILED", "HUNG", "CRASHED")])
  cat(length(failed), "of", nrow(results), "cases failed", if (length(failed) > 0) c(":", failed), fill = 120)
  length(failed) == 0
}

soak <- function(first, last, workers = 1, limit = 60) {
  # A crashing worker deletes R's temporary folder, so the logs lie beside it.
  folder <- tempfile("soak", dirname(tempdir()))
  dir.create(folder)
  # Loaded once here, and not again by each worker.
  for (package in c("splines", "dbplyr", "RSQLite")) requireNamespace(package, quietly = TRUE)
  running <- list()
  on.exit({
    for (worker in running) tools::pskill(worker$job$pid, tools::SIGKILL)
    unlink(folder, recursive = TRUE)
  })
  waiting <- unname(split(first:last, (first:last - first) %/% min(chunk_size, ceiling((last - first + 1) / workers))))
  while (length(waiting) + length(running) > 0) {
    if (length(running) < workers && length(waiting) > 0) {
      running <- c(running, list(start_worker(waiting[[1]], folder)))
      waiting <- waiting[-1]
    }
    left <- lapply(running, seeds_left, limit)
    has_ended <- !vapply(left, is.null, NA)
    for (worker in running[has_ended & lengths(left) == 0]) cat("Reached seed ", max(worker$seeds), "\n", sep = "")
    running <- running[!has_ended]
    waiting <- c(Filter(length, left), waiting)
  }
  report(read_results(folder))
}

numbers <- suppressWarnings(as.integer(commandArgs(trailingOnly = TRUE)))
if (!length(numbers) %in% 1:4 || anyNA(numbers) || any(numbers < 1) || isTRUE(numbers[2] < numbers[1])) {
  stop("Give SEED, or FIRST LAST [WORKERS] [SECONDS], as positive whole numbers.", call. = FALSE)
}
passed <- if (length(numbers) == 1) show_case(numbers) else do.call(soak, as.list(numbers))
quit(status = if (passed) 0 else 1)
