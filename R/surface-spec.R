# From the user's options for a surface to the checked description that the core reads.

surface_limits <- list(grid = 1e7, banded = 10000, shaped = 2500, banded_knots = 24L, placed = 1000L)

# A spec has the two variables (`x`, `order`), `smoothing`, `nonnegative` and two `margins`. Each of
# those has its `axis`, `degree`, `boundary`, `lambda` and `slope`, the `knots` that stay, and the
# `task` for the others.
surface_spec <- function(model, variables, options) {
  names <- names(variables) <- vapply(variables, function(variable) variable$axis$name, "")
  gcv <- identical(options$lambda, "gcv")
  shape <- surface_shape(options$shape, names)
  margins <- Map(
    margin_spec, variables, line_weights(model), per_axis(options$degree, names, "degree"),
    per_axis_list(options$knots, names, "knots"), per_axis(options$n_knots, names, "n_knots"),
    per_axis(if (!gcv) options$lambda, names, "lambda"), per_axis_list(options$boundary, names, "boundary"),
    shape$slope, gcv, is.matrix(model$y)
  )
  automatic <- all(vapply(margins, function(margin) margin$task$may_smooth, TRUE))
  smoothing <- if (gcv) "gcv" else if (!is.null(options$lambda)) "given" else if (automatic) "better" else "needed"
  spec <- list(x = unname(lapply(variables, `[[`, "x")), order = unname(lapply(variables, `[[`, "order")))
  c(spec, list(
    margins = margins, smoothing = smoothing, nonnegative = shape$nonnegative, is_grid = fills_grid(model, spec),
    most_banded_knots = surface_limits$banded_knots
  ))
}

# For each axis, weights that are positive at just the values whose rows count.
line_weights <- function(model) {
  if (!is.matrix(model$y) || (is.null(model$weights) && !anyNA(model$y))) {
    return(list(model$weights, model$weights))
  }
  used <- used_rows(model)
  list(rowSums(used), colSums(used))
}

# The spec that fits a finished surface again, with the knots `fixed` staying on each axis.
spec_of_surface <- function(surface, kind, fixed = list(NULL, NULL)) {
  margins <- Map(function(margin, values, slope) {
    c(margin[c("axis", "degree", "boundary", "lambda")], knots_to_redo(margin, kind, values), list(slope = slope))
  }, margins_of(surface), fixed, surface$slope)
  c(
    surface[c("x", "order", "nonnegative", "is_grid")],
    list(margins = margins, smoothing = "given", most_banded_knots = surface_limits$banded_knots)
  )
}

# The term that the core's report on it describes.
surface_from <- function(smooth, spec) {
  asked <- function(field) lapply(spec$margins, `[[`, field)
  found <- function(field) stats::setNames(lapply(smooth$axes, `[[`, field), names(spec$margins))
  degree <- unlist(asked("degree"))
  list(
    degree = degree, knots = found("knots"), boundary = asked("boundary"),
    coefficients = matrix(smooth$coefficients, length(smooth$axes[[1]]$knots) + degree[[1]] + 1),
    placed = found("placed"), lambda = unlist(found("lambda")), slope = unlist(asked("slope")),
    nonnegative = spec$nonnegative, active = nrow(smooth$active), method = vapply(asked("task"), `[[`, "", "kind"),
    is_grid = spec$is_grid, status = smooth$status, iterations = smooth$iterations, axes = asked("axis"),
    df = smooth$df, search_df = smooth$search_df, correlation = smooth$correlation, noise = smooth$noise,
    errors = errors_of(asked("task")), x = spec$x, order = spec$order
  )
}

# One element for each axis, from one value for both, or from two by position or name.
per_axis <- function(value, names, argument) {
  if (is.null(value) || (is.atomic(value) && length(value) == 1 && is.null(names(value)))) {
    return(list(value, value))
  }
  if (is.atomic(value) && is.null(names(value)) && length(value) != 2) {
    refuse(argument, "one value for both axes, or one for each", value)
  }
  per_axis_list(if (is.atomic(value)) as.list(value) else value, names, argument)
}

per_axis_list <- function(value, names, argument) {
  if (is.list(value) && !all(names(value) %in% names) && all(names(value) %in% c("x", "y"))) {
    names(value) <- names[match(names(value), c("x", "y"))]
  }
  if (anyDuplicated(names(value))) refuse(argument, "a list that names each axis once", value)
  per_variable(value, names, argument)
}

margin_spec <- function(variable, weights, degree, knots, n_knots, lambda, boundary, slope, gcv, is_matrix) {
  axis <- variable$axis
  sites <- count_sites(variable, weights)
  if (!is.null(lambda) && !is_lambda(lambda)) {
    refuse("lambda", "NULL, \"gcv\" or finite numbers of at least 0", lambda)
  }
  lambda <- as.double(lambda %||% 0)
  task <- term_task(list(norm = "rms", n_knots = n_knots, knots = knots))
  degree <- check_count(degree %||% formals(fit_surface)$degree, "degree", 0, limits$degree)
  degree <- term_degrees(degree, task, if (gcv || lambda > 0) Inf else sites$count, axis)
  if (lambda > 0 && degree == 0) refuse("degree", "at least 1 for a penalty", 0)
  # A row without weight is as good as dropped; a matrix keeps its extent even where it has holes.
  boundary <- term_boundary(boundary, if (is_matrix) range(variable$x) else sites$range, axis)
  knots <- check_knots(knots, boundary, degree, axis)
  check_room(task, sites$count - degree - 1 - length(knots), sites$count, axis)
  list(axis = axis, degree = degree, boundary = boundary, lambda = lambda, slope = slope, knots = knots, task = task)
}

slope_names <- c("decreasing", "free", "increasing")

# The sign of the `slope` along each axis, and whether the surface is `nonnegative`.
surface_shape <- function(shape, names) {
  known <- c("increasing", "decreasing", "nonnegative")
  read <- function(words) {
    if (!is.null(words) && !is.character(words)) refuse("shape", paste("made of the words", list_values(known)), words)
    vapply(words, check_choice, "", "shape", known, USE.NAMES = FALSE)
  }
  if (is.object(shape) || !is.list(shape)) read(shape)
  words <- lapply(shape, read)
  nonnegative <- "nonnegative" %in% unlist(words)
  # Standing alone, "nonnegative" takes up no axis, unless it is one of a list of two.
  if (!is.list(shape) || length(shape) != 2 || !is.null(names(shape))) {
    words <- words[!vapply(words, identical, TRUE, "nonnegative")]
  }
  if (length(words) == 1 && !any(nzchar(names(words)))) words <- unname(words[c(1, 1)])
  if (!any(nzchar(names(words)))) words <- unname(words)
  slope <- mapply(function(own, name) {
    if (all(known[1:2] %in% own)) {
      abort("shape", "\"increasing\" and \"decreasing\" contradict each other along `", name, "`. Drop one of them.")
    }
    ("increasing" %in% own) - ("decreasing" %in% own)
  }, per_axis_list(if (length(words) > 0) words, names, "shape"), names, USE.NAMES = FALSE)
  list(slope = slope, nonnegative = nonnegative)
}

is_shaped <- function(spec) spec$nonnegative || any(vapply(spec$margins, `[[`, 0L, "slope") != 0)

check_surface_size <- function(spec, model) {
  is_grid <- spec$is_grid && is_least_squares(model)
  placed <- vapply(spec$margins, function(margin) {
    task <- margin$task
    if (task$kind == "automatic") surface_limits$banded_knots else task$count + length(task$start)
  }, 0)
  if (max(placed) > surface_limits$placed) {
    abort("limit", "At most ", surface_limits$placed, " knots can move on an axis, not ", max(placed), ". Use fewer.")
  }
  size <- prod(placed + vapply(spec$margins, function(margin) length(margin$knots) + margin$degree + 1, 0))
  kind <- if (is_shaped(spec)) "shaped" else if (is_grid) "grid" else "banded"
  if (size > surface_limits[[kind]]) {
    abort(
      "limit", "`knots` and `n_knots` make ", count_of(size, "coefficient"), ", and a surface ",
      c(shaped = "with a shape", grid = "on a grid", banded = "with scattered points, weights or a family")[[kind]],
      " may have ", count_of(surface_limits[[kind]], "coefficient"), ". Use fewer knots."
    )
  }
}
