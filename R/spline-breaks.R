#' The corners and jumps of a curve
#'
#' Lists the places where a curve breaks, with an interval for each place and the size of the break.
#'
#' The automatic fit of [fit_spline()] keeps a break only on strong evidence, and only if it is sharp: a turn that the
#' data show to be rounded is no corner. Above degree 3 it misses many corners.
#'
#' Every knot of a broken line (`degree = 1`) is a corner, and every knot of steps
#' (`degree = 0`) a jump. With `n_knots` or `tol`, knots that the data cannot tell apart count as one repeated knot.
#' Such breaks were asked for, so compare their `size` with `size_se`. A jump that one point has caught halfway is
#' fitted by two corners around that point, and listed as one jump.
#'
#' The interval holds the places to which the break can move without a clearly worse fit. That of a jump runs from one
#' data point to another, since it could lie anywhere between two. Intervals and standard errors allow for noise
#' whose size changes along x, and for the fit's `correlation`. Only an automatic fit estimates that: with `n_knots`,
#' `tol` or `knots` it is 0 unless you give it, and [summary()][summary.knotwise_fit()] says if the residuals clearly
#' disagree. They take it as given that there is a break. A penalty shrinks a corner between curved pieces, by more
#' than `size_se` allows.
#'
#' A corner of a broken line that sits on one value of x, with only one more in a piece beside it, counts as given in
#' the standard errors: the data fix that piece, but not where its corner lies.
#'
#' Where x has few values, or some far from the rest, an automatic curve may join them in straight lines. `print()` then
#' shows repeated knots, and the curve has corners there. Those come from the design, and are not listed.
#'
#' @inheritParams spline_peaks
#' @return A data frame with a row for each break, in order of position.
#'
#' | Column | Meaning |
#' |---|---|
#' | `x`, `lower`, `upper` | The position and its interval, in the class of x. Given knots have no interval |
#' | `type` | `"jump"` or `"corner"` |
#' | `size`, `size_se` | The change of value at a jump, or of slope at a corner, from left to right; and its error |
#'
#' Positions are on the spline's own axis, after any transform in the formula. Sizes are on the scale of the link, and
#' slopes in dates count by the day, in times by the second. A curve without data has no intervals or errors.
#' @seealso [tidy()][tidy.knotwise_fit()] with `"slopes"` for the pieces between the breaks.
#' @examples
#' flow <- data.frame(year = 1871:1970, flow = c(Nile))
#' spline_breaks(fit_spline(flow ~ year, flow, degree = 0))
#'
#' set.seed(1)
#' x <- runif(500)
#' spline_breaks(fit_spline(x, sin(3 * x) + (x > 0.3) + 6 * pmax(x - 0.7, 0) + rnorm(500, sd = 0.05)))
#' @export
spline_breaks <- function(object, conf.level = 0.95, term = NULL) {
  if (inherits(object, "knotwise_fits")) {
    return(stack_fits(object, function(fit) spline_breaks(fit, conf.level, term)))
  }
  curve <- as_curve(object, term)
  conf.level <- check_level(conf.level, "conf.level")
  if (!inherits(object, "knotwise_fit")) {
    return(break_table(curve, find_breaks(curve)))
  }
  fit <- check_fit(object, "object")
  term_breaks(fit, term_number(fit, curve), conf.level)
}

run_rules <- list(
  # Least squares spreads the knots of a jump over a few values of x, to follow the noise there.
  sites = 3,
  # The pieces beside a run over k values must hold this many times k^2: as many as beside any automatic break, for one.
  beside = 5
)

# Of the curve with the number `term`. `knots` is the fit's knot_table().
term_breaks <- function(fit, term, level, knots = knot_table(fit, level)) {
  curve <- smooths_of(fit)[[term]]
  breaks <- find_breaks(curve)
  breaks <- breaks[!breaks$is_laid, ]
  if (nrow(breaks) == 0 || !has_errors(fit)) {
    return(break_table(curve, breaks))
  }
  errors <- numeric(nrow(breaks))
  noise <- noise_along(fit, term)
  before <- just_before(breaks$from, curve)
  for (deriv in unique(as.integer(!breaks$is_jump))) {
    own <- breaks$is_jump != deriv
    errors[own] <- contrast_errors(fit, term, before[own], breaks$to[own], deriv, noise = noise$steady)
  }
  limits <- if (any(breaks$is_placed)) knots[knots$term == term, ][breaks$last, c("lower", "upper")]
  break_table(curve, breaks, limits, errors * break_noise(noise, breaks))
}

break_table <- function(curve, breaks, limits = NULL, errors = rep(NA_real_, nrow(breaks))) {
  change <- function(deriv) {
    evaluate_spline(curve, breaks$to, deriv) - evaluate_spline(curve, just_before(breaks$from, curve), deriv)
  }
  places <- c(list(x = breaks$from + (breaks$to - breaks$from) / 2), limits %||% no_limits(breaks$to))
  data.frame(
    lapply(places, to_axis, curve$axis),
    type = c("corner", "jump")[breaks$is_jump + 1], size = as.double(ifelse(breaks$is_jump, change(0L), change(1L))),
    size_se = errors
  )
}

# At a knot, a curve has the value of the later piece.
just_before <- function(x, curve) {
  if (is_periodic(curve)) x[x == curve$boundary[1]] <- curve$boundary[2]
  x - pmax(abs(x), diff(curve$boundary)) * .Machine$double.eps
}

knot_copies <- function(curve, x) findInterval(x, curve$knots) - findInterval(x, curve$knots, left.open = TRUE)

# A row for each run of knots that makes a break: the number of its `last` knot, the places `from` and `to` of its
# first and last, and whether it `is_jump`, `is_placed` or `is_laid`. Knots are laid where a design is thin, and say
# nothing of the signal.
find_breaks <- function(curve) {
  knots <- curve$knots
  last <- which(!c(joined_knots(curve), FALSE)[seq_along(knots)])
  copies <- diff(c(0L, last))
  is_placed <- (curve[["placed"]] %||% logical(length(knots)))[last]
  lays <- identical(curve[["status"]], "smooth") || isTRUE(curve[["noise"]]$bridged)
  breaks <- data.frame(
    last, from = knots[last - copies + 1], to = knots[last], is_jump = copies > curve$degree, is_placed,
    is_laid = lays & !is_placed
  )
  breaks[copies >= curve$degree, ]
}

# Whether each of `knots` lies outside all the `runs`, which are rows of find_breaks().
outside_runs <- function(knots, runs) findInterval(knots, runs$from) == findInterval(knots, runs$to, left.open = TRUE)

# Whether each knot but the last acts as one with the next. Copies do, and placed knots with no data between them. So
# does a run over a few values of x, if the pieces beside it are far longer and it is no spike.
joined_knots <- function(curve) {
  knots <- curve$knots
  joined <- diff(knots) == 0
  # An automatic search has itself merged those that make a corner.
  is_vetted <- curve$degree > 1 && is_automatic(curve)
  own <- which(knots %in% knots[curve[["placed"]] & (duplicated(knots) | !is_vetted)])
  if (curve$degree == 0 || length(own) < 2) {
    return(joined)
  }
  sites <- sites_of(curve)
  rank <- findInterval(knots[own], sites)
  between <- diff(c(0, rank, length(sites)))
  is_next <- diff(own) == 1
  joined[own[-1][is_next & diff(rank) == 0] - 1] <- TRUE
  runs <- split(seq_along(own), cumsum(c(TRUE, !is_next | diff(rank) > run_rules$sites)))
  for (run in runs[lengths(runs) > curve$degree]) {
    values <- evaluate_spline(curve, c(just_before(knots[own[run[1]]], curve), knots[own[run]]))
    is_step <- abs(values[length(values)] - values[1]) > diff(range(values)) / 2
    is_lone <- min(between[range(run) + 0:1]) >= run_rules$beside * diff(range(rank[run]))^2
    if (is_step && is_lone) joined[own[run[-1]] - 1] <- TRUE
  }
  joined
}

# The factor by which standard errors grow at each break: that of the loudest of its own rows and the two sides.
break_noise <- function(noise, breaks) {
  sides <- lapply(list(just_before(breaks$from, noise$curve), breaks$to), support_factor, noise = noise)
  pmax(noise_factor(noise, breaks$from, breaks$to), sides[[1]], sides[[2]])
}
