# Run by tools/spark.sh.
source("../../testthat/helper-lazy.R", local = TRUE)

stopifnot("Start this with tools/spark.sh" = nzchar(Sys.getenv("SPARKLYR_CONFIG_FILE")))
# It warns that Spark has no web page.
spark <- suppressWarnings(sparklyr::spark_connect("local"))
withr::defer(sparklyr::spark_disconnect(spark), teardown_env())

# The rows go as numbers, and Spark makes the times, so that sparklyr's reading of them is not part of the fixture.
data <- transform(timed_rows(), tick = seq_len(120000) - 1, g = c("a", "b'; --"), ok = c(0L, rep(1L, 19)))
data$u <- runif(120000, 0, 40)
data$day <- as.Date("2001-01-01") + data$tick %/% 100
invisible(dplyr::copy_to(spark, data[c("y", "tick", "g", "ok", "u")], "rows"))
data$ok <- data$ok == 1
data$w <- ifelse(data$u > 39, Inf, ifelse(data$u < 1, NaN, data$u))
table <- dplyr::tbl(spark, dplyr::sql("
  SELECT *, timestamp_micros(1700000000000000 + 1000 * BIGINT(tick)) AS time,
    date_add(DATE '2001-01-01', INT(tick / 100)) AS day,
    CASE WHEN u > 39 THEN DOUBLE('Infinity') WHEN u < 1 THEN DOUBLE('NaN') ELSE u END AS w
  FROM rows"))

test_that("a curve in fractions of a second is fitted while its rows stay in Spark", {
  fit <- expect_no_message(fit_spline(y ~ time, table))
  expect_s3_class(fit, "knotwise_lazy")
  error <- function(fit) sqrt(mean((predict(fit, data) - sin(data$tick / 500))^2))
  expect_lt(error(fit), 1.1 * error(fit_spline(y ~ time, data)))
})

test_that("subsets, weights and dates mean what they do in R", {
  start <- data$time[1235]
  calls <- expression(
    fit_spline(y ~ time, data, n_knots = 0, subset = time > start & !is.na(w)),
    fit_spline(y ~ day, data, n_knots = 0, subset = ok, weights = exp(-u^2)),
    fit_spline(y ~ log(tick + 1), data, n_knots = 0, subset = g == "b'; --" | 1 / (w - w) > 0)
  )
  for (call in calls) expect_summed_as(eval(call, list(data = table)), eval(call), deparse1(call))
})

test_that("fit_each() fetches the groups, with their times as Spark has them", {
  fits <- expect_fetched(fit_each(y ~ time, dplyr::group_by(table, g), n_knots = 0, subset = tick < 2000))
  expect_equal(lapply(fits, coef), lapply(fit_each(y ~ time, data, "g", n_knots = 0, subset = tick < 2000), coef))
})
