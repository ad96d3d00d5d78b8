# Installs the R packages that are missing. Sourced by the other scripts, from the package root.

# R asks before it makes a personal library, which a script cannot answer.
ensure_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    personal <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
    dir.create(personal, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(personal, .libPaths()))
  }
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
}

cores <- function() max(1, min(parallel::detectCores(), 8), na.rm = TRUE)

# The packages in these fields of DESCRIPTION, with their least versions.
declared <- function(fields) {
  entries <- trimws(unlist(strsplit(stats::na.omit(read.dcf("DESCRIPTION", fields)[1, ]), ",")))
  least <- ifelse(grepl(">=", entries), gsub(".*>= *|\\)", "", entries), "0.0")
  stats::setNames(least, sub("[ (].*", "", entries))
}

is_installed <- function(wanted) {
  mapply(function(package, least) {
    nzchar(system.file(package = package)) && utils::packageVersion(package) >= least
  }, names(wanted), wanted)
}

install_missing <- function(wanted) {
  ensure_library()
  absent <- unique(names(wanted)[!is_installed(wanted)])
  if (length(absent) == 0) {
    return(invisible())
  }
  repos <- getOption("repos")
  if (is.null(repos) || "@CRAN@" %in% repos) {
    utils::chooseCRANmirror(ind = 1, graphics = FALSE, local.only = TRUE)
  }
  # testthat needs fs, which would otherwise look for a system library that few machines have.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  utils::install.packages(absent, Ncpus = cores())
  absent <- names(wanted)[!is_installed(wanted)]
  if (length(absent) > 0) stop("Could not install: ", toString(absent), ". The reason is above.", call. = FALSE)
}

install_knotwise <- function() {
  install_missing(declared(c("Imports", "LinkingTo")))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = paste0("-j", cores()))
  if (system2(file.path(R.home("bin"), "R"), c("CMD", "INSTALL", ".")) != 0) {
    stop("knotwise did not install. It needs a C++17 compiler; the reason is above.", call. = FALSE)
  }
}
