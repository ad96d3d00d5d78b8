awkward_columns <- function(n) {
  list(
    uniform = runif(n), signed = rnorm(n), skewed = exp(rnorm(n, sd = 30)), falling = as.double(rev(seq_len(n))),
    ties = round(rnorm(n)), mostly_zero = rexp(n) * (runif(n) < 0.01), constant = rep(3, n),
    zeros = sample(c(-0.0, 0, -5e-324, 5e-324), n, TRUE), offset = 1.7e18 + 256 * sample.int(n),
    outlier = replace(1e9 + runif(n), 1, -1e300), clusters = sample(c(-1e6, 1, 1e6), n, TRUE) + runif(n) * 1e-6,
    periodic = rep_len(c(5, 1, 3, 2), n), infinite = sample(c(-Inf, Inf, 1, -1), n, TRUE)
  )
}

test_that("rows are ordered as by order(), on any number of threads", {
  set.seed(1)
  for (n in c(1, 2, 24, 25, 1000, 16383, 16384, 2e5)) {
    columns <- awkward_columns(n)
    for (name in names(columns)) {
      expected <- order(columns[[name]])
      for (threads in 1:2) expect_identical(cpp_order(columns[[name]], threads), expected, info = paste(name, n))
    }
  }
  expect_identical(cpp_order(numeric(), 1L), integer())
})

test_that("many shuffled rows, with ties and weights or without, give the least-squares fit", {
  set.seed(2)
  n <- 140000
  smooth <- runif(n)
  some_zero <- rexp(n) * (runif(n) > 0.3 & abs(smooth - 0.15) > 0.1)
  for (x in list(sample(n) / n, round(smooth, 2), pmax(smooth, 0.6), pmin(sample(n) / n, 0.999))) {
    y <- sin(5 * x) + rnorm(n)
    for (w in list(NULL, some_zero)) {
      fit <- fit_spline(x, y, knots = c(0.7, 0.8), degree = 1, weights = w)
      reference <- lm(y ~ x + pmax(x - 0.7, 0) + pmax(x - 0.8, 0), weights = w)
      expect_equal(unname(fitted(fit)), unname(fitted(reference)))
      expect_equal(deviance(fit), deviance(reference))
    }
  }
})

test_that("distinct values are counted among the rows with weight", {
  set.seed(3)
  x <- round(rexp(5000), 1)
  for (w in list(NULL, as.double(runif(5000) < 0.02), as.double(x > 1 & x < 2))) {
    kept <- if (is.null(w)) x else x[w > 0]
    sites <- cpp_count_sites(list(x = x, order = order(x)), w)
    expect_identical(sites[1:3], c(length(unique(kept)), range(kept)))
  }
})

test_that("the order of tied rows does not change a digit of a small fit", {
  set.seed(1)
  data <- data.frame(x = round(runif(200), 1), u = round(runif(200), 1), w = runif(200))
  data$y <- abs(data$x - 0.4) + data$u^2 + rnorm(200, sd = 0.1)
  shuffled <- data[sample(200), ]
  for (formula in c(y ~ x, y ~ free(x) + free(u))) {
    expect_identical(coef(fit_spline(formula, shuffled, weights = w)), coef(fit_spline(formula, data, weights = w)))
  }
  expect_identical(coef(fit_surface(y ~ x + u, shuffled)), coef(fit_surface(y ~ x + u, data)))
})
