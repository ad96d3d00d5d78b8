# Terms by group, surfaces beside other terms, and random intercepts.

study <- function(n = 600, levels = 40) {
  set.seed(1)
  rows <- data.frame(x = runif(n), z = runif(n), u = runif(n), g = gl(3, 1, n, labels = c("a", "b", "c")))
  rows$id <- factor(sample(levels, n, TRUE))
  rows$truth <- ifelse(rows$g == "a", sin(4 * rows$x), ifelse(rows$g == "b", rows$x > 0.5, rows$x))
  rows$y <- rows$truth + rnorm(n, sd = 0.2)
  eta <- sin(4 * rows$x) + rows$u + rnorm(levels, sd = 0.6)[rows$id]
  rows[c("count", "hits")] <- list(rpois(n, exp(eta)), rbinom(n, 10, plogis(eta - 1)))
  rows
}

expect_as_peer <- function(fit, peer) {
  expect_equal(unname(fitted(fit)), unname(fitted(peer)), tolerance = 1e-6)
  errors <- lapply(list(fit, peer), function(each) unname(predict(each, type = "response", se.fit = TRUE)$se.fit))
  expect_equal(errors[[1]], errors[[2]], tolerance = 1e-4)
}

test_that("on given knots, terms by group and surfaces beside curves are those of lm and glm", {
  rows <- study()
  bs <- splines::bs
  expect_as_peer(fit_spline(y ~ free(x, by = g, knots = 0.5) + u, rows), lm(y ~ g * bs(x, knots = 0.5) + u, rows))
  expect_as_peer(fit_spline(y ~ free(x, by = u, knots = 0.5), rows), lm(y ~ u + u:bs(x, knots = 0.5), rows))
  expect_as_peer(
    fit_spline(y ~ free(z, u, knots = list(0.5, 0.5)) + free(x, knots = 0.4) + g, rows),
    lm(y ~ bs(z, knots = 0.5) * bs(u, knots = 0.5) + bs(x, knots = 0.4) + g, rows)
  )
  expect_as_peer(
    fit_spline(count ~ free(x, by = g, knots = 0.5), rows, family = poisson),
    glm(count ~ g * bs(x, knots = 0.5), poisson, rows)
  )
})

test_that("each group gets knots of its own", {
  rows <- study()
  fit <- fit_spline(y ~ free(x, by = g), rows)
  expect_lt(mean((fitted(fit) - rows$truth)^2), 0.003)
  breaks <- lapply(names(fit$smooths), function(term) spline_breaks(fit, term = term))
  expect_identical(vapply(breaks, nrow, 0L), c(0L, 1L, 0L))
  expect_equal(breaks[[2]][[1]], 0.5, tolerance = 0.05)
  expect_error(predict(fit, data.frame(x = 0.5, g = "d")), class = "knotwise_error")
})

test_that("random intercepts are those of lme", {
  skip_if_not_installed("nlme")
  peer <- nlme::lme(weight ~ splines::bs(Time, knots = 10) + Diet, ChickWeight, ~ 1 | Chick)
  fit <- fit_spline(weight ~ free(Time, knots = 10) + Diet + (1 | Chick), ChickWeight)
  diets <- paste0("Diet", 2:4)
  expect_equal(c(fit$random$Chick$sd, sigma(fit)), as.double(nlme::VarCorr(peer)[, 2]), tolerance = 1e-4)
  expect_equal(unname(fitted(fit)), as.double(fitted(peer)), tolerance = 1e-5)
  expect_equal(diag(vcov(fit))[diets], diag(vcov(peer))[diets], tolerance = 1e-3)
  automatic <- fit_spline(weight ~ free(Time) + Diet + (1 | Chick), ChickWeight)
  expect_equal(sqrt(diag(vcov(automatic))[diets]), sqrt(diag(vcov(peer))[diets]), tolerance = 0.15)
})

test_that("beside a stiff surface, a random intercept has the variance that lme gives it", {
  skip_if_not_installed("nlme")
  set.seed(3)
  rows <- data.frame(x = runif(40), z = runif(40), id = factor(rep(1:8, 5)))
  rows$y <- rows$x * rows$z + rnorm(8)[rows$id] + rnorm(40, sd = 0.5)
  peer <- nlme::lme(y ~ x * z, rows, ~ 1 | id)
  fit <- fit_spline(y ~ free(x, z, knots = list(0.5, 0.5), lambda = 1e4) + (1 | id), rows)
  expect_equal(c(fit$random$id$sd, sigma(fit)), as.double(nlme::VarCorr(peer)[, 2]), tolerance = 1e-3)
})

test_that("random intercepts of counts and proportions are close to those of glmer", {
  skip_if_not_installed("lme4")
  rows <- study()
  for (case in list(list(quote(count), poisson), list(quote(cbind(hits, 10 - hits)), binomial))) {
    fit <- fit_spline(eval(bquote(.(case[[1]]) ~ free(x, knots = 0.5) + u + (1 | id))), rows, family = case[[2]])
    peer <- lme4::glmer(eval(bquote(.(case[[1]]) ~ splines::bs(x, knots = 0.5) + u + (1 | id))), rows, case[[2]])
    expect_equal(fit$random$id$sd, lme4::getME(peer, "theta")[[1]], tolerance = 0.03)
    expect_equal(coef(fit)[["u"]], lme4::fixef(peer)[["u"]], tolerance = 0.01)
    expect_equal(sqrt(vcov(fit)["u", "u"]), sqrt(vcov(peer)["u", "u"]), tolerance = 0.03)
  }
})

test_that("a random intercept may have more levels than a model may have parameters", {
  set.seed(2)
  rows <- data.frame(x = runif(36000), id = gl(12000, 3))
  rows$y <- sin(4 * rows$x) + rnorm(12000, sd = 0.5)[rows$id] + rnorm(36000, sd = 0.3)
  fit <- fit_spline(y ~ free(x, knots = 0.5) + (1 | id), rows)
  expect_equal(c(fit$random$id$sd, sigma(fit)), c(0.5, 0.3), tolerance = 0.03)
  expect_identical(nrow(tidy(fit, "random")), 12000L)
})

test_that("the methods agree with each other on models with groups", {
  rows <- study(300, 15)
  fits <- list(
    fit_spline(y ~ free(z, u) + free(x, by = g) + g + (1 | id), rows),
    fit_spline(y ~ free(z, by = u) + free(x), rows),
    fit_spline(count ~ free(x) + (1 | g / id), rows, family = "nb")
  )
  for (fit in fits) {
    expect_equal(predict(fit, rows), fitted(fit))
    expect_equal(rowSums(predict(fit, type = "terms")), predict(fit, type = "link"))
    expect_equal(predict(unserialize(serialize(fit, NULL)), rows), fitted(fit))
    band <- predict(fit, rows[1:5, ], interval = "confidence")
    expect_true(all(band[, "lwr"] < band[, "fit"] & band[, "fit"] < band[, "upr"]))
    expect_true(all(tidy(fit, "terms")$p.value <= 1, na.rm = TRUE))
    expect_output(print(summary(fit)), "free")
    expect_length(drawn(plot(fit, interval = "confidence")), 4)
  }
})

test_that("an effect between groups is tested as lme tests it", {
  skip_if_not_installed("nlme")
  rows <- subset(as.data.frame(CO2), Type == "Quebec")
  peer <- summary(nlme::lme(uptake ~ splines::bs(conc, knots = 300) + Treatment, rows, ~ 1 | Plant))$tTable
  fit <- fit_spline(uptake ~ free(conc, knots = 300) + Treatment + (1 | Plant), rows)
  expect_equal(tail(tidy(fit)$p.value, 1), peer["Treatmentchilled", "p-value"], tolerance = 1e-3)
  expect_equal(tidy(fit, "terms")$p.value[2], peer["Treatmentchilled", "p-value"], tolerance = 1e-3)
})

test_that("overdispersion does not inflate the variance between groups", {
  skip_if_not_installed("MASS")
  fit <- fit_spline(y ~ free(lbase) + trt + V4 + (1 | subject), MASS::epil, family = poisson)
  variances <- vapply(list(fit, update(fit, family = "nb")), function(each) diag(vcov(each))[["trtprogabide"]], 0)
  expect_equal(variances[1] / variances[2], 1, tolerance = 0.4)
})

test_that("anova() keeps random intercepts, and tests whether the curves of groups differ", {
  rows <- study()
  idle <- anova(fit_spline(count ~ free(z) + (1 | id), rows, family = "nb"))
  expect_gt(min(idle[[ncol(idle)]], na.rm = TRUE), 0.01)
  differ <- function(y) {
    rows$y <- y
    anova(fit_spline(y ~ free(x) + g + (1 | id), rows), fit_spline(y ~ free(x, by = g) + (1 | id), rows))[2, "Pr(>F)"]
  }
  expect_lt(differ(rows$y), 1e-10)
  expect_gt(differ(rows$y - rows$truth + sin(4 * rows$x) + as.integer(rows$g)), 0.01)
  expect_refusal(fit_spline(y ~ x + g + (1 | id), rows), "formula", "free\\(x\\) \\+ g \\+ \\(1 \\| id\\)")
})

test_that("a surface among the terms is named in drop1(), and refused where it has no place", {
  set.seed(1)
  data <- data.frame(x = runif(200), z = runif(200), w = rnorm(200))
  data$y <- data$x * data$z + data$w + noise(200)
  fit <- fit_spline(y ~ free(x, z, n_knots = 0) + w, data)
  expect_identical(drop1(fit, ~ free(x, z, n_knots = 0)), drop1(fit, "x:z"))
  expect_refusal(reduce_knots(fit, 1), "argument", "a fit of one curve")
  expect_refusal(fit_spline(y ~ free(x, z), data, loss = "quantile", tau = 1:2 / 3), "argument", "one level for a")
})

test_that("random intercepts count in the deviance explained, and leave anova() no empty column", {
  set.seed(1)
  data <- data.frame(x = runif(200), g = gl(20, 10), e = runif(200, 5, 10))
  data$y <- rpois(200, data$e * exp(data$x + rnorm(20)[data$g]))
  fit <- fit_spline(y ~ free(x) + offset(log(e)) + (1 | g), data, family = poisson)
  expect_equal(glance(fit)$null.deviance, deviance(glm(y ~ offset(log(e)), poisson, data)), tolerance = 1e-6)
  common <- fit_spline(weight ~ free(Time) + Diet + (1 | Chick), ChickWeight)
  expect_equal(summary(common)$deviance.explained, 1 - deviance(common) / deviance(lm(weight ~ 1, ChickWeight)))
  table <- anova(common, fit_spline(weight ~ free(Time, by = Diet) + (1 | Chick), ChickWeight))
  expect_false(anyNA(table[2, ]))
  expect_output(print(table), "Pr(>F)", fixed = TRUE)
})

test_that("a variance between levels is right, or warns that the noise is too slight for that", {
  rows <- study()
  offsets <- rnorm(40)
  fit_at <- function(noise) {
    fit_spline(y ~ free(x, knots = 0.5) + (1 | id), transform(rows, y = x + offsets[id] + noise * rnorm(600)))
  }
  for (noise in c(0.1, 1e-3)) expect_equal(expect_silent(fit_at(noise))$random$id$sd, sd(offsets), tolerance = 0.05)
  for (noise in c(1e-5, 0)) expect_warning(fit_at(noise), "too slight", class = "knotwise_warning_convergence")
  expect_silent(fit_spline(x ~ free(x2, knots = 0.5) + (1 | id), transform(rows, x2 = x)))
})
