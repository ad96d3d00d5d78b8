# Evaluates `code` under a plan of two fresh worker processes.
on_two_workers <- function(code) {
  skip_on_cran()
  skip_if_not_installed("future")
  cluster <- parallel::makeCluster(2)
  on.exit(for (node in 1:2) try(parallel::stopCluster(cluster[node]), silent = TRUE))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  previous <- future::plan(future::cluster, workers = cluster)
  on.exit(future::plan(previous), add = TRUE, after = FALSE)
  code
}

test_that("a chunk holds only its own rows of the columns that are named", {
  data <- many_groups(4)
  values <- list(formula = y ~ x, data = data, by = "g")
  groups <- frame_groups(quote(fit_each(formula = y ~ x, data = data, by = "g")), function(name) values[[name]])
  expect_identical(take_chunk(groups, 2)$parts, list(list(data = data[data$g == "g02", c("x", "y")])))
  expect_length(environment(groups$shared$formula), 0)
  expect_identical(lengths(cut_into_chunks(rep(50, 2500))), c(1000L, 1000L, 500L))
  expect_identical(lengths(cut_into_chunks(rep(50, 16), 8)), rep(2L, 8))
  expect_identical(lengths(cut_into_chunks(rep(5e6, 4), least = 2)), c(2L, 2L))
})

test_that("workers give the same fits and conditions, and leave the seed alone", {
  data <- many_groups(4)
  data$y[match(c("g01", "g02"), data$g)] <- c(NA, Inf)
  saved <- options(na.action = "na.exclude")
  on.exit(options(saved))
  evalq(each_power <- 2, globalenv())
  evalq(each_bend <- function(x) x^each_power, globalenv())
  on.exit(rm("each_power", "each_bend", envir = globalenv()), add = TRUE)
  formulas <- eval(quote(c(y ~ x, k ~ each_bend(x + shift))), list(shift = 1), globalenv())
  fit <- function() {
    suppressMessages(suppressWarnings(list(
      fit_each(formulas[[1]], data, "g", weights = w), fit_each(data$x, data[c("z", "w")], knots = range(data$x)),
      fit_each(formulas[[2]], data, "g", family = poisson, subset = z > -shift)
    )))
  }
  here <- fit()
  on_two_workers({
    seed <- .Random.seed
    there <- fit()
    expect_identical(.Random.seed, seed)
    expect_identical(there[1:2], here[1:2])
    expect_equal(there[[3]], here[[3]])
    expect_refusal(fit_each(y ~ x, data, "g", degree = 9), "argument", "`degree` must be")
  })
})

test_that("progress counts the groups", {
  skip_if_not_installed("progressr")
  saved <- options(progressr.enable = TRUE)
  on.exit(options(saved))
  steps <- function() {
    amounts <- numeric()
    count <- function(cause) if (cause$type == "update") amounts <<- c(amounts, cause$amount)
    withCallingHandlers(fit_each(y ~ x, many_groups(4), "g"), progression = count)
    amounts
  }
  expect_equal(steps(), 4)
  on_two_workers(expect_equal(steps(), rep(1, 4)))
})

test_that("when a worker dies, the finished fits are kept and the lost groups are named", {
  data <- many_groups(8)
  expected <- lapply(fit_each(y ~ x, data, "g"), fitted)
  survive <- function(doomed) {
    fatal <- function(x, g) if (g[1] %in% doomed) tools::pskill(Sys.getpid(), tools::SIGKILL) else x
    environment(fatal) <- list2env(list(doomed = doomed), parent = baseenv())
    on_two_workers({
      summary <- expect_warning(fits <- fit_each(y ~ fatal(x, g), data, "g"), class = "knotwise_warning_groups")
      is_lost <- vapply(fits, inherits, NA, "knotwise_error_worker")
      expect_identical(summary$lost, names(which(is_lost)))
      expect_identical(lapply(fits[!is_lost], fitted), expected[!is_lost])
      summary$lost
    })
  }
  expect_identical(survive("g01"), "g01")
  expect_identical(survive("g04"), "g04")
  expect_identical(survive(sprintf("g%02d", 3:8)), sprintf("g%02d", 3:8))
})

test_that("a fit inside a user's own future takes only the cores of its worker", {
  on_two_workers({
    counts <- future::future(c(usable(), parallelly::availableCores()), globals = list(usable = usable_threads))
    expect_equal(future::value(counts)[[1]], min(future::value(counts)[[2]], 2))
  })
  saved <- options(mc.cores = 1)
  on.exit(options(saved))
  expect_equal(usable_threads(), 1)
})
