# What a fit keeps of its formula and its model frame, and nothing else of the place where it was made.

# What the names in the formula of a whole `frame` stand for. `variables` have a value for each row, so new data must
# supply them. `sources` holds those that are not columns of the frame, as x is not in log(x), and `units` those of any
# that has some. `constants` holds the rest, such as the breaks of cut(), and what the `extras` of the call name.
formula_needs <- function(frame, data, extras) {
  terms <- attr(frame, "terms")
  scope <- environment(terms)
  home <- topenv(scope)
  look_up <- function(names) lapply(stats::setNames(nm = names), get0, scope)
  is_column <- function(names) names %in% names(data)
  names <- all.vars(terms)
  values <- c(as.list(data)[names[is_column(names)]], look_up(names[!is_column(names)]))
  has_rows <- vapply(values, function(value) !is.function(value) && NROW(value) == nrow(frame), NA)
  is_constant <- !is_column(names(values)) & !has_rows & lengths(values) > 0
  others <- setdiff(c(all.names(terms[[3]]), unlist(lapply(extras, all.vars))), c(names, names(data), "+"))
  is_local <- function(name, value) (is.function(value) || is.atomic(value)) && !identical(value, get0(name, home))
  locals <- look_up(others)
  columns <- Filter(function(value) is.atomic(value) || inherits(value, "POSIXlt"), values[has_rows])
  list(
    variables = setdiff(all.vars(terms[[3]]), names(values)[is_constant]),
    sources = columns[setdiff(names(columns), names(frame))],
    units = lapply(Filter(function(value) inherits(value, c("difftime", "units")), columns), units),
    constants = c(values[is_constant], locals[unlist(Map(is_local, others, locals))])
  )
}

# The terms and the formula, cut loose from their environment, so that a saved fit drags nothing else along.
portable_terms <- function(terms, formula, needs) {
  home <- topenv(environment(terms))
  scope <- if (length(needs$constants) > 0) list2env(needs$constants, parent = home) else home
  environment(terms) <- environment(formula) <- scope
  if (length(needs$units) > 0) attr(terms, "units") <- needs$units
  list(terms = terms, formula = formula, variables = needs$variables)
}

# The `columns` of the frame that the fit does not hold anyway, the `sources` at its rows, and its `row.names`.
frame_to_keep <- function(frame, layout, needs) {
  held <- c(if (is.numeric(frame[[1]]) && NCOL(frame[[1]]) == 1) 1, vapply(layout$splines, `[[`, 0L, "column"))
  # A periodic term holds only the places on its cycle.
  cycles <- Filter(function(spline) isTRUE(layout$has_period) || !is.null(spline$options$period), layout$splines)
  columns <- unclass(frame)[!seq_along(frame) %in% setdiff(held, vapply(cycles, `[[`, 0L, "column"))]
  sources <- lapply(needs$sources, function(values) {
    if (is.matrix(values)) values[frame[["(row)"]], , drop = FALSE] else values[frame[["(row)"]]]
  })
  list(
    columns = lapply(columns[names(columns) != "(row)"], own_copy), sources = sources,
    row.names = .row_names_info(frame, 0L)
  )
}
