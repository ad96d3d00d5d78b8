keyed_data <- function(id) {
  set.seed(1)
  group <- rep(seq_along(id), 20)
  data <- data.frame(x = runif(length(group)), group = factor(group))
  data$y <- sin(3 * data$x) + 2 * group + rnorm(length(group), sd = 0.1)
  data$id <- id[group]
  data
}

# The fits by `id` must be those by the plain factor, also at the same rows with the ids `again`.
expect_same_groups <- function(id, again = id) {
  data <- keyed_data(id)
  new <- keyed_data(again)
  expected <- fitted(fit_spline(y ~ free(x) + (1 | group), data, knots = 0.5))
  fit <- fit_spline(y ~ free(x) + (1 | id), data, knots = 0.5)
  expect_equal(fitted(fit), expected, tolerance = 1e-6)
  expect_equal(predict(fit, new), expected, tolerance = 1e-6)
  expect_identical(anyDuplicated(names(fit$random$id$coefficients)), 0L)
  fits <- fit_each(y ~ x, data, "id")
  expect_equal(predict(fits, new), predict(fit_each(y ~ x, data, "group"), data))
  expect_identical(nrow(augment(fits)), nrow(data))
}

test_that("a group is the same however its key is stored", {
  whole <- c(100000L, 200000L, 7L)
  expect_same_groups(whole, as.double(whole))
  expect_same_groups(as.double(whole), whole)
  expect_same_groups(factor(as.double(whole)), whole)
  expect_same_groups(whole, as.character(as.double(whole)))
  expect_same_groups(factor(whole), as.double(whole))
  expect_same_groups(c(0.3, 0.7, 1), c(0.1 + 0.2, 0.7, 1))
  days <- as.Date("2020-01-01") + 0:2
  expect_same_groups(days, format(days))
  times <- as.POSIXct("2020-01-01", "UTC") + 3600 * 0:2
  expect_same_groups(times, structure(times, tzone = "Asia/Tokyo"))
})

test_that("different keys stay different groups", {
  expect_same_groups(1e15 + 1:3)
  expect_same_groups(c("007", "7", "7.0"))
  expect_same_groups(as.POSIXct("2020-01-01", "UTC") + 1:3 / 1000)
  expect_same_groups(as.POSIXct("2020-10-25 00:30", "UTC") + 3600 * 0:2)
  expect_same_groups(structure(as.POSIXct("2020-10-25 00:30", "UTC") + 3600 * 0:2, tzone = "Europe/London"))
  expect_same_groups(addNA(factor(c("a", "b", NA))))
  skip_if_not_installed("bit64")
  expect_same_groups(bit64::as.integer64("9007199254740992") + 0:2)
  expect_same_groups(bit64::as.integer64("-9007199254740995") + 0:2)
  expect_same_groups(bit64::as.integer64(1:3 * 1e5), 1:3 * 1e5)
})

test_that("update() of a group that split() cannot name takes no other rows", {
  data <- keyed_data(addNA(factor(c("a", NA))))
  x <- y <- 1:9
  expect_refusal(update(fit_each(y ~ x, data, "id")[[2]], degree = 1), "argument", "<by>")
})

test_that("nested groups whose names run together are kept apart", {
  data <- keyed_data(1:4)
  data$a <- c("p:q", "p", "p", "s")[data$id]
  data$b <- c("r", "q:r", "t", "t")[data$id]
  fit <- fit_spline(y ~ free(x) + (1 | a:b), data, knots = 0.5)
  expect_equal(fitted(fit), fitted(fit_spline(y ~ free(x) + (1 | group), data, knots = 0.5)), tolerance = 1e-6)
  expect_equal(predict(fit, data), fitted(fit))
  expect_length(unique(names(fit$random[[1]]$coefficients)), 4)
  expect_length(fit_spline(y ~ free(x) + (1 | a / b), data, knots = 0.5)$random[[2]]$coefficients, 4)
})

test_that("the levels of a factor are found from numbers stored another way", {
  data <- keyed_data(c(100000L, 200000L))
  for (formula in c(y ~ free(x) + factor(id), y ~ free(x, by = factor(id)))) {
    fit <- fit_spline(formula, data)
    expect_equal(predict(fit, transform(data, id = as.double(id))), fitted(fit))
  }
})

test_that("a level made by addNA() has a curve and a coefficient", {
  data <- keyed_data(addNA(factor(c("a", "b", NA))))
  fit <- fit_spline(y ~ free(x, by = id), data, n_knots = 0)
  expect_equal(fitted(fit), unname(fitted(lm(y ~ id * poly(x, 3), data))))
  expect_equal(predict(fit, data), fitted(fit))
  fit <- fit_spline(y ~ free(x) + id, data, n_knots = 0)
  expect_equal(predict(fit, data), unname(fitted(lm(y ~ id + poly(x, 3), data))))
})

test_that("beside curves by a factor, its interactions are coded as in lm()", {
  data <- transform(keyed_data(c("a", "b", "c")), l = runif(60) > 0.5, f = sample(c("u", "v"), 60, TRUE), z = rnorm(60))
  for (terms in c("id * l", "id * f", "id * z", "id + id:l", "id * l * f")) {
    fit <- quietly(fit_spline(as.formula(paste("y ~ free(x, by = id) +", terms)), data, n_knots = 0))
    reference <- lm(as.formula(paste("y ~", terms, "+ id:poly(x, 3)")), data)
    expect_equal(coef(fit)[names(fit$slopes)], coef(reference)[names(fit$slopes)], label = terms)
    expect_equal(predict(fit, data), unname(fitted(reference)))
    expect_output(print(summary(fit)))
  }
})

test_that("too many levels are refused before they are coded, by name", {
  set.seed(1)
  data <- data.frame(x = runif(24000), y = rnorm(24000), a = gl(12000, 2), b = gl(12000, 1, 24000), c = gl(200, 120))
  expect_refusal(fit_spline(y ~ free(x) + a, data), "limit", "`a` has 11,999 columns")
  expect_refusal(fit_spline(y ~ free(x) + as.character(a), data), "limit", "has 11,999 columns")
  expect_refusal(fit_spline(y ~ free(x) + c * rev(c), data), "limit", "`c:rev\\(c\\)` has 39,601 columns")
  expect_refusal(fit_spline(y ~ free(x) + (1 | a) + (1 | b), data), "limit", "`a` has 12,000 levels, `b` has 12,000")
})
