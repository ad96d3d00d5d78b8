# The values of many fits at new points.

#' @rdname knotwise_fits
#' @export
predict.knotwise_fits <- function(object, newdata = NULL, ...) {
  groups <- fitted_groups(check_fits(object))
  if (has_keys(newdata, object)) {
    return(predict_own_groups(object, newdata, ...))
  }
  each <- of_each_fit(object, predict, newdata, ...)
  if (is.null(newdata)) each else join_predictions(each, function(values) side_by_side(values, groups, names(object)))
}

has_keys <- function(data, fits) is.data.frame(data) && all(names(keys_of(fits)) %in% names(data))

# For each group, the rows of `data` that have its keys. `name` is that of the argument.
rows_by_keys <- function(data, fits, name) {
  keys <- keys_of(fits)
  groups <- match_groups(as.list(data)[names(keys)], keys)
  strangers <- which(is.na(groups) & stats::complete.cases(data[names(keys)]))
  if (length(strangers) > 0) {
    warn(
      "data", "`", name, "` has ", count_of(length(strangers), "row"), " of no known group, from row ", strangers[1],
      " on. They get NA. Check ", toString(paste0("`", names(keys), "`")), "."
    )
  }
  unname(split(seq_along(groups), factor(groups, seq_along(fits))))
}

# The groups that have both a fit and `rows`; or else any with a fit, to give the result its shape.
groups_asked <- function(fits, rows) {
  groups <- fitted_groups(fits)
  if (any(lengths(rows[groups]) > 0)) groups[lengths(rows[groups]) > 0] else groups[1]
}

predict_own_groups <- function(fits, newdata, ..., weights = NULL) {
  rows <- rows_by_keys(newdata, fits, "newdata")
  if (!length(weights) %in% c(0, 1, nrow(newdata))) {
    refuse("weights", "one positive number, or one for each point", weights)
  }
  groups <- groups_asked(fits, rows)
  each <- over_groups(fits, groups, function(group) {
    own <- rows[[group]]
    ask <- function(...) predict(fits[[group]], newdata[own, , drop = FALSE], ...)
    # A surface takes no weights.
    if (is.null(weights)) ask(...) else ask(..., weights = if (length(weights) > 1) weights[own] else weights)
  })
  names(each) <- names(fits)[groups]
  join_predictions(each, function(values) in_their_rows(values, rows[groups], nrow(newdata)))
}

# `join` makes one array of those of the groups. A prediction with several parts is joined part by part.
join_predictions <- function(each, join) {
  if (!is.list(each[[1]])) {
    return(join(each))
  }
  lapply(stats::setNames(nm = names(each[[1]])), function(name) {
    parts <- lapply(each, `[[`, name)
    if (is.null(parts[[1]])) {
      return(NULL)
    }
    if (name %in% c("df", "residual.scale")) simplify2array(parts) else join_predictions(parts, join)
  })
}

# The groups become the second dimension.
side_by_side <- function(values, groups, names) {
  size <- dim(values[[1]]) %||% length(values[[1]])
  if (!are_shared(lengths(values))) refuse_dropped_points()
  joined <- matrix(NA_real_, prod(size), length(names))
  joined[, groups] <- unlist(values, use.names = FALSE)
  labels <- c(dimnames(values[[1]]) %||% vector("list", length(size)), list(names))
  aperm(array(joined, c(size, length(names)), labels), append(seq_along(size), length(size) + 1, 1))
}

in_their_rows <- function(values, rows, count) {
  if (any(vapply(values, NROW, 0) != lengths(rows))) refuse_dropped_points()
  others <- dim(values[[1]])[-1]
  joined <- matrix(NA_real_, count, prod(others))
  for (group in seq_along(values)) joined[rows[[group]], ] <- values[[group]]
  if (is.null(others)) as.vector(joined) else array(joined, c(count, others), c(list(NULL), dimnames(values[[1]])[-1]))
}

refuse_dropped_points <- function() {
  abort("argument", "`na.action` dropped rows of `newdata`, so the groups do not line up. Leave it out.")
}
