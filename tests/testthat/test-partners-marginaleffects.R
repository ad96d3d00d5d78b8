figures <- function(table) list(table$estimate, table$std.error)

limits_of <- function(table) cbind(table$estimate, table$conf.low, table$conf.high)

# marginaleffects warns of any argument that it has not listed for a class.
with_unlisted <- function(expr) {
  withCallingHandlers(expr, warning = function(cause) {
    if (grepl("not known to be supported", conditionMessage(cause))) invokeRestart("muffleWarning")
  })
}

grouped_counts <- function() {
  set.seed(1)
  data <- data.frame(x = runif(120), a = gl(2, 1, 120), site = gl(8, 15), year = factor(sample(4, 120, TRUE)))
  eta <- 1 + sin(3 * data$x) + (data$a == 2) / 3 + rnorm(8)[data$site] + rnorm(4, sd = 0.5)[data$year]
  transform(data, k = rpois(120, exp(eta)), y = eta + rnorm(120, sd = 0.3))
}

test_that("marginaleffects gives the figures of lm() and glm(), and those of predict() on an automatic fit", {
  local_marginaleffects()
  data <- partner_data()
  for (twins in twin_models(data)) {
    each <- lapply(twins, function(model) {
      suppressWarnings(list(
        figures(marginaleffects::avg_slopes(model, variables = c("x", "g"), newdata = data)),
        figures(marginaleffects::avg_predictions(model, by = "g", newdata = data)),
        figures(marginaleffects::predictions(model, newdata = data[1, ], type = "response")),
        figures(marginaleffects::hypotheses(model, "g2 = 0"))
      ))
    })
    expect_equal(each[[1]], each[[2]], tolerance = 1e-3)
  }
  models <- list(
    fit_spline(y ~ free(x) + g * z, data), fit_spline(k ~ log(x), data, family = poisson), fit_surface(y ~ x + z, data)
  )
  rm(data)
  for (model in models) {
    own <- predict(model, se.fit = TRUE)
    expect_equal(figures(marginaleffects::predictions(model)), unname(own[1:2]), tolerance = 1e-3)
    expect_true(all(is.finite(marginaleffects::avg_slopes(model)$std.error)))
  }
})

test_that("random intercepts count, with the errors that gam() gives under the same variances", {
  local_marginaleffects()
  skip_if_not_installed("mgcv")
  data <- grouped_counts()
  fit <- fit_spline(k ~ free(x, knots = 0.5) + a + (1 | site) + (1 | year), data, family = poisson)
  data[c("sites", "years")] <- list(diag(8)[data$site, ], diag(4)[data$year, ])
  ridges <- list(sites = list(diag(8), sp = fit$random$site$lambda), years = list(diag(4), sp = fit$random$year$lambda))
  peer <- mgcv::gam(k ~ splines::bs(x, knots = 0.5) + a + sites + years, poisson, data, paraPen = ridges)
  mean_at <- function(...) {
    columns <- predict(peer, transform(data, ...), type = "lpmatrix")
    means <- drop(exp(columns %*% coef(peer)))
    c(mean(means), colMeans(means * columns))
  }
  expected <- function(value) list(value[[1]], sqrt(drop(value[-1] %*% vcov(peer) %*% value[-1])))
  expect_equal(figures(marginaleffects::avg_predictions(fit)), expected(mean_at()), tolerance = 1e-4)
  expect_equal(marginaleffects::avg_predictions(fit)$estimate, mean(data$k))
  change <- mean_at(a = factor(2, 1:2)) - mean_at(a = factor(1, 1:2))
  expect_equal(figures(marginaleffects::avg_comparisons(fit, variables = "a")), expected(change), tolerance = 1e-4)
  slopes <- marginaleffects::avg_slopes(fit)
  expect_setequal(slopes$term, c("x", "a"))
  slope <- suppressWarnings(mean_at(x = x + 1e-5) - mean_at(x = x - 1e-5)) / 2e-5
  expect_equal(figures(slopes[slopes$term == "x", ]), expected(slope), tolerance = 0.01)
})

test_that("the mean count of ticks is that of glmer(), with the intercepts and without", {
  local_marginaleffects()
  skip_if_not_installed("lme4")
  ticks <- lme4::grouseticks
  fit <- fit_spline(TICKS ~ free(HEIGHT) + YEAR + (1 | BROOD), ticks, family = poisson)
  peer <- lme4::glmer(TICKS ~ scale(HEIGHT) + YEAR + (1 | BROOD), ticks, poisson, nAGQ = 0)
  for (form in list(NULL, NA)) {
    average <- with_unlisted(marginaleffects::avg_predictions(fit, vcov = FALSE, re.form = form))
    expect_equal(average$estimate, mean(predict(peer, type = "response", re.form = form)), tolerance = 0.03)
  }
})

test_that("re.form = NA, like a new level, leaves the intercepts out", {
  local_marginaleffects()
  data <- grouped_counts()
  fit <- fit_spline(y ~ free(x, knots = 0.5) + a + (1 | site), data)
  new <- data[1:4, ]
  population <- unname(predict(fit, new[c("x", "a")], se.fit = TRUE)[1:2])
  ask <- function(...) figures(with_unlisted(marginaleffects::predictions(fit, ...)))
  expect_equal(ask(newdata = new, re.form = NA), population, tolerance = 1e-4)
  expect_equal(ask(newdata = new, re.form = ~0), population, tolerance = 1e-4)
  expect_equal(ask(newdata = transform(new, site = "other")), population, tolerance = 1e-4)
  expect_equal(ask(newdata = new), unname(predict(fit, new, se.fit = TRUE)[1:2]), tolerance = 1e-4)
  expect_equal(ask(newdata = new, vcov = 4 * vcov(fit))[[2]], 2 * ask(newdata = new)[[2]])
  expect_refusal(ask(re.form = ~ (1 | site)), "argument", "`re.form` must be")
  expect_refusal(ask(vcov = "HC3"), "argument", "`vcov` must be a square matrix")
})

test_that("the limits of predictions go through the link, as for glm()", {
  local_marginaleffects()
  fit <- fit_spline(am ~ wt, mtcars, family = binomial, degree = 1, n_knots = 0)
  peer <- glm(am ~ wt, binomial, mtcars, epsilon = 1e-14)
  each <- lapply(list(fit, peer), function(model) {
    new <- data.frame(wt = c(2, 5))
    few <- 5
    lapply(FUN = limits_of, list(
      marginaleffects::predictions(model, newdata = new),
      marginaleffects::predictions(model, newdata = new, conf_level = 0.8, vcov = 4 * vcov(model), df = few),
      marginaleffects::predictions(model, newdata = new, df = "residual"),
      marginaleffects::predictions(model, newdata = new, type = "link"),
      marginaleffects::avg_predictions(model),
      marginaleffects::plot_predictions(model, condition = "wt", draw = FALSE)
    ))
  })
  expect_equal(each[[1]], each[[2]], tolerance = 1e-4, ignore_attr = TRUE)
  mixed <- fit_spline(k ~ free(x, knots = 0.5) + (1 | site), grouped_counts(), family = poisson)
  link <- predict(mixed, type = "link", se.fit = TRUE)
  expect_equal(marginaleffects::predictions(mixed)$conf.low, exp(link$fit - qnorm(0.975) * link$se.fit))
})
