# From a formula and data, or from a matrix, to the data that a surface keeps.
#
# `z` is a vector, with a value in each element of `places` for each of its own; or a matrix, whose
# rows and columns are at `places` and whose holes are NA. `weights` is NULL or shaped like `z`.

surface_fields <- c(
  "z", "places", "weights", "axes", "response", "columns", "terms", "formula", "variables", "na.action"
)

read_surface <- function(call, caller, arguments) {
  value <- function(name) {
    if (name %in% names(call)) {
      with_context(arguments[[name]], "argument", paste0("Cannot read `", name, "`"), "Check its name.")
    }
  }
  first <- value("formula")
  if (is.matrix(first)) {
    return(read_matrix(first, value, names(call)))
  }
  if (!inherits(first, "formula")) {
    fix <- if (is.data.frame(first)) " The data come second; for a table of heights, use as.matrix()." else ""
    refuse("formula", "a formula such as z ~ x + y, or a matrix", first, fix)
  }
  input <- read_input(call, caller, arguments, surface_layout)
  delayedAssign("rows", input$row_names())
  new_surface_model(read_response(input$y, input$response, rows), input$splines, input)
}

new_surface_model <- function(z, variables, input) {
  axes <- lapply(variables, `[[`, "axis")
  names(axes) <- vapply(axes, `[[`, "", "name")
  c(
    list(
      z = z, places = lapply(variables, `[[`, "x"), weights = input$weights, axes = axes,
      response = input$response, columns = vapply(variables, `[[`, 0L, "column"), na.action = input$na.action
    ),
    input[c("terms", "formula", "variables")]
  )
}

surface_layout <- function(formula, data) {
  terms <- formula_terms(formula, data)
  variables <- lapply(attr(terms, "term.labels")[attr(terms, "order") == 1], str2lang)
  crossed <- length(variables) == 2 && sum(rowSums(attr(terms, "factors")) > 0) == 2
  if (!crossed || !is.null(attr(terms, "offset")) || any(vapply(variables, is_marker, TRUE))) {
    abort(
      "formula", "A surface has two variables, with no offset or free(), but the formula is `",
      deparse1(formula), "`. Write it as z ~ x + y."
    )
  }
  new_layout(terms, terms, lapply(variables, function(variable) list(variable = variable)), character())
}

# `value` gives an argument of the call, or NULL.
read_matrix <- function(z, value, given) {
  for (name in intersect(c("data", "subset"), given)) {
    abort("argument", "A matrix takes no `", name, "`. Name its axes, as in fit_surface(Z, x = , y = ).")
  }
  if (length(z) == 0) abort("data", "The matrix is empty, so there is nothing to fit. Check how it was made.")
  if (is.character(z)) refuse_text(z, "z")
  if (!is.numeric(z) && !is.logical(z)) refuse("z", "a numeric matrix", z, paste0(" It holds ", typeof(z), " values."))
  z <- unclass(z)
  if (!is.double(z)) storage.mode(z) <- "double"
  check_heights(z, value("na.action") %||% getOption("na.action"))
  variables <- lapply(1:2, function(side) matrix_axis(value(c("x", "y")[side]), side, dim(z)[side]))
  formula <- stats::as.formula("z ~ x + y", baseenv())
  new_surface_model(z, variables, list(
    weights = matrix_weights(value("weights"), z), response = "z", terms = stats::terms(formula),
    formula = formula, variables = c("x", "y")
  ))
}

cell_names <- function(z) paste0(row(z), ", column ", col(z))

check_heights <- function(z, na.action) {
  if (anyNA(z)) {
    drop_missing(data.frame(z = NA), na.action)
    if (all(is.na(z))) abort("data", "There are no rows to fit: the matrix holds only NA. Check how it was made.")
    z[is.na(z)] <- z[!is.na(z)][1]
  }
  delayedAssign("cells", cell_names(z))
  read_response(as.vector(z), "z", cells)
}

matrix_axis <- function(values, side, size) {
  name <- c("x", "y")[side]
  variable <- read_variable(values %||% seq_len(size), name, NULL)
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

# The data as the core reads them: the distinct `sites` of each axis, and `z`. Unless that fills
# the grid of sites, x running fastest, there are also each row's `site` on either axis and `weights`.
core_data <- function(model) {
  z <- model$z
  places <- model$places
  weights <- model$weights
  if (is.matrix(z)) {
    rising <- !any(vapply(places, is.unsorted, TRUE, strictly = TRUE))
    if (rising && is.null(weights) && !anyNA(z)) {
      return(list(sites = places, z = z, site = NULL, weights = NULL))
    }
    places <- crossings(places)
  }
  used <- used_rows(model)
  if (!all(used)) {
    z <- z[used]
    weights <- weights[used]
    places <- lapply(places, `[`, used)
  }
  sites <- lapply(places, function(x) sort(unique(x)))
  site <- Map(match, places, sites)
  if (is.null(weights) && prod(lengths(sites)) == length(z)) {
    filled <- replace(rep(NA_real_, length(z)), site[[1]] + (site[[2]] - 1L) * length(sites[[1]]), z)
    if (!anyNA(filled)) {
      return(list(sites = sites, z = filled, site = NULL, weights = NULL))
    }
  }
  list(sites = sites, z = z, site = site, weights = weights)
}

used_rows <- function(model) if (is.null(model$weights)) !is.na(model$z) else !is.na(model$z) & model$weights > 0
