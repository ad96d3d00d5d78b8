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
