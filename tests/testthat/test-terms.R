p_values <- function(fit) unlist(tidy(fit, "terms")[1, c("p.value", "p.nonlinear", "p.break")])

test_that("anova() finds curvature in few straight lines", {
  x <- 1:100
  found <- vapply(1:150, function(seed) {
    set.seed(seed)
    anova(fit_spline(x, 0.1 * x + rnorm(100)))[3, "Pr(>F)"] < 0.05
  }, NA)
  expect_gt(mean(found), 0.01)
  expect_lt(mean(found), 0.09)
})

test_that("with no effect, the p-values of counts and of placed knots are spread evenly", {
  p <- vapply(1:60, function(seed) {
    set.seed(seed)
    x <- runif(120)
    counts <- fit_spline(x, rpois(120, 3), family = poisson)
    c(p_values(counts), p_values(fit_spline(x, rnorm(120), degree = 1, n_knots = 2)))
  }, numeric(6))
  expect_lt(max(rowMeans(p < 0.1)), 0.22)
  expect_gt(min(rowMeans(p < 0.5)), 0.25)
})

test_that("each test finds what it is for, and no more", {
  set.seed(1)
  x <- runif(300)
  found <- function(signal) unname(p_values(fit_spline(x, signal + 2 * noise(300))) < 0.001)
  expect_identical(found(x), c(TRUE, FALSE, FALSE))
  expect_identical(found(sin(5 * x)), c(TRUE, TRUE, FALSE))
  expect_identical(found(sin(5 * x) + (x > 0.4)), c(TRUE, TRUE, TRUE))
  expect_lt(p_values(fit_spline(c(time(Nile)), c(Nile), degree = 0))[["p.break"]], 1e-6)
  x <- even(20000)
  expect_lt(p_values(fit_spline(x, 4 * (abs(x - 0.3) < 0.0004) + rnorm(20000)))[["p.value"]], 1e-10)
})

test_that("rounding, and a bend between a few doses, are no evidence", {
  expect_identical(unname(is.na(p_values(fit_spline(1:40, 2 * (1:40))))), c(FALSE, TRUE, TRUE))
  expect_identical(p_values(fit_spline(density ~ conc, DNase))[["p.break"]], NA_real_)
})

test_that("the score of a probe is the F test of lm(), and Rao's test of glm()", {
  set.seed(1)
  data <- data.frame(x = runif(80), z = runif(80), w = rexp(80), k = rpois(80, 4))
  wide <- k ~ splines::bs(x, knots = 0.5) + splines::bs(z)
  for (family in list(gaussian(), poisson())) {
    null <- fit_spline(k ~ free(x, degree = 1) + free(z), data, n_knots = 0, family = family, weights = w)
    noise <- knotwise:::fit_noise(null)
    score <- knotwise:::prober(null, noise)(knotwise:::probe_spec(null$smooths$x, 3L, 0.5))
    peers <- lapply(c(k ~ x + splines::bs(z), wide), function(formula) glm(formula, family, data, w, epsilon = 1e-12))
    table <- anova(peers[[1]], peers[[2]], test = if (family$family == "poisson") "Rao" else "F")
    expect_identical(score$df, 3L)
    expect_equal(knotwise:::score_judge(null, noise)(score$squares, 3), table[2, ncol(table)], tolerance = 1e-5)
  }
})

test_that("on given knots, drop1(), the terms and the figures are those of lm() and glm()", {
  data <- transform(na.omit(airquality), Month = factor(Month))
  fit <- fit_spline(Ozone ~ free(Temp, knots = 80) + Wind * Month + Solar.R, data)
  peer <- lm(Ozone ~ splines::bs(Temp, knots = 80) + Wind * Month + Solar.R, data)
  expected <- drop1(peer, test = "F")
  expect_identical(row.names(drop1(fit)), c("<none>", "Temp", "Solar.R", "Wind:Month"))
  expect_equal(drop1(fit), expected[c("Df", "RSS", "F value", "Pr(>F)")], ignore_attr = TRUE)
  expect_equal(tidy(fit, "terms")$p.value[c(1, 4, 5)], expected[-1, "Pr(>F)"])
  expect_equal(
    unlist(glance(fit)[c("deviance.explained", "adj.r.squared", "dispersion")]),
    c(summary(peer)$r.squared, summary(peer)$adj.r.squared, sigma(peer)^2), ignore_attr = TRUE
  )
  expect_identical(summary(fit)$terms, tidy(fit, "terms"))
  expect_output(print(summary(fit)), "Deviance explained.*p: more than a line.*Wind:Month")
  expect_identical(row.names(drop1(fit, ~ free(Temp))), c("<none>", "Temp"))
  expect_refusal(drop1(fit, "Day"), "argument", "`scope` must be among")

  two <- drop1(fit_spline(Volume ~ free(Girth, knots = 13) + free(Height, knots = 75), trees))
  expected <- drop1(lm(Volume ~ splines::bs(Girth, knots = 13) + splines::bs(Height, knots = 75), trees), test = "F")
  expect_equal(two[c(1, 4)], expected[c("Df", "Pr(>F)")], ignore_attr = TRUE)

  counts <- fit_spline(Ozone ~ free(Temp, knots = 80) + Day, data, family = poisson)
  expected <- drop1(glm(Ozone ~ splines::bs(Temp, knots = 80) + Day, poisson, data), test = "Chisq")
  expect_equal(drop1(counts), expected[c("Df", "Deviance", "Pr(>Chi)")], ignore_attr = TRUE, tolerance = 1e-6)
})

test_that("anova() of two automatic fits tests what the larger adds", {
  set.seed(1)
  data <- data.frame(x = runif(200), z = runif(200), u = rnorm(200))
  data$y <- sin(6 * data$x) + abs(data$z - 0.5) + 2 * noise(200)
  p <- function(smaller, larger) anova(fit_spline(smaller, data), fit_spline(larger, data))[2, "Pr(>F)"]
  expect_lt(p(y ~ free(x) + z, y ~ free(x) + free(z)), 1e-10)
  expect_gt(p(y ~ free(x) + free(z), y ~ free(x) + free(z) + free(u)), 0.01)
  both <- fit_spline(y ~ free(x) + free(z) + u, data)
  expect_identical(p(y ~ free(x), y ~ free(z)), NA_real_)
  expect_equal(p(y ~ free(x) + free(z), formula(both)), drop1(both)["u", "Pr(>F)"])
  expect_equal(drop1(both)[-1, "Pr(>F)"], tidy(both, "terms")$p.value)
})

test_that("a surface is tested against a constant and a plane", {
  set.seed(1)
  plane <- outer(even(15), even(12), `+`) + noise(180)
  p <- p_values(fit_surface(plane))
  expect_true(p[[1]] < 1e-10 && p[[2]] > 0.01 && is.na(p[[3]]))
  expect_lt(p_values(fit_surface(plane + outer(even(15), even(12))))[[2]], 1e-10)
})

test_that("a linear term has one p-value, and an interval to match, where the noise costs degrees of freedom", {
  fit <- fit_spline(Ozone ~ free(Temp) + free(Wind) + Solar.R, airquality, family = Gamma("log"))
  p <- tidy(fit, "terms")$p.value[3]
  expect_equal(tail(tidy(fit)$p.value, 1), p)
  expect_equal(drop1(fit)["Solar.R", "Pr(>F)"], p)
  expect_equal(confint(fit, "Solar.R", level = 1 - p)[1], 0, tolerance = 1e-8)
})
