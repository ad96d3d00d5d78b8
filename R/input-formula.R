#' Mark a spline term in a formula
#'
#' In a formula for [fit_spline()], `free(x)` is a spline in `x` with its own knots. It can stand
#' beside other such terms, linear terms, factors and offsets. A lone `y ~ x` needs no marker.
#'
#' The first `free()` term carries the intercept. The others average to zero over the data, so
#' their level cannot be bounded or pinned. Where the zero of a covariate lies has no effect on a
#' prediction or its standard error, nor on the curves that `plot()` shows.
#'
#' `free(x, by = g)` is a curve with its own knots for each level of a factor, named as in `x:gA`. Each is whole, with
#' its level's intercept, so they come first and `g` needs no term of its own. One term can be by a factor. There,
#' `knots` may be a list and `lambda` a vector, with an element for each level. For a numeric `g`, the term is `g` times
#' a curve: a varying coefficient.
#'
#' `free(x, z)` is a surface, with the options `degree`, `knots`, `n_knots`, `lambda`, `shape` and `boundary` of
#' [fit_surface()].
#'
#' `(1 | g)` is a random intercept, as is each part of `(1 | a / b)`, but not under Huber's loss or for a quantile.
#' Its variance is that of REML; under a family, by
#' Laplace's approximation at the joint mode of all coefficients. `fit$random$g` has its `sd` and `coefficients`, and
#' `tidy(fit, "random")` their errors. A level that is new, `NA` or absent from `newdata` is predicted with an intercept
#' of 0. Fitted values, residuals and `logLik()` are conditional on the intercepts, which count by their
#' effective number. As in `nlme::lme()`, a linear term that is constant within groups is tested on the degrees of
#' freedom between them. A `free()` term is not, so with few groups the p-values of one that is constant are too small.
#'
#' A variable can have a trend and cycles, as in `free(t) + free(t, period = 1)`. The cycles are then named
#' `t_cycle`, `t_cycle1` and so on.
#'
#' @param x The variable: numbers, dates or times.
#' @param ... A second variable, or `by`; and any of `degree`, `knots`, `n_knots`, `shape`, `lambda`, `penalty_order`,
#'   `penalty`, `boundary`, `period` and `variance`, as in [fit_spline()], whose own values are the defaults for every
#'   term; and in the first term `correlation`.
#' @return `x`, with a warning: the call has a meaning only in a formula for [fit_spline()]. In those of other
#'   functions, use [spline_basis()].
#' @examples
#' fit <- fit_spline(Ozone ~ free(Temp, shape = "increasing") + free(Wind) + Solar.R, airquality)
#' fit
#' plot(fit)
#'
#' fit_spline(weight ~ free(Time, by = Diet) + (1 | Chick), ChickWeight)
#' @export
free <- function(x, ...) {
  warn(
    "formula", "free() makes a spline only in fit_spline(), and here `", deparse1(substitute(x)), "` is a straight ",
    "line. Find its knots with fit <- fit_spline(), and write spline_basis(", deparse1(substitute(x)), ", fit)."
  )
  x
}

# How a formula's terms divide. `terms` names every variable, without markers; each of `splines`
# has the `column` of its variable in the model frame, its `name` and its `options`; `linear` has
# the calls of the other terms.
curve_layout <- function(formula, data) {
  terms <- formula_terms(formula, data)
  parsed <- term_calls(terms)
  groups <- lapply(parsed, grouping_calls)
  is_fixed <- lengths(groups) == 0
  groups <- unlist(groups, FALSE)
  labels <- attr(terms, "term.labels")[is_fixed]
  parsed <- parsed[is_fixed]
  if (length(groups) > 0 && length(parsed) == 1 && !is_marker(parsed[[1]]) && attr(terms, "order")[is_fixed] == 1) {
    parsed[[1]] <- call("free", parsed[[1]])
  }
  marked <- vapply(parsed, is_marker, TRUE)
  nested <- !marked & vapply(parsed, function(term) "free" %in% setdiff(all.names(term), all.vars(term)), TRUE)
  if (any(nested)) {
    abort(
      "formula", "free() must be a term of its own, not part of `", labels[nested][1],
      "`. Write free(x) + g for parallel curves, free(x, by = g) for separate ones, or free(x, z) for a surface."
    )
  }
  if (!any(marked)) {
    if (length(labels) != 1 || any(attr(terms, "order") > 1)) refuse_ambiguous(terms, data)
    return(new_layout(terms, terms, list(list(variable = parsed[[1]], options = list())), list()))
  }
  splines <- unlist(lapply(parsed[marked], read_marker, data, environment(formula)), FALSE)
  variables <- vapply(splines, function(spline) deparse1(spline$variable, backtick = TRUE), "")
  # A dot stands for the other columns.
  is_linear <- !marked & !("." %in% all.vars(formula) & labels %in% variables)
  is_open <- vapply(splines, function(spline) is.null(spline$options$period) && is.null(spline[["by"]]), NA)
  twice <- intersect(variables[is_open], labels[is_linear])
  if (length(twice) > 0) refuse_twice(twice[1])
  offsets <- as.list(attr(terms, "variables"))[attr(terms, "offset") + 1]
  linear <- parsed[is_linear]
  others <- c(lapply(splines, function(spline) spline[["by"]]$variable), unlist(lapply(groups, `[[`, "variables")))
  named <- c(lapply(splines, `[[`, "variable"), linear, offsets, Filter(Negate(is.null), others))
  bare <- sum_formula(named, terms[[2]], environment(formula))
  if (any(!marked & !is_linear)) {
    bars <- lapply(term_calls(terms)[!is_fixed], function(bar) call("(", bar))
    terms <- sum_formula(c(parsed[marked], linear, bars, offsets), terms[[2]], environment(formula))
  }
  new_layout(terms, stats::terms(bare), splines, linear, groups)
}

refuse_twice <- function(name) {
  abort("formula", "`", name, "` is in the formula twice. Keep only free(", name, "), or give each its own `period`.")
}

# A label cannot always be parsed back: that of g:(u > 1) has lost its brackets.
term_calls <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  lapply(seq_along(attr(terms, "term.labels")), function(term) {
    Reduce(function(left, right) call(":", left, right), variables[attr(terms, "factors")[, term] > 0])
  })
}

sum_formula <- function(calls, response = NULL, scope = baseenv()) {
  sum <- Reduce(function(left, right) call("+", left, right), calls)
  stats::as.formula(as.call(c(quote(`~`), response, sum)), scope)
}

formula_terms <- function(formula, data) {
  if (length(formula) != 3) {
    abort("formula", "The formula `", deparse1(formula), "` has no response. Write it as y ~ x.")
  }
  terms <- with_context(
    stats::terms(formula, data = if (is.data.frame(data)) data), "formula", "Cannot read the formula",
    "Write it as y ~ x."
  )
  refuse_foreign(terms)
  if (attr(terms, "intercept") == 0) {
    abort(
      "formula", "A spline always has an intercept, so `", deparse1(formula),
      "` cannot drop it. To fix the curve's level, use shape_pin()."
    )
  }
  terms
}

# Without its package; "" for what is no call.
called_name <- function(expr) if (is.call(expr)) sub(".*::", "", deparse1(expr[[1]])) else ""

# The name of the function that `variable` calls, if that is one of `names` and is not the user's own; or else NULL.
borrowed_call <- function(variable, names, scope) {
  name <- called_name(variable)
  if (!name %in% names || length(variable) < 2) {
    return(NULL)
  }
  found <- get0(deparse1(variable[[1]]), scope, mode = "function")
  if (is.null(found) || isNamespace(environment(found))) name
}

# What other packages write in their formulas.
refuse_foreign <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  if (!is.null(borrowed_call(variables[[1]], "Surv", environment(terms)))) {
    abort(
      "formula", "`", deparse1(variables[[1]]), "` is a survival time, which knotwise does not fit. Find knots with ",
      "a Poisson fit of the events, offset by log(time), and give coxph() the term spline_basis(x, fit)."
    )
  }
  for (variable in variables[-1]) {
    name <- borrowed_call(variable, c("s", "te", "ti", "t2", "lo", "pspline"), environment(terms))
    if (is.null(name)) next
    own <- vapply(as.list(variable)[-1][!nzchar(names(variable)[-1] %||% "")], deparse1, "")
    fix <- if (length(own) > 1) {
      paste0("Write free(", toString(own), ") in its place, or use fit_surface()")
    } else {
      paste0("Write free(", own, ") in its place")
    }
    abort("formula", "`", deparse1(variable), "` is a smooth of another package. ", fix, ".")
  }
}

basis_makers <- c("bs", "ns", "rcs", "spline_basis")

new_layout <- function(written, terms, splines, linear, groups = list()) {
  variables <- as.list(attr(terms, "variables"))[-1]
  column_of <- function(wanted) Position(function(variable) identical(variable, wanted), variables)
  groups <- lapply(groups, function(group) list(name = group$name, columns = vapply(group$variables, column_of, 0L)))
  splines <- lapply(splines, function(spline) {
    if (!is.null(borrowed_call(spline$variable, basis_makers, environment(terms)))) {
      abort(
        "formula", "`", deparse1(spline$variable), "` is a spline already. Write free(", deparse1(spline$variable[[2]]),
        ") in its place, with `knots` or `n_knots` if you want to set them."
      )
    }
    own <- list(
      column = column_of(spline$variable), name = deparse1(spline$variable, backtick = FALSE), options = spline$options
    )
    by <- spline[["by"]]$variable
    if (!is.null(by)) own$by <- list(column = column_of(by), name = deparse1(by, backtick = FALSE))
    c(own, side = spline[["side"]])
  })
  list(
    formula = stats::formula(written), terms = terms, splines = splines, linear = linear, groups = groups,
    response = deparse1(variables[[1]], backtick = FALSE)
  )
}

is_marker <- function(term) {
  is.call(term) && (identical(term[[1]], quote(free)) || identical(term[[1]], quote(knotwise::free)))
}

# A spline for each variable of the term. Those of a surface have their `side`.
read_marker <- function(term, data, scope) {
  arguments <- as.list(match.call(free, term))[-1]
  if (is.null(arguments[["x"]])) abort("formula", "`", deparse1(term), "` names no variable. Write free(x).")
  second <- match("", names(arguments), 0)
  if (second > 0 && !is.language(arguments[[second]])) second <- 0
  variables <- lapply(unname(c(arguments["x"], arguments[second])), as_variable)
  options <- arguments[!names(arguments) %in% "x" & seq_along(arguments) != second]
  check_marker_options(term, names(options), if (second > 0) surface_options else c(term_options, "by"))
  by <- if (!is.null(options[["by"]])) list(variable = as_variable(options[["by"]]))
  # An option may use the term's own variable, but no other column may mask the caller's names.
  own <- as.list(data)[intersect(unlist(lapply(variables, all.vars)), names(data))]
  options <- with_context(
    lapply(options[names(options) != "by"], eval, own, scope), "formula", paste0("Cannot read `", deparse1(term), "`"),
    "Check its options."
  )
  lapply(seq_along(variables), function(side) {
    list(variable = variables[[side]], options = options, by = by, side = if (second > 0) side)
  })
}

# Arithmetic has another meaning among the terms of a formula.
as_variable <- function(variable) {
  if (called_name(variable) %in% c("+", "-", "*", "/", "^", ":", "(", "%in%")) call("I", variable) else variable
}

check_marker_options <- function(term, given, known) {
  known <- setdiff(known, c("tol", "norm"))
  unknown <- setdiff(given, known)
  if (length(unknown) > 0) {
    abort(
      "argument", "In `", deparse1(term), "`, `", unknown[1], "` is not an option of free(), whose ",
      "options must be named: ", paste(known, collapse = ", "), ".", suggestion(unknown[1], known)
    )
  }
}

refuse_ambiguous <- function(terms, data) {
  labels <- attr(terms, "term.labels")
  written <- deparse1(stats::formula(terms))
  if (length(labels) == 0) abort("formula", "The formula `", written, "` has no x. Write it as y ~ x.")
  is_random <- vapply(lapply(labels, str2lang), called_name, "") %in% c("|", "||")
  labels[is_random] <- paste0("(", labels[is_random], ")")
  curved <- attr(terms, "order") == 1 & !is_random
  curved[curved] <- vapply(labels[curved], function(label) {
    values <- or_else(eval(str2lang(label), data, environment(terms)), 1:3)
    !is_text(values) && length(unique(values)) > 2
  }, TRUE)
  labels[curved] <- vapply(lapply(labels[curved], str2lang), function(term) {
    is_basis <- !is.null(borrowed_call(term, basis_makers, environment(terms)))
    deparse1(call("free", if (is_basis) term[[2]] else term))
  }, "")
  abort(
    "formula", "The formula `", written, "` does not say which terms are splines. Mark them, as in ",
    deparse1(terms[[2]]), " ~ ", paste(labels, collapse = " + "), ". For a surface, use fit_surface()."
  )
}
