# The smooth spline on the breaks of an adaptive partition (Hu, Kopotun and Yu 2000, section 5).

# `patience` is the number of rounds in a row that may fail to lower the error. Halving a piece can
# push a neighbour over its bound if that is already at the share `near` of it.
smooth_limits <- list(rounds = 200L, patience = 8L, near = 0.7)

# Takes and gives what separate_pieces() gives. Smoothness costs accuracy, so while `tol` is missed
# the pieces at fault are halved.
smooth_pieces <- function(sample, request, separate) {
  request$missed <- missed_residuals(separate, request)
  current <- first_smooth_fit(sample, request, unique(separate$knots))
  if (request$tol == 0) {
    return(c(current, stop = separate$stop))
  }
  best <- current
  idle <- 0L
  for (round in seq_len(smooth_limits$rounds)) {
    room <- request$pieces - length(current$knots) - 1L
    if (current$error <= smooth_aim(current, request) || room == 0) {
      return(c(best, stop = "n_pieces"))
    }
    added <- utils::head(knots_to_add(current, request), room)
    current <- if (length(added) > 0) smooth_fit(sample, request, sort(c(current$knots, added)))
    if (is.null(current)) break
    idle <- if (lowers_error(current, best)) 0L else idle + 1L
    if (is_better(current, best) || current$error <= smooth_aim(current, request)) best <- current
    if (idle == smooth_limits$patience) break
  }
  c(best, stop = if (round == smooth_limits$rounds) "limit" else "precision")
}

lowers_error <- function(current, best) !best$at_rounding && current$error < 0.99 * best$error

# Once rounding sets the error as a whole, a gain shows only in the other pieces.
is_better <- function(current, best) {
  lowers_error(current, best) || (current$at_rounding && sum(current$excess) <= sum(best$excess))
}

# What turns a typical residual on each piece into its error.
error_scales <- function(breaks, norm) if (norm == "l2") sqrt(diff(breaks)) else 1

# The `breaks` of the separate pieces, with the typical `residual` of those that missed `tol` and 0 for the others.
missed_residuals <- function(separate, request) {
  breaks <- c(request$boundary[1], unique(separate$knots), request$boundary[2])
  residual <- separate$measured$errors / error_scales(breaks, request$norm)
  missed <- total_error(separate$measured$errors, request$norm) > request$tol &
    residual > request$tol / error_scales(request$boundary, request$norm)
  list(breaks = breaks, residual = residual * missed)
}

smooth_aim <- function(fit, request) request$tol * (1 - fit$measured$margin)

# Breaks that the solver cannot tell apart, as at a jump, are thinned until it can.
first_smooth_fit <- function(sample, request, knots) {
  for (share in c(0, 10^seq(-24, 0, by = 3))) {
    gap <- share * diff(request$boundary)
    apart <- diff(c(request$boundary[1], knots)) > gap & request$boundary[2] - knots > gap
    fit <- smooth_fit(sample, request, knots[apart])
    if (!is.null(fit)) {
      return(fit)
    }
  }
  abort(
    "knots", "There are too few numbers between `lower` and `upper` to determine a smooth ",
    "spline of degree ", request$degree, ". Widen the interval, or use `smooth = FALSE`."
  )
}

# The least-squares spline on even points of each piece, or NULL if they do not determine it. For
# the L2 norm the weights are those of the trapezoidal rule. For the maximum norm all points count
# alike, since a short piece matters as much as a long one.
smooth_fit <- function(sample, request, knots) {
  breaks <- c(request$boundary[1], knots, request$boundary[2])
  count <- 5L * (request$degree + 1L) + 1L
  x <- unique(c(through_pieces(breaks, (seq_len(count) - 1) / count), max(breaks)))
  gaps <- diff(x) / diff(request$boundary)
  y <- sample(x)
  weights <- rounding_weights(y, findInterval(x, breaks, rightmost.closed = TRUE), request$tol)
  if (request$norm == "l2") weights <- (weights %||% 1) * (c(gaps, 0) + c(0, gaps))
  coefficients <- least_squares_spline(x, y, weights, knots, request$degree, request$boundary)
  if (is.null(coefficients) || !all_finite(coefficients)) {
    return(NULL)
  }
  fit <- c(request[c("degree", "boundary")], list(knots = knots, coefficients = coefficients))
  measured <- cpp_measure_errors(sample, request, fit)
  least <- least_errors(measured, breaks, request)
  error <- total_error(measured$errors, request$norm)
  attainable <- total_error(least, request$norm)
  c(fit, list(
    measured = measured, error = error, least = least, excess = measured$errors * (measured$errors > least),
    at_rounding = attainable > request$tol && error < 2 * attainable
  ))
}

# Where rounding in `y` exceeds `tol`, a piece counts for that much less, so that its rounding does not
# spread to the pieces that can meet `tol`. NULL if there is no such piece.
rounding_weights <- function(y, piece, tol) {
  rounding <- .Machine$double.eps * abs(y)
  if (tol == 0 || max(rounding) <= tol) {
    return(NULL)
  }
  rising <- order(rounding)
  largest <- replace(numeric(), piece[rising], rounding[rising])
  allowed <- pmax(largest[piece], tol)
  pmax(min(allowed) / allowed, 1 / limits$magnitude)^2
}

# For each piece, the error that more knots need not or cannot lower: that of rounding, or twice what
# separate pieces reached where they missed `tol`, as noise varies by so much.
least_errors <- function(measured, breaks, request) {
  reached <- request$missed$residual[findInterval(breaks[-length(breaks)], request$missed$breaks)]
  pmax(measured$rounding, 2 * reached * error_scales(breaks, request$norm))
}

# The middles of the pieces at fault, the worst first. A bad piece spoils its neighbours, so those
# much better than a neighbour wait for the next round.
knots_to_add <- function(fit, request) {
  errors <- fit$measured$errors
  breaks <- c(request$boundary[1], fit$knots, request$boundary[2])
  widths <- diff(breaks)
  middles <- breaks[-length(breaks)] + widths / 2
  excess <- fit$excess
  neighbour <- pmax(c(excess[-1], 0), c(0, excess[-length(excess)]))
  due <- is_at_fault(errors, smooth_aim(fit, request), request$norm) & excess > 0
  # With `tol` out of reach there is no economy to keep, and going from neighbour to neighbour takes a round each.
  if (any(due) && fit$at_rounding) due <- errors > smooth_limits$near * fit$least
  due <- due & errors >= neighbour / 2 & !middles %in% breaks
  middles[due][order(errors[due], decreasing = TRUE)]
}

# In the L2 norm, the fewest pieces without whose errors the rest would be within the aim.
is_at_fault <- function(errors, aim, norm) {
  if (norm == "max") {
    return(errors > aim)
  }
  rising <- order(errors)
  seq_along(errors) %in% rising[cumsum(errors[rising]^2) > aim^2]
}
