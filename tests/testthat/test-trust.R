# Data on which a search for knots is easily led astray.

over_seeds <- function(seeds, figure, size = 1) {
  vapply(seeds, function(seed) {
    set.seed(seed)
    figure()
  }, numeric(size))
}

rmse <- function(a, b) sqrt(mean((a - b)^2))

test_that("an outlier at an end does not set the tangent", {
  x <- 1:50
  beyond <- over_seeds(1:30, function() predict(fit_spline(x, x / 10 + rnorm(50, 0, 0.1) + 1.5 * (x == 50)), 52))
  expect_lt(max(beyond), 7)
  expect_gt(min(beyond), 5)
})

test_that("sparse ends of real data give sane predictions", {
  skip_if_not_installed("MASS")
  expect_lt(max(abs(predict(fit_spline(GAG ~ Age, MASS::GAGurine), 17:19))), 12)
  fit <- fit_spline(Ozone ~ free(Solar.R) + free(Wind) + free(Temp), airquality[-121, ])
  expect_true(findInterval(predict(fit, airquality[121, ]), range(airquality$Ozone, na.rm = TRUE)) == 1)
})

test_that("a dilution series has no false turn", {
  x <- rep(c(0, 1000 / 3^(0:6)), each = 3)
  truth <- function(x) 3 * x / (x + 60)
  figures <- over_seeds(1:30, size = 2, function() {
    curve <- predict(fit_spline(x, truth(x) + rnorm(24, 0, 0.03)), 0:1000)
    c(rmse(curve, truth(0:1000)), max(cummax(curve) - curve))
  })
  expect_lt(mean(figures[1, ]), 0.04)
  expect_lte(sum(figures[2, ] > 0.03), 2)
  expect_lt(max(figures[2, ]), 0.09)
})

test_that("a few sampling times give the tail and the area", {
  x <- c(0, 0.25, 0.5, 1, 2, 4, 6, 8, 12, 24, 48)
  fit <- fit_spline(x, 10 * (exp(-0.15 * x) - exp(-2 * x)))
  expect_lt(abs(predict(fit, 40) - 0.02), 0.05)
  expect_equal(integrate(function(at) predict(fit, at), 0, 48)$value, 61.6, tolerance = 0.03)
})

test_that("values over many decades are followed, with advice", {
  x <- 10^(0:5)
  fit <- fit_spline(x, x / (x + 100))
  expect_equal(fitted(fit), x / (x + 100), tolerance = 0.01)
  expect_false(is.unsorted(round(predict(fit, 10^seq(0, 5, by = 0.01)), 2)))
  expect_output(print(fit), "such as log(x)", fixed = TRUE)
})

test_that("doses that are decades apart have no bowl between them", {
  x <- rep(c(0, 10^(-2:3)), each = 3)
  lowest <- over_seeds(1:20, function() min(predict(fit_spline(x, 100 / (1 + x / 3) + rnorm(21, 0, 4)), 0:1000)))
  expect_gt(min(lowest), -10)
})

test_that("far points leave the rest as they were, on either side", {
  for (seed in 1:6) {
    set.seed(seed)
    x <- runif(300)
    y <- sin(6 * x) + (seed > 3) * (x > 0.5) + rnorm(300, 0, 0.1)
    far <- list(9999, -500, c(-1e6, 40, 45))[[seed %% 3 + 1]]
    fit <- fit_spline(c(x, far), c(y, far * 0 + 1))
    expect_lt(max(abs(predict(fit, x) - fitted(fit_spline(x, y)))), 0.02)
    expect_lt(max(abs(predict(fit, seq(min(far), max(far), length.out = 500)))), 2.5)
    expect_output(print(fit), "runs straight to them")
    expect_equal(fitted(update(fit, knots = knots(fit), lambda = fit$lambda)), fitted(fit))
  }
  x <- c(even(30), 100)
  expect_length(knots(fit_spline(x, 2 * x + noise(31))), 0)
})

test_that("a far row does not make terms cancel each other, nor stop a family", {
  for (far in list(c(2.2, 2.2), c(9999, 0.5))) {
    set.seed(1)
    data <- data.frame(a = c(runif(200), far[1]), b = c(runif(200), far[2]))
    truth <- c(sin(6 * data$a[-201]) + data$b[-201]^2, 0)
    data$y <- truth + rnorm(201, 0, 0.2)
    fit <- fit_spline(y ~ free(a) + free(b), data)
    expect_lt(sigma(fit), 0.25)
    expect_lt(max(abs(predict(fit, type = "terms"))), 25)
    counts <- fit_spline(data$a, rpois(201, exp(2 + truth)), family = poisson)
    expect_lt(rmse(predict(counts, type = "link"), 2 + truth), 0.4)
  }
})

test_that("one huge outlier beside steps earns no needle", {
  set.seed(1)
  x <- even(600)
  y <- floor(3.3 * x) + rnorm(600, 0, 0.2) + 40 * (seq_along(x) == 160)
  expect_lt(max(fitted(fit_spline(x, y))), 4)
})

test_that("rare events give no spikes", {
  plain <- over_seeds(1:20, function() fitted(fit_spline(1:500, rbinom(500, 1, 0.1))), 500)
  quasi <- over_seeds(1:20, function() fitted(fit_spline(1:200, rbinom(200, 1, 0.1), family = quasibinomial)), 200)
  expect_lt(max(abs(plain - 0.1)), 0.1)
  expect_lt(max(quasi), 0.35)
  expect_lt(max(rmse(plain, 0.1), rmse(quasi, 0.1)), 0.04)
})

test_that("overdispersed counts give what gam gives", {
  skip_if_not_installed("mgcv")
  truth <- function(x) 0.05 + 2 * x^4
  figures <- over_seeds(1:15, size = 3, function() {
    x <- runif(300)
    y <- rnbinom(300, mu = truth(x), size = 0.3)
    fit <- fit_spline(x, y, family = quasipoisson)
    peer <- mgcv::gam(y ~ s(x), quasipoisson, method = "REML")
    highest <- max(predict(fit, seq(min(x), max(x), length.out = 999)))
    c(rmse(fitted(fit), truth(x)), rmse(fitted(peer), truth(x)), highest / max(y))
  })
  expect_lt(mean(figures[1, ]), 1.15 * mean(figures[2, ]))
  expect_lt(max(figures[3, ]), 1)
})

test_that("overdispersion buys no knots, and is pointed out", {
  formula <- stations ~ free(mag) + free(depth) + free(lat) + free(long)
  fit <- fit_spline(formula, quakes, family = poisson)
  expect_lt(length(unlist(knots(fit))), 25)
  expect_output(print(fit), "overdispersed, with 2.. times.*family = .nb. or quasipoisson")
  expect_no_match(capture.output(print(update(fit, family = quasipoisson))), "overdispersed")
  set.seed(1)
  expect_no_match(capture.output(print(fit_spline(1:200, rpois(200, 4), family = poisson))), "overdispersed")
})

test_that("a wave of five points to a period is not taken for noise", {
  x <- 1:1000
  errors <- over_seeds(1:5, function() rmse(fitted(fit_spline(x, sin(1.3 * x) + rnorm(1000, 0, 0.01))), sin(1.3 * x)))
  expect_lt(max(errors), 0.011)
})

test_that("copied rows count once, even if they differ by rounding", {
  for (seed in 1:5) {
    set.seed(seed)
    x <- runif(300)
    y <- sin(6 * x) + rnorm(300, 0, 0.3)
    fit <- fit_spline(rep(x, 3), rep(y, 3) + c(1e-9, numeric(899)))
    expect_equal(knots(fit), knots(fit_spline(x, y)), tolerance = 1e-4)
    expect_output(print(fit), "are copies")
  }
})

test_that("copies are found among rows that share their x anyway", {
  fit <- fit_spline(eruptions ~ waiting, faithful[rep(1:272, 4), ])
  expect_equal(fitted(fit)[1:272], fitted(fit_spline(eruptions ~ waiting, faithful)), tolerance = 1e-4)
  expect_output(print(fit), "are copies")
})

test_that("large overdispersed counts earn no needles", {
  errors <- over_seeds(1:10, size = 2, function() {
    data <- data.frame(x = runif(400), size = rlnorm(400, 5, 1.5))
    data$y <- rnbinom(400, mu = data$size * exp(data$x), size = 2)
    fit <- fit_spline(y ~ free(x) + offset(log(size)), data, family = quasipoisson)
    line <- glm(y ~ x + offset(log(size)), quasipoisson, data)
    new <- data.frame(x = seq(min(data$x), max(data$x), length.out = 2000), size = 1)
    c(rmse(predict(fit, new, type = "link"), new$x), rmse(predict(line, new), new$x))
  })
  expect_lt(mean(errors[1, ]), 2 * mean(errors[2, ]))
})

test_that("the criterion governs every candidate", {
  set.seed(1)
  data <- data.frame(x = runif(300), z = runif(300))
  data$y <- sin(6 * data$x) + rnorm(300, 0, 0.3)
  dear <- knot_control(criterion = 1e6)
  expect_length(knots(fit_spline(y ~ x, data, control = dear)), 0)
  expect_length(unlist(knots(fit_spline(y ~ free(x) + free(z), data, control = dear))), 0)
  expect_length(unlist(knots(fit_surface(y ~ x + z, data, control = dear))), 0)
  size <- function(criterion) fit_spline(y ~ x, data, control = knot_control(criterion = criterion))$parameters
  expect_true(size(40) < size("bic") && size("bic") < size("aic"))
})

test_that("a surface stays near its data where it has none", {
  fit <- fit_surface(depth ~ long + lat, quakes)
  lines <- lapply(quakes[c("long", "lat")], function(values) seq(min(values), max(values), length.out = 60))
  heights <- predict(fit, lines, grid = TRUE)
  expect_lt(max(40 - heights, heights - 680), 0.6 * (680 - 40))
  expect_lt(sigma(fit), 65)
})

test_that("one outlier earns a surface no knots", {
  counts <- over_seeds(1:6, size = 2, function() {
    data <- data.frame(x = runif(400), y = runif(400))
    data$z <- sin(4 * data$x) + data$y + rnorm(400, sd = 0.1)
    clean <- fit_surface(z ~ x + y, data)
    data$z[7] <- data$z[7] + 5
    fit <- fit_surface(z ~ x + y, data)
    expect_equal(coef(fit_surface(z ~ x + y, data, knots = knots(fit), lambda = fit$lambda)), coef(fit))
    c(length(unlist(knots(clean))), length(unlist(knots(fit))))
  })
  expect_identical(counts[2, ], counts[1, ])
})

test_that("a handful of noisy rows are not interpolated", {
  fit <- fit_spline(optden ~ carb, Formaldehyde)
  expect_gte(df.residual(fit), 1)
  line <- predict(lm(optden ~ carb, Formaldehyde), data.frame(carb = 0.56), interval = "confidence")
  expect_equal(c(predict(fit, 0.56, interval = "confidence")), c(line), tolerance = 0.03)
  for (plant in split(CO2, CO2$Plant)) expect_gte(df.residual(fit_spline(uptake ~ conc, plant)), 1)
})

test_that("a scale is named only if it would even out x", {
  x <- 10^(0:5)
  y <- x / (x + 100)
  expect_output(print(fit_spline(2e5 - x, y)), "another scale$")
  expect_output(print(fit_spline(1e7 + x, y)), "another scale$")
  expect_output(print(fit_spline(x - 1, y)), "such as sqrt(x)", fixed = TRUE)
})

test_that("times that spread out follow an early peak or a quick fall, with or without a shape", {
  hours <- c(0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 12)
  level <- 4 * (exp(-0.25 * (hours - 0.5)) - exp(-1.75 * (hours - 0.5)))
  errors <- vapply(1:20, function(seed) {
    set.seed(seed)
    mean((fitted(fit_spline(hours, level + rnorm(10, sd = 0.03))) - level)^2)
  }, 0)
  expect_lt(sqrt(max(errors)), 0.05 * max(level))
  skip_if_not_installed("nlme")
  for (rows in split(nlme::Cefamandole, nlme::Cefamandole$Subject)) {
    fit <- fit_spline(conc ~ Time, rows, shape = "decreasing")
    expect_equal(predict(fit, 10), rows$conc[rows$Time == 10], tolerance = 0.1)
    expect_gt(min(fitted(fit)), -0.01 * max(rows$conc))
  }
})
