#' The peaks of a curve
#'
#' Finds the maxima that stand out from the noise, and measures them.
#'
#' A fit of one curve is measured on the scale of the response, with any offset at 0. A term among several is
#' measured on the scale of the link, as `predict(type = "terms")` gives it. Positions are on the spline's own
#' axis, after any transform in the formula. The ends of the curve are not peaks, nor is a shoulder that has no
#' maximum of its own.
#'
#' @section Prominence and area:
#' The *prominence* is how far one must descend from the top to reach higher ground or an end of the curve, on
#' the side where that is less. Of two equal tops, the left counts as the higher.
#'
#' The *area* lies above a straight baseline that touches the curve from below on both sides. Its feet are 1.5 to 4
#' widths from the top: they move outwards while that takes in the tails of the peak, and stop where it would take
#' in a bulge of the background. So a Gaussian peak gets all of its area, and a Lorentzian, with its long tails, up to
#' 84%. Peaks that run into each other share a baseline and are split at their valley; a narrow peak on a much
#' wider one is skimmed off it. A maximum that is not listed counts as part of the peak on which it stands.
#' Beside a deep valley or a fused neighbour, the baseline can run far below a small peak, whose area then far exceeds
#' its prominence times its width.
#'
#' @section Noise:
#' By default, the curve must fall on each side of a peak, before it meets higher ground, by more than noise would
#' anywhere: 4 standard errors for 150 rows or fewer, 4.6 for 2,000 and 5.7 for a million. So with few rows or loud
#' noise a real peak may go unlisted; give `min_prominence` to see it.
#'
#' The interval of the position is the stretch around the top in which the confidence band of the slope holds 0,
#' and no wider than the peak at half its prominence. At a corner it also covers the uncertainty of the knot, and at a
#' jump the gap between the data. Both allow for noise whose size changes along x. The interval assumes that the spline
#' can follow the peak: with the few knots of an automatic fit, one of 95% covers about 85% of the time.
#'
#' A curve without standard errors, such as one from [as_spline()], gives all its maxima and no intervals.
#'
#' @inheritParams spline_pieces
#' @param min_prominence The least prominence of a peak, in the units of `height`; 0 gives every maximum. `NULL`
#'   leaves out those that noise explains.
#' @param conf.level The coverage of the interval of a position, a number between 0 and 1.
#' @return A data frame with a row for each peak, in order of position.
#'
#' | Column | Meaning |
#' |---|---|
#' | `x`, `lower`, `upper` | The position and its interval, in the class of x. A plateau gives its middle |
#' | `height` | The value of the curve there |
#' | `prominence` | How far it stands out |
#' | `width` | Its width at half the prominence. Dates count in days and times in seconds |
#' | `area` | Its area above the baseline |
#' @seealso [spline_extrema()] for all turning points.
#' @examples
#' spline_peaks(fit_spline(value ~ temperature, titanium))
#'
#' pattern <- fit_spline(intensity ~ angle, BaFe2As2, subset = angle < 60)
#' spline_peaks(pattern, min_prominence = 10000)
#' @export
spline_peaks <- function(object, min_prominence = NULL, conf.level = 0.95, term = NULL) {
  if (inherits(object, "knotwise_fits")) {
    return(stack_fits(object, function(fit) spline_peaks(fit, min_prominence, conf.level, term)))
  }
  curve <- as_curve(object, term)
  min_prominence <- as_distance(min_prominence, response_unit(curve), "min_prominence", "the curve")
  if (!is.null(min_prominence)) min_prominence <- check_number(min_prominence, "min_prominence", 0)
  conf.level <- check_level(conf.level, "conf.level")
  if (inherits(object, "knotwise_fit")) object <- check_fit(object, "object")
  # A cycle is opened at its lowest point, which no peak spans.
  lowest <- function(trace) wrapped(trace$x[which.min(trace$y)], curve$boundary)
  peaks <- across_seam(object, curve, lowest(shown_trace(object, curve)), function(object, own) {
    find_peaks(object, own, min_prominence, conf.level)
  })
  replace(peaks, 1:3, lapply(peaks[1:3], to_axis, curve$axis))
}

find_peaks <- function(object, curve, min_prominence, conf.level) {
  trace <- shown_trace(object, curve)
  summits <- cpp_summits(trace)
  noise <- if (length(summits$x) > 0 && has_errors(object)) noise_along(object, term_number(object, curve))
  kept <- which(
    if (is.null(min_prominence) && !is.null(noise)) {
      stands_out(object, summits, noise)
    } else {
      summits$prominence >= (min_prominence %||% 0)
    }
  )
  peaks <- lapply(summits[names(summits) != "flanks"], `[`, kept)
  limits <- if (length(kept) > 0 && !is.null(noise)) peak_limits(object, peaks, noise, conf.level)
  data.frame(
    x = peaks$x, limits %||% no_limits(peaks$x),
    height = peaks$height, prominence = peaks$prominence, width = peaks$to - peaks$from,
    area = cpp_peak_areas(trace, kept)
  )
}

# A fine polyline through the curve, on the scale on which its peaks are measured.
shown_trace <- function(object, curve) {
  trace <- cpp_trace(curve)
  if (inherits(object, "knotwise_additive")) {
    if (shows_level(object, term_number(object, curve))) trace$y <- trace$y + sum(object$origin * object$slopes)
  } else if (!is.null(object[["family"]])) {
    trace$y <- suppressWarnings(mean_of(object, trace$y))
    if (!all_finite(trace$y)) {
      abort(
        "range", "`object` has no finite mean at ", curve$axis$name, " = ",
        list_values(to_axis(trace$x[!is.finite(trace$y)][1], curve$axis)),
        ", so its peaks cannot be measured. Refit with fewer knots or another link."
      )
    }
  }
  trace
}
