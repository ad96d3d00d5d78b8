# The readers of single columns, which every kind of input goes through.

# data.table changes columns in place, so a fit may share none with the user's data.
own_copy <- function(values) {
  copy <- c(unclass(values), use.names = FALSE)
  attributes(copy) <- attributes(values)
  copy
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
  own_copy(weights)
}

# Checks that a column is finite and within the limits, and returns the result of cpp_scan().
check_size <- function(values, name, rows) {
  if (length(values) == 0) {
    return(c(0, 0, 1))
  }
  extent <- cpp_scan(values)
  if (!all(is.finite(extent))) check_finite(values, name, rows)
  if (max(abs(extent[1:2])) > limits$magnitude) {
    abort("limit", "`", name, "` reaches ", max(abs(extent[1:2])), ", beyond ", limits$magnitude, ". Rescale it.")
  }
  extent
}

read_response <- function(values, name, rows) {
  y <- as_numbers(values, name)
  spread <- diff(check_size(y, name, rows)[1:2])
  if (spread > 0 && spread < 1 / limits$magnitude) {
    abort("limit", "`", name, "` varies by only ", spread, ", under ", 1 / limits$magnitude, ". Rescale it.")
  }
  own_copy(y)
}

# One spline's variable: its values, the order that sorts them (NULL if they are), and its axis.
read_variable <- function(values, name, rows, threads = NULL) {
  axis <- new_axis(values, name)
  x <- from_axis(values, axis)
  extent <- check_size(x, name, rows)
  check_width(extent[1:2], paste0("`", name, "`"))
  list(x = own_copy(x), order = if (extent[3] == 0) cpp_order(x, usable_threads(threads)), axis = axis)
}

# A width of 0 is left to the caller, who can say what is missing.
check_width <- function(ends, what) {
  width <- ends[2] - ends[1]
  if (width > limits$x_range || (width > 0 && width < 1 / limits$x_range)) {
    abort("limit", what, " spans ", width, ", outside 1e-40 to 1e40. Rescale it.")
  }
}
