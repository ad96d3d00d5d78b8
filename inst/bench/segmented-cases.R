# The linear and generalised linear examples in the help of the segmented package, and its data sets.

# `counts` are the numbers of breakpoints by variable, and `psi` the starts that the example gives.
segmented_case <- function(data, counts, psi = NULL, beside = NULL, family = gaussian()) {
  if (is.null(data$w)) data$w <- 1
  list(data = data, counts = counts, psi = psi, beside = beside, family = family)
}

fit_case <- function(case) {
  terms <- sprintf("free(%s, degree = 1, n_knots = %d)", names(case$counts), case$counts)
  w <- case$data$w
  fit_spline(reformulate(c(terms, case$beside), "y"), case$data, weights = w, family = case$family)
}

segment_case <- function(case) {
  formula <- reformulate(c(names(case$counts), case$beside), "y")
  start <- if (case$family$family == "gaussian") {
    do.call("lm", list(formula, case$data, weights = quote(w)))
  } else {
    do.call("glm", list(formula, case$family, case$data, weights = quote(w)))
  }
  breaks <- if (is.null(case$psi)) list(npsi = case$counts) else list(psi = case$psi)
  control <- segmented::seg.control(seed = 1)
  arguments <- c(list(start, seg.Z = reformulate(names(case$counts)), control = control), breaks)
  suppressWarnings(do.call(segmented::segmented, arguments))
}

simulated_examples <- function() {
  hinge <- function(x, at) pmax(x - at, 0)
  drawn <- function(seed, x, y, z = NULL) {
    set.seed(seed)
    columns <- list(x = x)
    columns$z <- z
    data.frame(columns, y = do.call(y, columns))
  }
  tent <- function(x) 2 + 1.5 * hinge(x, 35) - 1.5 * hinge(x, 70)
  zigzag <- function(x) -x + drop(outer(x, seq(0.1, 0.9, length.out = 15), hinge) %*% rep_len(c(1.5, -1.5), 15))
  main <- drawn(12, 1:100, function(x, z) tent(x) + 15 * hinge(z, 0.5) + rnorm(100, 0, 2), runif(100))
  both <- drawn(10, 1:100, function(x, z) tent(x) + 10 * hinge(z, 0.5) + rnorm(100, 0, 2), runif(100))
  aapc <- drawn(12, 1:20, function(x) 2 - 0.5 * x + 0.7 * hinge(x, 9) - 0.8 * hinge(x, 15) + rnorm(20) * 0.3)
  counts <- drawn(1234, runif(100), function(x) rpois(100, exp(2 + 1.8 * hinge(x, 0.6))))
  davies <- drawn(20, runif(100), function(x, z) 2 + 10 * hinge(x, 0.5) + rnorm(100, 0, 3), rnorm(100, 2))
  ten <- drawn(1515, seq(-3, 3, length.out = 10), function(x) (x < 0) * x / 2 + 1 + rnorm(10, sd = 0.15))
  uneven <- drawn(123, 1:100 / 100, function(x) -x + 1.5 * hinge(x, 0.5) + rnorm(100) * ifelse(x <= 0.5, 0.4, 0.1))
  list(
    `segmented: x` = segmented_case(main, c(x = 1)),
    `segmented: z beside x` = segmented_case(main, c(z = 1), beside = "x"),
    `segmented: z and x` = segmented_case(main, c(z = 1, x = 1)),
    `segmented: 2 in x` = segmented_case(main, c(x = 2), c(30, 60)),
    `segmented: 2 in x, 1 in z` = segmented_case(main, c(x = 2, z = 1), list(x = c(30, 60), z = 0.3)),
    confint = segmented_case(both, c(x = 2, z = 1), list(x = c(30, 60), z = 0.4)),
    aapc = segmented_case(aapc, c(x = 2), c(5, 12)),
    `broken.line, Poisson` = segmented_case(counts, c(x = 1), 0.5, family = poisson()),
    pscore.test = segmented_case(davies, c(x = 1), beside = "z"),
    predict = segmented_case(ten, c(x = 1), 0.5),
    slope = segmented_case(drawn(16, 1:100, function(x) tent(x) + rnorm(100, 0, 3)), c(x = 2), c(20, 80)),
    `slope, uneven noise` = segmented_case(uneven, c(x = 1), 0.6),
    selgmented = segmented_case(drawn(1, 1:2000 / 2000, function(x) zigzag(x) + rnorm(2000) * 0.02), c(x = 15))
  )
}

segmented_cases <- function() {
  down <- with(segmented_data("down"), data.frame(x = age, y = cases / births, w = births))
  plant <- with(segmented_data("plant"), data.frame(x = time, y, group))
  organs <- lapply(split(plant, plant$group), segmented_case, c(x = 2))
  c(simulated_examples(), plant = organs, list(
    `plant, beside group` = segmented_case(plant, c(x = 2), beside = "group"),
    stagnant = segmented_case(segmented_data("stagnant"), c(x = 1), -0.8),
    `down, binomial` = segmented_case(down, c(x = 1), 25, family = binomial()),
    `down, binomial, 2` = segmented_case(down, c(x = 2), family = binomial())
  ))
}

segmented_data <- function(name) get(utils::data(list = name, package = "segmented", envir = environment()))
