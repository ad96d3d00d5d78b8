# From checked data and the specs of the terms to a finished fit.

# The data and the loss, as a fit keeps them. `family` is NULL for plain least squares.
new_model <- function(input, family, loss) {
  family <- check_family(family)
  if (loss == "huber" && !is.null(family)) {
    abort("argument", "`loss` = \"huber\" needs the Gaussian family, not ", family$family, ". Drop one of them.")
  }
  delayedAssign("rows", input$row_names())
  observed <- if (is.null(family)) {
    list(y = read_response(input$y, input$response, rows), weights = input$weights, trials = NULL)
  } else {
    family_response(input, family, rows)
  }
  c(
    observed,
    list(family = family, loss = loss, columns = vapply(input$splines, `[[`, 0L, "column")),
    input[c("response", "offset", "covariates", "linear", "terms", "formula", "variables", "na.action")]
  )
}

model_fields <- c(
  "y", "weights", "trials", "family", "loss", "columns", "response", "offset", "covariates", "linear",
  "terms", "formula", "variables", "na.action"
)

is_one_curve <- function(model) length(model$columns) == 1 && ncol(model$covariates) == 0

is_least_squares <- function(model) is.null(model$family) && model$loss == "squared"

count_rows <- function(model) if (is.null(model$weights)) length(model$y) else sum(model$weights > 0)

# `specs` has, for each term, a spec for each degree on offer.
fit_model <- function(model, specs, control, call) {
  result <- fit_terms(model, specs, control)
  for (curve in result$curves) warn_of_limits(curve$status, control)
  new_fit(result, model, control, call)
}

fit_terms <- function(model, specs, control) {
  if (is_one_curve(model) && is_least_squares(model)) {
    fit_directly(model, specs[[1]], control)
  } else {
    fit_by_reweighting(model, specs, control)
  }
}

fit_directly <- function(model, specs, control) {
  y <- if (is.null(model$offset)) model$y else model$y - model$offset
  best <- best_degree(specs, function(spec) run_core(spec, y, model$weights, control), count_rows(model))
  report <- check_report(best$report, best$spec)
  warn_of_tolerance(report, best$spec$task)
  curve <- curve_from(report, best$spec, model$response)
  if (best$spec$task$kind %in% c("count", "tolerance")) warn_of_forced_swings(curve, y)
  list(
    curves = list(curve), slopes = numeric(),
    deviance = report$rss, roughness = report$roughness, scale = NULL, converged = TRUE
  )
}

# A number of knots, or a tolerance, can force a curve to all but interpolate uneven points.
warn_of_forced_swings <- function(curve, y) {
  extent <- cpp_scan(y)[1:2]
  allowed <- extent + c(-1, 1) * max(diff(extent), 1e-9 * abs(extent))
  strays <- function(values) any(values < allowed[1] | values > allowed[2])
  if (strays(curve$coefficients) && strays(heights <- cpp_extrema(curve)[, 2])) {
    warn(
      "conditioning", "Between the points the curve swings to ", format(
        heights[which.max(abs(heights - mean(extent)))]
      ),
      ", far outside the data (", list_values(extent), "). Raise `tol`, lower `n_knots`, or give `lambda` > 0."
    )
  }
}

# Runs each spec, and keeps the one that the criterion prefers. A coefficient costs half a knot.
best_degree <- function(specs, run, rows, dispersion = 0) {
  reports <- lapply(specs, run)
  if (length(specs) == 1) {
    return(list(spec = specs[[1]], report = reports[[1]]))
  }
  # Below this, differences between fits are rounding.
  exact <- 1e-20 * max(vapply(reports, function(report) sum(report$coefficients^2), 0)) + 1e-300
  scores <- mapply(function(report, spec) {
    if (length(report$coefficients) == 0) {
      return(Inf)
    }
    placed <- if (report$status == "smooth") 0 else length(report$knots) - length(spec$knots)
    size <- report$df + placed
    if (spec$task$kind == "tolerance") {
      return(if (report$error <= spec$task$tol) size else 1e9 * report$error / spec$task$tol)
    }
    misfit <- if (dispersion > 0) report$rss / dispersion else rows * log(report$rss + exact)
    misfit + size * reports[[1]]$knot_cost / 2
  }, reports, specs)
  best <- which.min(scores)
  list(spec = specs[[best]], report = reports[[best]])
}

# A fit of one curve is that curve, with the model's fields added. Any other holds its `smooths`.
new_fit <- function(result, model, control, call) {
  curves <- result$curves
  used <- sum(vapply(curves, function(curve) curve$df + sum(curve$placed), 0)) + length(result$slopes)
  fields <- c(model[setdiff(model_fields, "response")], result[c("deviance", "roughness", "scale", "converged")], list(
    slopes = stats::setNames(result$slopes, colnames(model$covariates)), parameters = used,
    control = control, call = call
  ))
  if (is_one_curve(model)) {
    return(structure(c(unclass(curves[[1]]), fields), class = c("knotwise_fit", "knotwise_spline")))
  }
  names(curves) <- curve_names(curves)
  structure(
    c(list(format_version = format_version, smooths = curves, response = model$response), fields),
    class = c("knotwise_additive", "knotwise_fit", "knotwise_spline")
  )
}

curves_of <- function(fit) if (inherits(fit, "knotwise_additive")) fit$smooths else list(fit)

curve_names <- function(curves) vapply(curves, function(curve) curve$axis$name, "")
