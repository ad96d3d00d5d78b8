# An unpenalised gam() on the basis of one knot at 3.
gam_twin <- function(response, data, family = gaussian) {
  formula <- reformulate(c("s(x, bs = 'bs', k = 5, fx = TRUE)", "z", "g"), response)
  ends <- range(data$x)
  mgcv::gam(formula, family, data, knots = list(x = c(ends[1] - 3:1, ends[1], 3, ends[2], ends[2] + 1:3)))
}

test_that("parameters, performance and ggeffects give the figures of gam()", {
  for (package in c("mgcv", "parameters", "performance", "ggeffects")) skip_if_not_installed(package)
  data <- transform(partner_data(), many = as.double(k > 2))
  for (case in list(list("y", gaussian), list("k", poisson), list("many", binomial))) {
    fit <- fit_spline(reformulate(c("free(x, knots = 3)", "z", "g"), case[[1]]), data, family = case[[2]])
    peer <- gam_twin(case[[1]], data, case[[2]])
    table <- parameters::model_parameters(fit, ci = 0.9)
    expect_identical(table$Parameter, c("(Intercept)", "z", "g2", "g3", "free(x)"))
    linear <- as.matrix(as.data.frame(table)[1:4, c("Coefficient", "SE", "p")])
    expect_equal(linear, summary(peer)$p.table[, -3], tolerance = 1e-5, ignore_attr = TRUE)
    expect_equal(cbind(table$CI_low, table$CI_high)[2:4, ], confint(fit, c("z", "g2", "g3"), 0.9), ignore_attr = TRUE)
    expect_equal(table$df[5], 4)
    expect_output(print(table), "Smooth Terms")
    figures <- lapply(list(fit, peer), function(model) {
      unlist(performance::model_performance(model, c("AIC", "AICc", "BIC", "R2", "RMSE")))
    })
    expect_equal(log(figures[[1]]), log(figures[[2]]), tolerance = 1e-6)
    means <- lapply(list(fit, peer), function(model) {
      as.data.frame(ggeffects::ggpredict(model, c("x [2, 4]", "g")))[c("predicted", "conf.low", "conf.high")]
    })
    expect_equal(means[[1]], means[[2]], tolerance = 1e-3, ignore_attr = TRUE)
  }
})

test_that("the options of the tables are heeded or refused", {
  for (package in c("parameters", "performance")) skip_if_not_installed(package)
  fit <- fit_spline(k ~ free(x) + z + g, partner_data(), family = poisson)
  table <- function(...) parameters::model_parameters(fit, ...)
  plain <- table()
  expect_equal(table(exponentiate = TRUE)$CI_low, exp(plain$CI_low))
  expect_equal(table(vcov = 4 * vcov(fit))$SE, 2 * plain$SE)
  expect_identical(table(keep = "^[gz]", drop = "3")$Parameter, c("z", "g2"))
  expect_equal(table(p_adjust = "holm")$p, p.adjust(plain$p))
  expect_equal(parameters::p_value(fit)$p, plain$p)
  expect_equal(parameters::standard_error(fit)$SE, plain$SE)
  expect_equal(parameters::ci(fit, ci = 0.8)$CI_low, table(ci = 0.8)$CI_low)
  expect_refusal(table(standardize = "refit"), "argument", "`standardize` must be left out")
  expect_refusal(performance::model_performance(fit, "ICC"), "argument", "`metrics` must be")
  expect_refusal(tidy(fit, conf.lvel = 0.9), "argument", "Did you mean `conf.level`")
  expect_refusal(tidy(fit, vcov = vcov(fit)), "argument", "`vcov` must be left out")
})

test_that("every kind of fit has its tables, and parameters that match their covariance", {
  for (package in c("parameters", "performance", "modelsummary")) skip_if_not_installed(package)
  data <- transform(partner_data(), id = gl(10, 20), x.1 = n)
  fits <- list(
    fit_spline(y ~ x, data, degree = 1, n_knots = 1), fit_surface(y ~ x + z, data, n_knots = 1),
    fit_spline(y ~ free(x, by = g) + g + x.1 + (1 | id), data), fit_spline(y ~ free(x) + x.1, data, loss = "quantile")
  )
  for (fit in fits) {
    expect_identical(insight::get_parameters(fit)$Parameter, rownames(insight::get_varcov(fit)))
    expect_identical(insight::find_parameters(fit, flatten = TRUE), rownames(insight::get_varcov(fit)))
    expect_equal(performance::model_performance(fit)$RMSE, sqrt(mean(residuals(fit)^2)))
  }
  expect_identical(insight::find_random(fits[[3]], flatten = TRUE), "id")
  shown <- modelsummary::modelsummary(fits, output = "data.frame", fmt = 6)
  cells <- function(term) as.double(gsub("[()]", "", shown[shown$term == term, "(4)"]))
  expect_equal(cells("x.1"), unlist(tail(tidy(fits[[4]]), 1)[2:3]), tolerance = 1e-4, ignore_attr = TRUE)
  expect_equal(cells("Num.Obs."), 200)
})

test_that("a fit in a database has the tables of the fit in memory", {
  for (package in c("parameters", "performance")) skip_if_not_installed(package)
  data <- lazy_rows()
  fits <- lapply(list(identity, dplyr::collect), function(fetch) {
    with_table(data, function(table) fit_spline(y ~ x, fetch(table), knots = 0.5))
  })
  tables <- lapply(fits, function(fit) {
    c(unlist(parameters::model_parameters(fit)[1, 2:3]), unlist(performance::model_performance(fit)))
  })
  expect_equal(tables[[1]] / tables[[2]], rep(1, 9), tolerance = 1e-3, ignore_attr = TRUE)
})

test_that("ggeffects has the bands of predict(), for the population unless a group is asked for", {
  skip_if_not_installed("ggeffects")
  data <- transform(partner_data(), day = as.Date("2020-01-01") + (1:200) %% 7)
  fit <- fit_spline(y ~ free(x) + day + (1 | g), transform(data, y = y + 3 * as.integer(g)))
  new <- data.frame(x = c(2, 4), day = as.Date("2020-01-02"))
  band <- function(...) {
    unname(as.matrix(as.data.frame(ggeffects::ggpredict(fit, ...))[c("predicted", "conf.low", "conf.high")]))
  }
  expected <- function(new, interval = "confidence", ...) unname(predict(fit, new, interval = interval, ...))
  expect_equal(band("x [2, 4]", ci_level = 0.8), expected(new, level = 0.8))
  expect_equal(band("x [2, 4]", interval = "prediction"), expected(new, "prediction"))
  expect_equal(band(c("x [2, 4]", "g [3]"), type = "random"), expected(cbind(new, g = 3)))
  widths <- function(times) band("x [2, 4]", vcov = times * vcov(fit)) %*% c(0, -1, 1)
  expect_equal(widths(4), 2 * widths(1))
})

test_that("mice pools linear terms, and splines only on the same given knots", {
  skip_if_not_installed("mice")
  data <- partner_data()[c("x", "z", "g", "y")]
  data$z[1:30] <- NA
  imputed <- mice::mice(data, m = 3, maxit = 1, method = "norm", seed = 1, printFlag = FALSE)
  pooled <- function(fitter) mice::pool(lapply(mice::complete(imputed, "all"), fitter))$pooled
  columns <- c("estimate", "t", "df")
  own <- mice::pool(with(imputed, fit_spline(y ~ free(x, knots = 3) + z + g)))
  peer <- mice::pool(with(imputed, lm(y ~ splines::bs(x, knots = 3) + z + g)))
  expect_equal(tail(own$pooled[columns], 3), tail(peer$pooled[columns], 3), ignore_attr = TRUE)
  expect_equal(own$pooled$m, rep(3, 8))
  expect_equal(summary(own)$std.error[1], summary(peer)$std.error[1])
  expect_identical(as.character(pooled(function(data) fit_spline(y ~ free(x) + z, data))$term), "z")
  moving <- pooled(function(data) fit_spline(y ~ free(z, knots = median(z)) + x, data))
  expect_equal(moving$m, ifelse(moving$term == "x", 3, 1))
  expect_refusal(pooled(function(data) fit_spline(y ~ x, data)), "knots", "pool predictions")
  quantiles <- pooled(function(data) fit_spline(y ~ free(x) + z, data, loss = "quantile", tau = 1:2 / 3))
  expect_equal(quantiles$m, c(3, 3))
})

test_that("the tidiers of several fits take foreign arguments, and keep their fits apart for pooling", {
  data <- partner_data()
  each <- fit_each(y ~ free(x) + z, data, by = "g")
  expect_identical(tidy(each, effects = "fixed", parametric = TRUE)$y.level, levels(data$g))
  for (fit in list(each, each[[1]], fit_spline(cbind(y, k) ~ x, data))) {
    expect_identical(tidy(fit, effects = "fixed"), tidy(fit))
    expect_identical(glance(fit, gof_map = NA), glance(fit))
  }
})

test_that("sigma() under a family is the root of the dispersion of glm()", {
  data <- transform(partner_data(), size = exp(y / 5))
  cases <- list(k = poisson(), k = quasipoisson(), size = Gamma("log"), size = gaussian("log"))
  for (i in seq_along(cases)) {
    fit <- fit_spline(reformulate("x", names(cases)[i]), data, knots = 3, family = cases[[i]], weights = n)
    peer <- glm(reformulate("splines::bs(x, knots = 3)", names(cases)[i]), cases[[i]], data, n, epsilon = 1e-14)
    expect_equal(sigma(fit), sqrt(summary(peer)$dispersion), tolerance = 1e-6)
  }
})
