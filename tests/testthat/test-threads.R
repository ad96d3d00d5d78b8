threads_under <- function(number = "", limit = "", option = NULL) {
  before <- Sys.getenv(c("OMP_NUM_THREADS", "OMP_THREAD_LIMIT"), NA)
  saved <- options(knotwise.threads = option)
  on.exit({
    options(saved)
    Sys.unsetenv(names(before))
    if (!all(is.na(before))) do.call(Sys.setenv, as.list(before[!is.na(before)]))
  })
  Sys.setenv(OMP_NUM_THREADS = number, OMP_THREAD_LIMIT = limit)
  c(default = usable_threads(), asked = usable_threads(3L))
}

test_that("the environment lowers the default number of threads, and a choice overrides it", {
  expect_equal(threads_under(), c(default = 2, asked = 3))
  expect_equal(threads_under(number = "1"), c(default = 1, asked = 3))
  expect_equal(threads_under(number = "8", limit = "1"), c(default = 1, asked = 3))
  expect_equal(threads_under(number = " 1 ,4"), c(default = 1, asked = 3))
  expect_equal(threads_under(number = "1", option = 4), c(default = 4, asked = 3))
  for (other in c("64", "0", "-1", "many")) expect_equal(threads_under(number = other)[["default"]], 2)
})

test_that("a fit of shuffled rows with ties, and its values, do not depend on the threads", {
  set.seed(1)
  x <- round(runif(3e5), 6)
  y <- sin(6 * x) + (x > 0.5) + rnorm(3e5)
  results <- lapply(1:2, function(threads) {
    saved <- options(knotwise.threads = threads)
    on.exit(options(saved))
    fit <- fit_spline(x, y)
    list(knots(fit), coef(fit), deviance(fit), predict(fit, x))
  })
  expect_identical(results[[2]], results[[1]])
})

test_that("a fit that asks for one thread, and its methods, never turn to the default", {
  set.seed(1)
  data <- data.frame(x = runif(300), z = runif(300), y = rpois(300, 5))
  saved <- options(knotwise.threads = "not to be read")
  on.exit(options(saved))
  one <- knot_control(threads = 1)
  fits <- list(
    fit_spline(y ~ free(x) + free(z), data, family = poisson, control = one),
    fit_geds(y ~ x, data, family = poisson, control = one),
    fit_surface(y ~ x + z, data, family = poisson, control = one),
    fit_surface(matrix(data$y, 20), x = 20:1, family = poisson, control = one)
  )
  for (fit in fits) expect_true(all(is.finite(c(predict(fit, se.fit = TRUE)$se.fit, anova(fit)[[2]]))))
  expect_refusal(fit_spline(y ~ x, data), "argument", "knotwise.threads")
})

test_that("a forked child can first load the package after its parent has used OpenMP", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("data.table")
  printed <- in_fresh_r({
    data.table::setDTthreads(2)
    rows <- data.table::data.table(x = runif(3e5))
    data.table::setorder(rows, x)
    x <- rev(rows$x)
    child <- parallel::mcparallel({
      fit <- knotwise::fit_spline(x, x^2, knots = 0.5, control = knotwise::knot_control(threads = 2))
      predict(fit, 0.5)
    })
    value <- parallel::mccollect(child, wait = FALSE, timeout = 60)
    if (is.null(value)) tools::pskill(child$pid, tools::SIGKILL)
    cat(round(value[[1]], 6), "\n", sep = "")
  })
  expect_identical(printed, "0.25")
})
