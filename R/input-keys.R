# The one way in for values that name groups: of a random intercept, of a curve `by` a factor, and of fit_each().

# Text that is the same for the same value, however that is stored, and differs for different ones. As in factor(),
# fractions that agree to 15 digits are the same.
key_text <- function(values) {
  text <- if (inherits(values, "POSIXt")) {
    # Half a microsecond, since the format cuts digits off.
    format(as.POSIXct(values) + 5e-7, "%Y-%m-%d %H:%M:%OS6 UTC", tz = "UTC")
  } else if (typeof(values) %in% c("integer", "double") && !inherits(values, c("factor", "Date", "integer64"))) {
    numbers <- as.double(values) + 0
    sprintf(c("%.15g", "%.0f")[1 + (is.finite(numbers) & numbers == round(numbers))], numbers)
  } else {
    as.character(values)
  }
  replace(text, is.na(values), NA)
}

# The first of each set of equal `values`, and the number of each one's set. Text is made for those alone.
distinct_values <- function(values) {
  bare <- if (inherits(values, "integer64")) as.character(values) else as.vector(unclass(values))
  first <- which(!duplicated(bare))
  list(values = values[first], of_row = match(bare, bare[first]))
}

# The number of each value's group, in the order of the groups; NA if it is missing. `method` is that of order().
group_codes <- function(values, method = "auto") {
  if (is.factor(values)) {
    return(as.integer(values))
  }
  distinct <- distinct_values(values)
  text <- key_text(distinct$values)
  by_value <- if (is.character(values)) list(text) else list(suppressWarnings(as.double(distinct$values)), text)
  match(text, unique(text[do.call(order, c(by_value, na.last = NA, method = method))]))[distinct$of_row]
}

# R's own names for the groups of `values`, unless those would not tell them apart.
group_names <- function(values) {
  distinct <- distinct_values(values)
  names <- as.character(distinct$values)
  text <- key_text(distinct$values)
  (if (length(unique(names)) < length(unique(text))) text else names)[distinct$of_row]
}

# The rows in the order of their `codes`, a vector for each variable, and whether each of those `starts` a group.
sorted_groups <- function(codes) {
  rows <- do.call(order, c(unname(codes), na.last = NA, method = "radix"))
  changes <- Reduce(`|`, lapply(codes, function(code) diff(code[rows]) != 0))
  list(rows = rows, starts = c(TRUE, changes)[seq_along(rows)])
}

# The values of the `columns` at the `firsts` of the rows of the groups.
level_keys <- function(columns, firsts) {
  keys <- lapply(columns, function(values) unname(values[firsts]))
  detached(lapply(keys, function(values) if (is.factor(values)) droplevels(values) else values))
}

# As match(). A missing value matches only a level made by addNA().
match_keys <- function(values, known, name) {
  values <- plain_values(values, name)
  if (!is.null(unit_of(values)) && !is.null(unit_of(known))) values <- in_unit(values, unit_of(known), name, "its key")
  distinct <- distinct_values(values)
  at <- match(key_text(distinct$values), key_text(known))
  # A number or a time may have become a label, such as "1e+05".
  is_lost <- is.na(at) & !is.na(distinct$values)
  if (any(is_lost) && (is_text(values) || is_text(known) || inherits(values, "POSIXt") != inherits(known, "POSIXt"))) {
    at[is_lost] <- match(label_text(distinct$values[is_lost]), label_text(known))
  }
  at[distinct$of_row]
}

label_text <- function(values) {
  text <- as.character(values)
  numbers <- suppressWarnings(as.double(text))
  is_printed <- !is.na(numbers) & text == as.character(numbers)
  replace(text, is_printed, key_text(numbers[is_printed]))
}

# For each row of `columns`, the row of `keys` that has the same values.
match_groups <- function(columns, keys) {
  codes <- Map(function(values, known, name) {
    list(match_keys(values, known, name), match_keys(known, known, name))
  }, unname(as.list(columns)), keys, names(keys))
  joined <- function(side) Reduce(paste, lapply(codes, `[[`, side))
  match(joined(1), joined(2))
}

# `values` as a factor with the fitted `levels`. `lack` says what the fit has not, for another level.
with_levels <- function(values, levels, name, lack) {
  at <- match_keys(values, levels, name)
  unknown <- unique(as.character(values[is.na(at) & !is.na(values)]))
  if (length(unknown) > 0) {
    abort("data", "`", name, "` has ", lack, " ", list_values(unknown), ". Use ", list_values(levels), ".")
  }
  structure(at, levels = levels, class = "factor")
}
