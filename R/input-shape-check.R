# From the `shape` argument to the list of demands that the core reads.

# For each name, its demands as rows of: derivative, sign, and whether the sign turns.
named_shapes <- list(
  "increasing" = list(c(1, 1, 0)),
  "decreasing" = list(c(1, -1, 0)),
  "convex" = list(c(2, 1, 0)),
  "concave" = list(c(2, -1, 0)),
  "nonnegative" = list(c(0, 1, 0)),
  "unimodal" = list(c(1, 1, 1)),
  "u-shaped" = list(c(1, -1, 1)),
  "s-shaped" = list(c(1, 1, 0), c(2, 1, 1)),
  "z-shaped" = list(c(1, -1, 0), c(2, -1, 1))
)

flatten_shape <- function(shape) {
  if (inherits(shape, "knotwise_demand")) {
    return(list(shape))
  }
  if (is.character(shape) && length(shape) == 1) {
    name <- check_choice(shape, "shape", c(names(named_shapes), "natural"))
    if (name == "natural") {
      return(lapply(c(-Inf, Inf), function(end) new_demand("\"natural\"", 2, 0, 0, end, end, pin = TRUE)))
    }
    return(lapply(named_shapes[[name]], function(rule) {
      bounds <- if (rule[2] > 0) c(0, Inf) else c(-Inf, 0)
      new_demand(paste0("\"", name, "\""), rule[1], bounds[1], bounds[2], turns = rule[3] == 1)
    }))
  }
  if (!is.null(shape) && !is.character(shape) && !is.list(shape)) {
    refuse("shape", "a name such as \"increasing\", shape_bound(), shape_pin() or a list of them", shape)
  }
  do.call(c, c(list(list()), lapply(unname(unclass(shape)), flatten_shape)))
}

# `spans` is the number of knot spans, or Inf if that is still to be found. `unit` is that of the curve.
check_shape <- function(shape, axis, boundary, degree, spans, period = NULL, unit = NULL) {
  if (is.null(shape)) {
    return(list())
  }
  # Below degree 2 there is no curvature to remove.
  asked <- Filter(function(demand) demand$label != "\"natural\"" || degree > 1, unique(flatten_shape(shape)))
  demands <- lapply(lapply(asked, demand_in_unit, unit), check_demand, axis, boundary, degree, spans, period)
  named <- Filter(function(demand) startsWith(demand$label, "\"") && !demand$pin, demands)
  turning <- Filter(function(demand) demand$turns, demands)
  if (length(turning) > 1) refuse_pair(turning, "Keep one of them.")
  for (deriv in 1:2) {
    same <- Filter(function(demand) demand$deriv == deriv && !demand$turns, named)
    if (length(unique(vapply(same, `[[`, 0, "lower"))) > 1) {
      refuse_pair(same, paste0("Keep one, or write shape_bound(", deriv, ", 0, 0) if you mean both."))
    }
  }
  demands
}

demand_in_unit <- function(demand, unit) {
  owner <- if (demand$deriv == 0) "the curve" else "a derivative"
  bounds <- lapply(demand[c("lower", "upper")], in_unit, if (demand$deriv == 0) unit, demand$label, owner)
  if (bounds$lower > bounds$upper) abort("shape", "In ", demand$label, ", `lower` is above `upper`. Swap them.")
  replace(demand, names(bounds), bounds)
}

check_demand <- function(demand, axis, boundary, degree, spans, period) {
  fault <- function(...) abort("shape", "The shape ", demand$label, " ", ...)
  demand$from <- from_axis(demand$from, axis, demand$label)
  demand$to <- from_axis(demand$to, axis, demand$label)
  ends <- list_values(to_axis(boundary, axis))
  if (!is.null(period)) {
    check_cyclic_demand(demand, period)
    boundary <- c(-Inf, Inf)
  }
  if (demand$pin && is.infinite(demand$from)) demand$from <- demand$to <- boundary[1 + (demand$from > 0)]
  if (demand$pin && (demand$from < boundary[1] || demand$from > boundary[2])) {
    fault("lies outside the boundary (", ends, "). Widen `boundary` to take it in.")
  }
  if (!demand$pin && max(demand$from, boundary[1]) >= min(demand$to, boundary[2])) {
    fault("covers no stretch within the boundary (", ends, "). Give a `from` below `to`, and a range that overlaps it.")
  }
  # One derivative past the degree is a spike at each knot, so only its sign can be bounded.
  only_signs <- !demand$pin && demand$lower <= 0 && demand$upper >= 0
  if (demand$deriv > degree + only_signs) {
    fault("needs `degree` to be at least ", demand$deriv - only_signs, ", not ", degree, ".")
  }
  if (demand$last_span > spans) {
    fault("names a span past the last, which is number ", spans, ". Add knots or change `spans`.")
  }
  demand
}

refuse_pair <- function(demands, fix) {
  labels <- shape_labels(demands)
  problem <- if (length(labels) > 1) " contradict each other" else " cannot be met"
  abort("shape", "In `shape`, ", paste(labels, collapse = " and "), problem, ". ", fix)
}

# `conflict` lists the demands that the core found to be at fault.
refuse_shape <- function(demands, conflict, on_given_knots) {
  if (length(conflict) == 0) {
    abort(
      "shape", "No curve was found that meets ", paste(shape_labels(demands), collapse = " and "),
      " to working precision. Use fewer knots, or keep them apart with `min_gap`."
    )
  }
  refuse_pair(demands[sort(unique(conflict))], paste0(
    "Drop or relax one", if (on_given_knots) ", or add knots so that the curve can bend between them", "."
  ))
}
