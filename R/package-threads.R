# How many threads the core may use.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  announce_to_partners()
  process$id <- Sys.getpid()
}

# `threads` is what the user asked for, if anything.
usable_threads <- function(threads = NULL) threads %||% default_threads()

threads_of <- function(fit) {
  asked <- if (is.list(fit[["control"]])) fit$control$threads
  usable_threads(if (!is.null(asked)) check_count(asked, "threads", 1, limits$threads))
}

default_threads <- function() {
  chosen <- getOption("knotwise.threads")
  if (!is.null(chosen)) {
    return(check_count(chosen, "options(knotwise.threads)", 1, limits$threads))
  }
  # A forked worker shares the cores with its siblings. Two is the most that CRAN lets a package take unasked.
  if (identical(process$id, Sys.getpid())) min(2L, environment_thread_limit(), available_cores()) else 1L
}

# A worker of a future has loaded parallelly, and is told its share of the cores through the option `mc.cores`. Asking
# takes longer than a small fit, so the answer is kept while that stays the same.
available_cores <- function() {
  if (!isNamespaceLoaded("parallelly")) {
    return(limits$threads)
  }
  settings <- options("mc.cores", "parallelly.availableCores.custom", "parallelly.availableCores.fallback")
  if (!identical(process$core_settings, settings)) {
    process$cores <- as.integer(parallelly::availableCores())
    process$core_settings <- settings
  }
  process$cores
}

# Clusters and schedulers limit threads through OpenMP's variables. The first may hold a list, such as "4,2".
environment_thread_limit <- function() {
  settings <- c(Sys.getenv("OMP_NUM_THREADS"), Sys.getenv("OMP_THREAD_LIMIT"))
  if (!any(nzchar(settings))) {
    return(limits$threads)
  }
  counts <- strtoi(trimws(sub(",.*", "", settings)), 10L)
  min(counts[which(counts >= 1)], limits$threads)
}
