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
