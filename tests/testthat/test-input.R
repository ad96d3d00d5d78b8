# The rows of this file hold for each function that fits a curve to data.
fitters <- list(fit_spline = fit_spline, fit_geds = fit_geds)

for (name in names(fitters)) {
  fitter <- fitters[[name]]

  test_that(paste(name, "takes a formula or vectors, in any order of rows, with ties"), {
    set.seed(1)
    data <- data.frame(x = rep(even(30), each = 3))
    data$y <- abs(data$x - 0.4) + noise(90) / 3
    shuffle <- sample(90)
    fit <- fitter(y ~ x, data)
    expect_equal(fitted(fitter(y ~ x, data[shuffle, ])), fitted(fit)[shuffle])
    expect_identical(coef(fitter(data$x, data$y)), coef(fit))
    expect_identical(coef(fitter(y = data$y, x = data$x)), coef(fit))
    expect_identical(coef(fitter(data = as.matrix(data), formula = y ~ .)), coef(fit))
    expect_true(all(is.finite(fitted(quietly(fitter(c(rep(0, 170), runif(30)), rnorm(200)))))))
  })

  test_that(paste(name, "treats a zero weight and `subset` as dropped rows"), {
    data <- cbind(hu_rational(1), keep = seq_len(90) %% 7 != 3)
    dropped <- fitter(y ~ x, data[data$keep, ])
    expect_equal(coef(fitter(y ~ x, data, weights = keep)), coef(dropped))
    expect_identical(nobs(fitter(y ~ x, data, weights = keep)), nobs(dropped))
    expect_equal(coef(fitter(y ~ x, data, subset = keep)), coef(dropped))
    remote <- rbind(data, list(100, 0, FALSE))
    expect_equal(fitted(fitter(y ~ x, remote, weights = keep)), predict(dropped, remote))
    expect_equal(coef(fitter(data$x, data$y, subset = which(data$keep))), coef(dropped))
    expect_refusal(fitter(y ~ x, data, weights = -keep), "data", "`weights` must not be negative, but row 1 is -1")
    expect_refusal(fitter(y ~ x, data, weights = 0 * x), "data", "all zero")
    expect_refusal(fitter(y ~ x, data, weights = 1:2), "data", "`weights` has 2 values for 90 rows")
    expect_refusal(fitter(y ~ x, data, subset = 91), "argument", "`subset` must be a logical vector of length 90")
  })

  test_that(paste(name, "gives results in the class of x"), {
    plain <- fitter(value ~ temperature, titanium)
    classes <- list(
      function(x) as.Date("2020-01-01") + x, function(x) as.POSIXct("2020-01-01", tz = "Asia/Tokyo") + x,
      function(x) as.difftime(x, units = "mins")
    )
    for (as_class in classes) {
      fit <- fitter(as_class(titanium$temperature), titanium$value)
      expect_equal(knots(fit), as_class(knots(plain)))
      expect_equal(spline_roots(fit, 1.5), as_class(spline_roots(plain, 1.5)))
      expect_equal(predict(fit, as_class(900)), predict(plain, 900), tolerance = 1e-6)
      expect_s3_class(confint(fit, "knots")[[1]], class(as_class(1)))
      expect_equal(drawn(plot(fit))[1], as.double(as_class(575.8)))
    }
    expect_equal(predict(fit, as.difftime(15, units = "hours")), predict(plain, 900))
    expect_refusal(predict(fit, Sys.Date()), "data", "has class Date, but the spline's x is difftime")
    expect_identical(knots(fitter(as.integer(titanium$temperature), titanium$value)), knots(plain))
  })

  test_that(paste(name, "applies transforms, and takes tibbles and names with spaces"), {
    skip_if_not_installed("tibble")
    data <- tibble::tibble(`my x` = titanium$temperature, y = titanium$value)
    shift <- 500
    fit <- fitter(log(y) ~ sqrt(`my x` - shift), data)
    expect_equal(knots(fit), knots(fitter(sqrt(data$`my x` - 500), log(data$y))))
    expect_equal(predict(fit, data[3:4, ]), fitted(fit)[3:4])
    expect_equal(c(predict(fit, 615), as.function(fit)(625)), fitted(fit)[3:4])
    expect_equal(predict(fitter(y ~ `my x`, data), data), fitted(fitter(value ~ temperature, titanium)))
    expect_refusal(predict(fit, titanium), "data", "needs a column `my x`")
  })

  test_that(paste(name, "refuses text and factors, with the likely cause"), {
    refuse_x <- function(x, pattern) expect_refusal(fitter(y ~ dose, data.frame(dose = x, y = 1:3)), "data", pattern)
    refuse_x(c("1", "1,5", "2"), "`dose` must be numeric, but it is text with values such as \"1,5\".*decimal comma")
    refuse_x(factor(c(10, 20, 30)), "a factor with values such as \"10\".*as.numeric\\(as.character")
    refuse_x(c("2020-01-01", "2020-01-02", "2020-01-03"), "as.Date")
    refuse_x(c("1", "n/a", "2"), "na.strings")
    expect_refusal(fitter(1:3, factor(1:3)), "data", "`y` must be numeric")
    expect_refusal(fitter(y ~ poly(x, 2), peak_data()), "data", "must be a numeric vector")
  })

  test_that(paste(name, "handles NA as lm() does, and names the row of an Inf"), {
    data <- titanium
    data$value[3] <- NA
    data$temperature[7] <- NaN
    fit <- fitter(value ~ temperature, data)
    expect_output(print(fit), "47 rows \\(2 dropped for missing values\\)")
    excluded <- fitter(value ~ temperature, data, na.action = na.exclude)
    expect_identical(which(is.na(residuals(excluded))), c(3L, 7L))
    expect_identical(predict(excluded)[-c(3, 7)], fitted(fit))
    expect_refusal(fitter(value ~ temperature, data, na.action = na.fail), "data", "`na.action` failed: missing values")
    data$value[9] <- Inf
    expect_refusal(fitter(value ~ temperature, data), "data", "`value` must be finite, but row 9 is Inf")
  })

  test_that(paste(name, "lowers the degree for few points, and refuses fewer"), {
    expect_warning(fit <- fitter(1:3, c(1, 4, 9), degree = 3), "lowered from 3 to 2", class = "knotwise_warning_degree")
    expect_equal(predict(fit, 2.5), 6.25)
    expect_refusal(fitter(c(2, 2), 1:2), "data", "only one distinct value, 2")
    expect_refusal(fitter(value ~ temperature, titanium[0, ]), "data", "no rows")
  })

  test_that(paste(name, "refuses misspelt, misplaced and absurd arguments"), {
    expect_refusal(fitter(1:9, 1:9, contrl = 1), "argument", "no argument `contrl`. Did you mean `control`")
    expect_refusal(
      fitter(1:9, 1:9, degree = 1e6), "argument", "`degree` must be whole numbers between 0 and 7, not 1e\\+06"
    )
    expect_refusal(fitter(1:9, 1:9, degree = 6), "argument", "from [01] to 5 where knots are placed")
    expect_refusal(fitter(1:9, 1:8), "data", "`x` has 9 values and `y` has 8")
    expect_refusal(fitter(titanium, value ~ temperature), "argument", "The data come second")
    expect_refusal(fitter(1:9), "argument", "two vectors")
    expect_refusal(fitter(value ~ temp, titanium), "data", "'temp' not found. `data` has: \"temperature\", \"value\"")
    expect_refusal(fitter(1:9, 1:9, control = list(maxiter = 1)), "argument", "Did you mean `max_iter`")
    expect_refusal(fitter(1:9 * 1e-50, 1:9), "limit", "`x` spans 8e-50")
    expect_refusal(fitter(1:9, 1:9 * 1e200), "limit", "`y` reaches 9e\\+200")
  })
}

test_that("a weight of 2 is a doubled row", {
  data <- peak_data()
  weighted <- fit_spline(y ~ x, data, knots = 1:4 / 5, weights = rep(1:2, 100))
  expect_equal(coef(weighted), coef(fit_spline(y ~ x, data[c(1:200, 1:100 * 2), ], knots = 1:4 / 5)))
})

test_that("the options of fit_spline() are checked", {
  expect_refusal(titanium_fit(nknots = 5), "argument", "Did you mean `n_knots`")
  expect_refusal(titanium_fit(5), "argument", "An extra argument has no name")
  expect_refusal(titanium_fit(n_knots = 1e9), "argument", "`n_knots` must be one whole number between 0 and 100,000")
  expect_refusal(titanium_fit(n_knots = "many"), "argument", "a whole number or \"auto\", not \"many\"")
  expect_refusal(titanium_fit(lambda = -1), "argument", "`lambda` must be NULL, \"gcv\" or")
  expect_refusal(titanium_fit(lambda = 1, penalty_order = 4), "argument", "at most the degree, 3")
  expect_refusal(titanium_fit(lambda = 1, knots = 900, degree = 0), "argument", "at least 1 for a penalty")
  expect_refusal(knot_control(min_ratio = 0.5), "argument", "`min_ratio`")
  expect_refusal(knot_control(progress = NA), "argument", "`progress` must be TRUE or FALSE, not NA")
  expect_refusal(predict(titanium_fit(), 900, derivative = 1), "argument", "no argument `derivative`")
})

test_that("rows that are not finite are counted, and the log of 0 has advice of its own", {
  data <- data.frame(dose = rep(0:5, each = 6), y = 1:36)
  expect_refusal(fit_spline(y ~ log(dose), data), "data", "row 1 is -Inf, the first of 6 rows.*sqrt\\(\\) or log1p")
  expect_refusal(fit_spline(y ~ I(1 / dose), data), "data", "6 rows.*Drop those rows")
})
