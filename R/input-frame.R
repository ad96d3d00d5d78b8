# The one path from a formula and data, or from x and y, to checked columns.

# Reads the data arguments of the fitting function that calls it. `layout_of` turns a formula into
# its layout: see curve_layout(). The result has the response `y`, `weights`, `offset`, a variable
# in `x` for each spline, the matrix `covariates`, and what predict() needs to read new data.
read_input <- function(call, arguments, layout_of = curve_layout) {
  if (is_lazy_call(call, arguments)) return(read_lazy(call, arguments, layout_of))
  given <- function(name) name %in% names(call)
  value <- function(name) argument_value(name, arguments)
  first <- if (given("formula")) value("formula")
  has_formula <- inherits(first, "formula")
  if (has_formula && (given("x") || given("y"))) abort("argument", "Give a formula or `x` and `y`, not both.")
  formula <- if (has_formula) first else stats::as.formula("y ~ x", baseenv())
  data <- if (!has_formula) vector_data(names(call), value, first) else if (given("data")) check_data(value("data"))
  layout <- layout_of(formula, data)
  layout$has_period <- given("period")
  # Beside a formula, `weights` and `subset` may name columns.
  extras <- as.list(call)[names(call) %in% row_arguments]
  if (has_formula) data <- without_coded_columns(data, c(formula, extras), environment(formula))
  evaluated <- lapply(stats::setNames(nm = names(extras)), function(name) {
    if (has_formula) read_argument(eval(extras[[name]], data, environment(formula)), name) else value(name)
  })
  frame <- read_frame(layout$terms, data, evaluated[["weights"]])
  needs <- formula_needs(frame, data, if (has_formula) extras, layout$formula, if (has_formula) evaluated)
  if (length(needs$sources) > 0) frame[[extra_column(frame, "row")]] <- seq_len(nrow(frame))
  origin <- list(has_formula = has_formula, rows_given = nrow(frame))
  if (has_formula) origin$values <- c(evaluated, list(data = data))
  if (given("subset")) origin$subset <- subset_rows(evaluated[["subset"]], nrow(frame))
  if (!is.null(origin$subset)) frame <- frame[origin$subset, , drop = FALSE]
  frame <- drop_missing(frame, given_action(call, value("na.action")))
  c(columns_of(frame, layout, needs, arguments$control$threads), origin)
}

# A column for the weights or the row numbers follows the formula's variables, and has a name that none of those has.
extra_column <- function(frame, name) {
  taken <- names(frame)[seq_len(length(attr(attr(frame, "terms"), "variables")) - 1)]
  name <- extra_name(name)
  if (name %in% taken) make.unique(c(taken, name))[length(taken) + 1] else name
}

frame_extra <- function(frame, name) .subset2(frame, extra_column(frame, name))

# The sum of the offsets, in the `unit` of the response; or NULL. A logarithm of a unit is none.
frame_offset <- function(frame, unit) {
  Reduce(`+`, lapply(attr(attr(frame, "terms"), "offset"), function(column) {
    values <- frame[[column]]
    own <- if (!is.null(unit)) unit_of(values)
    is_converted <- !is.null(own) && !grepl("(re ", unit_words(own), fixed = TRUE)
    if (is_converted) in_unit(values, unit, "offset", "the response") else as_numbers(values, "offset")
  }))
}

# x and y, from a lone series or from two of the `given` arguments. By position those are `formula` and `data`.
vector_data <- function(given, value, first) {
  sources <- intersect(c("x", "formula", "data", "y"), given)
  if (stats::is.ts(first) && NCOL(first) == 1 && length(sources) == 1) {
    return(plain_data(stats::time(first), first))
  }
  if (inherits(first, "zoo") && NCOL(first) == 1 && length(sources) == 1) {
    return(plain_data(zoo::index(first), c(zoo::coredata(first))))
  }
  check_first_argument(first)
  if (length(sources) != 2) {
    abort(
      "argument", "Give a formula and data, as in (y ~ x, data), or two vectors, as in (x, y).",
      if (inherits(first, c("ts", "zoo"))) " Only a series of one column can stand alone; give time() as x."
    )
  }
  plain_data(value(sources[1]), value(sources[2]))
}

check_first_argument <- function(first) {
  if (is.data.frame(first) || (is.character(first) && length(first) == 1)) {
    refuse("formula", "a formula such as y ~ x, or the x values", first, " The data come second.")
  }
}

plain_data <- function(x, y) {
  x <- plain_values(x, "x")
  y <- plain_values(y, "y")
  if (!is.atomic(x) || is.null(x)) refuse("x", "a numeric vector", x)
  if (!is.atomic(y) || is.null(y)) refuse("y", "a numeric vector", y)
  if (NROW(x) != NROW(y)) {
    abort("data", "`x` has ", count_of(NROW(x), "value"), " and `y` has ", NROW(y), ". Give one y for each x.")
  }
  list(x = x, y = y)
}

check_data <- function(data) {
  if (is.matrix(data) && !is.null(colnames(data))) data <- as.data.frame(data)
  if (!is.null(data) && !is.list(data) && !is.environment(data)) refuse("data", "a data frame", data)
  data
}

read_frame <- function(terms, data, weights) {
  frame <- with_context(
    with_plain_columns(stats::model.frame.default(terms, data, na.action = NULL)),
    "data", "Cannot read the formula's variables",
    if (is.null(data)) "Give `data`." else paste0("`data` has: ", list_values(names(data), 12L), ".")
  )
  if (is.null(weights)) {
    return(frame)
  }
  if (NROW(weights) != nrow(frame)) {
    abort(
      "data", "`weights` has ", count_of(NROW(weights), "value"), " for ", count_of(nrow(frame), "row"),
      ". Give one for each row."
    )
  }
  frame[[extra_column(frame, "weights")]] <- as_numbers(weights, "weights")
  frame
}

# The numbers of the rows in a `subset`; or NULL for all.
subset_rows <- function(subset, rows) {
  subset <- plain_values(subset, "subset")
  valid <- is.null(subset) || (is.logical(subset) && length(subset) %in% c(1, rows)) ||
    (all_finite(subset) && all(abs(subset) <= rows) && (all(subset >= 0) || all(subset <= 0)))
  if (!valid) refuse("subset", paste("a logical vector of length", rows, "or row numbers"), subset)
  if (is.logical(subset)) subset <- subset & !is.na(subset)
  if (!is.null(subset)) seq_len(rows)[subset]
}

given_action <- function(call, action) if ("na.action" %in% names(call)) action else getOption("na.action")

# R's own actions do nothing to a frame with no missing value, but a user's may.
is_standard_action <- function(na.action, standard = c("na.omit", "na.exclude", "na.fail", "na.pass")) {
  if (!is.function(na.action)) {
    return(all(na.action %in% standard))
  }
  any(vapply(mget(standard, asNamespace("stats")), identical, NA, na.action))
}

drop_missing <- function(frame, na.action) {
  if (!anyNA(frame, recursive = FALSE) && is_standard_action(na.action)) {
    return(frame)
  }
  left <- with_context(
    match.fun(na.action %||% "na.fail")(frame), "data", "`na.action` failed",
    "Use na.omit to drop the rows with missing values."
  )
  if (!is.data.frame(left) || !identical(names(left), names(frame))) {
    abort("argument", "`na.action` returned ", describe(left), ". It must return its data frame, with every column.")
  }
  attr(left, "terms") <- attr(frame, "terms")
  left
}

columns_of <- function(frame, layout, needs, threads) {
  if (nrow(frame) == 0) abort("data", "There are no rows to fit. Check `data`, `subset` and missing values.")
  if (nrow(frame) > limits$rows) abort("limit", "There are over ", limits$rows, " rows. Thin them.")
  delayedAssign("rows", row.names(frame))
  frame <- with_used_levels(frame)
  terms <- attr(frame, "terms")
  response <- new_response(layout$response, frame[[1]])
  offset <- frame_offset(frame, attr(response, "unit"))
  if (!is.null(offset)) offset <- own_copy(check_finite(offset, "offset", rows))
  weights <- check_weights(frame_extra(frame, "weights"), rows)
  splines <- split_by_level(lapply(layout$splines, function(spline) {
    c(read_variable(frame[[spline$column]], spline$name, rows, threads), spline)
  }), frame, rows)
  # The curves for the levels of a factor have its intercepts.
  carried <- if (is_level_curve(splines[[1]])) attr(terms, "variables")[[splines[[1]]$by$column + 1]]
  linear <- read_covariates(frame, layout$linear, rows, carried)
  c(
    list(
      y = frame[[1]], response = response, weights = weights, offset = offset,
      splines = splines, random = read_random(layout$groups, frame), na.action = attr(frame, "na.action"),
      row_names = function() rows
    ),
    linear, portable_terms(terms, layout$formula, needs), list(frame = frame_to_keep(frame, layout, needs))
  )
}

# As in lm(), a factor loses the levels that no row has, and with them any contrasts of its own.
with_used_levels <- function(frame) {
  for (column in which(vapply(frame, is.factor, NA))) {
    values <- frame[[column]]
    if (all(tabulate(values, nlevels(values)) > 0)) next
    if (!is.null(attr(values, "contrasts"))) {
      warn(
        "data", "The contrasts of `", names(frame)[column], "` are dropped, since some of its levels have no rows. ",
        "Use droplevels() before you set them."
      )
    }
    frame[[column]] <- droplevels(values)
  }
  frame
}
