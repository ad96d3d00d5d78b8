#' Fit a spline whose knots are chosen by the data
#'
#' With no other argument, chooses how many knots to use and where to put them. Knots gather at
#' peaks, corners and jumps and stay away from the rest. Ask instead for a number of knots, for a
#' tolerance, or give the knots yourself.
#'
#' Free knots must earn their place. They compete, by the criterion of [knot_control()], with a
#' penalised spline on knots laid out through the data, which wins on most smooth or very noisy data; `print()` then
#' shows its `lambda`. Give `lambda = 0` to rule it out; below degree 2 it does not compete. Either kind can
#' have true corners and jumps, as repeated knots: see [spline_breaks()]. The automatic search uses no
#' random numbers, but it is a local one. It places at most one knot for every two distinct values; but
#' steps and lines pass through the means of up to 36 values with replicates, where those clearly differ.
#'
#' However the knots were chosen, the result is the exact fit on them: fitting again with
#' `knots = knots(fit)`, `degree = fit$degree` and `lambda = fit$lambda` gives the same curve. Add
#' `correlation = fit$correlation` to keep that in the standard errors.
#'
#' @section The best knots:
#' For one least-squares curve with `n_knots` of 1 or 2, every gap or pair of gaps in x is tried. The status is
#' then `"optimal"`, and `print()` says "best". The proof is for up to 100,000 distinct values with one knot and 1,000
#' with two, with no shape, penalty or `min_ratio`. Otherwise, and for up to 8 knots, the search starts from many
#' places but proves nothing. Up to three knots go for the least error at the data alone, so a cubic may swing across a
#' gap; a warning says so.
#'
#' `degree = 0` fits steps, with each knot halfway between two values of x. For a count, a `tol` or the automatic
#' choice they are found exactly, by dynamic programming. Where that would take more than about a second, the
#' result is nearly the best, and its status is not `"optimal"`. Nor is that of a cycle, whose steps are exact only
#' beside a given knot, or for a count on up to 60 phases. `knot_control(min_gap = )` sets the shortest step.
#'
#' With a family, Huber's loss or further terms, these searches run on one term's working residuals at a time.
#'
#' @section The noise:
#' The automatic fit learns its noise from the data, and `print()` says what it found: a variance that
#' changes along x, heavy or skewed tails, correlation between neighbours, overdispersion, or copied rows.
#' This steers the choice of the knots and `lambda`, and the bands and tests allow for it. The curve still estimates
#' the mean, with every row at the weight that you gave it. One or two points that stick out from their neighbours are
#' taken for noise, and so are longer runs where the tails are heavy. Fewer than 20 rows show neither tails nor a
#' changing variance, so there one wild point can bend or break the curve.
#'
#' Slow changes and strongly correlated noise can look the same. Where they do, `print()` says so; give
#' `correlation` to decide, such as 0 to follow every wiggle of a series.
#'
#' To as many as three values of x that lie far beyond the rest, the curve may run in straight
#' lines. On very unevenly spread x, `print()` may advise another scale.
#'
#' @section Quantiles:
#' `loss = "quantile"` minimises twice the check loss, which is the deviance, plus any penalty. On given knots that is
#' the fit of `quantreg::rq()`, and `weights` multiply the loss as they do there. Knots are placed for the mean first,
#' and then, from 20 rows on, by which side of the curve the rows lie on; [optimize_knots()] moves them under the loss
#' itself. Bands allow for a density of the responses that changes along x. They are too narrow where only a few rows
#' lie beyond the quantile.
#'
#' A quantile with only a few dozen rows beyond it is smoothed heavily, and can miss a steep stretch. Try a scale on
#' which the curve is gentler, or `lambda = 0`.
#'
#' One curve of 20 rows or more, with one `tau` of at most 0.2, is also a *baseline*: it passes beneath peaks that stand
#' far out from a minority of the rows, and `print()` says so. To follow them, ask for several quantiles, or give
#' `knots`. For an envelope over dips, fit the negative of the response.
#'
#' Each of several quantiles has its own knots and `lambda`, unless those are given. To give each its own, make `knots`
#' a list and `lambda` a vector.
#'
#' @section Several responses:
#' With `cbind(a, b) ~ x`, or a matrix as y, the responses share their knots, and the result is a [knotwise_curves].
#' Each is weighed by its own noise and has its own `lambda`; `tol` and `shape` hold for every one. A row with a
#' missing value is dropped from all. Sharing pays where the features are in the same places; otherwise use
#' [fit_each()].
#'
#' @section Cycles:
#' With a `period`, the curve repeats for ever, and x may run over any number of cycles. `boundary` is the one cycle in
#' which places are reported, by default from the least x. The seam, where its ends meet, is no knot: the curve is as
#' smooth there as anywhere, and a peak or a jump can lie across it. To have a knot there, as `mgcv::cSplineDes()`
#' does, list it in `knots`. A cycle has as many coefficients as knots, so with one or none it is a constant.
#'
#' A shape can bound the level, or hold between a `from` and a `to`. `correlation` is between neighbours in the cycle;
#' for that in time, put a trend first, as in `y ~ free(t) + free(t, period = 1)`.
#'
#' @section Families and covariates:
#' No fit has a larger penalised deviance than the same model without knots, unless a shape forces it.
#' Where counts are zero over a stretch, or outcomes all the same, the fitted mean comes very close to
#' that edge and `print()` says so; standard errors on the scale of the link mean little there. A
#' warning of separation is for a fit that splits the outcomes exactly, or a group that is all at an edge.
#'
#' A covariate that repeats other columns is dropped with a message, and its coefficient is `NA`, as in
#' [lm()]. Other families that estimate parameters of their own, such as `mgcv::betar()`, are refused.
#' Under Huber's loss the knots are placed with the outliers set aside; [optimize_knots()] then moves
#' them under the loss itself. Its scale is the median absolute residual, as in `MASS::rlm()`; where the fit has more
#' degrees of freedom than a quarter of the rows, the least residuals are left out, since it can pass through those
#' rows. So with fewer than about 15 rows it resists outliers only in part. An end value far beyond the trend of its
#' neighbours is taken for an outlier. Where the scatter changes along x, a row is judged by that near it.
#'
#' @section Status:
#' The field `status` says why work on the knots stopped.
#'
#' ```{r, echo = FALSE, results = "asis"}
#' cat("| Status | Meaning |", "|---|---|", sprintf("| `\"%s\"` | %s |", names(statuses), statuses), sep = "\n")
#' ```
#'
#' The field `convergence` is about the coefficients: `"converged"`, `"separated"`, or, with a warning
#' that they stopped short, `"max_steps"`, `"no_descent"` or `"solver_failed"`.
#'
#' @param formula A formula such as `y ~ x`, or one with [free()] terms; or the x values; or a lone `ts` or zoo.
#' @param data A data frame or a [table in a database][knotwise_databases]; or, after the x values, the y values.
#'   [knotwise-input] says how units and groups are read, and what the fit keeps.
#' @param ... Not used; anything here is an error. The other arguments must be named in full.
#' @param degree A whole number: 0 to 7 with given knots, 0 to 5 where knots are placed. 0 is steps, 1 a broken line
#'   and 3 cubic. Given several, the criterion chooses one.
#' @param knots Interior knots that stay where they are, in the class of x. Repeating a knot lowers
#'   the smoothness there: `degree` copies allow a corner, and one more a jump.
#' @param n_knots How many knots to place besides `knots`: a whole number, or `"auto"`. `NULL` is
#'   `"auto"` without `knots`, and 0 with them.
#' @param tol,norm Place the fewest knots whose least-squares fit has a root mean square (`"rms"`,
#'   weighted) or largest (`"max"`) residual of at most the number `tol`.
#' @param shape Constraints such as `"increasing"`: see [shape_bound()].
#' @param lambda,penalty_order,penalty Minimise the deviance plus `lambda` times the integral of the
#'   squared derivative of order `penalty_order` (1 at degree 1), in the units of the data. `lambda`
#'   is a number, or `"gcv"` to choose it once the knots are placed. `penalty = "discrete"`
#'   replaces the integral by the sum of Schütze (1997, 2.10).
#' @param family A family as for [glm()]: an object, a function or a name. `"nb"`, like `mgcv::nb()`, is the negative
#'   binomial with its `theta` estimated by maximum likelihood.
#' @param loss `"squared"`; or for the Gaussian family `"huber"`, which resists outliers, or `"quantile"`.
#' @param tau The level of the quantile, between 0 and 1; or several, which gives a [knotwise_curves].
#' @param boundary The two ends of the interval, by default the range of x in the rows with weight.
#' @param control Settings from [knot_control()].
#' @param weights,subset,na.action As for [lm()]. Weights are inversely proportional to variances.
#' @param x,y Vectors to use in place of a formula. x can hold numbers, dates, times, or zoo's months and quarters.
#'   Places in those two are reported to the nearest one; the field `knots` has them exactly.
#' @param correlation The correlation of the errors at neighbouring values of x, whatever their distance;
#'   with several terms, of the first [free()] variable. A number between -1 and 1 fixes it, and 0 is
#'   independence. With `NULL` an automatic fit estimates a positive one where the data clearly show
#'   it, and any other fit takes 0.
#' @param variance `"auto"` lets the automatic choice, and the standard errors of any fit with placed knots, allow for
#'   noise whose size changes along x; `"constant"` does not.
#' @param period The length of a cycle, round which x wraps: a number in the units of x, which are days for dates and
#'   seconds for times; or a span [with a unit][knotwise-input], such as a `difftime`.
#' @return A `knotwise_fit`, which is also a `knotwise_spline`. See [predict.knotwise_fit()],
#'   [plot.knotwise_fit()], [fitted.knotwise_fit()], [confint.knotwise_fit()], [spline_breaks()],
#'   [spline_peaks()] and [spline_pieces()].
#'   Its fields `degree`, `lambda`, `period`, `tau`, `theta`, `status`, `correlation`, `convergence` and `roughness`
#'   (the penalty, times `lambda`) may be read directly. Each element of `smooths`, one for each spline term, has the
#'   first three; a model with several terms has them only there.
#' @references Schütze, T. (1997). *Diskrete Quadratmittelapproximation durch Splines mit freien
#'   Knoten.* Dissertation, Technische Universität Dresden.
#' @examples
#' fit <- fit_spline(intensity ~ angle, BaFe2As2)
#' fit
#' plot(fit)
#'
#' fit_spline(time(Nile), Nile)
#' knots(fit_spline(value ~ temperature, titanium, n_knots = 5))
#' fit_spline(value ~ temperature, titanium, tol = 0.03, norm = "max")
#' fit_spline(cars$speed, cars$dist, shape = c("increasing", "convex"))
#' @export
fit_spline <- function(formula, data, ..., degree = 3, knots = NULL, n_knots = NULL, tol = NULL,
                       norm = c("rms", "max"), shape = NULL, lambda = NULL, penalty_order = 2,
                       penalty = c("exact", "discrete"), family = stats::gaussian(),
                       loss = c("squared", "huber", "quantile"), boundary = NULL, control = knot_control(),
                       weights, subset, na.action, x, y, correlation = NULL,
                       variance = c("auto", "constant"), period = NULL, tau = 0.5) {
  check_no_dots(...)
  call <- named_call(match.call(), "fit_spline")
  if (!missing(control)) control <- check_control(control)
  if (is_lazy_call(call, environment())) {
    return(fit_lazy(call, environment()))
  }
  input <- read_input(call, environment())
  fit_input(input, call, environment(), kept_call(call, input))
}

# The fit that the `arguments` of a call to fit_spline() ask for, on data that have been read. It gets the call `kept`.
fit_input <- function(input, call, arguments, kept = call) {
  options <- mget(term_options, arguments)
  control <- arguments$control
  family <- check_family(if ("family" %in% names(call)) arguments$family)
  loss <- check_choice(arguments$loss, "loss", eval(formals(fit_spline)$loss))
  if ("tau" %in% names(call) && loss != "quantile") {
    abort("argument", "`tau` is the level of a quantile, but `loss` is \"", loss, "\". Add loss = \"quantile\".")
  }
  if (is.null(family) && NCOL(input$y) > 1) {
    return(fit_shared(input, options, loss, control, kept))
  }
  model <- new_model(input, family, loss)
  if (loss == "quantile") {
    return(fit_quantiles(model, input$splines, options, check_tau(arguments$tau), control, kept))
  }
  fit_model(model, model_specs(input$splines, options, model), control, kept)
}
