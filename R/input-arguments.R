# Checks of single arguments. Each returns the value in the form that the package uses.

refuse <- function(name, rule, value, fix = "") {
  abort("argument", "`", name, "` must be ", rule, ", not ", describe(value), ".", fix)
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && !is.na(value) && (!is.object(value) || is.null(unit_of(value)))
}

all_finite <- function(values) is.numeric(values) && (is.finite(sum(values)) || all(is.finite(values)))

range_words <- function(lower, upper, open) {
  bound <- function(value) with_commas(value, abs(value) > 1e10)
  if (is.finite(upper)) {
    paste(if (open) " strictly between" else " between", bound(lower), "and", bound(upper))
  } else if (is.finite(lower)) {
    paste(if (open) " above" else " of at least", bound(lower))
  }
}

check_number <- function(value, name, lower = -Inf, upper = Inf, open = FALSE) {
  value <- plain_values(value, name)
  valid <- is_number(value) && is.finite(value) &&
    (if (open) value > lower && value < upper else value >= lower && value <= upper)
  if (!valid) refuse(name, paste0("one finite number", range_words(lower, upper, open)), value)
  as.double(value)
}

# The coverage of an interval.
check_level <- function(value, name = "level") check_number(value, name, 0, 1, open = TRUE)

check_count <- function(value, name, lower = 0, upper = .Machine$integer.max, several = FALSE) {
  value <- plain_values(value, name)
  valid <- is.numeric(value) && is.null(unit_of(value)) && (length(value) == 1 || (several && length(value) > 1)) &&
    !anyNA(value) && all(value == round(value) & value >= lower & value <= upper)
  if (!valid) {
    noun <- if (several) "whole numbers" else "one whole number"
    refuse(name, paste0(noun, range_words(lower, upper, FALSE)), value)
  }
  as.integer(value)
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) refuse(name, "TRUE or FALSE", value)
  isTRUE(value)
}

# Like match.arg(): the choices are the caller's default for `name` unless they are given.
check_choice <- function(value, name, choices = eval(formals(sys.function(sys.parent()))[[name]])) {
  # A caller may pass on the default of a release that had fewer choices.
  if (identical(value, utils::head(choices, max(length(value), 2)))) {
    return(choices[1])
  }
  word <- is.character(value) && length(value) == 1 && !is.na(value)
  found <- if (word) pmatch(value, choices) else NA
  if (is.na(found)) {
    hint <- if (word) suggestion(value, choices, "\"") else ""
    refuse(name, paste("one of", list_values(choices, 12L)), value, hint)
  }
  choices[found]
}

# Refuses whatever the calling function's `...` caught, without evaluating it.
check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  given <- names(as.list(substitute(list(...))))[-1]
  if (is.null(given) || !nzchar(given[1])) {
    abort(
      "argument", "An extra argument has no name. Name it as one of: ",
      paste(known, collapse = ", "), "."
    )
  }
  hint <- suggestion(given[1], known)
  if (!nzchar(hint)) hint <- paste0(" The arguments are: ", paste(known, collapse = ", "), ".")
  abort("argument", "There is no argument `", given[1], "`.", hint)
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value
