#' Mark a spline term in a formula
#'
#' In a formula for [fit_spline()], `free(x)` is a spline in `x` with its own knots. It can stand
#' beside other such terms, linear terms, factors and offsets. A lone `y ~ x` needs no marker.
#'
#' The first `free()` term carries the intercept. The others average to zero over the data, so
#' their level cannot be bounded or pinned. Where the zero of a covariate lies has no effect on a
#' prediction or its standard error, nor on the curves that `plot()` shows.
#'
#' @param x The variable: numbers, dates or times.
#' @param ... Any of `degree`, `knots`, `n_knots`, `shape`, `lambda`, `penalty_order`, `penalty`,
#'   `boundary` and `variance`, as in [fit_spline()], whose own values are the defaults for every term;
#'   and in the first term `correlation`.
#' @return `x`. The call has a meaning only inside a formula.
#' @examples
#' fit <- fit_spline(Ozone ~ free(Temp, shape = "increasing") + free(Wind) + Solar.R, airquality)
#' fit
#' plot(fit)
#' @export
free <- function(x, ...) x

# How a formula's terms divide. `terms` names every variable, without markers; each of `splines`
# has the `column` of its variable in the model frame, its `name` and its `options`; `linear` has
# the labels of the other terms.
curve_layout <- function(formula, data) {
  terms <- formula_terms(formula, data)
  labels <- attr(terms, "term.labels")
  parsed <- lapply(labels, str2lang)
  marked <- vapply(parsed, is_marker, TRUE)
  nested <- !marked & vapply(parsed, function(term) "free" %in% setdiff(all.names(term), all.vars(term)), TRUE)
  if (any(nested)) {
    abort(
      "formula", "free() must be a term of its own, not part of `", labels[nested][1],
      "`. For a surface in two variables, use fit_surface()."
    )
  }
  if (!any(marked)) {
    if (length(labels) != 1 || attr(terms, "order") > 1) refuse_ambiguous(terms, data)
    return(new_layout(terms, terms, list(list(variable = parsed[[1]], options = list())), character()))
  }
  splines <- lapply(parsed[marked], read_marker, data, environment(formula))
  variables <- vapply(splines, function(spline) deparse1(spline$variable, backtick = TRUE), "")
  twice <- c(variables[duplicated(variables)], intersect(variables, labels))
  if (length(twice) > 0) {
    abort("formula", "`", twice[1], "` is in the formula twice. Keep only free(", twice[1], ").")
  }
  offsets <- vapply(as.list(attr(terms, "variables"))[attr(terms, "offset") + 1], deparse1, "")
  bare <- stats::reformulate(c(variables, labels[!marked], offsets), terms[[2]], env = environment(formula))
  new_layout(terms, stats::terms(bare), splines, labels[!marked])
}

formula_terms <- function(formula, data) {
  if (length(formula) != 3) {
    abort("formula", "The formula `", deparse1(formula), "` has no response. Write it as y ~ x.")
  }
  terms <- with_context(
    stats::terms(formula, data = if (is.data.frame(data)) data), "formula", "Cannot read the formula",
    "Write it as y ~ x."
  )
  if (attr(terms, "intercept") == 0) {
    abort(
      "formula", "A spline always has an intercept, so `", deparse1(formula),
      "` cannot drop it. To fix the curve's level, use shape_pin()."
    )
  }
  terms
}

new_layout <- function(written, terms, splines, linear) {
  variables <- as.list(attr(terms, "variables"))[-1]
  splines <- lapply(splines, function(spline) {
    column <- Position(function(variable) identical(variable, spline$variable), variables)
    list(column = column, name = deparse1(spline$variable, backtick = FALSE), options = spline$options)
  })
  list(
    formula = stats::formula(written), terms = terms, splines = splines, linear = linear,
    response = deparse1(variables[[1]], backtick = FALSE)
  )
}

is_marker <- function(term) {
  is.call(term) && (identical(term[[1]], quote(free)) || identical(term[[1]], quote(knotwise::free)))
}

read_marker <- function(term, data, scope) {
  arguments <- as.list(match.call(free, term))[-1]
  variable <- arguments[["x"]]
  if (is.null(variable)) abort("formula", "`", deparse1(term), "` names no variable. Write free(x).")
  options <- arguments[names(arguments) != "x"]
  known <- setdiff(term_options, c("tol", "norm"))
  unknown <- setdiff(names(options), known)
  if (length(unknown) > 0) {
    abort(
      "argument", "In `", deparse1(term), "`, `", unknown[1], "` is not an option of free(), whose ",
      "options must be named: ", paste(known, collapse = ", "), ".", suggestion(unknown[1], known)
    )
  }
  # Arithmetic has another meaning among the terms of a formula.
  operators <- c("+", "-", "*", "/", "^", ":", "(", "%in%")
  if (is.call(variable) && deparse1(variable[[1]]) %in% operators) variable <- call("I", variable)
  # An option may use the term's own variable, but no other column may mask the caller's names.
  own <- as.list(data)[intersect(all.vars(variable), names(data))]
  list(variable = variable, options = with_context(
    lapply(options, eval, own, scope), "formula", paste0("Cannot read `", deparse1(term), "`"),
    "Check its options."
  ))
}

refuse_ambiguous <- function(terms, data) {
  labels <- attr(terms, "term.labels")
  written <- deparse1(stats::formula(terms))
  if (length(labels) == 0) abort("formula", "The formula `", written, "` has no x. Write it as y ~ x.")
  curved <- attr(terms, "order") == 1 & vapply(labels, function(label) {
    values <- tryCatch(eval(str2lang(label), data, environment(terms)), error = function(cause) 1:3)
    !is.factor(values) && !is.character(values) && length(unique(values)) > 2
  }, TRUE)
  labels[curved] <- paste0("free(", labels[curved], ")")
  abort(
    "formula", "The formula `", written, "` does not say which terms are splines. Mark them, as in ",
    deparse1(terms[[2]]), " ~ ", paste(labels, collapse = " + "), ". For a surface, use fit_surface()."
  )
}
