# An axis remembers a variable's name and class (Date, POSIXct, difftime, zoo's months and quarters, or numbers),
# so that the core sees doubles and the user sees the class that went in.

new_axis <- function(values, name) {
  kind <- if (inherits(values, "POSIXt")) {
    "POSIXct"
  } else if (inherits(values, "Date")) {
    "Date"
  } else if (inherits(values, "difftime")) {
    "difftime"
  } else if (inherits(values, c("yearmon", "yearqtr"))) {
    class(values)[1]
  } else {
    "numeric"
  }
  detail <- switch(kind, POSIXct = attr(values, "tzone")[1], difftime = units(values))
  c(list(name = name, kind = kind, detail = detail), if (inherits(values, "hms")) list(subclass = "hms"))
}

# Doubles in the units of the axis. Plain numbers are taken to be in those units already.
from_axis <- function(values, axis, name = axis$name) {
  kind <- new_axis(values, name)$kind
  if (kind == "numeric") {
    return(as_numbers(values, name))
  }
  if (kind != axis$kind) {
    abort(
      "data", "`", name, "` has class ", kind, ", but the spline's ", axis$name, " is ", axis$kind,
      ". Convert it with as.", axis$kind, "()."
    )
  }
  if (kind == "difftime") as.double(.difftime(values, units(values)), units = axis$detail) else as.double(values)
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

# Plain doubles, copied only if they must be. Text and factors are never turned into codes.
as_numbers <- function(values, name) {
  if (is.factor(values) || is.character(values)) refuse_text(values, name)
  if (inherits(values, "integer64") && !requireNamespace("bit64", quietly = TRUE)) {
    abort("data", "`", name, "` holds 64-bit integers, which only the package bit64 can read. Install it.")
  }
  if (!(is.numeric(values) || is.logical(values)) || NCOL(values) != 1 || length(dim(values)) > 2) {
    abort(
      "data", "`", name, "` must be a numeric vector, not ", describe(values),
      ". Pass one column of numbers."
    )
  }
  as.double(values)
}

refuse_text <- function(values, name) {
  text <- as.character(values[!is.na(values)])
  unreadable <- text[is.na(suppressWarnings(as.numeric(text)))]
  example <- c(unreadable, text, NA_character_)[1]
  cause <- if (length(unreadable) == 0) {
    "Its values read as numbers: convert it with as.numeric(as.character())."
  } else if (grepl("^\\s*[-+]?[0-9.]*,[0-9]+\\s*$", example)) {
    "That looks like a decimal comma: read the file with read.csv2() or dec = \",\"."
  } else if (grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}", example)) {
    "That looks like a date: convert it with as.Date() or as.POSIXct()."
  } else {
    "If it came from a file, check the header, `na.strings` and any units in the cells."
  }
  abort(
    "data", "`", name, "` must be numeric, but it is ", if (is.factor(values)) "a factor" else "text",
    " with values such as ", describe(example), ". ", cause
  )
}

# Stops if any value is not finite, naming the first such row and counting them all.
check_finite <- function(values, name, rows = NULL) {
  if (is.finite(sum(values)) || all(is.finite(values))) {
    return(values)
  }
  at <- which(!is.finite(values))
  bad <- unique((at - 1) %% NROW(values) + 1)
  fix <- if (grepl("\\blog(2|10)?\\(", name) && identical(as.double(values[at[1]]), -Inf)) {
    "For zeros, use a scale that allows them, such as sqrt() or log1p()."
  } else if (length(bad) > 1) {
    "Drop those rows or correct them."
  } else {
    "Drop that row or correct it."
  }
  abort(
    "data", "`", name, "` must be finite, but row ", rows[bad[1]] %||% bad[1], " is ", values[at[1]],
    if (length(bad) > 1) paste0(", the first of ", count_of(length(bad), "row"), " that are not"), ". ", fix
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
