# Additive models for counts and proportions beside mgcv, and Huber's loss under outliers.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("signals.R"))

# A narrow peak and a step in `a`, a wave in `b`, and a factor.
additive_case <- function(family, n, seed) {
  set.seed(seed)
  data <- data.frame(a = runif(n), b = runif(n), g = gl(2, 1, n))
  f <- 2 * exp(-((data$a - 0.3) / 0.02)^2) + (data$a > 0.7) + 0.7 * sin(2 * pi * data$b) + 0.4 * (data$g == 2)
  data$eta <- if (family == "poisson") 1 + f else 1.5 * f - 1.2
  data$y <- if (family == "poisson") rpois(n, exp(data$eta)) else rbinom(n, 1, plogis(data$eta))
  data
}

additive_table <- function() {
  methods <- list(
    knotwise = function(data, family) fit_spline(y ~ free(a) + free(b) + g, data, family = family),
    gam = function(data, family) mgcv::gam(y ~ s(a) + s(b) + g, family, data, method = "REML"),
    gam_k40 = function(data, family) {
      mgcv::gam(y ~ s(a, k = 40, bs = "cr") + s(b, bs = "cr") + g, family, data, method = "REML")
    }
  )
  if (!has_peer("mgcv")) methods <- methods[1]
  cases <- expand.grid(n = c(1000, 5000), family = c("poisson", "binomial"), stringsAsFactors = FALSE)
  figures <- Map(function(family, n) {
    each <- vapply(101:110, function(seed) {
      data <- additive_case(family, n, seed)
      vapply(methods, function(method) {
        time <- system.time(fit <- method(data, family))[["elapsed"]]
        c(mean((predict(fit, type = "link") - data$eta)^2), time)
      }, numeric(2))
    }, matrix(0, 2, length(methods)))
    means <- apply(each, 1:2, mean)
    c(mse = means[1, ], seconds = means[2, ])
  }, cases$family, cases$n)
  show("MSE on the link scale and time, mean of 10 draws", cbind(cases, do.call(rbind, unname(figures))))
}

huber_table <- function() {
  title <- "4% outliers of 10 to 50 standard deviations, median of 20 draws"
  show(title, t(vapply(names(standard_signals), function(name) {
    figures <- vapply(1:20, function(seed) {
      data <- standard_case(name, seed)
      error <- function(fit) mean((fitted(fit) - data$f)^2)
      clean <- fit_spline(y ~ x, data)
      rows <- sample(nrow(data), 0.04 * nrow(data))
      data$y[rows] <- data$y[rows] + sample(c(-1, 1), length(rows), TRUE) * runif(length(rows), 10, 50)
      robust <- fit_spline(y ~ x, data, loss = "huber")
      c(clean = error(clean), huber = error(robust), squared = error(fit_spline(y ~ x, data)),
        clean_knots = length(knots(clean)), huber_knots = length(knots(robust)))
    }, numeric(5))
    medians <- apply(figures, 1, median)
    c(medians, ratio = medians[["huber"]] / medians[["clean"]])
  }, numeric(6))))
}

additive_table()
huber_table()
