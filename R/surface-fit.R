#' Fit a surface whose knots are chosen by the data
#'
#' Fits a tensor-product spline in two variables, to a grid or to scattered points. With no other
#' argument, chooses how many knots each axis gets and where they go. A knot is a line across the
#' whole surface, so ridges and steps that run along an axis are caught with few of them.
#'
#' A value for each axis is a vector or a list of two, in the order of the formula or named by the
#' variables (or `x` and `y`). A single value serves both axes.
#'
#' @section The penalty:
#' `lambda[1]` multiplies the integral of the squared second derivative in x (the first, at degree
#' 1), summed over the lines through the distinct values of y; `lambda[2]` does the same across. A
#' mixed term in their product keeps the fit on a grid separable (Schütze 1997, 4.3b).
#'
#' `lambda = NULL` means no penalty, with two exceptions, which `print()` shows. A fully automatic
#' fit lets penalised surfaces compete, on the placed knots and on laid-out ones, by the score
#' that curves use. Any other fit gets a penalty, by generalised cross-validation, if cells between
#' the knots hold too few points to determine it well.
#'
#' Off a complete grid, an automatic fit spends no knots on outliers, and a fully automatic one is
#' charged for leaving the range of the data in the parts that have none.
#'
#' Fitting again with `knots = knots(fit)`, `degree = fit$degree` and `lambda = fit$lambda` gives
#' the same surface.
#'
#' @section Limits:
#' A complete grid without weights, family or shape may have 10 million coefficients. Other data may have
#' 10,000, and a surface with a shape 2,500; for these two the automatic search places at most 24
#' knots on an axis, or up to 96 if the other has few. The status `"no_room"` says that an axis has
#' met that limit, or needs a knot at nearly every value. `n_knots` is at most 1,000. In
#' [knot_control()], `min_gap` and `max_knots` hold for each axis, and `jacobian` has no effect: the
#' steps are Kaufman's.
#'
#' @param formula A formula such as `z ~ x + y`; or a numeric matrix with a row for each x and a
#'   column for each y, in which `NA` marks a hole.
#' @param data A data frame or a [lazy table][knotwise_databases]. A complete grid is recognised in any order of rows.
#' @param degree Whole numbers: 0 to 7 with given knots, 1 to 5 where knots are placed.
#' @param knots A list of the interior knots that stay where they are, in the class of each variable.
#' @param n_knots How many knots to place besides `knots`: whole numbers or `"auto"`. `NULL` is
#'   `"auto"` on an axis without `knots`, and 0 on one with them.
#' @param lambda Numbers of at least 0, `"gcv"` to choose both, or `NULL`.
#' @param shape `"increasing"` or `"decreasing"` for each axis, as in `list(x = "increasing")`, and
#'   `"nonnegative"` for the whole surface. They hold everywhere within the boundary.
#' @param ... Not used; anything here is an error.
#' @param boundary A list of the two ends of each axis, by default the range of the variable.
#' @param control Settings from [knot_control()].
#' @param weights,subset,na.action As for [lm()]. For a matrix, `weights` is a matrix of the same
#'   size, and there is no `subset`.
#' @param x,y For a matrix, the places of its rows and its columns: numbers, dates or times. By
#'   default they are numbered from 1.
#' @param family A family as for [glm()]. The surface, its penalty and its shape are then on the scale
#'   of the link, and the formula may have an offset.
#' @return A `knotwise_surface`: see [predict.knotwise_surface()], [plot.knotwise_surface()] and
#'   [fitted.knotwise_surface()]. [vcov()], [confint()], [anova()], [simulate()] and the tidiers work as
#'   for a curve. Its fields `degree`, `lambda` and `status` may be read directly.
#' @inherit fit_spline references
#' @examples
#' heat <- outer(titanium$value, titanium$value)
#' fit <- fit_surface(heat, x = titanium$temperature, y = titanium$temperature, n_knots = c(7, 5))
#' fit
#' plot(fit)
#'
#' fit_surface(Ozone ~ Temp + Wind, airquality, shape = list(Temp = "increasing", Wind = "decreasing"))
#' fit_surface(stations ~ mag + depth, quakes, family = quasipoisson)
#' @export
fit_surface <- function(formula, data, degree = 3, knots = NULL, n_knots = NULL, lambda = NULL,
                        shape = NULL, ..., boundary = NULL, control = knot_control(), weights,
                        subset, na.action, x, y, family = stats::gaussian()) {
  check_no_dots(...)
  call <- named_call(match.call(), "fit_surface")
  if (!missing(control)) control <- check_control(control)
  input <- read_surface(call, environment(), if (!missing(family)) family)
  options <- mget(surface_options, environment())
  run_surface(input$model, surface_spec(input$model, input$variables, options), control, input$call)
}

run_surface <- function(model, spec, control, call) {
  check_surface_size(spec, model)
  fit_model(model, list(list(spec)), control, call)
}

#' @export
optimize_knots.knotwise_surface <- function(fit, fixed = NULL, control = fit$control) {
  fit <- check_fit(fit)
  surface <- smooths_of(fit)[[1]]
  fixed <- Map(match_knots, per_axis_list(fixed, names(surface$axes), "fixed"), margins_of(surface))
  spec <- spec_of_surface(surface, "optimize", fixed)
  for (margin in spec$margins) {
    if (length(margin$task$start) > 0) check_movable(margin, ", or name those knots in `fixed`")
  }
  run_surface(model_of(fit), spec, check_control(control), stage_call(match.call(), "optimize_knots", fit))
}
