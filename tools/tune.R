# Shows what half and twice the value of each tuned constant in src/select/constants.h would do. The draws and
# the pairs of columns are not those of the benchmarks. Run from the package root, in about half an hour:
#   Rscript tools/tune.R [names of constants]

source("inst/bench/signals.R")
source("inst/bench/trust-cases.R")
source("inst/bench/break-cases.R")

tuning_cases <- function() {
  smooth <- noise_signals[c("line", "sine")]
  rough <- noise_signals[c("peak", "jump")]
  groups <- list(
    smooth = c(noise_cases(smooth, noises, 600, 101:120), noise_cases(smooth, noises, 100, 101:120)),
    rough = c(noise_cases(rough, noises, 600, 101:120), noise_cases(rough, noises, 100, 101:120)),
    signals = lapply(development_signals, function(signal) {
      simulated_case(signal, noises$normal, 200, 101:130, sd = 0.15 * sd(signal(0:100 / 100)))
    }),
    pairs = pair_cases(real_pairs(c("datasets", "MASS", "nlme", "boot"), seed = 2)),
    models = model_cases()[1:5]
  )
  lapply(groups, lapply, function(case) c(case, list(peer = case_errors(case, by_gam))))
}

# For each group, the geometric mean of the squared error over gam's, and its 95th centile.
measure <- function(groups) {
  unlist(lapply(groups, function(cases) {
    ratios <- vapply(cases, function(case) error_ratio(case, case$peer), 0)
    c(mean = exp(mean(log(ratios))), high = stats::quantile(ratios, 0.95, names = FALSE))
  }))
}

# The shares of faint breaks that are found, and of smooth signals that get one.
measure_breaks <- function() {
  share <- function(signal, is_hit) {
    found <- lapply(c("normal", "lognormal", "AR0.5"), breaks_in, signal = signal, sd = 0.15, seeds = 1:20)
    mean(vapply(do.call(c, found), is_hit, NA))
  }
  is_found <- function(truth) share(truth$signal, function(found) outcome(found, truth)[["found"]])
  c(
    found = mean(vapply(broken[1:7], is_found, 0)),
    false = mean(vapply(unbroken[1:7], share, 0, function(found) nrow(found) > 0))
  )
}

# The constants are read when the package is loaded, so each setting has a process of its own.
measure_with <- function(setting, cases) {
  arguments <- c("tools/tune.R", "--measure", cases)
  shown <- system2(file.path(R.home("bin"), "Rscript"), arguments, TRUE, env = c(setting, paste0("R_LIBS=", library)))
  eval(str2lang(paste(shown, collapse = "")))
}

if (identical(commandArgs(TRUE)[1], "--measure")) {
  dput(c(measure(readRDS(commandArgs(TRUE)[2])), measure_breaks()))
  quit()
}

library <- tempfile()
dir.create(library)
flags <- tempfile()
writeLines("CPPFLAGS += -DKNOTWISE_TUNING", flags)
install <- c("CMD", "INSTALL", "--preclean", "--clean", "-l", library, ".")
if (system2(file.path(R.home("bin"), "R"), install, FALSE, FALSE, env = paste0("R_MAKEVARS_USER=", flags)) != 0) {
  stop("The package did not install.")
}
cases <- tempfile()
saveRDS(tuning_cases(), cases)

lines <- grep("^KNOTWISE_TUNED", readLines("src/select/constants.h"), value = TRUE)
tuned <- stats::setNames(as.double(sub(".*, (.*)\\);", "\\1", lines)), sub(".*\\((\\w+),.*", "\\1", lines))
if (length(commandArgs(TRUE)) > 0) tuned <- tuned[commandArgs(TRUE)]
settings <- c("KNOTWISE_TUNING=none", paste0(rep(names(tuned), each = 2), "=", rep(tuned, each = 2) * c(0.5, 2)))
table <- do.call(rbind, parallel::mclapply(settings, measure_with, cases))
rownames(table) <- c("as they are", settings[-1])
options(width = 170)
print(round(table, 3))
