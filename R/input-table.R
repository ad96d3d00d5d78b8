# The input of the local schemes: a table of exact values, made sorted, finite and free of ties.

# A list of increasing `x`, its `y`, their `boundary`, the `axis` of x and the count of rows
# `dropped`.
read_table <- function(x, y) {
  if (missing(x) || missing(y)) {
    abort(
      "argument", "`", if (missing(x)) "x" else "y", "` is missing. ",
      "Give the table as two vectors, `x` and `y`."
    )
  }
  axis <- new_axis(x, "x")
  table <- list(x = from_axis(x, axis), y = as_numbers(y, "y"))
  given <- length(table$x)
  if (length(table$y) != given) {
    abort(
      "data", "`x` has ", count_of(given, "value"), " and `y` has ", length(table$y),
      ". Give one y for each x."
    )
  }
  table <- complete_rows(table)
  dropped <- given - length(table$x)
  if (is.unsorted(table$x, strictly = TRUE)) table <- distinct_rows(table, axis)
  if (length(table$x) < 2) {
    abort(
      "data", "`x` has ", count_of(length(table$x), "distinct value"),
      if (dropped > 0) " once missing values are dropped", ", and a curve needs 2. Add points."
    )
  }
  boundary <- check_width(table$x[c(1, length(table$x))], "`x`")
  c(table, list(boundary = boundary, axis = axis, dropped = dropped))
}

# Missing values go the way of `options(na.action)`, as in lm().
complete_rows <- function(table) {
  rows <- NULL
  if (anyNA(table$x) || anyNA(table$y)) {
    frame <- with_context(
      match.fun(getOption("na.action", "na.omit"))(as.data.frame(table)),
      "data", "`x` or `y` has missing values", "Drop those rows, or change `options(na.action)`."
    )
    rows <- attr(frame, "row.names")
    table <- list(x = frame$x, y = frame$y)
  }
  list(x = check_finite(table$x, "x", rows), y = check_finite(table$y, "y", rows))
}

distinct_rows <- function(table, axis) {
  sorted <- order(table$x)
  x <- table$x[sorted]
  y <- table$y[sorted]
  if (!is.unsorted(x, strictly = TRUE)) {
    return(list(x = x, y = y))
  }
  first <- c(TRUE, diff(x) > 0)
  site <- cumsum(first)
  excess <- y - y[first][site]
  if (any(excess != 0)) {
    tied <- to_axis(unique(x[excess != 0]), axis)
    warn(
      "data", "`y` has several values at `x` = ", list_values(tied),
      ", so their mean is used. For noisy data, use fit_spline()."
    )
  }
  list(x = x[first], y = y[first] + as.vector(rowsum(excess, site)) / tabulate(site))
}

check_width <- function(ends, what) {
  width <- ends[2] - ends[1]
  if (width > limits$x_range || width < 1 / limits$x_range) {
    abort(
      "limit", "The range of ", what, " is ", list_values(width), " wide, and must be between ",
      1 / limits$x_range, " and ", limits$x_range, ". Change its units."
    )
  }
  ends
}

# The least and the greatest y.
table_span <- function(table) {
  span <- c(min(table$y), max(table$y))
  if (max(abs(span)) > limits$magnitude) {
    abort(
      "limit", "`y` reaches ", list_values(span[which.max(abs(span))]), ", beyond the limit of ",
      limits$magnitude, ". Change its units."
    )
  }
  span
}

refuse_crowded <- function(table) {
  gaps <- diff(table$x)
  abort(
    "data", "The curve overflows on these `x`, which lie as close as ", list_values(min(gaps)),
    " (at ", list_values(to_axis(table$x[which.min(gaps)], table$axis)),
    "). Use fewer or better spread points, or fit_spline()."
  )
}

# What print() says of how the curve was made.
table_method <- function(scheme, table) {
  paste0(
    scheme, " of ", count_of(length(table$x), "point"),
    if (table$dropped > 0) paste0(" (", count_of(table$dropped, "row"), " dropped as missing)")
  )
}
