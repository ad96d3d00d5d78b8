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

test_that("random awkward input gives a finite fit or a knotwise error", {
  seeds <- seq_len(as.integer(Sys.getenv("KNOTWISE_RANDOM_CASES", "150")))
  outcomes <- vapply(seeds, function(seed) {
    set.seed(seed)
    geds <- seed %% 4 == 0
    arguments <- if (geds) random_curve_arguments() else random_spline_arguments()
    outcome_of({
      fit <- do.call(if (geds) fit_geds else fit_spline, arguments)
      capture.output(print(summary(fit)), anova(fit))
      band <- if (df.residual(fit) >= 1) predict(fit, interval = pick("confidence", "simultaneous"), type = "link")
      stopifnot(band[, 2] <= band[, 1], band[, 1] <= band[, 3])
      c(fitted(fit), fitted(optimize_knots(fit, control = knot_control(max_iter = 5))))
    })
  }, "")
  expect_identical(paste(seeds, outcomes)[outcomes != "fine"], character())
})

test_that("so it does for surfaces and for tables", {
  seeds <- seq_len(as.integer(Sys.getenv("KNOTWISE_RANDOM_CASES", "150")) %/% 2)
  outcomes <- vapply(seeds, function(seed) {
    set.seed(seed)
    n <- pick(1, 3, 9, 25, 64)
    data <- if (seed %% 2 == 0) {
      expand.grid(x = random_x(ceiling(sqrt(n))), y = random_x(ceiling(sqrt(n))))
    } else {
      data.frame(x = random_x(n), y = random_x(n))
    }
    data$z <- random_y(random_signal(data$x) * random_signal(data$y))
    options <- pick(list(), list(n_knots = c(2, 1)), list(degree = 1), list(lambda = 1e-3), list(shape = "nonnegative"))
    scheme <- pick(lagrange_spline, quasi_interpolant, newton_polynomial)
    c(
      outcome_of(fitted(do.call(fit_surface, c(list(z ~ x + y, data), options)))),
      outcome_of(predict(scheme(data$x, data$z), data$x))
    )
  }, character(2))
  expect_identical(paste(rep(seeds, each = 2), outcomes)[outcomes != "fine"], character())
})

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
      expect_identical(outcome_of(tryCatch(
        predict(replace(fit, field, list(harm)), 900, se.fit = TRUE)$fit,
        knotwise_error_object = function(cause) 0
      )), "fine")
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
