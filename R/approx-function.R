# The function to approximate: its interval, and calls of it that give finite numbers or a clear
# error.

# A list of `values`, a function of plain doubles, with its `boundary`, `axis` and `response`.
read_target <- function(f, lower, upper) {
  if (inherits(f, "knotwise_spline")) {
    return(curve_target(as_curve(f), lower, upper))
  }
  if (!is.function(f)) {
    refuse("f", "a function or a curve from knotwise", f, " For data, pass fit_spline(x, y).")
  }
  if (is.null(lower) || is.null(upper)) {
    abort(
      "argument", "`", if (is.null(lower)) "lower" else "upper", "` is missing. ",
      "Give both ends of the interval on which to approximate `f`."
    )
  }
  axis <- new_axis(lower, "x")
  list(
    values = function(x) f(to_axis(x, axis)), boundary = read_ends(lower, upper, axis), axis = axis,
    response = "y"
  )
}

curve_target <- function(curve, lower, upper) {
  ends <- read_ends(lower %||% curve$boundary[1], upper %||% curve$boundary[2], curve$axis)
  if (ends[1] < curve$boundary[1] || ends[2] > curve$boundary[2]) {
    abort(
      "range", "`lower` and `upper` (", list_values(to_axis(ends, curve$axis)),
      ") must lie within the boundary of `f` (", list_values(to_axis(curve$boundary, curve$axis)),
      "). Leave them out to use it, or pass as.function(f) to extrapolate."
    )
  }
  list(
    values = function(x) evaluate_spline(curve, x), boundary = ends, axis = curve$axis,
    response = curve$response
  )
}

read_ends <- function(lower, upper, axis) {
  read_end <- function(end, name) {
    value <- from_axis(end, axis, name)
    if (length(value) != 1 || !is.finite(value)) refuse(name, "one finite value", end)
    value
  }
  ends <- c(read_end(lower, "lower"), read_end(upper, "upper"))
  if (ends[1] >= ends[2]) {
    shown <- to_axis(ends, axis)
    abort(
      "argument", "`lower` (", list_values(shown[1]), ") must be below `upper` (",
      list_values(shown[2]), "). Swap them or widen the interval."
    )
  }
  check_width(ends, "`lower` to `upper`")
  ends
}

# `sample(x)` gives the checked values, and `usage()` the calls and points so far with the largest
# size of a value.
new_sampler <- function(target) {
  usage <- c(calls = 0, points = 0, largest = 0)
  sample <- function(x) {
    y <- checked_values(target, x)
    usage <<- c(usage[1:2] + c(1, length(x)), largest = max(usage[[3]], max(y), -min(y)))
    if (usage[[3]] > limits$magnitude) refuse_size(y, x, target)
    y
  }
  first_sample <- function(x) {
    y <- sample(x)
    probe <- ceiling(0.7 * length(x))
    check_pointwise(y[probe], sample(x[probe]), x[probe], usage[[3]], target)
    y
  }
  list(
    sample = function(x) if (usage[[1]] == 0) first_sample(x) else sample(x),
    usage = function() usage
  )
}

checked_values <- function(target, x) {
  y <- or_else(target$values(x), function(cause) refuse_failure(target, x, cause))
  if (!(is.numeric(y) || is.logical(y))) {
    abort(
      "function", "`f` must return numbers, but from ", x_words(x[1], target), " on it returned ",
      describe(y), ". Make it return a numeric vector."
    )
  }
  if (length(y) != length(x)) {
    refuse_scalar(
      "it returned ", count_of(length(y), "value"), " for ", count_of(length(x), "point"),
      " starting at ", x_words(x[1], target)
    )
  }
  y <- as.double(y)
  if (!all_finite(y)) {
    at <- which(!is.finite(y))[1]
    abort(
      "function", "`f` returned ", y[at], " at ", x_words(x[at], target), ". It must be finite ",
      "from `lower` to `upper`, both included: narrow the interval, or give `f` a value there."
    )
  }
  y
}

x_words <- function(x, target) {
  paste(target$axis$name, "=", format(to_axis(x, target$axis), digits = 15))
}

refuse_scalar <- function(...) {
  abort(
    "function", "`f` is not vectorised: ", ..., ". It must give one value for each element of a ",
    "vector; try Vectorize(f)."
  )
}

refuse_size <- function(y, x, target) {
  at <- which.max(abs(y))
  abort(
    "limit", "`f` returned ", list_values(y[at]), " at ", x_words(x[at], target),
    ", beyond the limit of ", limits$magnitude, ". Rescale it or narrow the interval."
  )
}

# Narrows a failed call down to one x by halving. If both halves pass, it is the vector that fails.
refuse_failure <- function(target, x, cause) {
  failure <- function(part) or_else(is.null(suppressWarnings(target$values(part))), identity)
  reason <- function() sub("[.\n]+$", "", conditionMessage(cause))
  while (length(x) > 1) {
    halves <- split(x, seq_along(x) > length(x) / 2)
    outcomes <- lapply(halves, failure)
    failed <- Position(function(outcome) inherits(outcome, "error"), outcomes)
    if (is.na(failed)) {
      refuse_scalar(
        "it failed on ", count_of(length(x), "point"), " starting at ", x_words(x[1], target), " (",
        reason(), "), but not on fewer"
      )
    }
    x <- halves[[failed]]
    cause <- outcomes[[failed]]
  }
  abort(
    "function", "`f` failed at ", x_words(x, target), ": ", reason(),
    ". Mend it there, or narrow the interval."
  )
}

# A function such as x - mean(x) returns the right length and the wrong values.
check_pointwise <- function(among_others, alone, x, largest, target) {
  if (abs(among_others - alone) > 1e-6 * largest) {
    abort(
      "function", "`f` gave ", list_values(among_others), " at ", x_words(x, target),
      " among other points, and ", list_values(alone), " there alone. If it is not vectorised, ",
      "try Vectorize(f); if it is random, fit a sample of it with fit_spline()."
    )
  }
}
