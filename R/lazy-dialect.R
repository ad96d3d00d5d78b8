# What differs between databases, and dbplyr does not hide.
#
# A *dialect* may have
# * `seconds`, which makes the call for the seconds since 1970 of a column of times, and `days` for one of dates;
# * or else `second`, for the second of the minute with its fraction, which dbplyr's second() often cuts off;
# * `infinity`, as SQL;
# * `stores_numbers`, if it has no type for times and R's driver stores them as numbers;
# * `misreads_times`, if R's driver does;
# * `inlines`, if it works a column of a subquery out again wherever that is used.

dialect_of <- function(table) {
  con <- dbplyr::remote_con(table)
  Find(function(dialect) inherits(con, dialect$classes), dialects) %||% list(inlines = TRUE)
}

ticks_as_seconds <- function(column) {
  micros <- call("epoch_us", column)
  # Nanoseconds fit into 64 bits only within 292 years of 1970.
  nanos <- infix("-", call("epoch_ns", column), infix("*", micros, 1000L))
  rest <- choose_first(list(infix("<", call("abs", micros), 9e15)), list(nanos, 0L))
  infix("+", infix("/", as_double(micros), 1e6), infix("/", as_double(rest), 1e9))
}

dialects <- list(
  list(classes = "SQLiteConnection", stores_numbers = TRUE, infinity = "9e999"),
  list(
    classes = "duckdb_connection", infinity = "CAST('Infinity' AS DOUBLE)", seconds = ticks_as_seconds,
    days = function(column) infix("/", as_double(call("epoch_us", column)), 86400e6)
  ),
  # It has the class of PostgreSQL too, but not its functions.
  list(classes = "RedshiftConnection", inlines = TRUE),
  list(
    classes = c("PqConnection", "PostgreSQL"), infinity = "CAST('Infinity' AS DOUBLE PRECISION)", inlines = TRUE,
    seconds = function(column) call("date_part", "epoch", column),
    days = function(column) infix("/", call("date_part", "epoch", column), 86400)
  ),
  # sparklyr 1.9 counts the fraction of a second twice when it collects a time.
  list(
    classes = c("spark_connection", "Spark SQL"), infinity = "DOUBLE('Infinity')", misreads_times = TRUE,
    seconds = function(column) infix("/", as_double(call("unix_micros", column)), 1e6),
    days = function(column) as_double(call("unix_date", column))
  ),
  list(
    classes = c("MariaDBConnection", "MySQLConnection", "MariaDB", "MySQL"), inlines = TRUE,
    second = function(column) with_fraction(column, call("MICROSECOND", column), 1e6)
  ),
  list(
    classes = "Microsoft SQL Server", inlines = TRUE,
    second = function(column) with_fraction(column, call("DATEPART", dbplyr::sql("NANOSECOND"), column), 1e9)
  )
)

with_fraction <- function(column, ticks, per_second) {
  infix("+", as_double(call("second", column)), infix("/", as_double(ticks), per_second))
}

# The call for a column of dates or times as R counts them: in days or seconds since 1970.
time_number <- function(column, kind, dialect) {
  own <- dialect[[if (kind == "Date") "days" else "seconds"]]
  if (!is.null(own)) {
    return(own(column))
  }
  if (kind == "Date") {
    return(calendar_days(column))
  }
  scaled <- function(name, seconds) infix("*", as_double(call(name, column)), seconds)
  second <- if (is.null(dialect[["second"]])) scaled("second", 1L) else dialect[["second"]](column)
  infix("+", infix("*", calendar_days(column), 86400), scaled("hour", 3600), scaled("minute", 60), second)
}

# No cast of a date to a number is common to databases, but its parts are. Years start in March, so that a leap day is
# their last.
calendar_days <- function(column) {
  part <- function(name) as_double(call(name, column))
  whole <- function(value, divisor) call("floor", infix("/", value, divisor))
  is_early <- infix("<", call("month", column), 3L)
  year <- infix("-", part("year"), choose_first(list(is_early), list(1L, 0L)))
  month <- infix("+", part("month"), choose_first(list(is_early), list(9L, -3L)))
  leaps <- infix("-", infix("+", whole(year, 4), whole(year, 400)), whole(year, 100))
  days <- infix("+", infix("*", year, 365), leaps, whole(infix("+", infix("*", month, 153), 2), 5), part("day"))
  infix("-", days, 719469)
}

# `expr` with its doubles written as SQL. dbplyr would round them to 15 digits, and follow the options for printing.
with_sql_numbers <- function(expr, dialect) {
  if (is.call(expr)) {
    return(as.call(lapply(expr, with_sql_numbers, dialect)))
  }
  if (!is.double(expr)) {
    return(expr)
  }
  text <- sub("\\.?0*e", "e", sprintf("%.14e", expr))
  text <- ifelse(as.double(text) == expr, text, sprintf("%.16e", expr))
  text[is.infinite(expr)] <- paste0(ifelse(expr[is.infinite(expr)] < 0, "-", ""), dialect[["infinity"]] %||% "NULL")
  call("(", dbplyr::sql(paste(text, collapse = ", ")))
}

has_infinity <- function(expr) {
  if (is.call(expr)) any(vapply(expr, has_infinity, NA)) else is.double(expr) && any(is.infinite(expr))
}
