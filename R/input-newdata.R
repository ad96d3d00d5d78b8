# What a fit keeps of its formula, and how it reads new data with that.

# The columns of the linear terms, without the intercept.
read_covariates <- function(frame, labels, rows) {
  if (length(labels) == 0) {
    return(list(covariates = matrix(0, nrow(frame), 0), linear = NULL))
  }
  terms <- stats::terms(stats::reformulate(labels, env = baseenv()))
  # A factor is coded afresh from the levels that it has, by the default contrasts.
  for (column in which(vapply(frame, is.factor, TRUE))) {
    values <- frame[[column]]
    if (!is.null(attr(values, "contrasts")) || any(tabulate(values, nlevels(values)) == 0)) {
      frame[[column]] <- droplevels(values)
    }
  }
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
    structure(seq_len(nlevels(values)), levels = levels(values), class = class(values))
  })
  cross <- function(values, later) as.integer(values) + nlevels(values) * (as.integer(later) - 1L)
  list(frame = expand.grid(every_level, KEEP.OUT.ATTRS = FALSE), of_row = Reduce(cross, factors, right = TRUE))
}

# As the columns of a model frame have them.
variable_names <- function(terms) sub("^`([^`]*)`$", "\\1", rownames(attr(terms, "factors")))

# The terms and the formula, cut loose from their environment. Of that they keep only the constants
# and local functions that they name, so a saved fit drags nothing else along. `variables` are the
# names that new data must supply.
portable_terms <- function(terms, formula, data) {
  scope <- environment(terms)
  home <- topenv(scope)
  variables <- all.vars(terms[[3]])
  kept <- new.env(parent = home)
  for (name in setdiff(all.names(terms[[3]]), c(names(data), "+"))) {
    value <- get0(name, scope)
    constant <- name %in% variables && !is.null(value) && is.atomic(value) && length(value) == 1
    if (constant) variables <- setdiff(variables, name)
    if (constant || (is.function(value) && !identical(value, get0(name, home)))) kept[[name]] <- value
  }
  environment(terms) <- environment(formula) <- if (length(kept) > 0) kept else home
  list(terms = terms, formula = formula, variables = variables)
}

# The model frame of new data, without the response. A bare vector stands for the only variable.
new_frame <- function(object, newdata) {
  if ("$" %in% all.names(object$terms[[3]])) {
    abort("formula", "A formula with `$` cannot read `newdata`. Refit as in y ~ x, with `data`.")
  }
  if (is.matrix(newdata) && !is.null(colnames(newdata))) newdata <- as.data.frame(newdata)
  if (!is.list(newdata) || inherits(newdata, "POSIXlt")) {
    if (length(object$variables) != 1 || is.null(newdata)) {
      refuse("newdata", paste("a data frame with", list_values(object$variables)), newdata)
    }
    if (inherits(newdata, "POSIXlt")) newdata <- as.POSIXct(newdata)
    newdata <- stats::setNames(list(newdata), object$variables)
  }
  absent <- setdiff(object$variables, names(newdata))
  if (length(absent) > 0) refuse_newdata(absent[1], newdata)
  with_context(
    stats::model.frame.default(
      stats::delete.response(object$terms), newdata, na.action = NULL, xlev = object$linear$levels
    ),
    "data", "Cannot read `newdata`", "Give it columns like those that were fitted."
  )
}

# New data as the fit's own are kept: `x` for each curve, `covariates` and `offset`.
new_points <- function(object, newdata, axes) {
  frame <- new_frame(object, newdata)
  covariates <- matrix(0, nrow(frame), 0)
  if (!is.null(object$linear)) {
    with_context(
      stats::.checkMFClasses(attr(object$terms, "dataClasses")[-c(1, object$columns)], frame),
      "data", "Cannot read `newdata`", "Give it columns like those that were fitted."
    )
    terms <- object$linear$terms
    design <- stats::model.matrix(terms, structure(frame, terms = terms), object$linear$contrasts)
    covariates <- unname(design[, -1, drop = FALSE])
  }
  list(
    x = Map(function(column, axis) from_axis(frame[[column - 1]], axis), object$columns, axes),
    covariates = covariates, offset = stats::model.offset(frame)
  )
}
