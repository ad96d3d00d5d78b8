# The same model at a finer resolution. It shows what the search has smoothed away, or left too few knots for.

finer_rules <- list(
  # Each span between placed knots is cut into so many parts. Where knots are dense, the search has met the limit of
  # what the noise lets it see, so a span is cut into `dense` over its number of values of x, if that is more.
  parts = 6, dense = 512,
  # Each part has at least so many values.
  sites = 2,
  # A penalised term gets this many times the resolution, along a curve or along each side of a surface; with twice as
  # many knots as that needs.
  resolution = c(2.5, 2),
  # A larger model is not refined, for the cost.
  size = 2000
)

# NULL if there is none. Only terms whose resolution the search has chosen are refined.
finer_fit <- function(fit) {
  smooths <- unname(smooths_of(fit))
  refined <- vapply(smooths, function(term) any(startsWith(term$method, "automatic")), NA)
  if (!any(refined) || reference_df(fit) <= 0) {
    return(NULL)
  }
  used <- used_rows(fit)
  smooths[refined] <- lapply(smooths[refined], finer_term, if (is.matrix(used)) TRUE else used)
  sizes <- vapply(smooths, count_coefficients, 0)
  if (sum(sizes) - (if (is_surface(smooths[[1]])) 0 else max(sizes)) > finer_rules$size) {
    return(NULL)
  }
  refit(fit, lapply(smooths, free_spec))
}

# The model of `fit` with a term on given knots for each of `specs`; NULL if the data do not determine it.
refit <- function(fit, specs) {
  specs <- lapply(specs, list)
  report <- run_core(fit, specs, replace(fit$control, "progress", FALSE), fit$scale)
  if (!has_failed(report)) new_fit(report, terms_from(report, fit, specs), fit, fit$control, NULL)
}

count_coefficients <- function(term) {
  prod(vapply(margins_of(term), function(margin) length(margin$knots) + margin$degree + 1, 0))
}

# Of a term on its knots as given, without its shape but for any pins.
free_spec <- function(term) {
  if (is_surface(term)) {
    return(spec_of_surface(replace(term, c("nonnegative", "slope"), list(FALSE, c(0L, 0L))), "given"))
  }
  term$placed[] <- FALSE
  pins <- Filter(function(demand) demand$pin, term$shape)
  spec_of_curve(replace(term, c("shape", "turn"), list(pins, -1L)), "given")
}

finer_term <- function(term, used) {
  margins <- margins_of(term)
  resolution <- finer_rules$resolution[length(margins)]
  knots <- lapply(margins, function(margin) {
    parts_for <- function(counts) {
      if (is_surface(term)) {
        return(if (9 * length(term$coefficients) <= finer_rules$size) 3 else 2)
      }
      if (term$lambda > 0) {
        return(ceiling(2 * resolution * term$df / length(counts)))
      }
      pmax(finer_rules$parts, finer_rules$dense %/% pmax(counts, 1))
    }
    split_spans(margin, margin$x[used], parts_for)
  })
  placed <- lapply(knots, function(own) logical(length(own)))
  term[c("knots", "placed")] <- if (is_surface(term)) list(knots, placed) else c(knots, placed)
  term$lambda <- term$lambda / resolution^(2 * (term[["penalty_order"]] %||% 2))
  term
}

# The knots of `margin`, and more that cut the values of `x` in each span into equal parts. `parts_for` gives their
# numbers from those of the values.
split_spans <- function(margin, x, parts_for) {
  sites <- sort(unique(x))
  before <- c(0, findInterval(unique(margin$knots), sites, left.open = TRUE))
  counts <- diff(c(before, length(sites)))
  parts <- pmax(pmin(parts_for(counts), counts %/% finer_rules$sites - 1), 1)
  span <- rep(seq_along(counts), parts - 1)
  ranks <- before[span] + round(counts[span] * sequence(parts - 1) / parts[span])
  sort(c(margin$knots, sites[ranks] + (sites[ranks + 1] - sites[ranks]) / 2))
}
