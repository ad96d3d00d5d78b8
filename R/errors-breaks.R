# How far a corner or a jump can move before the fit is clearly worse.

# The `lower` and `upper` limits of the placed among all the `breaks` of a curve.
break_limits <- function(fit, term, breaks, level) {
  curve <- smooths_of(fit)[[term]]
  if (!is_periodic(curve)) {
    return(open_break_limits(fit, term, breaks, level))
  }
  cut <- far_from(breaks$to, curve)
  breaks[c("from", "to")] <- lapply(breaks[c("from", "to")], turned, curve$boundary, cut)
  limits <- across_seam(fit, curve, cut, function(fit, own) {
    sorted <- breaks[order(breaks$to), ]
    found <- data.frame(x = sorted$to, open_break_limits(fit, term, sorted, level))
    # A jump that can reach the cut can go on to the nearest row across it.
    across <- range(sites_of(own, used_rows(fit))) + c(1, -1) * own$period
    found$lower[sorted$is_jump & found$lower <= own$boundary[1]] <- across[2]
    found$upper[sorted$is_jump & found$upper >= own$boundary[2]] <- across[1]
    found
  })
  as.list(limits[c("lower", "upper")])
}

# The ends of a cycle are left free.
open_break_limits <- function(fit, term, breaks, level) {
  curve <- opened_curve(smooths_of(fit)[[term]])
  noise <- noise_along(fit, term)
  factor <- break_noise(noise, breaks)
  # The rise at the true place of a jump is the larger of two exponential variables (Siegmund 1988).
  for_jump <- -2 * log(1 - sqrt(level)) / stats::qchisq(level, 1)
  rise <- critical_value(level, steady_df(fit))^2 * ifelse(breaks$is_jump, for_jump, 1)
  variance <- fit_dispersion(fit) * factor^2 * max(long_run(curve$correlation), 1)
  breaks$slack <- ifelse(breaks$is_placed, rise * variance, -1)
  rows <- profile_rows(fit, curve, breaks)
  by <- multipliers(curve$x) %||% 1
  rows <- list(weight = rows$weight * by^2, score = rows$score * by)
  y <- evaluate_spline(curve, curve$x) + ifelse(rows$weight > 0, rows$score / rows$weight, 0)
  limits <- cpp_break_limits(curve, y, rows$weight, breaks, threads_of(fit))
  if (curve$correlation > 0) narrow_jumps(limits, curve, breaks, rows, rise * factor^2) else limits
}

# Correlated noise hides a slow change, but shows a sudden one all the better. So a jump may move only as far as the
# whitened squares rise by `rise` times their variance.
narrow_jumps <- function(limits, curve, breaks, rows, rise) {
  used <- rows$weight > 0
  sums <- rowsum(cbind(rows$weight, rows$score)[used, ], curve$x[used])
  sites <- sites_of(curve, used)
  rho <- curve$correlation
  whiten <- function(values) values - rho * c(0, values[-length(values)])
  root <- sqrt(sums[, 1])
  noise <- whiten(sums[, 2] / root)
  sizes <- break_table(curve, breaks)$size
  for (one in which(breaks$is_placed & breaks$is_jump & breaks$from == breaks$to)) {
    first <- findInterval(breaks$to[one], sites, left.open = TRUE) + 1
    later <- which(sites >= sites[first] & sites < limits$upper[one])
    earlier <- rev(which(sites < sites[first] & sites > limits$lower[one]))
    # Each site that the jump passes changes by its size. That changes its own innovation and the next one.
    own <- sizes[one] * root
    pull <- own * (noise - rho * c(noise[-1], 0))
    cost <- function(passed, sign) {
      before <- c(0, own[passed])[seq_along(passed)]
      cumsum(2 * sign * pull[passed] + own[passed] * ((1 + rho^2) * own[passed] - 2 * rho * before))
    }
    costs <- c(rev(cost(earlier, -1)), 0, cost(later, 1))
    stays <- length(earlier) + 1
    near <- first - stays + range(which(costs <= min(costs) + rise[one] * mean(noise^2)), stays)
    limits$lower[one] <- max(limits$lower[one], sites[near[1] - 1])
    limits$upper[one] <- min(limits$upper[one], sites[near[2]], na.rm = TRUE)
  }
  limits
}

# The `weight` and `score` of each row in a least-squares problem that stands for the loss. A jump that passes a row
# changes it by far too much for the working weight, so next to one the weight is that which makes the change exact.
profile_rows <- function(fit, curve, breaks) {
  eta <- own_eta(fit)
  rows <- describe_rows(fit, eta, fit$scale)
  score <- ifelse(rows$weight > 0, rows$weight * rows$residual, 0)
  if (is.null(fit$family)) {
    return(list(weight = rows$weight, score = score))
  }
  nearest <- findInterval(curve$x, (breaks$to[-nrow(breaks)] + breaks$from[-1]) / 2) + 1
  size <- ifelse(breaks$is_jump, break_table(curve, breaks)$size, NA)[nearest]
  change <- ifelse(curve$x < breaks$to[nearest], size, -size)
  moved <- suppressWarnings(describe_rows(fit, eta + replace(change, is.na(change), 0))$deviance)
  weight <- (moved - rows$deviance + 2 * change * score) / change^2
  list(weight = ifelse(is.finite(weight) & weight > 0, weight, rows$weight), score = score)
}
