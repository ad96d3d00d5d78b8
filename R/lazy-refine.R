# Which stretches of x the next query is to cut into bins, and into how many.
#
# A *window* runs `from` one place `to` another. Its bins are 1 / `scale` wide, and numbered from `first` on.

bin_rules <- list(
  # No bin of the first cut holds much more than this part of the rows, or of the range. That leaves dozens of bins to a
  # span of all but the roughest curves, and is still fitted in about a second.
  first = 4096,
  # The most bins that one refinement makes, and the most windows, since each adds to the length of the SQL.
  finer = 8192, windows = 96,
  # A bin is crowded with this many times its share of the rows.
  crowded = 4,
  # A span of fewer bins than this has knots that they do not resolve; and so many bins on either side are cut too.
  span = 8, beside = 2,
  # A bin whose mean or scatter is off by so many standard errors may hide a narrow feature. Heavy tails have the same
  # look, so only the worst few are cut. The usual scatter is the median of so many bins.
  errors = 4.5, suspects = 16, usual = 31,
  # Neighbours share a window unless their sizes differ by more than this factor, or their gap is so many widths.
  alike = 8,
  # In the first cut, they do if their bins would differ in width by less than this one.
  even = 1.5,
  # The ends of a window are rounded to 15 digits, so it reaches this share of its ends beyond them.
  slack = 2e-14
)

first_windows <- function(strata) {
  widths <- strata$upper - strata$lower
  shares <- pmax(strata$size / sum(strata$size), widths / max(sum(widths), .Machine$double.xmin))
  new_windows(strata, even_groups(strata, widths / shares), bin_rules$first * shares)
}

# Strata that touch, and whose bins would be about as wide, share a window. That spares the database most comparisons.
even_groups <- function(strata, steps) {
  touches <- c(FALSE, strata$lower[-1] - strata$upper[-nrow(strata)] < bin_rules$alike * steps[-1] / bin_rules$first)
  starts <- !duplicated(inseparable(strata))
  step <- steps[1]
  for (one in which(starts)[-1]) {
    starts[one] <- !(touches[one] && abs(log(steps[one] / step)) < log(bin_rules$even))
    if (starts[one]) step <- steps[one]
  }
  cumsum(starts)
}

# A number for each bin, which those share that are too close for a query to tell apart.
inseparable <- function(bins) {
  before <- bins$upper[-nrow(bins)]
  after <- bins$lower[-1]
  cumsum(c(TRUE, after - before > 2 * bin_rules$slack * (abs(before) + abs(after))))
}

# One for each of the `groups` of bins, with the sum of their `parts`.
new_windows <- function(bins, groups, parts) {
  lower <- bins$lower[!duplicated(groups)]
  upper <- bins$upper[!duplicated(groups, fromLast = TRUE)]
  from <- as_literal(lower - bin_rules$slack * abs(lower))
  to <- as_literal(upper + bin_rules$slack * abs(upper))
  parts <- ifelse(upper > lower, ceiling(rowsum(parts, groups)[, 1]), 1)
  scale <- as_literal(ifelse(to > from, parts / (to - from), 1))
  # Rounding may put a row into the bin before or after those of its window.
  data.frame(from = from, to = to, scale = scale, first = cumsum(parts + 2) - parts, row.names = NULL)
}

# NULL if finer bins would change nothing. There is no `fit` if these bins could not bear one.
finer_windows <- function(bins, fit, model) {
  is_coarse <- bins$size > 2 & bins$upper - bins$lower > same_phase * (model$period %||% 0)
  is_sharp <- is_coarse & (near_sharp_knots(bins, fit, model) | hides_feature(bins, fit, model))
  # With twice as many bins as rows, nearly all hold at most the two that their nodes give exactly.
  sharp <- is_sharp * 2 * bins$size
  shares <- bin_rules$first * bins$size / sum(bins$size)
  parts <- pmax(sharp * min(bin_rules$finer / sum(sharp), 1, na.rm = TRUE), 2 * is_sharp)
  parts <- pmax(parts, ifelse(is_coarse & shares > bin_rules$crowded, shares, 0))
  if (!any(parts > 0)) {
    return(NULL)
  }
  groups <- window_groups(bins, parts > 0)
  wanted <- rowsum(parts, groups)[, 1]
  chosen <- groups %in% utils::head(order(-wanted), min(bin_rules$windows, sum(wanted > 0)))
  new_windows(bins[chosen, ], groups[chosen], pmax(parts[chosen], 1))
}

# A window is cut evenly, so it joins only chosen bins that are alike.
window_groups <- function(bins, is_chosen) {
  last <- nrow(bins)
  widths <- bins$upper - bins$lower
  is_alike <- abs(diff(log(bins$size))) <= log(bin_rules$alike) & abs(diff(log(widths))) <= log(bin_rules$alike) &
    bins$lower[-1] - bins$upper[-last] <= bin_rules$alike * widths[-1]
  joins <- (is_chosen[-1] & is_chosen[-last] & is_alike) | diff(inseparable(bins)) == 0
  cumsum(c(TRUE, !joins))
}

# Bins stand for their rows where the curve is nearly straight across each. It is not at a break or a cluster of knots.
near_sharp_knots <- function(bins, fit, model) {
  knots <- fit[["knots"]] %||% model$knots
  if (!is.null(model$period)) knots <- wrapped(knots, model$origin + c(0, model$period))
  at <- c(1, pmax(findInterval(sort(knots) - model$origin, bins$lower), 1), nrow(bins))
  spans <- which(diff(at) < bin_rules$span)
  is_broken <- is.null(fit) || fit$degree < 2
  sharp <- c(unlist(Map(seq, at[spans], at[spans + 1])), if (is_broken) at[-c(1, length(at))])
  near <- outer(as.double(sharp), -bin_rules$beside:bin_rules$beside, "+")
  seq_len(nrow(bins)) %in% if (is.null(model$period)) near else (near - 1) %% nrow(bins) + 1
}

# Only where the search is free to follow what it then finds.
hides_feature <- function(bins, fit, model) {
  df <- scatter_df(bins)
  judged <- which(df > 0)
  if (is.null(fit) || is_classical(fit) || length(judged) < bin_rules$usual) {
    return(FALSE)
  }
  variances <- bins$scatter[judged] / df[judged]
  usual <- stats::runmed(variances / stats::qchisq(0.5, df[judged]) * df[judged], bin_rules$usual, endrule = "constant")
  nodes <- node_residuals(bins, model$origin, fit)
  standard <- function(values) values / max(stats::mad(values, 0, na.rm = TRUE), 1, na.rm = TRUE)
  off <- standard(rowsum(sqrt(nodes$weight) * nodes$residual, nodes$bin)[judged] / sqrt(bins$weight[judged] * usual))
  # The cube root of a variance is nearly normal (Wilson and Hilferty 1931).
  loud <- standard(((variances / usual)^(1 / 3) - 1) * sqrt(4.5 * df[judged]))
  errors <- pmax(abs(off), loud)
  worst <- utils::head(order(-errors), min(sum(errors > bin_rules$errors, na.rm = TRUE), bin_rules$suspects))
  seq_len(nrow(bins)) %in% judged[worst]
}
