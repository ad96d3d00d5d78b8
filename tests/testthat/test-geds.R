test_that("titanium gives the published knots and errors", {
  fit <- fit_geds(value ~ temperature, titanium)
  expect_equal(knots(fit), c(798.091901, 850.076642, 870.468840, 896.784470, 935.093505, 964.786375), tolerance = 1e-9)
  expect_equal(unname(sqrt(fit$geds$deviance)), c(0.1613073, 0.1699068, 0.5852652), tolerance = 1e-6)
  expect_identical(fit$degree, 1L)
  expect_output(print(summary(fit)), "GeDS at each degree")
  expect_identical(names(fit_geds(value ~ temperature, titanium, degree = c(5, 2))$geds$splines), c("2", "5"))
})

test_that("BaFe2As2 gives the checked knots and errors, and a warning with q = 2", {
  fit <- fit_geds(intensity ~ angle, BaFe2As2, beta = 0.6, alpha_exit = 0.99, q = 3)
  expect_identical(fit$geds$kept, 227L)
  expect_equal(fit$geds$inserted[1:3], c(66.93917, 120.7905, 43.04013), tolerance = 1e-6)
  expect_equal(unname(sqrt(fit$geds$deviance)), c(11027.37, 11653.99, 14847.27), tolerance = 1e-6)
  even_knots <- seq(10, 125, length.out = 229)[2:228]
  expect_equal(l2(fit_spline(intensity ~ angle, BaFe2As2, knots = even_knots, degree = 2)), 79160, tolerance = 1e-4)
  expect_warning(
    early <- fit_geds(intensity ~ angle, BaFe2As2), "0 knots.*`q` = 3", class = "knotwise_warning_structure"
  )
  expect_length(knots(early), 0)
})

test_that("the rational function gives the published medians", {
  draws <- vapply(1:500, function(seed) {
    fit <- quietly(fit_geds(y ~ x, hu_rational(seed), beta = 0.7))
    c(fit$geds$kept + 2, sqrt(fit$geds$deviance))
  }, numeric(4))
  medians <- unname(apply(draws, 1, median))
  expect_identical(medians[1], 10)
  expect_equal(medians[-1], c(0.260, 0.266, 0.263), tolerance = 0.01)
})

test_that("the knots are those of a plain-R version", {
  source(system.file("bench", "plain-geds.R", package = "knotwise"), local = TRUE)
  for (seed in 1:5) {
    data <- peak_data(seed)
    data <- data[order(data$x), ]
    plain <- plain_geds(data$x, data$y, beta = 0.6, alpha_exit = 0.97, q = 3)
    fit <- fit_geds(y ~ x, data, beta = 0.6, alpha_exit = 0.97, q = 3)
    expect_equal(fit$geds$inserted, plain$inserted)
    expect_equal(unname(sqrt(fit$geds$deviance)), plain$l2)
  }
})

test_that("GCV stops at its first lasting minimum, and SURE near it", {
  data <- hu_rational(1)
  fit <- fit_geds(y ~ x, data, stop = "gcv")
  score <- fit$path$objective / (1 - (fit$path$knots + 1) / 90)^2
  expect_identical(which.min(score) - 1L, fit$geds$kept)
  expect_length(score, fit$geds$kept + 3)
  expect_lt(l2(fit_geds(y ~ x, data, stop = "sure")), 0.3)
})

test_that("minimax knots bring the control polygon nearer than averaged ones", {
  distance <- function(placement) {
    splines <- fit_geds(value ~ temperature, titanium, placement = placement)$geds$splines
    tau <- full_knots(knots(splines[["3"]]), 3, c(595, 1075))
    greville <- rowMeans(embed(tau[-c(1, length(tau))], 3))
    grid <- seq(595, 1075, by = 0.1)
    max(abs(approx(greville, coef(splines[["1"]]), grid)$y - predict(splines[["1"]], grid)))
  }
  expect_lt(distance("minimax"), 0.9 * distance("average"))
})

test_that("a family is fitted on its deviance", {
  set.seed(1)
  x <- even(300)
  y <- rpois(300, exp(2 + 6 * hinge(x - 0.5)))
  fit <- fit_geds(x, y, degree = 1, family = poisson)
  expect_equal(deviance(fit), deviance(glm(y ~ reference_basis(x, knots(fit), 1), poisson)))
  expect_lt(min(abs(knots(fit) - 0.5)), 0.05)
})

test_that("exact data, limits and bad settings are reported", {
  expect_length(knots(expect_silent(fit_geds(even(50), 3 - even(50)))), 0)
  expect_warning(
    capped <- fit_geds(value ~ temperature, titanium, control = knot_control(max_knots = 2)),
    "`max_knots` = 2", class = "knotwise_warning_limit"
  )
  expect_identical(capped$geds$kept, 2L)
  expect_refusal(
    fit_geds(value ~ temperature, titanium, beta = 2), "argument", "`beta` must be .* between 0 and 1, not 2"
  )
  expect_refusal(fit_geds(mpg ~ free(wt) + hp, mtcars), "formula", "one plain curve")
})
