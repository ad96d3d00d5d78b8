# Curves by group beside gam's, and random intercepts beside those of nlme and lme4.
source(system.file("bench", "common.R", package = "knotwise"))

shapes <- list(
  smooth = function(x) sin(2 * pi * x),
  step = function(x) x + (x > 0.45),
  peak = function(x) 0.5 * x + 1.5 * exp(-((x - 0.6) / 0.02)^2)
)
truth <- function(rows) unsplit(Map(function(shape, x) shape(x), shapes, split(rows$x, rows$g)), rows$g)
grid <- expand.grid(x = (seq_len(2000) - 0.5) / 2000, g = names(shapes))

if (has_peer("mgcv")) {
  errors <- simplify2array(in_parallel(1:20, function(seed) {
    set.seed(seed)
    rows <- data.frame(x = runif(1200), g = gl(3, 400, labels = names(shapes)))
    rows$y <- truth(rows) + rnorm(1200, sd = 0.25)
    fits <- list(
      own = fit_spline(y ~ free(x, by = g), rows),
      gam = mgcv::gam(y ~ g + s(x, by = g), data = rows, method = "REML"),
      gam40 = mgcv::gam(y ~ g + s(x, by = g, k = 40), data = rows, method = "REML")
    )
    vapply(fits, function(fit) tapply((suppressWarnings(predict(fit, grid)) - truth(grid))^2, grid$g, mean), numeric(3))
  }))
  whole <- colMeans(errors)
  show("MSE of curves by group over gam's, in 20 draws", vapply(c("gam", "gam40"), function(peer) {
    c(
      rowMeans(errors[, "own", ]) / rowMeans(errors[, peer, ]),
      all = mean(whole["own", ]) / mean(whole[peer, ]), worst_draw = max(whole["own", ] / whole[peer, ])
    )
  }, numeric(5)))
}

if (has_peer("nlme")) {
  own <- fit_spline(weight ~ free(Time) + Diet + (1 | Chick), ChickWeight)
  peer <- nlme::lme(weight ~ splines::bs(Time, knots = 10) + Diet, ChickWeight, ~ 1 | Chick)
  diets <- paste0("Diet", 2:4)
  show("ChickWeight: errors of the diets over lme's", sqrt(diag(vcov(own))[diets] / diag(vcov(peer))[diets]))
}

grouped_rows <- function(levels, each, family) {
  rows <- data.frame(x = runif(levels * each), u = rnorm(levels * each), id = gl(levels, each))
  eta <- sin(4 * rows$x) + 0.3 * rows$u + rnorm(levels, sd = 0.7)[rows$id]
  rows$y <- switch(family,
    gaussian = rnorm(eta, eta),
    poisson = rpois(eta, exp(eta)),
    binary = rbinom(eta, 1, plogis(eta)),
    proportions = rbinom(eta, 10, plogis(eta)) / 10
  )
  rows$trials <- if (family == "proportions") 10 else 1
  rows
}

beside_glmer <- function(seed, kind) {
  set.seed(seed)
  rows <- grouped_rows(60, 10, kind)
  family <- if (kind == "poisson") poisson else binomial
  trials <- rows$trials
  own <- fit_spline(y ~ free(x, knots = 0.5) + u + (1 | id), rows, weights = trials, family = family)
  peer <- lme4::glmer(y ~ splines::bs(x, knots = 0.5) + u + (1 | id), rows, family, weights = trials)
  error <- sqrt(vcov(peer)["u", "u"])
  c(
    sd = abs(own$random$id$sd / lme4::getME(peer, "theta")[[1]] - 1),
    error = abs(sqrt(vcov(own)["u", "u"]) / error - 1),
    slope = abs(coef(own)[["u"]] - lme4::fixef(peer)[["u"]]) / error,
    link = max(abs(predict(own, type = "link") - predict(peer)))
  )
}

if (has_peer("lme4")) {
  for (kind in c("poisson", "proportions", "binary")) {
    gaps <- simplify2array(in_parallel(1:20, beside_glmer, kind))
    show(
      paste0("From glmer, ", kind, ": relative sd and error; the slope in errors; the largest gap in the link"),
      rbind(mean = rowMeans(gaps), worst = apply(gaps, 1, max))
    )
  }
  show("Many levels of 5 rows", t(vapply(c(`2,000` = 2000, `20,000` = 20000), function(levels) {
    set.seed(1)
    rows <- grouped_rows(levels, 5, "gaussian")
    own <- function() vcov(fit_spline(y ~ free(x) + u + (1 | id), rows))
    peer <- function() vcov(lme4::lmer(y ~ splines::bs(x, df = 8) + u + (1 | id), rows))
    c(megabytes = peak_memory(own) / 1e6, seconds = seconds(own, 1), lmer = seconds(peer, 1))
  }, numeric(3))))
}
