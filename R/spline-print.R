#' Print and summarise a curve
#'
#' `print()` gives a few lines. `summary()` adds the knots and the coefficients and, for a fit,
#' the residuals, the intervals of the knots, the breaks, the slopes of a broken line, the active
#' constraints and why the search stopped.
#'
#' @param x,object A curve from knotwise.
#' @param ... Not used.
#' @return `print()` returns `x`, invisibly. `summary()` returns a list of the figures it prints.
#' @examples
#' summary(as_spline(knots = 1, coef = c(0, 1, 0), degree = 1, boundary = c(0, 2)))
#' @export
print.knotwise_spline <- function(x, ...) {
  writeLines(c(curve_title(x), knots_line(x)))
  invisible(x)
}

#' @rdname print.knotwise_spline
#' @export
summary.knotwise_spline <- function(object, ...) {
  new_summary(
    utils::capture.output(print(object)),
    list(Coefficients = object$coefficients),
    degree = object$degree, knots = knots(object), coefficients = coef(object)
  )
}

# A summary prints its `heading` lines and then each of its named `tables`.
new_summary <- function(heading, tables, ...) {
  structure(list(heading = heading, tables = tables, ...), class = "knotwise_summary")
}

#' @export
print.knotwise_summary <- function(x, ...) {
  writeLines(x$heading)
  for (title in names(x$tables)) {
    table <- x$tables[[title]]
    if (NROW(table) == 0) next
    cat("\n", title, ":\n", sep = "")
    most <- if (is.null(dim(table))) 40L else 15L
    print(with_short_times(utils::head(table, most)), digits = 5)
    if (NROW(table) > most) cat("... and", NROW(table) - most, "more\n")
  }
  invisible(x)
}

degree_name <- function(degree) {
  names <- c("Piecewise constant", "Linear", "Quadratic", "Cubic", "Quartic", "Quintic")
  if (degree < length(names)) names[degree + 1] else paste0("Degree-", degree)
}

curve_title <- function(curve, kind = NULL) {
  paste0(
    kind %||% paste(degree_name(curve$degree), "spline"), " in ", curve$axis$name,
    if (is_periodic(curve)) ", periodic", " on [", list_places(curve$boundary, curve), "]: ", curve$method
  )
}

knots_line <- function(curve) {
  count <- length(curve$knots)
  if (count == 0) {
    return("No knots")
  }
  places <- unique(curve$knots)
  paste0(
    count_of(count, "knot"), if (length(places) < count) paste(" at", count_of(length(places), "place")), ": ",
    list_places(places, curve)
  )
}

list_places <- function(x, curve) {
  digits <- if (curve$axis$kind == "POSIXct") second_digits(diff(curve$boundary)) else 7
  list_values(to_axis(x, curve$axis), 7L, digits)
}

# For times, `digits` are the decimals of a second. These show a thousandth of `width`.
second_digits <- function(width) min(max(ceiling(3 - log10(width)), 0), 6)

# A table may hold just one narrow interval, so it shows parts of a second only if its times lie within a minute.
with_short_times <- function(table) {
  is_time <- if (is.data.frame(table)) vapply(table, inherits, NA, "POSIXct")
  if (!any(is_time)) {
    return(table)
  }
  width <- diff(range(unlist(table[is_time]), finite = TRUE))
  table[is_time] <- lapply(table[is_time], format, digits = if (width < 60) second_digits(width) else 0)
  table
}
