# A model's loss, as the core reads it, and what that loss makes of each row.

huber_limit <- 1.345 # in units of the scale, as in the core

core_links <- c("identity", "log", "logit", "probit", "cauchit", "cloglog", "sqrt", "inverse", "1/mu^2")

core_loss <- function(model, scale = NULL) {
  family <- model$family
  loss <- if (is_quantile(model)) {
    list(kind = "quantile", tau = model$tau, is_alone = isTRUE(model[["is_alone"]]))
  } else if (!is.null(family[["theta"]]) && identical(family$origin, "knotwise")) {
    list(kind = "family", variance = "mu+mu^2/theta", link = family$link, theta = max(family$theta, 0, na.rm = TRUE))
  } else if (is.null(family)) {
    list(kind = if (model$loss == "huber") "huber" else "family", variance = "constant", link = "identity", theta = 0)
  } else {
    native_family(family) %||% foreign_family(family)
  }
  # Whole counts vary at least as the Poisson or the binomial has them do, whatever a sparse sample suggests.
  counts <- isTRUE(loss$variance %in% c("mu", "mu(1-mu)")) && known_dispersion(family) == 0 &&
    are_whole(model$y * (model$weights %||% 1))
  c(loss, list(scale = scale %||% 0, dispersion = known_dispersion(family), least_dispersion = as.double(counts)))
}

are_whole <- function(values) all(abs(values - round(values)) < 1e-8, na.rm = TRUE)

# The core's own version of a family, if it gives what the family's functions do; otherwise NULL.
native_family <- function(family) {
  if (!isTRUE(family$link %in% core_links)) {
    return(NULL)
  }
  mu <- c(0.15, 0.7, 0.9)
  y <- c(0.3, 0.45, 0.6)
  spread <- family$variance(mu)
  theta <- mu[2]^2 / (spread[2] - mu[2])
  variances <- list(
    constant = 1, mu = mu, `mu(1-mu)` = mu * (1 - mu), `mu^2` = mu^2, `mu^3` = mu^3,
    `mu+mu^2/theta` = if (isTRUE(theta > 0)) mu + mu^2 / theta else NA
  )
  agree <- function(a, b) isTRUE(all(abs(a - b) <= 1e-9 * abs(b)))
  variance <- names(Filter(function(values) length(spread) == 3 && agree(values, spread), variances))[1]
  loss <- list(kind = "family", variance = variance, link = family$link, theta = theta)
  eta <- suppressWarnings(family$linkfun(mu))
  if (is.na(variance) || length(eta) != 3) {
    return(NULL)
  }
  own <- cpp_describe_rows(c(loss, scale = 0), y, NULL, eta)
  if (agree(unlist(own), unlist(foreign_family(family)$describe(y, rep(1, 3), eta)))) loss
}

# Any other family runs in R, as the two functions that the core calls.
foreign_family <- function(family) {
  allows <- function(check, values) is.null(check) || isTRUE(check(values))
  describe <- function(y, weights, eta) {
    mu <- family$linkinv(eta)
    slope <- family$mu.eta(eta)
    pull <- weights * slope / family$variance(mu)
    # A link that holds a value for each row answers even one number with that many.
    deviance <- pmax(family$dev.resids(rep_len(y, length(mu)), mu, weights), 0)
    # A family says only whether all rows are allowed. The core needs to know if just those at an end are not.
    refused <- function(rows) !allows(family$valideta, eta[rows]) || !allows(family$validmu, mu[rows])
    if (refused(TRUE)) {
      for (end in range(eta, finite = TRUE)) deviance[which(eta == end & refused(which(eta == end)))] <- Inf
      if (refused(is.finite(deviance + eta))) deviance[] <- Inf
    }
    list(deviance = deviance, score = pull * (y - mu), weight = pull * slope)
  }
  list(
    kind = "foreign", describe = function(...) suppressWarnings(describe(...)),
    linkfun = function(mu) suppressWarnings(family$linkfun(mu))
  )
}

prior_weights <- function(model) model$weights %||% rep(1, length(model$y))

mean_of <- function(model, eta) {
  if (!is.null(model$family)) eta[] <- model$family$linkinv(as.vector(eta))
  eta
}

# Each row's `deviance`, working `weight` and working `residual`, about a linear predictor with its
# offset. `scale` is that of Huber's loss, which without one is least squares.
describe_rows <- function(model, eta, scale = NULL) {
  if (is_quantile(model)) {
    return(quantile_rows(model, eta))
  }
  loss <- core_loss(model, scale)
  rows <- cpp_describe_rows(loss, model$y, model$weights, eta)
  residual <- if (is.null(model$family)) {
    as.vector(model$y - eta)
  } else {
    # A row of weight zero has a working residual too.
    unweighted <- if (is.null(model$weights)) rows else cpp_describe_rows(loss, model$y, NULL, eta)
    unweighted$score / unweighted$weight
  }
  parts <- list(deviance = rows$deviance, weight = rows$weight, residual = residual)
  lapply(parts, function(part) structure(replace(part, is.na(model$y), NA), dim = dim(model$y)))
}

# The variance of an observation of unit weight, as standard errors need it. `by_row` is read only for a quantile.
fit_dispersion <- function(fit, by_row = quantile_variances(fit)) {
  df <- df.residual(fit)
  if (known_dispersion(fit$family) > 0) {
    return(known_dispersion(fit$family))
  }
  if (is_least_squares(fit) || df <= 0) {
    return(if (df > 0) fit$deviance / df else NaN)
  }
  if (is_quantile(fit)) {
    return(mean(by_row, na.rm = TRUE))
  }
  rows <- describe_rows(fit, own_eta(fit))
  size <- (sqrt(rows$weight) * abs(rows$residual))[used_rows(fit)]
  limit <- huber_limit * (fit$scale %||% Inf)
  sum(pmin(size, limit)^2, na.rm = TRUE) / df / mean(size <= limit, na.rm = TRUE)^2
}

# The same, but under Huber's loss that of the bulk of the rows.
robust_dispersion <- function(fit) if (is.null(fit$scale)) fit_dispersion(fit) else fit$scale^2
