# Brings the rows of a lazy table into R, for the fits that need them.

# As read_input(), for a function that always needs the rows.
read_lazy <- function(call, arguments, layout_of) {
  fetched <- fetch_table(with_sample(lazy_request(call, arguments)), "this fit needs the rows")
  read_fetched(fetched, call, arguments, layout_of)
}

read_fetched <- function(fetched, call, arguments, layout_of = curve_layout) {
  arguments$data <- fetched$rows
  arguments$na.action <- finite_action(given_action(call, argument_value("na.action", arguments)))
  call$na.action <- quote(na.action)
  read_input(with_subset(call, fetched$subset), arguments, layout_of)
}

with_subset <- function(call, subset) {
  as.call(c(as.list(call)[names(call) != "subset"], if (!is.null(subset)) list(subset = subset)))
}

# As frame_groups(), for a lazy table.
lazy_groups <- function(call, value) {
  table <- value("data")
  present <- table_columns(table)
  by <- if ("by" %in% names(call)) value("by") else dplyr::group_vars(table)
  if (!"by" %in% names(call) && length(by) == 0) {
    abort("argument", "`data` has no groups. Give `by`, as in by = \"g\", or use dplyr::group_by().")
  }
  request <- lazy_request(call, list(formula = value("formula"), data = table), by_columns(by, present))
  fetched <- fetch_table(with_sample(request), "a fit for each group needs the rows")
  if (!"by" %in% names(call)) call$by <- by
  # The calls of the groups split the table, which only a data frame allows.
  if (is.language(call$data)) call$data <- bquote(dplyr::collect(.(call$data)))
  own_value <- function(name) switch(name, data = fetched$rows, by = by, value(name))
  groups <- frame_groups(with_subset(call, fetched$subset), own_value)
  groups$shared$na.action <- finite_action(given_action(call, value("na.action")))
  groups
}

by_columns <- function(by, present) {
  if (is.character(by) && length(by) == 1 && !by %in% present) {
    refuse("by", "a column of `data`", by, suggestion(by, present))
  }
  if (is_plain_list(by)) {
    return(unlist(lapply(by, by_columns, present)))
  }
  if (inherits(by, "formula")) all.vars(by) else if (is.character(by) && all(by %in% present)) by
}

# The `points` of fit_path(), which are all the columns of a lazy table.
fetched_points <- function(points) {
  if (!is_lazy_table(points)) {
    return(points)
  }
  request <- with_sample(lazy_request(list(), list(formula = ~., data = points)))
  infinite_as_missing(fetch_table(request, "a path needs the rows")$rows)
}

# The `rows`, and the `subset` that is still to be taken of them. Given the `selection` of the subset as a call for the
# database, only those rows are fetched. The `reason` ends a sentence.
fetch_table <- function(request, reason, selection = NULL) {
  origin <- if (is_database(request$table)) "the database" else "the table"
  inform("fetch", "Fetching ", list_values(request$columns), " from ", origin, ", since ", reason, ".")
  if (!is.null(selection)) {
    selected <- with_verb(dplyr::filter, request$table, list(selection))
    return(list(rows = reading_table(collect_columns(request, selected))))
  }
  marked <- if (subset_reads_text(request)) tryCatch(fetch_marked(request), knotwise_unsummarised = function(...) NULL)
  marked %||% list(
    rows = if (request$is_whole) request$sample else reading_table(collect_columns(request, request$table)),
    subset = request$subset
  )
}

subset_reads_text <- function(request) {
  columns <- intersect(variables_in(request$subset), request$columns)
  is_database(request$table) && "text" %in% vapply(request$sample[columns], kind_of, "")
}

# A database has its own rules for text, such as to ignore case. It marks the rows of the subset, so that they are the
# same whether they are summed or fetched. The other rows come too, since a transform such as scale() reads them.
fetch_marked <- function(request) {
  name <- utils::tail(make.unique(c(tolower(request$columns), "selected"), sep = "_"), 1)
  mark <- renaming(list(choose_first(list(selection_call(request)), list(1L, 0L))), name)
  rows <- unless_refused(collect_columns(request, with_verb(dplyr::mutate, request$table, mark)))
  list(rows = rows[request$columns], subset = rows[[name]] == 1)
}

# The `na.action` of fetched rows. As in the database, an infinite value counts as missing.
finite_action <- function(action) {
  force(action)
  function(frame) drop_missing(infinite_as_missing(frame), action)
}

infinite_as_missing <- function(frame) {
  for (column in which(vapply(frame, is.double, NA))) {
    is_infinite <- is.infinite(frame[[column]])
    if (any(is_infinite)) frame[[column]][is_infinite] <- NA
  }
  frame
}
