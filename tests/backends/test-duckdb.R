test_that("every type of time keeps its fractions of a second", {
  data <- transform(timed_rows(), tick = seq_len(120000) - 1)
  # Each with the seconds in a tick.
  times <- c(
    "make_timestamp(1700000000000000 + 1000 * tick::BIGINT)::TIMESTAMP_MS" = 1e-3,
    "make_timestamp(1700000000000000 + 1000000 * tick::BIGINT)::TIMESTAMP_S" = 1,
    "make_timestamp(1700000000000000 + 7 * tick::BIGINT)" = 7e-6,
    "(make_timestamp(1700000000000000 + 1000 * tick::BIGINT)::VARCHAR || '+00')::TIMESTAMPTZ" = 1e-3,
    "make_timestamp_ns(1700000000000000000 + 1500 * tick::BIGINT)" = 1.5e-6
  )
  with_table(data, function(table) {
    for (time in names(times)) {
      data$time <- .POSIXct(1.7e9 + data$tick * times[[time]], "UTC")
      fit <- function(data) fit_spline(I(tick / 100 + y) ~ time, data, degree = 1, n_knots = 0)
      # The driver warns that a double cannot hold every nanosecond.
      own <- suppressWarnings(fit(queried(table, paste("SELECT", time, "AS time, tick, y FROM rows"))))
      expect_summed_as(own, fit(data), time)
    }
  })
})

test_that("a database that drops fractions of a second is found out, though each stratum starts on a whole one", {
  data <- timed_rows()
  fit <- with_table(data, function(table) {
    run_sql(table, "CREATE MACRO epoch_us(t) AS epoch_ms(t) // 1000 * 1000000")
    run_sql(table, "CREATE MACRO epoch_ns(t) AS epoch_us(t) * 1000")
    expect_fetched(fit_spline(y ~ time, table, n_knots = 0), "count time")
  })
  expect_equal(coef(fit), coef(fit_spline(y ~ time, data, n_knots = 0)))
})

test_that("an unknown database sums whole seconds, and finer times are fetched", {
  local_mocked_bindings(dialects = list(), .package = "knotwise")
  fit <- function(data) fit_spline(y ~ time, data, n_knots = 0)
  data <- timed_rows(rate = 1)
  with_table(data, function(table) expect_summed_as(fit(table), fit(data)))
  data$time[110001] <- data$time[110000] + 0.25
  with_table(data, function(table) expect_equal(coef(expect_fetched(fit(table), "count time")), coef(fit(data))))
})

test_that("a table is fetched if DuckDB refuses a function", {
  data <- lazy_rows()
  fit <- with_table(data, function(table) {
    run_sql(table, "CREATE MACRO floor(x) AS error('not here')")
    expect_fetched(fit_spline(y ~ x, table, n_knots = 0), "refused a query")
  })
  expect_equal(coef(fit), coef(fit_spline(y ~ x, data, n_knots = 0)))
})

# The tests that hold for any database.
for (file in c("test-lazy.R", "test-lazy-fetch.R", "test-lazy-values.R")) {
  source(file.path("../testthat", file), local = TRUE)
}
