# A covariance matrix that the user gives to another package, in place of the fit's own.

# `given` is the value of the argument `name`: NULL, a matrix, or a function of the fit and the `arguments`. The result
# has the rows of `own`.
chosen_covariance <- function(fit, given, name, arguments = list(), own = linear_covariance(fit)) {
  if (is.null(given)) {
    return(own)
  }
  if (is.function(given)) given <- read_argument(do.call(given, c(list(fit), arguments)), name, "Give a matrix.")
  given <- named_covariance(given, fit, name, rownames(own))
  shared <- intersect(rownames(own), rownames(given))
  given <- given[shared, shared, drop = FALSE]
  coefficients <- rownames(own)[seq_len(sum(!is.na(all_coefficients(fit))))]
  if (!all(coefficients %in% shared)) {
    abort(
      "argument", "`", name, "` has no row for ", list_values(setdiff(coefficients, shared)),
      ". Name its rows and columns as vcov(fit) does."
    )
  }
  if (!all_finite(given) || any(diag(given) < 0) || !isSymmetric(given, tol = 1e-6)) {
    abort("argument", "`", name, "` must be finite and symmetric, with no negative variance, as vcov(fit) is.")
  }
  if (length(shared) == nrow(own)) given else extended_covariance(given, own, name)
}

# A matrix without names is known by its size.
named_covariance <- function(given, fit, name, wanted) {
  if (inherits(given, "Matrix")) given <- as.matrix(given)
  if (!is.matrix(given) || !is.numeric(given) || nrow(given) != ncol(given)) {
    refuse(name, "a square matrix like vcov(fit), or a function that gives one", given)
  }
  layouts <- list(wanted, coefficient_names(fit), parameter_names(fit))
  names <- rownames(given) %||% colnames(given) %||% Find(function(names) length(names) == nrow(given), layouts)
  if (is.null(names)) {
    abort(
      "argument", "`", name, "` has ", count_of(nrow(given), "row"), " and no names, but vcov(fit) has ",
      length(layouts[[2]]), ". Give a matrix like that."
    )
  }
  structure(given, dimnames = rep(list(make.unique(names)), 2))
}

# The coefficients vary together with the knots and the random intercepts, so their block alone gives wrong errors.
# Only a multiple of the fit's own block implies the rest.
extended_covariance <- function(given, own, name) {
  block <- own[rownames(given), rownames(given), drop = FALSE]
  ratio <- sum(diag(given)) / sum(diag(block))
  if (!isTRUE(all(abs(given - ratio * block) <= 1e-6 * ratio * tcrossprod(sqrt(abs(diag(block))))))) {
    abort(
      "argument", "`", name, "` has no row for ", list_values(setdiff(rownames(own), rownames(given)), 3L),
      ", which the fit also estimated. Give a multiple of vcov(fit), or a matrix like vcov(fit, knots = TRUE); ",
      "in marginaleffects, leave out any random intercepts with re.form = NA."
    )
  }
  ratio * own
}
