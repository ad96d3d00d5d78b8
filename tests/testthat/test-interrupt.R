# Each runs in a fresh R, since the failure is the end of that R.

test_that("a time limit in a long search is an error that can be caught", {
  skip_on_cran()
  printed <- in_fresh_r({
    x <- seq_len(2e5)
    y <- rnorm(2e5)
    invisible(knotwise::fit_spline(1:9, 1:9))
    outcome <- tryCatch(
      {
        setTimeLimit(elapsed = 0.5, transient = TRUE)
        knotwise::fit_spline(x, y, n_knots = 50000)
      },
      error = conditionMessage,
      interrupt = function(condition) "interrupt"
    )
    setTimeLimit()
    timed_out <- grepl(gettext("reached elapsed time limit", domain = "R"), outcome, fixed = TRUE)
    writeLines(format(c(timed_out, length(knots(knotwise::fit_spline(x, y, n_knots = 1))) == 1)))
  })
  expect_identical(printed, c("TRUE", "TRUE"))
})

test_that("a signal in a long search is an interrupt", {
  skip_on_cran()
  skip_on_os("windows")
  printed <- in_fresh_r({
    x <- seq_len(2e5)
    y <- rnorm(2e5)
    invisible(knotwise::fit_spline(1:9, 1:9))
    system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
    writeLines(tryCatch(
      class(knotwise::fit_spline(x, y, n_knots = 50000)),
      error = function(condition) "error", interrupt = function(condition) "interrupt"
    ))
  })
  expect_identical(printed, "interrupt")
})

test_that("a search for 1,000 knots under a shape can be stopped", {
  skip_on_cran()
  printed <- in_fresh_r({
    x <- seq_len(2e4)
    y <- sin(x / 500) + rnorm(2e4, sd = 0.1)
    invisible(knotwise::fit_spline(1:9, 1:9))
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    outcome <- tryCatch(class(knotwise::fit_spline(x, y, n_knots = 1000, shape = "unimodal")), error = conditionMessage)
    setTimeLimit()
    writeLines(format(grepl(gettext("reached elapsed time limit", domain = "R"), outcome, fixed = TRUE)))
  })
  expect_identical(printed, "TRUE")
})

test_that("R's errors for time and memory are passed on as they are", {
  for (text in c("reached elapsed time limit", "cannot allocate vector of size 9.0 Gb")) {
    stops <- function(x) stop(gettext(text, domain = "R"), call. = FALSE)
    expect_false(inherits(expect_error(approx_adaptive(stops, 0, 1, tol = 0.1), "time|allocate"), "knotwise_error"))
    expect_false(inherits(expect_error(fit_spline(dist ~ stops(speed), cars), "time|allocate"), "knotwise_error"))
  }
})

test_that("a time limit stops an approximation and many fits", {
  skip_on_cran()
  printed <- in_fresh_r({
    stopped <- function(work) {
      setTimeLimit(elapsed = 1, transient = TRUE)
      on.exit(setTimeLimit())
      identical(tryCatch(work, error = conditionMessage), gettext("reached elapsed time limit", domain = "R"))
    }
    endless <- function(x) repeat x <- x + 0
    writeLines(format(c(
      stopped(knotwise::approx_adaptive(endless, 0, 1, tol = 0.1)),
      stopped(knotwise::fit_each(mpg ~ free(hp) + endless(wt), mtcars, "am"))
    )))
  })
  expect_identical(printed, c("TRUE", "TRUE"))
})

test_that("an exception of the core is a classed error", {
  thrown <- function(text) stop(structure(list(message = text), class = c("C++Error", "error", "condition")))
  expect_refusal(in_core(thrown("std::bad_alloc")), "memory", "not enough memory")
  expect_refusal(cpp_scan(list("a")), "internal", "The numerical core failed: Not compatible")
})
