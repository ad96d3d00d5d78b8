# Periodic curves. One has a `period`, and its `boundary` is one cycle. Its knots, which may include the lower end, are
# all that it has: the seam is none. There is a coefficient for the B-spline that starts at each.

is_periodic <- function(curve) !is.null(curve[["period"]])

# The places from the first of `ends` on, and before the second, that are whole periods from `x`.
wrapped <- function(x, ends) {
  outside <- which(x < ends[1] | x >= ends[2])
  if (length(outside) == 0) {
    return(x)
  }
  places <- ends[1] + (x[outside] - ends[1]) %% diff(ends)
  rounding <- 4 * .Machine$double.eps * pmax(abs(x[outside]), max(abs(ends)))
  x[outside] <- replace(places, which(places >= ends[2] - rounding), ends[1])
  x
}

# The same on the cycle of a curve, if it has one, whose upper end is its last point and not the first of the next.
within_cycle <- function(x, curve) {
  ends <- curve$boundary
  if (is_periodic(curve)) replace(wrapped(x, ends), which(x == ends[2]), ends[2]) else x
}

# New points as a curve takes them: wrapped onto its cycle, or masked by the rule for what lies beyond it.
onto_curve <- function(x, curve, extrapolate) {
  if (is_surface(curve)) {
    return(Map(mask_outside, x, curve$boundary, curve$axes, extrapolate))
  }
  # A row of another level may lie anywhere.
  x[which(multipliers(x) == 0)] <- curve$boundary[1]
  if (is_periodic(curve)) wrapped(x, curve$boundary) else mask_outside(x, curve$boundary, curve$axis, extrapolate)
}

# Places on the cycle between `ends`, of which those before `cut` have moved on by one turn.
turned <- function(x, ends, cut) replace(x, x < cut, ends[2] + (x[x < cut] - ends[1]))

# The same curve, with its cycle starting at `cut`.
turned_curve <- function(curve, cut) {
  ends <- curve$boundary
  knots <- turned(curve$knots, ends, cut)
  sorted <- order(knots)
  curve[c("knots", "boundary")] <- list(knots[sorted], c(cut, ends[2] + (cut - ends[1])))
  if (length(knots) > 0) curve$coefficients <- curve$coefficients[sorted]
  if (!is.null(curve[["placed"]])) curve$placed <- curve$placed[sorted]
  if (!is.null(curve[["x"]])) {
    curve$x <- turned(curve$x, ends, cut)
    curve$order <- order(curve$x)
  }
  curve
}

# The same for the periodic `curve` of any object. Its other terms stay.
turned_object <- function(object, curve, cut) {
  if (!inherits(object, "knotwise_fit")) {
    return(turned_curve(curve, cut))
  }
  fit <- check_fit(object, "object")
  smooths <- smooths_of(fit)
  term <- term_number(fit, curve)
  smooths[[term]] <- turned_curve(smooths[[term]], cut)
  with_smooths(unclass(fit)[names(fit) != "smooths"], smooths)
}

# A place in the widest gap between these `places` on a cycle. It is off the middle, where a symmetric curve turns.
far_from <- function(places, curve) {
  places <- sort(c(places, if (length(places) == 0) curve$boundary[1]))
  gaps <- diff(c(places, places[1] + curve$period))
  wrapped(places[which.max(gaps)] + max(gaps) * (sqrt(5) - 1) / 2, curve$boundary)
}

# A `table` of places `x` on a turned cycle, back on that of `curve` and in order. Any limits move with them.
turned_back <- function(table, curve) {
  shift <- curve$period * (table$x >= curve$boundary[2])
  for (column in intersect(c("x", "lower", "upper"), names(table))) table[[column]] <- table[[column]] - shift
  data.frame(table[order(table$x), , drop = FALSE], row.names = NULL)
}

# The table that `find(object, curve)` gives. A cycle is first turned to start at `cut`.
across_seam <- function(object, curve, cut, find) {
  if (!is_periodic(curve)) {
    return(find(object, curve))
  }
  turned_back(find(turned_object(object, curve, cut), turned_curve(curve, cut)), curve)
}

# One cycle as an ordinary spline.
opened_curve <- function(curve) {
  if (!is_periodic(curve)) {
    return(curve)
  }
  inside <- curve$knots > curve$boundary[1]
  curve[c("coefficients", "knots", "placed")] <- list(cpp_opened(curve), curve$knots[inside], curve[["placed"]][inside])
  curve$period <- NULL
  curve
}
