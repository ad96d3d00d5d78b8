# What differs for a model with several terms, which is no one curve.

#' @export
as_curve.knotwise_additive <- function(object, term = NULL) {
  curves <- check_terms(object)$smooths
  if (is.null(term) && length(curves) > 1) {
    abort("argument", "This model has several curves. Choose one with `term`: ", list_values(names(curves)), ".")
  }
  curves[[if (is.null(term)) 1 else check_choice(term, "term", names(curves))]]
}

#' @export
knots.knotwise_additive <- function(Fn, ...) {
  check_no_dots(...)
  each <- lapply(Fn$smooths, knots)
  if (length(each) == 1) each[[1]] else each
}
