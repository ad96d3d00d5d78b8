# The fit to one set of bins, by the engine that fits rows.

# The `fit` to the bins, if there is one, and the `conditions` that it raised. Finer bins may yet do away with those.
try_bins <- function(bins, model, call, arguments) {
  conditions <- list()
  keep <- function(cause) {
    conditions[[length(conditions) + 1]] <<- cause
    if (!inherits(cause, "error")) invokeRestart(if (inherits(cause, "warning")) "muffleWarning" else "muffleMessage")
  }
  fit <- tryCatch(
    withCallingHandlers(fit_bins(bins, model, call, arguments), knotwise_warning = keep, knotwise_message = keep),
    knotwise_error_knots = keep, knotwise_error_tolerance = keep
  )
  list(fit = fit, conditions = conditions)
}

accepted <- function(attempt) {
  for (cause in attempt$conditions) {
    if (inherits(cause, "error")) stop(cause) else if (inherits(cause, "warning")) warning(cause) else message(cause)
  }
  attempt$fit
}

fit_bins <- function(bins, model, call, arguments) {
  rows <- with_replicates(bin_nodes(bins, model$origin))
  frame <- data.frame(rows$y, to_axis(rows$x, model$axis), rows$weight)
  frame <- structure(frame, names = c(model$names, "(weights)"), terms = model$terms)
  input <- columns_of(frame, model$layout, model$needs, arguments$control$threads)
  call <- kept_call(call, c(input, has_formula = TRUE))
  # A knot is priced by the number of the table's rows, as it would be in memory.
  attr(arguments$control, "stands_for") <- sum(bins$size)
  if (is.null(model$options$tol)) {
    return(fit_input(input, call, arguments))
  }
  fit_within(model$options$tol, bins, rows, input, call, arguments)
}

# The error of the table's rows is to be at most `tol`, which asks for a smaller one of the `rows` that stand for them.
fit_within <- function(tol, bins, rows, input, call, arguments) {
  # The squares that no curve through the bins can lower, for each unit of weight.
  hidden <- (sum(bins$scatter) - sum(rows$weight * rows$shift^2)) / sum(bins$weight)
  out_of_reach <- function(...) {
    abort(
      "tolerance", "`tol` = ", format(tol), " is out of reach on the database's bins, within which the rms error is ",
      round_up(sqrt(sum(bins$scatter) / sum(bins$weight))), ". Raise `tol`, allow more knots, or collect() the table."
    )
  }
  if (tol^2 <= hidden) out_of_reach()
  input$splines[[1]]$options$tol <- sqrt(tol^2 - hidden)
  tryCatch(
    fit_input(input, call, arguments),
    knotwise_error_tolerance = out_of_reach, knotwise_warning_tolerance = out_of_reach
  )
}
