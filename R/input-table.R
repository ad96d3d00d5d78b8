# The input of the local schemes: a table of exact values, made sorted, finite and free of ties.

# A list of increasing `x`, its `y`, their `boundary`, the `axis`, the `response` and the count of rows `dropped`.
# Missing values go the way of `options(na.action)`, as in lm().
read_table <- function(x, y) {
  if (missing(x) || missing(y)) {
    abort(
      "argument", "`", if (missing(x)) "x" else "y", "` is missing. ",
      "Give the table as two vectors, `x` and `y`."
    )
  }
  frame <- table_frame(x, y)
  given <- nrow(frame)
  frame <- drop_missing(frame, getOption("na.action"))
  dropped <- given - nrow(frame)
  delayedAssign("rows", row.names(frame))
  variable <- read_variable(frame$x, "x", rows)
  table <- distinct_rows(variable, read_response(frame$y, "y", rows))
  if (length(table$x) < 2) {
    abort(
      "data", "`x` has ", count_of(length(table$x), "distinct value"),
      if (dropped > 0) " once missing values are dropped", ", and a curve needs 2. Add points."
    )
  }
  c(table, list(
    boundary = table$x[c(1, length(table$x))], axis = variable$axis, response = new_response("y", y), dropped = dropped
  ))
}

table_frame <- function(x, y) {
  columns <- plain_data(x, y)
  structure(columns, class = "data.frame", row.names = .set_row_names(NROW(columns$x)))
}

distinct_rows <- function(variable, y) {
  x <- variable$x
  if (!is.null(variable$order)) {
    x <- x[variable$order]
    y <- y[variable$order]
  }
  if (!is.unsorted(x, strictly = TRUE)) {
    return(list(x = x, y = y))
  }
  first <- c(TRUE, diff(x) > 0)
  site <- cumsum(first)
  excess <- y - y[first][site]
  if (any(excess != 0)) {
    tied <- to_axis(unique(x[excess != 0]), variable$axis)
    warn(
      "data", "`y` has several values at `x` = ", list_values(tied),
      ", so their mean is used. For noisy data, use fit_spline()."
    )
  }
  list(x = x[first], y = y[first] + as.vector(rowsum(excess, site)) / tabulate(site))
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
