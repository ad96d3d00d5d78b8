# A few knots beside an exhaustive search and segmented, and steps beside strucchange.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("trust-cases.R"))
source(bench_file("plain-exhaustive.R"))
source(bench_file("segmented-cases.R"))

real <- real_pairs(c("datasets", "MASS", "nlme", "boot"), most_rows = 200)

beside_exhaustive <- function(degree, count) {
  rows <- vapply(real, function(data) {
    ours <- function() suppressWarnings(fit_spline(data$x, data$y, degree = degree, n_knots = count))
    least <- exhaustive_rss(data$x, data$y, degree, count, places = c(800, 130, 36)[count])
    c(ratio = deviance(ours()) / least, proven = ours()$status == "optimal", ms = 1e3 * seconds(ours, 1))
  }, numeric(3))
  data.frame(
    degree, knots = count, mean_ratio = mean(rows["ratio", ]), worst_ratio = sprintf("%.6f", max(rows["ratio", ])),
    beaten = sum(rows["ratio", ] > 1.001), proven = sum(rows["proven", ]), mean_ms = mean(rows["ms", ]),
    worst_ms = max(rows["ms", ])
  )
}

beside_segmented <- function(case) {
  ours <- function() fit_case(case)
  theirs <- function() segment_case(case)
  fit <- ours()
  data.frame(
    deviance = deviance(fit), ratio = sprintf("%.8f", deviance(fit) / deviance(theirs())),
    proven = identical(fit$status, "optimal"), ms = 1e3 * seconds(ours, 3), peer_ms = 1e3 * seconds(theirs, 1)
  )
}

# On an index, a step of `least` rows is `least` long.
beside_strucchange <- function(y, share) {
  y <- as.double(y)
  least <- max(floor(share * length(y)), 2)
  peer_time <- system.time(peer <- strucchange::breakpoints(y ~ 1, h = least, breaks = 5))[["elapsed"]]
  ours <- function() {
    lapply(1:5, function(count) {
      fit_spline(seq_along(y), y, degree = 0, n_knots = count, control = knot_control(min_gap = least))
    })
  }
  agrees <- mapply(function(fit, count) {
    identical(knots(fit) - 0.5, as.double(strucchange::breakpoints(peer, breaks = count)$breakpoints))
  }, ours(), 1:5)
  ratios <- vapply(ours(), deviance, 0) / summary(peer)$RSS["RSS", -1]
  data.frame(
    rows = length(y), least, same_breaks = sum(agrees), worst_ratio = sprintf("%.9f", max(ratios)),
    ms = 1e3 * seconds(ours, 1), peer_ms = 1e3 * peer_time
  )
}

long_steps <- function(signal, sd, rows = 1e6) {
  set.seed(1)
  x <- seq_len(rows) / rows
  y <- signal(x) + rnorm(rows, sd = sd)
  tasks <- list(count = list(n_knots = 10), tol = list(tol = sqrt(sd^2 + 0.05^2)), automatic = list())
  do.call(cbind, lapply(tasks, function(task) {
    ours <- function() suppressWarnings(do.call(fit_spline, c(list(quote(x), quote(y), degree = 0), task)))
    data.frame(knots = length(knots(ours())), s = seconds(ours, 1))
  }))
}

cases <- expand.grid(count = 1:3, degree = c(1, 3))
show(
  sprintf("RSS over that of an exhaustive search, on %d real pairs; beaten is by more than 0.1%%", length(real)),
  do.call(rbind, Map(beside_exhaustive, cases$degree, cases$count))
)

if (has_peer("segmented")) {
  show("Deviance over segmented's, on its examples", do.call(rbind, lapply(segmented_cases(), beside_segmented)))
}

if (has_peer("strucchange")) {
  series <- list(
    Nile = Nile, nhtemp = nhtemp, LakeHuron = LakeHuron, lynx = lynx, UKDriverDeaths = log10(UKDriverDeaths),
    sunspot.year = sunspot.year, treering = treering[1:600], RealInt = strucchange::RealInt
  )
  for (share in c(0.02, 0.15)) {
    title <- sprintf("1 to 5 knots of steps beside strucchange, each step at least %g%% of the rows", 100 * share)
    show(title, do.call(rbind, lapply(series, beside_strucchange, share)))
  }
}

signals <- list(
  stairs = function(x) floor(11 * x) %% 3, many = function(x) floor(1000 * x) %% 3, flat = function(x) 0 * x,
  ramp = function(x) x, sine = function(x) sin(6 * x)
)
for (sd in c(1, 0.01, 0)) {
  show(paste("Steps on 1e6 rows, noise of sd", sd), do.call(rbind, lapply(signals, long_steps, sd)))
}
