# The one fit object, for curves, models of several terms and surfaces.
#
# A fit holds the fields of its model (see new_model()), its terms in `smooths`, and its figures. A
# fit that is one curve or one surface and nothing else also shows that term's fields as its own, and
# holds the term's data, `x` and `order`, only there.

term_data <- c("x", "order")

new_fit <- function(report, smooths, model, control, call) {
  used <- sum(vapply(smooths, term_size, 0)) + sum(!report$aliased)
  fit <- c(model[model_fields], list(
    deviance = report$deviance, roughness = sum(vapply(report$smooths, `[[`, 0, "roughness")),
    scale = if (model$loss == "huber") report$scale, converged = report$convergence == "converged",
    convergence = report$convergence, at_edge = report$at_edge,
    slopes = stats::setNames(report$slopes, colnames(model$covariates)),
    aliased = report$aliased, origin = covariate_origin(model), parameters = used, rows = count_rows(model),
    control = control, call = call
  ))
  fit$tau <- model[["tau"]]
  fit$theta <- if (report$theta > 0) report$theta else model[["theta"]]
  fit$random <- model[["random"]]
  fit <- with_smooths(fit, smooths)
  if (has_random(fit)) with_random(fit, model$random, report$random) else fit
}

with_smooths <- function(fit, smooths) {
  names(smooths) <- term_names(smooths)
  fit$format_version <- format_version
  if (length(smooths) > 1 || ncol(fit$covariates) > 0 || has_random(fit)) {
    classes <- c("knotwise_additive", "knotwise_fit", "knotwise_spline")
    return(structure(c(list(smooths = smooths, correlation = smooths[[1]]$correlation), fit), class = classes))
  }
  term <- smooths[[1]]
  smooths[[1]][term_data] <- NULL
  structure(
    c(unclass(term), list(smooths = smooths), fit[setdiff(names(fit), names(term))]),
    class = if (is_surface(term)) "knotwise_surface" else c("knotwise_fit", "knotwise_spline")
  )
}

# The terms of a fit of the present format, each with its data.
smooths_of <- function(fit) {
  smooths <- fit$smooths
  if (!inherits(fit, "knotwise_additive")) smooths[[1]][term_data] <- lapply(term_data, function(name) fit[[name]])
  smooths
}

is_surface <- function(term) is.list(term[["knots"]])

is_lone_surface <- function(fit) inherits(fit, "knotwise_surface")

# The numbers of the terms that are curves.
curve_numbers <- function(fit) which(!vapply(unname(fit$smooths), is_surface, NA))

has_surface <- function(fit) any(vapply(fit$smooths, is_surface, NA))

# The term of each variable, and the other way round.
margin_terms <- function(fit) rep(seq_along(fit$smooths), 1 + vapply(fit$smooths, is_surface, NA))

by_term <- function(x, fit) {
  lapply(unname(split(x, margin_terms(fit))), function(own) if (length(own) > 1) own else own[[1]])
}

# The expression that reads the variable of the curve with the number `term`.
term_variable <- function(fit, term) attr(fit$terms, "predvars")[[fit$columns[match(term, margin_terms(fit))] + 1]]

term_number <- function(fit, curve) match(curve$axis$name, term_names(check_terms(fit)$smooths))

is_automatic <- function(term) any(startsWith(term$method, "automatic"))

# The parameters that a term has used. It must have its data, as from smooths_of().
term_size <- function(term) term$df + knot_parameters(term)

# Placed knots count as parameters, until a curve has one for each value of x: no more can be fitted to the data.
knot_parameters <- function(term) {
  placed <- sum(unlist(term$placed))
  if (placed == 0 || is_surface(term)) {
    return(placed)
  }
  stopifnot(length(term[["x"]]) > 0)
  spent <- if (term$lambda > 0) term$df else basis_size(term)
  # The first few rows nearly always show enough values, and a long x is then not read.
  first <- if (is.null(term[["by"]])) term$x[seq_len(min(length(term$x), 4 * (spent + placed)))]
  if (length(unique(first)) >= spent + placed) placed else max(min(placed, length(sites_of(term)) - spent), 0)
}

count_coefficients <- function(margins) prod(vapply(margins, basis_size, 0))

term_names <- function(smooths) {
  vapply(smooths, function(term) if (is_surface(term)) paste(names(term$axes), collapse = ":") else term$axis$name, "")
}

# Each variable of a term, with the fields of a curve.
margins_of <- function(term) {
  if (!is_surface(term)) {
    return(list(term))
  }
  lapply(stats::setNames(1:2, names(term$axes)), function(side) {
    list(
      axis = term$axes[[side]], degree = term$degree[[side]], knots = term$knots[[side]],
      boundary = term$boundary[[side]], lambda = term$lambda[[side]], placed = term$placed[[side]],
      x = term[["x"]][[side]], order = term[["order"]][[side]]
    )
  })
}

all_margins <- function(fit) do.call(c, lapply(unname(smooths_of(fit)), function(term) unname(margins_of(term))))

# The distinct values of a margin's variable among the `used` rows, in order.
sites_of <- function(margin, used = TRUE) {
  used <- rows_of_term(margin, used)
  x <- if (all(used)) margin$x else replace(margin$x, !used, NA)
  if (!is.null(margin[["order"]])) x <- x[margin$order]
  if (anyNA(x)) x <- x[!is.na(x)]
  if (is.unsorted(x, strictly = TRUE)) x[c(TRUE, x[-1] > x[-length(x)])] else x
}

# The variable of each of `margins`, with a value for each row of the fit, or each cell of its matrix.
variables_by_row <- function(fit, margins = all_margins(fit)) {
  x <- lapply(margins, function(margin) as.vector(margin[["x"]]))
  if (is.matrix(fit$y)) crossings(x) else x
}

# The numbers of the rows that count, in the order of `x`.
ordered_rows <- function(fit, x) {
  rows <- which(as.vector(used_rows(fit)))
  rows[order(x[rows], method = "radix")]
}

# The place from which each linear column's effect is measured: its mean if it has to do with a number,
# whose zero is arbitrary, and else the reference level of its factors.
covariate_origin <- function(model) {
  origin <- numeric(ncol(model$covariates))
  if (is.null(model$linear) || length(origin) == 0) {
    return(origin)
  }
  uses <- attr(model$linear$terms, "factors") > 0
  is_numeric <- !variable_names(model$linear$terms) %in% names(model$linear$contrasts)
  involving <- function(variables) colSums(uses[variables, , drop = FALSE]) > 0
  beside_numbers <- rowSums(uses[, involving(is_numeric), drop = FALSE]) > 0
  for (column in which(involving(beside_numbers)[model$linear$assign])) {
    values <- model$covariates[, column]
    origin[column] <- if (is.null(model$weights)) mean(values) else stats::weighted.mean(values, model$weights)
  }
  origin
}
