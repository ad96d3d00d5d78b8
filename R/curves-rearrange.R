# The monotone rearrangement that keeps quantiles from crossing (Chernozhukov, Fernandez-Val and Galichon 2010).
# Every matrix here has a row for each point and a column for each curve.

# For each cell, the index of the cell of its row that holds that rank. Missing values stay where they are.
rank_holders <- function(values) {
  known <- which(!is.na(values))
  rows <- row(values)[known]
  replace(seq_along(values), known[order(rows)], known[order(rows, values[known])])
}

take_cells <- function(values, cells) {
  values[] <- values[cells]
  values
}

# `parts` is a list of matrices. For a derivative, `values` are those of the curves themselves, and the limits only
# follow their curve: the slopes of quantiles are in no order.
rearrange <- function(parts, values = NULL) {
  parts <- lapply(parts, take_cells, rank_holders(values %||% parts$fit))
  limits <- if (is.null(values)) intersect(c("lwr", "upr"), names(parts))
  parts[limits] <- lapply(parts[limits], function(limit) take_cells(limit, rank_holders(limit)))
  parts
}

# The `stretches` of each rank: its line breaks where that of its holder does and, for a derivative, where another
# curve takes over.
rearrange_stretches <- function(stretches, values, deriv) {
  holders <- array(rank_holders(values), dim(values))
  before <- c(holders[-nrow(holders), ])
  after <- c(holders[-1, ])
  is_whole <- stretches[before] == stretches[before + 1] & stretches[after - 1] == stretches[after]
  if (deriv > 0) is_whole <- is_whole & after == before + 1
  numbers <- apply(rbind(0L, matrix(!is_whole %in% TRUE, ncol = ncol(values))), 2, cumsum)
  replace(numbers, is.na(stretches[c(holders)]), NA)
}
