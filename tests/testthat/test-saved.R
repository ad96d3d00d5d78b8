for (file in list.files(test_path("fixtures"), "^format-.*\\.rds$", full.names = TRUE)) {
  test_that(paste("the results in", basename(file), "open whole"), {
    for (saved in readRDS(file)) {
      result <- saved$result
      expect_equal(what_it_gives(result), saved$gives, tolerance = 1e-6)
      expect_output(print(summary(result)))
      expect_length(drawn(plot(result)), 4)
      if (inherits(result, c("knotwise_fit", "knotwise_surface"))) {
        expect_lt(deviance(quietly(optimize_knots(result))), 1.1 * deviance(result))
      }
    }
  })
}

test_that("the present format has its fixtures", {
  expect_true(file.exists(test_path("fixtures", sprintf("format-%d.rds", format_version))))
})
