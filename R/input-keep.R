# What a fit keeps of its formula and its model frame, and nothing else of the place where it was made.

# What the names in the formula of a whole `frame` stand for. `variables` have a value for each row, so new data must
# supply them. `sources` holds those that are not columns of the frame, as x is not in log(x), and `classes` their units
# and calendars. `predvars` reads the frame, and `scope` holds all else that this needs, such as the breaks of cut().
# `extras` are the expressions for the weights and the subset, and `evaluated` their values.
formula_needs <- function(frame, data, extras, formula = attr(frame, "terms"), evaluated = NULL) {
  terms <- attr(frame, "terms")
  outside <- environment(terms)
  has_rows <- function(value) !is.function(value) && NROW(value) == nrow(frame)
  values <- variable_values(all.vars(terms), data, outside)
  predvars <- attr(terms, "predvars")
  rows <- names(values)[names(values) %in% names(data)]
  if (length(rows) < length(values)) rows <- union(rows, outside_variables(predvars, rows, outside, has_rows))
  if (length(rows) < length(values)) predvars <- fold_constants(predvars, rows, outside)
  extras <- extras[vapply(extras, is.language, NA)]
  # Most formulas name only their variables and R's functions, which is far quicker to see than what they read.
  names <- all.names(as.call(c(quote(list), formula[-2], predvars, extras)))
  own <- if (length(extras) == 0) rows
  is_plain <- length(rows) == length(values) && !any(is_local(names[!names %in% own], outside)) &&
    !any(names %in% c(reflective, index_operators, "function", "do.call"))
  columns <- values[if (is_plain) rows else setdiff(rows, indexed_names(predvars))]
  columns <- columns[vapply(columns, function(value) is.atomic(value) || inherits(value, "POSIXlt"), NA)]
  read <- if (is_plain) all.vars(predvars[-2]) else variables_in(predvars[-2])
  scope <- if (!is_plain) kept_scope(uses_in(predvars, rows), formula, extras, evaluated, data)
  list(
    variables = read[read %in% rows], sources = columns[!names(columns) %in% names(frame)],
    classes = source_classes(columns), predvars = detached(predvars), scope = scope %||% topenv(outside, NULL)
  )
}

kept_scope <- function(uses, formula, extras, evaluated, data) {
  outside <- environment(formula)
  scope <- keep_uses(own_scope(outside), c(uses, update_uses(formula, extras, data, outside)), outside)
  list2env(workspace_constants(uses, outside), scope)
  for (name in intersect(names(extras), names(evaluated))) {
    # Weights or a subset that read no column, but something local, are kept as they came out.
    extra <- extras[[name]]
    read <- variables_in(extra)
    if (any(read %in% names(data)) || !any(is_local(read, outside))) next
    scope[[if (is.name(extra)) as.character(extra) else extra_name(name)]] <- detached(evaluated[[name]])
  }
  if (length(scope) > 0) scope
}

variable_values <- function(names, data, scope) {
  lapply(stats::setNames(nm = names), function(name) if (name %in% names(data)) data[[name]] else get0(name, scope))
}

# As attributes for the terms.
source_classes <- function(columns) {
  classed <- columns[vapply(columns, is.object, NA)]
  if (length(classed) == 0) {
    return(list(unitless = names(columns)))
  }
  units <- Filter(Negate(is.null), lapply(classed, unit_of))
  calendars <- Filter(is_calendar, Map(new_axis, classed, names(classed)))
  classes <- list(units = units, unitless = setdiff(names(columns), names(units)), calendars = calendars)
  classes[lengths(classes) > 0]
}

# The names in the arguments of `call` that give a value for each row, without being `columns`: x and L in
# list(x, L$y, z - mean(reference)), but never `reference`.
outside_variables <- function(call, columns, scope, has_rows, is_whole = TRUE) {
  unlist(lapply(as.list(call)[-1], function(part) {
    names <- variables_in(part)
    if (all(names %in% columns) || is_quoting(part)) {
      return(NULL)
    }
    gives_rows <- is_whole || any(names %in% columns) || has_rows(outside_value(part, scope))
    inner <- if (gives_rows && is.call(part)) outside_variables(part, columns, scope, has_rows, FALSE)
    if (is_whole && is.name(part)) inner <- names
    if (gives_rows && length(inner) == 0 && !any(names %in% columns)) large_names(names, scope) else inner
  }))
}

# A part of `call` that reads none of the `rows`, such as mean(reference), gives way to its value, so that what it reads
# need not be kept.
fold_constants <- function(call, rows, scope) {
  as.call(c(call[[1]], lapply(as.list(call)[-1], function(part) {
    if (!is.call(part) || is_quoting(part)) {
      return(part)
    }
    names <- variables_in(part)
    value <- if (!any(names %in% rows) && length(large_names(names, scope)) > 0) outside_value(part, scope)
    if (is.null(value) || is.language(value)) fold_constants(part, rows, scope) else value
  })))
}

is_quoting <- function(expr) is_call_to(expr, c("function", "~", "quote"))

outside_value <- function(expr, scope) or_else(suppressWarnings(eval(expr, scope)), NULL)

large_names <- function(names, scope) Filter(function(name) !is_small(get0(name, scope)), names)

is_small <- function(value) is.function(value) || is.null(value) || (is.atomic(value) && length(value) == 1)

index_operators <- c("$", "@", "[", "[[")

# The variables of which only a part is taken, as in M[, 1].
indexed_names <- function(expr) {
  if (is.call(expr)) {
    own <- if (is_call_to(expr, index_operators) && is.name(expr[[2]])) as.character(expr[[2]])
    c(own, unlist(lapply(as.list(expr)[-1], indexed_names)))
  }
}

# What update() needs besides: the options of free() that are given by name, and the functions and single values that
# the `extras` read.
update_uses <- function(formula, extras, data, scope) {
  named_options <- function(expr) {
    if (is_marker(expr)) {
      Filter(is.name, as.list(expr)[names(expr) %in% term_options])
    } else if (is.call(expr)) {
      unlist(lapply(as.list(expr)[-1], named_options))
    }
  }
  uses <- do.call(c, lapply(unname(extras), uses_in, names(data)))
  is_kept <- vapply(names(uses), function(name) is_small(get0(name, scope)), NA)
  c(do.call(c, lapply(unname(named_options(formula)), uses_in, names(data))), uses[is_kept])
}

# A constant of the workspace may change, or be gone when the fit is opened again.
workspace_constants <- function(uses, scope) {
  uses <- uses[!is_local(names(uses), scope) & !unlist(uses) %in% function_uses]
  if (length(uses) == 0) {
    return(list())
  }
  values <- Filter(function(value) length(value) > 0 && !is.function(value), variable_values(names(uses), NULL, scope))
  Map(function(value, name) detached(fields_of(value, unlist(uses[names(uses) == name]))), values, names(values))
}

extra_name <- function(name) paste0("(", name, ")")

# The terms and the formula, cut loose from their environment, so that a saved fit drags nothing else along.
portable_terms <- function(terms, formula, needs) {
  # The source text of a function that is written in the formula would bring its whole file.
  if ("function" %in% all.names(formula)) {
    terms <- detached(structure(terms, .Environment = baseenv()))
    formula <- detached(structure(formula, .Environment = baseenv()))
  }
  environment(terms) <- environment(formula) <- needs$scope
  attr(terms, "predvars") <- needs$predvars
  attributes(terms)[names(needs$classes)] <- needs$classes
  list(terms = terms, formula = formula, variables = needs$variables)
}

# The `columns` of the frame that the fit does not hold anyway, the `sources` at its rows, and its `row.names`.
frame_to_keep <- function(frame, layout, needs) {
  held <- c(if (is.numeric(frame[[1]]) && NCOL(frame[[1]]) == 1) 1, vapply(layout$splines, `[[`, 0L, "column"))
  # A periodic term holds only the places on its cycle.
  cycles <- Filter(function(spline) isTRUE(layout$has_period) || !is.null(spline$options$period), layout$splines)
  columns <- unclass(frame)[!seq_along(frame) %in% setdiff(held, vapply(cycles, `[[`, 0L, "column"))]
  row <- if (length(needs$sources) > 0) extra_column(frame, "row")
  list(
    columns = lapply(columns[!names(columns) %in% row], function(column) detached(own_copy(column))),
    sources = lapply(needs$sources, function(values) detached(take_rows(values, .subset2(frame, row)))),
    row.names = .row_names_info(frame, 0L)
  )
}
