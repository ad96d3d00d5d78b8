# Several responses on shared knots. The core chooses the knots; each curve is then the plain fit on them.

fit_shared <- function(input, options, loss, control, call) {
  models <- lapply(split_responses(input), new_model, NULL, loss)
  check_shared_model(models[[1]], input$response)
  spec <- shared_spec(model_specs(input$splines, options, input)[[1]], input$response)
  found <- if (spec$task$kind != "given") share_knots(models, spec, control)
  fits <- lapply(seq_along(models), function(index) shared_curve(models[[index]], index, spec, found, control, call))
  if (!is.null(found)) warn_of_shared(found, fits, spec, control)
  new_curves(stats::setNames(fits, names(models)), "responses", call)
}

refuse_for_shared <- function(kind, what, response, fix) {
  abort(kind, what, " is not available for the several responses of `", response, "`. ", fix)
}

check_shared_model <- function(model, response) {
  alone <- "fit one response at a time."
  if (model$loss != "squared") {
    refuse_for_shared("argument", paste0("`loss` = \"", model$loss, "\""), response, paste("Drop it, or", alone))
  }
  if (!is_one_curve(model)) {
    what <- paste0("A further term, as in `", deparse1(model$formula[[3]]), "`,")
    refuse_for_shared("formula", what, response, paste("Keep one variable, or", alone))
  }
}

shared_spec <- function(offers, response) {
  spec <- offers[[1]]
  if (length(offers) > 1) refuse_for_shared("argument", "A choice of `degree`", response, "Give one degree.")
  if (spec$degree == 0 && spec$task$kind != "given") {
    refuse_for_shared("argument", "Placing the steps of `degree` = 0", response, "Give `knots`, or a higher degree.")
  }
  spec
}

# The input as it would be for each response alone, in a list by their names.
split_responses <- function(input) {
  y <- input$y
  if (!is.matrix(y) || !(is.numeric(y) || is.logical(y))) {
    abort("data", "`", input$response, "` must be a numeric matrix, not ", describe(y), ". Bind numbers with cbind().")
  }
  written <- input$terms[[2]]
  parts <- if (called_name(written) == "cbind" && length(written) == ncol(y) + 1) as.list(written)[-1]
  names <- response_names(input, parts)
  lapply(stats::setNames(seq_along(names), names), function(column) {
    with_response(input, unclass(y)[, column], names[column], parts[[column]] %||% as.name(names[column]))
  })
}

# Those of the columns; or else what was written for them, or their numbers. None repeats another, or the variable.
response_names <- function(input, parts) {
  names <- colnames(input$y) %||% character(ncol(input$y))
  stem <- if (is.name(input$terms[[2]])) input$response else "y"
  made <- if (is.null(parts)) paste0(stem, seq_along(names)) else vapply(parts, deparse1, "", USE.NAMES = FALSE)
  names <- ifelse(is.na(names) | !nzchar(names), made, names)
  # A response that the term reads too, as in time(a), is that very variable.
  own <- if (!is.null(parts)) names[names == made]
  taken <- unique(c(input$splines[[1]]$name, setdiff(input$variables, own)))
  make.unique(c(taken, names))[-seq_along(taken)]
}

# `written` stands for the response in the formula.
with_response <- function(input, y, name, written) {
  label <- deparse1(written, backtick = FALSE)
  terms <- input$terms
  terms[[2]] <- input$formula[[2]] <- attr(terms, "variables")[[2]] <- attr(terms, "predvars")[[2]] <- written
  rownames(attr(terms, "factors"))[1] <- deparse1(written, backtick = TRUE)
  attr(terms, "dataClasses") <- c(stats::setNames("numeric", label), attr(terms, "dataClasses")[-1])
  sources <- input$frame$sources
  input$frame$sources <- sources[names(sources) %in% setdiff(all.vars(terms), label)]
  input$frame$columns <- input$frame$columns[-1]
  replace(input, c("y", "response", "terms"), list(y, new_response(name, input$y), terms))
}

# What the core finds: the `knots` and how, and a list for each of the `responses`.
share_knots <- function(models, spec, control) {
  first <- models[[1]]
  columns <- lapply(models, function(model) if (is.null(first$offset)) model$y else model$y - first$offset)
  found <- cpp_share_knots(spec, columns, first$weights, core_control(control))
  errors <- vapply(found$responses, `[[`, 0, "error")
  found[c("error", "worst")] <- list(max(errors), names(models)[which.max(errors)])
  if (found$barred) {
    abort(
      "tolerance", "`tol` = ", format(spec$task$tol), " is out of reach: rows with the same ", spec$axis$name,
      " scatter so that the ", spec$task$norm, " error of `", found$worst, "` is at least ", round_up(found$error),
      ". Raise `tol` to that."
    )
  }
  found
}

# The whole fit of one response. `found` is NULL for given knots.
shared_curve <- function(model, index, spec, found, control, call) {
  own <- found$responses[[index]]
  given <- spec
  if (!is.null(found)) {
    task <- new_task("given", gcv = spec$task$gcv, correlation = spec$task$correlation %||% own$correlation)
    given[c("knots", "lambda", "task")] <- list(found$knots, own$lambda, task)
  }
  report <- run_core(model, list(list(given)), control)
  if (!has_failed(report) && identical(found$status, "no_room")) report$failure[c("kind", "term")] <- list("count", 1)
  check_report(report, model, list(list(spec)))
  smooth <- report$smooths[[1]]
  if (!is.null(found)) smooth <- as_shared_smooth(smooth, spec, found, own)
  curve <- curve_from(smooth, spec, model$response)
  curve$method <- paste0(curve$method, if (curve$status == "smooth") " on shared knots" else "; the knots are shared")
  new_fit(report, list(curve), model, control, call)
}

# A fit on given knots, with the record of how they were found.
as_shared_smooth <- function(smooth, spec, found, own) {
  placed <- found$status != "smooth" & !found$knots %in% spec$knots
  smooth$axes[[1]]$placed <- placed
  smooth[c("status", "iterations", "path")] <- found[c("status", "iterations", "path")]
  smooth$noise[names(own$noise)] <- own$noise
  if (spec$task$kind == "automatic") {
    # As for one response, the choice of lambda adds up to two; that of the knots is spread over them all.
    unbent <- if (is_periodic(spec)) 1 else spec$penalty_order
    for_lambda <- if (smooth$axes[[1]]$lambda > 0) min(max(smooth$df - unbent, 0), 2) else 0
    smooth$search_df <- sum(placed) / length(found$responses) + for_lambda
  }
  smooth
}

warn_of_shared <- function(found, fits, spec, control) {
  warn_of_limits(found$status, control)
  task <- spec$task
  if (task$kind == "tolerance" && found$error > task$tol) {
    warn(
      "tolerance", "`tol` = ", format(task$tol), " is out of reach. With ", count_of(length(found$knots), "knot"),
      ", `", found$worst, "` has ", task$norm, " error ", round_up(found$error),
      ". Raise `tol` to that, or allow more knots."
    )
  }
  if (task$kind == "automatic") {
    return(invisible())
  }
  # One such warning speaks for all.
  tryCatch(
    for (fit in fits) warn_of_forced_swings(fit, fit$y - (fit$offset %||% 0)),
    knotwise_warning_conditioning = warning
  )
}
