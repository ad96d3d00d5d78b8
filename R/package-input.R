#' Units, groups, and what a fit keeps
#'
#' Every function of knotwise reads its data by the same rules.
#'
#' @section Units and classes:
#' A variable may be a date, a time, a `difftime`, a span of lubridate, or have a unit of the units package. Whatever is
#' later given in its terms is converted to the unit that was fitted: `knots`, `boundary`, `period`, the places of a
#' shape, the ends of an integral and new data. So are `tol`, an offset and a level, to the unit of the response. Plain
#' numbers are taken to be in the fitted unit, which is days for dates and seconds for times. Results in a unit of the
#' units package come as plain numbers.
#'
#' What cannot be converted is refused: kilograms for metres, a unit where the fit has none, or a time for a date.
#'
#' Columns of haven are read as their values, and SPSS's codes for missing values as `NA`.
#'
#' @section Groups:
#' In `(1 | g)`, in `free(x, by = g)` and in [fit_each()], a group is known by its value, however that is stored.
#' `100000L`, `1e5` and the label `"1e+05"` are one group, and so is one instant in two time zones. Whole numbers count
#' to their last digit, 64-bit ones too; fractions to 15 digits; and times to the microsecond. A level made by [addNA()]
#' is a group.
#'
#' @section What a fit keeps:
#' A fit holds the rows that it used, of the variables in its formula, and the functions and constants that the formula
#' needs to read new data. It holds nothing else of the place where it was made. Of a local function it keeps the code
#' and the values that this reads; a function of the workspace or of a package is found by its name. One that reads
#' variables by computed names, with `get()` or `eval()`, keeps all that it could read. A part of the
#' formula that reads no variable, such as `mean(reference)`, is kept as its value.
#'
#' Where [do.call()] gives the data by value, the call keeps only the columns that the model names, and the rows of
#' its `subset`. `update()` asks for `data` again if it needs more.
#' @name knotwise-input
#' @examples
#' wait <- as.difftime(1:40, units = "hours")
#' fit <- fit_spline(wait, sqrt(1:40), knots = as.difftime(0.5, units = "days"))
#' knots(fit)
#' predict(fit, as.difftime(540, units = "mins"))
NULL
