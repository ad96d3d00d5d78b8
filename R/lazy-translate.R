# From R's expressions of columns to ones that dbplyr translates with the same meaning in any database.
#
# A *value* has such a `call` and a `kind`: "number", "logical", "text", "Date" or "POSIXct". Numbers are doubles, and
# dates and times count in days and seconds, as in R. Infinite numbers are kept as far as the database has them.
# NaN is made NULL before it is compared, since some databases take it to be the largest number.

# Any database reads back so many digits of a number.
as_literal <- function(values) signif(values, 15)

# dbplyr adds no brackets of its own.
infix <- function(operator, ...) Reduce(function(left, right) call("(", call(operator, left, right)), list(...))

# dbplyr's own cast is to a decimal, which is slow in some databases and has no fraction in others. This product is a
# double in all, so that nothing overflows or is divided as an integer.
as_double <- function(value) infix("*", value, quote(exp(0L)))

# The first of `values` whose test holds; the last needs none.
choose_first <- function(tests, values) {
  as.call(c(quote(case_when), Map(function(test, value) call("~", test, value), c(tests, TRUE), values)))
}

only_if <- function(test, value) choose_first(list(test), list(value, NA))

is_finite_call <- function(value) infix("==", infix("*", value, 0L), 0L)

is_present <- function(value) call("(", call("!", call("(", call("is.na", value))))

is_not_nan <- function(value) infix("<=", infix("-", 0L, call("abs", value)), 0L)

without_nan <- function(value) {
  may_be_nan <- value$kind == "number" && isTRUE(value[["is_computed"]])
  if (may_be_nan) value$call <- only_if(is_not_nan(value$call), value$call)
  value
}

kind_of <- function(values) {
  if (inherits(values, c("Date", "POSIXct"))) {
    new_axis(values, "")$kind
  } else if (is_text(values)) {
    "text"
  } else if (inherits(values, "integer64") || (is.numeric(values) && !is.object(values))) {
    "number"
  } else if (is.logical(values) && !all(is.na(values))) {
    "logical"
  } else {
    "other"
  }
}

is_time_kind <- function(kind) kind %in% c("Date", "POSIXct")

# The value of each column of a `request`, which has these `names` in the query.
column_values <- function(request, names = request$columns) {
  values <- Map(column_value, lapply(names, as.name), request$sample, list(dialect_of(request$table)))
  stats::setNames(values, request$columns)
}

# The value of a `column` with these first `values`. One that is stored as a number also has an `unguarded` call, which
# is cheaper, for the rows where `is_valid`.
column_value <- function(column, values, dialect) {
  kind <- kind_of(values)
  if (is_time_kind(kind) && !isTRUE(dialect[["stores_numbers"]])) {
    return(list(call = time_number(column, kind, dialect), kind = kind, column = column))
  }
  if (kind != "number" && !is_time_kind(kind)) {
    return(list(call = column, kind = kind))
  }
  number <- as_double(column)
  # SQLite lets a column of numbers hold text, which arithmetic would read as 0.
  is_number <- infix("==", infix("*", column, 1L), column)
  list(
    call = only_if(infix("&", is_number, is_not_nan(number)), number), kind = kind, column = column,
    unguarded = number, is_valid = infix("&", is_number, is_finite_call(column))
  )
}

# A function that gives the value of an expression in the `columns` of a `request`.
translator <- function(request, columns) {
  lacks_infinity <- is.null(dialect_of(request$table)[["infinity"]])
  function(expr) {
    value <- translate_value(expr, columns, environment(request$formula))
    # NULL then stands in for it. That drops a row as an infinite number would, but does not compare like one.
    if (lacks_infinity && value$kind == "logical" && has_infinity(value$call)) refuse_translation(expr)
    value
  }
}

# `columns` has the value of each column. What names none is worked out in R, in `scope`.
translate_value <- function(expr, columns, scope) {
  if (!any(variables_in(expr) %in% names(columns))) {
    return(constant_value(expr, scope))
  }
  if (is.name(expr)) {
    return(columns[[as.character(expr)]])
  }
  name <- deparse1(expr[[1]])
  rule <- translations[[name]]
  is_plain <- !is.null(rule) && is.null(names(expr)) && identical(get0(name, scope, mode = "function"), get(name))
  value <- if (is_plain) rule(name, lapply(as.list(expr)[-1], translate_value, columns, scope))
  value %||% refuse_translation(expr)
}

refuse_translation <- function(expr) {
  cannot_summarise("the database cannot work out `", strtrim(deparse1(expr), 60), "` as R does")
}

# Several values are a "set", which only %in% takes.
constant_value <- function(expr, scope) {
  values <- read_argument(eval(expr, scope), deparse1(expr))
  kind <- kind_of(values)
  if (kind == "other" || length(values) == 0 || anyNA(values)) refuse_translation(expr)
  if (inherits(values, "integer64") && any(abs(values) >= 2^53)) refuse_translation(expr)
  values <- switch(kind, text = as.character(values), logical = as.vector(values), as.double(values))
  single <- if (length(values) == 1) list(call = call("(", values), kind = kind) else list(kind = "set")
  c(single, list(set = values, set_kind = kind))
}

kinds_of <- function(values) vapply(values, `[[`, "", "kind")

# Each gives NULL for a value of another kind.
number_call <- function(value) {
  switch(value$kind,
    number = value$call,
    logical = as_double(choose_first(list(value$call, call("!", value$call)), list(1L, 0L, NA)))
  )
}

logical_call <- function(value) {
  switch(value$kind, logical = value$call, number = infix("!=", without_nan(value)$call, 0))
}

# A rule that reads its arguments by `read`, and makes a value of this `kind` if it has a maker for so many.
rule_for <- function(read, kind, one = NULL, two = NULL) {
  function(name, values) {
    calls <- lapply(values, read)
    make <- list(one, two)[length(calls)][[1]]
    if (!is.null(make) && all(lengths(calls) > 0)) {
      list(call = do.call(make, c(name, calls), quote = TRUE), kind = kind, is_computed = TRUE)
    }
  }
}

prefix <- function(name, value) call("(", call(name, value))

# Where R gives NaN, an infinite number or an underflow, a database may stop, so these four work such cases out apart.
quotient <- function(name, x, y) {
  choose_first(list(infix("!=", y, 0), infix("==", y, 0)), list(infix("/", x, y), infix("*", x, Inf), NA))
}

# Some databases take LOG to be in base 10.
logarithm <- function(name, value, base = switch(name, log = quote(exp(1L)), log2 = 2, log10 = 10)) {
  own <- choose_first(list(infix(">", value, 0), infix("==", value, 0)), list(call("log", value), -Inf, NA))
  infix("/", own, call("log", as_double(base)))
}

exponential <- function(name, value) {
  # The first is half of the least double, 2^-1075.
  ends <- c(-1075 * log(2), log(.Machine$double.xmax))
  tests <- list(infix("<=", value, ends[1]), infix("<=", value, ends[2]), is_not_nan(value))
  choose_first(tests, list(0, call("exp", value), Inf, NA))
}

power_of <- function(name, value, power) {
  is_pole <- infix("&", infix("==", value, 0), infix("<", power, 0))
  is_real <- infix("|", infix(">=", value, 0), infix("==", call("floor", power), power))
  choose_first(list(is_pole, is_real), list(Inf, infix("^", value, power), NA))
}

# The order of text depends on the locale.
compare_values <- function(name, values) {
  values <- lapply(values, without_nan)
  kinds <- unique(kinds_of(values))
  if (setequal(kinds, c("number", "logical")) || identical(kinds, "logical")) {
    return(rule_for(number_call, "logical", two = infix)(name, values))
  }
  if (length(kinds) == 1 && kinds %in% c("number", "Date", "POSIXct", if (name %in% c("==", "!=")) "text")) {
    list(call = infix(name, values[[1]]$call, values[[2]]$call), kind = "logical")
  }
}

# In R, unlike in SQL, a missing value is simply not in the set.
match_values <- function(name, values) {
  own <- without_nan(values[[1]])
  if (identical(own$kind, values[[2]][["set_kind"]])) {
    list(call = infix("&", is_present(own$call), set_call(own$call, values[[2]]$set)), kind = "logical")
  }
}

# Numbers come in brackets from with_sql_numbers(), and dbplyr would put another pair around them.
set_call <- function(value, set) infix(if (is.double(set)) "%IN%" else "%in%", value, set)

translations <- local({
  named <- function(names, rule) stats::setNames(rep(list(rule), length(names)), names)
  c(
    named(c("(", "I"), function(name, values) if (length(values) == 1) values[[1]]),
    named(c("+", "-"), rule_for(number_call, "number", function(name, value) infix(name, 0, value), infix)),
    named(c("log2", "log10"), rule_for(number_call, "number", logarithm)),
    named(c("==", "!=", "<", "<=", ">", ">="), compare_values),
    named(c("&", "|"), rule_for(logical_call, "logical", two = infix)),
    named(c("as.numeric", "as.double"), rule_for(
      function(value) if (is_time_kind(value$kind)) value$call else number_call(value), "number", function(name, x) x
    )),
    list(
      `*` = rule_for(number_call, "number", two = infix),
      `/` = rule_for(number_call, "number", two = quotient),
      abs = rule_for(number_call, "number", prefix),
      exp = rule_for(number_call, "number", exponential),
      `^` = rule_for(number_call, "number", two = power_of),
      log = rule_for(number_call, "number", logarithm, logarithm),
      sqrt = rule_for(number_call, "number", function(name, x) only_if(infix(">=", x, 0), call("sqrt", x))),
      `!` = rule_for(logical_call, "logical", prefix),
      is.na = rule_for(function(value) without_nan(value)$call, "logical", prefix),
      `%in%` = match_values
    )
  )
})
