# The linear terms of a model, coded as lm() codes them.

# The columns of the linear terms, without the intercept and without the factor whose levels the curves have `carried`.
read_covariates <- function(frame, calls, rows, carried = NULL) {
  terms <- linear_terms(calls, carried)
  if (is.null(terms)) {
    return(list(covariates = matrix(0, nrow(frame), 0), linear = NULL))
  }
  check_linear_size(terms, frame)
  cells <- factor_cells(terms, frame)
  design <- with_context(
    coded_terms(terms, cells$frame %||% frame), "data", "Cannot code the linear terms",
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

# How an interaction is coded depends on the terms beside it, so the `carried` one goes only after that is settled.
linear_terms <- function(calls, carried) {
  others <- Filter(function(term) !identical(term, carried), calls)
  if (length(others) == 0) {
    return(NULL)
  }
  terms <- stats::terms(sum_formula(others))
  if (is.null(carried) || !any(vapply(attr(terms, "variables"), identical, NA, carried))) {
    return(terms)
  }
  whole <- stats::terms(sum_formula(c(calls, carried)))
  is_left <- !vapply(term_calls(whole), identical, NA, carried)
  whole[[2]] <- terms[[2]]
  structure(
    whole, factors = attr(whole, "factors")[, is_left, drop = FALSE],
    term.labels = attr(whole, "term.labels")[is_left], order = attr(whole, "order")[is_left]
  )
}

coded_terms <- function(terms, frame, contrasts = NULL) {
  # model.matrix() would read the bits of a 64-bit integer as those of a double.
  for (column in which(vapply(frame, inherits, NA, "integer64"))) {
    frame[[column]] <- as_numbers(frame[[column]], names(frame)[column])
  }
  stats::model.matrix(terms, structure(frame, terms = terms), contrasts)
}

# Counts the columns before any is made.
check_linear_size <- function(terms, frame) {
  codes <- attr(terms, "factors")
  variables <- unclass(frame)[variable_names(terms)]
  has_levels <- vapply(variables, function(values) is_text(values) || is.logical(values), NA)
  sizes <- vapply(variables, function(values) {
    if (is.character(values)) length(unique(values)) else max(nlevels(values), NCOL(values), 2 * is.logical(values))
  }, 0)
  columns <- round(exp(colSums(log(pmax(sizes - has_levels * (codes == 1), 1)) * (codes > 0))))
  check_parameter_count(sum(columns), paste0(
    "`", names(which.max(columns)), "` has ", count_of(max(columns), "column"),
    ". Merge its levels, or make it a random intercept, as in (1 | g); or if it is a number read as text, convert it."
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
