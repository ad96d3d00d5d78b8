library(testthat)
library(knotwise)

test_check("knotwise")
