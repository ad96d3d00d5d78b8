# The period of a term, and its variable as places on one cycle.

# Times that differ by less than this share of a period are one phase of a regular series, as those of a `ts` are,
# whose ends are often rounded to eight decimals.
same_phase <- 1e-7

# In the units of the axis; NULL for none.
check_period <- function(period, axis) {
  if (is.null(period)) {
    return(NULL)
  }
  unit <- axis_unit(axis)
  value <- if (is.null(unit)) period else as_distance(period, unit, "period", axis$name)
  if (!is_number(value) || !is.finite(value) || value <= 0) {
    rule <- if (is.character(unit)) paste0("of ", unit, ", or a difftime") else paste("in the units of", axis$name)
    refuse("period", paste("one positive number", rule), period)
  }
  check_width(c(0, value), "`period`")
  as.double(value)
}

# The variable `spline`, wrapped onto the cycle that is its `boundary`.
on_cycle <- function(spline, period, boundary, weights) {
  axis <- spline$axis
  first <- if (is.null(weights)) min(spline$x) else min(spline$x[weights > 0])
  ends <- if (is.null(boundary)) first + c(0, period) else check_boundary(boundary, axis)
  if (!isTRUE(abs(diff(ends) / period - 1) < 1e-6)) {
    if (is.null(boundary)) refuse("period", paste("large enough to add to", axis$name), period)
    abort(
      "argument", "`boundary` (", list_values(boundary), ") must be one `period` wide, which is ", format(period),
      ". Leave it out, or give the start and the end of any one cycle."
    )
  }
  ends[2] <- ends[1] + period
  if (diff(range(spline$x)) < period / 2) {
    inform(
      "period", "`", axis$name, "` covers ", format(diff(range(spline$x)), digits = 3), ", under half of `period` = ",
      format(period), ". Check its units: a year of a monthly `ts` is 1, and one of dates is 365.25."
    )
  }
  x <- wrapped(spline$x, ends)
  if (!identical(x, spline$x)) {
    x <- with_phases_joined(x, ends)
    spline[c("x", "order")] <- read_variable(x, axis$name, NULL)[c("x", "order")]
  }
  if (cpp_count_sites(spline, weights)[1] < 2) {
    abort(
      "data", "With `period` = ", format(period), ", every value of `", axis$name, "` falls on the same place in the ",
      "cycle. Give the length of a whole cycle, in the units of ", axis$name, "."
    )
  }
  c(spline, list(boundary = ends))
}

# Only where most rows have such a twin, which chance does not bring about.
with_phases_joined <- function(x, ends) {
  slack <- same_phase * diff(ends)
  turned <- replace(x, x > ends[2] - slack, ends[1])
  rows <- order(turned)
  sorted <- turned[rows]
  starts <- c(TRUE, diff(sorted) > slack)
  joined <- sorted[starts][cumsum(starts)]
  if (mean(starts) > 0.75 || max(sorted - joined) > slack) x else replace(x, rows, joined)
}

# Sorted knots on the cycle, of which any may be at its seam. One that is given at both ends counts once.
check_cyclic_knots <- function(knots, ends, degree, axis) {
  values <- from_axis(knots %||% numeric(), axis, "knots")
  if (!all(is.finite(values))) refuse("knots", "finite", knots)
  slack <- 1e-9 * diff(ends)
  if (length(values) > 1 && abs(diff(range(values)) - diff(ends)) < slack) values <- values[values < max(values)]
  values <- wrapped(values, ends)
  values <- sort(replace(values, values > ends[2] - slack, ends[1]))
  check_copies(values, degree, axis, "knots")
}

check_cyclic_options <- function(options, smoothed) {
  if (smoothed && identical(check_choice(options$penalty, "penalty", c("exact", "discrete")), "discrete")) {
    abort("argument", "`penalty` = \"discrete\" is not built for a curve with a `period`. Use the exact one.")
  }
}

check_cyclic_demand <- function(demand, period) {
  fault <- function(...) abort("shape", "The shape ", demand$label, " ", ...)
  if (demand$label == "\"natural\"") fault("is about the ends, and a curve with a `period` has none. Drop it.")
  if (demand$turns || demand$last_span > 0) {
    fault("is not built for a curve with a `period`. Use shape_bound() with `from` and `to`.")
  }
  if (is.finite(demand$from) != is.finite(demand$to) || (!demand$pin && demand$from >= demand$to)) {
    fault("needs a `from` and a later `to` on a cycle. To go round the seam, add the `period` to `to`.")
  }
  is_one_way <- demand$deriv > 0 && (demand$lower >= 0 || demand$upper <= 0)
  if (is_one_way && demand$to - demand$from >= period) {
    fault("cannot hold all round a cycle, which must come back to its start. Give shape_bound() a `from` and a `to`.")
  }
}
