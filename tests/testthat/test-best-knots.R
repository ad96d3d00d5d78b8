source(system.file("bench", "plain-exhaustive.R", package = "knotwise"), local = TRUE)

counted <- function(x, y, degree, count, ...) suppressWarnings(fit_spline(x, y, degree = degree, n_knots = count, ...))

test_that("one corner is the best of all on classic data", {
  fits <- list(
    counted(women$height, women$weight, 1, 1), counted(mtcars$hp, mtcars$mpg, 1, 1),
    counted(1871:1970, as.double(Nile), 1, 1)
  )
  expect_true(all(vapply(fits, deviance, 0) <= c(2.6414, 278.53, 1833665)))
  for (fit in fits) expect_identical(fit$status, "optimal")
})

test_that("no search in plain R beats one or two knots, and that is proven", {
  pairs <- list(cars, swiss[c("Examination", "Agriculture")], rock[c("shape", "peri")], USArrests[c("Assault", "Rape")])
  for (data in pairs) {
    for (degree in c(1, 3)) {
      for (count in 1:2) {
        fit <- counted(data[[1]], data[[2]], degree, count)
        expect_lte(deviance(fit), exhaustive_rss(data[[1]], data[[2]], degree, count, c(150, 40)[count]) * (1 + 2e-6))
        expect_identical(fit$status, "optimal")
      }
    }
  }
})

test_that("the best knots allow for weights, ties, given knots and the least gap", {
  set.seed(1)
  x <- round(runif(60), 2)
  y <- sin(9 * x) + rnorm(60, sd = 0.5)
  w <- rexp(60)
  for (degree in c(1, 2, 5)) {
    fit <- counted(x, y, degree, 2, weights = w, knots = 0.455, control = knot_control(min_gap = 0.1))
    expect_lte(deviance(fit), exhaustive_rss(x, y, degree, 2, 40, 0.1, w, 0.455) * (1 + 2e-6))
    expect_gte(min(diff(c(min(x), knots(fit), max(x)))), 0.1 - 1e-9)
    expect_identical(fit$status, "optimal")
  }
})

test_that("three knots match a search in plain R, without claiming a proof", {
  cases <- list(
    list(LifeCycleSavings$ddpi, LifeCycleSavings$sr, 1), list(USArrests$UrbanPop, USArrests$Assault, 1),
    list(USArrests$Assault, USArrests$Rape, 3)
  )
  for (case in cases) {
    fit <- do.call(counted, c(case, 3))
    expect_lte(deviance(fit), do.call(exhaustive_rss, c(case, 3, 30)) * 1.001)
    expect_false(fit$status == "optimal")
  }
})

test_that("a few knots are recovered exactly, from few rows or many", {
  truth <- c(0.213, 0.47, 0.52, 0.88)
  for (rows in c(80, 5000)) {
    x <- seq(0, 1, length.out = rows)
    for (count in 1:4) {
      y <- drop(pmax(outer(x, truth[1:count], `-`), 0) %*% c(1, -3, 4, -2)[1:count])
      expect_equal(knots(counted(x, y, 1, count)), truth[1:count], tolerance = 1e-6)
    }
  }
})

test_that("nothing is proven of a problem that is not plain least squares", {
  status <- function(...) suppressWarnings(fit_spline(carb ~ hp, mtcars, n_knots = 1, ...))$status
  expect_identical(status(), "optimal")
  others <- c(status(lambda = 1), status(lambda = "gcv"), status(shape = "increasing"), status(family = poisson))
  expect_false("optimal" %in% others)
  expect_false("optimal" %in% status(control = knot_control(min_ratio = 0.3)))
})

test_that("nothing false is proven where sites lie in tight clusters", {
  for (seed in 1:12) {
    set.seed(seed)
    x <- rep(1:3, 6) + runif(18) * 10^-(1 + seed %% 3)
    y <- rnorm(18)
    fit <- counted(x, y, 3, 2)
    expect_true(fit$status != "optimal" || deviance(fit) <= exhaustive_rss(x, y, 3, 2, 35) * (1 + 1e-4))
  }
})

test_that("the examples of segmented are fitted at least as well", {
  skip_if_not_installed("segmented")
  source(system.file("bench", "segmented-cases.R", package = "knotwise"), local = TRUE)
  cases <- segmented_cases()[c("stagnant", "plant.RKW", "segmented: 2 in x, 1 in z", "pscore.test", "down, binomial")]
  for (case in cases) expect_lte(deviance(fit_case(case)), deviance(segment_case(case)) * (1 + 1e-9))
})
