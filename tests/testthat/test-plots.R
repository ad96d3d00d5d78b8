panels_of <- function(fit, interval = "none", deriv = 0) fit_panels(fit, panel_query(fit, deriv, interval, 0.95))

map_of <- function(fit, too_far = NULL) surface_map(fit, c(0, 0), TRUE, too_far, TRUE)

height_at <- function(map, x, y) map$heights[nearest(x, map$places[[1]]), nearest(y, map$places[[2]])]

# The data of the layers that a ggplot draws with one kind of geom.
layers_of <- function(plot, geom) {
  ggplot2::ggplot_build(plot)$data[vapply(plot$layers, function(layer) inherits(layer$geom, geom), NA)]
}

views_of <- function(plot) ggplot2::ggplot_build(plot)$layout$panel_params

plot_data <- function(count = 200) {
  set.seed(1)
  data <- data.frame(x = runif(count), z = rnorm(count), births = runif(count, 100, 900))
  data$g <- factor(sample(c("low", "mid", "high"), count, TRUE), c("low", "mid", "high"))
  data$y <- sin(4 * data$x) + data$z + as.integer(data$g) + rnorm(count, sd = 0.2)
  data$cases <- rpois(count, data$births * exp(data$x - 4))
  data$won <- rbinom(count, 1, plogis(3 * data$x - 1.5))
  data$hits <- rbinom(count, 10, plogis(data$x))
  data
}

test_that("the data in view set the y axis, and a band does not", {
  fit <- titanium_fit(n_knots = 1)
  curve <- predict(fit, seq(595, 1075, 0.5))
  expect_equal(
    drawn(plot(fit, interval = "prediction"))[3:4], extendrange(c(titanium$value, curve), f = 0.04), tolerance = 1e-4
  )
  fit <- titanium_fit(knots = titanium_optimum)
  expect_lt(drawn(plot(fit, xlim = c(600, 800)))[4], 0.75)
  expect_lt(drawn(plot(fit, "residuals", xlim = c(600, 700)))[4], drawn(plot(fit, "residuals"))[4])
  expect_equal(drawn(plot(as_spline(NULL, 0:1, 1, 0:1), xlim = c(0.5, 0.25))), c(0.51, 0.24, 0.24, 0.51))
  expect_equal(drawn(plot(fit, xlim = c(0, 1)))[3:4], drawn(plot(fit))[3:4])
  for (bad in list(1, c(1, NA), c("a", "b"), Sys.Date() + 0:1)) {
    expect_refusal(drawn(plot(fit, xlim = bad)), "argument", "`xlim` must be two finite values")
  }
})

test_that("without points, the bulk of a band sets the y axis", {
  panel <- list(axis = new_axis(0, "x"), grid = 1:100, values = numeric(100), stretch = integer(100))
  panel$band <- cbind(-1, c(rep(1, 98), 1e6, Inf))
  expect_equal(panel_ylim(panel), c(-1, 2))
  expect_equal(panel_ylim(panel, c(1, 50)), c(-1, 1))
  expect_equal(drawn(draw_panel(panel))[3:4], c(-1.12, 2.12))
})

test_that("many rows get fainter points, and then a cloud that shows their density", {
  expect_true(all(unlist(point_style(20)) > unlist(point_style(5000))))
  cells <- cloud_cells(c(rep(0.1, 500), 0.9), c(rep(0.1, 500), 0.9), 0:1, 0:1)
  expect_equal(cells$xmin, c(0.1, 0.9), tolerance = 0.02)
  expect_lt(col2rgb(cells$fill)[1, 1], col2rgb(cells$fill)[1, 2] - 50)
  skip_if_not_installed("ggplot2")
  fit <- fit_spline(y ~ x, plot_data(3e4), knots = 0.5)
  expect_length(layers_of(ggplot2::autoplot(fit), "GeomPoint"), 0)
  expect_gt(length(unique(layers_of(ggplot2::autoplot(fit), "GeomRect")[[1]]$fill)), 5)
  expect_length(layers_of(ggplot2::autoplot(fit, xlim = c(0, 0.1)), "GeomPoint"), 1)
})

test_that("a device without transparency draws in silence", {
  fits <- list(titanium_fit(knots = 900), fit_surface(depth ~ long + lat, quakes, knots = list(175, -25)))
  file <- tempfile()
  postscript(file)
  on.exit({
    dev.off()
    unlink(file)
  })
  expect_match(see_through("black", 0.5), "^#[0-9A-F]{6}$")
  for (fit in fits) expect_silent(plot(fit))
  skip_if_not_installed("ggplot2")
  for (fit in fits) expect_silent(print(ggplot2::autoplot(fit)))
})

test_that("every term has its partial residuals and its band", {
  data <- plot_data()
  for (is_ordered in c(FALSE, TRUE)) {
    data$g <- factor(data$g, ordered = is_ordered)
    fit <- fit_spline(y ~ free(x, knots = 0.5) + z + g, data)
    panels <- panels_of(fit, "confidence")
    terms <- predict(fit, type = "terms", interval = "confidence")
    for (i in 1:3) expect_equal(panels[[i]]$points$y, terms$fit[, i] + residuals(fit))
    expect_equal(panels[[1]]$rug, sort(data$x))
    expect_equal(panels[[2]]$band[1, 1], unname(terms$lwr[which.min(data$z), 2]))
    expect_identical(panels[[3]]$levels, levels(data$g))
    expect_equal(round(panels[[3]]$points$x), as.integer(data$g))
    expect_equal(panels[[3]]$band[, 2], terms$upr[match(levels(data$g), data$g), 3])
  }
  weighted <- fit_spline(y ~ x, data, knots = 0.5, weights = rep(0:1, 100))
  expect_equal(panels_of(weighted)[[1]]$points$x, data$x[c(FALSE, TRUE)])
})

test_that("zeros and ones are averaged in bins", {
  data <- plot_data(2000)
  lone <- panels_of(fit_spline(won ~ x, data, knots = 0.5, family = binomial))[[1]]
  expect_equal(lone$points$y, data$won)
  expect_lt(max(abs(lone$means$y - plogis(3 * lone$means$x - 1.5))), 0.2)
  term <- panels_of(fit_spline(won ~ free(x, knots = 0.5) + z, data, family = binomial))[[1]]
  expect_null(term$points)
  expect_equal(unname(coef(lm(y ~ x, term$means))), c(-1.5, 3), tolerance = 0.15)
})

test_that("the even knots of a penalised spline are not marked", {
  set.seed(1)
  x <- runif(300)
  fit <- fit_spline(x, sin(9 * x) + (x > 0.5) + rnorm(300, sd = 0.1))
  expect_gt(length(unique(knots(fit))), 2)
  expect_equal(panels_of(fit)[[1]]$knots, 0.5, tolerance = 0.02)
  expect_equal(panels_of(titanium_fit(knots = c(800, 900)))[[1]]$knots, c(800, 900))
})

test_that("an axis is labelled as what it shows", {
  data <- plot_data()
  label <- function(formula, family = gaussian, deriv = 0) {
    panels_of(fit_spline(formula, data, knots = 0.5, family = family), deriv = deriv)[[1]]$label
  }
  expect_identical(label(cases ~ x + offset(log(births)), poisson), "cases / births")
  expect_identical(label(cases ~ x + offset(log(births / 1000)), poisson), "cases / (births / 1000)")
  expect_identical(label(cases ~ x + offset(z), poisson), "cases / exp(z)")
  expect_identical(label(cases ~ x + offset(log(births)), poisson, 1), "slope of log(cases / births)")
  expect_identical(label(y ~ x + offset(z + 1)), "y - (z + 1)")
  expect_identical(label(won ~ x, binomial), "probability of won")
  expect_identical(label(won ~ x + offset(z), binomial), "log odds of won - z")
  expect_identical(label(cbind(hits, 10 - hits) ~ x, binomial), "proportion of hits")
  expect_identical(label(cases ~ free(x) + z, poisson), "effect on log(cases)")
  rates <- fit_surface(cases ~ x + z + offset(log(births)), data, degree = 1, n_knots = 0, family = poisson)
  expect_identical(map_of(rates)$label, "cases / births")
  expect_equal(height_at(map_of(rates), 0.5, 0), exp(-3.5), tolerance = 0.1)
})

test_that("a surface is blank far from its data", {
  fit <- fit_surface(depth ~ long + lat, quakes, knots = list(175, -25))
  expect_identical(is.na(c(height_at(map_of(fit), 168, -35), height_at(map_of(fit), 182, -20))), c(TRUE, FALSE))
  expect_false(anyNA(map_of(fit, Inf)$heights))
  expect_equal(map_of(fit)$points, list(x = quakes$long, y = quakes$lat))
  corner <- within_reach(replace(matrix(FALSE, 10, 10), 1, TRUE), 0.5)
  expect_identical(corner, outer(0:9, 0:9, function(i, j) i^2 + j^2 <= 25))
  expect_refusal(plot(fit, too_far = -1), "argument", "`too_far` must be")
  expect_refusal(plot(fit, points = NA), "argument", "`points` must be")
})

test_that("of a grid, only the holes are blank", {
  coarse <- map_of(fit_surface(outer(1:5, 1:6), x = 3^(1:5), n_knots = 0))
  expect_false(anyNA(coarse$heights))
  expect_null(coarse$points)
  holed <- volcano
  holed[30:45, 20:35] <- NA
  fit <- fit_surface(holed, knots = list(40, 30))
  expect_identical(is.na(height_at(map_of(fit), c(29, 30, 45, 46), 25)), c(FALSE, TRUE, TRUE, FALSE))
  expect_identical(is.na(height_at(map_of(fit, 0.05), c(30, 38), 27)), c(FALSE, TRUE))
})

test_that("the colour key leaves the layout and the coordinates fit for use", {
  fit <- fit_surface(volcano, knots = list(40, 30))
  limits <- drawn({
    par(mfrow = c(1, 2))
    margins <- par("mar")
    plot(fit)
    expect_identical(par("mar"), margins)
    expect_identical(par("mfg"), c(1L, 1L, 1L, 2L))
    # The right edge of the data is where the image ends, short of the key.
    expect_lt(grconvertX(87, to = "nfc"), par("plt")[2] - 0.05)
    lines(plot(fit, breaks = c(80, 120, 200)))
    expect_identical(par("mfg"), c(1L, 2L, 1L, 2L))
  })
  expect_equal(limits, c(1, 87, 1, 61))
  expect_refusal(drawn(plot(fit, breaks = 1:3, col = "red")), "argument", "`breaks` must be")
})

test_that("autoplot() gives each facet its own limits and the names of its levels", {
  skip_if_not_installed("ggplot2")
  fit <- fit_spline(y ~ free(x, knots = 0.5) + z + g, plot_data())
  plot <- ggplot2::autoplot(fit, level = 1 - 1e-12)
  views <- views_of(plot)
  for (i in 1:3) expect_equal(views[[i]]$y.range, extendrange(panel_ylim(panels_of(fit)[[i]])))
  expect_identical(views[[3]]$x$get_labels(), c("low", "mid", "high"))
  expect_equal(layers_of(plot, "GeomRug")[[2]]$x, 0.5)
  expect_equal(views_of(plot + ggplot2::ylim(-20, 20))[[1]]$y.range, c(-22, 22))
  lone <- ggplot2::autoplot(titanium_fit(knots = titanium_optimum), xlim = c(600, 800))
  expect_equal(views_of(lone)[[1]]$x.range, c(590, 810))
  expect_lt(views_of(lone)[[1]]$y.range[2], 0.75)
  exact <- ggplot2::autoplot(fit_spline(1:4, c(1, 3, 2, 4), n_knots = 0))
  expect_length(layers_of(exact, "GeomRibbon"), 0)
})

test_that("autoplot() draws a surface with its key, data, blanks and knots", {
  skip_if_not_installed("ggplot2")
  fit <- fit_surface(depth ~ long + lat, quakes, knots = list(175, -25))
  plot <- ggplot2::autoplot(fit)
  expect_identical(plot$labels[c("x", "y", "fill")], list(x = "long", y = "lat", fill = "depth"))
  expect_identical(is.na(layers_of(plot, "GeomRaster")[[1]]$fill), c(is.na(map_of(fit)$heights)))
  expect_equal(layers_of(plot, "GeomPoint")[[1]]$x, quakes$long)
  expect_equal(layers_of(plot, "GeomRug")[[2]]$y, -25)
  bare <- ggplot2::autoplot(fit, "contour", knots = FALSE, points = FALSE)
  expect_length(c(layers_of(bare, "GeomRug"), layers_of(bare, "GeomPoint"), layers_of(bare, "GeomRaster")), 0)
  expect_refusal(ggplot2::autoplot(fit, too.far = 1), "argument", "Did you mean `too_far`")
})

test_that("a picture that leaves out a surface says how to draw it", {
  skip_if_not_installed("ggplot2")
  data <- plot_data()
  expect_note <- function(expr, pattern) expect_message(expr, pattern, fixed = TRUE, class = "knotwise_message_plot")
  formula <- y ~ free(x, z, n_knots = 0) + free(births, n_knots = 0) + g
  expect_note(ggplot2::autoplot(fit_spline(formula, data)), "surface in x:z. To draw every term, use plot().")
  two <- fit_spline(y ~ free(x, z) + free(births, hits), data, degree = 1, n_knots = 0)
  expect_note(ggplot2::autoplot(two), "surface in births:hits.")
  quantiles <- fit_spline(formula, data, loss = "quantile", tau = 1:2 / 3)
  expect_note(ggplot2::autoplot(quantiles), "plot(fit$curves[[1]])")
  expect_note(drawn(plot(quantiles)), "plot(fit$curves[[1]])")
  panels <- curves_panels(quantiles, 0, "none", 0.95)[[1]]
  expect_identical(vapply(panels, `[[`, NA, "is_curve"), c(TRUE, FALSE))
  no_factor <- update(quantiles, . ~ . - g)
  expect_silent(drawn({
    plot(data$births, data$y)
    lines(no_factor, term = "births")
  }))
})

test_that("the axis of a year of dates has marks all through it", {
  day <- as.Date("2018-01-10") + 0:1000
  fit <- fit_spline(day, sin(2 * pi * as.double(day) / 365.25), period = 365.25, n_knots = 4)
  file <- tempfile()
  on.exit(unlink(file))
  grDevices::pdf(file, compress = FALSE, useKerning = FALSE)
  plot(fit)
  grDevices::dev.off()
  text <- readLines(file, warn = FALSE)
  # Some versions of R add the year.
  months <- paste0("(", format(as.Date("2018-01-15") + 30 * 0:11, "%b"))
  expect_gte(sum(vapply(months, function(month) any(grepl(month, text, fixed = TRUE, useBytes = TRUE)), NA)), 4)
})

test_that("the axes of autoplot() grow for the user's layers, but not for a band or past given limits", {
  skip_if_not_installed("ggplot2")
  data <- transform(plot_data(), day = as.Date("2020-01-01") + 1:200)
  fit <- fit_spline(y ~ x, data, knots = 0.5)
  fits <- list(
    fit, as_spline(NULL, 0:1, 1, 0:1), fit_spline(y ~ free(x) + free(day) + g, data, n_knots = 0),
    fit_spline(y ~ x, data, knots = 0.5, loss = "quantile", tau = 1:2 / 3), fit_each(y ~ x, data, by = "g"),
    fit_spline(cbind(y, z) ~ x, data, knots = 0.5), fit_surface(y ~ x + z, data, n_knots = 0),
    fit_path(cbind(1:9, sqrt(1:9)), n_knots = 0)
  )
  for (one in fits) {
    plot <- ggplot2::autoplot(one) + ggplot2::expand_limits(y = 12) + ggplot2::geom_hline(yintercept = -9)
    ends <- vapply(views_of(plot), `[[`, numeric(2), "y.range")
    expect_true(all(ends[1, ] <= -9 & ends[2, ] >= 12))
  }
  wild <- ggplot2::autoplot(fit, interval = "prediction", level = 1 - 1e-12) + ggplot2::geom_vline(xintercept = 3)
  expect_equal(views_of(wild)[[1]]$y.range, extendrange(data$y))
  expect_equal(views_of(wild)[[1]]$x.range, extendrange(c(data$x, 3)))
  expect_false(anyNA(layers_of(wild, "GeomRibbon")[[1]]$ymax))
  fixed <- ggplot2::autoplot(fit, ylim = 0:1) + ggplot2::expand_limits(y = 12)
  expect_equal(views_of(fixed)[[1]]$y.range, extendrange(0:1))
  binned <- with_table(lazy_rows(), function(table) fit_spline(y ~ x, table, knots = 0.5))
  plot <- ggplot2::autoplot(binned, interval = "prediction") + ggplot2::expand_limits(y = 12)
  expect_gt(views_of(plot)[[1]]$y.range[2], 12)
})

test_that("geom_smooth() draws one quantile, and refuses several", {
  skip_if_not_installed("ggplot2")
  smooth <- function(tau) {
    ggplot2::layer_data(ggplot2::ggplot(cars, ggplot2::aes(speed, dist)) + ggplot2::geom_smooth(
      method = fit_spline, formula = y ~ x, method.args = list(loss = "quantile", tau = tau, knots = 15)
    ))
  }
  upper <- smooth(0.9)
  expect_equal(upper$y, predict(fit_spline(dist ~ speed, cars, loss = "quantile", tau = 0.9, knots = 15), upper$x))
  expect_warning(both <- smooth(c(0.1, 0.9)), "draws one curve")
  expect_identical(nrow(both), 0L)
})

test_that("the legend of an added layer has its own name", {
  skip_if_not_installed("ggplot2")
  added <- ggplot2::geom_point(ggplot2::aes(wt, mpg, colour = factor(am)), mtcars)
  built <- ggplot2::ggplot_build(ggplot2::autoplot(fit_spline(mpg ~ wt, mtcars)) + added)
  expect_equal(built$plot$labels$colour, "factor(am)", ignore_attr = TRUE)
})
