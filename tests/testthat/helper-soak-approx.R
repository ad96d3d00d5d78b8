# Soak cases that approximate a function or a table.

adaptive_case <- function(units) {
  ends <- in_units(pick(c(0, 1), c(-3, 5), c(1e6, 1e6 + 1), c(0, 1e-7)), units$x)
  shape <- pick(
    quote(sqrt(abs(u))), quote(abs(u - 0.3)), quote(sin(20 * u)), quote(1 * (u > 0.37)), quote(0 * u + 2), quote(u^3),
    quote(1 / (1 + 400 * (u - 0.5)^2))
  )
  size <- pick(1, 1e-6, 1e6) * units$y[2]
  f <- bquote(function(x) with(list(u = (x - .(ends[1])) / .(diff(ends))), .(size) * .(shape)))
  degree <- pick(0, 1, 2, 3, 3, 5, 7)
  norm <- pick("max", "l2")
  tol <- size * (if (degree < 2) 0.03 else pick(1e-2, 1e-4)) * if (norm == "l2") sqrt(diff(ends)) else 1
  options <- c(
    pick(list(tol = tol), list(tol = tol), list(n_pieces = pick(1, 3, 10))), degree = degree, norm = norm,
    method = pick("balance", "merge", "dyadic"), smooth = degree > 0 && runif(1) < 0.2
  )
  x <- c(ends, ends[1] + diff(ends) * (seq_len(500) - 0.5) / 500)
  new_case("approx_adaptive", data.frame(x = x, y = eval(f)(x)), c(list(f, ends[1], ends[2]), options))
}

table_case <- function(units) {
  fun <- pick("lagrange_spline", "quasi_interpolant", "newton_polynomial")
  x <- unique(awkward_x(if (fun == "newton_polynomial") pick(2, 4, 9) else curve_size()))
  rows <- data.frame(x = in_units(x, units$x), y = in_units(awkward_y(awkward_signal(x)), units$y))
  degree <- switch(fun, lagrange_spline = pick(1, 2, 3), quasi_interpolant = pick(2, 3))
  new_case(fun, rows, list(quote(rows$x), quote(rows$y), degree = degree))
}
