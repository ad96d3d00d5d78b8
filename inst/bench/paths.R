# Paths: the knots for a tolerance beside SciPy's splprep, and the error of the automatic choice.
# Run with: Rscript inst/bench/paths.R

source(system.file("bench", "common.R", package = "knotwise"))

# Closed shapes, for angles from 0 to 2 pi.
shapes <- list(
  flower = function(a) (1 + 0.3 * cos(5 * a) + 0.1 * abs(sin(3 * a))) * cbind(cos(a), sin(a)),
  ellipse = function(a) cbind(2 * cos(a), sin(a)),
  eight = function(a) cbind(sin(a), sin(2 * a)),
  heart = function(a) cbind(sin(a), cos(a) + 0.8 * abs(sin(a))),
  square = function(a) cbind(cos(a), sin(a)) / (abs(cos(a)) + abs(sin(a)))
)
true_corners <- c(flower = 6, ellipse = 0, eight = 0, heart = 2, square = 4)
angles <- function(n) 2 * pi * (seq_len(n) - 1) / n

# From each of `points` to the polygon through the rows of `line`, by brute force.
distances_to <- function(points, line) {
  from <- line[-nrow(line), ]
  step <- diff(line)
  squares <- pmax(rowSums(step^2), 1e-300)
  apply(points, 1, function(point) {
    x <- point[1] - from[, 1]
    y <- point[2] - from[, 2]
    share <- pmin(pmax((x * step[, 1] + y * step[, 2]) / squares, 0), 1)
    sqrt(min((x - share * step[, 1])^2 + (y - share * step[, 2])^2))
  })
}

drawn <- function(fit, n) predict(fit, sort(c(knots(fit), seq(0, 1, length.out = n))))
rms <- function(values) sqrt(mean(values^2))

has_scipy <- function(python) nzchar(python) && system2(python, c("-c", "'import scipy'"), stderr = FALSE) == 0
python <- Find(has_scipy, Sys.which(c("python3", "/usr/bin/python3")))
if (is.null(python)) say("Skipping SciPy, which is not installed.")

# Its knots and its time.
run_splprep <- function(points, tol) {
  if (is.null(python)) {
    return(c(NA, NA))
  }
  file <- tempfile()
  on.exit(unlink(file))
  writeBin(c(points), file)
  scan(text = system2(python, shQuote(c(bench_file("splprep.py"), file, tol)), stdout = TRUE), quiet = TRUE)
}

show("Closed paths of 2,000 points within an rms distance of 0.001", t(vapply(shapes, function(shape) {
  points <- shape(angles(2000))
  time <- system.time(fit <- fit_path(points, closed = TRUE, tol = 0.001))[[3]]
  peer <- run_splprep(points, 0.001)
  c(
    knots = length(knots(fit)), corners = glance(fit)$n_corners, rms = rms(distances_to(points, drawn(fit, 5000))),
    seconds = time, splprep_knots = peer[1], splprep_seconds = peer[2]
  )
}, numeric(6))))

# The distance is that of the curve from the true shape, in units of the noise.
noisy <- function(name, sd, draws = 5) {
  runs <- vapply(seq_len(draws), function(seed) {
    set.seed(seed)
    fit <- fit_path(shapes[[name]](sort(runif(600, 0, 2 * pi))) + rnorm(1200, sd = sd), closed = TRUE)
    error <- rms(distances_to(drawn(fit, 300), shapes[[name]](c(angles(1200), 0)))) / sd
    c(error, length(knots(fit)), glance(fit)$n_corners)
  }, numeric(3))
  data.frame(
    shape = name, sd = sd, mean = mean(runs[1, ]), worst = max(runs[1, ]), knots = mean(runs[2, ]),
    corners = mean(runs[3, ]), true_corners = true_corners[[name]]
  )
}

cases <- expand.grid(name = names(shapes), sd = c(0.003, 0.03), stringsAsFactors = FALSE)
show(
  "The automatic choice on 600 unevenly spaced, noisy points",
  do.call(rbind, unname(Map(noisy, cases$name, cases$sd)))
)
