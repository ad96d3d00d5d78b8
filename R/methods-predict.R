#' Predict from a fit, with standard errors and intervals
#'
#' Gives the fitted curve or a derivative, shaped as by [predict.lm()].
#'
#' @section Bands:
#' Standard errors come from linearising the model in its coefficients *and its placed knots*. A penalty acts as a
#' prior, as in Wahba's (1983) intervals. On given knots they are those of [lm()] and [glm()], but for any
#' `correlation`, and shape constraints that bind count as equalities.
#'
#' Where [fit_spline()] has placed the knots, they also allow for the noise that the residuals show:
#'
#' * a variance that changes along the variables or with the mean, unless `variance = "constant"`;
#' * the fit's `correlation`, or one that `print()` says it cannot rule out;
#' * overdispersion, and rows that are copies.
#'
#' The band is then at least the usual multiple of `se.fit` either way, with these exceptions.
#'
#' * It reaches further on a side where an automatic fit with more knots, or less penalty, clearly differs.
#' * Between the ends of the interval of a jump it holds both sides; so does that of the slope at a corner.
#' * Inside the data, a 95% band passes the range of the responses by at most a quarter of that, or by twice the size
#'   of the noise. With few residual degrees of freedom both grow as Student's t does, and with none there is no band.
#' * Where counts are few, it is Wilson's interval.
#' * The band of one curve or term keeps to its bounds, and rises or falls with a monotone shape.
#'
#' A `"confidence"` band is pointwise, and a feature too faint to show in the data can lie outside it. A
#' `"simultaneous"` band holds the whole of a curve, term or surface within its boundary; or a sum of terms at all
#' rows of the data. For an automatic fit it must hold faint features too, and so is two to four times as wide.
#'
#' A `"prediction"` band follows the size of the noise, and the quantiles of the residuals if those are clearly skewed
#' or heavy-tailed. On given knots it assumes normal errors of one size.
#'
#' @param object A fit from [fit_spline()] or a related function.
#' @param newdata A data frame or, for a model with one variable, a vector. Transforms in the
#'   formula are applied to either. By default, the fit's own data.
#' @param deriv The order of the derivative, a whole number. It is taken along the spline's own
#'   variable, after any transform. With a `family`, all but the plain slope need `type = "link"`;
#'   with several terms, all need `type = "terms"`.
#' @inheritParams predict.knotwise_spline
#' @param se.fit Whether to return standard errors too.
#' @param interval `"confidence"` for the curve at each point, `"simultaneous"` for all of it at once, or
#'   `"prediction"` for a new observation.
#' @param level The coverage of the interval, a number between 0 and 1.
#' @param type The scale of the `"response"` or of the `"link"`, or the `"terms"` one by one. Unlike
#'   in [predict.glm()], the response is the default.
#' @param weights For a prediction interval, the weights of the new observations: by default the
#'   fit's own for its own rows, and otherwise 1.
#' @param na.action What to do with missing values in `newdata`. By default they give `NA`.
#' @return A vector; with an `interval`, a matrix of `fit`, `lwr` and `upr`; with `se.fit`, a list
#'   of `fit`, `se.fit`, `df` and `residual.scale`. `type = "terms"` gives a matrix with a column
#'   for each term in place of a vector, and adds `lwr` and `upr` to the list for an interval. Its
#'   columns, with any offset, sum to the link. The first carries the level; a numeric covariate's
#'   effect is measured from its mean, so that no column depends on where its zero lies.
#' @examples
#' fit <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' predict(fit, c(850, 900), interval = "confidence")
#' predict(fit, c(850, 900), interval = "simultaneous")
#' predict(fit, data.frame(temperature = 880), deriv = 1, se.fit = TRUE)
#' @export
predict.knotwise_fit <- function(object, newdata = NULL, deriv = 0,
                                 extrapolate = c("linear", "constant", "polynomial", "na", "error"),
                                 se.fit = FALSE, interval = c("none", "confidence", "prediction", "simultaneous"),
                                 level = 0.95, type = c("response", "link", "terms"), weights = NULL,
                                 na.action = stats::na.pass, ...) {
  check_no_dots(...)
  object <- check_terms(object)
  curves <- object$smooths
  query <- list(
    deriv = check_deriv(deriv), extrapolate = check_choice(extrapolate, "extrapolate"),
    se = check_flag(se.fit, "se.fit"), interval = check_choice(interval, "interval"),
    level = check_level(level), type = check_choice(type, "type")
  )
  check_query(query, object)
  if (query$se || query$interval != "none") object <- check_fit(object, "object")
  points <- if (is.null(newdata)) {
    own_points(check_fit(object, "object"))
  } else {
    model_points(object, newdata, na.action)
  }
  if (!is.null(newdata)) warn_of_departures(object, points)
  points$x <- Map(onto_curve, points$x, curves, query$extrapolate)
  if (query$interval == "prediction") query$weights <- new_weights(
    weights, object, nrow(points$covariates), is.null(newdata)
  )
  pad <- function(values) if (is.null(newdata)) stats::napredict(object$na.action, values) else values
  predicted <- if (query$type == "terms") predict_terms(object, points, query) else predict_sum(object, points, query)
  # termplot() finds the rows that were fitted by their names.
  if (query$type == "terms" && is.null(newdata) && !is.na(object$frame$row.names[1] %||% NA)) {
    predicted <- lapply(predicted, `rownames<-`, object$frame$row.names)
  }
  shape_prediction(lapply(predicted, pad), object, query)
}

check_query <- function(query, object) {
  order <- sum(query$deriv)
  if (order > 0 && !is_lone_surface(object) && has_surface(object)) {
    abort("argument", "`deriv` is not built for a model with a surface among its terms. Take differences instead.")
  }
  if (order > 0 && query$type != "terms" && length(unique(object$columns)) > 1 + is_lone_surface(object)) {
    abort("argument", "`deriv` is ambiguous with several terms. Add type = \"terms\" to get each term's.")
  }
  plain_slope <- all(order == 1, !isTRUE(query$se), query$interval == "none")
  if (order > 0 && query$type == "response" && !is.null(object$family) && !plain_slope) {
    abort(
      "argument", "On the scale of the response, `deriv` gives only the slope, with no errors. Use type = \"link\"."
    )
  }
  check_interval(query, object)
}

check_interval <- function(query, object) {
  if (query$interval == "prediction" && is_quantile(object)) {
    refuse_for_quantile("`interval` = \"prediction\"", "Fit its two ends, as with tau = c(0.025, 0.975).")
  }
  is_gaussian <- is.null(object$family) || is_plain_gaussian(object$family)
  if (query$interval == "prediction" && (any(query$deriv > 0) || query$type == "terms" || !is_gaussian)) {
    abort(
      "argument", "`interval` = \"prediction\" is for new observations of a Gaussian response. ",
      "Use \"confidence\" for a derivative, a term or another family."
    )
  }
}

# The weights of the observations to be predicted.
new_weights <- function(weights, object, count, own_rows) {
  if (!is.null(weights)) {
    weights <- plain_values(weights, "weights")
    if (!all_finite(weights) || any(weights <= 0) || !length(weights) %in% c(1, count)) {
      refuse("weights", "one positive number, or one for each point", weights)
    }
    return(as_numbers(weights, "weights"))
  }
  if (!own_rows && length(unique(c(1, object$weights))) > 1) {
    warn(
      "argument",
      "The fit has weights, so the new observations are taken to have weight 1. Give `weights` to choose."
    )
  }
  if (own_rows) object$weights
}

# Points hold `x` for each term, `covariates` and `offset`. A surface's `x` is a list of two, which on a
# `grid` are the places of its lines.
own_points <- function(fit) {
  list(
    x = lapply(smooths_of(fit), `[[`, "x"), covariates = fit$covariates, offset = fit$offset, grid = is.matrix(fit$y),
    groups = own_groups(fit)
  )
}

linear_predictor <- function(fit, points, deriv = 0L, extrapolate = "linear") {
  parts <- Map(function(term, x) {
    if (is_surface(term)) {
      evaluate_surface(term, x, isTRUE(points$grid), deriv, extrapolate)
    } else {
      times_by(evaluate_spline(term, x, deriv, extrapolate, threads_of(fit)), x)
    }
  }, fit$smooths, points$x)
  if (all(deriv == 0)) parts <- c(parts, group_effects(fit, points$groups))
  if (all(deriv == 0) && length(fit$slopes) > 0) parts <- c(parts, list(drop(points$covariates %*% fit$slopes)))
  if (all(deriv == 0) && !is.null(points$offset)) parts <- c(parts, list(points$offset))
  Reduce(`+`, parts)
}

from_origin <- function(covariates, fit) covariates - rep(fit$origin, each = nrow(covariates))

# A list of `fit` and, if the query needs them, `se`, `lwr` and `upr`.
predict_sum <- function(object, points, query) {
  fit <- linear_predictor(object, points, query$deriv, query$extrapolate)
  is_value <- all(query$deriv == 0)
  result <- list(fit = fit)
  if (query$se || query$interval != "none") {
    x <- if (isTRUE(points$grid)) lapply(points$x, crossings) else points$x
    covariates <- if (is_value && length(object$slopes) > 0) from_origin(points$covariates, object)
    set <- c(point_set(x, length(fit), covariates), if (is_value) points[c("offset", "groups")])
    result <- band_at(object, set, fit, query)
  }
  if (query$type == "link" || is.null(object$family)) {
    return(result)
  }
  if (is_value || length(fit) == 0) {
    return(to_response(result, object$family))
  }
  list(fit = fit * object$family$mu.eta(c(linear_predictor(object, points, 0L, query$extrapolate))))
}

to_response <- function(result, family) {
  # Some inverse links refuse an empty vector.
  if (length(result$fit) == 0) {
    return(result)
  }
  # The family's functions need not keep the shape of a grid.
  apply_family <- function(fun, eta) replace(eta, TRUE, fun(as.vector(eta)))
  if (!is.null(result$se)) result$se <- result$se * abs(apply_family(family$mu.eta, result$fit))
  if (!is.null(result$lwr)) {
    ends <- lapply(result[c("lwr", "upr")], function(end) {
      apply_family(family$linkinv, within_link(end, result$fit, family))
    })
    result[c("lwr", "upr")] <- list(pmin(ends$lwr, ends$upr), pmax(ends$lwr, ends$upr))
  }
  result$fit <- apply_family(family$linkinv, result$fit)
  result
}

# A link that is a power of the mean ends at 0, so an interval's end stays on the side of its `fit`.
within_link <- function(end, fit, family) {
  if (!grepl("^(inverse|sqrt|1/mu\\^2|mu\\^)", family$link)) {
    return(end)
  }
  crossed <- which(end * fit < 0)
  replace(end, crossed, 0 * fit[crossed])
}

# One free() term as predict() and plot() show it: the first with the covariates at their origin.
term_values <- function(fit, term, x, query) {
  own <- fit$smooths[[term]]
  values <- if (is_surface(own)) {
    evaluate_surface(own, x, FALSE, query$deriv, query$extrapolate)
  } else {
    evaluate_spline(own, x, query$deriv, query$extrapolate, threads_of(fit))
  }
  times_by(if (shows_level(fit, term) && all(query$deriv == 0)) values + sum(fit$origin * fit$slopes) else values, x)
}

only_term <- function(fit, term, x) {
  point_set(replace(vector("list", length(fit$smooths)), term, list(x)), length(if (is.list(x)) x[[1]] else x))
}

predict_terms <- function(object, points, query) {
  curves <- seq_along(object$smooths)
  labels <- c(names(object$smooths), linear_labels(object))
  centred <- from_origin(points$covariates, object)
  alone <- lapply(seq_along(labels[-curves]), function(term) {
    centred[, object$linear$assign != term | query$deriv > 0] <- 0
    centred
  })
  fit <- c(
    lapply(curves, function(term) term_values(object, term, points$x[[term]], query)),
    lapply(alone, `%*%`, object$slopes), lapply(group_effects(object, points$groups), `*`, query$deriv == 0)
  )
  labels <- c(labels, sprintf("1 | %s", names(object[["random"]])))
  as_columns <- function(parts) matrix(unlist(parts), ncol = length(labels), dimnames = list(NULL, labels))
  if (!query$se && query$interval == "none") {
    return(list(fit = as_columns(fit)))
  }
  sets <- c(
    lapply(curves, function(term) only_term(object, term, points$x[[term]])),
    lapply(alone, point_set, x = vector("list", length(curves)), size = nrow(centred)),
    lapply(seq_along(points$groups), function(one) {
      groups <- replace(vector("list", one), one, if (query$deriv == 0) points$groups[one] else list(NULL))
      c(point_set(vector("list", length(curves)), nrow(centred)), list(groups = groups))
    })
  )
  bands <- bands_at(object, sets, fit, query, fit_noise(object))
  lapply(stats::setNames(nm = names(bands[[1]])), function(part) as_columns(lapply(bands, `[[`, part)))
}

shape_prediction <- function(parts, object, query) {
  fit <- parts$fit
  limits <- NULL
  if (query$interval != "none") {
    if (query$type == "terms") {
      limits <- parts[c("lwr", "upr")]
    } else {
      size <- dim(fit) %||% length(fit)
      labels <- c(vector("list", length(size)), list(c("fit", "lwr", "upr")))
      fit <- array(c(fit, parts$lwr, parts$upr), c(size, 3), labels)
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
