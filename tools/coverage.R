# Prints the line coverage of the R and the C++ code by the tests, and fails below 90% for either.
# It takes about ten minutes. Run from the package root: Rscript tools/coverage.R

source("tools/dependencies.R")
install_missing(c(covr = "0.0"))
unlink(list.files("src", "\\.(o|so)$", recursive = TRUE, full.names = TRUE))
Sys.setenv(MAKEFLAGS = paste0("-j", cores()))
options(covr.flags = c(CXX17FLAGS = "-O0 --coverage", LDFLAGS = "--coverage", SHLIB_LIBADD = "--coverage"))

# covr counts only the R code: its gcov is replaced by a command that does nothing. The real one runs
# below, just once and without the system's headers, on the build that covr leaves in place.
options(covr.gcov = "true")
coverage <- covr::package_coverage(clean = FALSE, line_exclusions = list("R/RcppExports.R"))
lines <- covr::tally_coverage(coverage)
lines <- lines[startsWith(lines$filename, "R/"), ]

cpp_lines <- function() {
  folder <- setwd("src")
  on.exit(setwd(folder))
  text <- system2(
    "gcov", c("--stdout", "--relative-only", list.files(".", "\\.gcda$", recursive = TRUE)), stdout = TRUE
  )
  heading <- grepl("^ +-: +0:Source:", text)
  file <- sub("^\\./", "", sub(".*Source:", "", text[heading]))[cumsum(heading)]
  counted <- grepl("^ *([0-9]+\\*?|#+|=+): *[0-9]+:", text) & file != "RcppExports.cpp"
  place <- paste(file[counted], sub("^[^:]*: *([0-9]+):.*", "\\1", text[counted]))
  tapply(grepl("^ *[0-9]", text[counted]), place, any)
}

shares <- 100 * c(R = mean(lines$value > 0), `C++` = mean(cpp_lines()))
unlink(list.files("src", "\\.(o|so|gcda|gcno|gcov)$", recursive = TRUE, full.names = TRUE))
print(round(shares, 1))
quit(status = any(shares < 90))
