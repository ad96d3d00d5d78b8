# Inverse prediction: the x at which a fit gives a response, and how well that is known.

no_limits <- function(x) list(lower = rep(NA_real_, length(x)), upper = rep(NA_real_, length(x)))

# The roots `x` of a curve, with their `lower` and `upper` limits. `held` is as in band_stretches(); by default
# it gives the curve as its coefficients do.
root_limits <- function(object, curve, x, level, deriv, conf.level, held = NULL) {
  if (length(x) == 0 || !has_errors(object)) {
    return(c(list(x = x), no_limits(x)))
  }
  fit <- check_fit(object, "object")
  term <- term_number(fit, curve)
  if (is.null(held)) {
    held <- only_term(fit, term, 0)
    if (shows_level(fit, term) && deriv == 0) held$covariates <- matrix(-fit$origin, 1)
  }
  as.list(across_seam(fit, curve, far_from(x, curve), function(fit, own) {
    ends <- own$boundary
    x <- if (is_periodic(own)) wrapped(x, ends) else x
    data.frame(x, band_stretches(fit, term, x, level, deriv, conf.level, ends[1], ends[2], held))
  }))
}

# A band is about as smooth as its curve, so it cannot leave a level and return within this share of a piece.
stretch_steps <- 32

# The `lower` and `upper` ends of the stretch around each of `x` in which a band holds `level`, going no further than
# `from` and `to`. The band is that of the derivative `deriv` of the curve with the number `term`. The point set `held`
# has one point: what is added to the curve, which counts in the errors. The `level` is for the curve alone.
band_stretches <- function(fit, term, x, level, deriv, conf.level, from, to, held = only_term(fit, term, 0)) {
  curve <- fit$smooths[[term]]
  query <- list(deriv = deriv, extrapolate = "linear", interval = "confidence", level = conf.level)
  noise <- fit_noise(fit)
  finer <- finer_fit(fit, whole = FALSE)
  # How far the band is from the level, which is not positive where it holds that.
  gap_at <- function(x) {
    copies <- function(own) {
      if (is.list(own)) lapply(own, copies) else multiplied(rep(own, length(x)), rep(multipliers(own), length(x)))
    }
    set <- point_set(lapply(held$x, copies), length(x), held$covariates[rep(1, length(x)), , drop = FALSE])
    set$x[[term]] <- x
    band <- band_at(fit, set, set_values(fit, set, query), query, noise, finer)
    own <- level + band$fit - evaluate_spline(curve, x, deriv)
    pmax(band$lwr - own, own - band$upr)
  }
  grid <- piece_grid(curve, stretch_steps)
  left <- c(-Inf, grid[gap_at(grid) > 0], Inf)
  lower <- pmax(left[findInterval(x, left, left.open = TRUE)], from)
  upper <- pmin(left[findInterval(x, left) + 1], to)
  above_lower <- pmin(c(grid, Inf)[findInterval(lower, grid) + 1], x)
  below_upper <- pmax(c(-Inf, grid)[findInterval(upper, grid, left.open = TRUE) + 1], x)
  ends <- first_gaps(c(above_lower, below_upper), c(lower, upper), gap_at)
  list(lower = ends[seq_along(x)], upper = ends[-seq_along(x)])
}

# Where `gap_at` first turns positive on each way from `inside` to `outside`; or else `outside`. All ways are cut into
# steps together, since each call has a cost of its own.
first_gaps <- function(inside, outside, gap_at) {
  shares <- 0:stretch_steps / stretch_steps
  ways <- seq_along(inside)
  for (round in 1:2) {
    x <- inside + outer(outside - inside, shares)
    gaps <- matrix(gap_at(c(x)), nrow(x))
    step <- max.col(cbind(gaps[, 2:stretch_steps, drop = FALSE] > 0, TRUE), "first")
    inside <- x[cbind(ways, step)]
    outside <- x[cbind(ways, step + 1)]
  }
  near <- pmin(gaps[cbind(ways, step)], 0)
  far <- gaps[cbind(ways, step + 1)]
  ifelse(far > 0, inside + (outside - inside) * near / (near - far), outside)
}

inverse_prediction <- function(fit, curve, level, deriv, conf.level) {
  term <- term_number(fit, curve)
  level <- link_level(level, deriv, fit$family)
  held <- NULL
  if (deriv == 0) {
    if (is_varying_coefficient(curve)) {
      refuse("scale", "\"spline\" for a varying coefficient, which is no response", "data")
    }
    medians <- typical_places(fit, term)
    others <- lapply(setdiff(which(lengths(medians) > 0), term), function(other) {
      term_values(fit, other, medians[[other]], list(deriv = 0L, extrapolate = "linear"))
    })
    level <- level - sum(unlist(others), if (shows_level(fit, term)) fit$origin * fit$slopes)
    held <- point_set(medians, 1)
  }
  x <- curve_roots(curve, level, deriv)
  undo <- inverse_transform(fit, term)
  if (is.null(conf.level)) {
    return(sort(undo(x)))
  }
  roots <- lapply(root_limits(fit, curve, x, level, deriv, conf.level, held), undo)
  # A falling transform turns the order round.
  roots <- data.frame(x = roots$x, lower = pmin(roots$lower, roots$upper), upper = pmax(roots$lower, roots$upper))
  data.frame(roots[order(roots$x), ], row.names = NULL)
}

# The median of each term's variables, and of its multipliers. Of the curves by a factor there is only this `term`, or
# the first.
typical_places <- function(fit, term) {
  middle <- function(values) stats::median(values[used_rows(fit)])
  shown <- if (shows_level(fit, term)) term else 1
  Map(function(own, number) {
    if (is_level_curve(own) && number != shown) {
      return(NULL)
    }
    by <- if (!is_level_curve(own)) middle(multipliers(own$x))
    if (is_surface(own)) lapply(own$x, middle) else multiplied(middle(own$x), by)
  }, unname(smooths_of(fit)), seq_along(fit$smooths))
}

# A level of the response, or of its derivative, on the scale of the link.
link_level <- function(level, deriv, family) {
  if (is.null(family) || (deriv == 1 && level == 0)) {
    return(level)
  }
  if (deriv > 0) {
    abort(
      "argument", "With a `family` and `scale` = \"data\", `deriv` = ", deriv, " and `level` = ", list_values(level),
      " cannot be solved: only the slope can, for the level 0. Use scale = \"spline\" for the scale of the link."
    )
  }
  eta <- or_else(suppressWarnings(family$linkfun(level)), NaN)
  is_mean <- is.finite(eta) && (is.null(family$validmu) || isTRUE(family$validmu(level))) &&
    isTRUE(all.equal(family$linkinv(eta), level))
  if (!is_mean) {
    rule <- paste0("a mean that the ", family$family, " family can have under the ", family$link, " link")
    refuse("level", rule, level, " Give a response inside its range, or use scale = \"spline\" for the link.")
  }
  eta
}
