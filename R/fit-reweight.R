# The coefficients of any model on given knots, by iteratively reweighted least squares.

# Returns the state of the fit: `curves` with their coefficients, `slopes`, `eta`, `deviance`,
# `roughness`, `scale`, `converged` and `diverging`. If there is no fit, returns the core's `failure`.
# A `scale` that is given stays fixed.
reweight <- function(model, curves, eta, control, tolerance = 1e-11, steps = 200L, scale = NULL) {
  estimate_scale <- model$loss == "huber" && is.null(scale)
  state <- NULL
  for (step in seq_len(steps)) {
    solved <- solve_working(model, curves, eta, scale, control)
    if (is.null(solved$coefficients)) {
      # Weights that vanish on the way to separation can leave a later step undetermined.
      return(if (is.null(state)) list(failure = solved) else utils::modifyList(state, list(diverging = TRUE)))
    }
    previous <- state
    state <- next_state(model, curves, solved, previous, scale)
    if (is.null(state)) {
      return(list(failure = list()))
    }
    moved <- max(abs(state$eta - eta)[prior_weights(model) > 0])
    eta <- state$eta
    if (estimate_scale) {
      scale <- state$scale <- robust_scale(model, model$y - eta)
      state$deviance <- total_deviance(model, eta, scale)
    }
    state$converged <- is_least_squares(model) || has_settled(state, previous, tolerance, moved)
    # The deviance of separated data settles while the linear predictor is still on its way.
    state$diverging <- !is.null(model$family) && state$converged && moved > 0.2 && may_separate(model$family)
    if (state$converged) break
  }
  state
}

# Takes a state further. One that fails on the way was running off to infinity.
converge <- function(model, state, control, tolerance) {
  further <- reweight(model, state$curves, state$eta, control, tolerance)
  if (is.null(further$failure)) further else utils::modifyList(state, list(diverging = TRUE))
}

may_separate <- function(family) {
  !family$link %in% c("identity", "sqrt", "inverse", "1/mu^2") && family$family != "gaussian"
}

penalised <- function(state) state$deviance + state$roughness

has_settled <- function(state, previous, tolerance, moved) {
  if (is.null(previous)) {
    return(FALSE)
  }
  change <- abs(penalised(state) - penalised(previous))
  change <= tolerance * penalised(state) || moved <= 1e-12 * max(abs(state$eta)) ||
    (is.null(state$scale) && penalised(state) < 1e-9 && moved > 0.2)
}

solve_working <- function(model, curves, eta, scale, control, describe = FALSE) {
  working <- working_problem(model, eta, scale)
  response <- eta - (model$offset %||% 0) + working$residual
  cpp_solve_additive(curves, model$covariates, response, working$weights, describe, core_control(control)$threads)
}

coefficient_counts <- function(curves) vapply(curves, function(curve) length(curve$knots) + curve$degree + 1L, 0L)

state_at <- function(model, curves, coefficients, roughness, scale) {
  sizes <- coefficient_counts(curves)
  owner <- rep(seq_along(curves), sizes)
  for (term in seq_along(curves)) curves[[term]]$coefficients <- coefficients[which(owner == term)]
  slopes <- coefficients[-seq_along(owner)]
  points <- list(x = lapply(curves, `[[`, "x"), covariates = model$covariates, offset = model$offset)
  eta <- linear_predictor(curves, slopes, points)
  list(
    curves = curves, slopes = slopes, coefficients = coefficients, eta = eta, scale = scale,
    deviance = total_deviance(model, eta, scale), roughness = roughness
  )
}

# Halves a step that is invalid or goes uphill. The first has nothing to go back to but a constant.
next_state <- function(model, curves, solved, previous, scale) {
  state <- state_at(model, curves, solved$coefficients, solved$roughness, scale)
  # The first Huber step has no scale yet, and so no deviance to compare with.
  ceiling <- if (is.null(previous)) .Machine$double.xmax else penalised(previous) * (1 + 1e-9) + 1e-300
  if (is.null(model$family) || penalised(state) <= ceiling) {
    return(state)
  }
  from <- previous %||% constant_state(model, curves, length(solved$coefficients))
  for (share in 2^-(1:30)) {
    # The penalty is convex, so this mean bounds it.
    state <- state_at(
      model, curves, from$coefficients + share * (solved$coefficients - from$coefficients),
      from$roughness + share * (solved$roughness - from$roughness), scale
    )
    if (penalised(state) <= ceiling) {
      return(state)
    }
  }
  previous
}

constant_state <- function(model, curves, size) {
  level <- model$family$linkfun(stats::weighted.mean(model$y, prior_weights(model)))
  first <- coefficient_counts(curves)[1]
  list(coefficients = c(rep(level - mean(model$offset %||% 0), first), numeric(size - first)), roughness = 0)
}

# Stops with the reason that reweight() found no fit.
refuse_model <- function(failure, curves, model) {
  shape <- do.call(c, lapply(curves, `[[`, "shape"))
  if (!is.null(failure$conflict)) {
    refuse_shape(shape, failure$conflict, TRUE)
  }
  if (is.null(failure$undetermined)) {
    abort(
      "convergence", "No valid fit was found for the ", model$family$family, " family with the ",
      model$family$link, " link. Try a link that allows any value, such as the log."
    )
  }
  ends <- cumsum(coefficient_counts(curves))
  term <- findInterval(failure$undetermined - 1, ends) + 1
  if (term == 1) refuse_knots(curves[[1]]$knots, failure$undetermined, curves[[1]])
  name <- if (term <= length(curves)) {
    paste0("free(", curves[[term]]$axis$name, ")")
  } else {
    colnames(model$covariates)[failure$undetermined - max(ends)]
  }
  abort(
    "data", "The data do not determine the term `", name, "`: it is constant, it repeats other ",
    "terms, or it has knots with no data between them. Drop it, or give it fewer knots."
  )
}
