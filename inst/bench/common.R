# Timing, memory and printing for the benchmark scripts.

library(knotwise)

bench_file <- function(name) system.file("bench", name, package = "knotwise", mustWork = TRUE)

say <- function(...) cat(sprintf(...), "\n", sep = "")

show <- function(title, table) {
  cat("\n", title, "\n", sep = "")
  saved <- options(width = 150)
  on.exit(options(saved))
  print(table, digits = 3)
}

has_peer <- function(package) {
  found <- requireNamespace(package, quietly = TRUE)
  if (!found) say("Skipping %s, which is not installed.", package)
  found
}

# For work that is not timed. It takes as many processes as the option mc.cores says, where R can fork.
in_parallel <- function(items, work, ...) {
  cores <- if (.Platform$OS.type == "unix") getOption("mc.cores", 2L) else 1L
  results <- parallel::mclapply(items, work, ..., mc.cores = cores, mc.preschedule = FALSE)
  for (result in results) if (inherits(result, "try-error")) stop(result)
  results
}

# The median time of `runs` runs, each of as many calls as fill a twentieth of a second.
seconds <- function(work, runs = 5) {
  timed <- function(calls) {
    invisible(gc(FALSE))
    start <- Sys.time()
    for (call in seq_len(calls)) work()
    as.double(Sys.time() - start, units = "secs") / calls
  }
  first <- timed(1)
  if (first < 0.05) first <- timed(3)
  calls <- ceiling(0.05 / max(first, 1e-5))
  if (first > 2) runs <- 2
  median(replicate(runs, timed(calls)))
}

# The most memory that `work` takes beyond what the process already holds, in bytes; NA off Linux.
peak_memory <- function(work) {
  read <- function(name) 1024 * as.double(gsub("\\D", "", grep(name, readLines("/proc/self/status"), value = TRUE)))
  if (!file.exists("/proc/self/clear_refs")) {
    return(NA)
  }
  invisible(gc())
  writeLines("5", "/proc/self/clear_refs") # resets the high-water mark
  before <- read("VmRSS")
  work()
  read("VmHWM") - before
}
