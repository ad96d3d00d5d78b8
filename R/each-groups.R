# The groups of a data frame, or the columns of a matrix, as the data of many calls to fit_spline().
#
# Groups have `names`, a data frame of `keys`, and their `sizes` in rows. `shared` holds the arguments that are the same
# for all, and `reading` the expressions that each evaluates in its own rows. For the group with a given number,
# `part()` gives its own arguments, and `call()` the call to keep in its fit.

frame_groups <- function(call, value) {
  if (any(c("x", "Y") %in% names(call))) abort("argument", "Give a formula or `x` and `Y`, not both.")
  formula <- value("formula")
  data <- if ("data" %in% names(call)) check_data(value("data"))
  if (is_lazy_table(data)) return(lazy_groups(call, value))
  if (!"data" %in% names(call) || (!"by" %in% names(call) && length(grouping_columns(data)) == 0)) {
    abort("argument", "A formula needs `data` and `by`, as in fit_each(y ~ x, data, by = \"g\").")
  }
  if (!is.data.frame(data)) refuse("data", "a data frame", data)
  by <- read_by(if ("by" %in% names(call)) value("by") else grouping_columns(data), data, call)
  extras <- as.list(call)[intersect(row_arguments, names(call))]
  is_own <- vapply(extras, is_read_by_group, NA, names(data))
  whole <- Map(read_whole, extras[!is_own], names(extras)[!is_own], list(data), list(environment(formula)))
  whole <- Filter(Negate(is.null), whole)
  needs <- model_needs(formula, extras[is_own], data, names(by$keys))
  environment(formula) <- needs$scope
  frame_of <- frame_cutter(needs$columns, data)
  is_outside <- vapply(extras[names(whole)], function(extra) !any(names_in(extra) %in% names(data)), NA)
  c(by[c("names", "keys")], list(
    sizes = lengths(by$rows), shared = list(formula = formula), reading = extras[is_own],
    part = function(group) c(list(data = frame_of(by$rows[[group]])), lapply(whole, `[`, by$rows[[group]])),
    call = call_maker(call, c("data", names(whole)[is_outside]), by$picker, by$names)
  ))
}

# A column that is taken as it stands is the same whether it is cut before or after it is read.
is_read_by_group <- function(extra, columns) !is.name(extra) && any(names_in(extra) %in% columns)

# `weights` or `subset`, with a value for each row of `data`; or NULL.
read_whole <- function(extra, name, data, scope) {
  values <- read_argument(eval(extra, without_coded_columns(data, list(extra), scope), scope), name)
  if (is.null(values)) {
    return(NULL)
  }
  if (name == "subset") {
    kept <- subset_rows(values, nrow(data))
    if (anyDuplicated(kept) > 0) refuse("subset", "rows that do not repeat", values, " Repeat them in `data` instead.")
    return(seq_len(nrow(data)) %in% kept)
  }
  if (NROW(values) != nrow(data)) {
    abort(
      "data", "`weights` has ", count_of(NROW(values), "value"), " for ", count_of(nrow(data), "row"),
      ". Give one for each row of `data`."
    )
  }
  as_numbers(values, name)
}

# What the model names: the `columns` to cut into groups, whether they are in `data` or beside it, and a `scope` with
# the other local values and nothing else of the place where the formula was made.
model_needs <- function(formula, extras, data, keys) {
  scope <- environment(formula)
  home <- topenv(scope)
  names <- unique(unlist(lapply(c(formula, extras), names_in)))
  found <- lapply(stats::setNames(nm = setdiff(names, c(names(data), "."))), get0, scope)
  has_rows <- vapply(found, function(value) can_be_cut(value) && NROW(value) == nrow(data), NA)
  is_kept <- !has_rows & !vapply(names(found), function(name) identical(found[[name]], get0(name, home)), NA)
  # The error for a name that is nowhere lists the columns that there are.
  wants_all <- "." %in% names || any(lengths(found[intersect(names(found), all.vars(formula))]) == 0)
  if ("." %in% names) has_rows <- has_rows & names(found) %in% all.vars(formula)
  own <- names(data) %in% names | (wants_all & !names(data) %in% keys)
  list(columns = c(as.list(data)[own], found[has_rows]), scope = list2env(found[is_kept], parent = home))
}

can_be_cut <- function(value) !is.null(value) && (is.atomic(value) || inherits(value, c("POSIXlt", "data.frame")))

# A function that gives some rows of `columns` as a data frame, with the row names that a cut of `data` would have.
frame_cutter <- function(columns, data) {
  labels <- if (!inherits(data, c("tbl_df", "data.table"))) attr(data, "row.names")
  function(rows) {
    frame <- lapply(columns, take_rows, rows)
    own <- labels[rows] %||% .set_row_names(length(rows))
    attributes(frame) <- list(names = names(columns), class = "data.frame", row.names = own)
    frame
  }
}

column_groups <- function(call, value, first) {
  sources <- column_sources(call, first)
  x <- value(sources[1])
  Y <- check_curve_columns(value(sources[2]), x)
  extras <- lapply(stats::setNames(nm = intersect(row_arguments, names(call))), value)
  weights <- check_column_weights(extras$weights, Y)
  column <- if (is.data.frame(Y)) function(group) Y[[group]] else function(group) Y[, group]
  own_weights <- function(group) if (is.matrix(weights)) weights[, group] else weights
  names <- column_names(Y)
  names(call)[match(sources, names(call))] <- c("x", "y")
  picker <- function(whole) {
    is_list <- is.data.frame(Y) && identical(whole, as_written(call$y, "y"))
    if (is_list) bquote(.(whole)[[.group]]) else bquote(.(whole)[, .group])
  }
  list(
    names = names, keys = data.frame(response = names), sizes = rep(nrow(Y), ncol(Y)),
    shared = c(list(x = x), extras[names(extras) == "subset"]), reading = list(),
    part = function(group) c(list(y = column(group)), if (!is.null(weights)) list(weights = own_weights(group))),
    call = call_maker(call, c("y", if (is.matrix(weights)) "weights"), picker, seq_along(names))
  )
}

# The names of the two arguments that hold x and Y, which by position are `formula` and `data`.
column_sources <- function(call, first) {
  check_first_argument(first)
  sources <- intersect(c("x", "formula", "data", "Y"), names(call))
  if (length(sources) != 2 || "by" %in% names(call)) {
    abort("argument", "Give a formula, data and groups, as in (y ~ x, data, by = \"g\"), or x and a matrix: (x, Y).")
  }
  sources
}

check_curve_columns <- function(Y, x) {
  if (!(is.matrix(Y) || is.data.frame(Y)) || ncol(Y) == 0) {
    refuse("Y", "a matrix or data frame with a column for each curve", Y, " For one curve, use fit_spline().")
  }
  if (NROW(x) != nrow(Y)) {
    abort(
      "data", "`x` has ", count_of(NROW(x), "value"), " and `Y` has ", count_of(nrow(Y), "row"),
      ". Give one row for each x", if (NROW(x) == ncol(Y)) ", as t(Y) has", "."
    )
  }
  Y
}

check_column_weights <- function(weights, Y) {
  if (is.null(weights) || (is.matrix(weights) && identical(dim(weights), dim(Y)))) {
    return(weights)
  }
  if (NROW(weights) != nrow(Y) || NCOL(weights) != 1) {
    refuse("weights", paste0(count_of(nrow(Y), "number"), ", or a matrix of the size of `Y`"), weights)
  }
  as_numbers(weights, "weights")
}

column_names <- function(Y) {
  names <- colnames(Y) %||% character(ncol(Y))
  absent <- which(is.na(names) | !nzchar(names))
  make.unique(replace(names, absent, absent))
}

# A function that gives a group's call to fit_spline(), which update() can run. `picker` turns each of the arguments
# that are `cut` into the expression for the share of `.group`, which stands for one of `labels`.
call_maker <- function(call, cut, picker, labels) {
  call[[1]] <- if (is.name(call[[1]])) quote(fit_spline) else quote(knotwise::fit_spline)
  call$by <- NULL
  if (inherits(call[["formula"]], "formula")) call$formula <- as.call(as.list(call$formula))
  for (name in cut) call[[name]] <- picker(as_written(call[[name]], name))
  maker <- call("substitute", detached(call))
  function(group) eval(maker, list(.group = labels[[group]]))
}
