# Families, and the response as each of them wants it.

# A family object, or NULL for the Gaussian with its usual link and an unknown dispersion.
check_family <- function(family) {
  if (is.null(family)) {
    return(NULL)
  }
  given <- family
  if (identical(family, "nb")) {
    return(negative_binomial())
  }
  if (is.character(family) && length(family) == 1) {
    family <- get0(family, asNamespace("stats"), mode = "function")
  }
  if (is.function(family)) family <- or_else(family(), NULL)
  needed <- c("linkfun", "linkinv", "mu.eta", "variance", "dev.resids")
  if (inherits(family, "extended.family") && isTRUE(startsWith(tolower(family$family), "negative binomial"))) {
    return(negative_binomial(if (family$n.theta == 0) family$getTheta(TRUE) else NA_real_, family$link))
  }
  if (inherits(family, c("extended.family", "general.family"))) refuse_extended(family)
  if (!inherits(family, "family") || !all(vapply(family[needed], is.function, TRUE))) {
    refuse("family", "a family such as poisson(), binomial() or \"nb\"", given)
  }
  if (!is_plain_gaussian(family) || known_dispersion(family) > 0) detached(family)
}

# As a family for glm(). A `theta` of NA is to be estimated.
negative_binomial <- function(theta = NA_real_, link = "log") {
  force(theta)
  own <- list(
    family = paste0("Negative Binomial", if (!is.na(theta)) paste0("(", format(theta, digits = 5), ")")), link = link,
    variance = function(mu) mu + mu^2 / theta,
    dev.resids = function(y, mu, wt) {
      2 * wt * (y * log(pmax(y, 1e-300) / mu) - (y + theta) * log1p((y - mu) / (mu + theta)))
    },
    aic = function(y, n, mu, wt, dev) {
      ways <- lgamma(theta + y) - lgamma(theta) - lgamma(y + 1)
      -2 * sum(wt * (ways - theta * log1p(mu / theta) - y * log1p(theta / mu)))
    },
    initialize = expression(
      if (any(y < 0)) stop("counts cannot be negative"), if (any(y != round(y))) warning("not all counts are whole"),
      n <- rep(1, nobs)
    ),
    validmu = function(mu) all(mu > 0), theta = theta, origin = "knotwise"
  )
  parts <- stats::make.link(link)[c("linkfun", "linkinv", "mu.eta", "valideta")]
  detached(structure(c(own, parts), class = "family"))
}

refuse_extended <- function(family) {
  abort(
    "argument", "`family` is mgcv's ", family$family, ", whose own parameters only mgcv can estimate. Give a family ",
    "as for glm(), such as quasibinomial(), \"nb\" or mgcv::Tweedie(p)."
  )
}

is_plain_gaussian <- function(family) family$family == "gaussian" && family$link == "identity"

is_binomial <- function(family) family$family %in% c("binomial", "quasibinomial")

# The value at which the family fixes it; 0 where it must be estimated. Families say so from R 4.3 on.
known_dispersion <- function(family) {
  if (is.null(family)) {
    return(0)
  }
  stated <- family[["dispersion"]]
  is_fixed <- grepl("^(poisson|binomial|Negative Binomial)", family$family)
  if (is_number(stated) && stated > 0) stated else as.double(is_fixed)
}

# Runs the family's own `initialize`, which checks y and turns successes and failures into shares.
initialize_family <- function(family, y, weights) {
  # The core finds its own start. Without one, the Gaussian family would refuse y that its link cannot take.
  scope <- list2env(list(
    y = y, weights = weights %||% rep(1, NROW(y)), nobs = NROW(y), family = family, start = NULL,
    etastart = NULL, mustart = if (family$family == "gaussian") y
  ), parent = asNamespace("stats"))
  eval(family$initialize, scope)
  scope
}

family_response <- function(input, family, rows) {
  y <- input$y
  if (is_binomial(family) && is.matrix(y) && ncol(y) == 2 && is.numeric(y)) {
    check_finite(y, input$response, rows)
    if (any(y < 0)) abort("data", "`", input$response, "` holds a negative count, ", min(y), ". Correct it.")
  } else if (!(is_binomial(family) && is.factor(y))) {
    y <- read_response(y, input$response, rows)
  }
  scope <- with_context(
    withCallingHandlers(initialize_family(family, y, input$weights), warning = function(cause) {
      warn("data", "In `", input$response, "`: ", conditionMessage(cause))
      invokeRestart("muffleWarning")
    }),
    "data", paste0("`", input$response, "` does not suit the ", family$family, " family"),
    "Correct it or choose another `family`."
  )
  weights <- as.double(scope$weights)
  list(y = as.double(scope$y), weights = if (any(weights != 1)) weights, trials = scope$n)
}
