# The error of the default fit over that of the better of two usual smoothers, on random problems.
# Run with: Rscript inst/bench/arena.R [first seed] [last seed]

source(system.file("bench", "common.R", package = "knotwise", mustWork = TRUE))
source(bench_file("arena-cases.R"))

# Each gives its curve as a function of x.
smoothers <- list(
  knotwise = function(rows) as.function(fit_spline(y ~ x, rows)),
  smooth.spline = function(rows) {
    fit <- smooth.spline(rows$x, rows$y, all.knots = TRUE, tol = 1e-9)
    function(x) predict(fit, x)$y
  },
  bam = function(rows) {
    size <- min(40, length(unique(rows$x)) %/% 2)
    fit <- mgcv::bam(y ~ s(x, bs = "cr", k = size), data = rows)
    function(x) predict(fit, data.frame(x))
  }
)

# The mean squared errors at the rows and between the sites; infinite for a smoother that fails.
errors_of <- function(smoother, case) {
  tryCatch(
    {
      curve <- suppressWarnings(smoother(case$rows))
      vapply(case[c("rows", "between")], function(points) mean((curve(points$x) - points$f)^2), 0)
    },
    error = function(cause) c(Inf, Inf)
  )
}

judge <- function(seed) {
  case <- arena_case(seed)
  errors <- lapply(smoothers, errors_of, case)
  ratios <- errors$knotwise / do.call(pmin, errors[-1])
  data.frame(case$traits, at_rows = ratios[[1]], between = ratios[[2]])
}

figures_of <- function(ratios) {
  c(
    geometric_mean = exp(mean(log(ratios))), percent_over_2 = 100 * mean(ratios > 2),
    centile_99 = quantile(ratios, 0.99, names = FALSE), worst = max(ratios)
  )
}

if (has_peer("mgcv")) {
  seeds <- as.integer(c(commandArgs(TRUE), 1, 700)[1:2])
  # In batches, since a process for each case would take longer than its fits.
  batches <- split(seeds[1]:seeds[2], seeds[1]:seeds[2] %% 20)
  cases <- do.call(rbind, unlist(in_parallel(unname(batches), lapply, judge), FALSE))
  for (place in c("at_rows", "between")) {
    show(paste("The worst cases,", sub("_", " the ", place)), head(cases[order(-cases[[place]]), ], 10))
  }
  show(sprintf("Seeds %d to %d", seeds[1], seeds[2]), t(sapply(cases[c("at_rows", "between")], figures_of)))
}
