#' Predict from a fit, with standard errors and intervals
#'
#' Gives the fitted curve or a derivative, shaped as by [predict.lm()].
#'
#' @section What the intervals assume:
#' They come from linearising the model in its coefficients *and its placed knots*, so they allow
#' for the knots having been estimated. They are pointwise, and assume that
#'
#' * the errors are independent, with a variance that is constant once `weights` and the `family`
#'   are allowed for. If it is not, the band is too wide in some places and too narrow in others;
#' * the spline can follow the true curve. An automatic fit widens its band for knots that only just
#'   paid their way, but a feature too faint to earn any knot is outside it;
#' * a penalty acts as a prior, as in Wahba's (1983) intervals;
#' * shape constraints that are active in the fit hold with equality. The band is then narrow, even
#'   of no width, along a flat stretch or at a pin.
#'
#' Prediction intervals also assume normal errors.
#'
#' @param object A fit from [fit_spline()] or a related function.
#' @param newdata A data frame or, for a model with one variable, a vector. Transforms in the
#'   formula are applied to either. By default, the fit's own data.
#' @param deriv The order of the derivative, a whole number. It is taken along the spline's own
#'   variable, after any transform. With a `family`, all but the plain slope need `type = "link"`;
#'   with several terms, all need `type = "terms"`.
#' @inheritParams predict.knotwise_spline
#' @param se.fit Whether to return standard errors too.
#' @param interval `"confidence"` for the curve, or `"prediction"` for a new observation.
#' @param level The coverage of the interval, a number between 0 and 1.
#' @param type The scale of the `"response"` or of the `"link"`, or the `"terms"` one by one. Unlike
#'   in [predict.glm()], the response is the default.
#' @param weights For a prediction interval, the weights of the new observations: by default the
#'   fit's own for its own rows, and otherwise 1.
#' @return A vector; with an `interval`, a matrix of `fit`, `lwr` and `upr`; with `se.fit`, a list
#'   of `fit`, `se.fit`, `df` and `residual.scale`. `type = "terms"` gives a matrix with a column
#'   for each term in place of a vector, and adds `lwr` and `upr` to the list for an interval. Its
#'   columns, with any offset, sum to the link.
#' @examples
#' fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' predict(fit, c(850, 900), interval = "confidence")
#' predict(fit, data.frame(temperature = 880), deriv = 1, se.fit = TRUE)
#' @export
predict.knotwise_fit <- function(object, newdata = NULL, deriv = 0,
                                 extrapolate = c("linear", "constant", "polynomial", "na", "error"),
                                 se.fit = FALSE, interval = c("none", "confidence", "prediction"),
                                 level = 0.95, type = c("response", "link", "terms"), weights = NULL, ...) {
  check_no_dots(...)
  curves <- check_curves(object)
  query <- list(
    deriv = check_deriv(deriv), extrapolate = check_choice(extrapolate, "extrapolate"),
    se = check_flag(se.fit, "se.fit"), interval = check_choice(interval, "interval"),
    level = check_number(level, "level", 0, 1, open = TRUE), type = check_choice(type, "type")
  )
  check_query(query, object)
  points <- if (is.null(newdata)) {
    own_points(check_fit(object, "object"))
  } else {
    new_points(object, newdata, lapply(curves, `[[`, "axis"))
  }
  points$x <- Map(function(x, curve) mask_outside(x, curve$boundary, curve$axis, query$extrapolate), points$x, curves)
  if (query$interval == "prediction") query$weights <- new_weights(
    weights, object, length(points$x[[1]]), is.null(newdata)
  )
  pad <- function(values) if (is.null(newdata)) stats::napredict(object$na.action, values) else values
  predicted <- if (query$type == "terms") predict_terms(object, points, query) else predict_sum(object, points, query)
  shape_prediction(lapply(predicted, pad), object, query)
}

check_query <- function(query, object) {
  if (query$deriv > 0 && query$type != "terms" && length(object$columns) > 1) {
    abort("argument", "`deriv` is ambiguous with several terms. Add type = \"terms\" to get each term's.")
  }
  plain_slope <- query$deriv == 1 && !isTRUE(query$se) && query$interval == "none"
  if (query$deriv > 0 && query$type == "response" && !is.null(object$family) && !plain_slope) {
    abort(
      "argument", "On the scale of the response, `deriv` gives only the slope, with no errors. Use type = \"link\"."
    )
  }
  check_interval(query, object)
}

check_interval <- function(query, object) {
  if (query$interval == "prediction" && (query$deriv > 0 || query$type == "terms" || !is.null(object$family))) {
    abort(
      "argument", "`interval` = \"prediction\" is for new observations of a Gaussian response. ",
      "Use \"confidence\" for a derivative, a term or another family."
    )
  }
}

# The weights of the observations to be predicted.
new_weights <- function(weights, object, count, own_rows) {
  if (!is.null(weights)) {
    if (!all_finite(weights) || any(weights <= 0) || !length(weights) %in% c(1, count)) {
      refuse("weights", "one positive number, or one for each point", weights)
    }
    return(weights)
  }
  if (!own_rows && length(unique(c(1, object$weights))) > 1) {
    warn(
      "argument",
      "The fit has weights, so the new observations are taken to have weight 1. Give `weights` to choose."
    )
  }
  if (own_rows) object$weights
}

own_points <- function(fit) {
  list(x = lapply(curves_of(fit), `[[`, "x"), covariates = fit$covariates, offset = fit$offset)
}

linear_predictor <- function(curves, slopes, points, deriv = 0L, extrapolate = "linear") {
  parts <- Map(function(curve, x) evaluate_spline(curve, x, deriv, extrapolate), curves, points$x)
  if (deriv == 0 && length(slopes) > 0) parts <- c(parts, list(drop(points$covariates %*% slopes)))
  if (deriv == 0 && !is.null(points$offset)) parts <- c(parts, list(points$offset))
  Reduce(`+`, parts)
}

# A list of `fit` and, if the query needs them, `se`, `lwr` and `upr`.
predict_sum <- function(object, points, query) {
  fit <- linear_predictor(curves_of(object), object$slopes, points, query$deriv, query$extrapolate)
  result <- list(fit = fit)
  if (query$se || query$interval != "none") {
    if (query$deriv > 0) points$covariates[] <- 0
    se <- standard_errors(object, joint_covariance(object), points, query)
    result <- with_limits(fit, se, object, query)
  }
  if (query$type == "link" || is.null(object$family)) {
    return(result)
  }
  if (query$deriv == 0 || length(fit) == 0) {
    return(to_response(result, object$family))
  }
  list(
    fit = fit * object$family$mu.eta(linear_predictor(curves_of(object), object$slopes, points, 0L, query$extrapolate))
  )
}

to_response <- function(result, family) {
  # Some inverse links refuse an empty vector.
  if (length(result$fit) == 0) {
    return(result)
  }
  if (!is.null(result$se)) {
    result$se <- result$se * abs(family$mu.eta(result$fit))
    ends <- list(family$linkinv(result$lwr), family$linkinv(result$upr))
    result[c("lwr", "upr")] <- list(do.call(pmin, ends), do.call(pmax, ends))
  }
  result$fit <- family$linkinv(result$fit)
  result
}

with_limits <- function(fit, se, object, query) {
  spread <- if (query$interval == "prediction") sqrt(se^2 + sigma(object)^2 / (query$weights %||% 1)) else se
  half <- critical_value(object, query$level) * spread
  list(fit = fit, se = se, lwr = fit - half, upr = fit + half)
}

predict_terms <- function(object, points, query) {
  curves <- curves_of(object)
  labels <- c(curve_names(curves), attr(object$linear$terms, "term.labels"))
  covariance <- if (query$se || query$interval != "none") joint_covariance(object)
  columns <- lapply(seq_along(labels), function(term) {
    alone <- points
    alone$x[seq_along(curves) != term] <- list(NULL)
    alone$covariates[, object$linear$assign != term - length(curves) | query$deriv > 0] <- 0
    fit <- if (term <= length(curves)) {
      evaluate_spline(curves[[term]], points$x[[term]], query$deriv, query$extrapolate)
    } else {
      drop(alone$covariates %*% object$slopes)
    }
    if (is.null(covariance)) {
      return(list(fit = fit))
    }
    with_limits(fit, standard_errors(object, covariance, alone, query), object, query)
  })
  lapply(stats::setNames(nm = names(columns[[1]])), function(part) {
    matrix(unlist(lapply(columns, `[[`, part)), ncol = length(labels), dimnames = list(NULL, unname(labels)))
  })
}

shape_prediction <- function(parts, object, query) {
  fit <- parts$fit
  limits <- NULL
  if (query$interval != "none") {
    if (query$type == "terms") {
      limits <- parts[c("lwr", "upr")]
    } else {
      fit <- cbind(fit = fit, lwr = parts$lwr, upr = parts$upr)
    }
  }
  if (!query$se && is.null(limits)) {
    return(fit)
  }
  c(
    list(fit = fit, se.fit = parts$se), limits,
    list(df = df.residual(object), residual.scale = sqrt(fit_dispersion(object)))
  )
}
