some_knots <- list(x = c(0.3, 0.45, 0.7), y = c(0.4, 0.7))

test_that("bivariate titanium gives the published error, and free knots beat the thesis", {
  heat <- outer(titanium$value, titanium$value)
  at <- titanium$temperature
  evenly <- lapply(c(7, 5), function(count) 595 + 480 * seq_len(count) / (count + 1))
  start <- fit_surface(heat, x = at, y = at, knots = evenly)
  expect_equal(l2(start), 9.049841, tolerance = 1e-7)
  expect_lt(l2(optimize_knots(start)), 3)
  best <- fit_surface(heat, x = at, y = at, n_knots = c(7, 5))
  expect_lte(l2(best), 0.65)
  expect_equal(knots(best)$y, c(835.457, 876.506, 898.166, 916.280, 974.017), tolerance = 1e-5)
})

test_that("the grid and the scattered path agree with a dense Kronecker solve", {
  set.seed(1)
  grid <- noisy_grid()
  grid <- grid[sample(nrow(grid)), ]
  for (degree in list(c(3, 3), c(1, 2), c(4, 3), c(0, 7))) {
    for (lambda in if (degree[1] == 0) list(c(0, 0)) else list(c(0, 0), c(1e-3, 1e-4))) {
      dense <- dense_surface(grid, some_knots, lambda, degree)
      split <- fit_surface(z ~ x + y, grid, degree, some_knots, lambda = lambda)
      banded <- update(split, weights = rep(1, nrow(grid)))
      expect_true(split$is_grid && !banded$is_grid)
      expect_equal(c(coef(split)), dense$coef, tolerance = 1e-6)
      expect_equal(c(coef(banded)), dense$coef, tolerance = 1e-6)
      expect_equal(c(split$parameters, banded$parameters), rep(dense$df, 2), tolerance = 1e-6)
    }
  }
})

test_that("weighted scattered data agree with a dense solve, and weights act as rows do", {
  set.seed(2)
  points <- noisy_points()
  w <- c(1, 1, sample(0:2, 498, TRUE))
  for (lambda in list(c(0, 0), c(1e-6, 1e-5))) {
    fit <- fit_surface(z ~ x + y, points, knots = some_knots, lambda = lambda, weights = w)
    expect_equal(c(coef(fit)), dense_surface(points[w > 0, ], some_knots, lambda, weights = w[w > 0])$coef)
    expect_equal(coef(fit), coef(fit_surface(z ~ x + y, points[rep(1:500, w), ], knots = some_knots, lambda = lambda)))
  }
})

test_that("optimised knots are a local minimum of the dense objective", {
  set.seed(3)
  start <- list(x = c(0.3, 0.6), y = c(0.35, 0.7))
  control <- knot_control(min_gap = 1e-3)
  for (points in list(noisy_grid(), noisy_points())) {
    for (case in list(list(3, 0), list(3, 1e-6), list(2, 1e-6))) {
      degree <- rep(case[[1]], 2)
      lambda <- rep(case[[2]], 2)
      fit <- optimize_knots(fit_surface(z ~ x + y, points, degree, start, lambda = lambda, control = control))
      objective <- function(knots) dense_surface(points, knots, lambda, degree)$objective
      expect_lt(objective(knots(fit)), objective(start))
      expect_gt(min(knot_changes(knots(fit), objective, 5e-4)), -2e-6)
      expect_equal(unname(fit$lambda), lambda)
    }
  }
})

test_that("optimize_knots() keeps fixed knots and weights, and update() runs both stages", {
  set.seed(4)
  points <- noisy_points()
  points$w <- runif(500)
  start <- fit_surface(z ~ x + y, points, knots = some_knots, weights = w)
  fit <- optimize_knots(start, fixed = list(x = 0.45, y = some_knots$y))
  expect_true(0.45 %in% knots(fit)$x)
  expect_equal(knots(fit)$y, some_knots$y)
  expect_lt(deviance(fit), deviance(start))
  expect_equal(weights(fit), points$w)
  expect_equal(df.residual(fit), df.residual(start) - 2)
  expect_equal(unname(update(fit, degree = 2)$degree), c(2, 2))
  expect_error(optimize_knots(start, fixed = list(y = 0.5)), "not a knot", class = "knotwise_error_knots")
  expect_error(optimize_knots(update(start, degree = 0)), "degrees 1 to 5", class = "knotwise_error_argument")
  expect_error(optimize_knots(start, control = list(min_gap = 0.4)), "far apart", class = "knotwise_error_knots")
})

test_that("shapes agree with quadprog, and hold everywhere", {
  skip_if_not_installed("quadprog")
  set.seed(5)
  rising <- diag(6) %x% diff(diag(7))
  falling <- -diff(diag(6)) %x% diag(7)
  for (points in list(noisy_grid(), noisy_points())) {
    dense <- dense_surface(points, some_knots)
    check <- function(shape, rows) {
      fit <- fit_surface(z ~ x + y, points, knots = some_knots, shape = shape)
      reference <- quadprog::solve.QP(dense$matrix, dense$rhs, t(rows), rep(-1e-11, nrow(rows)))
      expect_equal(c(coef(fit)), reference$solution, tolerance = 1e-6)
      fit
    }
    expect_gte(min(fine_heights(check(list(x = "increasing"), rising), deriv = c(1, 0))), -1e-12)
    expect_gte(min(fine_heights(check("nonnegative", diag(42)))), 0)
    check(c("increasing", "decreasing"), rbind(rising, falling))
    check(list(y = "decreasing", "nonnegative"), rbind(falling, diag(42)))
  }
})

test_that("knots are optimised under the shape", {
  set.seed(6)
  points <- noisy_grid(function(x, y) plogis(25 * (x - 0.4)) * (1 + y))
  start <- fit_surface(z ~ x + y, points, knots = list(x = c(0.2, 0.5, 0.7), y = numeric()), shape = "increasing")
  fit <- optimize_knots(start, control = knot_control(min_gap = 1e-3))
  expect_lt(deviance(fit), deviance(start) / 2)
  expect_gt(fit$active, 0)
  objective <- function(x) deviance(update(start, knots = list(x[[1]], numeric())))
  expect_gt(min(knot_changes(knots(fit)["x"], objective)), -1e-5)
  automatic <- fit_surface(z ~ x + y, points, shape = c("increasing", "nonnegative"))
  expect_gte(min(fine_heights(automatic, deriv = c(0, 1))), -1e-12)
  expect_lt(sigma(automatic), 0.06)
})

test_that("the automatic fit is accurate, repeatable and the exact fit on its own knots", {
  set.seed(7)
  peak <- function(x, y) tanh(40 * (x - 0.4)) * exp(-60 * (y - 0.6)^2)
  truth <- outer(even(100), even(100), peak)
  heights <- truth + rnorm(1e4, sd = 0.1)
  expect_lte(mean((fitted(fit_surface(heights)) - truth)^2), 0.00015)
  slanted <- function(x, y) tanh(8 * (x - y))
  for (points in list(noisy_grid(), noisy_points(), noisy_grid(slanted), noisy_points(slanted))) {
    seed <- .Random.seed
    fit <- fit_surface(z ~ x + y, points)
    expect_identical(.Random.seed, seed)
    expect_identical(coef(update(fit)), coef(fit))
    expect_equal(sigma(fit), 0.05, tolerance = 0.15)
    expect_equal(coef(update(fit, knots = knots(fit), degree = fit$degree, lambda = fit$lambda)), coef(fit))
    expect_equal(rev(fitted(update(fit, data = points[rev(seq_len(nrow(points))), ]))), fitted(fit), tolerance = 1e-4)
  }
})

test_that("each axis has its own task", {
  set.seed(8)
  fit <- fit_surface(z ~ x + y, noisy_grid(), knots = list(x = 0.1), n_knots = list(x = 2, y = "auto"), lambda = "gcv")
  expect_length(knots(fit)$x, 3)
  expect_true(0.1 %in% knots(fit)$x && length(knots(fit)$y) > 0 && all(fit$lambda > 0))
  expect_equal(lengths(knots(fit_surface(z ~ x + y, noisy_points(), c(5, 6), list(y = 0.5), c(2, 0)))), c(x = 2, y = 1))
})

test_that("many points, which are summed in blocks, give the knots that the grid path gives", {
  set.seed(9)
  heights <- outer(even(130), even(120), ridge) + noise(15600)
  start <- fit_surface(heights, x = even(130), y = even(120), knots = list(c(0.3, 0.5), c(0.35, 0.7)))
  banded <- optimize_knots(update(start, weights = heights * 0 + 1))
  expect_equal(knots(banded), knots(optimize_knots(start)), tolerance = 1e-4)
})

test_that("a sample of the volcano predicts the rest as well as mgcv does", {
  skip_if_not_installed("mgcv")
  set.seed(10)
  points <- data.frame(x = c(row(volcano)), y = c(col(volcano)), z = c(volcano))
  taken <- sample(nrow(points), 400)
  error <- function(fit) sqrt(mean((predict(fit, points[-taken, ]) - points$z[-taken])^2))
  peer <- mgcv::gam(z ~ te(x, y, k = 10), data = points[taken, ])
  expect_lte(error(fit_surface(z ~ x + y, points, subset = taken)), 1.1 * error(peer))
})

test_that("a short axis that runs out of room gives a sensible fit", {
  set.seed(11)
  truth <- sin(6 * even(900)) + outer(cos(9 * even(900)), rnorm(40))
  fit <- fit_surface(truth + noise(36000))
  expect_equal(fit$status, "no_room")
  expect_lt(mean((fitted(fit) - truth)^2), 1e-4)
  expect_lt(max(abs(fine_heights(fit, 400))), 1.5 * max(abs(truth)))
})

test_that("empty cells and gaps are harmless", {
  set.seed(12)
  points <- noisy_points(function(x, y) sin(4 * x) * y)
  many <- list(1:5 / 6, 1:5 / 6)
  half <- points[points$x > points$y, ]
  fit <- fit_surface(z ~ x + y, half, knots = many)
  expect_true(all(fit$lambda > 0))
  expect_lt(max(abs(fine_heights(fit))), 2)
  expect_error(update(fit, lambda = 0), "too few points.*leave `lambda` out", class = "knotwise_error_knots")
  disc <- points[(points$x - 0.5)^2 + (points$y - 0.5)^2 < 0.2, ]
  expect_lt(max(abs(fine_heights(fit_surface(z ~ x + y, disc, n_knots = 4)))), 2)
  expect_warning(update(fit, data = disc, knots = list(1:3 / 4, 1:3 / 4), lambda = 0), "swing",
    class = "knotwise_warning_conditioning"
  )
  expect_lt(max(abs(fine_heights(fit_surface(z ~ x + y, points, subset = x < 0.3 | x > 0.8)))), 1.3)
  points$x[1:400] <- 0
  expect_true(all(is.finite(fine_heights(fit_surface(z ~ x + y, points)))))
})

test_that("simple surfaces get simple fits", {
  set.seed(13)
  cubic <- function(x, y) x + 50 * hinge(x - 0.3)^3 * hinge(y - 0.6)^3
  for (points in list(noisy_grid(), noisy_points())) {
    expect_length(unlist(knots(expect_silent(fit_surface(I(0 * x + 3) ~ x + y, points)))), 0)
    expect_length(unlist(knots(expect_silent(fit_surface(I(x - 2 * y) ~ x + y, points)))), 0)
    expect_equal(knots(fit_surface(cubic(x, y) ~ x + y, points)), list(x = 0.3, y = 0.6), tolerance = 1e-3)
  }
  plane <- function(x, y) 2 * x + y
  expect_gte(sum(replicate(10, length(unlist(knots(fit_surface(z ~ x + y, noisy_grid(plane))))) == 0)), 9)
  bent <- function(x, y) 3 * hinge(x - 0.3) - 5 * hinge(x - 0.7) + y
  found <- replicate(20, unname(unlist(knots(fit_surface(z ~ x + y, noisy_grid(bent), 1)))), simplify = FALSE)
  expect_gte(sum(vapply(found, function(at) length(at) == 2 && all(abs(at - c(0.3, 0.7)) < 0.02), TRUE)), 18)
})

test_that("a step is sharp and does not ring", {
  set.seed(14)
  step <- function(x, y) sin(3 * y) + 2 * (x > 0.62)
  fit <- fit_surface(z ~ x + y, noisy_grid(step, 60, 30))
  x <- even(600)[abs(even(600) - 0.62) > 0.017]
  expect_lt(max(abs(predict(fit, list(x = x, y = even(20)), grid = TRUE) - outer(x, even(20), step))), 0.1)
  fit <- fit_surface(z ~ x + y, noisy_points(step, 1000))
  # Scattered points leave the corners noisy, so the check keeps off the edges in y.
  y <- 1:9 / 10
  expect_lt(max(abs(predict(fit, list(x = x, y = y), grid = TRUE) - outer(x, y, step))), 0.1)
  expect_equal(range(fine_heights(fit, 1000)), c(0, 3), tolerance = 0.1)
})

test_that("the fit does not depend on units", {
  set.seed(15)
  for (points in list(noisy_grid(), noisy_points())) {
    fit <- fit_surface(z ~ x + y, points)
    scaled <- fit_surface(I(1e6 * z) ~ I(1.7e9 + 3600 * x) + I(1e-7 * y), points)
    expect_equal(fitted(scaled) / 1e6, fitted(fit), tolerance = 1e-4)
    expect_equal(knots(scaled)[[2]] * 1e7, knots(fit)$y, tolerance = 1e-4)
  }
})

test_that("limits warn and are kept in the status", {
  expect_warning(fit <- fit_surface(volcano, control = knot_control(max_knots = 3)), "max_knots",
    class = "knotwise_warning_limit"
  )
  expect_equal(list(fit$status, unname(lengths(knots(fit)))), list("max_knots", c(3, 3)))
  start <- fit_surface(volcano, knots = list(c(20, 60), c(20, 40)))
  expect_warning(fit <- optimize_knots(start, control = knot_control(max_iter = 1)), "max_iter",
    class = "knotwise_warning_limit"
  )
  expect_equal(fit$status, "max_iter")
})
