# The one path from a formula and data, or from x and y, to checked columns.

# Reads the data arguments of the fitting function that calls it. `layout_of` turns a formula into
# its layout: see curve_layout(). The result has the response `y`, `weights`, `offset`, a variable
# in `x` for each spline, the matrix `covariates`, and what predict() needs to read new data.
read_input <- function(call, caller, arguments, layout_of = curve_layout) {
  given <- function(name) name %in% names(call)
  value <- function(name) {
    with_context(arguments[[name]], "argument", paste0("Cannot read `", name, "`"), "Check its name.")
  }
  first <- if (given("formula")) value("formula")
  if (!inherits(first, "formula")) {
    sources <- vector_sources(given, value, first)
    formula <- stats::as.formula("y ~ x", baseenv())
    data <- plain_data(value(sources[1]), value(sources[2]))
    scope <- caller
  } else {
    if (given("x") || given("y")) abort("argument", "Give a formula or `x` and `y`, not both.")
    formula <- first
    data <- if (given("data")) check_data(value("data"))
    scope <- NULL
  }
  layout <- layout_of(formula, data)
  extra <- function(name) {
    with_context(
      if (is.null(scope)) eval(call[[name]], data, environment(formula)) else arguments[[name]],
      "argument", paste0("Cannot read `", name, "`"), "Check its name."
    )
  }
  frame <- read_frame(layout$terms, data, if (given("weights")) extra("weights"))
  if (given("subset")) frame <- subset_frame(frame, extra("subset"))
  frame <- drop_missing(frame, if (given("na.action")) value("na.action") else getOption("na.action"))
  columns_of(frame, layout, data)
}

# The names of the two arguments that hold x and y, which by position are `formula` and `data`.
vector_sources <- function(given, value, first) {
  if (is.data.frame(first) || (is.character(first) && length(first) == 1)) {
    refuse("formula", "a formula such as y ~ x, or the x values", first, " The data come second.")
  }
  positional <- Filter(given, c("formula", "data"))
  sources <- c(if (given("x")) "x", positional, if (given("y")) "y")
  if (length(sources) != 2) {
    abort("argument", "Give a formula and data, as in (y ~ x, data), or two vectors, as in (x, y).")
  }
  sources
}

plain_data <- function(x, y) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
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
    stats::model.frame.default(terms, data, na.action = NULL), "data", "Cannot read the formula's variables",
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
  frame[["(weights)"]] <- as_numbers(weights, "weights")
  frame
}

subset_frame <- function(frame, subset) {
  rows <- nrow(frame)
  valid <- is.null(subset) || (is.logical(subset) && length(subset) %in% c(1, rows)) ||
    (all_finite(subset) && all(abs(subset) <= rows) && (all(subset >= 0) || all(subset <= 0)))
  if (!valid) refuse("subset", paste("a logical vector of length", rows, "or row numbers"), subset)
  if (is.logical(subset)) subset <- subset & !is.na(subset)
  if (is.null(subset)) frame else frame[subset, , drop = FALSE]
}

drop_missing <- function(frame, na.action) {
  if (!anyNA(frame, recursive = FALSE)) {
    return(frame)
  }
  terms <- attr(frame, "terms")
  frame <- with_context(
    match.fun(na.action %||% "na.fail")(frame), "data", "`na.action` failed",
    "Use na.omit to drop the rows with missing values."
  )
  attr(frame, "terms") <- terms
  frame
}

columns_of <- function(frame, layout, data) {
  if (nrow(frame) == 0) abort("data", "There are no rows to fit. Check `data`, `subset` and missing values.")
  if (nrow(frame) > limits$rows) abort("limit", "There are over ", limits$rows, " rows. Thin them.")
  delayedAssign("rows", row.names(frame))
  terms <- attr(frame, "terms")
  offset <- if (!is.null(attr(terms, "offset"))) {
    check_finite(as_numbers(stats::model.offset(frame), "offset"), "offset", rows)
  }
  weights <- check_weights(frame[["(weights)"]], rows)
  linear <- read_covariates(frame, layout$linear, rows)
  splines <- lapply(layout$splines, function(spline) {
    c(read_variable(frame[[spline$column]], spline$name, rows), spline)
  })
  c(
    list(
      y = frame[[1]], response = layout$response, weights = weights, offset = offset,
      splines = splines, na.action = attr(frame, "na.action"), row_names = function() rows
    ),
    linear, portable_terms(terms, layout$formula, data)
  )
}

check_weights <- function(weights, rows) {
  if (is.null(weights)) {
    return(NULL)
  }
  extent <- check_size(weights, "weights", rows)
  if (extent[1] < 0) {
    at <- which(weights < 0)[1]
    abort("data", "`weights` must not be negative, but row ", rows[at], " is ", weights[at], ". Use 0 to drop a row.")
  }
  if (extent[2] < 1 / limits$magnitude) {
    abort("data", "`weights` are all zero or tiny (at most ", extent[2], "). Give some rows a weight near 1.")
  }
  weights
}

# Checks that a column is finite and within the limits, and returns the result of cpp_scan().
check_size <- function(values, name, rows) {
  extent <- cpp_scan(values)
  if (!all(is.finite(extent))) check_finite(values, name, rows)
  if (max(abs(extent[1:2])) > limits$magnitude) {
    abort("limit", "`", name, "` reaches ", max(abs(extent[1:2])), ", beyond ", limits$magnitude, ". Rescale it.")
  }
  extent
}

read_response <- function(values, name, rows) {
  y <- if (inherits(values, "difftime")) as.double(values) else as_numbers(values, name)
  spread <- diff(check_size(y, name, rows)[1:2])
  if (spread > 0 && spread < 1 / limits$magnitude) {
    abort("limit", "`", name, "` varies by only ", spread, ", under ", 1 / limits$magnitude, ". Rescale it.")
  }
  y
}

# One spline's variable: its values, the order that sorts them (NULL if they are), and its axis.
read_variable <- function(values, name, rows) {
  axis <- new_axis(values, name)
  x <- from_axis(values, axis)
  extent <- check_size(x, name, rows)
  width <- extent[2] - extent[1]
  if (width > limits$x_range || (width > 0 && width < 1 / limits$x_range)) {
    abort("limit", "`", name, "` spans ", width, ", outside 1e-40 to 1e40. Rescale it.")
  }
  list(x = x, order = if (extent[3] == 0) order(x, method = "radix"), axis = axis)
}
