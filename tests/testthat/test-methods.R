test_that("update() changes arguments and formulas, through every stage", {
  fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
  expect_length(knots(update(fit, n_knots = 3)), 3)
  expect_equal(coef(update(fit, 2 * . ~ .)), 2 * coef(fit), tolerance = 1e-6)
  expect_identical(deparse(formula(fit)), "value ~ temperature")
  staged <- reduce_knots(optimize_knots(fit_geds(value ~ temperature, titanium)), tol = 0.03)
  again <- update(staged, data = titanium[-1, ], tol = 0.05)
  expect_identical(nobs(again), 48L)
  expect_match(again$method, "within 0.05")
  expect_refusal(update(fit, . ~ ., 3), "argument", "needs a name")
})

test_that("simulate() draws around the fit and leaves the random state alone", {
  data <- peak_data()
  data$count <- rpois(200, 20 * data$f + 1)
  fits <- list(
    fit_spline(y ~ x, data), fit_spline(count ~ x, data, family = poisson),
    fit_spline(count + 1 ~ x, data, family = Gamma("log")), fit_spline(cbind(count, 9) ~ x, data, family = binomial)
  )
  state <- .Random.seed
  for (fit in fits) expect_equal(
    rowMeans(simulate(fit, 400, seed = 1)), fitted(fit), tolerance = 0.03, ignore_attr = TRUE
  )
  expect_identical(.Random.seed, state)
  expect_equal(sd(simulate(fits[[1]], 50, seed = 2)[[1]] - fitted(fits[[1]])), sigma(fits[[1]]), tolerance = 0.15)
  expect_refusal(simulate(update(fits[[2]], family = quasipoisson)), "argument", "quasipoisson")
})

test_that("the tidiers give the standard columns", {
  fit <- fit_spline(Ozone ~ free(Temp, n_knots = 1) + Wind, airquality)
  expect_named(
    tidy(fit, conf.int = TRUE), c("term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high")
  )
  expect_identical(tidy(fit, "knots")$estimate, knots(fit))
  expect_identical(
    unlist(glance(fit)[c("n_knots", "df", "nobs", "AIC")]), c(n_knots = 1, df = 7, nobs = 116, AIC = AIC(fit))
  )
  own <- augment(fit, se_fit = TRUE, interval = "prediction")
  expect_named(own, c("Ozone", "Temp", "Wind", ".fitted", ".lower", ".upper", ".se.fit", ".resid"))
  expect_equal(own$.fitted + own$.resid, own$Ozone)
  expect_identical(is.na(augment(fit, airquality)$.fitted), is.na(airquality$Ozone))
  expect_identical(augment(fit, newdata = airquality[1:2, ])$.fitted, fitted(fit)[1:2])
  expect_refusal(augment(fit, cars), "argument", "with 116 rows")
})

test_that("each kind of plot shows its own quantity", {
  fit <- fit_geds(value ~ temperature, titanium)
  shows <- function(values, ...) {
    expect_equal(drawn(plot(fit, ...))[3:4], extendrange(values, f = 0.04), tolerance = 1e-4)
  }
  shows(c(titanium$value, coef(fit)))
  shows(c(titanium$value, coef(fit)), "polygon")
  shows(c(titanium$value, coef(fit)), "degrees")
  shows(residuals(fit), "residuals")
  shows(log10(fit$path$objective), "path")
  shows(spline_pieces(fit)$c1, deriv = 1)
  shows(c(titanium$value, coef(fit)), interval = "prediction")
  expect_refusal(drawn(plot(titanium_fit(knots = 900), "path")), "argument", "these knots were given")
  expect_refusal(plot(fit, "residual plot"), "argument", "`which` must be one of")
  x <- even(3e4)
  expect_equal(drawn(plot(fit_spline(x, x + (x == x[777]), n_knots = 0)))[4], 1.07, tolerance = 0.01)
})

test_that("a model gets a panel for each term", {
  fit <- fit_spline(Ozone ~ free(Temp) + free(Wind) + Solar.R + factor(Month), airquality, family = Gamma("log"))
  panels <- 0
  setHook("plot.new", function() panels <<- panels + 1)
  on.exit(setHook("plot.new", NULL, "replace"))
  drawn(plot(fit, interval = "confidence"))
  expect_identical(panels, 4)
})

test_that("autoplot() and geom_smooth() draw the curve and its band", {
  skip_if_not_installed("ggplot2")
  fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
  ribbon <- ggplot2::layer_data(ggplot2::autoplot(fit), 1)
  expect_equal(ribbon$ymin, predict(fit, ribbon$x, interval = "confidence")[, "lwr"])
  smooth <- ggplot2::layer_data(
    ggplot2::ggplot(titanium, ggplot2::aes(temperature, value)) +
      ggplot2::geom_smooth(method = fit_spline, formula = y ~ x, method.args = list(n_knots = 5))
  )
  expect_equal(
    as.matrix(smooth[c("y", "ymin", "ymax")]), predict(fit, smooth$x, interval = "confidence"), ignore_attr = TRUE
  )
  additive <- ggplot2::autoplot(fit_spline(Ozone ~ free(Temp) + free(Wind), airquality))
  expect_identical(nlevels(ggplot2::layer_data(additive)$PANEL), 2L)
  line <- ggplot2::layer_data(ggplot2::autoplot(as_spline(NULL, 0:1, 1, 0:1)))
  expect_equal(line$y, line$x)
})

test_that("every method is registered, so that it is found from outside the package", {
  functions <- ls(asNamespace("knotwise"))
  registered <- getNamespaceInfo("knotwise", "S3methods")
  methods <- grep("\\.(knotwise_[a-z]+|default)$", functions, value = TRUE)
  expect_identical(setdiff(methods, paste(registered[, 1], registered[, 2], sep = ".")), character())
  expect_identical(intersect(methods, getNamespaceExports("knotwise")), character())
})

test_that("times print with the decimals of a second that their range calls for", {
  set.seed(1)
  share <- sort(runif(100))
  y <- abs(share - 0.4) + noise(100) / 10
  printed <- function(seconds) {
    times <- as.POSIXct("2021-03-01", tz = "UTC") + seconds * share
    grep("2021", capture.output(summary(fit_spline(times, y, degree = 1, n_knots = 1))), value = TRUE)
  }
  expect_false(any(grepl(":[0-9]{2}\\.", printed(86400))))
  expect_match(printed(2), ":[0-9]{2}\\.[0-9]{2}")
})
