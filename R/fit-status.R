# Why work on the knots stopped. The names are those of the core's status_name().

statuses <- c(
  given = "the knots were given",
  exact = "the fit is exact",
  gradient = "converged: no step promises a gain",
  step = "converged: the knots no longer move",
  change = "converged: the error no longer changes",
  slow = "further gains were negligible beside the noise",
  stalled = "no small move of the knots lowers the error",
  max_iter = "reached max_iter",
  max_knots = "reached max_knots",
  settled = "no knot is worth adding or removing",
  tolerance = "tol is met",
  out_of_reach = "tol is out of reach",
  rule = "the stopping rule was met",
  no_room = "there is no room for another knot",
  smooth = "a smooth curve under a penalty did better than placed knots",
  half_sites = "the search places at most one knot for every two distinct values, and more would have paid",
  max_sweeps = "moves were still paying when the search reached its limit on sweeps",
  max_rounds = "the knots or the penalty were still changing when the search reached its limit on rounds",
  no_start = "the data hardly determine a fit on the starting knots, so no step could be tried",
  no_gain = "the knots that the search proposed next did not lower the deviance enough to be kept",
  optimal = "proven best: no other places for so many knots fit better"
)

# The statuses of work that stopped before it had finished.
unfinished <- c("max_iter", "max_knots", "out_of_reach", "half_sites", "max_sweeps", "max_rounds", "no_start")

unfinished_line <- function(status) if (status %in% unfinished) paste("Unfinished:", statuses[[status]])

# The statuses of knots that were last moved to a local optimum.
polished <- c(
  "gradient", "step", "change", "slow", "stalled", "settled", "half_sites", "max_sweeps", "max_rounds", "optimal"
)

# Why the reweighting stopped, if not because it had converged. A fit of format 1 does not say.
convergences <- c(
  max_steps = "The reweighting reached its limit on steps before it had converged",
  no_descent = "The reweighting stopped short of the optimum: no step that the family allows lowered the deviance",
  solver_failed = "The reweighting stopped short of the optimum: a step could not be solved for in working precision",
  separated = "The likelihood has no maximum: some fitted values run to the edge of what the family allows",
  unknown = "The reweighting did not reach a finite optimum"
)

warn_of_limits <- function(status, control) {
  if (status %in% c("max_iter", "max_knots")) {
    warn(
      "limit", "The search reached `", status, "` = ", control[[status]], " before it had finished. ",
      "Raise it with knot_control(", status, " = )."
    )
  }
}
