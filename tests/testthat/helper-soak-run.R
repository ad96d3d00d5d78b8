# Draws a soak case from its seed, runs it and judges it. tools/soak.R runs any number of them.

# For each kind: how often it is drawn, its generator, and its invariants.
soak_kinds <- function() {
  kind <- function(share, draw, invariants) list(share = share, draw = draw, invariants = invariants)
  sound <- c("is_finite_fit", "beats_a_constant", "meets_shape")
  stable <- c("same_when_shuffled", "same_when_rescaled", "methods_work")
  model <- c(sound, "meets_tolerance", "same_on_refitting", stable)
  curve <- c(model, "same_when_shifted")
  list(
    squares = kind(34, squares_case, curve),
    family = kind(8, family_case, curve),
    huber = kind(4, huber_case, curve),
    quantile = kind(4, quantile_case, c(curve, "quantiles_in_order")),
    responses = kind(4, responses_case, curve),
    cycle = kind(6, cycle_case, curve),
    geds = kind(6, geds_case, model),
    stages = kind(5, stages_case, model),
    model = kind(6, model_case, model),
    surface = kind(4, surface_case, model),
    path = kind(1.5, path_case, c("is_finite_fit", "meets_tolerance", "same_on_refitting", stable[-1])),
    each = kind(1.5, each_case, c("is_finite_fit", "same_as_a_loop", stable)),
    database = kind(0.05, database_case, sound),
    adaptive = kind(3, adaptive_case, c("is_finite_fit", "approximates", stable[-1])),
    table = kind(4, table_case, c("is_finite_fit", "interpolates", stable)),
    refusal = kind(9, refusal_case, character())
  )
}

# The costly invariants are checked on these shares of the cases.
invariant_shares <- c(
  same_when_shuffled = 0.15, same_when_rescaled = 0.15, same_when_shifted = 0.5, methods_work = 0.1
)

soak_case <- function(seed, units = own_units) {
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  kinds <- soak_kinds()
  name <- sample(names(kinds), 1, prob = vapply(kinds, `[[`, 0, "share"))
  left_out <- names(invariant_shares)[runif(length(invariant_shares)) > invariant_shares]
  invariants <- c(setdiff(kinds[[name]]$invariants, left_out), if (seed %% 3 == 0) "same_in_another_form")
  c(kinds[[name]]$draw(units), list(seed = seed, kind = name, invariants = invariants))
}

# The call of a case, in which `rows` stands for its data.
case_call <- function(case) {
  call <- as.call(c(as.name(case$fun), case$args))
  for (stage in names(case$stages)) call <- as.call(c(as.name(stage), call, case$stages[[stage]]))
  call
}

fit_case <- function(case) {
  fit_rows <- function(rows) {
    force(rows)
    state <- globalenv()$.Random.seed
    fit <- eval(case_call(case), list(rows = rows), globalenv())
    if (!identical(globalenv()$.Random.seed, state)) stop(".Random.seed has changed")
    fit
  }
  if (isTRUE(case$in_database)) with_table(case$rows, fit_rows) else fit_rows(case$rows)
}

# The `value` of an expression or its `error`, and the classes of its `warnings`. An unclassed warning is an error.
attempt <- function(expr) {
  warnings <- character()
  note <- function(cause) {
    warnings <<- c(warnings, class(cause)[1])
    invokeRestart("muffleWarning")
  }
  failed <- function(cause) list(error = cause)
  result <- tryCatch(
    list(value = withCallingHandlers(suppressMessages(expr, "knotwise_message"), knotwise_warning = note)),
    error = failed, warning = failed
  )
  c(result, list(warnings = warnings))
}

error_text <- function(error) paste0(class(error)[1], ": ", conditionMessage(error))

# An `outcome` is "fitted", "refused" as it had to be, "excused" by an allowed error, "unsettled" if fits could not be
# compared since one warned of stopping short, or "FAILED" with its `faults`.
verdict <- function(outcome, faults = NULL) {
  list(outcome = if (length(faults) > 0) "FAILED" else outcome, faults = faults)
}

judge_refusal <- function(refusal, error) {
  is_right <- inherits(error, paste0("knotwise_error_", refusal$kind)) &&
    grepl(paste0("\\b", refusal$word, "\\b"), conditionMessage(error))
  got <- if (is.null(error)) "a fit" else error_text(error)
  verdict("refused", if (!is_right) sprintf("refusal: wanted %s naming %s, got %s", refusal$kind, refusal$word, got))
}

judge_fit <- function(case, fit) {
  results <- lapply(case$invariants, function(name) attempt(get(name)(case, fit)))
  is_unsettled <- vapply(results, function(result) inherits(result$error, "unsettled"), NA)
  faults <- Map(function(name, result) {
    found <- if (is.null(result$error)) result$value else error_text(result$error)
    if (length(found) > 0) paste0(name, ": ", found[1])
  }, case$invariants[!is_unsettled], results[!is_unsettled])
  verdict(if (any(is_unsettled)) "unsettled" else "fitted", unlist(faults, use.names = FALSE))
}

judge_case <- function(case) {
  previous <- options(knotwise.threads = 1)
  on.exit(options(previous))
  result <- attempt(fit_case(case))
  if (!is.null(case$refusal)) {
    return(judge_refusal(case$refusal, result$error))
  }
  if (!is.null(result$error)) {
    is_allowed <- class(result$error)[1] %in% sprintf("knotwise_error_%s", case$allowed)
    return(verdict("excused", if (!is_allowed) paste("valid call:", error_text(result$error))))
  }
  case$warnings <- result$warnings
  judge_fit(case, result$value)
}
