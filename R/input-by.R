# Curves by group, and varying coefficients: free(x, by = g).
#
# Such a term's `x` has the attribute `by`, with its multiplier in each row, and `is_level` if that marks the rows of
# one level of a factor. Its field `by` has the `column` of the model frame that this comes from, and any `level`.

# More curves than this are better fitted one by one, as their border is dense.
most_levels <- 100

multipliers <- function(x) attr(x, "by", exact = TRUE)

multiplied <- function(x, by, is_level = FALSE) {
  if (is.null(by)) x else structure(x, by = as.double(by), is_level = if (is_level) TRUE)
}

# Values of a term at the points `x`, times any multipliers of those. A row of another level has no need of an x.
times_by <- function(values, x) {
  by <- multipliers(x)
  if (is.null(by)) values else replace(values * by, which(by == 0), 0)
}

is_level_curve <- function(term) !is.null(term[["by"]]$level)

is_varying_coefficient <- function(term) !is.null(term[["by"]]) && !is_level_curve(term)

# The first term has the intercept, unless the curves for the levels of a factor share it out.
shows_level <- function(fit, term) term == 1 || is_level_curve(fit$smooths[[term]])

# The `used` rows that bear on a term.
rows_of_term <- function(term, used) if (is.null(multipliers(term[["x"]]))) used else used & multipliers(term$x) != 0

# The multipliers in a model `frame`; `shift` is 1 if that has no response.
read_multipliers <- function(by, frame, shift = 0) {
  if (is.null(by)) {
    return(NULL)
  }
  values <- frame[[by$column - shift]]
  if (is.null(by$level)) {
    return(as_numbers(values, by$name))
  }
  as.double(as.integer(with_levels(values, by$levels, by$name, "no curve for")) == match(by$level, by$levels))
}

# A spline for each level in place of one by a factor. Those come first, since they carry the intercept.
split_by_level <- function(splines, frame, rows) {
  each <- lapply(splines, function(spline) {
    if (is.null(spline[["by"]])) list(spline) else by_splines(spline, frame, rows)
  })
  has_levels <- vapply(each, function(own) is_level_curve(own[[1]]), NA)
  if (sum(has_levels) > 1) {
    abort(
      "formula", "Only one free() term can be `by` a factor, and this formula has ", sum(has_levels),
      ". Keep one, or fit each group by itself with fit_each()."
    )
  }
  splines <- unlist(each[order(!has_levels)], FALSE)
  for (spline in Filter(function(spline) is.null(spline[["by"]]), splines)) check_beside_levels(spline, splines[[1]])
  if (is.null(splines[[1]][["by"]]) || any(has_levels)) {
    return(splines)
  }
  plain <- which(vapply(splines, function(spline) is.null(spline[["by"]]) && is.null(spline[["side"]]), NA))
  if (length(plain) > 0) c(splines[plain[1]], splines[-plain[1]]) else c(list(intercept_spline(splines[[1]])), splines)
}

check_beside_levels <- function(spline, first) {
  is_same <- spline$column == first$column && identical(spline$options$period, first$options$period)
  if (is_level_curve(first) && is_same) {
    abort(
      "formula", "free(", spline$name, ") repeats the curves by `", first$by$name, "`, each of which is whole. ",
      "Drop it; or for a difference from it, make `by` a number that is 1 in one group and 0 in the rest."
    )
  }
}

# A constant, to carry the level where all other terms are multiplied.
intercept_spline <- function(spline) {
  spline[c("by", "multipliers")] <- NULL
  spline$axis$name <- "(Intercept)"
  spline$options <- list(
    degree = 0, n_knots = 0, knots = NULL, shape = NULL, lambda = NULL, period = NULL, boundary = NULL
  )
  spline
}

is_intercept <- function(term) identical(term[["axis"]]$name, "(Intercept)")

by_splines <- function(spline, frame, rows) {
  values <- frame[[spline$by$column]]
  named <- function(own, level = "") {
    own$axis$name <- paste0(own$axis$name, ":", own$by$name, level)
    own$multipliers <- check_finite(read_multipliers(own$by, frame), own$by$name, rows)
    own
  }
  if (!is_text(values) && !is.logical(values)) {
    return(list(named(spline)))
  }
  levels <- levels(if (is.factor(values)) values else factor(values))
  if (length(levels) < 2 || length(levels) > most_levels) {
    abort(
      "data", "`by` = ", spline$by$name, " has ", count_of(length(levels), "level"), ", and can have from 2 to ",
      most_levels, ". ", if (length(levels) < 2) "Drop it." else "Fit each by itself with fit_each()."
    )
  }
  lapply(seq_along(levels), function(one) {
    spline$by[c("level", "levels")] <- list(levels[one], levels)
    spline$options <- options_of_one(spline$options, one, length(levels), paste("level of", spline$by$name))
    named(spline, levels[one])
  })
}

# Where `knots` is a list, or `lambda` a vector, they have an element for each of several curves.
options_of_one <- function(options, one, count, curve) {
  for (name in c("knots", "lambda")[c(is.list(options$knots), length(options$lambda) > 1)]) {
    given <- options[[name]]
    if (length(given) != count) refuse(name, paste0("one for each ", curve, ", or one for all"), given)
    options[name] <- list(options[[name]][[one]])
  }
  options
}
