set.seed(1)
points <- noisy_points()
points$w <- runif(500, 1, 3)
points$count <- with(points, rpois(500, w * exp(1 + sin(3 * x) * y)))
mesh <- list(0.5, c(0.4, 0.7))

test_that("with a family on given knots, every figure agrees with glm()", {
  for (knots in list(mesh, rev(mesh))) {
    fit <- fit_surface(count ~ x + y + offset(log(w)), points, knots = knots, family = poisson)
    design <- tensor_design(points, knots(fit))
    peer <- glm(count ~ 0 + design + offset(log(w)), poisson, points, control = list(epsilon = 1e-13))
    for (method in list(fitted, residuals, deviance, df.residual, AIC, vcov)) {
      expect_equal(method(fit), method(peer), tolerance = 1e-6, ignore_attr = TRUE)
    }
    for (type in c("link", "response")) {
      expect_equal(
        predict(fit, points, se.fit = TRUE, type = type)[1:2], predict(peer, se.fit = TRUE, type = type)[1:2],
        tolerance = 1e-6, ignore_attr = TRUE
      )
    }
    expect_equal(confint(fit), confint.default(peer), tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(as.matrix(tidy(fit)[-1]), coef(summary(peer)), tolerance = 1e-6, ignore_attr = TRUE)
  }
  plane <- glm(count ~ x + y + offset(log(w)), poisson, points)
  expect_equal(anova(fit)[1:2, "Resid. Dev"], c(plane$null.deviance, deviance(plane)))
  expect_equal(rowMeans(simulate(fit, 500, seed = 1)), fitted(fit), tolerance = 0.03, ignore_attr = TRUE)
  expect_refusal(predict(fit, points, grid = TRUE), "argument", "offset")
})

test_that("a penalty under a family is that of the prior weights", {
  lambda <- c(1e-4, 1e-3)
  fit <- fit_surface(count ~ x + y, points, knots = mesh, lambda = lambda, family = poisson)
  design <- tensor_design(points, knots(fit))
  penalty <- dense_surface(points, knots(fit), lambda)$matrix - crossprod(design)
  expect_equal(drop(crossprod(design, points$count - fitted(fit))), drop(penalty %*% c(coef(fit))), tolerance = 1e-6)
  expect_equal(vcov(fit), solve(crossprod(design * sqrt(fitted(fit))) + penalty), tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("knots are found for counts and for proportions, under a shape too", {
  set.seed(2)
  data <- data.frame(x = runif(2000), y = runif(2000))
  truth <- 2 * (data$x > 0.6) + data$y - 1
  data$count <- rpois(2000, exp(truth + 2))
  data$wins <- rbinom(2000, 10, plogis(truth))
  counts <- fit_surface(count ~ x + y, data, family = poisson)
  expect_lt(mean((predict(counts, type = "link") - truth - 2)^2), 0.02)
  again <- update(counts, knots = knots(counts), lambda = counts$lambda)
  expect_equal(coef(again), coef(counts), tolerance = 1e-6)
  shares <- fit_surface(cbind(wins, 10 - wins) ~ x + y, data,
    n_knots = c(4, 0), shape = "increasing", family = binomial
  )
  expect_lt(mean((fitted(shares) - plogis(truth))^2), 0.001)
  expect_gte(min(diff(coef(shares)), diff(t(coef(shares)))), 0)
  expect_lte(deviance(optimize_knots(shares)), deviance(shares))
  expect_identical(rownames(confint(shares, "knots")), paste0("x.knot", 1:4))
  expect_output(print(summary(shares)), "binomial family")
  expect_equal(drawn(plot(shares))[1:2], range(data$x))
})

test_that("a matrix with holes has the figures of its long form", {
  set.seed(3)
  heights <- matrix(rpois(20 * 15, 20), 20)
  heights[c(7, 100)] <- NA
  long <- data.frame(expand.grid(x = 1:20, y = 1:15), z = c(heights))
  for (family in list(gaussian(), poisson())) {
    wide <- fit_surface(heights, knots = list(10, 7), family = family)
    rows <- fit_surface(z ~ x + y, long, knots = list(10, 7), family = family, na.action = na.exclude)
    pearson <- function(fit) c(residuals(fit, "pearson"))
    for (method in list(vcov, glance, function(fit) as.matrix(anova(fit)), pearson)) {
      expect_equal(method(wide), method(rows), tolerance = 1e-6)
    }
    expect_equal(na.omit(augment(wide, interval = "confidence")), augment(rows, interval = "confidence"),
      tolerance = 1e-6, ignore_attr = TRUE
    )
    expect_identical(which(is.na(simulate(wide)[[1]])), c(7L, 100L))
  }
})

test_that("the model matrix of a surface gives its fitted values", {
  fit <- fit_surface(volcano, n_knots = 2:3)
  expect_equal(c(model.matrix(fit) %*% c(coef(fit))), c(fitted(fit)))
})

test_that("the deviance of a grid of many lines is the sum of its squared residuals", {
  set.seed(1)
  heights <- outer(1:9, sin(1:150 / 20)) + rnorm(1350)
  fit <- fit_surface(heights, knots = list(5, c(50, 100)))
  expect_equal(deviance(fit), sum(residuals(fit)^2))
})
