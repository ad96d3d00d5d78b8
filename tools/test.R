# Installs knotwise and what its tests need, and runs them.
# Run from the package root: Rscript tools/test.R [FOLDER]
# Tests that compare with another suggested package are skipped if it is not installed.

source("tools/dependencies.R")
install_missing(declared("Suggests")[c("testthat", "quadprog")])
install_knotwise()

Sys.setenv(NOT_CRAN = "true")
folder <- c(commandArgs(TRUE), "tests/testthat")[1]
results <- as.data.frame(testthat::test_dir(
  folder, reporter = "check", package = "knotwise", load_package = "installed", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(results$passed), failed, sum(results$skipped)))
quit(status = failed > 0)
