# These tests need packages that only a current R can install. See tools/current-r.sh.
source("../testthat/helper-lazy.R", local = TRUE)

open_database <- function() DBI::dbConnect(duckdb::duckdb(bigint = "integer64"))
