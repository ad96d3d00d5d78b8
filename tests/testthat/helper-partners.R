partner_data <- function() {
  set.seed(1)
  data <- data.frame(x = runif(200, 1, 5), z = rnorm(200), g = gl(3, 1, 200), n = runif(200, 1, 2))
  data$y <- 2 * abs(data$x - 3) + data$z * as.integer(data$g) + rnorm(200, sd = 0.2)
  data$k <- rpois(200, data$n * exp(1 + sin(data$x)))
  data
}

# A fit on given knots, and the same model from stats.
twin_models <- function(data) {
  list(
    list(
      fit_spline(y ~ free(log(x), knots = 1) + g * z, data),
      lm(y ~ splines::bs(log(x), knots = 1) + g * z, data)
    ),
    list(
      fit_spline(k ~ free(x, knots = 3) + g + offset(log(n)), data, family = poisson),
      glm(k ~ splines::bs(x, knots = 3) + g + offset(log(n)), poisson, data, epsilon = 1e-14)
    )
  )
}

# Version 1.0.0 counts on an operator that base R has only from 4.4 on.
local_marginaleffects <- function(frame = parent.frame()) {
  testthat::skip_if_not_installed("marginaleffects")
  if (!exists("%||%", globalenv())) {
    assign("%||%", function(a, b) if (is.null(a)) b else a, globalenv())
    do.call(on.exit, list(quote(rm("%||%", envir = globalenv())), add = TRUE), envir = frame)
  }
}
