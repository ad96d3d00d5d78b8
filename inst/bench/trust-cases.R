# The cases of trust.R: noise as it really comes, and real data. Each is a list of `draws`, and each
# draw has `data` to fit and `new` points, whose `y` is the truth or what was left out.

autoregressive <- function(rho) {
  function(x) as.vector(stats::filter(rnorm(length(x), sd = sqrt(1 - rho^2)), rho, "recursive", init = rnorm(1)))
}

# Each gives errors of variance about 1 at sorted x. Those named "AR" go with even x.
noises <- list(
  normal = function(x) rnorm(length(x)),
  t3 = function(x) rt(length(x), 3) / sqrt(3),
  lognormal = function(x) (rlnorm(length(x), 0, 0.9) - 1.5) / 1.67,
  contaminated = function(x) rnorm(length(x), sd = ifelse(runif(length(x)) < 0.05, 4, 0.5)),
  growing = function(x) rnorm(length(x), sd = exp(3 * (x - 0.7))),
  AR0.5 = autoregressive(0.5),
  AR0.9 = autoregressive(0.9)
)

noise_signals <- list(
  line = function(x) x,
  sine = function(x) sin(2 * pi * x),
  peak = function(x) x + 1.5 * exp(-((x - 0.6) / 0.02)^2),
  jump = function(x) sin(3 * x) + (x > 0.55)
)

simulated_case <- function(signal, noise, n, seeds, is_even = FALSE, sd = 0.25) {
  draws <- lapply(seeds, function(seed) {
    set.seed(seed)
    x <- if (is_even) seq(0, 1, length.out = n) else sort(runif(n))
    grid <- seq(min(x), max(x), length.out = 2000)
    list(data = data.frame(x = x, y = signal(x) + sd * noise(x)), new = data.frame(x = grid, y = signal(grid)))
  })
  list(draws = draws, k = if (n > 100) 40 else 20)
}

# Every signal under every noise, with the noise running fastest.
noise_cases <- function(signals, noises, n, seeds = 1:20) {
  cells <- expand.grid(noise = names(noises), signal = names(signals), stringsAsFactors = FALSE)
  cases <- Map(function(noise, signal) {
    simulated_case(signals[[signal]], noises[[noise]], n, seeds, startsWith(noise, "AR"))
  }, cells$noise, cells$signal)
  stats::setNames(cases, paste(cells$signal, cells$noise))
}

five_folds <- function(data, seed = 1) {
  set.seed(seed)
  fold <- sample(rep_len(1:5, nrow(data)))
  lapply(1:5, function(k) list(data = data[fold != k, ], new = data[fold == k, ]))
}

data_frames <- function(package) {
  items <- utils::data(package = package)$results[, "Item"]
  found <- new.env()
  utils::data(list = unique(sub(".*\\((.*)\\)", "\\1", items)), package = package, envir = found)
  frames <- Filter(is.data.frame, mget(sort(ls(found), method = "radix"), found))
  stats::setNames(frames, paste0(package, "::", names(frames)))
}

# Up to three random pairs of numeric columns from each data frame, with 40 rows and 20 distinct values or more.
real_pairs <- function(packages, seed = 1, most_rows = Inf) {
  frames <- Filter(function(frame) nrow(frame) <= most_rows, do.call(c, lapply(packages, data_frames)))
  is_rich <- function(column) is.numeric(column) && is.null(dim(column)) && length(unique(column)) >= 20
  pairs <- list()
  set.seed(seed)
  for (name in names(frames)) {
    columns <- Filter(is_rich, as.list(frames[[name]]))
    choices <- which(diag(length(columns)) == 0, arr.ind = TRUE)
    for (choice in utils::head(sample.int(nrow(choices)), 3)) {
      both <- columns[choices[choice, ]]
      data <- stats::na.omit(data.frame(x = as.double(both[[1]]), y = as.double(both[[2]])))
      if (nrow(data) < 40 || !all(vapply(data, is_rich, TRUE))) next
      pairs[[paste(name, names(both)[2], "~", names(both)[1])]] <- data
    }
  }
  pairs
}

pair_cases <- function(pairs) lapply(pairs, function(data) list(draws = five_folds(data), k = 30))

# `terms` are the smooth variables. With `surface`, the two of them make one.
model_case <- function(data, response, terms, family = gaussian(), surface = FALSE, seeds = 1:3) {
  data <- stats::na.omit(as.data.frame(data)[c(response, terms)])
  names(data)[1] <- "y"
  draws <- do.call(c, lapply(seeds, five_folds, data = data))
  list(draws = draws, terms = terms, family = family, surface = surface)
}

model_cases <- function() {
  weather <- c("Solar.R", "Wind", "Temp")
  list(
    Boston = model_case(MASS::Boston, "medv", c("lstat", "rm", "crim", "dis", "nox", "age", "ptratio")),
    airquality = model_case(airquality, "Ozone", weather),
    `airquality, Gamma` = model_case(airquality, "Ozone", weather, Gamma("log")),
    UScrime = model_case(MASS::UScrime, "y", c("Po1", "Ed", "Ineq", "Prob")),
    states = model_case(state.x77, "Murder", c("Population", "Income", "Frost", "Area")),
    `quakes, Poisson` = model_case(quakes, "stations", c("mag", "depth", "lat", "long"), poisson()),
    `quakes, surface` = model_case(quakes, "depth", c("long", "lat"), surface = TRUE),
    `topo, surface` = model_case(stats::setNames(MASS::topo, c("u", "v", "z")), "z", c("u", "v"), surface = TRUE)
  )
}

# Each fits the data of a draw, and gives the means at its new points.
by_knotwise <- function(draw, case) {
  if (is.null(case$terms)) {
    return(predict(knotwise::fit_spline(draw$data$x, draw$data$y), draw$new$x))
  }
  fit <- if (case$surface) {
    knotwise::fit_surface(reformulate(case$terms, "y"), draw$data)
  } else {
    knotwise::fit_spline(reformulate(sprintf("free(%s)", case$terms), "y"), draw$data, family = case$family)
  }
  predict(fit, draw$new)
}

by_gam <- function(draw, case) {
  size <- function(variable, most) min(most, length(unique(draw$data[[variable]])) - 1)
  smooths <- if (is.null(case$terms)) {
    sprintf("s(x, bs = 'cr', k = %d)", size("x", case$k))
  } else if (case$surface) {
    sprintf("te(%s)", toString(case$terms))
  } else {
    most <- min(10, (nrow(draw$data) - 2) %/% length(case$terms) + 1)
    sprintf("s(%s, k = %d)", case$terms, vapply(case$terms, size, 0, most))
  }
  family <- if (is.null(case$family)) gaussian() else case$family
  fit <- mgcv::gam(reformulate(smooths, "y"), family, draw$data, method = "REML")
  as.vector(predict(fit, draw$new, type = "response"))
}

# The mean squared error, or the mean deviance under a family, of each draw.
case_errors <- function(case, method) {
  family <- if (is.null(case$family)) gaussian() else case$family
  vapply(case$draws, function(draw) {
    mean(family$dev.resids(draw$new$y, suppressMessages(suppressWarnings(method(draw, case))), 1))
  }, 0)
}

# The mean error over that of `peer`: of the root, if both predict real data by least squares.
error_ratio <- function(case, peer = case_errors(case, by_gam), root = FALSE) {
  ratio <- mean(case_errors(case, by_knotwise)) / mean(peer)
  if (root && (is.null(case$family) || case$family$family == "gaussian")) sqrt(ratio) else ratio
}
