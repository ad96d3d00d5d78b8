# From checked data and the specs of the terms to a finished fit.

# The data and the loss, as a fit keeps them. `family` is NULL for plain least squares.
new_model <- function(input, family, loss) {
  family <- check_family(family)
  if (loss != "squared" && !is.null(family)) {
    fault <- if (is_plain_gaussian(family)) "estimates its own scale, so `family` can have no `dispersion`"
    fault <- fault %||% paste("needs the Gaussian family, not", family$family)
    abort("argument", "`loss` = \"", loss, "\" ", fault, ". Drop one of them.")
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
    input[c("response", "offset", "covariates", "linear", "terms", "formula", "variables", "na.action", "frame")],
    if (has_random(input)) input["random"]
  )
}

model_fields <- c(
  "y", "weights", "trials", "family", "loss", "columns", "response", "offset", "covariates", "linear",
  "terms", "formula", "variables", "na.action", "frame"
)

# The model of a fit, to be fitted on other knots.
model_of <- function(fit) {
  model <- unclass(fit)[c(model_fields, intersect("tau", names(fit)))]
  if (has_random(fit)) model$random <- lapply(fit$random, `[`, c("columns", "keys", "levels", "x"))
  if (!is.null(fit[["theta"]])) model$family$theta <- NA_real_
  model
}

is_one_curve <- function(model) length(model$columns) == 1 && ncol(model$covariates) == 0 && !has_random(model)

is_least_squares <- function(model) is.null(model$family) && model$loss == "squared"

used_rows <- function(model) if (is.null(model$weights)) !is.na(model$y) else !is.na(model$y) & model$weights > 0

count_rows <- function(model) {
  if (is.null(model$weights) && !(is.matrix(model$y) && anyNA(model$y))) length(model$y) else sum(used_rows(model))
}

is_direct_model <- function(model) is_one_curve(model) && is_least_squares(model)

fit_model <- function(model, specs, control, call) {
  check_model(model, specs, control)
  finish_fit(run_core(model, specs, control), model, specs, control, call)
}

check_model <- function(model, specs, control) {
  if (!is_direct_model(model)) {
    check_model_specs(model, lapply(specs, `[[`, 1))
    check_random(model)
  }
  check_steps(specs, control)
}

# All that comes after the core. `mould` is a fit that differs from this one only in its numbers, if there is one.
finish_fit <- function(report, model, specs, control, call, mould = NULL) {
  warn_of_report(check_report(report, model, specs), model, specs, control)
  if (report$theta > 0) model$family <- negative_binomial(report$theta, model$family$link)
  fit <- if (is.null(mould)) {
    new_fit(report, terms_from(report, model, specs), model, control, call)
  } else {
    fit_like(mould, report, model, specs, call)
  }
  if (is_direct_model(model) && specs[[1]][[1]]$task$kind %in% c("count", "tolerance")) {
    warn_of_forced_swings(fit, model$y - (model$offset %||% 0))
  }
  warn_of_exact_levels(fit)
  fit
}

check_steps <- function(specs, control) {
  places_steps <- function(spec) is_curve_spec(spec) && spec$degree == 0 && spec$task$kind != "given"
  if (control$min_ratio > 0 && any(vapply(specs, function(offers) places_steps(offers[[1]]), TRUE))) {
    refuse("min_ratio", "0 for the steps of `degree` = 0", control$min_ratio, " Set their least length with `min_gap`.")
  }
}

check_model_specs <- function(model, specs) {
  for (spec in Filter(function(spec) isTRUE(spec[["nonnegative"]]), specs[-1])) {
    inputs <- toString(names(spec$margins))
    abort("shape", "free(", inputs, ") averages to zero, so cannot be \"nonnegative\". Put it first.")
  }
  later <- Filter(function(spec) is_curve_spec(spec) && is.null(spec[["by"]]), specs[-1])
  specs <- Filter(is_curve_spec, specs)
  if (any(vapply(specs, function(spec) spec$task$kind == "tolerance", TRUE))) {
    abort(
      "argument", "`tol` bounds the residuals of one curve fitted by least squares. ",
      "With a family, another loss or more terms, use `n_knots` or the automatic count."
    )
  }
  for (spec in later) {
    levels <- Filter(function(demand) demand$deriv == 0, spec$shape)
    if (length(levels) > 0) {
      abort(
        "shape", "free(", spec$axis$name, ") averages to zero, so ", levels[[1]]$label,
        " cannot fix its level. Make it the first free() term, which carries the intercept."
      )
    }
  }
  sizes <- vapply(specs, function(spec) length(spec$knots) + spec$task$count + spec$degree + 1, 0)
  if (!is_one_curve(model)) check_parameter_count(sum(sizes) + ncol(model$covariates))
}

check_parameter_count <- function(count, fix = "Use fewer knots or linear terms.") {
  if (count > limits$parameters) {
    abort("limit", "This needs ", count_of(count, "parameter"), ", beyond the limit of ", limits$parameters, ". ", fix)
  }
}

# The terms that a report describes. Their `x` and `order` let them be fitted again.
terms_from <- function(report, model, specs) {
  Map(function(smooth, offers) {
    spec <- offers[[smooth$offer]]
    if (is_curve_spec(spec)) curve_from(smooth, spec, model$response) else surface_from(smooth, spec)
  }, report$smooths, specs)
}

count_method <- function(status) paste(if (status == "optimal") "best" else "searched", "knots of a given number")

curve_from <- function(smooth, spec, response) {
  found <- smooth$axes[[1]]
  curve <- new_spline(
    found$knots, smooth$coefficients, spec$degree, spec$boundary, spec$axis, response,
    method = switch(spec$task$kind,
      given = "given knots",
      automatic = if (smooth$status == "smooth") "automatic penalty" else "automatic knots",
      count = count_method(smooth$status),
      tolerance = paste0("fewest knots with ", spec$task$norm, " error within ", spec$task$tol, " at the data"),
      optimize = "optimised knots"
    ),
    placed = found$placed, lambda = found$lambda, penalty_order = spec$penalty_order,
    penalty = spec$penalty, shape = spec$shape, turn = smooth$turn, active = smooth$active,
    df = smooth$df, search_df = smooth$search_df, status = smooth$status, iterations = smooth$iterations,
    path = smooth$path, correlation = spec$task$correlation %||% smooth$correlation, noise = smooth$noise,
    errors = errors_of(list(spec$task)), x = spec$x, order = spec$order
  )
  curve$period <- spec[["period"]]
  curve$by <- spec[["by"]]
  curve
}

# What the standard errors of a term with these tasks are to assume: see error_kinds().
errors_of <- function(tasks) {
  is_given <- all(vapply(tasks, `[[`, "", "kind") == "given")
  if (is_given) "classical" else if (tasks[[1]]$may_vary) "learnt" else "constant"
}
