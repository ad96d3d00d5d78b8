# The cases of tests.R: how often each test rejects, beside a peer. It needs trust-cases.R.

# Each draws a response for a linear predictor at sorted x.
responses <- list(
  gaussian = function(eta, x) eta + rnorm(length(eta)),
  poisson = function(eta, x) rpois(length(eta), exp(eta)),
  binomial = function(eta, x) rbinom(length(eta), 1, plogis(2 * eta - 1))
)

awkward_responses <- lapply(noises[c("t3", "lognormal", "growing", "AR0.5")], function(noise) {
  function(eta, x) eta + noise(x)
})

gam_p <- function(formula, data, family, row = 1) {
  summary(mgcv::gam(formula, family, data, method = "REML"))$s.table[row, "p-value"]
}

# The column of tidy(fit, "terms"), the model, the peer's p-value, and the signals: first those under which the
# hypothesis holds.
questions <- list(
  `any effect` = list(
    column = "p.value", formula = y ~ x, peer = function(data, family) gam_p(y ~ s(x), data, family),
    null = list(flat = function(x) 0 * x + 0.5),
    other = list(
      slope = function(x) 0.2 + 0.6 * x, wave = function(x) 0.5 + 0.3 * sin(2 * pi * x),
      peak = function(x) 0.3 + 1.2 * exp(-((x - 0.6) / 0.03)^2)
    )
  ),
  `any effect, beside a curve` = list(
    column = "p.value", formula = y ~ free(x) + free(z), beside = function(z) 0.7 * sin(2 * pi * z),
    peer = function(data, family) gam_p(y ~ s(x) + s(z), data, family),
    null = list(flat = function(x) 0 * x + 0.5), other = list(wave = function(x) 0.5 + 0.35 * sin(2 * pi * x))
  ),
  `more than a line` = list(
    column = "p.nonlinear", formula = y ~ x,
    peer = function(data, family) gam_p(y ~ x + s(x, m = c(2, 0)), data, family),
    null = list(line = function(x) x),
    other = list(bowl = function(x) x + 2.5 * (x - 0.5)^2, peak = function(x) x + 1.2 * exp(-((x - 0.6) / 0.03)^2))
  ),
  `a break` = list(
    column = "p.break", formula = y ~ x,
    null = list(line = function(x) x, sine = function(x) 0.5 + sin(2 * pi * x)),
    other = list(jump = function(x) 0.5 * sin(2 * pi * x) + 1.5 * (x > 0.55))
  ),
  `a break in a line` = list(
    column = "p.break", formula = y ~ free(x, degree = 1),
    peer = function(data, family) segmented::davies.test(do.call("glm", list(y ~ x, family, data)), ~x)$p.value,
    null = list(line = function(x) x), other = list(corner = function(x) 2 * pmax(x - 0.5, 0))
  )
)

# The shares of the draws that are rejected at the 5% level, by the fit and, for the first `peer_draws`, by the peer.
# The second variable is correlated with the first.
rejections <- function(question, signal, response, family, draws, peer_draws = 0, n = 200) {
  p <- vapply(seq_len(draws), function(seed) {
    set.seed(seed)
    data <- data.frame(x = sort(runif(n)))
    data$z <- (data$x + 2 * runif(n)) / 3
    data$y <- response(signal(data$x) + if (is.null(question$beside)) 0 else question$beside(data$z), data$x)
    fit <- suppressWarnings(fit_spline(question$formula, data, family = family))
    has_peer <- !is.null(question$peer) && seed <= peer_draws
    c(tidy(fit, "terms")[[question$column]][1], if (has_peer) suppressWarnings(question$peer(data, family)) else NA)
  }, numeric(2))
  c(knotwise = mean(p[1, ] < 0.05), peer = mean(p[2, ] < 0.05, na.rm = TRUE))
}
