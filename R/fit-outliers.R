# Even Huber's loss would pay for knots at a gross outlier, so the search all but ignores them.
#
# A row is an outlier if it is far from the running median of its neighbours, which follows jumps and
# slopes, and, once there is a fit made without it, far from that too.
without_outliers <- function(working, curve, is_pilot) {
  rows <- curve$order %||% seq_along(curve$x)
  rows <- rows[working$weights[rows] > 0]
  residual <- working$residual[rows]
  root <- sqrt(working$weights[rows])
  level <- residual + evaluate_spline(curve, curve$x[rows])
  noise <- min(stats::mad(root * residual, 0), stats::mad(diff(root * residual), 0) / sqrt(2)) / root
  noise <- pmax(noise, 1e-9 * stats::mad(level), 1e-14 * stats::median(abs(level)), 1e-150)
  local <- stats::runmed(level, min(7, (length(rows) - 1) %/% 2 * 2 + 1), endrule = "constant")
  departure <- level - local
  # The running median cuts the tip off a real peak, which shows in its falling away on both sides.
  tip <- 3 * pmax(flank_height(local, sign(departure)) - 2 * noise, 0)
  outlying <- abs(departure) > 4 * noise + tip & (is_pilot | abs(residual) > 4 * noise)
  # Beside a jump, an outlier tips the median to the far side. Its sound neighbour still matches the
  # near side.
  sides <- sound_neighbours(level, outlying)
  outlying <- outlying & pmin(abs(level - sides$left), abs(level - sides$right)) > 4 * noise
  # An outlier is replaced by a guess, with so little weight that the guess's own error is lost.
  guess <- (sides$left + sides$right) / 2
  doubt <- pmax(30, pmin(abs(level - guess), 10 * diff(range(local))) / noise)
  working$residual[rows[outlying]] <- (residual - level + guess)[outlying]
  working$weights[rows[outlying]] <- working$weights[rows[outlying]] / doubt[outlying]^2
  working
}

# How far each value stands out, in `direction`, from both of those five places away.
flank_height <- function(values, direction) {
  at <- seq_along(values)
  fall <- function(to) direction * (values - values[to])
  pmin(fall(pmax(at - 5, 1)), fall(pmin(at + 5, length(values))))
}

# For each place, the nearest values to either side that are not `suspect`, or at an end the nearest.
sound_neighbours <- function(values, suspect) {
  sound <- which(!suspect)
  if (length(sound) == 0) {
    return(list(left = values, right = values))
  }
  before <- findInterval(seq_along(values), sound)
  list(left = values[sound[pmax(before, 1)]], right = values[sound[pmin(before + 1, length(sound))]])
}
