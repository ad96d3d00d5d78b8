#' Geometrically designed splines
#'
#' The method of Kaishev et al. (2016), as published. Stage A breaks a line one knot at a time,
#' wherever a run of residuals of one sign is heaviest. Stage B takes that polygon as the control
#' polygon of a smoother spline, and refits at each degree. [optimize_knots()] and [reduce_knots()]
#' can go on from the result; [fit_spline()] is usually more accurate.
#'
#' A run is passed over if its knot would leave a hat function with no data. Tied x count as one
#' point. If stage A stops while the residuals still show clear structure, a warning says so.
#'
#' @inheritParams fit_spline
#' @param formula A formula such as `y ~ x`, or the x values.
#' @param degree Whole numbers from 1 to 5. The one with the least deviance is returned.
#' @param beta A number from 0 to 1: the weight of a run's mean residual, against that of its width.
#' @param alpha_exit,q The `"ratio"` rule stops when the last `q` knots (a whole number) have left
#'   more than the share `alpha_exit` of the deviance, and drops those knots. For counts and
#'   proportions it also stops when they have gained under 2 each, as noise alone would.
#' @param stop The stopping rule: that ratio, or the first minimum of GCV or of Stein's risk
#'   estimate that stands for two more knots.
#' @param placement The knots of stage B: running means of the linear knots (`"average"`), or those
#'   moved to bring the control polygon nearest to the linear fit (`"minimax"`).
#' @return A `knotwise_fit`, as from [fit_spline()]. Its field `geds` holds the knots `inserted` in
#'   stage A, in order, the number `kept`, and the spline of each degree in `splines` with its
#'   `deviance`. `summary()` compares the degrees; `plot()` with `which = "degrees"` or `"path"`
#'   draws them, or stage A.
#' @references Kaishev, V. K., Dimitrova, D. S., Haberman, S. and Verrall, R. J. (2016).
#'   Geometrically designed, variable knot regression splines. *Computational Statistics* 31,
#'   1079-1105.
#' @examples
#' fit <- fit_geds(value ~ temperature, titanium)
#' summary(fit)
#' plot(fit, which = c("degrees", "path"))
#'
#' fit_geds(intensity ~ angle, BaFe2As2, beta = 0.6, alpha_exit = 0.99, q = 3)
#' @export
fit_geds <- function(formula, data, degree = 1:3, beta = 0.5, alpha_exit = 0.9, q = 2,
                     stop = c("ratio", "gcv", "sure"), placement = c("average", "minimax"), ...,
                     family = stats::gaussian(), boundary = NULL, control = knot_control(),
                     weights, subset, na.action, x, y) {
  check_no_dots(...)
  call <- named_call(match.call(), "fit_geds")
  if (!missing(control)) control <- check_control(control)
  settings <- list(
    beta = check_number(beta, "beta", 0, 1), alpha_exit = check_number(alpha_exit, "alpha_exit", 0, 1, open = TRUE),
    q = check_count(q, "q", 1, 1000), stop = check_choice(stop, "stop")
  )
  minimax <- check_choice(placement, "placement") == "minimax"
  input <- read_input(call, environment())
  model <- new_model(input, if (!missing(family)) family, "squared")
  if (anyNA(model$family[["theta"]])) {
    abort("argument", "fit_geds() does not estimate theta. Give `family` one, as in mgcv::nb(2), or use fit_spline().")
  }
  spline <- input$splines[[1]]
  if (!is_one_curve(model) || length(spline$options) > 0) {
    abort("formula", "fit_geds() fits one plain curve, as in y ~ x. For more terms or options, use fit_spline().")
  }
  sites <- count_sites(spline, model$weights)
  degrees <- term_degrees(degree, new_task("automatic"), sites$resolved, spline$axis)
  spec <- plain_spec(spline$x, spline$order, spline$axis, term_boundary(boundary, sites$range, spline$axis))
  core <- core_model(model, list(list(spec)), control$threads)
  settings$least_gain <- 2 * max(core$loss$dispersion, core$loss$least_dispersion)
  stage <- cpp_geds_stage_a(core, settings, core_control(control))
  fit <- geds_stage_b(model, spec, stage, degrees, minimax, control, kept_call(call, input))
  warn_of_limits(fit$status, control)
  if (fit$status == "rule") warn_of_structure(fit, settings)
  fit
}

geds_stage_b <- function(model, spec, stage, degrees, minimax, control, call) {
  fit_on <- function(knots, degree) {
    specs <- list(list(replace(spec, c("knots", "degree"), list(knots, degree))))
    report <- check_report(run_core(model, specs, control), model, specs)
    list(report = report, curve = terms_from(report, model, specs)[[1]])
  }
  linear <- fit_on(sort(stage$inserted[seq_len(stage$kept)]), 1L)
  results <- lapply(degrees, function(degree) {
    if (degree == 1) {
      return(linear)
    }
    knots <- cpp_geds_knots(linear$curve, degree, minimax)
    # A degree that the data cannot bear on its knots drops out, unless it is the only one.
    if (length(degrees) == 1 || degree == degrees[1]) {
      return(fit_on(knots, degree))
    }
    tryCatch(fit_on(knots, degree), knotwise_error_knots = function(cause) NULL)
  })
  names(results) <- degrees
  results <- Filter(Negate(is.null), results)
  deviances <- vapply(results, function(result) result$report$deviance, 0)
  # Of fits that are exact to rounding, the lowest degree is kept.
  best <- results[[which.min(pmax(deviances, 1e-24 * sum(model$y^2)))]]
  warn_of_convergence(best$report$convergence, model)
  curve <- best$curve
  curve[c("method", "placed", "status", "iterations", "path")] <- list(
    "GeDS", rep(TRUE, length(curve$knots)), stage$status, length(stage$inserted),
    list(knots = seq_along(stage$deviance) - 1L, objective = stage$deviance)
  )
  fit <- new_fit(best$report, list(curve), model, control, call)
  fit$geds <- list(
    inserted = to_axis(stage$inserted, spec$axis), kept = stage$kept, deviance = deviances,
    splines = lapply(results, function(result) bare_spline(result$curve, "GeDS"))
  )
  fit
}

# Neighbouring residuals of a good fit are hardly correlated.
warn_of_structure <- function(fit, settings) {
  rows <- describe_rows(fit, own_eta(fit))
  residual <- (sqrt(rows$weight) * rows$residual)[fit$order %||% TRUE]
  correlation <- sum(residual[-1] * residual[-length(residual)]) / sum(residual^2)
  if (isTRUE(correlation > max(0.5, 4 / sqrt(length(residual))))) {
    warn(
      "structure", "Stage A stopped at ", count_of(fit$geds$kept, "knot"), ", but neighbouring residuals still ",
      "have correlation ", round(correlation, 2), ". Try `q` = ", settings$q + 1,
      " and an `alpha_exit` nearer to 1, such as 0.99, or use fit_spline()."
    )
  }
}
