# The same model at a finer resolution. It shows what the search has smoothed away, or left too few knots for.

finer_rules <- list(
  # Each span between placed knots is cut into so many parts: for a pointwise band, and for a simultaneous one.
  parts = c(3, 6),
  # Where knots are dense, the search has met the limit of what the noise lets it see. So for a simultaneous band a span
  # is cut into this over its number of values of x, if that is more.
  dense = 512,
  # Each part has at least so many values.
  sites = 2,
  # A penalised term gets this many times the resolution, with twice as many knots as that needs: a curve for either
  # kind of band, and each side of a surface.
  resolution = c(2.5, 3), surface = 2,
  # But it keeps so many rows to a degree of freedom.
  rows = 3,
  # Where features may have been taken for correlated noise, there is a knot for so many values, and no penalty.
  doubted = 8,
  # A larger model is not refined, for the cost.
  size = 2000
)

# For a band that is to hold the `whole` curve, or not; NULL if there is none. Only terms whose resolution the search
# has chosen are refined. Steps are taken to be level.
finer_fit <- function(fit, whole) {
  smooths <- unname(smooths_of(fit))
  refined <- vapply(smooths, function(term) is_automatic(term) && all(term$degree > 0), NA)
  if (!any(refined) || reference_df(fit) <= 0) {
    return(NULL)
  }
  used <- used_rows(fit)
  smooths[refined] <- lapply(smooths[refined], finer_term, if (is.matrix(used)) TRUE else used, fit$rows, whole)
  sizes <- vapply(lapply(smooths, margins_of), count_coefficients, 0)
  if (sum(sizes) - (if (is_surface(smooths[[which.max(sizes)]])) 0 else max(sizes)) > finer_rules$size) {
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

# Of a term on its knots as given, without its shape but for any pins.
free_spec <- function(term) {
  if (is_surface(term)) {
    return(spec_of_surface(replace(term, c("nonnegative", "slope"), list(FALSE, c(0L, 0L))), "given"))
  }
  term$placed[] <- FALSE
  pins <- Filter(function(demand) demand$pin, term$shape)
  spec_of_curve(replace(term, c("shape", "turn"), list(pins, -1L)), "given")
}

finer_term <- function(term, used, rows, whole) {
  margins <- margins_of(term)
  if (!is.null(term[["by"]])) rows <- sum(rows_of_term(term, used))
  wanted <- if (is_surface(term)) finer_rules$surface else finer_rules$resolution[whole + 1]
  resolution <- max(min(wanted, (rows / finer_rules$rows / term$df)^(1 / length(margins))), 1)
  is_doubted <- term$noise$ambiguous && term$correlation >= term$noise$doubted
  parts_for <- function(counts) {
    if (is_surface(term)) {
      2
    } else if (is_doubted) {
      counts %/% finer_rules$doubted
    } else if (term$lambda > 0) {
      ceiling(2 * resolution * term$df / length(counts))
    } else {
      pmax(finer_rules$parts[whole + 1], whole * finer_rules$dense %/% pmax(counts, 1))
    }
  }
  knots <- lapply(margins, function(margin) split_spans(margin, sites_of(margin, used), parts_for))
  placed <- lapply(knots, function(own) logical(length(own)))
  term[c("knots", "placed")] <- if (is_surface(term)) list(knots, placed) else c(knots, placed)
  term$lambda <- if (is_doubted) 0 else term$lambda / resolution^(2 * (term[["penalty_order"]] %||% 2))
  term
}

# The knots of `margin`, and more that cut the `sites` in each span into equal parts. `parts_for` gives their numbers
# from those of the sites.
split_spans <- function(margin, sites, parts_for) {
  before <- c(0, findInterval(unique(margin$knots), sites, left.open = TRUE))
  counts <- diff(c(before, length(sites)))
  parts <- pmax(pmin(parts_for(counts), counts %/% finer_rules$sites - 1), 1)
  span <- rep(seq_along(counts), parts - 1)
  ranks <- before[span] + round(counts[span] * sequence(parts - 1) / parts[span])
  sort(c(margin$knots, after_sites(sites, ranks)))
}
