bell <- function(x, centre, width) exp(-4 * log(2) * ((x - centre) / width)^2)
bell_area <- function(width) width * sqrt(pi / log(2)) / 2
broken_line <- function(x, y) as_spline(x[-c(1, length(x))], y, 1, range(x))

# A spline without data that follows `f` closely on [0, 100].
traced <- function(f) {
  x <- seq(0, 100, by = 0.05)
  broken_line(x, f(x))
}

test_that("a parabola and a tent have the measures of their closed forms", {
  parabola <- spline_peaks(as_spline(NULL, c(0, 2, 0), 2, c(-1, 1)))
  expect_named(parabola, c("x", "lower", "upper", "height", "prominence", "width", "area"))
  expect_equal(unlist(parabola), c(0, NA, NA, 1, 1, sqrt(2), 4 / 3), tolerance = 1e-6, ignore_attr = TRUE)
  tent <- spline_peaks(broken_line(c(0, 4, 5, 7, 12), c(1, 1, 3, 1, 1)))
  expect_equal(unlist(tent[-(2:3)]), c(5, 3, 2, 1.5, 3), ignore_attr = TRUE)
})

test_that("plateaus, steps and jumps are peaks too", {
  measures <- function(curve) unname(as.matrix(spline_peaks(curve)[-(2:3)]))
  expect_equal(measures(broken_line(c(0, 3, 4, 6, 7, 10), c(0, 0, 2, 2, 0, 0))), rbind(c(5, 2, 2, 3, 6)))
  steps <- as_spline(c(4, 5, 15, 17), c(0, 3, 0, 1, 0), 0, c(0, 20))
  expect_equal(measures(steps), rbind(c(4.5, 3, 3, 1, 3), c(16, 1, 1, 2, 2)))
  expect_equal(measures(as_spline(c(3, 5, 5), c(0, 0, 2, 0, 0), 1, c(0, 10))), rbind(c(5, 2, 2, 1, 2)))
  expect_equal(measures(as_spline(c(5, 5, 7), c(0, 0, 2, 0, 0), 1, c(0, 10))), rbind(c(5, 2, 2, 1, 2)))
})

test_that("any spline has the maxima, prominences and widths that a fine grid shows", {
  set.seed(1)
  grid <- seq(0, 1, length.out = 50001)
  for (degree in 0:7) {
    knots <- sort(c(1:11 / 12, rep(c(0.3, 0.7), c(degree + 1, degree))))
    curve <- as_spline(knots, rnorm(length(knots) + degree + 1), degree, c(0, 1))
    peaks <- spline_peaks(curve)
    maxima <- subset(spline_extrema(curve), type == "maximum")
    expect_equal(peaks[c("x", "height")], maxima[1:2], ignore_attr = TRUE)
    y <- predict(curve, grid)
    by_grid <- mapply(function(x, height) {
      sides <- list(rev(y[grid < x - 1e-9]), y[grid > x + 1e-9])
      prominence <- height - max(vapply(sides, function(side) min(side[cumsum(side > height + 1e-9) == 0]), 0))
      c(prominence, sum(vapply(sides, function(side) sum(cumsum(side < height - prominence / 2) == 0), 0)) * grid[2])
    }, peaks$x, peaks$height)
    expect_equal(peaks$prominence, by_grid[1, ], tolerance = 0.005)
    expect_equal(peaks$width, by_grid[2, ], tolerance = 0.005)
    expect_true(all(peaks$area > 0))
  }
})

test_that("every peak has an area, among jumps, ties and level tops far from zero", {
  set.seed(1)
  areas <- replicate(300, {
    degree <- sample(0:7, 1)
    knots <- 1e9 + rep(1:6 / 7, sample(degree + 1, 6, TRUE))
    spline_peaks(as_spline(knots, sample(0:2, length(knots) + degree + 1, TRUE), degree, 1e9 + 0:1))$area
  })
  expect_true(all(unlist(areas) > 0))
})

test_that("of equal tops the first is the higher, and min_prominence chooses", {
  twins <- broken_line(0:4, c(0, 3, 2, 3, 0))
  expect_equal(spline_peaks(twins)$prominence, c(3, 1))
  expect_equal(spline_peaks(twins)$area, c(4, 4))
  expect_equal(spline_peaks(twins, min_prominence = 2)[c("x", "area")], data.frame(x = 1, area = 8))
})

test_that("a background does not count in an area, nor does a neighbour", {
  for (background in list(function(x) 0, function(x) x / 20, function(x) x^2 / 2000, function(x) -(x - 100)^2 / 2000)) {
    curve <- traced(function(x) background(x) + 5 * bell(x, 30, 2) + 3 * bell(x, 70, 2) + 3 * bell(x, 73, 2))
    expect_equal(spline_peaks(curve)$area / bell_area(2), c(5, 3, 3), tolerance = 0.025)
  }
  lorentzian <- spline_peaks(traced(function(x) 1 / (1 + (x - 50)^2)))
  expect_equal(lorentzian$area, 2 * atan(8) - 16 / 65, tolerance = 0.005)
  for (centre in c(47, 53, 60)) {
    rider <- spline_peaks(traced(function(x) bell(x, 50, 20) + 2 * bell(x, centre, 1)))
    expect_equal(sort(rider$area) / c(2 * bell_area(1), bell_area(20)), c(1, 1), tolerance = 0.02)
  }
})

test_that("a fit gives its true peaks, and not those of its noise", {
  set.seed(2)
  x <- seq(0, 100, length.out = 1000)
  y <- x / 100 + 2 * bell(x, 30, 4) + bell(x, 70, 6) + noise(1000)
  peaks <- spline_peaks(fit_spline(x, y))
  expect_equal(peaks$x, c(30, 70), tolerance = 0.005)
  expect_equal(peaks$area, c(2 * bell_area(4), bell_area(6)), tolerance = 0.05)
  rough <- fit_spline(x, y, knots = 1:79 * 1.25)
  expect_gt(nrow(spline_peaks(rough, min_prominence = 0)), 10)
  expect_equal(spline_peaks(rough)$x, c(30, 70), tolerance = 0.01)
})

test_that("a peak is judged by the noise around it", {
  set.seed(3)
  x <- seq(0, 100, length.out = 2000)
  y <- 0.3 * bell(x, 20, 4) + rnorm(2000, sd = ifelse(x > 85, 3, 0.05))
  expect_equal(spline_peaks(fit_spline(x, y, knots = 1:49 * 2))$x, 20, tolerance = 0.02)
})

test_that("the interval ends where the band of the slope leaves 0", {
  set.seed(4)
  x <- even(200)
  fit <- fit_spline(x, sin(pi * x) + noise(200), knots = 1:2 / 3)
  peak <- spline_peaks(fit, conf.level = 0.9)
  band <- predict(fit, c(peak$lower, peak$upper), deriv = 1, interval = "confidence", level = 0.9)
  expect_equal(c(band[1, "lwr"], band[2, "upr"]), c(0, 0), ignore_attr = TRUE)
  expect_true(peak$lower < peak$x && peak$x < peak$upper)
})

test_that("the interval of a corner is that of its knot, and that of a jump covers its gap", {
  set.seed(5)
  x <- even(200)
  corner <- fit_spline(x, -abs(x - 0.4) + noise(200), degree = 1, n_knots = 1)
  half <- qt(0.975, df.residual(corner)) * sqrt(vcov(corner, knots = TRUE)[4, 4])
  found <- unlist(spline_peaks(corner)[1:3])
  expect_equal(found, knots(corner) + c(0, -half, half), ignore_attr = TRUE, tolerance = 0.01)
  jump <- spline_peaks(fit_spline(x, 3 * x * (x < 0.5) + noise(200), degree = 1, knots = c(0.5, 0.5)))
  expect_equal(unlist(jump[1:3]), c(0.5, x[100:101]), ignore_attr = TRUE)
  step <- spline_peaks(fit_spline(x, (abs(x - 0.5) < 0.1) + noise(200), degree = 0, knots = c(0.4, 0.6)))
  expect_equal(unlist(step[1:3]), c(0.5, 0.4, 0.6), ignore_attr = TRUE)
})

test_that("one curve with a family is measured as a response, whichever way its link runs", {
  set.seed(6)
  x <- seq(0, 100, length.out = 600)
  counts <- fit_spline(x, rpois(600, 200 * bell(x, 50, 8)), family = poisson)
  sizes <- fit_spline(x, rgamma(600, 200, 200 / (1 + 3 * bell(x, 50, 8))), family = Gamma)
  peaks <- rbind(spline_peaks(counts), spline_peaks(sizes))
  expect_equal(peaks$height, c(predict(counts, peaks$x[1]), predict(sizes, peaks$x[2])))
  expect_equal(peaks$width, c(8, 8), tolerance = 0.05)
  expect_equal(peaks$area / c(200, 3), rep(bell_area(8), 2), tolerance = 0.05)
})

test_that("a term among several is measured as predict() gives it", {
  set.seed(7)
  data <- data.frame(u = runif(500), v = runif(500), z = rnorm(500, 10))
  data$y <- rpois(500, exp(2 * bell(data$u, 0.3, 0.2) + bell(data$v, 0.6, 0.3) + data$z / 4))
  fit <- fit_spline(y ~ free(u) + free(v) + z, data, family = poisson)
  peaks <- rbind(spline_peaks(fit, term = "u"), spline_peaks(fit, term = "v"))
  expect_equal(peaks$x, c(0.3, 0.6), tolerance = 0.05)
  terms <- predict(fit, data.frame(u = peaks$x[1], v = peaks$x[2], z = 0), type = "terms")
  expect_equal(peaks$height, unname(terms[1, 1:2]))
  expect_error(spline_peaks(fit), "term", class = "knotwise_error_argument")
})

test_that("dates and times keep their class, with peaks or without", {
  set.seed(8)
  y <- bell(1:200, 80, 30) + noise(200)
  plain <- spline_peaks(fit_spline(1:200, y, knots = 1:9 * 20))
  start <- as.Date("2020-01-01")
  days <- fit_spline(start + 1:200, y, knots = start + 1:9 * 20)
  expect_equal(spline_peaks(days), data.frame(lapply(plain[1:3], `+`, start), plain[-(1:3)]))
  expect_identical(spline_peaks(days, min_prominence = 5), spline_peaks(days)[0, ])
  times <- as.POSIXct("2020-01-01", tz = "Asia/Tokyo") + 1:200
  none <- spline_peaks(fit_spline(times, 1:200 + y, degree = 1, n_knots = 0))
  expect_identical(none$upper, times[0])
  expect_identical(none$area, numeric())
})

test_that("curves without errors give every maximum and no interval", {
  y <- c(0, 2, 1, 1.1, 0)
  for (curve in list(fit_spline(1:5, y, degree = 1, knots = 2:4), newton_polynomial(1:5, y))) {
    peaks <- spline_peaks(curve)
    expect_equal(peaks$x, subset(spline_extrema(curve), type == "maximum")$x)
    expect_identical(peaks$lower, c(NA_real_, NA_real_))
  }
  expect_identical(nrow(spline_peaks(fit_spline(1:20, rep(3, 20)))), 0L)
})

test_that("bad arguments are named", {
  fit <- titanium_fit(n_knots = 5)
  expect_error(spline_peaks(1:3), "`object`", class = "knotwise_error_argument")
  expect_error(spline_peaks(fit, -1), "`min_prominence`", class = "knotwise_error_argument")
  expect_error(spline_peaks(fit, conf.level = 95), "`conf.level`", class = "knotwise_error_argument")
  expect_error(spline_peaks(fit, term = "z"), "`term`", class = "knotwise_error_argument")
})

test_that("the peak of a histogram is found beside empty bins", {
  skip_if_not_installed("MASS")
  bins <- hist(MASS::birthwt$bwt, seq(0, 6000, 250), plot = FALSE)
  peaks <- spline_peaks(fit_spline(bins$mids, bins$counts, family = poisson))
  kernel <- density(MASS::birthwt$bwt)
  expect_equal(peaks$x, kernel$x[which.max(kernel$y)], tolerance = 0.1)
})
