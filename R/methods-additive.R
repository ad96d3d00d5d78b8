# What differs for a model with several terms, which is no one curve.

#' @export
as_curve.knotwise_additive <- function(object, term = NULL) {
  curves <- check_terms(object)$smooths
  if (is.null(term) && length(curves) > 1) {
    abort("argument", "This model has several curves. Choose one with `term`: ", list_values(names(curves)), ".")
  }
  curve <- curves[[if (is.null(term)) 1 else check_choice(term, "term", names(curves))]]
  if (is_surface(curve)) abort("argument", "`term` = ", term_names(list(curve)), " is a surface. Choose a curve.")
  curve
}

#' @export
knots.knotwise_additive <- function(Fn, ...) {
  check_no_dots(...)
  each <- lapply(Fn$smooths, function(term) if (is_surface(term)) Map(to_axis, term$knots, term$axes) else knots(term))
  if (length(each) == 1) each[[1]] else each
}
