# The errors that a call of the core can end in, and the warnings that go with a fit.

# Stops unless the report holds the fit that the terms asked for.
check_report <- function(report, model, specs) {
  if (!has_failed(report)) {
    return(report)
  }
  failure <- report$failure
  smooth <- report$smooths[[failure$term]]
  spec <- specs[[failure$term]][[smooth$offer]]
  side <- max(failure$axis, 1)
  margin <- (spec[["margins"]] %||% list(spec))[[side]]
  knots <- smooth$axes[[side]]$knots
  switch(failure$kind,
    undetermined = if (failure$axis == 0) refuse_cells(spec) else refuse_knots(knots, failure$coefficient, margin),
    collinear = if (is_curve_spec(spec)) refuse_term(spec) else refuse_cells(spec),
    shape = refuse_term_shape(spec, failure$conflict),
    tolerance = abort(
      "tolerance", "`tol` = ", format(spec$task$tol), " is out of reach: rows with the same ", spec$axis$name,
      " scatter so that the ", spec$task$norm, " error is at least ", round_up(smooth$error), ". Raise `tol` to that."
    ),
    count = abort(
      "knots", "`n_knots` = ", margin$task$count, " cannot be met for `", margin$axis$name, "`: the data, the spacing ",
      "rules and the shape allow ", length(knots) - length(margin$knots), ". Ask for that many."
    ),
    spacing = abort("knots", "The knots cannot be as far apart as `min_gap` and `min_ratio` ask. Lower these."),
    invalid = abort(
      "convergence", "No valid fit was found for the ", model$family$family %||% "gaussian", " family with the ",
      model$family$link %||% "identity", " link. Try a link that allows any value, such as the log."
    )
  )
}

# `undetermined` is the position of a B-spline that the data do not fix.
refuse_knots <- function(knots, undetermined, spec) {
  ends <- c(spec$boundary[1], knots, spec$boundary[2])
  under <- seq(max(undetermined - spec$degree, 1), min(undetermined + 1, length(ends)))
  shown <- function(values) list_values(to_axis(unique(values), spec$axis), 9L)
  culprits <- intersect(ends[under], knots)
  abort(
    "knots", "The data do not determine the curve from ", shown(ends[min(under)]), " to ",
    shown(ends[max(under)]), ": there are too few distinct values of `", spec$axis$name, "`",
    if (length(culprits) > 0) paste(" around the knots", shown(culprits)),
    ". Drop or move knots there, lower `degree`, or give `lambda` > 0 to bridge the gap."
  )
}

refuse_term <- function(spec) {
  abort(
    "data", "The data do not determine the term `free(", spec$axis$name, ")`: it repeats other terms, or ",
    "together they have more knots than the rows can bear. Drop it, or give it fewer knots."
  )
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

refuse_term_shape <- function(spec, conflict) {
  if (is_curve_spec(spec)) refuse_shape(spec$shape, conflict, spec$task$kind == "given")
  abort("shape", "`shape` could not be met on these knots. Use fewer, or give `lambda` > 0.")
}

# To four digits, but never below the value, so that the figure shown can be reached.
round_up <- function(value) {
  unit <- 10^(floor(log10(value)) - 3)
  format(ceiling(value / unit) * unit, digits = 4)
}

warn_of_report <- function(report, model, specs, control) {
  for (smooth in report$smooths) warn_of_limits(smooth$status, control)
  first <- report$smooths[[1]]
  task <- specs[[1]][[1]][["task"]]
  if (identical(task$kind, "tolerance") && first$error > task$tol) {
    warn(
      "tolerance", "`tol` = ", format(task$tol), " is out of reach. This fit, with ",
      count_of(length(first$axes[[1]]$knots), "knot"), ", has ", task$norm, " error ", round_up(first$error),
      ". Raise `tol` to that, or allow more knots."
    )
  }
  if (first$sparse) {
    warn(
      "conditioning", "With `lambda` = 0, some cells between the knots hold so few points that the surface ",
      "can swing far there. Use fewer knots, or give `lambda` = \"gcv\"."
    )
  }
  if (report$swings) {
    warn(
      "conditioning", "Where there are no points, the fitted `", model$response, "` swings far beyond the data. ",
      "Use fewer knots, or give a larger `lambda`."
    )
  }
  if (any(report$aliased)) {
    inform(
      "aliased", "Dropped ", list_values(colnames(model$covariates)[report$aliased]),
      " from the model, as constant or a repeat of other terms. The coefficient is NA."
    )
  }
  warn_of_convergence(report$convergence, model)
}

warn_of_convergence <- function(convergence, model) {
  if (convergence == "separated") {
    levels <- levels_at_edge(model)
    cause <- if (length(levels) > 0) {
      paste("since all responses are at that edge where", paste(levels, collapse = ", and where "))
    } else {
      "as where every count of a group is 0 or the classes are separated"
    }
    fix <- if (length(levels) > 0) "each such level" else "that group, or give a larger `lambda` or fewer knots"
    warn(
      "separation", "Fitted values of `", model$response, "` run to the edge of what the family allows, ", cause,
      ". Coefficients and standard errors there mean little. Drop or merge ", fix, "."
    )
  } else if (convergence != "converged") {
    other <- if (!is.null(model$family)) "another link, or "
    warn("convergence", convergences[[convergence]], ". Try ", other, "a simpler model.")
  }
}

# A phrase for each factor with levels whose responses are all 0, or all successes. Random intercepts bear those.
levels_at_edge <- function(model) {
  names <- variable_names(model$terms)
  groups <- setdiff(names[random_columns(model)], if (!is.null(model$linear)) variable_names(model$linear$terms))
  columns <- model$frame$columns[setdiff(names[-1], groups)]
  factors <- Filter(function(values) is_text(values) || is.logical(values), columns)
  used <- used_rows(model)
  edges <- c(0, if (is_binomial(model$family %||% stats::gaussian())) 1)
  unlist(Map(function(values, name) {
    is_at_edge <- tapply(model$y[used], values[used], function(y) y[1] %in% edges && all(y == y[1]))
    found <- names(which(is_at_edge))
    if (length(found) > 0) paste0("`", name, "` is ", if (length(found) > 1) "one of ", list_values(found))
  }, factors, names(factors)), use.names = FALSE)
}

# A number of knots, or a tolerance, can force a curve to all but interpolate uneven points.
warn_of_forced_swings <- function(curve, y) {
  extent <- cpp_scan(y)[1:2]
  allowed <- extent + c(-1, 1) * max(diff(extent), 1e-9 * abs(extent))
  strays <- function(values) any(values < allowed[1] | values > allowed[2])
  if (strays(curve$coefficients) && strays(heights <- cpp_extrema(curve)[, 2])) {
    warn(
      "conditioning", "Between the points the curve swings to ",
      format(heights[which.max(abs(heights - mean(extent)))]),
      ", far outside the data (", list_values(extent), "). Raise `tol`, lower `n_knots`, or give `lambda` > 0."
    )
  }
}
