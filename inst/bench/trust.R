# The automatic fit beside gam(method = "REML"), under noise as it really comes and on real data.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("trust-cases.R"))

noise_table <- function(signals, noises, rows) {
  ratios <- vapply(noise_cases(signals, noises, rows), error_ratio, 0)
  table <- matrix(ratios, length(noises), dimnames = list(names(noises), names(signals)))
  show(paste("Mean MSE over gam's,", rows, "rows"), round(table, 2))
  say("Geometric mean %.2f, worst %.2f", exp(mean(log(ratios))), max(ratios))
}

pairs_table <- function(packages) {
  ratios <- vapply(pair_cases(real_pairs(packages, most_rows = 10000)), error_ratio, 0, root = TRUE)
  # Where one column is a function of the other, both methods are exact.
  ratios <- ratios[ratios > 1e-3]
  show(paste("Five-fold RMSE over gam's: the worst pairs of", toString(packages)), utils::head(sort(ratios, TRUE), 6))
  say(
    "%d pairs: geometric mean %.3f; %d above 1.05 (%.1f%%), and %d below 0.95", length(ratios), exp(mean(log(ratios))),
    sum(ratios > 1.05), 100 * mean(ratios > 1.05), sum(ratios < 0.95)
  )
}

models_table <- function(cases) {
  show("Five-fold RMSE or deviance over gam's", cbind(ratio = vapply(cases, error_ratio, 0, root = TRUE)))
}

if (has_peer("mgcv")) {
  if (!"held-out" %in% commandArgs(TRUE)) {
    for (rows in c(600, 100)) noise_table(noise_signals, noises, rows)
    pairs_table(c("datasets", "MASS", "nlme", "boot"))
    models_table(model_cases())
  }
  source(bench_file("trust-held-out.R"))
  for (rows in c(1000, 150)) noise_table(unseen_signals, unseen_noises, rows)
  if (all(vapply(unseen_packages, has_peer, NA))) {
    pairs_table(unseen_packages)
    models_table(unseen_models())
  }
}
