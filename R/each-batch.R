# The steps of fit_input() for many groups at once: each is prepared in R, the core fits them all on threads, and each
# is finished in R as it comes. That is the same only for a model that takes one call of the core, so the options and
# terms for which it is known are listed, and all others go through fit_input() itself.

batch_options <- c(
  "degree", "knots", "n_knots", "tol", "norm", "shape", "lambda", "penalty_order", "penalty", "boundary",
  "correlation", "variance", "period"
)

batch_families <- c("gaussian", "poisson", "binomial", "Gamma", "inverse.gaussian", "quasipoisson", "quasibinomial")

can_batch <- function(values) {
  known <- c(batch_options, "formula", "x", "subset", "na.action", "control", "family", "loss")
  all(names(values) %in% known) && has_only_curves(values[["formula"]]) && is_batch_family(values[["family"]]) &&
    (!"loss" %in% names(values) || identical(values$loss, "squared") || identical(values$loss, "huber"))
}

is_batch_family <- function(family) {
  family <- try_group(check_family(family))$value
  is_listed <- inherits(family, "family") && family$family %in% batch_families
  is.null(family) || (is_listed && !is.null(native_family(family)))
}

# Whether every free() is a plain curve, and nothing is random.
has_only_curves <- function(expr) {
  if (!is.call(expr)) {
    return(TRUE)
  }
  if (is_marker(expr)) {
    return(all((names(expr) %||% character(length(expr)))[-(1:2)] %in% batch_options))
  }
  !called_name(expr) %in% c("|", "||") && all(vapply(as.list(expr)[-1], has_only_curves, NA))
}

fit_batch <- function(chunk, job) {
  shared <- part_arguments(list(), job)
  job[c("options", "control")] <- list(mget(term_options, shared), shared$control)
  job[c("family", "loss")] <- list(check_family(job$values[["family"]]), job$values[["loss"]] %||% "squared")
  outcomes <- prepare_all(chunk$parts, job)
  is_ready <- vapply(outcomes, function(outcome) !is.null(outcome$value[["core"]]), NA)
  finish_group <- group_finisher(chunk, job)
  finish <- function(group, report) outcomes[[group]] <<- finish_group(group, outcomes[[group]], report)
  ready <- which(is_ready)
  models <- lapply(outcomes[ready], function(outcome) outcome$value$core)
  cpp_fit_models(models, core_control(job$control), function(number, report) finish(ready[number], report))
  for (group in which(!is_ready)) finish(group, NULL)
  outcomes
}

prepare_all <- function(parts, job) {
  pattern <- NULL
  lapply(parts, function(part) {
    outcome <- try_group(prepare_group(part, job, pattern))
    if (isTRUE(outcome$value[["is_plain"]]) && length(outcome$conditions) == 0) pattern <<- outcome$value
    outcome
  })
}

# All that comes before the core; or NULL for several responses. `pattern` is the result for an earlier plain group.
prepare_group <- function(part, job, pattern) {
  columns <- plain_part(part, job)
  if (!is.null(columns) && !is.null(pattern)) {
    return(prepare_like(pattern, columns, job))
  }
  input <- read_part(part, job, part_arguments(part, job))
  if (is.null(job$family) && NCOL(input$y) > 1) {
    return(NULL)
  }
  c(prepare_input(input, job), list(columns = columns, is_plain = !is.null(columns)))
}

prepare_input <- function(input, job) {
  model <- new_model(input, job$family, job$loss)
  specs <- model_specs(input$splines, job$options, model)
  check_model(model, specs, job$control)
  list(input = input, model = model, specs = specs, core = core_model(model, specs, job$control$threads))
}

# A function from the outcome of preparing a group, and the core's report, to the outcome of its fit. A group with no
# report is fitted alone.
group_finisher <- function(chunk, job) {
  mould <- NULL
  function(group, outcome, report) {
    ready <- outcome$value
    call <- chunk$calls[[group]]
    if (is.null(report)) {
      return(if (is_error(ready)) outcome else fit_alone(chunk$parts[[group]], call, job))
    }
    if (is.character(report)) {
      return(try_group(refuse_core(report), outcome$conditions))
    }
    like <- if (ready$is_plain) mould
    outcome <- try_group(finish_fit(report, ready$model, ready$specs, job$control, call, like), outcome$conditions)
    if (is.null(mould) && ready$is_plain && !is_error(outcome$value)) mould <<- outcome$value
    outcome
  }
}
