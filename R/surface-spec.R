# From the user's options for a surface to the checked description that the core reads.

surface_limits <- list(grid = 1e7, banded = 10000, shaped = 2500, banded_knots = 24L, placed = 1000L)

# A spec has `smoothing`, `nonnegative` and two `margins`. Each of those has its `axis`, `degree`,
# `boundary`, `lambda` and `slope`, the `knots` that stay, and the `kind` of work on the others,
# with its `count` or `start`.
surface_spec <- function(model, points, options) {
  names <- names(model$axes)
  gcv <- identical(options$lambda, "gcv")
  shape <- surface_shape(options$shape, names)
  margins <- Map(
    margin_spec, model$axes, model$places, points$sites, per_axis(options$degree, names, "degree"),
    per_axis_list(options$knots, names, "knots"), per_axis(options$n_knots, names, "n_knots"),
    per_axis(if (!gcv) options$lambda, names, "lambda"), per_axis_list(options$boundary, names, "boundary"),
    shape$slope, gcv, is.matrix(model$z)
  )
  automatic <- all(vapply(margins, function(margin) margin$kind == "automatic" && length(margin$knots) == 0, TRUE))
  smoothing <- if (gcv) "gcv" else if (!is.null(options$lambda)) "given" else if (automatic) "better" else "needed"
  list(margins = margins, smoothing = smoothing, nonnegative = shape$nonnegative)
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

margin_spec <- function(axis, places, sites, degree, knots, n_knots, lambda, boundary, slope, gcv, is_matrix) {
  if (length(sites) < 2) {
    abort(
      "data", "`", axis$name, "` has only one distinct value, ", format(to_axis(sites, axis)),
      ", among the rows with weight. A surface needs two or more; for a curve, use fit_spline()."
    )
  }
  if (!is.null(lambda) && !(is_number(lambda) && is.finite(lambda) && lambda >= 0)) {
    refuse("lambda", "NULL, \"gcv\" or finite numbers of at least 0", lambda)
  }
  lambda <- as.double(lambda %||% 0)
  task <- term_task(list(norm = "rms", n_knots = n_knots, knots = knots))
  degree <- check_count(degree %||% formals(fit_surface)$degree, "degree", 0, limits$degree)
  degree <- term_degrees(degree, task, if (gcv || lambda > 0) Inf else length(sites), axis)
  if (lambda > 0 && degree == 0) refuse("degree", "at least 1 for a penalty", 0)
  # A row without weight is as good as dropped; a matrix keeps its extent even where it has holes.
  boundary <- term_boundary(boundary, range(if (is_matrix) places else sites), axis)
  knots <- check_knots(knots, boundary, degree, axis)
  check_room(task, length(sites) - degree - 1 - length(knots), length(sites), axis)
  list(
    axis = axis, degree = degree, boundary = boundary, lambda = lambda, slope = slope, knots = knots,
    kind = task$kind, count = task$count, start = numeric()
  )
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

check_surface_size <- function(spec, is_grid) {
  placed <- vapply(spec$margins, function(margin) {
    if (margin$kind == "automatic") surface_limits$banded_knots else margin$count + length(margin$start)
  }, 0)
  if (max(placed) > surface_limits$placed) {
    abort("limit", "At most ", surface_limits$placed, " knots can move on an axis, not ", max(placed), ". Use fewer.")
  }
  size <- prod(placed + vapply(spec$margins, function(margin) length(margin$knots) + margin$degree + 1, 0))
  kind <- if (is_shaped(spec)) "shaped" else if (is_grid) "grid" else "banded"
  if (size > surface_limits[[kind]]) {
    abort(
      "limit", "`knots` and `n_knots` make ", count_of(size, "coefficient"), ", and a surface ",
      c(shaped = "with a shape", grid = "on a grid", banded = "on scattered or weighted data")[[kind]],
      " may have ", count_of(surface_limits[[kind]], "coefficient"), ". Use fewer knots."
    )
  }
}
