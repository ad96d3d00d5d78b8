ways <- list(
  automatic = function(x, y, unit) fit_spline(x, y),
  counted = function(x, y, unit) fit_spline(x, y, n_knots = 6),
  within = function(x, y, unit) fit_spline(x, y, tol = 0.06 * unit),
  shaped = function(x, y, unit) fit_spline(x, y, shape = "unimodal"),
  robust = function(x, y, unit) fit_spline(x, y, loss = "huber"),
  geds = function(x, y, unit) quietly(fit_geds(x, y, q = 4)),
  staged = function(x, y, unit) quietly(reduce_knots(optimize_knots(fit_geds(x, y, 3, q = 4)), 0.06 * unit))
)

property_data <- function(seed) {
  set.seed(seed)
  x <- even(200)
  list(
    x = x,
    y = list(exp(-((x - 0.4) / 0.06)^2), sin(3 * x), -abs(x - 0.3) + (x < 0.62))[[seed %% 3 + 1]] + noise(200)
  )
}

for (way in names(ways)) {
  test_that(paste("the order of rows, shifts and scales change nothing:", way), {
    for (seed in 1:3) {
      data <- property_data(seed)
      fit <- ways[[way]](data$x, data$y, 1)
      shuffle <- sample(200)
      expect_identical(fitted(ways[[way]](data$x[shuffle], data$y[shuffle], 1)), fitted(fit)[shuffle])
      for (map in list(c(0, 1e-7, 0, 1e6), c(1.7e9, 3600, 0, 1e-6), c(-5, 2, 1e3, 1))) {
        moved <- ways[[way]](map[1] + map[2] * data$x, map[3] + map[4] * data$y, map[4])
        expect_equal((knots(moved) - map[1]) / map[2], knots(fit), tolerance = 1e-5)
        expect_equal((fitted(moved) - map[3]) / map[4], fitted(fit), tolerance = 1e-5)
      }
    }
  })

  test_that(paste("saving, refitting and running again change nothing:", way), {
    for (seed in 1:3) {
      data <- property_data(seed)
      state <- .Random.seed
      fit <- ways[[way]](data$x, data$y, 1)
      expect_identical(.Random.seed, state)
      expect_identical(ways[[way]](data$x, data$y, 1), fit)
      expect_identical(unserialize(serialize(fit, NULL)), fit)
      again <- fit_spline(
        data$x, data$y, knots = knots(fit), degree = fit$degree, lambda = fit$lambda, loss = fit$loss,
        shape = if (way == "shaped") "unimodal"
      )
      expect_equal(coef(again), coef(fit))
      expect_equal(predict(as_spline(knots(fit), coef(fit), fit$degree, 0:1), data$x), fitted(fit))
    }
  })
}

test_that("a fit holds nothing of the place where it was made", {
  make <- function() {
    ballast <- runif(1e6)
    half <- 0.5
    fit <- fit_spline(value ~ I(temperature * half), titanium, family = if (length(ballast) > 0) Gamma("log"))
    list(fit, as.function(fit))
  }
  expect_lt(length(serialize(make(), NULL)), 1e6)
})

test_that("a damaged field gives an R error, never a crash", {
  fit <- fit_spline(value ~ temperature, titanium[49:1, ], n_knots = 3, shape = "nonnegative")
  harms <- list(NULL, NA, "text", -1, 1e9, c(3, 1, 2), list(), list(1), Inf)
  for (field in c("format_version", "degree", "knots", "boundary", "coefficients", "axis")) {
    for (harm in harms[-(4:5)]) {
      expect_error(predict(replace(fit, field, list(harm)), 900), class = "knotwise_error_object")
    }
  }
  for (field in c("x", "y", "order", "placed", "lambda", "penalty_order", "covariates", "weights", "shape", "turn")) {
    for (harm in harms) {
      values <- tryCatch(
        quietly(predict(replace(fit, field, list(harm)), 900, se.fit = TRUE)$fit),
        knotwise_error = function(cause) 0, warning = function(cause) NA
      )
      expect_true(is.finite(values), label = paste(field, "=", deparse(harm)))
    }
  }
  expect_refusal(predict(replace(fit, "format_version", 99), 900), "object", "format 99.*Update knotwise")
})

test_that("fits run unchanged in parallel workers", {
  skip_on_cran()
  work <- function(count) knotwise::fit_spline(value ~ temperature, knotwise::titanium, n_knots = count)
  environment(work) <- globalenv()
  expected <- lapply(3:6, work)
  cluster <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, function(paths) .libPaths(paths), .libPaths())
  expect_identical(parallel::parLapply(cluster, 3:6, work), expected)
  if (.Platform$OS.type == "unix") {
    x <- even(3e5)
    wide <- function(count) coef(fit_spline(x, sqrt(x), knots = seq_len(count) / 9))
    serial <- lapply(3:4, wide)
    expect_identical(parallel::mclapply(3:4, wide, mc.cores = 2), serial)
  }
  skip_if_not_installed("future.apply")
  previous <- future::plan(future::cluster, workers = cluster)
  on.exit(future::plan(previous), add = TRUE, after = FALSE)
  expect_identical(expect_silent(future.apply::future_lapply(3:6, work)), expected)
})
