#' The usual parts of a fit
#'
#' These work as for [lm()] and [glm()]. Each placed knot counts as a parameter in `df.residual()`,
#' `sigma()`, `logLik()` and so in `AIC()`, until the curve has one for each value of x. A penalty or an active
#' constraint lowers the count.
#'
#' `deviance()` is the weighted residual sum of squares for least squares, without any penalty, and
#' twice the sum of Huber's loss for `loss = "huber"`, where `sigma()` is the robust scale. With a `family`, `sigma()`
#' is the square root of the dispersion in [summary.glm()]: 1 for Poisson, binomial and negative binomial responses, and
#' otherwise Pearson's estimate. (R 4.2 gives the root mean deviance as `sigma()` of a `glm()`.)
#'
#' `model.matrix()` has the B-splines of each term and then the other columns. `terms()` and `model.frame()` name the
#' variables without `free()`. For the influence of each row, see [hatvalues()][hatvalues.knotwise_fit()].
#'
#' @param object,x A fit from [fit_spline()] or a related function.
#' @param type For `residuals()`, the kind, as in [residuals.glm()]; but the default is
#'   `"response"` unless there is a `family`, when it is `"deviance"`. For `weights()`, the
#'   `"prior"` weights or the `"working"` ones of the last step.
#' @param formula. Changes to the formula, as in [update.formula()].
#' @param evaluate Whether to fit, or only return the new call.
#' @param ... For `update()`, arguments to change. For a fit that went through [optimize_knots()]
#'   or [reduce_knots()], each goes to the last stage that has it, and all stages run again.
#' @return As for the generic. Values for rows come in the order of the input, without names.
#' @examples
#' fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' head(residuals(fit))
#' c(sigma(fit), df.residual(fit), AIC(fit))
#' update(fit, n_knots = 7)
#' @export
fitted.knotwise_fit <- function(object, ...) {
  check_no_dots(...)
  object <- check_fit(object, "object")
  stats::napredict(object$na.action, like_response(mean_of(object, own_eta(object)), object))
}

own_eta <- function(fit) linear_predictor(fit, own_points(fit))

# A matrix of heights gets back its names and its holes.
like_response <- function(values, fit) {
  if (!is.matrix(fit$y)) {
    return(values)
  }
  if (anyNA(fit$y)) values[is.na(fit$y)] <- NA
  dimnames(values) <- dimnames(fit$y)
  values
}

#' @rdname fitted.knotwise_fit
#' @export
residuals.knotwise_fit <- function(object, type = c("response", "deviance", "pearson", "working", "partial"), ...) {
  check_no_dots(...)
  object <- check_fit(object, "object")
  type <- if (missing(type) && !is.null(object$family)) "deviance" else check_choice(type, "type")
  eta <- own_eta(object)
  raw <- object$y - mean_of(object, eta)
  rows <- if (type != "response") describe_rows(object, eta, if (type == "deviance") object$scale)
  stats::naresid(object$na.action, like_response(fit = object, switch(type,
    response = raw,
    deviance = sign(raw) * sqrt(rows$deviance),
    pearson = sign(raw) * sqrt(rows$weight) * abs(rows$residual),
    working = rows$residual,
    partial = c(rows$residual) + partial_terms(object)
  )))
}

partial_terms <- function(fit) {
  if (is_lone_surface(fit)) refuse("type", "another kind for a surface, which has no terms", "partial")
  predict(replace(fit, "na.action", list(NULL)), type = "terms")
}

#' @rdname fitted.knotwise_fit
#' @export
deviance.knotwise_fit <- function(object, ...) object$deviance

#' @rdname fitted.knotwise_fit
#' @export
nobs.knotwise_fit <- function(object, ...) object[["rows"]] %||% count_rows(object)

#' @rdname fitted.knotwise_fit
#' @export
df.residual.knotwise_fit <- function(object, ...) max(nobs(object) - object$parameters, 0)

#' @rdname fitted.knotwise_fit
#' @export
sigma.knotwise_fit <- function(object, ...) {
  if (!is.null(object$family)) {
    return(sqrt(fit_dispersion(check_fit(object, "object"))))
  }
  df <- df.residual(object)
  if (is_quantile(object) && df > 0) {
    return(object$deviance / df)
  }
  object$scale %||% if (df > 0) sqrt(object$deviance / df) else NaN
}

#' @rdname fitted.knotwise_fit
#' @export
logLik.knotwise_fit <- function(object, ...) {
  object <- check_fit(object, "object")
  rows <- object$rows
  weights <- prior_weights(object)
  used <- used_rows(object)
  family <- object$family
  has_scale <- known_dispersion(family) == 0
  value <- if (has_scale && object$deviance <= 0) {
    Inf
  } else if (!is.null(family)) {
    mu <- mean_of(object, own_eta(object))
    trials <- object$trials %||% rep(1, length(mu))
    # A family's aic() adds 2 if it estimates a scale.
    has_scale - family$aic(object$y[used], trials[used], mu[used], weights[used], object$deviance) / 2
  } else if (is_quantile(object)) {
    # The asymmetric Laplace density, at its likeliest scale.
    sum(log(weights[used])) + rows * (log(object$tau * (1 - object$tau) * 2 * rows / object$deviance) - 1)
  } else if (object$loss == "huber") {
    # The density that is proportional to exp(-loss).
    mass <- sqrt(2 * pi) * (2 * stats::pnorm(huber_limit) - 1) + 2 * exp(-huber_limit^2 / 2) / huber_limit
    sum(log(weights[used])) / 2 - rows * log(mass * object$scale) - object$deviance / (2 * object$scale^2)
  } else {
    normal_likelihood(object, sum(log(weights[used])))
  }
  structure(value, df = object$parameters + has_scale + length(object[["theta"]]), nobs = rows, class = "logLik")
}

# Its logarithm, given the sum of those of the weights.
normal_likelihood <- function(fit, log_weight) (log_weight - fit$rows * (log(2 * pi * fit$deviance / fit$rows) + 1)) / 2

#' @rdname fitted.knotwise_fit
#' @export
weights.knotwise_fit <- function(object, type = c("prior", "working"), ...) {
  check_no_dots(...)
  values <- if (check_choice(type, "type") == "prior") {
    object$weights
  } else {
    object <- check_fit(object, "object")
    describe_rows(object, own_eta(object), object$scale)$weight
  }
  if (!is.null(values)) stats::naresid(object$na.action, values)
}

#' @rdname fitted.knotwise_fit
#' @export
family.knotwise_fit <- function(object, ...) object$family %||% stats::gaussian()

#' @rdname fitted.knotwise_fit
#' @export
formula.knotwise_fit <- function(x, ...) x$formula

#' @rdname fitted.knotwise_fit
#' @export
model.matrix.knotwise_fit <- function(object, ...) {
  check_no_dots(...)
  object <- check_fit(object, "object")
  points <- own_points(object)
  if (points$grid) points$x <- lapply(points$x, crossings)
  model_columns(object, points)[, seq_along(coefficient_names(object)), drop = FALSE]
}

# At `points`, a column for each coefficient, and then for each placed knot: the change in the fit as that moves.
model_columns <- function(fit, points) {
  smooths <- core_smooths(fit)
  blocks <- Map(cpp_term_columns, smooths, points$x)
  sizes <- lapply(smooths, function(smooth) seq_along(smooth$coefficients))
  part <- function(sign) Map(function(block, own) block[, sign * own, drop = FALSE], blocks, sizes)
  columns <- do.call(cbind, c(part(1), list(points$covariates), part(-1)))
  colnames(columns) <- c(coefficient_names(fit), placed_names(fit))
  columns
}

coefficient_names <- function(fit) {
  own <- lapply(fit$smooths, function(term) {
    each <- lapply(margins_of(term), function(margin) {
      paste0(margin$axis$name, ".", seq_len(basis_size(margin)))
    })
    Reduce(function(first, second) outer(first, second, paste, sep = ":"), each)
  })
  c(unlist(own, use.names = FALSE), names(fit$slopes))
}

# As in lm(), a column that repeats others has no coefficient.
shown_slopes <- function(fit) replace(fit$slopes, fit$aliased, NA)

all_coefficients <- function(fit) unname(c(unlist(lapply(fit$smooths, `[[`, "coefficients")), shown_slopes(fit)))

#' @rdname fitted.knotwise_fit
#' @export
update.knotwise_fit <- function(object, formula., ..., evaluate = TRUE) {
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > 0 && (is.null(names(changes)) || !all(nzchar(names(changes))))) {
    abort("argument", "Each change in update() needs a name, as in update(fit, degree = 2).")
  }
  if (!missing(formula.)) changes$formula <- stats::update(formula(object), formula.)
  call <- update_call(object$call, as.list(changes), parent.frame())
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}

#' @export
as.function.knotwise_fit <- function(x, term = NULL, ...) {
  check_no_dots(...)
  curve <- as_curve(x, term)
  transformed_function(bare_spline(curve), variable_reader(x, term_number(x, curve)))
}

# Like predict(), it applies the formula's transform to x.
transformed_function <- function(curve, reader) {
  force(curve)
  if (is.null(reader)) {
    return(curve_function(curve))
  }
  function(x, deriv = 0, extrapolate = "linear") {
    predict(curve, read_along(x, curve, reader), deriv = deriv, extrapolate = extrapolate)
  }
}

#' @export
coef.knotwise_fit <- function(object, ...) {
  object <- check_terms(object)
  stats::setNames(all_coefficients(object), coefficient_names(object))
}

#' @export
coef.knotwise_additive <- coef.knotwise_fit
