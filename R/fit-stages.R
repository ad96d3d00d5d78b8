#' Move the knots of a fit to a local optimum
#'
#' Variable projection (Schütze 1997, chapters 2 to 4): damped Gauss-Newton steps on the knots, with
#' the coefficients at their best throughout. The fit's weights, family, penalty and shape are kept.
#' The result is the optimum nearest the start; `fit_spline(n_knots = )` searches more widely.
#' Given knots move too, unless they are in `fixed` or repeated: a corner or a jump stays as it is.
#'
#' @param fit A fit from [fit_spline()], [fit_geds()] or [fit_surface()], of degree 1 to 5.
#' @param fixed Knots of `fit` that are to stay. For a surface or several terms, a list of such
#'   vectors, named by variable or with one for each.
#' @param control Settings from [knot_control()]; by default those of `fit`.
#' @return A fit like `fit`. Its field `status` says why the steps stopped, `iterations` counts
#'   them, and `plot(which = "path")` shows them.
#' @examples
#' start <- fit_spline(value ~ temperature, titanium, knots = c(725, 850, 910, 975, 1040))
#' optimize_knots(start)
#' knots(optimize_knots(start, fixed = 850))
#' @export
optimize_knots <- function(fit, fixed = NULL, control = fit$control) UseMethod("optimize_knots")

#' @export
optimize_knots.default <- function(fit, fixed = NULL, control = fit$control) {
  fit <- check_fit(fit)
  curves <- unname(smooths_of(fit))
  if (has_surface(fit)) {
    abort("argument", "optimize_knots() is not built for a model with a surface among its terms. Refit with `n_knots`.")
  }
  specs <- Map(function(curve, values) {
    if (is_intercept(curve)) {
      return(list(spec_of_curve(curve, "given")))
    }
    list(spec_of_curve(check_movable(curve), "optimize", match_knots(values, curve)))
  }, curves, per_variable(fixed, term_names(curves), "fixed"))
  call <- stage_call(match.call(), "optimize_knots", fit)
  fit_model(model_of(fit), specs, check_control(control), call)
}

#' Remove knots while a fit stays within a tolerance
#'
#' The two stages of Schütze (1997, section 2.6.2). First the cheapest knots go while the others
#' stay in place; then each removal is followed by optimisation. A fit that starts outside the
#' tolerance is optimised first, and if that is not enough it is returned with a warning.
#' Given knots may move or go like any others, but a repeated knot stays as it is.
#'
#' @param fit A least-squares fit of one curve, of degree 1 to 5. Its weights, penalty and shape are
#'   kept.
#' @param tol,norm The bound, a number, on the root mean square (`"rms"`, weighted) or the largest
#'   (`"max"`) residual. A bound `L` on the root of the residual sum of squares of N rows is
#'   `tol = L / sqrt(N)`.
#' @inheritParams optimize_knots
#' @return A `knotwise_fit`.
#' @examples
#' fit_geds(value ~ temperature, titanium) |>
#'   optimize_knots() |>
#'   reduce_knots(tol = 0.03)
#' @export
reduce_knots <- function(fit, tol, norm = c("rms", "max"), control = fit$control) {
  fit <- check_fit(fit)
  if (has_surface(fit)) refuse("fit", "a fit of one curve", fit, " It has a surface.")
  if (is_binned(fit)) refuse_rows("reduce_knots()")
  if (missing(tol)) abort("argument", "`tol` is missing. Give the error that the fit may have.")
  tol <- as_distance(tol, response_unit(fit), "tol", "the response")
  spec <- spec_of_curve(
    check_movable(smooths_of(fit)[[1]]), "tolerance",
    tol = check_number(tol, "tol", 0, open = TRUE), norm = check_choice(norm, "norm")
  )
  call <- stage_call(match.call(), "reduce_knots", fit)
  fit_model(model_of(fit), list(list(spec)), check_control(control), call)
}

check_movable <- function(margin, fix = "") {
  if (!margin$degree %in% seq_len(limits$placed_degree)) {
    abort(
      "argument", "Knots can move only at degrees 1 to 5, but `fit` has degree ", margin$degree, " in `",
      margin$axis$name, "`. Refit it", fix, "."
    )
  }
  margin
}

# A stage's call holds that of the fit it began from, so that update() can run them all again.
stage_call <- function(call, name, fit) {
  call$fit <- quote(fit)
  replace(detached(named_call(call, name)), "fit", list(fit$call))
}

# One element for each of the variables `names`, from a list by name or position.
per_variable <- function(value, names, argument) {
  if (is.null(value) || (length(names) == 1 && !is.list(value))) {
    return(rep(list(value), length(names)))
  }
  by_name <- !is.null(names(value)) && all(names(value) %in% names)
  if (!is.list(value) || !(by_name || (is.null(names(value)) && length(value) == length(names)))) {
    refuse(argument, paste("a list with elements named", list_values(names)), value)
  }
  if (by_name) lapply(names, function(name) value[[name]]) else value
}

# The knots of `curve` that `values` stand for, allowing for the digits lost in printing.
match_knots <- function(values, curve) {
  values <- from_axis(values %||% numeric(), curve$axis, "fixed")
  vapply(values, function(value) {
    distance <- abs(curve$knots - value)
    if (!isTRUE(min(distance, Inf) <= 1e-6 * diff(curve$boundary))) {
      abort(
        "knots", "`fixed` holds ", format(to_axis(value, curve$axis)), ", which is not a knot of `fit` (",
        list_values(to_axis(curve$knots, curve$axis), 10L), "). Take the values from knots(fit)."
      )
    }
    curve$knots[which.min(distance)]
  }, 0)
}
