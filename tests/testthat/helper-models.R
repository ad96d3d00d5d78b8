# Seeded models over all families, each valid by construction: sparse counts, rare events, steep means.

# A signal from 0 to 1.
random_pattern <- function(u) {
  centre <- runif(2, 0.1, 0.9)
  wave <- function(at, width) exp(-((u - at) / width)^2)
  pick(
    0 * u + 0.5, u, u^4, wave(centre[1], 0.1), wave(centre[1], 0.02),
    pmax(wave(centre[1], 0.03), wave(centre[2], 0.02)),
    1 * (u > centre[1]), (1 + sin(9 * u)) / 2, abs(u - centre[1])
  )
}

random_family <- function() {
  pick(
    poisson(), poisson(), quasipoisson(), quasipoisson(), poisson("sqrt"), poisson("identity"), binomial(), binomial(),
    quasibinomial(), binomial("probit"), binomial("cloglog"), binomial("cauchit"), binomial("log"),
    Gamma(), Gamma("log"),
    Gamma("identity"), inverse.gaussian(), inverse.gaussian("log"), gaussian(), gaussian("log"), gaussian("inverse"),
    quasi("log", "mu^2"), quasi(power(1 / 3), "mu"), MASS::negative.binomial(2)
  )
}

# `level` runs from 0 to 1. Returns the response and its weights.
random_response <- function(family, level) {
  n <- length(level)
  steep <- exp(pick(1, 3, 8) * level) * pick(1e-3, 1, 1e3)
  counts <- pick(200 * level, 3 * level, 0.05 + 0.3 * level, exp(12 * level - 3), 1e6 * level, 5 + 5 * level)
  chance <- pick(0.02 + 0.1 * level, level, 0.1 + 0 * level, plogis(12 * level - 8), 0.2 + 0.6 * level)
  trials <- pick(1, 1, 10)
  y <- switch(sub("\\(.*", "", family$family),
    poisson = rpois(n, counts),
    binomial = , quasibinomial = return(list(y = rbinom(n, trials, chance) / trials, w = rep(trials, n))),
    gaussian = pick(1, if (family$link == "inverse") -1 else 1) * steep * (1 + pick(0.05, 0.2) * rnorm(n)),
    Gamma = , inverse.gaussian = steep * rgamma(n, 5, 5),
    quasi = if (family$varfun == "mu") rpois(n, counts) else steep * rgamma(n, 2, 2),
    pick(rpois(n, counts), rnbinom(n, mu = counts, size = 2))
  )
  list(y = y, w = pick(rep(1, n), rep(1, n), sample(3, n, TRUE)))
}

# The arguments of fit_spline(), with `data` second.
random_model <- function(seed) {
  set.seed(seed)
  n <- pick(20, 40, 100, 200, 500)
  data <- data.frame(
    x = pick(even(n), runif(n), runif(n)^2), u = runif(n), z = rnorm(n), g = gl(3, 1, n), t = runif(n, 1, 2)
  )
  family <- random_family()
  formula <- pick(
    y ~ x, y ~ x, y ~ x, y ~ free(x) + g, y ~ free(x) + z, y ~ free(x) + free(u), y ~ free(x) + free(u) + g,
    if (family$link == "log" && family$family != "binomial") y ~ x + offset(log(t)) else y ~ x
  )
  level <- random_pattern(data$x) * if ("u" %in% all.vars(formula)) (1 + random_pattern(data$u)) / 2 else 1
  data[c("y", "w")] <- random_response(family, level)
  given <- quantile(data$x, 1:3 / 4, names = FALSE)
  knots <- pick(NULL, NULL, NULL, list(n_knots = 1), list(n_knots = 4), list(lambda = "gcv"), list(degree = 1))
  if (!"u" %in% all.vars(formula) && runif(1) < 0.15) knots <- list(knots = given)
  if (n == 20 && "u" %in% all.vars(formula) && !is.null(knots$n_knots)) knots$n_knots <- 1
  c(list(formula, data, family = family, weights = data$w), knots)
}

# A model's fit, its deviance, that of the same degrees and penalties without knots, and the kinds of its warnings.
measure_model <- function(arguments) {
  warned <- character()
  fit <- withCallingHandlers(do.call(fit_spline, arguments), knotwise_warning = function(cause) {
    warned <<- c(warned, sub("knotwise_warning_", "", class(cause)[1]))
    invokeRestart("muffleWarning")
  })
  terms <- vapply(fit$smooths, function(term) {
    sprintf("free(%s, degree = %d, lambda = %.17g)", term$axis$name, term$degree, term$lambda)
  }, "")
  others <- c(attr(fit$linear$terms, "term.labels"), if (!is.null(fit$offset)) "offset(log(t))")
  data <- arguments[[2]]
  bare <- quietly(
    fit_spline(reformulate(c(terms, others), "y"), data, n_knots = 0, family = family(fit), weights = data$w)
  )
  list(fit = fit, deviance = deviance(fit) + fit$roughness, bare = deviance(bare) + bare$roughness, warned = warned)
}
