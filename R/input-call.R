# The call that a result keeps. do.call() and its like put values where the expressions were, and those may hold far
# more than the fit used.

named_call <- function(call, name) {
  if (!identical(call[[1]], as.name(name))) call[[1]] <- call("::", quote(knotwise), as.name(name))
  call
}

# A name that stands for a value which is not kept.
stand_in <- function(name) as.name(paste0("<", name, ">"))

as_written <- function(expr, name) if (is.language(expr)) expr else stand_in(name)

is_value <- function(expr) !is.language(expr) && !is.null(expr)

# The names of the arguments that hold rows of data as values.
data_by_value <- function(call) {
  Filter(function(name) is_value(call[[name]]), intersect(c("formula", "data", "x", "y", "weights"), names(call)))
}

# Of data that came as values, the call keeps the columns and the rows that the `input` was read from.
kept_call <- function(call, input) {
  has_formula <- inherits(call[["formula"]], "formula")
  if (isTRUE(input[["has_formula"]]) && is_value(call[["data"]])) {
    names <- c(names_in(input$formula), names_in(call[["weights"]]))
    call$data <- if (is_lazy_table(call$data)) stand_in("data") else named_columns(check_data(call$data), names)
  }
  given <- if (!is.null(input[["subset"]])) data_by_value(call)
  if (any(given != "weights")) call <- with_rows_of_subset(call, given, input)
  if (has_formula) call$formula <- quote(formula)
  call <- detached(call)
  if (has_formula) call$formula <- input$formula
  call
}

named_columns <- function(data, names) {
  columns <- as.list(data)[intersect(names(data), names)]
  if (is.data.frame(data)) structure(columns, row.names = .row_names_info(data, 0L), class = "data.frame") else columns
}

# The values `given` lose the rows that the subset left out. If a transform, such as scale(), has read those too, the
# rest could not give the same fit, and none is kept.
with_rows_of_subset <- function(call, given, input) {
  rows <- input$subset
  cut <- function(values) {
    if (!is_plain_list(values) || is.data.frame(values)) {
      return(take_rows(values, rows))
    }
    lapply(values, function(column) if (NROW(column) == input$rows_given) take_rows(column, rows) else column)
  }
  data <- call[["data"]]
  read <- function(data) lapply(eval(attr(input$terms, "variables"), data, environment(input$terms)), unclass)
  is_by_row <- !input$has_formula || or_else(isTRUE(suppressWarnings(
    all.equal(read(cut(data)), lapply(read(data), take_rows, rows), check.attributes = FALSE)
  )), FALSE)
  for (name in given) call[[name]] <- if (is_by_row) cut(call[[name]]) else stand_in(name)
  call$subset <- stand_in("subset")
  call
}

take_rows <- function(values, rows) if (length(dim(values)) == 2) values[rows, , drop = FALSE] else values[rows]

# The `call` with the `changes`, to be run from the frame `caller`.
update_call <- function(call, changes, caller) {
  is_stage <- !is.null(call[["fit"]])
  own <- !is_stage | names(changes) %in% names(formals(eval(call[[1]], topenv())))
  if (is_stage) call$fit <- update_call(call$fit, changes[!own], caller)
  rows_changed <- intersect(c("data", "x", "y", "subset", "weights"), names(changes))
  call <- without_kept_subset(call, rows_changed)
  for (name in names(changes)[own]) {
    if (name %in% names(call) || !is.null(changes[[name]])) call[[name]] <- changes[[name]]
  }
  lost <- Filter(function(name) identical(call[[name]], stand_in(name)), names(call)[-1])
  if (length(lost) > 0) {
    abort(
      "argument", "The fit has not kept ", paste0("`", lost, "`", collapse = " or "), ", which came by value. Give ",
      if (length(lost) > 1) "them" else "it", " again, as in update(fit, ", lost[1], " = ...)."
    )
  }
  if (inherits(call[["formula"]], "formula")) with_kept_values(call, rows_changed, caller) else call
}

# Data that are cut to their subset serve only as long as the rows are to stay as they were.
without_kept_subset <- function(call, rows_changed) {
  if (!identical(call[["subset"]], stand_in("subset"))) {
    return(call)
  }
  cut <- data_by_value(call)
  if (length(rows_changed) > 0) for (name in cut) call[[name]] <- stand_in(name)
  if (length(rows_changed) == 0 && length(cut) > 0) call$subset <- NULL
  call
}

# The formula has kept only a few values of the place where it was made. The rest are to be found from the `caller`.
with_kept_values <- function(call, rows_changed, caller) {
  scope <- environment(call$formula)
  kept <- if (length(local_frames(scope)) > 0) as.list(scope, all.names = TRUE) else list()
  environment(call$formula) <- list2env(kept, parent = caller)
  for (name in if (length(rows_changed) == 0) row_arguments) {
    if (extra_name(name) %in% names(kept)) call[[name]] <- as.name(extra_name(name))
  }
  call
}
