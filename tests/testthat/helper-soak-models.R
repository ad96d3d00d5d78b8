# Soak cases with several variables: models of several terms, surfaces and paths.

free_term <- function(name, x, weights, ...) {
  sites <- clear_sites(x, weights)
  degree <- min(pick(1, 2, 3, 3), length(sites) - 1)
  request <- knot_request(sites, degree, FALSE)
  # The terms share the rows, so each takes few.
  if (!is.null(request$n_knots)) request$n_knots <- min(request$n_knots, 2)
  as.call(c(quote(free), as.name(name), compact(c(degree = degree, request, list(...)))))
}

# Every level of g and every stretch of u has rows enough, whatever x is like.
model_rows <- function(units, family) {
  n <- pick(48, 72)
  x <- awkward_x(n)
  rows <- data.frame(
    x = in_units(x, units$x), u = in_units(sample(even(n)), units$x), v = runif(n), z = rnorm(n),
    g = sample(gl(2, 1, n, c("a", "b"))), h = sample(gl(8, 1, n))
  )
  signal <- awkward_signal(x) + pick(0, 0.5) * awkward_signal(rows$u) + pick(0, 0.3) * rows$z +
    pick(0, 0.3) * rnorm(8)[rows$h]
  rows$y <- if (is.null(family)) in_units(awkward_y(signal), units$y) else family_y(family, signal)
  rows$o <- runif(n) * if (is.null(family)) response_size(rows) else 1
  rows$w <- sometimes(0.25, sample(3, n, TRUE))
  rows
}

model_case <- function(units) {
  family <- sometimes(0.25, pick("poisson", "binomial", "nb", quote(Gamma("log"))))
  loss <- if (is.null(family)) sometimes(0.15, pick("huber", "quantile"))
  rows <- model_rows(units, family)
  first <- free_term("x", rows$x, 1, shape = sometimes(0.2, pick("increasing", "convex", "unimodal")))
  splines <- switch(sample(8, 1),
    list(first), list(first),
    list(first, call("free", quote(u), period = 0.5371 * spread_of(rows$u))),
    list(first, free_term("u", rows$u, 1)),
    list(first, free_term("u", rows$u, 1, shape = "increasing")),
    list(first, quote(free(u, by = v, n_knots = 1, degree = 1))),
    list(pick(quote(free(u, by = g)), quote(free(u, by = g, degree = 1, n_knots = 1)))),
    list(pick(quote(free(u, v, n_knots = 1, degree = 1)), quote(free(u, v, degree = 2))))
  )
  others <- compact(list(
    if (length(splines) == 1) quote(z) else sometimes(0.3, quote(z)),
    if (is.null(splines[[1]]$by)) sometimes(0.3, quote(g)),
    if (is.null(loss)) sometimes(0.25, quote((1 | h))),
    if (is.null(c(family, loss)) || identical(family, "poisson")) sometimes(0.2, quote(offset(o)))
  ))
  args <- c(data_arguments(rows, formula_of(c(splines, others))), family = family, loss = loss)
  new_case("fit_spline", rows, args, splines = splines, others = others)
}

formula_of <- function(terms) call("~", quote(y), Reduce(function(left, right) call("+", left, right), terms))

# Points on a grid, a grid with holes, or scattered; never along a line.
surface_rows <- function(units, family) {
  rows <- if (runif(1) < 0.6) {
    expand.grid(x = awkward_x(pick(3, 6, 9)), u = awkward_x(pick(4, 7)))
  } else {
    n <- pick(30, 60)
    data.frame(x = pick(runif(n), 1.7e9 + 3600 * runif(n), rexp(n)), u = pick(runif(n), sample(gl(6, 1, n))))
  }
  rows$u <- as.double(rows$u)
  signal <- awkward_signal(rows$x) * awkward_signal(rows$u)
  rows$y <- if (is.null(family)) in_units(awkward_y(signal), units$y) else family_y(family, signal)
  rows$w <- sometimes(0.15, runif(nrow(rows), 0.1, 2))
  rows[c("x", "u")] <- lapply(rows[c("x", "u")], in_units, units$x)
  rows
}

surface_case <- function(units) {
  family <- sometimes(0.1, pick("poisson", "binomial"))
  rows <- surface_rows(units, family)
  sites <- lapply(rows[c("x", "u")], clear_sites)
  degree <- unname(pmin(c(pick(1, 2, 3), pick(1, 3)), lengths(sites) - 1))
  request <- pick(
    list(), list(n_knots = unname(pmin((lengths(sites) - degree - 1) %/% 2, c(2, 1)))),
    list(knots = Map(knots_between, sites, degree, 2))
  )
  widths <- c(spread_of(rows$x), spread_of(rows$u))
  options <- list(
    degree = degree, family = family, lambda = sometimes(0.25, pick("gcv", 1e-3 * widths^(2 * pmin(degree, 2) - 1))),
    shape = sometimes(0.15, pick("nonnegative", list(x = "increasing"), list(x = "decreasing", u = "increasing")))
  )
  case <- new_case("fit_surface", rows, c(data_arguments(rows, quote(y ~ x + u)), options, request))
  case$stages <- sometimes(0.1, list(optimize_knots = list()))
  case
}

path_points <- function(n, closed) {
  angle <- 2 * pi * pick(even(n + 1)[-1], sort(runif(n))) * if (closed) 1 else 0.7
  radius <- pick(1, 1 + 0.3 * cos(3 * angle), 1 / pmax(abs(cos(angle)), abs(sin(angle))))
  points <- cbind(radius * cos(angle), radius * sin(angle), sometimes(0.2, sin(2 * angle)))
  if (!closed && runif(1) < 0.1) points <- cbind(angle, 2 * angle)
  (unname(points) + pick(0, 0.002, 0.03) * rnorm(length(points))) * pick(1, 1e-6, 1e6)
}

path_case <- function(units) {
  closed <- runif(1) < 0.4
  n <- pick(12, 20, 30)
  rows <- data.frame(x = in_units(cumsum(pick(rep(1, n), 0.1 + rexp(n))), units$x))
  rows$y <- in_units(path_points(n, closed), units$y)
  if (runif(1) < 0.1) rows$y[3, ] <- rows$y[2, ]
  request <- pick(
    list(), list(n_knots = pick(3, 4)), list(tol = response_size(rows) * pick(0.01, 0.1), norm = pick("rms", "max"))
  )
  options <- list(t = sometimes(0.5, quote(rows$x)), closed = closed, degree = pick(1, 2, 3, 3, 5))
  new_case("fit_path", rows, c(quote(rows$y), options, request))
}
