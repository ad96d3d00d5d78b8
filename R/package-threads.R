# How many threads the core may use.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
}

# OpenMP can hang in a forked child whose parent has used it, so a child gets one thread.
usable_threads <- function(threads = default_threads()) {
  if (identical(process$id, Sys.getpid())) threads else 1L
}

default_threads <- function() {
  check_count(getOption("knotwise.threads", 2L), "options(knotwise.threads)", 1, limits$threads)
}
