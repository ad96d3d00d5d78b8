# From `by` to the rows of each group.

# The groups' `names`, `keys` and `rows`, in the order of split(), and a `picker` as call_maker() needs it.
read_by <- function(by, data, call) {
  variables <- by_variables(by, data)
  rows <- group_rows(lapply(variables, group_codes))
  keys <- list2DF(level_keys(variables, vapply(rows, `[`, 0L, 1L)))
  labels <- unname(lapply(keys, group_names))
  joined <- function(sep) do.call(paste, c(labels, sep = sep))
  sep <- Find(function(sep) anyDuplicated(joined(sep)) == 0, c(".", "_", "|"))
  if (is.null(sep)) abort("data", "Different groups of `by` would have the same name. Recode them.")
  # split() knows a group only by R's own name for it.
  is_named <- identical(labels, unname(lapply(keys, as.character))) && !anyNA(unlist(labels))
  factors <- if (is_named) written_by(by, data, call) else stand_in("by")
  more <- c(list(), if (length(variables) > 1) list(drop = TRUE), if (sep != ".") list(sep = sep))
  picker <- function(whole) bquote(split(.(whole), .(factors), ..(more))[[.group]], splice = TRUE)
  list(names = joined(sep), keys = keys, rows = rows, picker = picker)
}

# The names of those by which dplyr::group_by() has grouped the data, if any.
grouping_columns <- function(data) if (inherits(data, "grouped_df")) setdiff(names(attr(data, "groups")), ".rows")

# Only combinations that occur are formed, however many there could be.
group_rows <- function(codes) {
  sorted <- sorted_groups(rev(codes))
  if (length(sorted$rows) == 0) abort("data", "There are no rows with a group. Check `data` and `by`.")
  dropped <- length(codes[[1]]) - length(sorted$rows)
  if (dropped > 0) inform("groups", "Dropped ", count_of(dropped, "row"), " where `by` is missing.")
  unname(split(sorted$rows, cumsum(sorted$starts)))
}

is_plain_list <- function(by) is.list(by) && !inherits(by, "POSIXlt")

names_columns <- function(by, data) is.character(by) && (length(by) != nrow(data) || all(by %in% names(data)))

# A named list of vectors, each with a value for each row.
by_variables <- function(by, data) {
  pieces <- if (is_plain_list(by)) as.list(by) else list(by)
  labels <- names(pieces) %||% character(length(pieces))
  variables <- do.call(c, unname(Map(piece_variables, pieces, labels, list(data))))
  if (length(variables) == 0) refuse_by(by, data)
  for (values in variables) {
    if (!is.atomic(values) || length(values) != nrow(data) || NCOL(values) != 1) refuse_by(values, data)
  }
  stats::setNames(variables, make.unique(names(variables)))
}

refuse_by <- function(by, data) {
  refuse("by", paste("names of columns, a formula such as ~g, or a vector of", count_of(nrow(data), "value")), by)
}

piece_variables <- function(piece, label, data) {
  variables <- if (inherits(piece, "formula")) {
    data <- without_coded_columns(data, list(piece), environment(piece))
    with_context(
      lapply(formula_variables(piece), eval, data, environment(piece)), "argument", "Cannot read `by`",
      paste0("`data` has: ", list_values(names(data), 12L), ".")
    )
  } else if (names_columns(piece, data)) {
    absent <- setdiff(piece, names(data))
    if (length(absent) > 0) {
      refuse("by", "a column of `data`, or have a value for each row", absent[1], suggestion(absent[1], names(data)))
    }
    as.list(data)[piece]
  } else {
    stats::setNames(list(piece), if (nzchar(label)) label else "group")
  }
  Map(plain_values, variables, names(variables))
}

formula_variables <- function(formula) {
  if (length(formula) != 2) abort("argument", "`by` is `", deparse1(formula), "`. Leave out its left side, as in ~g.")
  variables <- as.list(attr(stats::terms(formula), "variables"))[-1]
  stats::setNames(variables, vapply(variables, deparse1, "", backtick = FALSE))
}

# An expression for the groups that split() can take. It fails, and does not mislead, where there is none.
written_by <- function(by, data, call) {
  pieces <- if (is_plain_list(by)) as.list(by) else list(by)
  variables <- lapply(unname(pieces), function(piece) {
    if (inherits(piece, "formula")) formula_variables(piece) else if (names_columns(piece, data)) lapply(piece, as.name)
  })
  if (all(lengths(variables) == 0)) {
    return(as_written(call$by, "by"))
  }
  if (any(lengths(variables) == 0)) {
    return(as_written(NULL, "by"))
  }
  variables <- unname(do.call(c, variables))
  all <- if (length(variables) == 1) variables[[1]] else as.call(c(quote(list), variables))
  call("with", as_written(call$data, "data"), all)
}
