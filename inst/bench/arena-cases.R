# Random smoothing problems for arena.R. Each trait is drawn from a range, so a threshold shows as a cliff.

draw_log_uniform <- function(low, high) exp(runif(1, log(low), log(high)))

# For `rows` rows, their ranks as shares `u` of 0 to 1, in order.
arena_designs <- list(
  even = function(rows) seq(0, 1, length.out = rows),
  random = function(rows) sort(runif(rows)),
  skewed = function(rows) (seq_len(rows) - runif(rows, 0.2, 0.8)) / rows,
  tied = function(rows) {
    sites <- max(8, rows %/% sample(2:10, 1))
    sort(rep_len(seq(0, 1, length.out = sites), rows))
  }
)

# Each draws a function of x and u, with features that so many `sites` can mostly resolve.
arena_signals <- list(
  smooth = function(sites) {
    sizes <- rnorm(4) / (1:4)^2
    function(x, u) drop(cos(pi * outer(x, 1:4)) %*% sizes)
  },
  cycle = function(sites) {
    turns <- sites / draw_log_uniform(6, max(8, sites / 2))
    phase <- runif(1, 0, 6)
    function(x, u) sin(2 * pi * turns * u + phase)
  },
  peaks = function(sites) {
    count <- ceiling(draw_log_uniform(0.5, max(1, sites / 40)))
    width <- draw_log_uniform(2, max(2.5, sites / count / 10)) / sites
    centres <- runif(count)
    heights <- runif(count, 0.5, 2)
    function(x, u) drop(exp(-(outer(u, centres, "-") / width)^2 / 2) %*% heights)
  },
  steps = function(sites) {
    count <- ceiling(draw_log_uniform(0.5, max(1, sites / 40)))
    jumps <- sort(runif(count, 3 / sites, 1 - 3 / sites))
    levels <- cumsum(c(0, rnorm(count)))
    function(x, u) levels[findInterval(u, jumps) + 1]
  },
  corners = function(sites) {
    count <- sample(max(1, min(5, sites %/% 10)), 1)
    corners <- c(0, sort(runif(count, 0.1, 0.9)), 1)
    line <- approxfun(corners, rnorm(count + 2))
    function(x, u) line(x)
  },
  decay = function(sites) {
    rate <- sites / draw_log_uniform(1.5, max(2, sites / 5))
    function(x, u) exp(-rate * u)
  },
  chirp = function(sites) {
    turns <- draw_log_uniform(1, max(1.5, sites / 20))
    function(x, u) sin(2 * pi * turns * u^2)
  }
)

# Each has a variance of about 1.
arena_noises <- list(
  normal = function(x) rnorm(length(x)),
  heavy = function(x) rt(length(x), 3) / sqrt(3),
  skewed = function(x) rgamma(length(x), 1) - 1,
  growing = function(x) (0.2 + 1.5 * x) * rnorm(length(x)),
  correlated = function(x) {
    correlation <- runif(1, 0.2, 0.8)
    sqrt(1 - correlation^2) * as.vector(arima.sim(list(ar = correlation), length(x)))
  }
)

# The function from shares to x, which runs from 0 to 1 over the shares `u`.
draw_axis <- function(design, u) {
  spread <- if (design == "skewed") runif(1, 0.5, 1.2)
  warp <- function(u) if (is.null(spread)) u else qlnorm(u, 0, spread)
  ends <- range(warp(u))
  function(u) (warp(u) - ends[1]) / diff(ends)
}

# The sum of these `kinds` of signal, each with a standard deviation of 0.3 to 1 at the rows.
draw_signal <- function(kinds, x, u) {
  parts <- lapply(kinds, function(kind) {
    shape <- arena_signals[[kind]](length(unique(x)))
    size <- runif(1, 0.3, 1) / max(sd(shape(x, u)), 1e-12)
    function(x, u) size * shape(x, u)
  })
  function(x, u) Reduce(`+`, lapply(parts, function(part) part(x, u)))
}

# The `rows`, with the signal `f`; the signal at a point `between` each two sites; and the `traits` that were drawn.
arena_case <- function(seed) {
  set.seed(seed)
  count <- round(draw_log_uniform(15, 10000))
  design <- sample(names(arena_designs), 1, prob = c(3, 2, 1, 1))
  u <- arena_designs[[design]](count)
  axis <- draw_axis(design, u)
  x <- axis(u)
  kinds <- sample(names(arena_signals), sample(1:2, 1))
  signal <- draw_signal(kinds, x, u)
  noise <- sample(names(arena_noises), 1, prob = c(3, 1, 1, 1, 2 * (design == "even")))
  snr <- draw_log_uniform(0.7, 200)
  f <- signal(x, u)
  middles <- unique(u)[-1] - diff(unique(u)) / 2
  list(
    rows = data.frame(x, f, y = f + sd(f) / snr * arena_noises[[noise]](x)),
    between = data.frame(x = axis(middles), f = signal(axis(middles), middles)),
    traits = data.frame(seed, rows = count, design, signal = paste(sort(kinds), collapse = "+"), noise, snr)
  )
}
