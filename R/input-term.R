# From the user's options for one spline term to the checked description that the core reads.

term_options <- c(
  "degree", "knots", "n_knots", "tol", "norm", "shape", "lambda", "penalty_order", "penalty", "boundary",
  "correlation", "variance", "period"
)

# The specs of all terms. Errors are correlated along the variable of the first, if at all.
model_specs <- function(splines, options, model) {
  weights <- model[["weights"]]
  for (spline in splines[-1]) {
    if (isTRUE(check_correlation(spline$options$correlation) != 0)) {
      abort(
        "argument", "`correlation` = ", spline$options$correlation, " is given for free(", spline$axis$name,
        "), but errors can be correlated only along the first free() term. Put that term first."
      )
    }
  }
  splines <- with_cycles_named(splines, options)
  starts <- which(!vapply(splines, function(spline) identical(spline[["side"]], 2L), NA))
  lapply(starts, function(one) {
    spline <- splines[[one]]
    if (!is.null(spline[["side"]])) {
      return(list(surface_term_spec(splines[one + 0:1], options, weights)))
    }
    # The rows of different levels are no neighbours.
    if (!is.null(spline[["by"]])) check_uncorrelated(spline$options$correlation %||% if (one == 1) options$correlation)
    if (one > 1 || !is.null(spline[["by"]])) spline$options$correlation <- 0
    term_specs(spline, options, weights, response_unit(model))
  })
}

check_uncorrelated <- function(correlation) {
  if (isTRUE(check_correlation(correlation) != 0)) {
    abort("argument", "`correlation` is not built for a first term with `by`, or of two variables. Drop it.")
  }
}

surface_options <- c("degree", "knots", "n_knots", "lambda", "shape", "boundary")

surface_term_spec <- function(sides, options, weights) {
  check_uncorrelated(options$correlation)
  if (!is.null(options$period) || !is.null(options$tol)) {
    abort("argument", "A surface takes no `period` and no `tol`. Give `period` within the free() terms that need it.")
  }
  options[names(sides[[1]]$options)] <- sides[[1]]$options
  model <- list(y = sides[[1]]$x, weights = weights, loss = "squared")
  spec <- replace(surface_spec(model, sides, options[surface_options]), "is_grid", FALSE)
  check_surface_size(spec, model)
  spec
}

# A variable may have a trend and any number of cycles, each with a period of its own.
with_cycles_named <- function(splines, options) {
  names <- vapply(splines, function(spline) spline$axis$name, "")
  periods <- lapply(splines, function(spline) {
    check_period(if ("period" %in% names(spline$options)) spline$options$period else options$period, spline$axis)
  })
  twice <- names[duplicated(Map(list, names, periods))]
  if (length(twice) > 0) refuse_twice(twice[1])
  is_cycle <- names %in% names[duplicated(names)] & lengths(periods) > 0
  names[is_cycle] <- make.unique(paste0(names[is_cycle], "_cycle"), "")
  for (one in which(is_cycle)) splines[[one]]$axis$name <- names[one]
  splines
}

check_correlation <- function(correlation) {
  if (!is.null(correlation)) check_number(correlation, "correlation", -1, 1, open = TRUE)
}

check_knot_count <- function(knots) {
  if (length(knots) > limits$knots) {
    abort("limit", "`knots` has ", length(knots), " values, beyond ", limits$knots, ". Thin them.")
  }
}

# A spec for each degree on offer. A spec has the variable (`x`, `order`, `axis`), `degree`, the
# fixed `knots`, `boundary`, `lambda`, `penalty_order`, `penalty`, `shape`, any `period` and the `task`.
# `unit` is that of the response.
term_specs <- function(spline, options, weights, unit) {
  options[names(spline$options)] <- spline$options
  options$tol <- as_distance(options$tol, unit, "tol", "the response")
  axis <- spline$axis
  by <- spline[["multipliers"]]
  if (!is.null(by)) weights <- (weights %||% 1) * (by != 0)
  period <- check_period(options$period, axis)
  wraps <- !is.null(period)
  if (wraps) spline <- on_cycle(spline, period, options$boundary, weights)
  sites <- count_sites(spline, weights)
  boundary <- if (wraps) spline$boundary else term_boundary(options$boundary, sites$range, axis)
  task <- term_task(options)
  if (is_level_curve(spline) && !wraps) options$knots <- knots_within(options$knots, boundary, axis)
  task["correlation"] <- list(check_correlation(options$correlation))
  task$may_vary <- check_choice(options$variance, "variance", c("auto", "constant")) == "auto"
  lambda <- if (is.numeric(options$lambda)) as.double(options$lambda) else 0
  smoothed <- lambda > 0 || task$gcv
  # Values that are all but equal, beside their range, bear a polynomial only under a penalty.
  bearing <- if (smoothed || wraps) Inf else if (task$may_smooth) sites$count else sites$resolved
  degrees <- term_degrees(options$degree, task, bearing, axis, least = 0)
  if (wraps) check_cyclic_options(options, smoothed || task$may_smooth)
  knots <- (if (wraps) check_cyclic_knots else check_knots)(options$knots, boundary, min(degrees), axis)
  check_knot_count(knots)
  spans <- if (task$kind %in% c("given", "count")) length(knots) + task$count + 1 else Inf
  if (smoothed && min(degrees) == 0) refuse("degree", "at least 1 for a penalty", 0)
  check_room(task, sites$count - (if (wraps) 0 else max(degrees) + 1) - length(knots), sites$count, axis)
  penalty_order <- check_count(options$penalty_order, "penalty_order", 1, limits$degree)
  penalty <- check_choice(options$penalty, "penalty", c("exact", "discrete"))
  if (smoothed && penalty_order > max(degrees, 2)) {
    refuse("penalty_order", paste0("at most the degree, ", max(degrees)), options$penalty_order)
  }
  lapply(degrees, function(degree) {
    spec <- plain_spec(multiplied(spline$x, by, is_level_curve(spline)), spline$order, axis, boundary, degree, knots)
    spec$shape <- check_shape(options$shape, axis, boundary, degree, spans, period, unit)
    spec$period <- period
    spec$by <- spline[["by"]]
    # Spans mean nothing on the evenly spread knots of a penalised spline.
    task$may_smooth <- task$may_smooth && !any(vapply(spec$shape, `[[`, 0L, "last_span") > 0)
    spec[c("lambda", "penalty_order", "penalty", "task")] <- list(lambda, min(penalty_order, degree), penalty, task)
    spec
  })
}

# The spec of a curve on given knots, with no penalty or shape.
plain_spec <- function(x, order, axis, boundary, degree = 1L, knots = numeric()) {
  list(
    x = x, order = order, axis = axis, degree = degree, knots = knots, boundary = boundary, lambda = 0,
    penalty_order = 0L, penalty = "exact", shape = list(), turn = -1L, task = new_task("given")
  )
}

# Knots that are given for all levels need not lie within the data of each.
knots_within <- function(knots, boundary, axis) {
  values <- from_axis(knots %||% numeric(), axis, "knots")
  values[is.na(values) | (values > boundary[1] & values < boundary[2])]
}

count_sites <- function(spline, weights) {
  sites <- cpp_count_sites(spline, weights)
  if (sites[1] < 2) {
    abort(
      "data", "`", spline$axis$name, "` has only one distinct value, ",
      format(to_axis(sites[2], spline$axis)), ", among the rows with weight. A spline needs two or more."
    )
  }
  list(count = sites[1], range = sites[2:3], resolved = sites[4])
}

# `extent` is the range of the rows with weight.
term_boundary <- function(boundary, extent, axis) {
  if (is.null(boundary)) {
    return(extent)
  }
  ends <- check_boundary(boundary, axis)
  if (ends[1] > extent[1] || ends[2] < extent[2]) {
    abort(
      "range", "`boundary` (", list_values(boundary), ") must cover `", axis$name, "` (",
      list_values(to_axis(extent, axis)), "). Widen it, or drop rows with `subset`."
    )
  }
  if (ends[2] - ends[1] > limits$x_range) refuse("boundary", "at most 1e40 wide", boundary)
  ends
}

is_lambda <- function(value) is_number(value) && is.finite(value) && value >= 0

term_task <- function(options) {
  lambda <- options$lambda
  gcv <- identical(lambda, "gcv")
  if (!is.null(lambda) && !gcv && !is_lambda(lambda)) {
    refuse("lambda", "NULL, \"gcv\" or one finite number of at least 0", lambda)
  }
  norm <- check_choice(options$norm, "norm", c("rms", "max"))
  if (!is.null(options$tol)) {
    if (!is.null(options$n_knots)) abort("argument", "Give `tol` or `n_knots`, not both: `tol` sets the number.")
    if (gcv) abort("argument", "`lambda` = \"gcv\" cannot keep to `tol`. Give `lambda` a number.")
    return(new_task("tolerance", tol = check_number(options$tol, "tol", 0, open = TRUE), norm = norm))
  }
  count <- options$n_knots %||% if (is.null(options$knots)) "auto" else 0
  if (identical(count, "auto")) {
    return(new_task("automatic", gcv = gcv, may_smooth = is.null(lambda) && length(options$knots) == 0))
  }
  if (!is.numeric(count)) refuse("n_knots", "a whole number or \"auto\"", count)
  count <- check_count(count, "n_knots", 0, limits$knots)
  new_task(if (count == 0) "given" else "count", count = count, gcv = gcv)
}

# The degrees that `sites` distinct values can bear. Knots are placed from the degree `least` on.
term_degrees <- function(degree, task, sites, axis, least = 1) {
  degrees <- sort(unique(check_count(degree, "degree", 0, limits$degree, several = TRUE)))
  if (task$kind != "given" && any(degrees < least | degrees > limits$placed_degree)) {
    refuse("degree", paste("from", least, "to 5 where knots are placed"), degree, " Give `knots` to use another.")
  }
  if (min(degrees) < sites) {
    return(degrees[degrees < sites])
  }
  warn(
    "degree", "`", axis$name, "` has only ", sites, " distinct values, so the degree is lowered from ",
    min(degrees), " to ", sites - 1, "."
  )
  as.integer(sites - 1)
}

check_room <- function(task, room, sites, axis) {
  if (task$kind == "count" && task$count > room) {
    abort(
      "knots", "`n_knots` = ", task$count, " is more than ", sites, " distinct values of `", axis$name,
      "` can bear. Ask for at most ", max(room, 0), "."
    )
  }
}

# The spec that fits a finished curve again, with the knots `fixed` staying and the rest as a start.
spec_of_curve <- function(curve, kind, fixed = numeric(), ...) {
  own <- c("x", "order", "axis", "degree", "boundary", "lambda", "penalty_order", "penalty", "shape", "turn")
  own <- c(own, intersect(c("period", "by"), names(curve)))
  may_vary <- curve$errors != "constant"
  c(unclass(curve)[own], knots_to_redo(curve, kind, fixed, correlation = curve$correlation, may_vary = may_vary, ...))
}

# A repeated knot marks a corner or a jump, which parting its copies would destroy, so it stays too.
knots_to_redo <- function(margin, kind, fixed, ...) {
  knots <- margin$knots
  stays <- kind == "given" | knots %in% c(fixed, knots[duplicated(knots)])
  breaks <- knots[margin$placed & duplicated(knots)]
  list(knots = knots[stays], task = new_task(kind, start = knots[!stays], breaks = breaks, ...))
}

# The specs of a fit's terms as they stand.
specs_of_fit <- function(fit) {
  lapply(unname(smooths_of(fit)), function(term) {
    list(if (is_surface(term)) spec_of_surface(term, "given") else spec_of_curve(term, "given"))
  })
}
