# The linear terms of a model, coded as lm() codes them.

# The columns of the linear terms, without the intercept.
read_covariates <- function(frame, calls, rows) {
  if (length(calls) == 0) {
    return(list(covariates = matrix(0, nrow(frame), 0), linear = NULL))
  }
  terms <- stats::terms(sum_formula(calls))
  cells <- factor_cells(terms, frame)
  design <- with_context(
    stats::model.matrix(terms, structure(cells$frame %||% frame, terms = terms)),
    "data", "Cannot code the linear terms",
    "Drop a factor that has a single level; make an ordered one with very many levels plain."
  )
  covariates <- cpp_trim(design, nrow(design), 0L)
  dim(covariates) <- dim(design) - 0:1
  if (!is.null(cells)) covariates <- covariates[cells$of_row, , drop = FALSE]
  dimnames(covariates) <- list(NULL, colnames(design)[-1])
  if (!isTRUE(max(abs(cpp_scan(covariates)[1:2])) <= limits$magnitude)) {
    for (name in colnames(covariates)) check_size(covariates[, name], name, rows)
  }
  list(covariates = covariates, linear = list(
    terms = terms, assign = attr(design, "assign")[-1], contrasts = attr(design, "contrasts"),
    levels = stats::.getXlevels(terms, frame)
  ))
}

# Linear terms of factors alone need coding only once for each combination of their levels. This gives
# a `frame` of those and the one `of_row`; or NULL if there are other variables, or more combinations than rows.
factor_cells <- function(terms, frame) {
  factors <- unclass(frame)[variable_names(terms)]
  if (!all(vapply(factors, is.factor, TRUE)) || prod(vapply(factors, nlevels, 0)) > nrow(frame)) {
    return(NULL)
  }
  every_level <- lapply(factors, function(values) {
    structure(
      seq_len(nlevels(values)), levels = levels(values), class = class(values), contrasts = attr(values, "contrasts")
    )
  })
  cross <- function(values, later) as.integer(values) + nlevels(values) * (as.integer(later) - 1L)
  list(frame = expand.grid(every_level, KEEP.OUT.ATTRS = FALSE), of_row = Reduce(cross, factors, right = TRUE))
}

# As the columns of a model frame have them.
variable_names <- function(terms) sub("^`([^`]*)`$", "\\1", rownames(attr(terms, "factors")))

linear_labels <- function(fit) attr(fit$linear$terms, "term.labels")

# A dropped column repeated others in the data. This gives how far each departs from that at new `points`, where the fit
# says nothing of its effect; 0 for rounding.
departures <- function(fit, points) {
  if (!any(fit$aliased) || nrow(points$covariates) == 0) {
    return(matrix(0, nrow(points$covariates), 0))
  }
  own <- own_points(check_fit(fit, "object"))
  others <- function(at) {
    x <- Map(function(x, margin) {
      cbind(times_by(x - margin$boundary[1], x), multipliers(x))
    }, each_variable(at$x), all_margins(fit))
    cbind(1, do.call(cbind, x), from_origin(at$covariates, fit)[, !fit$aliased, drop = FALSE])
  }
  used <- used_rows(fit)
  dropped <- own$covariates[used, fit$aliased, drop = FALSE]
  relation <- qr.coef(qr(others(own)[used, , drop = FALSE]), dropped)
  relation[is.na(relation)] <- 0
  left <- function(at) at$covariates[, fit$aliased, drop = FALSE] - others(at) %*% relation
  rounding <- 1e-6 * (apply(abs(dropped), 2, max) + 1e-6)
  # One that only the whole of a spline repeats, such as the square of its variable, does so everywhere.
  rounding[apply(abs(left(own)[used, , drop = FALSE]), 2, max) > rounding] <- Inf
  found <- left(points)
  found * (abs(found) > rep(rounding, each = nrow(found)))
}

warn_of_departures <- function(fit, points) {
  is_off <- colSums(departures(fit, points) != 0, na.rm = TRUE) > 0
  if (any(is_off)) {
    warn(
      "data", "Some rows of `newdata` need the effect of ", toString(names(fit$slopes)[fit$aliased][is_off]),
      ", which the data could not give. It is taken to be 0, so those predictions may mislead."
    )
  }
}
