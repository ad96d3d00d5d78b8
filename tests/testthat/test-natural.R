test_that("natural ends give lm on ns(), inside the data and beyond", {
  knots <- c(10, 15, 20)
  fit <- fit_spline(dist ~ speed, cars, knots = knots, shape = "natural")
  peer <- lm(dist ~ splines::ns(speed, knots = knots), cars)
  new <- data.frame(speed = -5:40)
  expect_equal(predict(fit, new, se.fit = TRUE)[1:2], lapply(predict(peer, new, se.fit = TRUE)[1:2], unname))
  expect_equal(df.residual(fit), df.residual(peer))
  terms <- fit_spline(Ozone ~ free(Temp, knots = 80) + free(Wind, knots = 10), airquality, shape = "natural")
  both <- lm(Ozone ~ splines::ns(Temp, knots = 80) + splines::ns(Wind, knots = 10), na.omit(airquality[-2]))
  expect_equal(fitted(terms), unname(fitted(both)))
})

test_that("they can interpolate, as splinefun() does", {
  y <- c(1, 3, 2, 5, 4)
  fit <- fit_spline(1:5, y, knots = 2:4, shape = "natural")
  expect_equal(predict(fit, 1:40 / 7), splinefun(1:5, y, "natural")(1:40 / 7))
})

test_that("they hold however the knots are chosen, and beside other shapes", {
  ways <- list(list(), list(n_knots = 5), list(tol = 0.02), list(lambda = 0), list(degree = 2))
  for (way in ways) {
    fit <- do.call(fit_spline, c(list(value ~ temperature, titanium, shape = c("natural", "nonnegative")), way))
    expect_equal(predict(fit, range(titanium$temperature), deriv = 2), c(0, 0), tolerance = 1e-9)
    expect_lt(sigma(fit), 0.03)
  }
  expect_equal(predict(fit_spline(dist ~ speed, cars, shape = c("natural", "concave")), 25, deriv = 2), 0)
})
