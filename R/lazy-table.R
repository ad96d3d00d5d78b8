# The one way in for a table that is not a data frame: which of its columns a call uses, and its first rows.

# A table of fewer rows is as cheap to fetch as to summarise, and its fit can then do everything.
least_lazy_rows <- 100000L

columnar_classes <- c("ArrowTabular", "Dataset", "RecordBatchReader", "arrow_dplyr_query")

is_lazy_table <- function(data) inherits(data, c("tbl_lazy", "dtplyr_step", columnar_classes)) && !is.data.frame(data)

is_database <- function(table) inherits(table, "tbl_lazy")

is_lazy_call <- function(call, arguments) {
  all(c("formula", "data") %in% names(call)) && !any(c("x", "y") %in% names(call)) &&
    inherits(argument_value("formula", arguments), "formula") && is_lazy_table(argument_value("data", arguments))
}

table_columns <- function(table) {
  package <- if (is_database(table)) "dbplyr" else "dplyr"
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("data", "`data` is a lazy table, which only the package ", package, " can read. Install it.")
  }
  reading_table(if (inherits(table, columnar_classes)) names(table) else as.character(dplyr::tbl_vars(table)))
}

# The `formula`, the expressions `weights` and `subset`, and the `table` with only the `columns` that those name, or
# that are among the `others`.
lazy_request <- function(call, arguments, others = character()) {
  request <- list(formula = arguments$formula, weights = call[["weights"]], subset = call[["subset"]])
  present <- table_columns(arguments$data)
  named <- c(unlist(lapply(request, variables_in), use.names = FALSE), others)
  check_named_columns(request$formula, present)
  columns <- if ("." %in% named || !any(present %in% named)) present else intersect(present, named)
  c(request, list(columns = columns, table = reading_table(select_columns(arguments$data, columns))))
}

# A query on a dataset of arrow gives its rows in any order, but a scan in that of its files.
select_columns <- function(table, columns) {
  if (inherits(table, "Dataset")) {
    return(table$NewScan()$Project(columns)$Finish()$ToTable())
  }
  do.call(dplyr::select, c(list(dplyr::ungroup(table)), lapply(columns, as.name)))
}

# A misspelt name should not cost a fetch.
check_named_columns <- function(formula, present) {
  absent <- Filter(function(name) !exists(name, environment(formula)), setdiff(variables_in(formula), c(present, ".")))
  if (length(absent) > 0) {
    abort(
      "data", "The formula names `", absent[1], "`, but `data` has: ", list_values(present, 12L), ".",
      suggestion(absent[1], present)
    )
  }
}

# The `request` with a `sample` of the first rows, which shows the types of the columns, and whether that `is_whole`.
# It is after a `refusal` to give only some rows, as by a database that has no LIMIT.
with_sample <- function(request) {
  request <- if (!is_database(request$table)) {
    with_all_rows(request)
  } else {
    tryCatch(unless_refused(with_first_rows(request)), knotwise_unsummarised = function(cause) {
      with_all_rows(c(request, refusal = cause$message))
    })
  }
  if (is_indicator(request$subset, request$sample, environment(request$formula))) {
    request$subset <- call("!=", call("(", request$subset), 0)
  }
  request
}

with_all_rows <- function(request) {
  c(request, list(sample = reading_table(collect_rows(request$table)), is_whole = TRUE))
}

# Columns that R's driver misreads are read again: money as numbers, and `times` as seconds.
with_first_rows <- function(request) {
  first_rows <- function(table) utils::head(table, least_lazy_rows)
  first <- collect_typed(first_rows(request$table))
  money <- request$columns[first$types %in% "money"]
  if (length(money) > 0) request$table <- with_converted(request$table, money, function(x) call("as.numeric", x))
  if (isTRUE(dialect_of(request$table)[["misreads_times"]])) {
    request$times <- lapply(Filter(function(values) inherits(values, "POSIXct"), first$rows), attr, "tzone")
  }
  is_misread <- length(money) + length(request[["times"]]) > 0
  sample <- if (is_misread) collect_columns(request, request$table, first_rows) else first$rows
  c(request, list(sample = sample, is_whole = nrow(sample) < least_lazy_rows))
}

# Some databases store a logical as 0 or 1, which as a `subset` would be taken for row numbers.
is_indicator <- function(subset, sample, scope) {
  is_by_row <- all(setdiff(all.names(subset), all.vars(subset)) %in% names(translations))
  if (!is_by_row || !any(all.vars(subset) %in% names(sample))) {
    return(FALSE)
  }
  values <- suppressWarnings(read_argument(eval(subset, sample, scope), "subset"))
  is.numeric(values) && all(as.double(values) %in% c(0, 1, NA))
}
