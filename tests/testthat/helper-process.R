# What `code` prints in a fresh R, which finds the packages that this one does but has not loaded knotwise.
in_fresh_r <- function(code, timeout = 120) {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  writeLines(c(deparse(call(".libPaths", .libPaths())), deparse(substitute(code))), script)
  system2(file.path(R.home("bin"), "Rscript"), c("--vanilla", shQuote(script)), stdout = TRUE, timeout = timeout)
}
