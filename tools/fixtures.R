# Saves one result of each class, the interface and the figures on given knots, for later versions to
# match. Run it once for each new format version, from the package root; a file that exists is never
# written again.

library(knotwise)
source("tests/testthat/helper-saved.R")
source("tests/testthat/helper-release.R")

set.seed(1)
counts <- data.frame(a = runif(80), b = runif(80), g = gl(2, 40), n = runif(80, 1, 3))
counts$y <- with(counts, rpois(80, n * exp(1 + 2 * abs(a - 0.5) + b + (g == 2) / 2)))
dates <- data.frame(day = as.Date("2020-01-01") + titanium$temperature, value = replace(titanium$value, 3, NA))
heights <- volcano[seq(1, 87, 6), seq(1, 61, 6)]
x <- seq(600, 1000, by = 50)

results <- list(
  spline = as_spline(c(700, 800), c(0, 2, 1, -2, -1, 1), 3, c(595, 1075)),
  fit = fit_spline(value ~ temperature, titanium),
  shaped = fit_spline(
    log(value) ~ day, dates, n_knots = 4, lambda = 1, shape = "unimodal", na.action = na.exclude
  ),
  huber = fit_spline(dist ~ speed, cars, loss = "huber"),
  geds = fit_geds(value ~ temperature, titanium),
  additive = fit_spline(y ~ free(a, n_knots = 1) + free(b) + g + offset(log(n)), counts, family = poisson),
  periodic = fit_spline(c(cycle(nottem)), c(nottem), period = 12),
  natural = fit_spline(dist ~ speed, cars, n_knots = 2, shape = "natural"),
  quantiles = fit_spline(dist ~ speed, cars, loss = "quantile", tau = c(0.25, 0.5)),
  shared = fit_spline(cbind(mpg, qsec) ~ hp, mtcars, n_knots = 1),
  grouped = fit_spline(y ~ free(a, by = g) + (1 | cut(b, 8)), counts, family = "nb"),
  each = fit_each(y ~ a, counts, by = "g"),
  path = fit_path(cbind(cos(1:30 / 5), sin(1:30 / 4)), n_knots = 3),
  surface = fit_surface(heights, n_knots = c(2, 1)),
  scattered = fit_surface(y ~ a + b, counts, n_knots = c(1, 0)),
  adaptive = approx_adaptive(sqrt, 595, 1075, tol = 1e-6),
  lagrange = lagrange_spline(x, sqrt(x)),
  quasi = quasi_interpolant(x, sqrt(x)),
  newton = newton_polynomial(x, sqrt(x))
)

save_once <- function(name, value) {
  file <- sprintf("tests/testthat/fixtures/%s-%d.rds", name, results$fit$format_version)
  if (file.exists(file)) message(file, " exists, and is left as it is.") else saveRDS(value, file, compress = "xz")
}

save_once("format", lapply(results, function(result) list(result = result, gives = what_it_gives(result))))
fits <- release_fits()
save_once("release", list(interface = release_interface(), fits = fits, figures = lapply(fits, release_figures)))
models <- release_models()
save_once("models", list(fits = models, figures = lapply(models, release_model_figures)))
classed <- release_classed()
save_once("classed", list(fits = classed, figures = lapply(classed, release_classed_figures)))
