# From a formula and data, or from a matrix, to the data that a surface keeps.
#
# The response is a vector, with a value of each variable for each of its own; or a matrix, whose rows
# and columns are at the values of the variables and whose holes are NA. Weights are NULL or shaped like it.

# The `model`, the two `variables` as read_variable() gives them, and the `call` to keep.
read_surface <- function(call, arguments, family) {
  value <- function(name) if (name %in% names(call)) argument_value(name, arguments)
  first <- value("formula")
  if (is.matrix(first)) {
    return(c(read_matrix(first, value, names(call), family, arguments$control$threads), call = detached(call)))
  }
  if (!inherits(first, "formula")) {
    fix <- if (is.data.frame(first)) " The data come second; for a table of heights, use as.matrix()." else ""
    refuse("formula", "a formula such as z ~ x + y, or a matrix", first, fix)
  }
  input <- read_input(call, arguments, function(formula, data) surface_layout(formula, data, family))
  list(model = new_model(input, family, "squared"), variables = input$splines, call = kept_call(call, input))
}

surface_layout <- function(formula, data, family) {
  terms <- formula_terms(formula, data)
  variables <- lapply(attr(terms, "term.labels")[attr(terms, "order") == 1], str2lang)
  crossed <- length(variables) == 2 && sum(rowSums(attr(terms, "factors")) > 0) == 2
  bare_offset <- is.null(family) && !is.null(attr(terms, "offset"))
  if (!crossed || bare_offset || any(vapply(variables, is_marker, TRUE))) {
    abort(
      "formula", "A surface has two variables, no free(), and an offset only if `family` is given, ",
      "but the formula is `", deparse1(formula), "`. Write it as z ~ x + y."
    )
  }
  new_layout(terms, terms, lapply(variables, function(variable) list(variable = variable)), list())
}

# `value` gives an argument of the call, or NULL.
read_matrix <- function(z, value, given, family, threads) {
  for (name in intersect(c("data", "subset"), given)) {
    abort("argument", "A matrix takes no `", name, "`. Name its axes, as in fit_surface(Z, x = , y = ).")
  }
  if (length(z) == 0) abort("data", "The matrix is empty, so there is nothing to fit. Check how it was made.")
  if (is.character(z)) refuse_text(z, "z")
  if (!is.numeric(z) && !is.logical(z)) refuse("z", "a numeric matrix", z, paste0(" It holds ", typeof(z), " values."))
  response <- new_response("z", z)
  z <- `attr<-`(unclass(z), "units", NULL)
  if (!is.double(z)) storage.mode(z) <- "double"
  check_holes(z, value("na.action") %||% getOption("na.action"))
  variables <- lapply(1:2, function(side) matrix_axis(value(c("x", "y")[side]), side, dim(z)[side], threads))
  weights <- matrix_weights(value("weights"), z)
  formula <- stats::as.formula("z ~ x + y", baseenv())
  terms <- stats::terms(formula)
  classes <- source_classes(list(x = value("x"), y = value("y")))
  attributes(terms)[names(classes)] <- classes
  model <- new_model(list(
    y = without_holes(z, NULL)$y, weights = as.vector(weights), response = response,
    row_names = function() cell_names(z), splines = variables, offset = NULL, covariates = matrix(0, length(z), 0),
    linear = NULL, terms = terms, formula = formula, variables = c("x", "y"), na.action = NULL,
    frame = list(columns = list(), sources = list(), row.names = c(NA, -length(z)))
  ), family, "squared")
  model[c("y", "weights")] <- list(z, weights)
  list(model = model, variables = variables)
}

cell_names <- function(z) paste0(row(z), ", column ", col(z))

check_holes <- function(z, na.action) {
  if (!anyNA(z)) {
    return(invisible())
  }
  drop_missing(data.frame(z = NA), na.action)
  if (all(is.na(z))) abort("data", "There are no rows to fit: the matrix holds only NA. Check how it was made.")
}

# The cells of a matrix as rows, in which a hole has some valid height and no weight.
without_holes <- function(z, weights) {
  y <- as.vector(z)
  if (!anyNA(y)) {
    return(list(y = y, weights = as.vector(weights)))
  }
  holes <- is.na(y)
  list(y = replace(y, holes, y[!holes][1]), weights = as.vector(weights %||% 1) * !holes)
}

matrix_axis <- function(values, side, size, threads) {
  name <- c("x", "y")[side]
  variable <- read_variable(values %||% seq_len(size), name, NULL, threads)
  if (length(variable$x) != size) {
    unit <- c("row", "column")[side]
    abort(
      "data", "`", name, "` has ", count_of(length(variable$x), "value"), " and the matrix has ",
      count_of(size, unit), ". Give one for each ", unit, "."
    )
  }
  c(variable, list(column = side + 1L))
}

matrix_weights <- function(weights, z) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (!identical(dim(weights), dim(z))) {
    refuse("weights", paste("a matrix of", count_of(nrow(z), "row"), "and", count_of(ncol(z), "column")), weights)
  }
  delayedAssign("cells", cell_names(z))
  array(check_weights(replace(as_numbers(as.vector(weights), "weights"), is.na(z), 0), cells), dim(z))
}

crossings <- function(places) {
  list(rep(places[[1]], length(places[[2]])), rep(places[[2]], each = length(places[[1]])))
}

# Whether the core can take a matrix as it is, with the `places` of its lines.
is_whole_grid <- function(model, places) {
  is.null(model$weights) && is_least_squares(model) && !anyNA(model$y) &&
    !any(vapply(places, is.unsorted, TRUE, strictly = TRUE))
}

# Whether the rows fill a grid, with equal weights.
fills_grid <- function(model, surface) {
  if (!is.null(model$weights) || anyNA(model$y)) {
    return(FALSE)
  }
  if (is.matrix(model$y)) !any(vapply(surface$x, anyDuplicated, 0L)) else cpp_fills_grid(surface)
}
