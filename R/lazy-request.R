# What a call asks of a lazy table, and whether sums over bins can answer it.

# Any other argument, such as one for another kind of model, needs the rows.
summarised_arguments <- c(
  "formula", "data", "degree", "knots", "n_knots", "tol", "norm", "shape", "lambda", "penalty_order", "penalty",
  "family", "loss", "boundary", "control", "weights", "subset", "na.action", "correlation", "variance", "period"
)

# With more, a span would hold only a few bins.
most_binned_knots <- 1000

check_summarisable <- function(request, call, arguments) {
  if (!is_database(request$table)) cannot_summarise("only a database can sum its rows in bins")
  unknown <- setdiff(names(call)[-1], summarised_arguments)
  if (length(unknown) > 0) cannot_summarise("`", unknown[1], "` needs the rows")
  family <- if ("family" %in% names(call)) argument_value("family", arguments)
  if (!is.null(tryCatch(check_family(family), knotwise_error = identity))) cannot_summarise("`family` needs the rows")
  if (check_choice(arguments$loss, "loss", eval(formals(fit_spline)$loss)) != "squared") {
    cannot_summarise("`loss` needs the rows")
  }
  action <- given_action(call, argument_value("na.action", arguments))
  drops_rows <- length(action) == 1 && is_standard_action(action, c("na.omit", "na.exclude"))
  if (!drops_rows) cannot_summarise("`na.action` needs the rows")
  check_lone_term(request$formula, request$columns)
}

check_lone_term <- function(formula, columns) {
  if (length(formula) != 3) formula_terms(formula, NULL)
  term <- formula[[3]]
  joins <- c("+", "-", "*", "/", "^", ":", "(", "|", "%in%", "offset")
  if (called_name(term) %in% joins || (identical(term, quote(.)) && length(columns) != 2)) {
    cannot_summarise("only one curve, with no other term, can be fitted to bins")
  }
  if (!is_marker(term)) {
    return(invisible())
  }
  options <- as.list(match.call(function(x, ...) NULL, term))[-1]
  options$x <- NULL
  is_known <- (names(options) %||% character(length(options))) %in% summarised_arguments
  if (!all(is_known) || any(unlist(lapply(options, all.vars)) %in% columns)) {
    cannot_summarise("the options of `", deparse1(term), "` need the rows")
  }
}

# The model as the first rows show it: its `layout`, `terms`, `needs` and `axis`, the expressions and `names` of the
# response and the variable, the `options` of the curve, and the `origin` from which the database measures x.
lazy_model <- function(request, arguments) {
  sample <- request$sample
  layout <- curve_layout(request$formula, sample)
  # A transform may warn of values that the database will drop.
  frame <- suppressWarnings(read_frame(layout$terms, sample, NULL))
  options <- mget(term_options, arguments)
  options[names(layout$splines[[1]]$options)] <- layout$splines[[1]]$options
  axis <- new_axis(frame[[2]], layout$splines[[1]]$name)
  check_binned_options(options)
  needs <- replace(formula_needs(frame, sample, request[c("weights", "subset")]), "sources", list(list()))
  period <- check_period(options$period, axis)
  layout$has_period <- !is.null(period)
  x <- from_axis(frame[[2]], axis)
  x <- x[is.finite(x)]
  c(
    list(
      layout = layout, terms = attr(frame, "terms"), needs = needs, axis = axis, names = names(frame), seen = x,
      variables = as.list(attr(layout$terms, "variables"))[-1], options = options, period = period,
      knots = from_axis(options$knots %||% numeric(), axis, "knots"), has_weights = !is.null(request$weights)
    ),
    lazy_origin(x, period)
  )
}

check_binned_options <- function(options) {
  task <- term_task(options)
  if (task$norm == "max") cannot_summarise("the largest error needs the rows")
  if (isTRUE(check_correlation(options$correlation) != 0)) cannot_summarise("`correlation` needs the rows")
  if (length(options$knots) + task$count > most_binned_knots) {
    cannot_summarise("over ", count_of(most_binned_knots, "knot"), " need the rows")
  }
}

# A `base` that SQL can write exactly takes the leading digits off values such as Unix times. A cycle is cut a little
# before a value, by `lead`, or rounding would put some rows of that phase at either end.
lazy_origin <- function(x, period) {
  first <- if (length(x) > 0) min(x) else 0
  base <- if (max(x, first) - first < abs(first) / 4) round(first) else 0
  lead <- if (is.null(period)) 0 else as_literal(first - base - 10 * same_phase * period)
  list(base = base, lead = lead, origin = base + lead)
}

# The curve covers the `range` of the rows, which is wider than that of the bins' nodes.
with_range <- function(model, range) {
  given <- model$options$boundary
  if (is.null(model$period)) term_boundary(given, range, model$axis)
  if (is.null(given) && range[2] > range[1]) {
    model$layout$splines[[1]]$options$boundary <- if (is.null(model$period)) range else range[1] + c(0, model$period)
  }
  model
}
