#' Settings for placing knots
#'
#' The defaults are meant to need no change.
#'
#' @param min_gap The least distance between a placed knot and its neighbours, in the units of x.
#'   `NULL` takes a small fraction of the spacing of the data, so that knots can gather into a
#'   corner or a jump, and instead charges a curve for any swing between neighbouring points that
#'   the data do not explain. A number turns that off, and a positive one rules out repeated knots.
#'   For steps it is the least length of one; the first and last reach half a gap beyond the data.
#' @param min_ratio The least share, from 0 to below 0.5, that either gap beside a placed knot has
#'   of the distance between its two neighbours. Schütze (1997) uses 0.0625. Above 0 it rules out repeated
#'   knots and steps.
#' @param max_knots The most knots that a search may place: a whole number.
#' @param max_iter The most Gauss-Newton steps on all knots together: a whole number.
#' @param tolerance Optimisation stops when a step changes the error, or the knots, by less
#'   than this share.
#' @param jacobian `"kaufman"` takes a step in time linear in the number of knots.
#'   `"golub-pereyra"` adds the term that Kaufman drops, at a cost cubic in that number, whenever
#'   no shape constraint is active.
#' @param criterion What an automatic fit asks of each knot, as a fall in the residual sum of
#'   squares in units of the variance of the noise: `"bic"` 1.5 log(N), `"aic"` 4, `"gcv"` about 6
#'   (three parameters a knot), or a positive number of your own. The cost of every other candidate,
#'   such as a penalised spline or a higher degree, is scaled in proportion. Under `"bic"`, a step must gain 6 more,
#'   or less among 20 or fewer values of x with replicates.
#' @param threads The most threads to use, in the fit and in its methods.
#'   The result does not depend on it. `NULL` is
#'   `getOption("knotwise.threads")`, which also governs the evaluation of other splines.
#'   Without that option it is 2; or 1 in a forked worker, in a future whose `parallelly::availableCores()` is 1, or if
#'   the environment variable `OMP_NUM_THREADS` or `OMP_THREAD_LIMIT` is 1.
#' @param progress Whether a search that takes over a second shows its progress. `NULL` is `TRUE`
#'   in an interactive R.
#' @param ... Not used; anything here is an error.
#' @return A list of class `knotwise_control`, for the `control` argument of the fitting functions.
#' @examples
#' fit_spline(value ~ temperature, titanium, control = knot_control(min_gap = 25))
#' @export
knot_control <- function(min_gap = NULL, min_ratio = 0, max_knots = 2000, max_iter = 500,
                         tolerance = 1e-10, jacobian = c("kaufman", "golub-pereyra"),
                         criterion = c("bic", "aic", "gcv"), threads = NULL, progress = NULL, ...) {
  check_no_dots(...)
  if (!is.null(unit_of(min_gap))) {
    refuse("min_gap", "a plain number", min_gap, " Give it in the units of x: days for dates, seconds for times.")
  }
  structure(list(
    min_gap = if (!is.null(min_gap)) check_number(min_gap, "min_gap", 0),
    min_ratio = check_number(min_ratio, "min_ratio", 0, 0.499),
    max_knots = check_count(max_knots, "max_knots", 0, limits$knots),
    max_iter = check_count(max_iter, "max_iter", 1, 1e6),
    tolerance = check_number(tolerance, "tolerance", 0, 1),
    jacobian = check_choice(jacobian, "jacobian"),
    criterion = if (is.numeric(criterion)) {
      check_number(criterion, "criterion", 0, 1e12, open = TRUE)
    } else {
      check_choice(criterion, "criterion")
    },
    threads = if (!is.null(threads)) check_count(threads, "threads", 1, limits$threads),
    progress = if (!is.null(progress)) check_flag(progress, "progress")
  ), class = "knotwise_control")
}

check_control <- function(control) {
  if (!is.list(control) || (length(control) > 0 && is.null(names(control)))) {
    refuse("control", "the result of knot_control()", control)
  }
  do.call(knot_control, unclass(control))
}

# The settings as the core reads them.
core_control <- function(control) {
  numeric_criterion <- is.numeric(control$criterion)
  list(
    min_gap = control$min_gap %||% -1, min_ratio = control$min_ratio,
    max_knots = control$max_knots, max_iter = control$max_iter, tolerance = control$tolerance,
    jacobian = control$jacobian,
    criterion = if (numeric_criterion) "given" else control$criterion,
    knot_cost = if (numeric_criterion) control$criterion else 0, stands_for = attr(control, "stands_for") %||% 0,
    threads = usable_threads(control$threads),
    progress = control$progress %||% interactive()
  )
}
