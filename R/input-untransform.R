# Undoes a transform in a formula, such as log(dose).
#
# The transform is the user's own R code, and a fit keeps only its results. So it is tabulated over all numbers,
# and a value is undone only if exactly one of them gives it.

untransform_rules <- list(
  # Twenty numbers to a power of ten, up to where sums of them would overflow.
  powers = seq(-300, 300, by = 0.05),
  # A step in which the transform ends or turns is cut into `parts`, in enough `rounds` to reach rounding.
  parts = 64, rounds = 9,
  # One that turns more often than this oscillates, and is not worth the finer steps.
  turns = 100,
  # These narrow a step to rounding.
  halvings = 60,
  # Relative differences below this may be rounding within the transform.
  tolerance = 1e-7
)

# A function from plain numbers on the axis of the curve with the number `term`, to values for `newdata`.
inverse_transform <- function(fit, term) {
  curve <- fit$smooths[[term]]
  call <- term_variable(fit, term)
  if (is_column(call)) {
    return(function(values) to_axis(values, curve$axis))
  }
  if (takes_field(call, fit$variables)) refuse_transform(curve, "a formula with `$` cannot read new data")
  name <- intersect(all.vars(call), fit$variables)
  if (length(name) != 1) refuse_transform(curve, paste("it has", count_of(length(name), "variable")))
  scope <- environment(fit$terms)
  axis <- time_axis(call, name, scope) %||% if (curve$axis$kind == "difftime") new_axis(0, name) else curve$axis
  forward <- function(x) {
    given <- stats::setNames(list(to_axis(x, axis)), name)
    values <- or_else(from_axis(suppressWarnings(eval(call, given, scope)), curve$axis), NULL)
    if (length(values) == length(x)) replace(values, !is.finite(values), NA) else rep(NA_real_, length(x))
  }
  table <- transform_table(forward)
  undo <- function(values) vapply(values, preimage, 0, table, forward, curve)
  steps <- diff(undo(curve$boundary[1] + diff(curve$boundary) * c(0, 1 / pi, 1)))
  if (prod(sign(steps)) <= 0) refuse_transform(curve, "it has a pole within the data")
  function(values) to_axis(undo(values), axis)
}

# Whether a variable of a formula is a column as it stands.
is_column <- function(call) {
  !is.call(call) || deparse1(call[[1]]) %in% c("$", "[[", "[") || is_clock(call) ||
    (deparse1(call[[1]]) == "I" && is_column(call[[2]]))
}

# A transform that names a date or a time, as in date - start, needs its variable in that class too. Otherwise NULL.
time_axis <- function(call, name, scope) {
  if (name %in% all.vars(call)) {
    return(if (is.call(call)) Find(Negate(is.null), lapply(as.list(call)[-1], time_axis, name, scope)))
  }
  value <- or_else(eval(call, scope), NULL)
  if (inherits(value, c("Date", "POSIXt"))) new_axis(value, name)
}

refuse_transform <- function(curve, cause) {
  abort(
    "formula", "`scale` = \"data\" cannot undo `", curve$axis$name, "`: ", cause,
    ". Use scale = \"spline\", and convert the roots yourself."
  )
}

# Rising `x` and the `y` that they give, closest together where the transform ends or turns.
transform_table <- function(forward) {
  rules <- untransform_rules
  x <- c(-rev(10^rules$powers), 0, 10^rules$powers)
  # A function may stop at numbers that it is not meant for.
  if (all(is.na(forward(x)))) x <- x[x > 0]
  for (round in seq_len(rules$rounds)) {
    steps <- rough_steps(forward(x))
    if (length(steps) == 0 || length(steps) > rules$turns) break
    x <- sort(unique(c(x, x[steps] + outer(x[steps + 1] - x[steps], seq_len(rules$parts - 1) / rules$parts))))
  }
  list(x = x, y = forward(x))
}

# The numbers of the steps between `y` that cross the edge of a domain, or lie next to a turn.
rough_steps <- function(y) {
  change <- diff(y)
  change[which(abs(change) < untransform_rules$tolerance * abs(y[-1]))] <- 0
  turns <- which(abs(diff(sign(change))) == 2)
  unique(c(which(diff(is.na(y)) != 0), turns, turns + 1))
}

# The one number that `forward` takes to `value`.
preimage <- function(value, table, forward, curve) {
  if (is.na(value)) {
    return(NA_real_)
  }
  side <- sign(table$y - value)
  # Of a run that gives the value exactly, as rounding can make one, the plainest number stands for all.
  hits <- which(side == 0)
  runs <- split(table$x[hits], hits - seq_along(hits))
  exact <- vapply(runs, function(run) run[which.min(abs(run))], 0, USE.NAMES = FALSE)
  steps <- which(abs(diff(side)) == 2)
  x <- c(exact, bisect_steps(forward, value, table$x[steps], table$x[steps + 1], side[steps]))
  # Each is tried alone, which shows up a pole, a jump, and a transform that depends on the other rows.
  slack <- untransform_rules$tolerance * max(abs(curve$boundary))
  x <- x[which(abs(vapply(x, forward, 0) - value) <= slack)]
  if (length(x) == 0) refuse_transform(curve, paste("no number was found that gives", list_values(value)))
  if (diff(range(x)) > untransform_rules$tolerance * max(abs(x))) {
    shown <- list_values(sort(x[order(abs(x))[1:2]]))
    refuse_transform(curve, paste0("several numbers give ", list_values(value), ", such as ", shown))
  }
  x[1]
}

bisect_steps <- function(forward, value, low, high, low_side) {
  for (halving in seq_len(if (length(low) > 0) untransform_rules$halvings else 0)) {
    middle <- (low + high) / 2
    is_low <- (sign(forward(middle) - value) == low_side) %in% TRUE
    low[is_low] <- middle[is_low]
    high[!is_low] <- middle[!is_low]
  }
  high
}
