mark <- paste0("Zq7", "-private-", "Xw9")

holds_mark <- function(value) length(grepRaw(mark, serialize(value, NULL), fixed = TRUE)) > 0

private_data <- function() {
  data <- release_model_data()
  data$note <- mark
  data
}

# Each is the name of a function and its arguments, which are read where `private_locals` have been run.
private_calls <- alist(
  plain = fit_spline(y ~ x, d),
  vectors = fit_spline(d$x, d$y, weights = d$w),
  no_data = fit_spline(own_y ~ own_x),
  fields = fit_spline(L$y ~ L$x),
  elements = fit_spline(L[["y"]] ~ L[["x"]]),
  of_frame = fit_spline(d$y ~ d$x),
  of_matrix = fit_spline(as.double(M[, "y"]) ~ as.double(M[, "x"])),
  transform = fit_spline(y ~ tr(x), d),
  of_response = fit_spline(tr(size) ~ x, d),
  nested = fit_spline(y ~ outer_tr(x), d),
  made = fit_spline(y ~ made_tr(x), d),
  setting = fit_spline(y ~ I(x / settings$scale), d),
  in_frame = fit_spline(y ~ I(x / store$scale), d),
  summed = fit_spline(y ~ I(x + length(secret)), d),
  averaged = fit_spline(y ~ I(x + mean(nchar(by_row))), d),
  beside = fit_spline(own_y ~ I(own_x + mean(nchar(by_row)))),
  by_name = fit_spline(y ~ named_tr(x), d),
  vectorised = fit_spline(y ~ each_tr(x), d),
  spare_level = fit_spline(y ~ free(x) + spare, transform(d, spare = factor(g, c(levels(g), secret[1])))),
  spare_key = fit_each(y ~ x, transform(d, spare = factor(g, c(levels(g), secret[1]))), by = "spare"),
  injected = eval(bquote(fit_spline(y ~ x, stats::na.omit(.(d)), subset = !site %in% .(secret)))),
  written = fit_spline(y ~ sapply(x, function(value) value + shift), d),
  subset = fit_spline(y ~ x, d, subset = !d$site %in% secret),
  weights = fit_spline(y ~ x, d, weights = d$w + 0 * length(secret)),
  action = fit_spline(y ~ x, d, na.action = action),
  family = fit_spline(count ~ x, d, family = stats::poisson()),
  own_family = fit_spline(count ~ x, d, family = own_family),
  nb = fit_spline(spread ~ free(x) + g, d, family = "nb"),
  additive = fit_spline(y ~ free(x, knots = some) + free(u) + z + offset(w), d),
  grouped = fit_spline(y ~ free(x, by = g) + (1 | id), d),
  shaped = fit_spline(y ~ x, d, shape = shape_pin(0.5, 3), control = knot_control(threads = 1)),
  cycle = fit_spline(y ~ x, d, period = 0.5),
  huber = fit_spline(y ~ tr(x), d, loss = "huber"),
  quantiles = fit_spline(y ~ tr(x), d, loss = "quantile", tau = c(0.3, 0.7)),
  shared = fit_spline(cbind(y, size) ~ tr(x), d),
  geds = fit_geds(y ~ tr(x), d),
  surface = fit_surface(y ~ tr(x) + u, d, n_knots = 1),
  grid = fit_surface(datasets::volcano[1:20, 1:20], n_knots = 1),
  each = fit_each(y ~ tr(x), d, by = "g", family = own_family, weights = d$w, na.action = action),
  failing = fit_each(y ~ x, d, by = "id", knots = 1:30 / 31),
  columns = fit_each(d$x, cbind(a = d$y, b = d$size)),
  path = fit_path(cbind(cos(1:30 / 5), sin(1:30 / 4)), n_knots = 3),
  optimized = optimize_knots(fit_spline(y ~ tr(x), d, n_knots = 2)),
  reduced = reduce_knots(fit_spline(y ~ tr(x), d, n_knots = 5), 5),
  updated = stats::update(fit_spline(y ~ free(x), d), . ~ . + tr(u)),
  adaptive = approx_adaptive(tr, 0, 1, tol = 1e-3),
  lagrange = lagrange_spline(1:9, tr(1:9)),
  quasi = quasi_interpolant(1:9, tr(1:9)),
  newton = newton_polynomial(1:5, tr(1:5)),
  as_function = as.function(fit_spline(y ~ tr(x), d)),
  of_surface = as.function(fit_surface(y ~ tr(x) + u, d, n_knots = 1)),
  summary = summary(fit_spline(y ~ tr(x), d)),
  basis = spline_basis(d$x, fit_spline(y ~ tr(x), d))
)

private_locals <- quote({
  secret <- rep(text, 1000)
  d$count <- d$count + 1
  own_x <- d$x
  own_y <- d$y
  L <- list(x = d$x, y = d$y, more = secret)
  M <- as.matrix(d[c("x", "y", "note")])
  settings <- list(scale = 2, more = secret)
  store <- list2env(settings)
  shift <- 1
  some <- c(0.3, 0.6)
  tr <- function(values) sqrt(values + shift)
  outer_tr <- function(values) {
    secret <- settings$scale
    do.call("tr", list(values)) * secret
  }
  made_tr <- (function(power, unused, ...) function(values) sum(...) + values^power)(2, secret, 1, 2)
  by_row <- secret[seq_len(nrow(d))]
  chosen <- "tr"
  named_tr <- function(values) do.call(chosen, list(values))
  each_tr <- Vectorize(tr)
  action <- function(frame) stats::na.omit(frame)
  own_family <- stats::quasi("log", "mu")
  own_family$variance <- function(mu) mu * shift
})

beside_secret <- function(expr) {
  make <- as.function(c(formals(function(d, text) NULL), call("{", private_locals, expr)), asNamespace("knotwise"))
  suppressMessages(quietly(make(private_data(), mark)))
}

test_that("the mark is seen where it is held", {
  expect_true(holds_mark(beside_secret(quote(stats::lm(y ~ x, d[c("x", "y")])))))
})

for (kind in names(private_calls)) {
  test_that(paste("a saved result holds nothing else of the place where it was made:", kind), {
    call <- private_calls[[kind]]
    if (kind == "each") call[[2]][[2]] <- quote(count)
    direct <- beside_secret(call)
    by_value <- if (kind == "injected") direct
    by_value <- by_value %||% beside_secret(bquote(do.call(.(call[[1]]), list(..(as.list(call)[-1]))), splice = TRUE))
    expect_false(holds_mark(direct))
    expect_false(holds_mark(by_value))
    if (inherits(direct, "knotwise_fit")) expect_equal(fitted(by_value), fitted(direct))
  })
}

test_that("what is kept of local functions and values still predicts, once saved", {
  for (kind in c(
    "transform", "nested", "made", "setting", "in_frame", "summed", "averaged", "by_name", "vectorised", "written",
    "of_response"
  )) {
    fit <- unserialize(serialize(beside_secret(private_calls[[kind]]), NULL))
    expect_equal(predict(fit, private_data()), fitted(fit), label = kind)
  }
  fit <- beside_secret(private_calls$of_response)
  expect_equal(augment(fit, newdata = private_data())$.resid, residuals(fit))
})

test_that("a subset keeps neither the values that it reads nor the rows that it leaves out", {
  data <- transform(private_data(), site = replace(site, 1:5, mark))
  for (call in alist(
    fit_spline(y ~ x, d, subset = !site %in% secret), fit_each(y ~ x, d, "g", subset = !site %in% secret),
    do.call(fit_spline, list(y ~ free(x) + site, d, subset = quote(!site %in% secret)))
  )) {
    make <- as.function(c(formals(function(d, secret) NULL), call), asNamespace("knotwise"))
    expect_false(holds_mark(make(data, rep(mark, 1000))))
  }
})

test_that("a fit to a table holds neither its connection nor anything beside it", {
  with_table(transform(lazy_rows(), note = mark, k = "a"), function(table) {
    for (call in alist(
      fit_spline(y ~ x, table, subset = !k %in% secret), do.call(fit_spline, list(y ~ x, table, weights = quote(x))),
      do.call(fit_geds, list(y ~ x, utils::head(table, 99))),
      do.call(fit_each, list(y ~ x, utils::head(table, 99), "k"))
    )) {
      make <- as.function(c(formals(function(table, secret) NULL), call), asNamespace("knotwise"))
      fit <- suppressMessages(quietly(make(table, rep(mark, 9))))
      expect_false(holds_mark(fit))
      expect_length(grepRaw("Connection", serialize(fit, NULL)), 0)
    }
  })
})

test_that("the source text of a local function is not kept", {
  code <- c(
    "function(d) {", paste("  #", mark), "  tr <- function(v) {", "    sqrt(v)", "  }",
    "  list(fit_spline(y ~ tr(x), d), fit_spline(y ~ sapply(x, function(v) { v }), d))", "}"
  )
  make <- eval(parse(text = code, keep.source = TRUE)[[1]], asNamespace("knotwise"))
  expect_false(holds_mark(make(private_data())))
})

test_that("a local function that reads by computed names still finds its own values", {
  make <- function() {
    pi <- 2
    name <- "pi"
    power <- function(values) values^get(name)
    fit_spline(dist ~ power(speed), cars)
  }
  expect_equal(predict(make(), cars), fitted(make()))
})

test_that("a local function may have the name of a column", {
  make <- function() {
    hp <- function(values) values^2
    fit_spline(mpg ~ hp(wt), mtcars)
  }
  expect_equal(predict(make(), mtcars), fitted(make()))
})

test_that("local functions may call each other", {
  make <- function() {
    down <- function(values, depth = 2) if (depth == 0) values else across(values, depth)
    across <- function(values, depth) down(values + 1, depth - 1)
    fit_spline(dist ~ down(speed), cars)
  }
  expect_equal(predict(make(), cars), fitted(make()))
})

test_that("update() runs a call that was made of values", {
  data <- private_data()
  refit <- function(...) fitted(update(do.call(fit_spline, list(...)), degree = 1))
  expect_equal(refit(y ~ x, data), fitted(fit_spline(y ~ x, data, degree = 1)))
  is_late <- data$x > 0.3
  expected <- fitted(fit_spline(y ~ x, data[is_late, ], weights = w, degree = 1))
  expect_equal(refit(y ~ x, data, subset = is_late, weights = data$w), expected)
  expect_equal(refit(y ~ x, data, subset = quote(x > 0.3), weights = quote(w)), expected)
  expect_equal(refit(data$x, data$y, subset = is_late, weights = data$w), expected)
  expect_refusal(refit(y ~ c(scale(x)), data, subset = is_late), "argument", "has not kept `data`, which")
  fit <- do.call(fit_spline, list(y ~ c(scale(x)), data, subset = is_late))
  expect_equal(fitted(update(fit, data = data)), fitted(fit))
  z <- rev(data$z)
  expect_refusal(update(do.call(fit_spline, list(y ~ free(x), data)), . ~ . + z), "argument", "has not kept `data`")
  fit <- do.call(fit_spline, list(y ~ x, data, subset = is_late))
  expect_refusal(update(fit, subset = NULL), "argument", "has not kept `data`")
  expect_refusal(update(fit, data = data), "argument", "has not kept `subset`")
  expect_identical(nobs(update(fit, data = data, subset = NULL)), nrow(data))
})

test_that("update() finds the options and the weights of a fit from another place", {
  data <- private_data()
  make <- function(d) {
    some <- 0.5
    scatter <- d$w
    do.call(fit_spline, list(y ~ free(x, knots = some), d, weights = quote(1 / scatter)))
  }
  expected <- fit_spline(y ~ x, data, weights = 1 / w, knots = 0.5, degree = 2)
  expect_equal(fitted(update(make(data), degree = 2)), fitted(expected))
})
