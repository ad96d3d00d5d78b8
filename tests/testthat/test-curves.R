curves_data <- function(count = 150) {
  set.seed(1)
  data <- data.frame(x = runif(count), z = rnorm(count), g = gl(3, 1, count, c("p", "q", "r")))
  cbind(data, a = sin(5 * data$x) + rnorm(count, sd = 0.2), b = 10 * data$x^2 + data$z + rnorm(count))
}

# Three fits of one response that stand in for quantiles, and cross each other many times.
crossing_curves <- function(formula = a ~ x, data = curves_data(), ...) {
  fits <- Map(function(places, tau) {
    replace(fit_spline(formula, data, knots = places, ...), "tau", tau)
  }, list(`10%` = 0.5, `50%` = c(0.2, 0.7), `90%` = c(0.3, 0.4, 0.9)), c(0.1, 0.5, 0.9))
  new_curves(fits, "quantiles", quote(fit_spline(a ~ x, data)))
}

two_responses <- function(data = curves_data(), ...) {
  fits <- list(a = fit_spline(a ~ x, data, knots = 0.5, ...), b = fit_spline(b ~ x, data, knots = 0.5, lambda = 1, ...))
  new_curves(fits, "responses", quote(fit_spline(formula = cbind(a, b) ~ x, data = data, knots = 0.5)))
}

many_responses <- function(count) {
  fits <- stats::setNames(rep(two_responses()$curves, length.out = count), paste0("y", seq_len(count)))
  new_curves(fits, "responses", quote(fit_spline(formula = Y ~ x)))
}

sort_rows <- function(values) unname(t(apply(values, 1, sort)))

printed <- function(object) capture.output(print(object))

test_that("quantiles are sorted at every point, and errors and slopes follow the rank", {
  fit <- crossing_curves()
  x <- seq(-1, 2, 0.01)
  own <- function(part) vapply(fit$curves, part, x)
  raw <- own(function(one) predict(one, x))
  expect_gt(mean(apply(raw, 1, is.unsorted)), 0.5)
  holders <- cbind(rep(seq_along(x), 3), c(t(apply(raw, 1, order))))
  whole <- predict(fit, x, se.fit = TRUE, interval = "confidence")
  expect_identical(dimnames(whole$fit), list(NULL, c("10%", "50%", "90%"), c("fit", "lwr", "upr")))
  for (part in c("fit", "lwr", "upr")) {
    expected <- own(function(one) predict(one, x, interval = "confidence")[, part])
    expect_equal(unname(whole$fit[, , part]), sort_rows(expected))
  }
  expect_equal(c(whole$se.fit), own(function(one) predict(one, x, se.fit = TRUE)$se.fit)[holders])
  expect_equal(whole$df, df.residual(fit))
  slopes <- predict(fit, x, deriv = 1, interval = "confidence")
  expect_equal(slopes[, , "fit"], (predict(fit, x + 1e-7) - predict(fit, x - 1e-7)) / 2e-7, tolerance = 1e-6)
  expect_equal(c(slopes[, , "lwr"]), own(function(one) predict(one, x, 1, interval = "confidence")[, "lwr"])[holders])
})

test_that("a missing value keeps its place in a row", {
  values <- rbind(c(3, NA, 1), c(NA, NA, NA), c(2, 1, 0))
  expect_identical(rearrange(list(fit = values))$fit, rbind(c(1, NA, 3), NA, c(0, 1, 2)))
})

test_that("predictions keep their shape for one point, none and missing ones", {
  for (fit in list(crossing_curves(), two_responses())) {
    count <- length(fit$curves)
    for (x in list(numeric(), 0.5, c(0.5, NA, 9))) {
      expect_identical(dim(predict(fit, x, deriv = 1)), c(length(x), count))
      expect_identical(dim(predict(fit, x, interval = "confidence")), c(length(x), count, 3L))
      expect_identical(colnames(predict(fit, x, se.fit = TRUE)$se.fit), names(fit$curves))
    }
    expect_equal(rowSums(is.na(predict(fit, c(0.5, NA, 9), extrapolate = "na"))), c(0, count, count))
    expect_identical(nrow(predict(fit, c(0.5, NA), deriv = 1, na.action = na.omit)), 1L)
    expect_refusal(predict(fit, 9, extrapolate = "error"), "range", "outside")
    expect_refusal(predict(fit, se = TRUE, intervl = "none"), "argument", "`interval`")
  }
})

test_that("responses and terms are not sorted, and a shared warning comes once", {
  fit <- two_responses()
  expect_equal(predict(fit), sapply(fit$curves, fitted))
  additive <- crossing_curves(a ~ free(x) + g)
  expect_identical(predict(additive, type = "terms"), lapply(additive$curves, predict, type = "terms"))
  expect_equal(unname(fitted(additive)), sort_rows(sapply(additive$curves, fitted)))
  fit$curves <- lapply(fit$curves, replace, "weights", list(rep(1:2, 75) / 2))
  expect_length(capture_warnings(predict(fit, 0.5, interval = "prediction")), 1)
})

test_that("fitted values and residuals add up to the response, with excluded rows padded", {
  data <- curves_data()
  data$x[4] <- NA
  fit <- crossing_curves(data = data, na.action = na.exclude)
  expect_equal(fitted(fit), predict(fit, data))
  expect_equal(residuals(fit), data$a - fitted(fit))
  expect_identical(nobs(fit), nobs(fit$curves[[1]]))
  expect_equal(summary(fit)$curves$below, round(unname(colMeans(data$a < fitted(fit), na.rm = TRUE)), 3))
  both <- two_responses(data, na.action = na.exclude)
  expect_equal(residuals(both), cbind(a = data$a, b = data$b) - fitted(both))
})

test_that("what the curves share is given once", {
  shared <- two_responses()
  expect_identical(knots(shared), 0.5)
  expect_identical(coef(shared), sapply(shared$curves, coef))
  expect_identical(shared[c("degree", "lambda", "tau")], list(degree = 3L, lambda = c(a = 0, b = 1), tau = NULL))
  expect_identical(deviance(shared), sapply(shared$curves, deviance))
  apart <- crossing_curves(a ~ free(x) + z)
  expect_identical(knots(apart), lapply(apart$curves, knots))
  expect_identical(coef(apart), lapply(apart$curves, coef))
  expect_identical(apart[c("lambda", "tau")], list(lambda = NULL, tau = c(0.1, 0.5, 0.9)))
})

test_that("formula() and update() speak of the whole call", {
  fit <- two_responses()
  expect_identical(deparse(formula(fit)), "cbind(a, b) ~ x")
  expect_identical(deparse(formula(many_responses(3))), "Y ~ x")
  expect_identical(
    deparse1(update(fit, . ~ log(x), knots = NULL, degree = k, evaluate = FALSE)),
    "fit_spline(formula = cbind(a, b) ~ log(x), data = data, degree = k)"
  )
  fit$call <- quote(fit_spline(formula = cbind(a, b) ~ x, data = rows, knots = 0.5))
  rows <- curves_data()
  expect_identical(update(fit, a ~ ., degree = 1)$degree, 1L)
  expect_identical(deparse(formula(replace(fit, "call", list(quote(fit_spline(formula = f)))))), "cbind(a, b) ~ x")
})

test_that("print() says nothing twice, stays short and hides no warning", {
  lines <- printed(crossing_curves())
  expect_length(grep("Cubic spline", lines), 1)
  expect_match(lines, "[50%] 2 knots: 0.2, 0.7", fixed = TRUE, all = FALSE)
  fit <- many_responses(200)
  fit$curves$y177$status <- fit$curves$y177$smooths[[1]]$status <- "max_iter"
  fit$curves$y190[c("converged", "convergence")] <- list(FALSE, "max_steps")
  for (i in 1:100) fit$curves[[i]]$correlation <- fit$curves[[i]]$smooths[[1]]$correlation <- i / 200
  lines <- printed(fit)
  expect_lt(length(lines), 32)
  expect_length(grep("1 knot: 0.5", lines), 1)
  expect_match(lines, "[y177] Unfinished: reached max_iter", fixed = TRUE, all = FALSE)
  expect_match(lines, "[y190] The reweighting reached its limit", fixed = TRUE, all = FALSE)
  expect_match(lines, "and 90 more] Likewise", fixed = TRUE, all = FALSE)
  expect_match(printed(summary(crossing_curves(a ~ free(x) + z))), "^90%: z ", all = FALSE)
})

test_that("the tidiers are long, and augment() agrees with predict()", {
  fit <- crossing_curves()
  expect_identical(tidy(fit, "knots")[c(1, 3)], data.frame(
    tau = rep(fit$tau, 1:3), estimate = unlist(knots(fit), use.names = FALSE)
  ))
  long <- augment(fit, se_fit = TRUE, interval = "confidence")
  wide <- predict(fit, se.fit = TRUE, interval = "confidence")
  expect_equal(unlist(long[c(".fitted", ".lower", ".upper", ".se.fit")], use.names = FALSE), c(wide$fit, wide$se.fit))
  expect_equal(long$.resid, long$a - long$.fitted)
  expect_named(augment(fit, newdata = data.frame(x = 0.5, tau = 7)), c("tau", "x", "tau.1", ".fitted"))
  both <- two_responses()
  data <- curves_data()
  expect_identical(glance(both)[c(1, 8)], data.frame(response = c("a", "b"), deviance = unname(deviance(both))))
  expect_identical(augment(both)$.observed, c(data$a, data$b))
  expect_equal(augment(both, newdata = data[c("x", "b")])$.resid, c(rep(NA, 150), residuals(both)[, "b"]))
})

test_that("what is for one curve says how to pick one", {
  fit <- two_responses()
  methods <- c(
    vcov, confint, anova, logLik, AIC, BIC, simulate, model.matrix, model.frame, terms, family, drop1, extractAIC,
    hatvalues, rstandard, cooks.distance, as.function, optimize_knots, spline_peaks, spline_breaks, spline_roots,
    spline_pieces, spline_integral, spline_extrema, function(fit) plot(fit, "residuals")
  )
  for (method in methods) expect_refusal(method(fit), "argument", "2 responses.*fit\\$curves\\[\\[\"a\"\\]\\]")
  expect_refusal(spline_peaks(fit, term = "b"), "argument", "curves\\[\\[\"b\"\\]\\]")
})

test_that("a damaged or later object is refused", {
  fit <- crossing_curves()
  changes <- list(
    kind = "other", curves = list(), curves = unname(fit$curves), curves = list(a = 1), tau = rev(fit$tau),
    curves = replace(fit$curves, 1, crossing_curves(data = curves_data(50))$curves[1]), format_version = "3"
  )
  for (i in seq_along(changes)) {
    for (method in c(predict, print, coef, tidy, plot)) {
      expect_refusal(method(replace(fit, names(changes)[i], changes[i])), "object", names(changes)[i])
    }
  }
  expect_refusal(predict(replace(fit, "format_version", 99)), "object", "Update knotwise")
  fit$curves[[2]]$coefficients[1] <- NA
  expect_refusal(predict(fit, 0.5), "object", "coefficients")
})

test_that("the lines of a chart are the predictions, and break only at the jumps of their holder", {
  fit <- crossing_curves()
  for (deriv in 0:1) {
    panels <- lapply(curves_panels(fit, deriv, "confidence", 0.9), `[[`, 1)
    expected <- predict(fit, panels[[1]]$grid, deriv, interval = "confidence", level = 0.9)
    for (i in 1:3) expect_equal(cbind(panels[[i]]$values, panels[[i]]$band), unname(expected[, i, ]))
    expect_identical(max(panels[[2]]$stretch) > 0, deriv > 0)
  }
  values <- cbind(c(0, 0, 1, 1), 5, c(6, 6, 6, 6))
  stretches <- cbind(c(0, 0, 1, 1), 0, c(0, NA, 1, 1))
  expect_equal(rearrange_stretches(stretches, values, 0), cbind(c(0, 0, 1, 1), 0, c(0, NA, 2, 2)))
  expect_equal(keep_apart(c(0.5, 0.1, 0.5), 0.1), c(0.45, 0.1, 0.55))
  expect_equal(keep_apart(c(0, 0, 1), 0.1), c(0.05, 0.15, 0.95))
})

test_that("base graphics draw every kind, within the limits asked for", {
  fits <- list(crossing_curves(), crossing_curves(a ~ free(x) + z + g), two_responses(), many_responses(13))
  for (fit in fits) {
    expect_silent(drawn(plot(fit, interval = "confidence", col = 1:2, lty = 2, main = "title")))
    expect_equal(drawn({
      plot(fit, deriv = 1, xlim = c(0.25, 0.5), ylim = 0:1, overlay = TRUE)
      lines(fit, deriv = 1, lwd = 1)
    }), c(0.24, 0.51, -0.04, 1.04))
  }
  expect_refusal(plot(fits[[1]], overlay = FALSE), "argument", "`overlay`")
  expect_refusal(drawn(plot(fits[[1]], add = TRUE)), "argument", "lines")
})

test_that("ggplot2 gets a facet for each term or response, and lines that do not cross", {
  skip_if_not_installed("ggplot2")
  facets <- function(...) nrow(ggplot2::ggplot_build(ggplot2::autoplot(...))$layout$layout)
  expect_identical(facets(crossing_curves(a ~ free(x) + z + g), interval = "confidence"), 3L)
  expect_identical(facets(two_responses()), 2L)
  expect_identical(c(facets(two_responses(), overlay = TRUE), facets(many_responses(13))), c(1L, 1L))
  fit <- crossing_curves()
  plot <- ggplot2::autoplot(fit)
  lines <- ggplot2::layer_data(plot, which(vapply(plot$layers, function(layer) inherits(layer$geom, "GeomLine"), NA)))
  expect_equal(lines$y, c(predict(fit, unique(lines$x))))
  expect_length(unique(lines$colour), 3)
})
