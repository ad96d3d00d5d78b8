# Fits one chunk of groups, here or on a worker.
#
# A chunk has the `parts` and the `calls` of its groups. An outcome has the `value` of some work, which may be its
# error, and the `conditions` that it signalled on the way.

# What all groups share: the `values` of arguments, the expressions for `reading`, and which shortcuts are safe.
new_job <- function(groups, options) {
  if ("control" %in% names(options)) options$control <- check_control(options$control)
  if (inherits(options[["family"]], "family")) options$family <- detached(options$family)
  job <- list(values = c(groups$shared, options[!names(options) %in% names(groups$shared)]), reading = groups$reading)
  c(job, list(is_batched = can_batch(job$values), plain_columns = plain_columns(job)))
}

fit_chunk <- function(chunk, job) {
  job$arguments <- spline_arguments()
  if (job$is_batched) fit_batch(chunk, job) else Map(fit_alone, chunk$parts, chunk$calls, list(job))
}

fit_alone <- function(part, call, job) {
  try_group({
    arguments <- part_arguments(part, job)
    fit_input(read_part(part, job, arguments), call, arguments)
  })
}

part_arguments <- function(part, job) do.call(job$arguments, c(job$values, part), quote = TRUE)

# read_input() looks in its call for the names of the arguments, and for the expressions of those that go by row.
read_part <- function(part, job, arguments) {
  given <- c(job$values, part, job$reading)
  given[!names(given) %in% row_arguments] <- list(NULL)
  read_input(as.call(c(quote(fit_spline), given)), arguments)
}

# `conditions` are those of earlier work on the same group.
try_group <- function(work, conditions = list()) {
  keep <- function(cause) {
    conditions[[length(conditions) + 1]] <<- bare_condition(cause)
    tryInvokeRestart(if (inherits(cause, "warning")) "muffleWarning" else "muffleMessage")
  }
  value <- tryCatch(withCallingHandlers(work, warning = keep, message = keep), error = function(cause) {
    if (is_time_limit(cause)) stop(cause)
    bare_condition(cause)
  })
  list(value = value, conditions = conditions)
}

# A call, a backtrace or any other field of a condition may hold data.
bare_condition <- function(cause) {
  # The methods of rlang's classes look for fields of their own.
  classes <- grep("^rlang_", class(cause), value = TRUE, invert = TRUE)
  structure(list(message = conditionMessage(cause), call = NULL), class = classes)
}

is_error <- function(value) inherits(value, "error")
