# Whether the residuals of a fit hold anything along a variable: score tests against fixed *probes*.
#
# A probe is a spline whose knots depend on x alone. So the tests owe nothing to a search, and keep their level.

probe_rules <- list(
  # The degrees and numbers of knots of the probes, from coarse to fine, for a curve and for each side of a surface.
  curve = list(degree = c(1L, 2L, 3L, 3L, 3L, 3L), knots = c(0, 0, 1, 5, 13, 29)),
  surface = list(degree = c(1L, 2L, 3L, 3L), knots = c(0, 0, 1, 5)),
  # Squares below this share of those of the response are rounding, and no evidence.
  rounding = 1e-20,
  # A probe needs so many rows, or events, for each of its degrees of freedom.
  rows = 4,
  # A break is tried at so many places at most, with so many values of x beyond the outermost.
  places = 150, beyond = 3
)

# The knots between sorted `sites` that cut those into equal parts.
even_knots <- function(sites, count, beyond = 1) {
  ranks <- unique(round(seq(0, length(sites), length.out = count + 2)))
  after_sites(sites, ranks[ranks >= beyond & ranks <= length(sites) - beyond])
}

# Halfway to the next site, unless rounding leaves no room there.
after_sites <- function(sites, ranks) {
  knots <- sites[ranks] + (sites[ranks + 1] - sites[ranks]) / 2
  knots[knots > sites[ranks] & knots < sites[ranks + 1]]
}

scan_places <- function(curve, used) {
  sites <- sites_of(curve, used)
  even_knots(sites, probe_rules$places, min(probe_rules$beyond, max(length(sites) %/% 4, 1)))
}

# The spec of a term on the variables of `term`, with this degree and, for a surface by side, these knots.
probe_spec <- function(term, degree, knots = numeric()) {
  if (!is_surface(term)) {
    return(plain_spec(term$x, term$order, term$axis, term$boundary, degree, knots))
  }
  term$knots[] <- if (is.list(knots)) knots else list(knots)
  term$placed[] <- lapply(term$knots, function(own) logical(length(own)))
  term$degree[] <- degree
  term$lambda[] <- 0
  free_spec(term)
}

# A function of the spec of a probe that gives the core's figures for it, with the squares per unit dispersion.
prober <- function(null, noise) {
  fitted <- core_fitted(null, noise)
  model <- core_model(null, specs_of_fit(null), threads_of(null))
  rows <- describe_rows(null, own_eta(null), null$scale)
  scores <- replace(rows$weight * rows$residual, !rows$weight > 0, 0)
  function(spec, scan = FALSE) {
    probe <- core_basis(spec[["margins"]] %||% list(spec))
    with_last <- function(whole, name, part) replace(whole, name, list(c(whole[[name]], list(part))))
    cpp_score_test(with_last(model, "specs", list(spec)), with_last(fitted, "smooths", probe), scores, scan)
  }
}

# A function of the `squares` and `df` of a score under the `null` fit that gives its p-value. Under plain noise that is
# the F test of lm(), whose variance comes from what the probe leaves. Otherwise it is the larger fit's `noise`.
score_judge <- function(null, noise) {
  if (is_exact(null) && is.null(null$family)) {
    return(function(squares, df) NA_real_)
  }
  if (!is_plain_noise(noise) || !is.finite(noise$df) || known_dispersion(null$family) > 0) {
    return(function(squares, df) stats::pf(squares / df / noise$dispersion, df, noise$df, lower.tail = FALSE))
  }
  sizes <- abs(pearson_residuals(null))
  total <- sum(pmin(sizes, huber_limit * (null$scale %||% Inf))^2)
  function(squares, df) {
    left <- df.residual(null) - df
    if (left >= 1) stats::pbeta(squares / total, df / 2, left / 2, lower.tail = FALSE) else NA_real_
  }
}

# What the rows are worth to a probe. Of yes and no, it is the rarer that counts.
effective_rows <- function(fit, noise) {
  used <- used_rows(fit)
  counts <- if (known_dispersion(fit$family) > 0) sum((fit$y * prior_weights(fit))[used]) else Inf
  if (is_binomial(family(fit))) counts <- min(counts, sum(prior_weights(fit)[used]) - counts)
  min(df.residual(fit), 2 * counts) / max(long_run(noise$correlation), 1)
}

# That the residuals of `null` hold nothing smooth along the variables of `term`, at any of several resolutions.
smooth_p <- function(null, term, noise) {
  sites <- lapply(margins_of(term), sites_of, used_rows(null))
  score_of <- prober(null, noise)
  rules <- probe_rules[[if (is_surface(term)) "surface" else "curve"]]
  judge <- score_judge(null, noise)
  most <- effective_rows(null, noise) / probe_rules$rows
  p <- numeric()
  before <- 0
  for (level in seq_along(rules$degree)) {
    knots <- lapply(sites, even_knots, rules$knots[level])
    score <- score_of(probe_spec(term, rules$degree[level], if (is_surface(term)) knots else knots[[1]]))
    if (length(p) > 0 && score$df > most) break
    if (score$df > before) p <- c(p, judge(score$squares, score$df))
    before <- score$df
  }
  # Gentle effects are the more common, so the coarser probes count for more.
  combine_p(p, 1 / seq_along(p))
}

# One p-value from several that may depend on each other (Liu and Xie 2020). None may outvote the rest by being 1.
combine_p <- function(p, weights = rep(1, length(p))) {
  weights <- weights[!is.na(p)]
  p <- p[!is.na(p)]
  if (length(p) < 2) {
    return(c(p, NA_real_)[1])
  }
  quantiles <- stats::qcauchy(pmin(p, 0.99), lower.tail = FALSE)
  stats::pcauchy(stats::weighted.mean(quantiles, weights), lower.tail = FALSE)
}

# That they hold no break of these `degrees` along `curve`: 0 for a jump, and 1 for a corner. The chance of the largest
# score comes from the expected number of times that the scan rises through it (Davies 1987; Efron 1997).
scan_p <- function(null, curve, noise, degrees) {
  breaks <- find_breaks(curve)
  places <- sort(unique(c(scan_places(curve, used_rows(null)), breaks$to[breaks$is_placed])))
  judge <- score_judge(null, noise)
  score_of <- prober(null, noise)
  combine_p(vapply(degrees, function(degree) {
    scan <- score_of(probe_spec(curve, degree, places), scan = TRUE)
    single <- if (any(scan$squares > 0)) judge(max(scan$squares), 1) else NA_real_
    if (!isTRUE(single > 0)) {
      return(single)
    }
    height <- -stats::qnorm(single / 2)
    rises <- 2 * stats::dnorm(height) / height * sum(2 * stats::pnorm(height * scan$angles / 2) - 1)
    if (height > 0) -expm1(log1p(-single) - rises) else 1
  }, 0))
}
