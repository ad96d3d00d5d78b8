# The one way in for values that have a class or a unit.
#
# A unit is the word that a difftime has, such as "hours", or the symbols of the units package. NULL is none.

# The same values, in a class that the rest of the package knows.
plain_values <- function(values, name) {
  if (!is.object(values)) {
    return(values)
  }
  if (inherits(values, "POSIXlt")) {
    as.POSIXct(values)
  } else if (inherits(values, "Timespan")) {
    .difftime(as.double(values), "secs")
  } else if (inherits(values, "haven_labelled")) {
    as.vector(unclass(without_missing_codes(values)))
  } else if (inherits(values, "integer64")) {
    plain_integers(values, name)
  } else {
    values
  }
}

# SPSS marks missing values by codes, such as 999, which any arithmetic would take for numbers.
has_missing_codes <- function(values) inherits(values, "haven_labelled_spss")

without_missing_codes <- function(values) {
  if (!has_missing_codes(values)) {
    return(values)
  }
  loadNamespace("haven")
  `oldClass<-`(replace(unclass(values), is.na(values), NA), oldClass(values))
}

# The same for the variables that the `expressions` name. One from their `scope` joins `data`.
without_coded_columns <- function(data, expressions, scope) {
  for (expr in if (!is.environment(data)) expressions) {
    for (name in if (is.language(expr)) all.vars(expr)) {
      values <- .subset2(data, name) %||% or_else(get0(name, scope), NULL)
      if (!has_missing_codes(values) || (is.data.frame(data) && NROW(values) != nrow(data))) next
      data <- replace(data %||% list(), name, list(without_missing_codes(values)))
    }
  }
  data
}

with_plain_columns <- function(frame) {
  for (column in which(vapply(frame, is.object, NA))) {
    frame[[column]] <- plain_values(frame[[column]], names(frame)[column])
  }
  frame
}

# Doubles, unless those would lose digits that tell groups apart.
plain_integers <- function(values, name) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    abort("data", "`", name, "` holds 64-bit integers, which only the package bit64 can read. Install it.")
  }
  doubles <- suppressWarnings(as.double(values))
  if (any(abs(doubles) >= 2^53, na.rm = TRUE)) values else `attributes<-`(doubles, attributes(unclass(values)))
}

unit_of <- function(values) {
  if (inherits(values, "Timespan")) "secs" else if (inherits(values, c("difftime", "units"))) attr(values, "units")
}

unit_words <- function(unit) if (is.character(unit)) unit else units::deparse_unit(with_unit(1, unit))

with_unit <- function(values, unit) {
  if (is.character(unit)) .difftime(values, unit) else structure(values, units = unit, class = "units")
}

is_text <- function(values) is.character(values) || is.factor(values)

# Plain doubles, copied only if they must be. Any unit is dropped. Text and factors are never turned into codes.
as_numbers <- function(values, name) {
  values <- plain_values(values, name)
  if (is_text(values)) refuse_text(values, name)
  is_numeric <- is.numeric(values) || is.logical(values) || inherits(values, "difftime")
  if (!is_numeric || NCOL(values) != 1 || length(dim(values)) > 2) {
    abort(
      "data", "`", name, "` must be a numeric vector, not ", describe(values),
      ". Pass one column of numbers."
    )
  }
  if (inherits(values, "integer64")) suppressWarnings(as.double(values)) else as.double(values)
}

# Doubles in the `unit` of the variable `owner`. Plain numbers are taken to be in it already.
in_unit <- function(values, unit, name, owner) {
  own <- unit_of(values)
  numbers <- as_numbers(values, name)
  if (is.null(own) || identical(own, unit)) {
    return(numbers)
  }
  if (is.null(unit)) {
    abort("data", "`", name, "` is in ", unit_words(own), ", but ", owner, " has no unit. Give plain numbers.")
  }
  if (is.character(own) && is.character(unit)) {
    return(as.double(with_unit(numbers, own), units = unit))
  }
  set_unit <- function(values, unit) {
    symbols <- c(secs = "s", mins = "min", hours = "h", days = "d", weeks = "week")
    units::set_units(values, if (is.character(unit)) symbols[[unit]] else unit, mode = "standard")
  }
  or_else(as.double(set_unit(set_unit(numbers, own), unit)), function(cause) {
    abort("data", "`", name, "` is in ", unit_words(own), ", but ", owner, " is in ", unit_words(unit), ". Convert it.")
  })
}

# An argument that is a value of `owner`, in its `unit`. One that has no unit is left as it came, for its own check.
as_level <- function(value, unit, name, owner) if (is.null(unit_of(value))) value else in_unit(value, unit, name, owner)

# The same for a distance, to which the zero of a scale, as of degrees Celsius, does not matter.
as_distance <- function(value, unit, name, owner) {
  own <- unit_of(value)
  if (is.null(own)) value else in_unit(value, unit, name, owner) - in_unit(with_unit(0, own), unit, name, owner)
}

# The name of a response, which carries the unit of its `values`.
new_response <- function(name, values) structure(as.vector(name), unit = unit_of(values))

# The unit of the values of a curve or a model, if it has one. A link, or a derivative, has none.
response_unit <- function(object, deriv = 0, family = object[["family"]]) {
  if (is.null(family) && all(deriv == 0)) attr(object[["response"]], "unit")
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
