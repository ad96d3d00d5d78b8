# Many fits as long data frames.

#' @rdname knotwise_fits
#' @export
tidy.knotwise_fits <- function(x, ...) {
  long <- stack_fits(x, function(fit) tidy(fit, ...))
  if (!isTRUE(list(...)[["parametric"]])) {
    return(long)
  }
  with_outcome(long, do.call(paste, unname(long[seq_along(keys_of(x))])))
}

#' @export
spline_roots.knotwise_fits <- function(object, level = 0, deriv = 0, term = NULL, scale = c("spline", "data"),
                                       conf.level = NULL) {
  stack_fits(object, function(fit) root_table(spline_roots(fit, level, deriv, term, scale, conf.level)))
}

#' @rdname knotwise_fits
#' @export
glance.knotwise_fits <- function(x, ...) {
  groups <- seq_along(check_fits(x))
  long <- stack_groups(x, groups, over_groups(x, groups, function(group) {
    fit <- x[[group]]
    if (is_error(fit)) data.frame(error = conditionMessage(fit)) else replace(glance(fit), "error", NA_character_)
  }))
  long[order(names(long) == "error")]
}

#' @rdname knotwise_fits
#' @export
summary.knotwise_fits <- function(object, ...) {
  check_no_dots(...)
  glance(object)
}

#' @rdname knotwise_fits
#' @export
augment.knotwise_fits <- function(x, data = NULL, newdata = NULL, ...) {
  groups <- fitted_groups(check_fits(x))
  if (has_keys(newdata %||% data, x)) {
    return(augment_own_groups(x, newdata %||% data, if (is.null(newdata)) "data" else "newdata", ...))
  }
  stack_groups(x, groups, over_groups(x, groups, function(group) augment(x[[group]], data, newdata, ...)))
}

# `name` is that of the argument that holds `data`.
augment_own_groups <- function(fits, data, name, ...) {
  data <- as.data.frame(data)
  rows <- rows_by_keys(data, fits, name)
  groups <- groups_asked(fits, rows)
  data$.knotwise_row <- seq_len(nrow(data))
  frames <- over_groups(fits, groups, function(group) {
    own <- data[rows[[group]], , drop = FALSE]
    if (name == "data") augment(fits[[group]], data = own, ...) else augment(fits[[group]], newdata = own, ...)
  })
  long <- bind_frames(c(frames, list(data[!data$.knotwise_row %in% unlist(rows[groups]), , drop = FALSE])))
  `row.names<-`(long[order(long$.knotwise_row), names(long) != ".knotwise_row", drop = FALSE], NULL)
}

# The data frames that `method` makes of the fits, one under another.
stack_fits <- function(fits, method) {
  groups <- fitted_groups(check_fits(fits))
  stack_groups(fits, groups, over_groups(fits, groups, function(group) method(fits[[group]])))
}

# The `frames` of `groups` one under another, after their keys.
stack_groups <- function(fits, groups, frames) {
  keys <- lapply(keys_of(fits), take_rows, rep(groups, vapply(frames, NROW, 0)))
  long <- cbind(list2DF(keys), bind_frames(frames))
  stats::setNames(long, make.unique(names(long)))
}

# Column by column, since rbind() is slow on very many frames. A column that a frame lacks is NA there.
bind_frames <- function(frames) {
  frames <- unname(frames)
  sizes <- vapply(frames, NROW, 0)
  columns <- lapply(stats::setNames(nm = unique(unlist(lapply(frames, names)))), function(name) {
    parts <- lapply(frames, .subset2, name)
    absent <- vapply(parts, is.null, NA)
    first <- parts[[which.min(absent)]]
    parts[absent] <- lapply(sizes[absent], function(size) take_rows(first, rep(NA_integer_, size)))
    do.call(if (length(dim(first)) == 2) rbind else c, parts)
  })
  structure(columns, class = "data.frame", row.names = .set_row_names(as.integer(sum(sizes))))
}
