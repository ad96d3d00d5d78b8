# A stored surface is checked again before it reaches the core, which trusts what it gets.

damaged_surface <- function(field) {
  abort("object", "The field `", field, "` of this surface is damaged. Fit it again.")
}

# Stops unless the field has two elements, of which each passes `test(element, side)`.
check_pair <- function(fit, field, test) {
  value <- fit[[field]]
  if (!is.vector(value) || length(value) != 2 || !isTRUE(test(value[[1]], 1)) || !isTRUE(test(value[[2]], 2))) {
    damaged_surface(field)
  }
}

# What evaluation needs, which does not touch the data.
check_surface <- function(fit) {
  check_format(fit)
  check_pair(fit, "axes", function(axis, side) is_axis(axis) && is.character(axis$name) && !is.null(names(fit$axes)))
  check_pair(fit, "degree", function(degree, side) is_number(degree) && degree %in% 0:limits$degree)
  check_pair(fit, "boundary", function(ends, side) is_interval(ends))
  check_pair(fit, "knots", function(knots, side) are_knots(knots, fit$boundary[[side]]))
  check_pair(fit, "lambda", function(lambda, side) is_number(lambda) && is.finite(lambda) && lambda >= 0)
  check_pair(fit, "placed", function(placed, side) are_placed(placed, fit$knots[[side]], fit$degree[[side]]))
  check_pair(fit, "columns", function(column, side) is_number(column) && column >= 2)
  size <- unname(lengths(fit$knots) + unlist(fit$degree) + 1)
  coefficients <- fit[["coefficients"]]
  if (!all_finite(coefficients) || !identical(as.double(dim(coefficients)), size)) damaged_surface("coefficients")
  if (!inherits(fit[["terms"]], "terms")) damaged_surface("terms")
  fit
}

are_placed <- function(placed, knots, degree) {
  is.logical(placed) && length(placed) == length(knots) && !anyNA(placed) &&
    !any(knots[placed] %in% knots[duplicated(knots)]) && (degree > 0 || !any(placed))
}

check_surface_fit <- function(fit) {
  check_surface(fit)
  check_surface_data(fit)
  check_pair(fit, "slope", function(slope, side) is.integer(slope) && slope %in% -1:1)
  if (!isTRUE(fit[["nonnegative"]]) && !isFALSE(fit[["nonnegative"]])) damaged_surface("nonnegative")
  for (field in c("deviance", "parameters", "rows")) if (!is_number(fit[[field]])) damaged_surface(field)
  fit
}

check_surface_data <- function(fit) {
  z <- fit[["z"]]
  if (!is.double(z) || !all_finite(if (is.matrix(z) && anyNA(z)) z[!is.na(z)] else z)) damaged_surface("z")
  weights <- fit[["weights"]]
  if (!is.null(weights) && !(is.double(weights) && length(weights) == length(z) && all_finite(weights))) {
    damaged_surface("weights")
  }
  if (any(weights < 0) || !any(used_rows(fit))) damaged_surface(if (is.null(weights)) "z" else "weights")
  check_surface_places(fit, z)
}

check_surface_places <- function(fit, z) {
  check_pair(fit, "places", function(x, side) {
    ends <- fit$boundary[[side]]
    is.double(x) && length(x) == (if (is.matrix(z)) dim(z)[side] else length(z)) && all_finite(x) &&
      all((x >= ends[1] & x <= ends[2]) | (if (is.matrix(z)) FALSE else !used_rows(fit)))
  })
}

# The core's data of a stored fit, which still need two sites on each axis.
stored_data <- function(fit) {
  points <- core_data(fit)
  if (min(lengths(points$sites)) < 2) damaged_surface("places")
  points
}
