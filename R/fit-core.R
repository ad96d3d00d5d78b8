# The calls that fit one curve by weighted least squares, and the errors that they can end in.

# What the core is to do about the knots. `start` holds placed knots to go on from.
new_task <- function(kind, start = NULL, count = 0L, tol = 0, norm = "rms", gcv = FALSE,
                     may_smooth = FALSE) {
  list(
    kind = kind, start = start, count = count, tol = tol, norm = norm, gcv = gcv,
    may_smooth = may_smooth, dispersion = 0
  )
}

# The core's raw report on a term: see term_spec(). Its `outcome` is 0 if there is a fit.
run_core <- function(spec, y, weights, control, task = spec$task) {
  kinds <- c("given", "automatic", "count", "tolerance", "optimize")
  task$kind <- match(task$kind, kinds) - 1L
  cpp_fit_curve(spec, y, weights, task, core_control(control))
}

# The coefficients on given knots for sorted `x`, or NULL if the data do not determine them.
least_squares_spline <- function(x, y, w, knots, degree, boundary) {
  report <- run_core(plain_spec(x, NULL, NULL, boundary, degree, knots), y, w, knot_control())
  if (report$outcome == 0) report$coefficients
}

# The curve that a report describes. Its `x` and `order` let it be fitted again.
curve_from <- function(report, spec, response) {
  status <- report$status
  placed <- is_placed(report$knots, spec$knots) & status != "smooth"
  new_spline(
    report$knots, report$coefficients, spec$degree, spec$boundary, spec$axis, response,
    method = switch(spec$task$kind,
      given = "given knots",
      automatic = if (status == "smooth") "automatic penalty" else "automatic knots",
      count = "best knots of a given number",
      tolerance = paste0("fewest knots with ", spec$task$norm, " error within ", spec$task$tol),
      optimize = "optimised knots"
    ),
    placed = placed, lambda = report$lambda, penalty_order = spec$penalty_order,
    penalty = spec$penalty, shape = spec$shape, turn = report$turn, active = report$active,
    df = report$df, search_df = report$search_df, status = status, iterations = report$iterations, path = report$path,
    x = spec$x, order = spec$order
  )
}

# Knots that are still repeated could not be parted, and so were never moved.
is_placed <- function(knots, fixed) !knots %in% c(fixed, knots[duplicated(knots)])

# Stops unless the report holds the fit that the term asked for.
check_report <- function(report, spec) {
  if (report$outcome == 1) refuse_knots(report$knots, report$undetermined, spec)
  if (report$outcome == 2) refuse_shape(spec$shape, report$conflict, spec$task$kind == "given")
  task <- spec$task
  status <- report$status
  if (length(report$coefficients) == 0) {
    abort(
      "tolerance", "`tol` = ", format(task$tol), " is out of reach: rows with the same ",
      spec$axis$name, " scatter so that the ", task$norm, " error is at least ",
      round_up(report$error), ". Raise `tol` to that."
    )
  }
  if (status == "no_room" && task$kind == "count") {
    abort(
      "knots", "`n_knots` = ", task$count, " cannot be met: the data, the spacing rules and the ",
      "shape allow ", length(report$knots) - length(spec$knots), ". Ask for that many."
    )
  }
  if (status == "no_room") {
    abort("knots", "The knots cannot be as far apart as `min_gap` and `min_ratio` ask. Lower these.")
  }
  report
}

warn_of_tolerance <- function(report, task) {
  if (task$kind == "tolerance" && report$error > task$tol) {
    warn(
      "tolerance", "`tol` = ", format(task$tol), " is out of reach. This fit, with ",
      count_of(length(report$knots), "knot"), ", has ", task$norm, " error ", round_up(report$error),
      ". Raise `tol` to that, or allow more knots."
    )
  }
}

# To four digits, but never below the value, so that the figure shown can be reached.
round_up <- function(value) {
  unit <- 10^(floor(log10(value)) - 3)
  format(ceiling(value / unit) * unit, digits = 4)
}

# `undetermined` is the position of a B-spline that the data do not fix.
refuse_knots <- function(knots, undetermined, spec) {
  ends <- c(spec$boundary[1], knots, spec$boundary[2])
  under <- seq(max(undetermined - spec$degree, 1), min(undetermined + 1, length(ends)))
  shown <- function(values) list_values(to_axis(unique(values), spec$axis), 9L)
  culprits <- intersect(ends[under], knots)
  abort(
    "knots", "The data do not determine the curve from ", shown(ends[min(under)]), " to ",
    shown(ends[max(under)]), ": there are too few distinct values of `", spec$axis$name, "`",
    if (length(culprits) > 0) paste(" around the knots", shown(culprits)),
    ". Drop or move knots there, lower `degree`, or give `lambda` > 0 to bridge the gap."
  )
}
