grouped_data <- function(n = 120) {
  set.seed(1)
  data <- data.frame(x = runif(n, 1, 3), z = rnorm(n), g = gl(3, 1, n, letters[1:3]), w = rexp(n))
  transform(data, y = sin(3 * x) + z + as.integer(g) + noise(n), k = rpois(n, 2 * x))
}

# The same model twice, as text: with free() on given knots, and with bs().
random_formulas <- function(is_count) {
  variable <- pick("x", "log(x + shift)", "I(x^2)")
  degree <- sample(3, 1)
  linear <- unlist(lapply(list(
    c("g", "C(g, sum)", "h", "g * z", "g:z", "as.character(g)", "g * (u > 0.5)", "ordered(g)"),
    c("cut(u, breaks)", "splines::ns(u, knots = inner)", "poly(u, power)", "scale(u)", "sqrt(u)"),
    c("offset(u / 2)", "offset(log(w))")
  ), function(choices) sometimes(0.6, sample(choices, 1))))
  knots <- sprintf("degree = %d, knots = places", degree)
  splines <- c(sprintf("free(%s, %s)", variable, knots), sprintf("splines::bs(%s, %s)", variable, knots))
  texts <- paste0(if (is_count) "k ~ " else "y ~ ", splines, paste(c("", linear), collapse = "+"))
  list(texts = texts, variable = variable)
}

test_that("random formulas on given knots agree with lm() and glm() on bs()", {
  compare <- function(seed) {
    data <- grouped_data()
    set.seed(seed)
    data <- transform(data, u = runif(120), h = g)
    contrasts(data$h) <- contr.helmert(3)
    for (name in sample(c("y", "k", "x", "z", "g"), 2)) data[[name]][sample(120, 3)] <- NA
    shift <- 2
    power <- 2
    inner <- c(0.3, 0.6)
    breaks <- c(0, 0.4, 0.7, 1)
    local_weights <- runif(120)
    is_count <- runif(1) < 0.4
    made <- random_formulas(is_count)
    places <- quantile(eval(str2lang(made$variable), data), c(0.35, 0.7), na.rm = TRUE, names = FALSE)
    has_contrasts <- any(grepl("C\\(|\\+h", made$texts))
    rest <- list(
      data = quote(data), weights = pick(NULL, quote(w), quote(local_weights)), na.action = pick(na.omit, na.exclude),
      subset = pick(NULL, quote(u > 0.1), quote(-(1:9)), if (!has_contrasts) quote(!g %in% "b"))
    )
    here <- environment()
    fit_by <- function(fitter, text, ...) do.call(fitter, c(list(as.formula(text, here), ...), Filter(length, rest)))
    if (is_count) {
      fit <- quietly(fit_by(fit_spline, made$texts[1], family = poisson))
      # glm() takes its errors from the weights of the step before its last, so it must start at the optimum.
      start <- coef(fit_by(glm, made$texts[2], family = poisson, epsilon = 1e-14))
      peer <- fit_by(glm, made$texts[2], family = poisson, start = replace(start, is.na(start), 0))
    } else {
      fit <- quietly(fit_by(fit_spline, made$texts[1]))
      peer <- fit_by(lm, made$texts[2])
    }
    new <- data[row.names(model.frame(peer))[c(20, 40, 60)], ]
    new$x <- c(1.5, 2, 2.5)
    figures <- function(model) {
      predicted <- suppressWarnings(predict(model, new, se.fit = TRUE, type = "response"))
      lapply(list(fitted(model), predicted$fit, predicted$se.fit, df.residual(model)), as.vector)
    }
    expect_equal(figures(fit), figures(peer), tolerance = 1e-8, label = paste(seed, made$texts[1]))
  }
  for (seed in seq_len(as.integer(Sys.getenv("KNOTWISE_RANDOM_CASES", "150")))) compare(seed)
})

test_that("unused levels are dropped, and contrasts are used", {
  two <- iris[51:150, ]
  fit <- fit_spline(Species ~ Sepal.Length, two, family = binomial, degree = 1, n_knots = 0)
  expect_equal(fitted(fit), fitted(glm(Species ~ Sepal.Length, binomial, two)), ignore_attr = TRUE)
  data <- grouped_data()
  expected <- tail(coef(lm(y ~ splines::bs(x) + g, data, contrasts = list(g = "contr.sum"))), 2)
  expect_equal(unname(tail(coef(fit_spline(y ~ free(x) + C(g, sum), data, n_knots = 0)), 2)), unname(expected))
  contrasts(data$g) <- contr.sum(3)
  fit <- fit_spline(y ~ free(x) + g, data, n_knots = 0)
  expect_equal(tail(coef(fit), 2), expected)
  expect_equal(expect_silent(predict(fit, data)), fitted(fit))
  expect_warning(fit_spline(y ~ free(x) + g, data, subset = g != "a"), "contrasts", class = "knotwise_warning_data")
})

test_that("update() finds the weights of the place where the fit was made", {
  assign("own_weights", rep(1, 120), globalenv())
  on.exit(rm("own_weights", envir = globalenv()))
  data <- grouped_data()
  make <- function(finish) {
    own_weights <- data$w
    finish(fit_spline(y ~ free(x), data, weights = own_weights))
  }
  expect_identical(weights(make(function(fit) update(fit, . ~ . + z))), data$w)
  expect_identical(weights(update(make(identity), . ~ . + z)), data$w)
})

test_that("a fit owns its data", {
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(grouped_data())
  fits <- list(
    fit_spline(y ~ free(x) + g + z + offset(k), table, weights = w), fit_spline(table$x, table$y),
    fit_geds(y ~ x, table), fit_surface(y ~ x + z, table, n_knots = 0)
  )
  before <- serialize(fits, NULL)
  data.table::set(table, 1L, c("x", "y", "z", "w"), list(2, 9, 9, 9))
  data.table::setorder(table, y)
  expect_identical(serialize(fits, NULL), before)
})

test_that("64-bit integers are read as numbers", {
  skip_if_not_installed("bit64")
  data <- transform(grouped_data(), n = k + 1)
  wide <- transform(data, k = bit64::as.integer64(k), n = bit64::as.integer64(n))
  for (formula in c(y ~ free(x) + k, y ~ free(x) + offset(n), y ~ k)) {
    expect_equal(predict(fit_spline(formula, wide), wide), predict(fit_spline(formula, data), data))
  }
})

test_that("new data may come in other units", {
  skip_if_not_installed("units")
  data <- transform(grouped_data(), wait = as.difftime(w, units = "hours"))
  data$length <- units::set_units(data$x, "m", mode = "standard")
  other <- data
  units(other$wait) <- "mins"
  other$length <- units::set_units(data$length, "cm", mode = "standard")
  for (formula in c(y ~ free(length) + wait, y ~ free(as.numeric(wait)) + length)) {
    fit <- fit_spline(formula, data)
    expect_equal(predict(fit, other), fitted(fit))
  }
  other$length <- units::set_units(data$x, "kg", mode = "standard")
  expect_refusal(predict(fit, other), "data", "Cannot read `newdata`")
})

test_that("a series is fitted and predicted along its times", {
  plain <- predict(fit_spline(1871:1970, c(Nile)), 1900)
  fit <- fit_spline(Nile ~ time(Nile))
  expect_equal(c(predict(fit, 1900), as.function(fit)(1900), predict(fit_spline(Nile), 1900)), rep(plain, 3))
  expect_equal(predict(fit, window(Nile, 1900, 1900)), plain)
  expect_refusal(predict(fit, data.frame(Nile = 1900)), "data", "needs a series")
})

test_that("months, times of day and dates keep their class", {
  skip_if_not_installed("zoo")
  skip_if_not_installed("hms")
  y <- abs(1:60 - 25) + sin(1:60) / 10
  for (x in list(zoo::as.yearmon(2000 + 0:59 / 12), hms::hms(minutes = 1:60), as.Date("2020-01-01") + 1:60)) {
    fit <- fit_spline(x, y, degree = 1, n_knots = 1)
    for (places in list(knots(fit), spline_breaks(fit)$x, tidy(fit, "knots", conf.int = TRUE)$conf.low)) {
      expect_identical(class(places), class(x))
      expect_lt(abs(as.double(places) - as.double(x[25])), as.double(x[2]) - as.double(x[1]))
    }
    expect_equal(predict(fit, x), fitted(fit))
    expect_output(print(summary(fit)), "Breaks in x")
  }
})

test_that("as.function() of a term takes its variable before the transform", {
  fit <- fit_spline(y ~ free(log(x)) + z, grouped_data())
  expect_equal(as.function(fit)(c(1.5, 2)), predict(fit, data.frame(x = c(1.5, 2), z = 0)))
})

test_that("what belongs in another kind of formula says what to write", {
  data <- grouped_data()
  expect_warning(lm(y ~ free(x), data), "spline_basis\\(x, fit\\)", class = "knotwise_warning_formula")
  for (fitter in c(fit_spline, fit_geds)) {
    expect_refusal(fitter(y ~ s(x, k = 5), data), "formula", "Write free\\(x\\)")
    expect_refusal(fitter(y ~ splines::bs(x), data), "formula", "Write free\\(x\\)")
    expect_refusal(fitter(Surv(x, k) ~ z, data), "formula", "coxph")
  }
  expect_refusal(fit_spline(y ~ bs(x) + z, data), "formula", "free\\(x\\) \\+ free\\(z\\)")
  expect_refusal(fit_surface(y ~ te(x, z), data), "formula", "free\\(x, z\\).*fit_surface")
  expect_refusal(fit_spline(y ~ free(x) * g, data), "formula", "free\\(x\\) \\+ g")
  dotted <- fit_spline(y ~ free(x) + ., data[c("y", "x", "g")])
  expect_equal(predict(dotted, augment(dotted)), fitted(fit_spline(y ~ free(x) + g, data)))
  s <- sqrt
  expect_equal(fitted(fit_spline(y ~ s(x), data)), fitted(fit_spline(y ~ sqrt(x), data)))
})

test_that("influence, criteria and the model frame are those of lm() and glm()", {
  data <- grouped_data()
  data$z[c(3, 50)] <- NA
  for (family in list(gaussian(), poisson())) {
    fit <- fit_spline(
      k ~ free(log(x), knots = 0.6) + g + z + offset(w / 9), data, family = family, weights = w, na.action = na.exclude
    )
    formula <- k ~ splines::bs(log(x), knots = 0.6) + g + z + offset(w / 9)
    peer <- glm(formula, family, data, w, na.action = na.exclude, epsilon = 1e-14)
    if (family$family == "gaussian") peer <- lm(formula, data, weights = w, na.action = na.exclude)
    for (method in c(hatvalues, rstandard, cooks.distance, extractAIC)) {
      expect_equal(method(fit), method(peer), ignore_attr = TRUE, tolerance = 1e-7)
    }
    frame <- model.frame(k ~ log(x) + g + z + offset(w / 9), data, weights = w)
    expect_equal(model.frame(fit), frame, ignore_attr = c("terms", "na.action"))
  }
  expect_identical(attr(terms(fit), "term.labels"), c("log(x)", "g", "z"))
  automatic <- titanium_fit(n_knots = 5)
  expect_equal(sum(hatvalues(automatic)), 14, tolerance = 0.01)
  expect_identical(dim(hatvalues(fit_surface(volcano, n_knots = 0))), dim(volcano))
})

test_that("the helpers of stats and the options of broom work", {
  data <- grouped_data()
  data$z[3] <- NA
  lone <- fit_spline(y ~ x, data, knots = 2)
  expect_identical(names(coef(lone)), rownames(vcov(lone)))
  expect_equal(confint.default(lone)[, 1], coef(lone) - qnorm(0.975) * sqrt(diag(vcov(lone))))
  fit <- fit_spline(k ~ free(log(x)) + g + z, data, family = poisson)
  expect_length(drawn(termplot(fit, data, se = TRUE, partial.resid = TRUE)), 4)
  shown <- termplot(update(fit, data = data[-3, ]), data[-3, ], plot = FALSE)
  expect_equal(shown$g$y, c(0, fit$slopes[1:2]), ignore_attr = TRUE)
  expect_equal(predict(fit, data, na.action = na.omit), fitted(fit))
  plain <- tidy(fit, conf.int = TRUE)
  expect_equal(tidy(fit, conf.int = TRUE, exponentiate = TRUE), replace(plain, c(2, 6, 7), exp(plain[c(2, 6, 7)])))
  expect_equal(augment(fit, newdata = data[-3, ])$.resid, residuals(fit))
  expect_null(augment(fit, newdata = data[c("x", "g", "z")])$.resid)
  shares <- fit_spline(g == "a" ~ x, data, family = binomial)
  expect_equal(augment(shares, newdata = data)$.resid, residuals(shares))
})

test_that("simulate() treats seeds and weights as that of glm() does", {
  data <- grouped_data()
  fit <- fit_spline(k ~ x, data, degree = 1, n_knots = 0, family = poisson, weights = w)
  expect_warning(drawn <- simulate(fit, 2, seed = 7), "weights", class = "knotwise_warning_data")
  expected <- suppressWarnings(simulate(glm(k ~ x, poisson, data, w), 2, seed = 7))
  expect_equal(drawn, expected, ignore_attr = "row.names")
  state <- .Random.seed
  expect_identical(attr(simulate(titanium_fit()), "seed"), state)
})

test_that("print() and summary() use plain words", {
  set.seed(2)
  x <- runif(200)
  text <- function(fit) paste(capture.output(print(summary(fit))), collapse = " ")
  line <- text(fit_spline(x, x + noise(200)))
  expect_match(line, "Straight line in x")
  expect_no_match(line, "lambda|Cubic")
  expect_match(text(titanium_fit(tol = 0.05, norm = "max")), "within 0.05 at the data")
  expect_no_match(knotwise:::statuses, "guard|kink|objective|evenly")
})

test_that("a lone zoo series is fitted along its index", {
  skip_if_not_installed("zoo")
  set.seed(1)
  days <- as.Date("2020-01-01") + sort(sample(200, 60))
  y <- sin(even(60) * 5) + noise(60)
  expect_identical(predict(fit_spline(zoo::zoo(y, days)), days[5] + 1), predict(fit_spline(days, y), days[5] + 1))
  expect_error(fit_spline(zoo::zoo(cbind(y, y), days)), "one column", class = "knotwise_error")
})
