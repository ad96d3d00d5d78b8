# An axis remembers a variable's name and class (Date, POSIXct, difftime, zoo's months and quarters, or numbers),
# so that the core sees doubles and the user sees the class that went in. Its `detail` is the time zone, or the unit.

new_axis <- function(values, name) {
  kind <- if (inherits(values, "POSIXt")) {
    "POSIXct"
  } else if (inherits(values, "Date")) {
    "Date"
  } else if (inherits(values, c("difftime", "Timespan"))) {
    "difftime"
  } else if (inherits(values, c("yearmon", "yearqtr"))) {
    class(values)[1]
  } else {
    "numeric"
  }
  detail <- if (kind == "POSIXct") attr(values, "tzone")[1] else unit_of(values)
  c(list(name = name, kind = kind, detail = detail), if (inherits(values, "hms")) list(subclass = "hms"))
}

is_calendar <- function(axis) !axis$kind %in% c("numeric", "difftime")

# The unit of a distance along an axis.
axis_unit <- function(axis) switch(axis$kind, Date = "days", POSIXct = "secs", axis$detail)

# Doubles in the units of the axis. Plain numbers are taken to be in those units already.
from_axis <- function(values, axis, name = axis$name) {
  owner <- paste("the spline's", axis$name)
  own <- new_axis(values, name)
  if (own$kind == "numeric" && is.null(own$detail)) {
    return(as_numbers(values, name))
  }
  if (!is_calendar(own) && !is_calendar(axis)) {
    return(in_unit(values, axis$detail, name, owner))
  }
  if (own$kind != axis$kind) {
    abort(
      "data", "`", name, "` has class ", if (own$kind == "numeric") "units" else own$kind, ", but ", owner,
      " is ", axis$kind, ". Convert it with as.", axis$kind, "()."
    )
  }
  as.double(values)
}

# zoo cannot print a part of a month or a quarter, so those are rounded unless they must be `exact`.
to_axis <- function(values, axis, exact = FALSE) {
  periods <- c(yearmon = 12, yearqtr = 4)[axis$kind]
  if (!is.na(periods) && !exact) values <- round(values * periods[[1]]) / periods[[1]]
  switch(axis$kind,
    Date = .Date(values),
    POSIXct = .POSIXct(values, axis$detail),
    difftime = .difftime(values, axis$detail, c(axis[["subclass"]], "difftime")),
    yearmon = ,
    yearqtr = structure(values, class = axis$kind),
    values
  )
}

check_boundary <- function(boundary, axis) {
  ends <- from_axis(boundary, axis, "boundary")
  if (length(ends) != 2 || !all(is.finite(ends)) || ends[1] >= ends[2]) {
    refuse("boundary", "two finite values, the lower one first", boundary)
  }
  ends
}

# Sorted interior knots, as doubles.
check_knots <- function(knots, boundary, degree, axis, name = "knots") {
  values <- from_axis(knots %||% numeric(), axis, name)
  if (!all(is.finite(values))) refuse(name, "finite", knots)
  if (is.unsorted(values)) values <- sort(values)
  shown <- function(which) list_values(to_axis(unique(which), axis))
  outside <- values < boundary[1] | values > boundary[2]
  if (any(outside)) {
    abort(
      "knots", "`", name, "` must lie inside the boundary (", shown(boundary), "), but ",
      shown(values[outside]), " does not. Drop it or widen `boundary`."
    )
  }
  at_end <- values == boundary[1] | values == boundary[2]
  if (any(at_end)) {
    inform("knots", "Dropped ", shown(values[at_end]), " from `", name, "`: the ends are not knots.")
    values <- values[!at_end]
  }
  check_copies(values, degree, axis, name)
}

check_copies <- function(values, degree, axis, name) {
  crowded <- overfull_knots(values, degree)
  if (length(crowded) > 0) {
    abort(
      "knots", "`", name, "` repeats ", list_values(to_axis(unique(crowded), axis)), " more than ",
      count_of(degree + 1, "time"), ", which already allows a jump at degree ", degree, ". Drop the extra copies."
    )
  }
  values
}

overfull_knots <- function(knots, degree) {
  early <- seq_len(max(length(knots) - degree - 1, 0))
  knots[early][knots[early] == knots[early + degree + 1]]
}
