# The test signals and data sets of the accuracy benchmarks. Each signal is a function on [0, 1].

jump_places <- c(0.1, 0.13, 0.15, 0.23, 0.25, 0.4, 0.44, 0.65, 0.76, 0.78, 0.81)

# The first four are those of Donoho and Johnstone (1994).
standard_signals <- list(
  blocks = function(x) {
    heights <- c(4, -5, 3, -4, 5, -4.2, 2.1, 4.3, -3.1, 2.1, -4.2)
    drop(((1 + sign(outer(x, jump_places, "-"))) / 2) %*% heights)
  },
  bumps = function(x) {
    heights <- c(4, 5, 3, 4, 5, 4.2, 2.1, 4.3, 3.1, 5.1, 4.2)
    widths <- c(0.005, 0.005, 0.006, 0.01, 0.01, 0.03, 0.01, 0.01, 0.005, 0.008, 0.005)
    drop((1 + abs(sweep(outer(x, jump_places, "-"), 2, widths, "/")))^-4 %*% heights)
  },
  heavisine = function(x) 4 * sin(4 * pi * x) - sign(x - 0.3) - sign(0.72 - x),
  doppler = function(x) sqrt(x * (1 - x)) * sin(2.1 * pi / (x + 0.05)),
  rational = function(x) 10 * (4 * x - 2) / (1 + 100 * (4 * x - 2)^2),
  spike = function(x) sin(2 * (4 * x - 2)) + 2 * exp(-16 * (4 * x - 2)^2),
  sine = function(x) sin(2 * pi * x)
)

standard_sizes <- c(
  blocks = 2048, bumps = 2048, heavisine = 2048, doppler = 2048, rational = 256, spike = 256, sine = 256
)

# Even x, a signal with standard deviation 7, and noise with standard deviation 1.
standard_case <- function(name, seed, n = standard_sizes[[name]]) {
  x <- (seq_len(n) - 0.5) / n
  f <- standard_signals[[name]](x)
  f <- 7 * f / sd(f)
  set.seed(seed)
  data.frame(x = x, f = f, y = f + rnorm(n))
}

# The constants of the automatic choice were settled on simulations that included the standard signals and the
# development signals and data. The held-out ones had no part in that.
development_signals <- list(
  corners = function(x) approx(c(0, 0.2, 0.45, 0.55, 0.8, 1), c(0, 1, -0.5, 1, 0.8, 0), x)$y,
  lines = function(x) {
    1 / (1 + ((x - 0.3) / 0.015)^2) + 0.6 / (1 + ((x - 0.7) / 0.03)^2) + 0.3 * x
  },
  transition = function(x) tanh(60 * (x - 0.45)) + 0.5 * x,
  pulse = function(x) ifelse(x < 0.3, 0, (1 - exp(-(x - 0.3) / 0.01)) * exp(-(x - 0.3) / 0.15)),
  ringdown = function(x) exp(-9 * x) * sin(9 * pi * sqrt(x)),
  step = function(x) cos(3 * x) + 0.6 * (x > 0.57),
  growth = function(x) exp(2 * x),
  waves = function(x) sin(7 * x) + 0.6 * cos(16 * x + 1),
  hill = function(x) exp(-((x - 0.55) / 0.22)^2)
)

held_out_signals <- list(
  cusp = function(x) sqrt(abs(x - 0.42)),
  sawtooth = function(x) (2.6 * x) %% 1,
  doublet = function(x) exp(-((x - 0.48) / 0.02)^2) + 0.7 * exp(-((x - 0.56) / 0.02)^2) + 0.4 * cos(2 * x),
  edge = function(x) 0.3 * x + (x > 0.35) * (1 + 0.3 * exp(-12 * (x - 0.35)) * sin(50 * (x - 0.35))),
  chirp = function(x) sin(3 * pi * x + 9 * pi * x^4),
  saturation = function(x) x / (0.03 + x),
  kink = function(x) pmin(exp(3 * x), 5) - 2 * x,
  arch = function(x) sin(2.5 * x + 0.3),
  rolling = function(x) cos(9 * x) / (1 + x)
)

random_settings <- expand.grid(n = c(200, 1000, 5000), noise = c(0.05, 0.25))

# Uniform random x; `noise` is relative to the standard deviation of the signal.
random_case <- function(signal, seed, n, noise) {
  set.seed(seed)
  x <- runif(n)
  grid <- seq(min(x), max(x), length.out = 4000)
  list(
    data = data.frame(x = x, y = signal(x) + rnorm(n, sd = noise * sd(signal(grid)))),
    grid = data.frame(x = grid), truth = signal(grid)
  )
}

pair <- function(x, y) stats::na.omit(data.frame(x = as.double(x), y = as.double(y)))

held_out_data <- function() {
  list(
    cats = pair(MASS::cats$Bwt, MASS::cats$Hwt),
    wtloss = pair(MASS::wtloss$Days, MASS::wtloss$Weight),
    Soybean = pair(nlme::Soybean$Time, nlme::Soybean$weight),
    Theoph = pair(Theoph$Time, Theoph$conc),
    Cars93 = pair(MASS::Cars93$Weight, MASS::Cars93$MPG.city),
    nox = pair(MASS::Boston$dis, MASS::Boston$nox),
    LakeHuron = pair(time(LakeHuron), LakeHuron),
    sunspots = pair(time(sunspot.year), sunspot.year),
    beaver = pair(seq_len(nrow(beaver2)), beaver2$temp)
  )
}

development_data <- function() {
  list(
    mcycle = pair(MASS::mcycle$times, MASS::mcycle$accel),
    GAGurine = pair(MASS::GAGurine$Age, MASS::GAGurine$GAG),
    Boston = pair(MASS::Boston$lstat, MASS::Boston$medv),
    geyser = pair(MASS::geyser$duration, MASS::geyser$waiting),
    faithful = pair(faithful$waiting, faithful$eruptions),
    cars = pair(cars$speed, cars$dist),
    airquality = pair(airquality$Temp, airquality$Ozone),
    Nile = pair(time(Nile), Nile),
    ChickWeight = pair(ChickWeight$Time, ChickWeight$weight),
    ethanol = pair(lattice::ethanol$E, lattice::ethanol$NOx),
    quakes = pair(quakes$mag, quakes$stations),
    BaFe2As2 = pair(knotwise::BaFe2As2$angle, knotwise::BaFe2As2$intensity)
  )
}

# Each takes a data frame with x and y, and returns a function of new data.
smoothers <- list(
  knotwise = function(data) {
    fit <- knotwise::fit_spline(data$x, data$y)
    function(new) predict(fit, new$x)
  },
  smooth.spline = function(data) {
    fit <- smooth.spline(data$x, data$y)
    function(new) predict(fit, new$x)$y
  },
  gam = function(data) {
    k <- min(40, length(unique(data$x)) - 1)
    fit <- mgcv::gam(y ~ s(x, k = k, bs = "cr"), data = data, method = "REML")
    function(new) as.vector(predict(fit, new))
  }
)

grid_error <- function(smoother, case) mean((smoother(case$data)(case$grid) - case$truth)^2)

# Ten-fold cross-validation, repeated over `seeds`.
cross_validate <- function(smoother, data, seeds = 1:3) {
  errors <- lapply(seeds, function(seed) {
    set.seed(seed)
    fold <- sample(rep_len(1:10, nrow(data)))
    lapply(1:10, function(k) data$y[fold == k] - smoother(data[fold != k, ])(data[fold == k, ]))
  })
  sqrt(mean(unlist(errors)^2))
}
