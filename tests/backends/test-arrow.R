test_that("datasets, tables and queries of Arrow are fitted by every function", {
  data <- transform(lazy_rows(n = 400), z = runif(400), g = rep(c("a", "b"), each = 200), unused = 0)
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  arrow::write_dataset(rbind(data, transform(data[1, ], y = Inf)), folder, partitioning = "g")
  z <- 0
  calls <- expression(
    fit_spline(y ~ x, data, subset = z > 0.1), fit_geds(y ~ x, data, weights = z),
    fit_surface(y ~ x + z, data, n_knots = 0), fit_each(y ~ x, data, by = "g", subset = z > 0.1)$a
  )
  dataset <- arrow::open_dataset(folder)
  tables <- list(
    dataset, arrow::arrow_table(data), arrow::record_batch(data), dplyr::group_by(dplyr::filter(dataset, x > 0), g)
  )
  for (call in calls) {
    peer <- coef(eval(call))
    for (table in tables) {
      fit <- expect_fetched(eval(call, list(data = table)), "Fetching \"x\", \"y\", \"z\"(, \"g\")? from")
      expect_equal(coef(fit), peer)
    }
  }
  fits <- expect_fetched(fit_each(y ~ x, tables[[4]]))
  expect_equal(lapply(fits, coef), lapply(fit_each(y ~ x, data, by = "g"), coef))
  expect_error(fit_spline(y ~ unusd, dataset), "Did you mean `unused`", class = "knotwise_error_data")
  unlink(folder, recursive = TRUE)
  expect_error(fit_spline(y ~ x, dataset), "Cannot read `data`", class = "knotwise_error_data")
})

test_that("a reader of batches is read once, and times keep their fractions", {
  data <- timed_rows(n = 2000)
  fit <- expect_fetched(fit_spline(y ~ time, arrow::as_record_batch_reader(arrow::arrow_table(data)), n_knots = 0))
  expect_equal(coef(fit), coef(fit_spline(y ~ time, data, n_knots = 0)), tolerance = 1e-5)
})

test_that("the rows of a dataset keep the order of its file", {
  data <- lazy_rows(n = 3e5)
  file <- withr::local_tempfile(fileext = ".parquet")
  arrow::write_parquet(data, file, chunk_size = 1000)
  fit <- suppressMessages(fit_spline(y ~ x, arrow::open_dataset(file), n_knots = 0))
  expect_identical(model.frame(fit)$x, data$x)
})
