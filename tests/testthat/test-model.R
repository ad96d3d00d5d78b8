narrow_wave <- function() {
  set.seed(6)
  data.frame(x = 1:150, y = rpois(150, 200 * exp(-((1:150 - 90) / 10)^2)), g = gl(2, 1, 150))
}

# The largest mean anywhere between the points, over the largest response.
peak_ratio <- function(fit) max(predict(fit, seq(fit$boundary[1], fit$boundary[2], length.out = 5000))) / max(fit$y)

test_that("counts that are zero over a stretch get a finite, sensible curve", {
  fit <- expect_silent(fit_spline(1:20, c(rep(0, 9), 2, 13, 60, 100, 60, 13, 2, 0, 0, 0, 0), family = quasipoisson))
  expect_lt(deviance(fit), 1.5)
  expect_equal(peak_ratio(fit), 1, tolerance = 0.05)

  data <- narrow_wave()
  plain <- suppressWarnings(glm(y ~ poly(x, 3), poisson, data))
  for (options in list(list(), list(n_knots = 0), list(n_knots = 1), list(lambda = "gcv"), list(degree = 1:3))) {
    for (formula in c(y ~ x, y ~ free(x) + g)) {
      fit <- expect_silent(do.call(fit_spline, c(list(formula, data, family = poisson), options)))
      # A penalty, or a lower degree, gives up a little deviance for each degree of freedom that it saves.
      expect_lt(deviance(fit), deviance(plain) + 1e-4 + 4 * max(4 - fit$smooths$x$df, 0))
      expect_equal(deviance(fit), sum(poisson()$dev.resids(data$y, fitted(fit), 1)))
      expect_true(all(is.finite(predict(fit, type = "link", se.fit = TRUE)$se.fit)))
    }
  }
})

test_that("narrow waves among zeros take the knots asked for, and refit to the same curve", {
  x <- 1:200
  for (seed in 1:10) {
    set.seed(seed)
    y <- rpois(200, 80 * exp(-((x - 50) / 3)^2) + 40 * exp(-((x - 140) / 4)^2))
    fit <- expect_silent(fit_spline(x, y, n_knots = 4, family = poisson))
    expect_length(knots(fit), 4)
    expect_lt(deviance(fit), 100)
    expect_lt(peak_ratio(fit), 1.5)
    expect_equal(coef(fit_spline(x, y, knots = knots(fit), family = poisson)), coef(fit))
  }
})

test_that("rare events end no worse than a constant", {
  for (seed in c(16, 1:10)) {
    set.seed(seed)
    y <- rbinom(200, 1, 0.1)
    expect_lte(deviance(fit_spline(1:200, y, family = quasibinomial)), deviance(glm(y ~ 1, binomial)))
  }
})

test_that("no random model is refused, or ends above its own fit without knots", {
  skip_if_not_installed("MASS")
  faults <- vapply(seq_len(as.integer(Sys.getenv("KNOTWISE_RANDOM_CASES", "150"))), function(seed) {
    found <- measure_model(random_model(seed))
    link <- predict(found$fit, type = "link", se.fit = TRUE)
    # As in lm(), a fit that leaves no degrees of freedom has no standard errors.
    figures <- c(link$fit, if (df.residual(found$fit) > 0) link$se.fit)
    if (found$deviance <= found$bare * (1 + 1e-6) + 1e-6 && all(is.finite(figures))) 0L else seed
  }, 0L)
  expect_identical(faults[faults > 0], integer())
})

test_that("the origin of a covariate changes nothing", {
  set.seed(1)
  data <- data.frame(x = runif(300), u = runif(300), z = rnorm(300), g = gl(2, 1, 300))
  data$y <- with(data, abs(x - 0.4) + sin(5 * u) + z / 2 + rnorm(300, sd = 0.2))
  for (formula in c(y ~ free(x) + z, y ~ free(x) + free(u) + z * g)) {
    fit <- fit_spline(formula, data)
    for (shift in c(2000, 1.7e9)) {
      moved <- fit_spline(formula, transform(data, z = z + shift))
      expect_equal(predict(moved, se.fit = TRUE), predict(fit, se.fit = TRUE), tolerance = 1e-4)
      curves <- function(fit) {
        parts <- predict(fit, type = "terms", interval = "confidence")[c("fit", "se.fit", "lwr")]
        lapply(parts, function(part) part[, names(fit$smooths)])
      }
      expect_equal(curves(moved), curves(fit), tolerance = 1e-4)
    }
  }
  data$time <- 1.7e9 + runif(300, 0, 3600)
  fit <- fit_spline(y ~ free(x, knots = 0.4) + time, data)
  peer <- lm(y ~ splines::bs(x, knots = 0.4) + I(time - 1.7e9), data)
  expect_equal(unlist(tail(tidy(fit), 1)[2:3]), coef(summary(peer))[6, 1:2], ignore_attr = TRUE)
  data$year <- 2000 + 20 * data$u
  fit <- fit_spline(y ~ free(x, knots = 0.4) + g / time + year + I(year^2) + I(year^3), data)
  peer <- lm(y ~ splines::bs(x, knots = 0.4) + g / I(time - 1.7e9) + poly(u, 3), data)
  expect_equal(predict(fit, se.fit = TRUE), predict(peer, se.fit = TRUE), tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(tail(tidy(fit)$std.error, 2), tail(coef(summary(peer))[, 2], 2), tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("a column that repeats others is dropped and named, as in lm()", {
  set.seed(1)
  data <- data.frame(x = runif(200), g = gl(2, 1, 200), one = 3)
  data$y <- with(data, sin(4 * x) + x * (g == 2) + noise(200))
  expect_message(fit <- fit_spline(y ~ free(x, knots = 0.5) + g + x:g + one, data), "\"one\", \"g2:x\"")
  peer <- lm(y ~ splines::bs(x, knots = 0.5) + g + x:g + one, data)
  expect_identical(names(which(is.na(coef(fit)))), c("one", "g2:x"))
  expect_equal(predict(fit, se.fit = TRUE), predict(peer, se.fit = TRUE), ignore_attr = TRUE)
  expect_identical(is.na(diag(vcov(fit))), is.na(coef(fit)))
  expect_output(print(summary(fit)), "Dropped.*one, g2:x")
  expect_lt(sigma(quietly(fit_spline(y ~ free(x) + g + x:g, data))), 0.06)
})

test_that("the order of the terms changes nothing", {
  set.seed(1)
  data <- data.frame(a = runif(400), b = runif(400))
  data$y <- with(data, rpois(400, exp(sin(9 * a) + b)))
  terms <- c("free(a, knots = 1:19 / 20, lambda = 1e-4)", "free(b, knots = 0.5, shape = 'increasing')")
  fits <- lapply(list(terms, rev(terms)), function(terms) fit_spline(reformulate(terms, "y"), data, family = poisson))
  expect_equal(predict(fits[[1]], se.fit = TRUE), predict(fits[[2]], se.fit = TRUE), tolerance = 1e-6)
})

test_that("links that bound the mean give results, and so do their tables", {
  set.seed(1)
  x <- even(100)
  y <- -1 / (1 + 2 * x) + noise(100) / 2
  fit <- fit_spline(x, y, n_knots = 0, family = gaussian("inverse"))
  expect_equal(deviance(fit), deviance(glm(y ~ poly(x, 3), gaussian("inverse"))))
  y <- exp(4 * x - 3) + 2 * noise(100)
  table <- anova(fit_spline(x, y, family = gaussian("log")))
  expect_equal(table[2, "Resid. Dev"], deviance(glm(y ~ x, gaussian("log"), start = c(-3, 4))))
  # The best line touches zero, where glm() finds no valid step.
  y <- rpois(100, 20 * x^3)
  table <- anova(expect_silent(fit_spline(x, y, family = poisson("identity"))))
  through <- sum(poisson()$dev.resids(y, x * sum(y) / sum(x), 1))
  expect_equal(table[2, "Resid. Dev"], through, tolerance = 1e-6)
})

test_that("a family of the user's own agrees with glm(), even one with a value for each row", {
  set.seed(1)
  x <- runif(300)
  days <- sample(1:5, 300, TRUE)
  y <- rbinom(300, 1, plogis(2 + sin(4 * x))^days)
  link <- structure(list(
    linkfun = function(mu) qlogis(mu^(1 / days)), linkinv = function(eta) plogis(eta)^days,
    mu.eta = function(eta) days * plogis(eta)^(days - 1) * dlogis(eta), valideta = function(eta) TRUE, name = "logit"
  ), class = "link-glm")
  family <- binomial(link)
  fit <- fit_spline(x, y, knots = 0.5, family = family)
  peer <- glm(y ~ 0 + reference_basis(x, 0.5, 3), family, control = list(epsilon = 1e-13))
  expect_equal(list(coef(fit), vcov(fit)), list(coef(peer), vcov(peer)), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("families that need mgcv's own fitting are refused", {
  skip_if_not_installed("mgcv")
  for (family in list(mgcv::betar(), mgcv::tw(), mgcv::gaulss())) {
    expect_refusal(fit_spline(1:20, 1:20 / 21, family = family), "argument", "only mgcv can estimate")
  }
})

test_that("a group of zeros is reported, with the reason kept in the fit", {
  data <- transform(narrow_wave(), y = (y + 1) * (g == 1))
  expect_warning(fit <- fit_spline(y ~ free(x) + g, data, family = poisson), class = "knotwise_warning_separation")
  expect_identical(fit$convergence, "separated")
  expect_output(print(fit), "no maximum")
})

test_that("a given jump stays a jump", {
  set.seed(1)
  x <- even(200)
  y <- sin(3 * x) + (x > 0.5) + noise(200)
  start <- fit_spline(x, y, knots = c(0.2, rep(0.5, 4), 0.8))
  counts <- fit_spline(x, rpois(200, exp(2 + y)), knots = knots(start), family = poisson)
  for (fit in list(optimize_knots(start), reduce_knots(start, 0.06), optimize_knots(counts))) {
    expect_identical(sum(knots(fit) == 0.5), 4L)
  }
})

test_that("a vast lambda gives the limiting line in any model", {
  data <- transform(peak_data(), z = rnorm(200), k = rpois(200, exp(f)))
  fit <- fit_spline(k ~ free(x, knots = 1:9 / 10, lambda = 1e30) + z, data, family = poisson)
  line <- predict(glm(k ~ x + z, poisson, data), type = "response", se.fit = TRUE)
  expect_equal(predict(fit, se.fit = TRUE)[1:2], line[1:2], tolerance = 1e-3, ignore_attr = TRUE)
})

test_that("the band of the inverse gives the standard errors of the whole matrix", {
  set.seed(1)
  data <- data.frame(a = runif(600), b = runif(600), z = rnorm(600))
  data$y <- with(data, sin(12 * a) + hinge(b - 0.5) + z + 4 * noise(600))
  fit <- fit_spline(y ~ free(a, knots = 1:39 / 40) + free(b, knots = 1:5 / 6, shape = "increasing") + z, data)
  design <- model.matrix(fit)
  expect_equal(predict(fit, se.fit = TRUE)$se.fit, sqrt(rowSums(design %*% vcov(fit) * design)))
  expect_equal(tidy(fit)$std.error, sqrt(diag(vcov(fit))), ignore_attr = TRUE)
  x <- even(3e4)
  long <- fit_spline(x, x + noise(3e4), knots = 1:14999 / 15000, degree = 0)
  expect_equal(predict(long, 0.50001, se.fit = TRUE)$se.fit, sigma(long) / sqrt(2))
})

test_that("a model does not depend on the threads or the order of its rows", {
  set.seed(1)
  data <- data.frame(a = runif(7e4), b = runif(7e4), g = gl(3, 1, 7e4))
  data$y <- with(data, rpois(7e4, exp(sin(6 * a) + (b > 0.5))))
  fit <- function(rows, threads) {
    coef(fit_spline(y ~ free(a) + free(b) + g, rows, family = poisson, control = knot_control(threads = threads)))
  }
  rows <- data[!duplicated(data$a) & !duplicated(data$b), ]
  expect_identical(fit(rows[sample(nrow(rows)), ], 2), fit(rows, 1))
})

test_that("a stretch of zeros is noted in print, and outcomes that a curve splits exactly are warned of", {
  x <- 1:40
  stretch <- expect_silent(fit_spline(x, c(rep(0:1, 10), rep(0, 20)), family = binomial, degree = 1, knots = 21))
  expect_true(stretch$at_edge)
  expect_output(print(stretch), "edge")
  expect_warning(fit_spline(am ~ wt, mtcars, family = binomial, n_knots = 2), class = "knotwise_warning_separation")
  cloglog <- binomial("cloglog")
  plain <- expect_silent(fit_spline(ulcer ~ thickness, MASS::Melanoma, family = cloglog, degree = 1, n_knots = 0))
  peer <- suppressWarnings(glm(ulcer ~ thickness, cloglog, MASS::Melanoma, control = list(maxit = 200)))
  expect_lte(deviance(plain), deviance(peer) + 1e-6)
})

test_that("a loss with several minima ends at the lowest that a general optimiser finds", {
  fit <- fit_spline(brain ~ body, MASS::Animals, family = Gamma("identity"), degree = 1, n_knots = 0)
  loss <- function(p) with(MASS::Animals, sum(Gamma()$dev.resids(brain, exp(p[1]) + exp(p[2]) * body, 1)))
  lowest <- min(apply(expand.grid(c(0, 3, 6), c(-6, -2, 2)), 1, function(start) optim(start, loss)$value))
  expect_equal(deviance(fit), lowest, tolerance = 1e-4)
})

test_that("GeDS stops on proportions where a knot gains less than noise would", {
  fit <- fit_geds(cbind(Menarche, Total - Menarche) ~ Age, MASS::menarche, family = binomial)
  expect_lte(length(knots(fit)), 3)
})

test_that("an interval that crosses the pole of the link is open at that end", {
  fit <- fit_spline(GAG ~ Age, MASS::GAGurine, family = inverse.gaussian, knots = c(1, 5, 14, 16))
  band <- predict(fit, 17.67, interval = "confidence", level = 1 - 1e-12)
  expect_true(band[, "lwr"] > 0 && band[, "lwr"] < band[, "fit"])
  expect_identical(band[[1, "upr"]], Inf)
})

test_that("two free terms of one variable are refused", {
  data <- transform(MASS::Boston, twice = 2 * rm)
  expect_refusal(fit_spline(medv ~ free(rm) + free(twice), data), "data", "repeats other terms")
})

test_that("factors alone are coded as lm() codes them", {
  set.seed(1)
  data <- data.frame(
    x = runif(200), y = rnorm(200), g = factor(sample(c("a", "b", NA), 200, TRUE), exclude = NULL),
    `a b` = ordered(sample(3, 200, TRUE)), k = sample(2, 200, TRUE, c(1, 9)), check.names = FALSE
  )
  for (linear in c("g * `a b` + factor(k)", "factor(k) + g")) {
    fit <- fit_spline(reformulate(c("free(x, degree = 1, n_knots = 0)", linear), "y"), data)
    peer <- lm(reformulate(c("x", linear), "y"), data)
    expect_equal(coef(fit)[-(1:2)], coef(peer)[-(1:2)])
    expect_equal(predict(fit, data), fitted(peer), ignore_attr = TRUE)
  }
})

test_that("robust rounds that go in a circle end as settled", {
  x <- even(2048)
  signal <- 4 * sin(4 * pi * x) - sign(x - 0.3) - sign(0.72 - x)
  status <- vapply(1:40, function(seed) {
    set.seed(seed)
    y <- 7 * signal / sd(signal) + rnorm(2048) + rbinom(2048, 1, 0.04) * runif(2048, -50, 50)
    fit_spline(x, y, loss = "huber")$status
  }, "")
  expect_false(any(status == "max_rounds"))
})
