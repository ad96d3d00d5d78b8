for (file in list.files(test_path("fixtures"), "^release-.*\\.rds$", full.names = TRUE)) {
  release <- readRDS(file)

  test_that(paste("every function of", basename(file), "keeps its arguments, in order, with their defaults"), {
    now <- release_interface()
    expect_identical(setdiff(names(release$interface), names(now)), character())
    for (name in names(release$interface)) {
      before <- release$interface[[name]]
      by_position <- names(before)[cumsum(names(before) == "...") == 0]
      # A list of choices may grow at its end, which leaves the default as it was.
      has_grown <- startsWith(before, "c(\"") & startsWith(now[[name]][names(before)], sub("\\)$", ", ", before))
      expect_identical(now[[name]][names(before)][!has_grown], before[!has_grown], label = name)
      expect_identical(names(now[[name]])[seq_along(by_position)], by_position, label = name)
    }
  })

  test_that(paste("fits on given knots give the figures and the fields of", basename(file)), {
    fits <- release_fits()
    for (name in names(release$figures)) {
      expect_release_figures(fits[[name]], release$figures[[name]], name)
    }
  })

  test_that(paste("the fits saved with", basename(file), "give those figures too"), {
    for (name in names(release$figures)) {
      expect_release_figures(release$fits[[name]], release$figures[[name]], name)
    }
  })
}

for (file in list.files(test_path("fixtures"), "^models-.*\\.rds$", full.names = TRUE)) {
  release <- readRDS(file)

  test_that(paste("models on given knots give the figures of", basename(file), "whether saved or fitted again"), {
    for (fits in list(release$fits, release_models())) {
      for (name in names(release$figures)) {
        expect_equal(release_model_figures(fits[[name]]), release$figures[[name]], tolerance = 1e-5, label = name)
      }
    }
  })
}

for (file in list.files(test_path("fixtures"), "^classed-.*\\.rds$", full.names = TRUE)) {
  test_that(paste("the fits of", basename(file), "still read units and dates"), {
    skip_if_not_installed("units")
    release <- readRDS(file)
    expect_equal(lapply(release$fits, release_classed_figures), release$figures, tolerance = 1e-6)
    fit <- release$fits$metres
    half <- units::set_units(50, "cm", mode = "standard")
    expect_equal(spline_integral(fit, 0.1, half), spline_integral(fit, 0.1, 0.5))
    new <- transform(release_classed_data(), day = as.POSIXct(day))
    expect_refusal(predict(release$fits$transformed, new), "data", "has class POSIXct")
    expect_output(print(summary(release$fits$lazy)), "110,000")
  })
}
