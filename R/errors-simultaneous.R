# The multiplier of a band that holds a whole curve at once.

whole_rules <- list(
  # Of the errors of the whole curve; and the highest level that so many can resolve.
  draws = 1000L, resolved = 0.99,
  # The points to each piece at which those are read; and the most rows, for a sum of terms.
  steps = 8, rows = 2000
)

# How many standard errors hold the whole of a term or, for a sum of terms, its value at every row.
simultaneous_value <- function(fit, set, query, noise) {
  whole <- whole_points(fit, set)
  largest <- ask_covariance(fit, noise, scaled = FALSE, function(model, fitted) {
    cpp_largest_errors(model, fitted, core_set(whole), query$deriv, whole_rules$draws)
  })
  level <- min(query$level, whole_rules$resolved)
  tail <- 2 * stats::pnorm(-stats::quantile(largest, level, names = FALSE))
  # The share of the chance of a miss that one point may have is at least Bonferroni's.
  share <- min(max(tail / (1 - level), 1 / nrow(whole$covariates)), 1)
  critical_value(1 - share * (1 - query$level), noise$df)
}

whole_points <- function(fit, set) {
  terms <- terms_in(set)
  if (length(terms) == 1 && ncol(set$covariates) == 0) {
    margins <- margins_of(fit$smooths[[terms]])
    x <- lapply(unname(margins), piece_grid, whole_rules$steps / length(margins)^2)
    x <- if (length(x) == 1) x[[1]] else crossings(x)
    return(point_set(replace(set$x, terms, list(x)), length(if (is.list(x)) x[[1]] else x)))
  }
  spread <- function(count) unique(round(seq(1, count, length.out = min(count, whole_rules$rows))))
  rows <- ordered_rows(fit, variables_by_row(fit)[[1]])
  own <- row_points(fit, rows[spread(length(rows))])
  own$x[setdiff(seq_along(own$x), terms)] <- list(NULL)
  own$groups[setdiff(seq_along(own$groups), which(lengths(set[["groups"]]) > 0))] <- list(NULL)
  # A linear term alone has only its own columns.
  if (length(terms) == 0) own$covariates[, colSums(set$covariates != 0, na.rm = TRUE) == 0] <- 0
  own
}

# Each piece cut into `steps`, or into more if the pieces are few.
piece_grid <- function(margin, steps) {
  breaks <- piece_ends(margin)
  steps <- max(steps, ceiling(8 * steps / (length(breaks) - 1)))
  c(through_pieces(breaks, (seq_len(steps) - 1) / steps), margin$boundary[2])
}
