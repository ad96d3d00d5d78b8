#' Fit a curve through points in the plane or in space
#'
#' Fits one spline for each coordinate, all in the same parameter `t` and on the same knots, to points that are in
#' order along a path: an outline, a track or a stroke. Knots gather where the path bends, and a sharp corner gets a
#' repeated one.
#'
#' Without `t`, the parameters run from 0 to 1. They start in proportion to the length of the path, and are then fitted
#' with the curve, keeping their order. `tol` then bounds the distances from the points to the curve, and fewer knots
#' are needed. With `t`, such as the times of a track, the curve must pass each point at that time, and `tol` bounds the
#' distances to those places.
#'
#' All coordinates weigh the same, so they should have the same units. Turning or shifting the points turns or shifts
#' the curve. The automatic choice takes the noise to be independent, and of one size throughout; it follows points
#' without noise to about 1e-5 of their spread, so give those a `tol`. The search is a local one. Between two
#' points the curve can stray by about as much as the spacing of the points there, so give a polygon `degree = 1`.
#'
#' The curve is the least-squares fit on its knots at its parameters: `t = fit$t` with `knots = knots(fit)` gives it
#' again, and for a closed path `period = fit$period`.
#'
#' @param points A matrix or data frame of numbers, with a row for each point and from 2 to 100 columns. Rows with
#'   missing values are dropped. A point may be repeated. A [lazy table][knotwise_databases] is fetched.
#' @param t The parameter of each row, which must never fall: numbers, dates or times. `NULL` fits them.
#' @param closed Whether the path comes back to its start, as smoothly there as anywhere. A last row that repeats the
#'   first only closes the path, and does not count twice. A closed path needs at least three knots.
#' @param ... Not used; anything here is an error. The other arguments must be named in full.
#' @param degree A whole number from 1 to 5: 1 gives a polygon, and 3 a cubic curve.
#' @param knots Values of the parameter at which knots stay. `degree` copies of one allow a corner.
#' @param n_knots How many knots to place besides `knots`, or `"auto"`; a corner counts `degree` times. `NULL` is
#'   `"auto"` without `knots`, and 0 with them.
#' @param tol,norm Place the fewest knots for which the root mean square (`"rms"`) or the largest (`"max"`) distance
#'   is at most the number `tol`.
#' @param period For a closed path with `t`: how long one round takes. By default it ends at a last row that repeats
#'   the first, or else a mean step after the last row.
#' @param control Settings from [knot_control()]; `min_gap` is in the units of the parameter.
#' @return A `knotwise_path`: see [predict.knotwise_path()] and [plot.knotwise_path()]. Its fields `t`, `degree`,
#'   `closed`, `period` and `status` (as for [fit_spline()]) may be read directly.
#' @references Wang, W., Pottmann, H. and Liu, Y. (2006). Fitting B-spline curves to point clouds by curvature-based
#'   squared distance minimization. *ACM Transactions on Graphics* 25, 214--238.
#' @examples
#' angle <- seq(0, 2 * pi, length.out = 400)
#' heart <- cbind(x = sin(angle), y = cos(angle) + 0.8 * abs(sin(angle)))
#' fit <- fit_path(heart, closed = TRUE, tol = 0.001)
#' fit
#' plot(fit)
#'
#' helix <- cbind(x = cos(3 * angle), y = sin(3 * angle), z = angle / 4)
#' predict(fit_path(helix, t = angle, n_knots = 20), c(0, pi), deriv = 1)
#' @export
fit_path <- function(points, t = NULL, closed = FALSE, ..., degree = 3, knots = NULL, n_knots = NULL, tol = NULL,
                     norm = c("rms", "max"), period = NULL, control = knot_control()) {
  check_no_dots(...)
  call <- named_call(match.call(), "fit_path")
  if (missing(points)) abort("argument", "`points` is missing. Give a matrix with a row for each point.")
  if (is_lazy_table(call$points)) call$points <- stand_in("points")
  control <- check_control(control)
  data <- read_path(fetched_points(points), t, check_flag(closed, "closed"), period)
  tol <- as_distance(tol, data$unit, "tol", "`points`")
  frame <- principal_frame(data$points[seq_len(data$counted), , drop = FALSE])
  spec <- path_spec(data, frame$points, mget(c("degree", "knots", "n_knots", "tol", "norm"), environment()))
  scaled <- spec
  # The slack is for the rounding in turning the points back.
  scaled$task$tol <- spec$task$tol / frame$scale * (1 - 1e-9)
  found <- cpp_fit_path(frame$points, scaled, is.null(t), core_control(control))
  found$distances <- found$distances * frame$scale
  fit <- new_path(data, spec, found, control, detached(call))
  warn_of_path(fit, spec$task, control)
  fit
}

# The points about their centre, along their principal axes and at unit size: the same however they were given.
principal_frame <- function(points) {
  centred <- sweep(points, 2, colMeans(points))
  largest <- max(abs(centred))
  scale <- largest * sqrt(sum((centred / largest)^2) / nrow(points))
  centred <- centred / scale
  list(points = centred %*% eigen(crossprod(centred), symmetric = TRUE)$vectors, scale = scale)
}

# The least-squares coefficients of each coordinate, at the parameters and on the knots that were `found`.
path_coefficients <- function(data, spec, found, control) {
  given <- spec
  given[c("knots", "task")] <- list(found$knots, new_task("given"))
  t <- if (data$closed) wrapped(found$t, spec$boundary) else found$t
  given[c("x", "order")] <- read_variable(t, "t", NULL, control$threads)[c("x", "order")]
  columns <- lapply(colnames(data$points), function(name) {
    model <- plain_model(data$points[seq_along(t), name], NULL)
    report <- run_core(model, list(list(given)), control)
    if (!has_failed(report) && found$status == "no_room") report$failure[c("kind", "term")] <- list("count", 1)
    if (report$failure$kind == "undetermined") refuse_path_knots(found$knots, spec)
    check_report(report, model, list(list(spec)))$smooths[[1]]$coefficients
  })
  matrix(unlist(columns), ncol = length(columns), dimnames = list(NULL, colnames(data$points)))
}

refuse_path_knots <- function(knots, spec) {
  abort(
    "knots", "The points do not determine a path of `degree` = ", spec$degree, " on ", count_of(length(knots), "knot"),
    if (length(knots) > 0) paste0(" (", list_values(to_axis(knots, spec$axis)), ")"),
    ": somewhere too few of them lie between the knots. Drop or move `knots`, or lower `degree`."
  )
}

new_path <- function(data, spec, found, control, call) {
  coefficients <- path_coefficients(data, spec, found, control)
  if (length(found$distances) == 0) refuse_path_knots(found$knots, spec)
  # A last row that closes the path is the first, a round later.
  closing <- rep(1, nrow(data$points) - data$counted)
  t <- data$t %||% c(found$t, found$t[closing] + diff(spec$boundary))
  structure(list(
    format_version = format_version, degree = spec$degree, knots = found$knots, boundary = spec$boundary,
    coefficients = coefficients, axis = spec$axis, closed = data$closed, period = spec[["period"]],
    t = to_axis(t, spec$axis, exact = TRUE), fits_t = is.null(data$t), points = data$points, counted = data$counted,
    distances = c(found$distances, found$distances[closing]), placed = !found$knots %in% spec$knots,
    method = path_method(spec$task), status = found$status, na.action = data$na.action, call = call
  ), class = "knotwise_path")
}

path_method <- function(task) {
  switch(task$kind,
    given = "given knots",
    automatic = "automatic knots",
    count = count_method("settled"),
    tolerance = paste("fewest knots with", task$norm, "distance within", task$tol)
  )
}

path_error <- function(fit, norm) {
  distances <- fit$distances[seq_len(fit$counted)]
  if (norm == "max") max(distances) else sqrt(mean(distances^2))
}

warn_of_path <- function(fit, task, control) {
  warn_of_limits(fit$status, control)
  if (task$kind == "tolerance" && path_error(fit, task$norm) > task$tol) {
    warn(
      "tolerance", "`tol` = ", format(task$tol), " is out of reach. This path, with ",
      count_of(length(fit$knots), "knot"), ", has ", task$norm, " distance ", round_up(path_error(fit, task$norm)),
      ". Raise `tol` to that, or allow more knots."
    )
  }
  extent <- apply(fit$points, 2, range)
  beyond <- sweep(predict(fit, path_grid(fit)), 2, colMeans(extent))
  if (max(abs(beyond)) > 1.5 * max(diff(extent))) {
    warn("conditioning", "Between the points the path swings far outside them. Raise `tol`, or use fewer knots.")
  }
}
