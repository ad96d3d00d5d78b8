# The call that fits a surface, the errors that it can end in, and the result.

# `points` is core_data() of the `model`, and `spec` comes from surface_spec().
run_surface <- function(model, points, spec, control, call) {
  check_surface_size(spec, is.null(points$site))
  margins <- lapply(spec$margins, function(margin) {
    margin$kind <- match(margin$kind, c("given", "automatic", "count", "optimize")) - 1L
    margin
  })
  options <- list(
    smoothing = match(spec$smoothing, c("given", "gcv", "needed", "better")) - 1L,
    nonnegative = spec$nonnegative, most_banded_knots = surface_limits$banded_knots
  )
  report <- cpp_fit_surface(points, margins, options, core_control(control))
  check_surface_report(report, spec)
  warn_of_limits(report$status, control)
  if (report$sparse) {
    warn(
      "conditioning", "With `lambda` = 0, some cells between the knots hold so few points that the surface ",
      "can swing far there. Use fewer knots, or give `lambda` = \"gcv\"."
    )
  }
  new_surface(report, spec, model, is.null(points$site), control, call)
}

check_surface_report <- function(report, spec) {
  knots <- report[c("x", "y")]
  for (side in which(report$undetermined > 0)) {
    margin <- spec$margins[[side]]
    if (margin$lambda > 0) {
      abort(
        "knots", "`lambda` = ", format(margin$lambda), " for `", margin$axis$name, "` is so far from the scale of ",
        "the data that rounding decides the fit. Give \"gcv\" to see a workable value."
      )
    }
    refuse_knots(knots[[side]], report$undetermined[side], margin)
  }
  if (report$status == "no_room" && spec$margins[[1]]$kind == "optimize") {
    abort("knots", "The knots cannot be as far apart as `min_gap` and `min_ratio` ask. Lower these.")
  }
  if (report$outcome == 1) refuse_cells(spec)
  if (report$outcome == 2) abort("shape", "`shape` could not be met on these knots. Use fewer, or give `lambda` > 0.")
  for (side in 1:2) {
    margin <- spec$margins[[side]]
    reached <- length(knots[[side]]) - length(margin$knots)
    if (margin$kind == "count" && reached != margin$count) {
      abort(
        "knots", "`n_knots` = ", margin$count, " cannot be met for `", margin$axis$name,
        "`: the data and the spacing rules allow ", reached, ". Ask for that many."
      )
    }
  }
}

refuse_cells <- function(spec) {
  names <- paste0("`", names(spec$margins), "`", collapse = " and ")
  if (spec$smoothing == "given") {
    abort(
      "knots", "The data do not determine the surface with this `lambda`: some cells between the knots of ",
      names, " hold too few points, or the penalty swamps them. Use fewer knots, or leave `lambda` out to have ",
      "it chosen."
    )
  }
  abort(
    "data", "The data do not determine a surface: the points of ", names, " are too few, or lie along a line. ",
    "Add points away from it, or fit a curve with fit_spline()."
  )
}

new_surface <- function(report, spec, model, is_grid, control, call) {
  each <- function(field) lapply(spec$margins, `[[`, field)
  status <- report$status
  knots <- stats::setNames(report[c("x", "y")], names(model$axes))
  placed <- Map(function(all, given) !all %in% given & status != "smooth", knots, each("knots"))
  degree <- unlist(each("degree"))
  slope <- unlist(each("slope"))
  coefficients <- matrix(report$coefficients, length(knots[[1]]) + degree[[1]] + 1)
  fit <- structure(c(
    list(
      format_version = format_version, degree = degree, knots = knots, boundary = each("boundary"),
      coefficients = snap_to_shape(coefficients, slope, spec$nonnegative), placed = placed,
      lambda = stats::setNames(report$lambda, names(knots)), slope = slope, nonnegative = spec$nonnegative,
      active = report$active, method = unlist(each("kind")), is_grid = is_grid, status = status,
      iterations = report$iterations, parameters = report$df + sum(unlist(placed)), control = control, call = call
    ),
    model[surface_fields]
  ), class = "knotwise_surface")
  squares <- (fit$z - own_heights(fit))^2
  fit$deviance <- sum(if (is.null(fit$weights)) squares else fit$weights * squares, na.rm = TRUE)
  fit$rows <- if (is_grid && !anyNA(fit$z)) length(fit$z) else sum(used_rows(fit))
  fit
}

# The solver meets the shape to within rounding; this makes the coefficients meet it exactly.
snap_to_shape <- function(coefficients, slope, nonnegative) {
  for (sign in slope) {
    if (sign != 0) coefficients[] <- apply(coefficients, 2, if (sign > 0) cummax else cummin)
    coefficients <- t(coefficients)
  }
  if (nonnegative) pmax(coefficients, 0) else coefficients
}

# Each axis of a surface, with the fields of a curve.
margins_of <- function(fit) {
  lapply(stats::setNames(1:2, names(fit$axes)), function(side) {
    list(
      axis = fit$axes[[side]], degree = fit$degree[[side]], knots = fit$knots[[side]],
      boundary = fit$boundary[[side]], lambda = fit$lambda[[side]], placed = fit$placed[[side]]
    )
  })
}

# At the points that `places` holds or, as a matrix, on their `grid`.
evaluate_surface <- function(fit, places, grid = FALSE, deriv = c(0L, 0L), extrapolate = "linear") {
  values <- cpp_evaluate_surface(
    margins_of(fit), fit$coefficients, places[[1]], places[[2]], grid, deriv, extrapolation_code(extrapolate)
  )
  if (grid) dim(values) <- unname(lengths(places))
  values
}

own_heights <- function(fit) evaluate_surface(fit, fit$places, is.matrix(fit$z))
