# Bins, and the few weighted rows that stand for theirs.
#
# A bin has its `size` in rows, their `weight`, and their `lower` and `upper` x. Its `mean`, `spread` and `skew` are
# those of x, and `level` and `rise` give the line through its rows: at the mean, and for one spread. `scatter` is the
# sum of squares about that line. A bin whose x do not vary has no spread.

node_rules <- list(
  # Below this variance of the places in a bin of width 1, their third moment is lost to rounding.
  variance = 1e-8,
  # The search learns the noise from the rows that it is given, and so many tell its size to about a hundredth.
  rows = 4096
)

bins_from_sums <- function(sums, windows, centre, model) {
  window <- windows[pmax(findInterval(sums$bin, windows$first - 1), 1), ]
  moment <- function(name) sums[[paste0("sum_", name)]] / sums$weight
  place <- moment("u")
  variance <- moment("uu") - place^2
  varies <- variance > node_rules$variance & sums$upper - sums$lower > same_phase * (model$period %||% 0)
  spread <- sqrt(ifelse(varies, variance, Inf))
  rise <- (moment("uv") - place * moment("v")) / spread
  scatter <- sums$weight * pmax(moment("vv") - moment("v")^2 - rise^2, 0)
  mean <- window$from + (sums$bin - window$first + place) / window$scale
  data.frame(
    sums[c("size", "weight", "lower", "upper")],
    mean = pmin(pmax(mean, sums$lower), sums$upper), spread = ifelse(varies, spread / window$scale, 0),
    skew = (moment("uuu") - 3 * place * variance - place^3) / spread^3, level = centre + moment("v"), rise = rise,
    scatter = ifelse(sums$size > 1 + varies, scatter, 0), row.names = NULL
  )
}

# Of the scatter in each bin.
scatter_df <- function(bins) bins$size - 1 - (bins$spread > 0)

# The two points of Gauss's rule for the rows of each bin, on the line through those. They have the rows' first three
# moments of x, and independent errors of the size that their weights say. Of two rows, they are those rows.
bin_nodes <- function(bins, origin) {
  bin <- rep(seq_len(nrow(bins)), 1 + (bins$spread > 0))
  own <- bins[bin, ]
  side <- ifelse(own$spread == 0, 0, ifelse(duplicated(bin), 1, -1))
  radius <- sqrt(1 + own$skew^2 / 4)
  step <- own$skew / 2 + side * radius
  share <- ifelse(side == 0, 1, 1 / (1 + step^2))
  data.frame(
    bin = bin, x = origin + pmin(pmax(own$mean + step * own$spread, own$lower), own$upper),
    y = own$level + step * own$rise, weight = own$weight * share, size = own$size * share,
    variance = own$scatter / pmax(scatter_df(own), 1)
  )
}

# Few nodes cannot show the noise, so each is then parted into rows that scatter about it, by `shift`, as the means of
# equal shares of its own rows would. No least-squares fit is changed by that.
with_replicates <- function(nodes) {
  copies <- pmax(pmin(floor(nodes$size), ceiling(node_rules$rows / nrow(nodes))), 1)
  copies[nodes$variance == 0] <- 1
  node <- rep(seq_len(nrow(nodes)), copies)
  scores <- stats::qnorm((sequence(copies) - 0.5) / copies[node])
  rows <- nodes[node, c("x", "y", "weight")]
  rows$weight <- rows$weight / copies[node]
  squares <- pmax(rowsum(scores^2, node)[node], .Machine$double.xmin)
  rows$shift <- scores / sqrt(squares) * sqrt(nodes$variance[node] * (copies[node] - 1) / rows$weight)
  rows$y <- rows$y + rows$shift
  rows
}

# The nodes with their `residual` about a fit, times the root of their weight.
node_residuals <- function(bins, origin, fit) {
  nodes <- bin_nodes(bins, origin)
  curve <- fit$smooths[[1]]
  nodes$residual <- sqrt(nodes$weight) * (nodes$y - evaluate_spline(curve, onto_curve(nodes$x, curve, "linear")))
  nodes
}
