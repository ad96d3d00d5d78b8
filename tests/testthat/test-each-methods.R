# Three fits, with a failure in second place.
some_fits <- function(data = many_groups(4), formula = y ~ x) {
  data$y[match("g02", data$g)] <- Inf
  suppressWarnings(fit_each(formula, data, "g", n_knots = 2))
}

test_that("`[` keeps the class and the keys", {
  fits <- some_fits()
  expect_s3_class(fits[-1], "knotwise_fits")
  expect_identical(glance(fits[c("g04", "g01")])$g, c("g04", "g01"))
  expect_identical(fits[c(TRUE, FALSE)], fits[c(1, 3)])
  expect_identical(fits[], fits)
  expect_output(print(fits[0]), "0 fits")
  expect_refusal(fits["none"], "argument", "among the 4 groups, not \"none\"")
  expect_refusal(fits[9], "argument", "among the 4 groups")
  expect_refusal(predict(fits[2], 0.5), "object", "No group has a fit")
  names(fits) <- letters[1:4]
  expect_identical(glance(fits)$group, letters[1:4])
  fits$b <- 1
  expect_refusal(print(fits), "object", "other than named fits")
})

test_that("the usual parts are lists over the fits", {
  fits <- some_fits()
  for (part in c(coef, knots, fitted, residuals)) expect_identical(part(fits), lapply(fits[-2], part))
  expect_identical(residuals(fits, type = "partial")$g03, residuals(fits$g03, type = "partial"))
})

test_that("predict() gives a column for each group", {
  fits <- some_fits()
  at <- c(0.2, 0.6)
  values <- predict(fits, at)
  expect_identical(dimnames(values), list(NULL, names(fits)))
  expect_identical(values[, "g03"], predict(fits$g03, at))
  expect_identical(values[, "g02"], c(NA_real_, NA))
  both <- predict(fits, data.frame(x = at), interval = "confidence", se.fit = TRUE)
  one <- predict(fits$g04, at, interval = "confidence", se.fit = TRUE)
  expect_identical(list(both$fit[, "g04", ], both$se.fit[, "g04"], both$df[["g04"]]), unname(one[1:3]))
  expect_identical(predict(fits)$g01, fitted(fits$g01))
  expect_refusal(predict(fits, at, derv = 1), "argument", "In group \"g01\".*`deriv`")
})

test_that("predict() sends rows with keys to their own groups", {
  fits <- some_fits()
  new <- data.frame(g = factor(c("g03", "g01", "g02", NA, "g03")), x = 1:5 / 6)
  expected <- c(predict(fits$g03, 1 / 6), predict(fits$g01, 2 / 6), NA, NA, predict(fits$g03, 5 / 6))
  expect_identical(expect_silent(predict(fits, new)), expected)
  expect_identical(
    predict(fits, new, interval = "prediction", weights = 1:5)[c(1, 5), ],
    predict(fits$g03, c(1, 5) / 6, interval = "prediction", weights = c(1, 5))
  )
  expect_warning(values <- predict(fits, data.frame(g = "new", x = 0.5)), "no known group")
  expect_identical(values, NA_real_)
  expect_refusal(predict(fits, transform(new, x = c(NA, 1:4)), na.action = na.omit), "argument", "line up")
})

test_that("the tidiers stack the groups after their keys", {
  data <- many_groups(4)
  fits <- some_fits(data)
  long <- tidy(fits, "knots", conf.int = TRUE)
  expect_identical(long$g, rep(c("g01", "g03", "g04"), each = 2))
  expect_equal(long[3:4, -1], tidy(fits$g03, "knots", conf.int = TRUE), ignore_attr = TRUE)
  figures <- glance(fits)
  expect_identical(figures$sigma[1:2], c(sigma(fits$g01), NA))
  expect_identical(is.na(figures$error), c(TRUE, FALSE, TRUE, TRUE))
  expect_named(augment(fits), c("g", "y", "x", ".fitted", ".resid"))
  expect_identical(augment(fits, newdata = data.frame(x = 0.5))$.fitted, unname(predict(fits, 0.5)[1, -2]))
  beside <- augment(fits, data, se_fit = TRUE)
  expect_identical(beside[names(data)], data)
  expect_identical(beside$.fitted, predict(fits, data))
  data$day <- as.Date("2020-01-01") + (data$z > 0)
  expect_identical(glance(fit_each(y ~ x, data, "day"))$day, as.Date("2020-01-01") + 0:1)
})

test_that("a group may hold several curves", {
  fits <- some_fits()[-2]
  for (name in names(fits)) fits[[name]] <- new_curves(list(a = fits[[name]], b = fits[[name]]), "responses", NULL)
  expect_identical(predict(fits, 1:4 / 5)[, "g03", ], predict(fits$g03, 1:4 / 5))
  expect_identical(predict(fits, data.frame(g = "g03", x = 0.5)), predict(fits$g03, 0.5))
  expect_identical(glance(fits)$response, rep(c("a", "b"), 3))
  expect_output(print(fits), "3 fits")
  expect_silent(drawn(plot(fits)))
  expect_silent(drawn(plot(fits, overlay = TRUE)))
})

test_that("plots show each group, or all together", {
  fits <- some_fits()
  expect_equal(drawn(plot(fits[4], interval = "confidence")), drawn(plot(fits$g04, interval = "confidence")))
  limits <- drawn(plot(fits, overlay = TRUE))
  values <- range(unlist(predict(fits)))
  expect_true(limits[3] < values[1] && limits[4] > values[2])
  terms <- some_fits(formula = y ~ free(x) + z)
  expect_silent(drawn(plot(terms, col = 2:3, main = "All")))
  expect_silent(drawn(plot(terms, overlay = TRUE, deriv = 1)))
  many <- fit_each(1:9, matrix(sqrt(1:999), 9), n_knots = 0)
  expect_message(drawn(plot(many)), "100 of 111 groups", class = "knotwise_message_groups")
})

test_that("autoplot() gives each group a facet, or a line", {
  skip_if_not_installed("ggplot2")
  data <- many_groups(3)
  facets <- function(plot) as.character(ggplot2::ggplot_build(plot)$layout$layout$term)
  lines <- function(plot) ggplot2::layer_data(plot, Position(function(one) inherits(one$geom, "GeomLine"), plot$layers))
  fits <- fit_each(y ~ x, data, "g", n_knots = 1)
  plot <- ggplot2::autoplot(fits, interval = "confidence")
  expect_identical(facets(plot), names(fits))
  expect_identical(plot$labels[c("x", "y")], list(x = "x", y = "y"))
  second <- lines(plot)[lines(plot)$PANEL == 2, ]
  expect_equal(second$y, predict(fits[[2]], second$x))
  overlaid <- ggplot2::autoplot(fits, overlay = TRUE)
  expect_length(unique(lines(overlaid)$colour), 3)
  expect_identical(overlaid$scales$get_scales("colour")$name, "g")
  quantiles <- ggplot2::autoplot(fit_each(y ~ x, data, "g", n_knots = 1, loss = "quantile", tau = 1:2 / 3))
  expect_identical(facets(quantiles), names(fits))
  expect_length(unique(lines(quantiles)$colour), 2)
  expect_refusal(ggplot2::autoplot(fits, overlaid = TRUE), "argument", "Did you mean `overlay`")
})

test_that("groups with different levels of a `by` overlay the curves that they share", {
  data <- many_groups(2, 90)
  data$h <- ifelse(data$g == "g01" & data$z > 0.5, "a", c("b", "c"))
  fits <- fit_each(y ~ free(x, by = h), data, "g", n_knots = 0)
  expect_message(drawn(plot(fits, overlay = TRUE)), "Only some groups have x:ha", class = "knotwise_message_plot")
  for (chart in quietly(overlaid_charts(unclass(fits), 0, "none", 0.95, NULL))) {
    expect_identical(chart$curves[[1]]$axis$name, chart$curves[[2]]$axis$name)
  }
})

test_that("a surface for each group has the methods of any other fits", {
  data <- many_groups(2, 80)
  fits <- fit_each(y ~ free(x, z, degree = 1, n_knots = 0), data, "g")
  expect_output(print(fits), "2 fits of")
  expect_equal(predict(fits, data)[data$g == "g02"], fitted(fits[[2]]))
  expect_equal(augment(fits, data)$.fitted, predict(fits, data))
  expect_identical(glance(fits)$g, names(fits))
  expect_silent(drawn(plot(fits)))
  expect_refusal(drawn(plot(fits, overlay = TRUE)), "argument", "Surfaces cannot share a picture")
})

test_that("peaks, breaks and roots come in one table, after the keys", {
  set.seed(1)
  rows <- data.frame(x = rep(even(300), 3), g = rep(c("flat", "peak", "step"), each = 300))
  rows$y <- with(rows, (g == "peak") * exp(-400 * (x - 0.3)^2) + (g == "step") * (x > 0.6) + rnorm(900, sd = 0.02))
  fits <- fit_each(y ~ x, rows, "g")
  expect_equal(spline_peaks(fits, 0.5), cbind(g = "peak", spline_peaks(fits$peak, 0.5)))
  expect_equal(spline_breaks(fits[-2], 0.9), cbind(g = "step", spline_breaks(fits$step, 0.9)))
  expect_named(spline_peaks(fits["flat"]), c("g", names(spline_peaks(fits$peak))))
  half <- 0.3 + c(-1, 1) * sqrt(log(2) / 400)
  expected <- data.frame(g = c("flat", "peak", "peak"), x = c(NA, half))
  expect_equal(spline_roots(fits[1:2], 0.5), expected, tolerance = 0.01)
  expect_named(spline_roots(fits[1:2], c(0.4, 0.5), conf.level = 0.9), c("g", "level", "x", "lower", "upper"))
})
