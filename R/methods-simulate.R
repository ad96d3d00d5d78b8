#' Simulate responses from a fit
#'
#' Draws new responses at the fit's own x, from the Gaussian, Poisson, binomial or Gamma
#' distribution that it estimates. A Huber fit draws normal errors with its robust scale, and a
#' binomial fit gives proportions.
#'
#' @param object A fit from [fit_spline()], [fit_surface()] or a related function.
#' @param nsim The number of sets of responses: a whole number.
#' @param seed `NULL`, or a whole number for [set.seed()]; the random state is then put back after.
#' @param ... Not used; anything here is an error.
#' @return A data frame with a column for each set. A matrix of heights is laid out as by `c()`. The attribute
#'   `"seed"` is as in [simulate()].
#' @examples
#' head(simulate(fit_spline(dist ~ speed, cars), nsim = 2, seed = 1))
#' @export
simulate.knotwise_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  object <- check_fit(object, "object")
  mu <- as.vector(mean_of(object, own_eta(object)))
  nsim <- check_count(nsim, "nsim", 1, limits$rows %/% length(mu))
  draw <- sampler(object, mu)
  if (is.null(seed)) {
    if (is.null(globalenv()$.Random.seed)) stats::runif(1)
    state <- globalenv()$.Random.seed
  } else {
    seed <- check_count(seed, "seed", -.Machine$integer.max)
    saved <- globalenv()$.Random.seed
    on.exit(if (is.null(saved)) rm(".Random.seed", envir = globalenv()) else assign(".Random.seed", saved, globalenv()))
    set.seed(seed)
    state <- structure(seed, kind = as.list(RNGkind()))
  }
  draws <- lapply(seq_len(nsim), function(set) stats::napredict(object$na.action, replace(draw(), is.na(object$y), NA)))
  structure(as.data.frame(draws, col.names = paste0("sim_", seq_len(nsim))), seed = state)
}

sampler <- function(fit, mu) {
  rows <- length(mu)
  weights <- as.vector(prior_weights(fit))
  weights[weights == 0] <- 1
  if (is_quantile(fit)) refuse_for_quantile("simulate()", "Fit the mean instead.")
  name <- family(fit)$family
  theta <- if (startsWith(name, "Negative Binomial")) core_loss(fit)$theta
  if (!is.null(theta)) {
    return(function() stats::rnbinom(rows, size = theta, mu = mu))
  }
  if (name == "binomial" && any(abs(weights - round(weights)) > 1e-8)) {
    abort("data", "Binomial draws need whole numbers of trials, but the weights are not. Refit with counts.")
  }
  if (name == "poisson" && any(weights != 1)) {
    warn("data", "Poisson draws ignore the fit's `weights`, as those of glm() do. For exposures, use an offset.")
  }
  dispersion <- robust_dispersion(fit)
  switch(name,
    gaussian = function() stats::rnorm(rows, mu, sqrt(dispersion / weights)),
    poisson = function() stats::rpois(rows, mu),
    binomial = function() stats::rbinom(rows, round(weights), mu) / weights,
    Gamma = function() stats::rgamma(rows, weights / dispersion, weights / dispersion / mu),
    abort("argument", "simulate() cannot draw from the ", name, " family. Draw around fitted(object) yourself.")
  )
}
