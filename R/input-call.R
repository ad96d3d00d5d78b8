# The call that a result keeps. do.call() and its like put values where the expressions were, and those may hold far
# more than the fit used.

named_call <- function(call, name) {
  if (!identical(call[[1]], as.name(name))) call[[1]] <- call("::", quote(knotwise), as.name(name))
  call
}

# A name that stands for a value which is not kept.
stand_in <- function(name) as.name(paste0("<", name, ">"))

as_written <- function(expr, name) if (is.language(expr) && !holds_data(expr)) expr else stand_in(name)

is_value <- function(expr) !is.language(expr) && !is.null(expr)

# The names of the arguments that hold rows of data as values.
data_by_value <- function(call) {
  is_data <- names(call) %in% c("formula", "data", "x", "y", "weights")
  names(call)[is_data][vapply(as.list(call)[is_data], is_value, NA)]
}

holds_data <- function(expr) {
  is_data <- function(part) if (is.call(part)) holds_data(part) else !is.pairlist(part) && length(part) > 1
  is.call(expr) && !is_call_to(expr, "function") && any(vapply(as.list(expr), is_data, NA))
}

# Of data that came as values, the call keeps the columns and the rows that the `input` was read from.
kept_call <- function(call, input) {
  has_formula <- inherits(call[["formula"]], "formula")
  # Values may also stand inside an expression.
  for (name in names(input$values)) if (holds_data(call[[name]])) call[[name]] <- input$values[[name]]
  if (input$has_formula && is_value(call[["data"]])) {
    names <- c(names_in(input$formula), names_in(call[["weights"]]))
    call$data <- if (is_lazy_table(call$data)) stand_in("data") else named_columns(check_data(call$data), names)
  }
  given <- data_by_value(call)
  if (any(given != "weights")) call <- with_used_rows(call, given, input)
  if (has_formula) call$formula <- quote(formula)
  call <- detached(call)
  if (has_formula) call$formula <- input$formula
  call
}

# The names of the others are noted, since update() must not look for those elsewhere.
named_columns <- function(data, names) {
  columns <- structure(as.list(data)[intersect(names(data), names)], dropped = setdiff(names(data), names))
  if (is.data.frame(data)) structure(columns, row.names = .row_names_info(data, 0L), class = "data.frame") else columns
}

# The values `given` lose the rows that the subset left out, and the levels that no row has. If a transform, such as
# scale(), has read those too, the rest could not give the same fit, and none is kept.
with_used_rows <- function(call, given, input) {
  data <- call[["data"]]
  has_spare_levels <- function(values) is.factor(values) && any(tabulate(values, nlevels(values)) == 0)
  if (is.null(input$subset) && !(is.list(data) && any(vapply(data, has_spare_levels, NA)))) {
    return(call)
  }
  rows <- input$subset %||% seq_len(input$rows_given)
  cut <- function(values) {
    if (is_plain_list(values)) {
      labels <- if (is.data.frame(values)) attr(values, "row.names")[rows]
      columns <- `attributes<-`(lapply(values, cut), attributes(values))
      return(`attr<-`(columns, "row.names", if (anyDuplicated(labels) > 0) make.unique(paste(labels)) else labels))
    }
    if (NROW(values) == input$rows_given) values <- take_rows(values, rows)
    if (has_spare_levels(values)) droplevels(values) else values
  }
  read <- function(data, finish) {
    variables <- suppressWarnings(eval(attr(input$terms, "variables"), data, environment(input$terms)))
    lapply(variables, function(values) as.vector(finish(values)))
  }
  is_by_row <- !input$has_formula || or_else(isTRUE(all.equal(read(cut(data), identity), read(data, cut))), FALSE)
  for (name in given) call[[name]] <- if (is_by_row) cut(call[[name]]) else stand_in(name)
  if (is_by_row && !is.null(input$subset)) call$subset <- stand_in("subset")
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
  read <- unlist(lapply(as.list(call)[names(call) %in% c("formula", row_arguments)], variables_in))
  if (any(read %in% attr(call[["data"]], "dropped"))) call$data <- stand_in("data")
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
