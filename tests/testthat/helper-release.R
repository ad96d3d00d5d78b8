# What a release promises to programs: its interface, its documented fields and its results on given knots.
# tools/fixtures.R records these from the release itself.

release_interface <- function() {
  space <- asNamespace("knotwise")
  methods <- getNamespaceInfo(space, "S3methods")
  methods <- unlist(methods[methods[, 1] != "as_curve", 3])
  names <- sort(c(setdiff(getNamespaceExports(space), c("tidy", "glance", "augment")), methods))
  lapply(stats::setNames(nm = names), function(name) vapply(formals(space[[name]]), deparse1, ""))
}

release_data <- function() {
  set.seed(1)
  data <- data.frame(x = runif(150), u = runif(150), z = rnorm(150), g = gl(3, 1, 150), w = sample(3, 150, TRUE))
  eta <- sin(4 * data$x) + data$u^2 + data$z / 5 + (data$g == 2) / 3
  data$y <- eta + rnorm(150, sd = 0.2)
  data$count <- rpois(150, data$w * exp(eta))
  data$wins <- rbinom(150, 6, plogis(eta - 1))
  data$size <- rgamma(150, 8, 8 / exp(eta))
  data
}

release_fits <- function() {
  data <- release_data()
  knots <- c(0.3, 0.5, 0.7)
  mesh <- list(0.5, c(0.3, 0.6))
  list(
    plain = fit_spline(y ~ x, data, knots = knots),
    steps = fit_spline(y ~ x, data, knots = knots, degree = 0, weights = data$w),
    jump = fit_spline(y ~ x, data, knots = rep(0.5, 3), degree = 2, boundary = c(-1, 2)),
    penalised = fit_spline(y ~ x, data, knots = knots, lambda = 0.01),
    discrete = fit_spline(y ~ x, data, knots = knots, lambda = 1e-4, penalty = "discrete", penalty_order = 3),
    gcv = fit_spline(y ~ x, data, knots = 1:9 / 10, lambda = "gcv"),
    shaped = fit_spline(y ~ x, data, knots = knots, shape = list("decreasing", shape_pin(0.9, 0))),
    turning = fit_spline(y ~ x, data, knots = 1:9 / 10, shape = "unimodal"),
    huber = fit_spline(y ~ x, data, knots = knots, loss = "huber"),
    poisson = fit_spline(count ~ x + offset(log(w)), data, knots = knots, family = poisson),
    probit = fit_spline(cbind(wins, 6 - wins) ~ x, data, knots = knots, family = binomial("probit")),
    concave = fit_spline(size ~ x, data, knots = knots, family = Gamma("log"), shape = "concave"),
    covariate = fit_spline(y ~ free(x) + z + g, data, knots = knots, weights = data$w),
    pinned = fit_spline(y ~ free(x, shape = shape_pin(0.5, 1)) + z, data, knots = knots),
    additive = fit_spline(
      count ~ free(x) + free(u, lambda = 0.1, shape = "increasing") + g, data, knots = knots, family = quasipoisson
    ),
    geds = fit_geds(value ~ temperature, titanium),
    scattered = fit_surface(y ~ x + u, data, knots = mesh, weights = data$w),
    smoothed = fit_surface(y ~ x + u, data, degree = 2:3, knots = mesh, lambda = c(1e-4, 1e-3)),
    grid = fit_surface(volcano[1:30 * 2, 1:20 * 3], knots = list(c(10, 20), 10))
  )
}

release_figures <- function(fit) {
  documented <- c("degree", "lambda", "status")
  is_surface <- inherits(fit, "knotwise_surface")
  is_additive <- inherits(fit, "knotwise_additive")
  c(
    what_it_gives(fit),
    list(deviance = deviance(fit), df = df.residual(fit), sigma = sigma(fit), rows = nobs(fit), weights = weights(fit)),
    list(fields = if (is_additive) lapply(fit$smooths, `[`, documented) else fit[documented]),
    if (!is_surface) {
      list(
        roughness = fit$roughness, geds = fit$geds[c("inserted", "kept", "deviance")], vcov = vcov(fit),
        limits = confint(fit), anova = as.matrix(anova(fit))[, 1:2], design = colSums(model.matrix(fit)),
        pieces = spline_pieces(fit, if (is_additive) "x"), glance = glance(fit)[1:9]
      )
    },
    # The terms of a model with a numeric covariate are measured from its mean, which the release did not do.
    if (!is_surface && !"z" %in% names(coef(fit))) list(terms = predict(fit, type = "terms", se.fit = TRUE))
  )
}

# Under a family, releases recorded the root mean deviance as sigma, where the help promised that of glm().
expect_release_figures <- function(fit, recorded, label) {
  promised <- function(figures) {
    if (is.null(fit$family)) figures else utils::modifyList(figures, list(sigma = NULL, glance = list(sigma = NULL)))
  }
  testthat::expect_equal(promised(release_figures(fit)), promised(recorded), tolerance = 1e-5, label = label)
}

# Quantiles, cycles, groups, estimated parameters and several curves, with the kinds of column that they read.
release_model_data <- function() {
  data <- release_data()
  data$id <- 100000 * sample(12, 150, TRUE)
  data$site <- sample(c("a", "B", "c:d", "e"), 150, TRUE)
  data$day <- as.Date("2020-01-01") + round(365 * data$u)
  data$wait <- as.difftime(data$x, units = "hours")
  data$y <- data$y + rnorm(12, sd = 0.4)[data$id / 100000] + match(data$site, sort(unique(data$site), method = "radix"))
  data$spread <- rnbinom(150, mu = 3 * data$size, size = 2)
  data
}

release_models <- function() {
  data <- release_model_data()
  knots <- c(0.3, 0.5, 0.7)
  cycle <- 1:5 / 12
  root <- function(values) sqrt(values + knots[1])
  list(
    median = fit_spline(y ~ x, data, knots = knots, loss = "quantile"),
    upper = fit_spline(y ~ free(x) + z, data, knots = knots, loss = "quantile", tau = 0.8, lambda = 1e-3),
    quantiles = fit_spline(y ~ x, data, knots = knots, loss = "quantile", tau = c(0.2, 0.5, 0.8)),
    cycle = fit_spline(y ~ x, data, knots = cycle, period = 0.5),
    season = fit_spline(count ~ free(x, knots = 0.5) + free(x, knots = cycle, period = 0.5), data, family = poisson),
    natural = fit_spline(y ~ x, data, knots = knots, shape = "natural"),
    levels = fit_spline(y ~ free(x, by = g) + z, data, knots = knots),
    varying = fit_spline(y ~ free(x) + free(u, by = z), data, knots = knots),
    random = fit_spline(y ~ free(x) + z + (1 | id), data, knots = knots),
    nested = fit_spline(y ~ free(x) + (1 | site / g), data, knots = knots),
    crossed = fit_spline(spread ~ free(x) + (1 | id) + (1 | site), data, knots = knots, family = poisson),
    nb = fit_spline(spread ~ free(x) + g, data, knots = knots, family = "nb"),
    shared = fit_spline(cbind(y, size) ~ x, data, knots = knots),
    surface = fit_spline(y ~ free(x, u, knots = list(0.5, 0.5), degree = 2) + z, data),
    times = fit_spline(y ~ free(wait) + day, data, knots = knots),
    transformed = do.call(fit_spline, list(y ~ root(x), data, knots = 0.9)),
    each = fit_each(y ~ x, data, by = "g", knots = 0.5)
  )
}

release_model_figures <- function(fit) {
  new <- release_model_data()[1:8, ]
  new$x <- new$x / 2
  new$id[1] <- 1
  units(new$wait) <- "mins"
  c(
    what_it_gives(fit), list(predicted = predict(fit, new, se.fit = TRUE)[c("fit", "se.fit")]),
    if (inherits(fit, "knotwise_fit")) {
      list(
        deviance = deviance(fit), df = df.residual(fit), vcov = vcov(fit), theta = fit$theta,
        random = lapply(fit$random, function(group) list(group$sd, sort(group$coefficients)))
      )
    }
  )
}

# Variables with units and calendars, and a table that stayed in its database.
release_classed_data <- function(unit = "m", time = "hours") {
  data <- release_model_data()
  data$length <- units::set_units(units::set_units(data$x, "m", mode = "standard"), unit, mode = "standard")
  units(data$wait) <- time
  data
}

release_classed <- function() {
  data <- release_classed_data()
  many <- data.frame(x = runif(110000))
  many$y <- sin(4 * many$x) + rnorm(110000)
  con <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  on.exit(DBI::dbDisconnect(con))
  DBI::dbWriteTable(con, "many", many)
  list(
    metres = fit_spline(y ~ length, data, knots = 0.5),
    transformed = fit_spline(y ~ free(log(length)) + as.double(wait) + day + (1 | id), data, n_knots = 0),
    surface = fit_surface(y ~ length + wait, transform(data, wait = rev(wait)), n_knots = 0),
    grid = fit_surface(volcano[1:9, 1:9], x = as.difftime(1:9 / 9, units = "hours"), n_knots = 0),
    lazy = fit_spline(y ~ x, dplyr::tbl(con, "many"), knots = 0.5)
  )
}

release_classed_figures <- function(fit) {
  new <- release_classed_data("cm", "mins")[1:8, ]
  if (is.matrix(fit$y)) new$x <- new$wait
  c(list(class = class(fit)), predict(fit, new, se.fit = TRUE)[c("fit", "se.fit")])
}
