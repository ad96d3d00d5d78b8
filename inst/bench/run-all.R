# Runs every benchmark on the installed package, each in a process of its own.
# Run with: Rscript inst/bench/run-all.R

all <- c(
  "arena", "trust", "few-rows", "accuracy", "uncertainty", "tests", "breaks", "peaks", "speed", "scaling", "models",
  "engine", "shapes", "surfaces", "approximation", "best-knots", "quantiles", "cycles", "shared", "paths", "groups",
  "each", "databases"
)
for (name in all) {
  cat("\n==", name, "==\n")
  script <- system.file("bench", paste0(name, ".R"), package = "knotwise", mustWork = TRUE)
  if (system2(file.path(R.home("bin"), "Rscript"), shQuote(script)) != 0) stop("The benchmark ", name, " failed.")
}
