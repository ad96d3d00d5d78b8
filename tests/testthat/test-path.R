round_angles <- function(n) 2 * pi * (seq_len(n) - 1) / n

flower <- function(n) {
  angle <- round_angles(n)
  (1 + 0.3 * cos(5 * angle) + 0.1 * abs(sin(3 * angle))) * cbind(cos(angle), sin(angle))
}

square_at <- function(places) cbind(approx(0:4, c(0, 1, 1, 0, 0), places)$y, approx(0:4, c(0, 0, 1, 1, 0), places)$y)

# From each of `points` to the polygon through the rows of `line`, by brute force.
distances_to <- function(points, line) {
  from <- line[-nrow(line), ]
  step <- diff(line)
  apply(points, 1, function(point) {
    offset <- rep(point, each = nrow(from)) - from
    share <- pmin(pmax(rowSums(offset * step) / pmax(rowSums(step^2), 1e-300), 0), 1)
    sqrt(min(rowSums((offset - share * step)^2)))
  })
}

drawn_path <- function(fit) predict(fit, sort(c(knots(fit), seq(fit$boundary[1], fit$boundary[2], length.out = 3000))))

test_that("at given parameters and knots a path is that of lm() on bs()", {
  set.seed(1)
  t <- sort(runif(80, 2, 7))
  points <- data.frame(east = cos(t), north = sin(t), up = t) + noise(240)
  fit <- fit_path(points, t, knots = c(3, 5, 5), degree = 2)
  peer <- lm(as.matrix(points) ~ 0 + splines::bs(t, knots = c(3, 5, 5), degree = 2, intercept = TRUE))
  expect_equal(coef(fit), coef(peer), ignore_attr = TRUE)
  expect_equal(residuals(fit), residuals(peer), ignore_attr = TRUE)
  expect_equal(residuals(fit, "distance"), sqrt(rowSums(residuals(peer)^2)), ignore_attr = TRUE)
  expect_equal(predict(fit, c(4, 6), deriv = 1), reference_basis(c(4, 6), c(3, 5, 5), 2, range(t), 1) %*% coef(fit))
  expect_identical(colnames(fitted(fit)), names(points))
})

test_that("tol bounds the true distances, and fitted parameters save knots", {
  points <- flower(400)
  for (closed in c(FALSE, TRUE)) {
    for (norm in c("rms", "max")) {
      fit <- fit_path(points, closed = closed, tol = 0.003, norm = norm)
      distances <- distances_to(points, drawn_path(fit))
      expect_lte(if (norm == "max") max(distances) else sqrt(mean(distances^2)), 0.003 + 2e-5)
      expect_lt(max(distances - residuals(fit, "distance")), 5e-5)
      expect_false(is.unsorted(fit$t))
      again <- fit_path(points, fit$t, closed, knots = knots(fit), period = fit$period)
      expect_equal(fitted(again), fitted(fit))
    }
  }
  timed <- fit_path(points, round_angles(400), TRUE, tol = 0.003)
  expect_lte(sqrt(mean(rowSums((points - fitted(timed))^2))), 0.003)
  expect_lt(length(knots(fit_path(points, closed = TRUE, tol = 0.003))), length(knots(timed)))
})

test_that("a cubic at uneven steps is found with no knots", {
  t <- even(60)^2
  points <- cbind(t + t^3, 3 * t * (1 - t), t^2)
  expect_lt(glance(fit_path(points, n_knots = 0))$max, 1e-6)
})

test_that("corners become repeated knots, also on the seam and between points, and bends do not", {
  set.seed(1)
  for (points in list(square_at(0:99 / 25), square_at(sort(runif(150, 0, 4))))) {
    for (request in list(list(), list(tol = 1e-4), list(n_knots = 12))) {
      corners <- tidy(do.call(fit_path, c(list(points, closed = TRUE), request)), "knots")
      expect_identical(corners$copies, rep(3L, 4))
      expect_equal(sort(corners$x + 2 * corners$y), 0:3, tolerance = 1e-4)
    }
  }
  angle <- round_angles(300)
  expect_identical(glance(fit_path(cbind(2 * cos(angle), sin(angle)) + noise(600) / 2, closed = TRUE))$n_corners, 0L)
})

test_that("the automatic choice removes noise that is larger than the steps", {
  set.seed(2)
  angle <- round_angles(1000)
  fit <- fit_path(cbind(cos(angle), sin(angle)) + noise(2000), closed = TRUE)
  expect_lt(max(abs(sqrt(rowSums(drawn_path(fit)^2)) - 1)), 0.03)
  expect_equal(glance(fit)$rms, 0.05, tolerance = 0.1)
  for (deriv in 0:2) expect_equal(predict(fit, 1 - 1e-10, deriv), predict(fit, 3, deriv), tolerance = 1e-6)
})

test_that("turning, shifting and scaling the points does the same to the path", {
  t <- even(150)
  points <- cbind(3 * t, sin(5 * t) + t^2)
  move <- function(rows) 1000 * rows %*% rbind(c(cos(1), sin(1)), c(-sin(1), cos(1))) + 1e5
  fit <- fit_path(points, tol = 0.002)
  moved <- fit_path(move(points), tol = 2)
  expect_equal(knots(moved), knots(fit), tolerance = 1e-4)
  expect_equal(fitted(moved), move(fitted(fit)), ignore_attr = TRUE)
})

test_that("repeated, closing and missing rows are handled", {
  points <- flower(100)
  plain <- fit_path(points, closed = TRUE, n_knots = 15)
  closing <- fit_path(rbind(points, NA, points[1, ]), closed = TRUE, n_knots = 15)
  expect_identical(coef(closing), coef(plain))
  expect_equal(closing$t, c(plain$t, 1))
  expect_output(print(closing), "100 points \\(1 dropped")
  doubled <- fit_path(points[rep(1:100, each = 2), ], tol = 0.01)
  expect_equal(doubled$t[c(TRUE, FALSE)], doubled$t[c(FALSE, TRUE)], tolerance = 1e-4)
  for (size in 2:3) {
    expect_warning(few <- fit_path(points[1:size, ]), class = "knotwise_warning_degree")
    expect_equal(fitted(few), points[1:size, ], ignore_attr = TRUE)
  }
  expect_lt(glance(fit_path(points[c(1, 30, 60), ], closed = TRUE))$max, 1e-8)
})

test_that("a closed path in time keeps its class and its period", {
  days <- as.Date("2020-01-01") + 0:49
  fit <- fit_path(flower(50), days, TRUE, n_knots = 14)
  expect_s3_class(knots(fit), "Date")
  expect_equal(predict(fit, days + 50), fitted(fit))
  expect_identical(fit_path(flower(50), days, TRUE, n_knots = 14, period = 60)$period, 60)
})

test_that("the tidiers and plots work in the plane and in space", {
  t <- even(60)
  for (points in list(cbind(t, t^2), cbind(cos(6 * t), sin(6 * t), t))) {
    fit <- fit_path(points, tol = 1e-3)
    expect_equal(tidy(fit)$estimate, c(coef(fit)))
    expect_identical(nrow(tidy(fit, "knots")), length(unique(knots(fit))))
    expect_identical(dim(augment(fit)), c(60L, 2L * ncol(points) + 2L))
    expect_length(drawn(lines(plot(fit, main = "A path"), lty = 2)), 4)
    if (requireNamespace("ggplot2", quietly = TRUE)) expect_length(drawn(print(ggplot2::autoplot(fit))), 4)
  }
  expect_refusal(plot(fit, which = c(1, 9)), "argument", "`which`")
  expect_refusal(predict(replace(fit, "knots", list(2)), 0), "object", "knots")
})

test_that("what makes no path is refused", {
  points <- flower(30)
  expect_refusal(fit_path(1:5), "argument", "matrix")
  expect_refusal(fit_path(points[, 1, drop = FALSE]), "data", "1 column")
  expect_refusal(fit_path(data.frame(a = 1:3, b = letters[1:3])), "data", "`b` must be numeric")
  expect_refusal(fit_path(points[c(1, 1, 1), ]), "data", "1 distinct")
  expect_refusal(fit_path(points[1:2, ], closed = TRUE), "data", "needs 3")
  expect_refusal(fit_path(rbind(points, Inf)), "data", "row 31")
  expect_refusal(fit_path(points, 30:1), "data", "never fall")
  expect_refusal(fit_path(points, 1:3), "data", "3 values")
  expect_refusal(fit_path(points, 1:30, TRUE, period = 5), "argument", "`period`")
  expect_refusal(fit_path(points, period = 5), "argument", "`period`")
  expect_refusal(fit_path(points, closed = TRUE, n_knots = 2), "knots", "needs 3")
  expect_refusal(fit_path(points, 1:30, knots = 1 + 1:5 / 10), "knots", "do not determine")
  expect_refusal(fit_path(points, lambda = 1), "argument", "no argument `lambda`")
  expect_refusal(fit_path(points, degree = 0), "argument", "`degree`")
  expect_warning(fit_path(points, rep(1:15, each = 2), tol = 1e-3), class = "knotwise_warning_tolerance")
})
