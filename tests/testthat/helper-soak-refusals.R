# Soak cases that break one rule, and must end in that rule's error.

# The `kind` of error, a `word` that its message must hold, and the arguments or columns that bring it about.
mistake <- function(kind, word, ..., columns = list()) {
  list(kind = kind, word = word, args = list(...), columns = columns)
}

data_mistakes <- function(rows) {
  list(
    mistake("data", "y", columns = list(y = replace(rows$y, 2, Inf))),
    mistake("data", "x", columns = list(x = replace(rows$x, 3, -Inf))),
    mistake("data", "x", columns = list(x = sub(".", ",", format(rows$x), fixed = TRUE))),
    mistake("data", "y", columns = list(y = factor(rows$y))),
    mistake("data", "x", columns = list(x = 0 * rows$x + 1)),
    mistake("data", "weights", weights = replace(rep(1, nrow(rows)), 4, -1)),
    mistake("data", "y", family = "poisson", columns = list(y = -1 - abs(rows$y))),
    mistake("argument", "family", family = "poison"),
    mistake("argument", "degree", degree = pick(-1, 2.5, "cubic", NA)),
    mistake("argument", "control", control = "fast"),
    mistake("argument", "degree", degere = 2)
  )
}

spline_mistakes <- function(rows) {
  beyond <- max(rows$x) + spread_of(rows$x)
  list(
    mistake("argument", "n_knots", nknots = 2),
    mistake("argument", "n_knots", n_knots = pick(-1, 1.5, "many")),
    mistake("knots", "n_knots", n_knots = nrow(rows)),
    mistake("knots", "knots", knots = beyond),
    mistake("range", "boundary", boundary = c(mean(rows$x), beyond)),
    mistake("argument", "tol", tol = pick(0, -1, NA)),
    mistake("argument", "tol", tol = 1, n_knots = 1),
    mistake("argument", "norm", tol = 1, norm = "l7"),
    mistake("argument", "lambda", lambda = pick(-1, Inf, "reml")),
    mistake("argument", "shape", shape = "wiggly"),
    mistake("shape", "shape", shape = pick(c("increasing", "decreasing"), c("convex", "concave"))),
    mistake("shape", "shape", shape = "increasing", period = 1.1 * spread_of(rows$x)),
    mistake("argument", "period", period = pick(0, -1, NA)),
    mistake("argument", "correlation", correlation = pick(1, -2)),
    mistake("argument", "variance", variance = "wild"),
    mistake("argument", "tau", loss = "quantile", tau = pick(0, 90, c(0.5, 0.5))),
    mistake("argument", "tau", tau = 0.3),
    mistake("argument", "tol", loss = "huber", tol = 1),
    mistake("tolerance", "tol", tol = 0.1, columns = list(x = seq_len(nrow(rows)) %/% 2, y = seq_len(nrow(rows)) %% 2))
  )
}

# A valid call of `fun`, and the mistakes that can be made in it.
refusal_setting <- function(fun, rows) {
  formula <- list(quote(y ~ x), quote(rows))
  switch(fun,
    fit_spline = list(formula, c(data_mistakes(rows), spline_mistakes(rows))),
    fit_geds = list(formula, c(data_mistakes(rows), list(
      mistake("argument", "beta", beta = 2), mistake("argument", "q", q = 0), mistake("argument", "stop", stop = "no")
    ))),
    fit_surface = list(list(quote(y ~ x + u), quote(rows)), c(data_mistakes(rows), list(
      mistake("argument", "lambda", lambda = -1), mistake("argument", "shape", shape = "convex")
    ))),
    fit_each = list(c(formula, by = "g"), list(
      mistake("argument", "n_knots", nknots = 2), mistake("argument", "lambda", lambda = -1)
    )),
    fit_path = list(list(quote(cbind(rows$u, rows$y))), list(
      mistake("data", "t", t = rev(seq_len(nrow(rows)))), mistake("argument", "closed", closed = NA),
      mistake("knots", "n_knots", closed = TRUE, n_knots = 2), mistake("argument", "period", period = 1)
    )),
    approx_adaptive = list(list(quote(sqrt), 0, 1), list(
      mistake("argument", "tol"), mistake("argument", "tol", tol = -1), mistake("argument", "n_pieces", n_pieces = 0)
    )),
    lagrange_spline = list(list(quote(rows$u), quote(rows$y)), list(
      mistake("argument", "degree", degree = 4), mistake("data", "y", columns = list(y = replace(rows$y, 2, Inf)))
    ))
  )
}

refusal_case <- function(units) {
  n <- pick(20, 40)
  x <- pick(even(n), runif(n), 1.7e9 + 3600 * runif(n))
  rows <- data.frame(x = x, u = runif(n), g = gl(2, 1, n), y = awkward_signal(x) + noise(n))
  others <- c("fit_geds", "fit_surface", "fit_each", "fit_path", "approx_adaptive", "lagrange_spline")
  fun <- one_of(c(rep("fit_spline", 8), others))
  setting <- refusal_setting(fun, rows)
  made <- one_of(setting[[2]])[[1]]
  rows[names(made$columns)] <- made$columns
  new_case(fun, rows, c(setting[[1]], made$args), refusal = made[c("kind", "word")])
}
