# Every loss on 7 to 30 rows, as in assays and studies of a drug's concentration: the error, the swings and the bands.

source(system.file("bench", "common.R", package = "knotwise"))

first_seed <- as.integer(c(commandArgs(trailingOnly = TRUE), 1001)[1])

designs <- list(
  seven = seq(0, 1, length.out = 7), thirteen = c(0:6 * 2, 5:10 * 3) / 30, thirty = seq(0, 1, length.out = 30),
  times = c(0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 24) / 24, pairs = rep(c(1, 2, 4, 8, 12, 24), each = 2) / 24,
  doses = c(0, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100) / 100
)

# Each has a range of about 1. The pulse is exactly 0 from a third of the way on, and has no noise there.
signals <- list(
  line = function(x) x, growth = function(x) plogis(10 * (x - 0.4)), decay = function(x) 1 / (1 + 30 * x),
  peak = function(x) 8 * x * exp(1 - 8 * x), pulse = function(x) sin(pmin(3 * x, 1) * pi) * (3 * x < 1)
)

losses <- list(
  mean = list(), huber = list(loss = "huber"), median = list(loss = "quantile"),
  upper = list(loss = "quantile", tau = 0.8)
)

measure <- function(seed, cell) {
  set.seed(seed)
  x <- designs[[cell$design]]
  signal <- signals[[cell$signal]]
  size <- function(x) c(0.02, 0.1)[seed %% 2 + 1] * (cell$signal != "pulse" | 3 * x < 1)
  y <- signal(x) + size(x) * rnorm(length(x)) + cell$outlier * (seq_along(x) == sample(length(x), 1))
  warned <- FALSE
  fit <- withCallingHandlers(do.call(fit_spline, c(list(x, y), losses[[cell$loss]])), warning = function(cause) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  # As many points in each gap, however wide.
  grid <- stats::approx(unique(x), n = 6 * length(unique(x)))$y
  truth <- signal(grid) + size(grid) * qnorm(c(losses[[cell$loss]]$tau, 0.5)[1])
  band <- predict(fit, grid, interval = "confidence")
  c(
    error = sqrt(mean((band[, 1] - truth)^2)), swing = max(min(y) - band[, 1], band[, 1] - max(y), 0) / diff(range(y)),
    covered = mean(band[, 2] <= truth & truth <= band[, 3]), width = median(band[, 3] - band[, 2]), warned = warned
  )
}

cells <- expand.grid(
  design = names(designs), signal = names(signals), loss = names(losses), outlier = 0:1, stringsAsFactors = FALSE
)
cells <- cells[cells$outlier == 0 | cells$loss %in% c("huber", "median"), ]
draws <- do.call(rbind, in_parallel(split(cells, cells$design), function(own) {
  do.call(rbind, lapply(split(own, seq_len(nrow(own))), function(cell) {
    data.frame(cell, t(vapply(first_seed + 0:19, measure, numeric(5), cell)), row.names = NULL)
  }))
}))

figures <- function(own) {
  has_band <- is.finite(own$width)
  c(
    rms_error = mean(own$error), worst = max(own$error), `swings_%` = 100 * mean(own$swing > 0.25),
    worst_swing = max(own$swing), `no_band_%` = 100 * mean(!has_band), `covered_%` = 100 * mean(own$covered[has_band]),
    `under_half_%` = 100 * mean(own$covered[has_band] < 0.5), width = median(own$width[has_band]),
    `warned_%` = 100 * mean(own$warned)
  )
}
groups <- paste(draws$loss, ifelse(draws$outlier == 1, "with an outlier", "clean"))
show("600 fits each. A swing leaves the data by a quarter of their range", t(sapply(split(draws, groups), figures)))
