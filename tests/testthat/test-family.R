family_data <- function() {
  set.seed(1)
  data <- data.frame(
    x = runif(300), z = rnorm(300), g = gl(3, 1, 300), w = sample(3, 300, TRUE), o = runif(300, 0, 0.2)
  )
  eta <- sin(4 * data$x) / 2 + data$z / 5
  data$count <- rpois(300, exp(1 + eta))
  data$wins <- rbinom(300, 6, plogis(eta))
  data$class <- factor(ifelse(runif(300) < plogis(eta), "yes", "no"))
  data$size <- rgamma(300, 8, 8 / exp(eta))
  data
}

test_that("given knots agree with glm() across families, weights and offsets", {
  data <- family_data()
  cases <- list(
    list("count", poisson()), list("count", quasipoisson()), list("count", poisson("sqrt")),
    list("class", binomial()), list("cbind(wins, 6 - wins)", binomial("probit")), list("wins / 6", quasibinomial()),
    list("size", Gamma()), list("size", Gamma("log")), list("size", inverse.gaussian("log")),
    list("size", gaussian("log")), list("size", gaussian()), list("size", quasi("log", "mu^2"))
  )
  ends <- range(data$x)
  for (case in cases) {
    for (rest in c("", "+ z + g + offset(o)")) {
      data$prior <- if (nzchar(rest)) data$w else 1
      fit <- fit_spline(
        as.formula(paste(case[[1]], "~ free(x)", rest)), data, knots = 1:2 / 3, family = case[[2]], weights = prior
      )
      data$design <- cbind(
        reference_basis(data$x, 1:2 / 3, 3, ends), if (nzchar(rest)) model.matrix(~ z + g, data)[, -1]
      )
      peer <- glm(
        as.formula(paste(case[[1]], "~ 0 + design")), case[[2]], data, weights = prior, offset = o * nzchar(rest),
        control = list(epsilon = 1e-13, maxit = 99)
      )
      expect_equal(coef(fit), coef(peer), tolerance = 1e-5, ignore_attr = TRUE)
      expect_equal(vcov(fit), vcov(peer), tolerance = 1e-4, ignore_attr = TRUE)
      expect_equal(c(deviance(fit), AIC(fit), df.residual(fit)), c(deviance(peer), AIC(peer), df.residual(peer)))
      for (type in c("link", "response")) {
        expected <- predict(peer, type = type, se.fit = TRUE)[1:2]
        expect_equal(
          predict(fit, data, type = type, se.fit = TRUE)[1:2], expected, tolerance = 1e-4, ignore_attr = TRUE
        )
      }
      for (type in c("deviance", "pearson", "working", "response")) {
        expect_equal(residuals(fit, type), residuals(peer, type), tolerance = 1e-4, ignore_attr = TRUE)
      }
    }
  }
})

test_that("knots are optimised on the deviance", {
  set.seed(1)
  x <- even(400)
  y <- rpois(400, exp(1 + 5 * hinge(x - 0.45)))
  profile <- optimize(function(knot) deviance(glm(y ~ x + hinge(x - knot), poisson)), c(0.3, 0.6), tol = 1e-8)
  counted <- fit_spline(x, y, degree = 1, n_knots = 1, family = "poisson")
  moved <- optimize_knots(fit_spline(x, y, degree = 1, knots = 0.7, family = poisson))
  expect_equal(deviance(counted), profile$objective)
  expect_equal(knots(moved), profile$minimum, tolerance = 0.03)
  # Each gap between two points has an optimum of its own, so the search may end in a neighbouring one.
  automatic <- fit_spline(x, y, degree = 1:2, family = poisson)
  expect_identical(c(automatic$degree, length(knots(automatic))), c(1L, 1L))
  expect_lt(deviance(automatic), profile$objective + 0.2)
  expect_equal(anova(counted)[1:2, "Resid. Dev"], anova(glm(y ~ x, poisson))[, "Resid. Dev"])
})

test_that("an additive count model finds a sharp feature, with an exposure", {
  set.seed(1)
  data <- data.frame(a = runif(1500), b = runif(1500), g = gl(2, 1, 1500), n = runif(1500, 1, 5))
  truth <- with(data, 2 * exp(-((a - 0.3) / 0.02)^2) + sqrt(b) + 0.5 * (g == 2) + log(n))
  data$y <- rpois(1500, exp(truth))
  fit <- fit_spline(
    y ~ free(a) + free(b, shape = "increasing", degree = 2) + g + offset(log(n)), data, family = poisson
  )
  expect_lt(mean((predict(fit, type = "link") - truth)^2), 0.004)
  expect_equal(coef(fit)[["g2"]], 0.5, tolerance = 0.1)
  expect_gte(min(diff(coef(fit$smooths$b))), -1e-10)
  expect_equal(predict(fit, transform(data, n = 2 * n)), 2 * fitted(fit))
  terms <- predict(fit, data, type = "terms", interval = "confidence")
  expect_identical(colnames(terms$se.fit), c("a", "b", "g"))
  expect_equal(rowSums(terms$fit) + log(data$n), predict(fit, type = "link"))
  expect_equal(predict(fit, data, type = "terms", deriv = 1)[, "b"], as.function(fit, "b")(data$b, deriv = 1))
  expect_equal(with(spline_extrema(fit, "a"), x[which.max(y)]), 0.3, tolerance = 0.01)
  expect_named(knots(fit), c("a", "b"))
  held <- optimize_knots(fit, fixed = list(a = knots(fit)$a[1]))
  expect_lte(deviance(held), deviance(fit) + 1e-6)
  expect_output(print(summary(fit)), "poisson family with log link.*Linear terms.*g2")
  expect_refusal(spline_roots(fit), "argument", "Choose one with `term`: \"a\", \"b\"")
  expect_refusal(predict(fit, data, deriv = 1), "argument", "type = \"terms\"")
  expect_refusal(predict(fit, 0.5), "argument", "`newdata` must be a data frame")
  expect_refusal(predict(fit, transform(data, g = "new")), "data", "new level")
})

test_that("two splines and a penalty agree with a dense solve", {
  data <- family_data()
  fit <- fit_spline(size ~ free(x, knots = 0.5) + free(z, knots = -1:1, lambda = 3), data)
  design <- cbind(reference_basis(data$x, 0.5, 3), reference_basis(data$z, -1:1, 3)[, -1])
  penalty <- matrix(0, 11, 11)
  penalty[6:11, 6:11] <- 3 * reference_penalty(-1:1, 3, range(data$z), 2)[-1, -1]
  inverse <- solve(crossprod(design) + penalty)
  leverage <- rowSums(design %*% inverse * design)
  expect_equal(fitted(fit), drop(design %*% inverse %*% crossprod(design, data$size)))
  expect_equal(df.residual(fit), 300 - sum(leverage))
  expect_equal(predict(fit, se.fit = TRUE)$se.fit, sigma(fit) * sqrt(leverage))
  expect_equal(mean(predict(fit, type = "terms")[, "z"]), 0)
})

test_that("steps that leave the family's range are halved", {
  set.seed(3)
  x <- even(100)
  y <- rpois(100, 3 + 25 * x^3)
  fit <- fit_spline(x, y, degree = 1, n_knots = 0, family = poisson("identity"))
  peer <- optim(c(1, 10), function(ends) {
    mu <- ends[1] + diff(ends) * x
    if (any(mu <= 0)) Inf else sum(poisson()$dev.resids(y, mu, 1))
  }, control = list(reltol = 1e-12))
  expect_equal(deviance(fit), peer$value, tolerance = 1e-5)
})

test_that("separation and unsuitable responses are reported", {
  x <- even(60)
  expect_warning(
    fit <- fit_spline(x, x > 0.5, n_knots = 0, family = binomial), "separated",
    class = "knotwise_warning_separation"
  )
  expect_false(fit$converged)
  expect_refusal(
    fit_spline(x, x - 0.5, family = poisson), "data", "`y` does not suit the poisson family: negative values"
  )
  expect_warning(
    fit_spline(x, x / 2 + 0.2, n_knots = 0, family = binomial), "non-integer", class = "knotwise_warning_data"
  )
  expect_refusal(fit_spline(x, x, family = "poison"), "argument", "`family` must be a family .* not \"poison\"")
  expect_refusal(fit_spline(x, x, family = poisson, loss = "huber"), "argument", "needs the Gaussian family")
})

test_that("formulas that are unclear show the one to write", {
  data <- family_data()
  expect_refusal(fit_spline(size ~ x + z + g, data), "formula", "size ~ free\\(x\\) \\+ free\\(z\\) \\+ g\\.")
  expect_refusal(fit_spline(size ~ free(x) * g, data), "formula", "term of its own")
  expect_refusal(fit_spline(size ~ free(x) + x, data), "formula", "`x` is in the formula twice")
  expect_refusal(fit_spline(size ~ x - 1, data), "formula", "always has an intercept")
  expect_refusal(fit_spline(~x, data), "formula", "has no response")
  expect_refusal(fit_spline(size ~ 1, data), "formula", "has no x")
  expect_refusal(fit_spline(size ~ free(x, nknots = 2), data), "argument", "Did you mean `n_knots`")
  expect_refusal(fit_spline(size ~ free(x) + free(2 * x), data), "data", "determine the term `free\\(I\\(2 \\* x")
  expect_refusal(fit_spline(size ~ free(x) + free(z, shape = "nonnegative"), data), "shape", "averages to zero")
  expect_refusal(
    fit_spline(size ~ free(x) + free(z, shape = list("increasing", shape_pin(0, -1, 1))), data), "shape",
    "\"increasing\" and shape_pin"
  )
})

test_that("the Huber fit on given knots agrees with rlm()", {
  skip_if_not_installed("MASS")
  data <- peak_data()
  data$y[1:8] <- data$y[1:8] + 5
  fit <- fit_spline(y ~ x, data, knots = c(0.3, 0.38, 0.42, 0.5), loss = "huber")
  peer <- MASS::rlm(model.matrix(fit), data$y, acc = 1e-12, maxit = 200)
  expect_equal(coef(fit), coef(peer), tolerance = 1e-4, ignore_attr = TRUE)
  expect_equal(sigma(fit), peer$s, tolerance = 1e-3)
  expect_equal(weights(fit, "working"), peer$w, tolerance = 1e-3)
  expect_equal(sqrt(diag(vcov(fit))), coef(summary(peer))[, 2], tolerance = 0.02, ignore_attr = TRUE)
  density <- function(u) exp(-ifelse(abs(u) < 1.345, u^2 / 2, 1.345 * abs(u) - 1.345^2 / 2))
  mass <- integrate(density, -Inf, Inf, rel.tol = 1e-9)$value
  expect_equal(as.double(logLik(fit)), sum(log(density(residuals(fit) / sigma(fit)) / mass / sigma(fit))))
  expect_lt(anova(fit)[3, "Pr(>F)"], 1e-10)
})

test_that("Huber's loss spends no knots on outliers", {
  figures <- vapply(1:10, function(seed) {
    data <- peak_data(seed, 500)
    clean <- fit_spline(y ~ x, data)
    data$y[1:20] <- data$y[1:20] + sample(c(-1, 1), 20, TRUE) * runif(20, 1, 5)
    robust <- fit_spline(y ~ x, data, loss = "huber")
    vapply(list(clean, robust), function(fit) c(mean((fitted(fit) - data$f)^2), length(knots(fit))), numeric(2))
  }, numeric(4))
  expect_lt(mean(figures[3, ]), 2 * mean(figures[1, ]))
  expect_lte(median(figures[4, ]), median(figures[2, ]) + 1)
})

test_that("Huber's loss needs no noise", {
  x <- even(200)
  expect_length(knots(expect_silent(fit_spline(x, x^2, loss = "huber"))), 0)
  fit <- fit_spline(x, replace(2 * x, 50, 10), loss = "huber")
  expect_length(knots(fit), 0)
  expect_equal(fitted(fit), 2 * x, tolerance = 1e-6)
})

test_that("Huber's scale survives few rows, and a steep start is no outlier", {
  x <- even(12)
  figures <- vapply(1:20, function(seed) {
    set.seed(seed)
    y <- sin(6 * x) + rnorm(12, sd = 0.2)
    fit <- fit_spline(x, y, loss = "huber")
    given <- fit_spline(x, y, knots = 1:4 / 5, loss = "huber")
    band <- predict(fit, x, interval = "confidence")
    c(min(sigma(fit), sigma(given)), mean(band[, "lwr"] < sin(6 * x) & sin(6 * x) < band[, "upr"]))
  }, numeric(2))
  expect_gt(min(figures[1, ]), 0.04)
  expect_gt(mean(figures[2, ]), 0.88)
  x <- even(40)
  steep <- fit_spline(x, 5 * exp(-15 * x) + rnorm(40, sd = 0.05), loss = "huber")
  expect_equal(predict(steep, x[1]), 5 * exp(-15 * x[1]), tolerance = 0.03)
})

test_that("a Huber fit to mostly equal rows does not depend on their units", {
  x <- c(numeric(8), 0.028725698357448, 0.932894540717825, 0.868379603838548, 0.796101353131235)
  y <- c(numeric(8), 0.373594451031683, 0.412118485241757, 0.86601607458785, 0.984955635720337)
  fits <- lapply(2^c(-30, 0, 30), function(unit) fitted(fit_spline(x, unit * y, loss = "huber")) / unit)
  for (other in fits[-1]) expect_equal(other, fits[[1]])
})

test_that("a slope is on the scale of the curve, and a column does not mask an option", {
  data <- family_data()
  fit <- fit_spline(count ~ x, data, n_knots = 1, family = poisson)
  expect_equal(predict(fit, 0.5, deriv = 1), diff(predict(fit, 0.5 + c(-1e-5, 1e-5))) / 2e-5, tolerance = 1e-6)
  expect_refusal(predict(fit, 0.5, deriv = 2), "argument", "type = \"link\"")
  expect_named(anova(fit, test = "F")[5:6], c("F", "Pr(>F)"))
  z <- 0.25
  expect_identical(knots(fit_spline(size ~ free(x, knots = c(z, median(x))) + g, data)), c(0.25, median(data$x)))
})

test_that("a warning of separation names the levels that are all at an edge", {
  set.seed(1)
  data <- data.frame(x = runif(300), g = rep(c("a", "b", "c"), 100), y = rbinom(300, 1, 0.5))
  data$y[data$g == "b"] <- 1
  expect_warning(fit_spline(y ~ free(x) + g, data, family = binomial), "where `g` is \"b\"\\..*each such level")
  data$y[data$g == "a"] <- 0
  expect_warning(fit_spline(y ~ free(x) + g, data, family = binomial), "where `g` is one of \"a\", \"b\"\\.")
  expect_warning(fit_spline(y ~ free(x) + g, data, family = poisson), "where `g` is \"a\"\\.")
})
