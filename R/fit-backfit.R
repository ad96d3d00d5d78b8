# The knots of a model with a family, Huber's loss or several terms. Each term in turn goes to the
# one curve search, with the working residuals of the whole model as its data.

fit_by_reweighting <- function(model, specs, control) {
  check_model_specs(model, specs)
  kinds <- vapply(specs, function(offers) offers[[1]]$task$kind, "")
  state <- pilot_state(model, lapply(specs, `[[`, 1), control)
  if (any(vapply(specs, needs_search, TRUE))) state <- search_terms(model, specs, state, control)
  movable <- kinds == "optimize" | (kinds != "given" & model$loss != "huber")
  if (any(movable)) state <- optimize_terms(model, state, movable, all(kinds %in% c("given", "automatic")), control)
  finish_state(model, state, control)
}

check_model_specs <- function(model, specs) {
  firsts <- lapply(specs, `[[`, 1)
  if (any(vapply(firsts, function(spec) spec$task$kind == "tolerance", TRUE))) {
    abort(
      "argument", "`tol` bounds the residuals of one curve fitted by least squares. ",
      "With a family, Huber's loss or more terms, use `n_knots` or the automatic count."
    )
  }
  for (spec in firsts[-1]) {
    levels <- Filter(function(demand) demand$deriv == 0, spec$shape)
    if (length(levels) > 0) {
      abort(
        "shape", "free(", spec$axis$name, ") averages to zero, so ", levels[[1]]$label,
        " cannot fix its level. Make it the first free() term, which carries the intercept."
      )
    }
  }
  sizes <- vapply(firsts, function(spec) length(spec$knots) + spec$task$count + spec$degree + 1, 0)
  if (!is_one_curve(model)) check_parameter_count(sum(sizes) + ncol(model$covariates))
}

check_parameter_count <- function(count) {
  if (count > limits$parameters) {
    abort("limit", "This needs ", count_of(count, "parameter"), ", beyond ", limits$parameters, ". Use fewer knots.")
  }
}

# Whether anything about a term is still to be chosen, other than by moving its knots.
needs_search <- function(offers) {
  task <- offers[[1]]$task
  task$kind %in% c("automatic", "count") || task$gcv || length(offers) > 1 ||
    any(vapply(offers[[1]]$shape, `[[`, TRUE, "turns"))
}

# A curve that is not yet fitted, on the knots that its spec starts from.
blank_curve <- function(spec, response) {
  curve_from(list(
    knots = sort(c(spec$knots, spec$task$start)), coefficients = NULL, lambda = spec$lambda, turn = -1L,
    active = NULL, df = NULL, search_df = 0, status = "given", iterations = 0L,
    path = list(knots = integer(), objective = numeric())
  ), spec, response)
}

# A first fit. A term that is still to be searched has only its given knots, and no shape.
pilot_state <- function(model, specs, control) {
  curves <- lapply(specs, function(spec) {
    curve <- blank_curve(spec, model$response)
    if (needs_search(list(spec))) curve$shape <- list()
    if (spec$task$gcv) curve[c("knots", "placed")] <- list(numeric(), logical())
    curve
  })
  searching <- any(vapply(specs, function(spec) needs_search(list(spec)), TRUE))
  state <- reweight(model, curves, starting_eta(model), control, 1e-4, if (searching) 6L else 100L)
  if (!is.null(state$failure)) refuse_model(state$failure, curves, model)
  state
}

# One pass over the terms. `refit(term, y, weights)` gives the new curve, or NULL to keep the old.
update_terms <- function(model, state, problem_of, refit) {
  curves <- state$curves
  change <- 0
  for (term in seq_along(curves)) {
    working <- problem_of(term)
    before <- evaluate_spline(curves[[term]], curves[[term]]$x)
    curve <- refit(term, before + working$residual - change, working$weights)
    if (is.null(curve)) next
    curves[[term]] <- curve
    change <- change + evaluate_spline(curve, curve$x) - before
  }
  curves
}

# The search runs afresh on each round's working problem, until the rounds agree.
search_terms <- function(model, specs, state, control) {
  dispersion <- known_dispersion(model$family)
  refit <- function(term, y, weights) {
    if (!needs_search(specs[[term]])) {
      return(NULL)
    }
    run <- function(spec) {
      run_core(spec, y, weights, control, utils::modifyList(spec$task, list(dispersion = dispersion)))
    }
    best <- best_degree(specs[[term]], run, count_rows(model), dispersion)
    if (round > 1 && best$report$outcome != 0) {
      return(NULL)
    }
    curve_from(check_report(best$report, best$spec), best$spec, model$response)
  }
  for (round in 1:5) {
    problem_of <- function(term) search_problem(model, state$eta, state$curves[[term]], round == 1)
    curves <- update_terms(model, state, problem_of, refit)
    found <- reweight(model, curves, state$eta, control, 1e-5, 12L)
    if (!is.null(found$failure)) {
      if (round == 1) refuse_model(found$failure, curves, model)
      break
    }
    agreed <- round > 1 && abs(penalised(found) - penalised(state)) < 3 * noise_unit(model, found)
    state <- found
    if (agreed) break
  }
  state
}

# About the variance of the noise, in the units of the deviance.
noise_unit <- function(model, state) {
  if (known_dispersion(model$family) > 0) 1 else state$deviance / count_rows(model)
}

# Moves the placed knots on the working problem, and keeps the move if it lowers the true deviance.
# With `roughly`, gains that are small beside the noise do not count.
optimize_terms <- function(model, state, movable, roughly, control) {
  movable <- movable & vapply(state$curves, function(curve) any(curve$placed), TRUE)
  if (!any(movable)) {
    return(state)
  }
  tolerance <- if (roughly) 1e-6 else 1e-11
  state <- converge(model, state, control, tolerance)
  inner <- utils::modifyList(control, list(max_iter = 5L))
  objective <- penalised(state)
  status <- "max_iter"
  for (round in seq_len(control$max_iter)) {
    working <- working_problem(model, state$eta, state$scale)
    moved <- update_terms(model, state, function(term) working, function(term, y, weights) {
      if (movable[term]) move_knots(state$curves[[term]], y, weights, inner)
    })
    better <- first_improvement(model, state, moved, control, tolerance)
    negligible <- max(control$tolerance * penalised(state), (if (roughly) 0.2 else 1e-6) * noise_unit(model, state))
    gain <- if (is.null(better)) 0 else penalised(state) - penalised(better)
    state <- better %||% state
    objective <- c(objective, penalised(state))
    if (gain <= negligible || state$diverging) {
      status <- if (is.null(better)) "stalled" else "change"
      break
    }
  }
  state$curves[movable] <- lapply(state$curves[movable], record_moves, objective, status, roughly)
  state
}

move_knots <- function(curve, y, weights, control) {
  report <- run_core(spec_of_curve(curve, "optimize", curve$knots[!curve$placed]), y, weights, control)
  if (report$outcome != 0) {
    return(NULL)
  }
  curve$placed <- is_placed(report$knots, curve$knots[!curve$placed])
  curve[c("knots", "coefficients", "turn")] <- report[c("knots", "coefficients", "turn")]
  curve
}

# The fit at the `moved` knots or part of the way there, if any of these is better than `state`.
first_improvement <- function(model, state, moved, control, tolerance) {
  for (share in c(1, 1 / 2, 1 / 8)) {
    curves <- if (share == 1) moved else Map(part_way, state$curves, moved, share)
    trial <- reweight(model, curves, state$eta, control, tolerance, scale = state$scale)
    if (is.null(trial$failure) && penalised(trial) < penalised(state) && trial$diverging <= state$diverging) {
      return(trial)
    }
  }
  NULL
}

# A curve whose knots have changed places with fixed ones has no way between, and stays.
part_way <- function(old, new, share) {
  new$knots <- old$knots + share * (new$knots - old$knots)
  if (identical(old$placed, new$placed)) new else old
}

record_moves <- function(curve, objective, status, roughly) {
  curve$iterations <- length(objective) - 1L
  if (!roughly) curve$path <- list(knots = rep(sum(curve$placed), length(objective)), objective = objective)
  if (curve$status != "max_knots" && (!roughly || status == "max_iter")) curve$status <- status
  curve
}

# Converges in full, counts the degrees of freedom, and reports what went wrong.
finish_state <- function(model, state, control) {
  final <- converge(model, state, control, if (model$loss == "huber") 1e-10 else 1e-11)
  described <- solve_working(model, final$curves, final$eta, final$scale, control, describe = TRUE)
  for (term in seq_along(final$curves)) {
    size <- length(final$curves[[term]]$coefficients) - (term > 1)
    final$curves[[term]]$df <- described$df[term] %||% size
    final$curves[[term]]$active <- described$active[[term]] %||% matrix(0, 0, 3)
  }
  if (final$diverging) {
    warn(
      "separation", "Some fitted values of `", model$response, "` run to the edge of what the family allows, ",
      "as where every count is 0 or the classes are separated. Coefficients and standard errors there mean ",
      "little. Give `lambda` > 0, or fewer knots."
    )
  } else if (!final$converged) {
    warn(
      "convergence",
      "The reweighting had not converged after 200 steps. Try fewer knots, or with a family another link."
    )
  }
  final$converged <- final$converged && !final$diverging
  final
}
