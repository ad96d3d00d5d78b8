# fit_each(): many small curves on threads beside loops, and very many on a cluster of two worker processes.
# Run with: Rscript inst/bench/each.R [curves on the cluster, by default 100000; 0 skips that part]

source(system.file("bench", "common.R", package = "knotwise", mustWork = TRUE))

# A long data frame of noisy curves: sines, every other one with a peak.
curves <- function(count, points, even = TRUE) {
  set.seed(1)
  id <- rep(seq_len(count), each = points)
  x <- if (even) rep(seq(0, 1, length.out = points), count) else runif(count * points)
  data.frame(id, x, y = sin(6 * x + id) + id %% 2 * exp(-((x - 0.6) / 0.05)^2) + rnorm(count * points, sd = 0.2))
}

clock <- function(work) {
  times <- system.time(work())
  c(elapsed = times[["elapsed"]], cpu = times[["user.self"]] + times[["sys.self"]])
}

# The contestants take turns, so that a busy spell of the machine is shared.
race <- function(title, works, runs = 5) {
  times <- t(apply(replicate(runs, vapply(works, clock, c(elapsed = 0, cpu = 0))), 1:2, median))
  show(title, data.frame(times, over_peer = times[, 1] / times[1, 1], cpu_over_peer = times[, 2] / times[1, 2]))
}

on_threads <- function() {
  data <- curves(500, 100)
  x <- data$x[1:100]
  Y <- matrix(data$y, 100)
  race("500 curves of 100 points, in seconds", list(
    `loop of smooth.spline` = function() lapply(1:500, function(j) smooth.spline(x, Y[, j])),
    `loop of fit_spline` = function() lapply(1:500, function(j) fit_spline(x, Y[, j])),
    `fit_each, matrix` = function() fit_each(x, Y),
    `fit_each, matrix, 1 thread` = function() fit_each(x, Y, control = knot_control(threads = 1)),
    `fit_each, matrix, given knots` = function() fit_each(x, Y, knots = 1:7 / 8),
    `fit_each, matrix, penalty alone` = function() fit_each(x, Y, knots = 1:36 / 37, lambda = "gcv"),
    `fit_each, data frame` = function() fit_each(y ~ x, data, "id")
  ))
  smooth <- Y[, c(FALSE, TRUE)]
  race("Only the 250 without a peak", list(
    `loop of smooth.spline` = function() lapply(1:250, function(j) smooth.spline(x, smooth[, j])),
    `fit_each, matrix` = function() fit_each(x, smooth)
  ))
  data <- curves(500, 100, even = FALSE)
  race("The same, each with its own x", list(
    `loop of smooth.spline` = function() lapply(split(data, data$id), function(own) smooth.spline(own$x, own$y)),
    `fit_each, data frame` = function() fit_each(y ~ x, data, "id")
  ))
}

# Calls `work` with a fresh cluster, under its plan.
on_cluster <- function(work) {
  cluster <- parallelly::makeClusterPSOCK(2)
  on.exit(for (node in 1:2) try(parallel::stopCluster(cluster[node]), silent = TRUE))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  parallel::clusterEvalQ(cluster, is.null(c(loadNamespace("knotwise"), loadNamespace("future"))))
  previous <- future::plan(future::cluster, workers = cluster)
  on.exit(future::plan(previous), add = TRUE, after = FALSE)
  work(cluster)
}

# The CPU time of this process, and the most memory that it has held, in MB; NA off Linux.
own_figures <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  c(cpu = sum(proc.time()[1:2]), peak = as.double(gsub("\\D", "", grep("VmHWM", status, value = TRUE)))[1] / 1024)
}

worker_figures <- function(cluster) {
  figures <- simplify2array(parallel::clusterCall(cluster, own_figures))
  c(cpu = sum(figures["cpu", ]), peak = max(figures["peak", ]))
}

# `added_MB` is what the call takes beyond what this process held before it, and `peak_MB` includes that.
measure <- function(data) {
  on_cluster(function(cluster) {
    fits <- times <- NULL
    before <- worker_figures(cluster)
    bytes <- peak_memory(function() times <<- clock(function() fits <<- fit_each(y ~ x, data, "id")))
    after <- worker_figures(cluster)
    list(fits = fits, figures = c(
      times, worker_cpu = after[["cpu"]] - before[["cpu"]], added_MB = bytes / 2^20, peak_MB = own_figures()[["peak"]],
      worker_MB = after[["peak"]]
    ))
  })
}

# Every field but the call must be identical.
count_as_loop <- function(fits, data) {
  rows <- split(seq_len(nrow(data)), data$id)
  formula <- stats::as.formula("y ~ x", environment(fits[[1]]$terms))
  bare <- function(fit) replace(fit, "call", list(NULL))
  is_same <- function(group) identical(bare(fits[[group]]), bare(fit_spline(formula, data[rows[[group]], ])))
  halves <- split(seq_along(fits), seq_along(fits) %% 2)
  sum(unlist(in_parallel(halves, function(groups) vapply(groups, is_same, NA))))
}

# The worker that meets the middle group kills itself.
lose_a_worker <- function(data) {
  whole <- fit_each(y ~ x, data, "id")
  middle <- max(data$id) %/% 2
  fatal <- function(x, id) if (id[1] == middle) tools::pskill(Sys.getpid(), tools::SIGKILL) else x
  environment(fatal) <- list2env(list(middle = middle), parent = baseenv())
  lost <- NULL
  fits <- on_cluster(function(cluster) {
    withCallingHandlers(fit_each(y ~ fatal(x, id), data, "id"), knotwise_warning_groups = function(cause) {
      lost <<- cause$lost
      say("%s", conditionMessage(cause))
      invokeRestart("muffleWarning")
    })
  })
  kept <- !names(fits) %in% lost
  same <- mapply(function(a, b) identical(a$coefficients, b$coefficients), fits[kept], whole[kept])
  say("%d groups are named as lost; of the other %d, %d have the right fit.", length(lost), sum(kept), sum(same))
}

# Each size has an R of its own, in which no memory is left over from other work.
measure_apart <- function(count, points) {
  driver <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(driver))
  parallel::clusterCall(driver, eval, call(".libPaths", .libPaths()))
  parallel::clusterEvalQ(driver, library(knotwise))
  parallel::clusterExport(driver, as.character(utils::lsf.str(globalenv())))
  work <- bquote({
    data <- curves(.(count), .(points))
    found <- measure(data)
    c(found$figures, identical_to_loop = count_as_loop(found$fits, data))
  })
  parallel::clusterCall(driver, eval, work, globalenv())[[1]]
}

on_workers <- function(count, points = 30) {
  sizes <- c(count %/% 10, count)
  table <- t(sapply(sizes, measure_apart, points))
  table <- rbind(table, c(utils::head(table[2, ] / table[1, ], -1), NA))
  rownames(table) <- c(sprintf("%d curves", sizes), "ratio")
  show(sprintf("Curves of %d points on two workers: seconds, and peak memory here and in a worker", points), table)
  say("\nWith a worker killed midway:")
  lose_a_worker(curves(count, points))
}

count <- as.integer(c(commandArgs(trailingOnly = TRUE), 1e5)[1])
on_threads()
if (count > 0 && has_peer("future")) on_workers(count)
