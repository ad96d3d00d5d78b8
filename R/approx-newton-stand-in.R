# A spline that equals a polynomial of any degree to rounding, so that the calculus of splines
# serves polynomials too.

# The stand-in for the derivative `deriv`. Differentiating a stand-in loses digits with each order;
# building it from the derivative does not.
polynomial_stand_in <- function(object, deriv = 0L) {
  as_stand_in <- function(knots, coefficients, degree) {
    check_spline(new_spline(
      knots, coefficients, degree, object$boundary, object$axis, object$response, object$method
    ))
  }
  if (deriv == 0 && object$degree <= limits$degree) {
    return(as_stand_in(numeric(), cpp_bernstein(object$form, 0, newton_width), object$degree))
  }
  breaks <- stand_in_breaks(object, deriv)
  knots <- rep(breaks[-c(1, length(breaks))], each = 4)
  as_stand_in(knots, hermite_coefficients(object, breaks, deriv), 7L)
}

# Halves the pieces until the error of Hermite interpolation of degree 7, which is at most
# max |p^(8)| (h / 2)^8 / 8!, is below rounding. The first breaks crowd towards the ends, as the
# turns of a polynomial can.
stand_in_breaks <- function(object, deriv) {
  ends <- object$boundary
  size <- function(x, order) abs(cpp_newton_values(object$form, to_newton_units(x, ends), order))
  survey <- function(x) cbind(x = x, height = size(x, deriv), eighth = size(x, deriv + 8L))
  count <- max(object$degree - deriv - 6L, 1L)
  breaks <- unique(c(ends[1] + diff(ends) * sin(pi / 2 * (seq_len(count) - 1) / count)^2, ends[2]))
  typical <- stats::median(size(polynomial_grid(object), deriv))
  from <- survey(breaks[-length(breaks)])
  to <- survey(breaks[-1])
  while (nrow(from) > 0 && length(breaks) < limits$knots) {
    half <- (to[, "x"] - from[, "x"]) / 2
    middle <- survey(from[, "x"] + half)
    largest <- pmax(from, middle, to)
    error <- largest[, "eighth"] * (half * newton_scale(ends))^8 / factorial(8)
    rough <- which(
      error > 2 * .Machine$double.eps * pmax(largest[, "height"], typical) &
        from[, "x"] < middle[, "x"] & middle[, "x"] < to[, "x"]
    )
    middle <- middle[rough, , drop = FALSE]
    breaks <- c(breaks, middle[, "x"])
    from <- rbind(from[rough, , drop = FALSE], middle)
    to <- rbind(middle, to[rough, , drop = FALSE])
  }
  sort(unname(breaks))
}

# With fourfold knots, four B-splines of degree 7 belong to each break. Their coefficients are
# blossoms at that break, four times, and at its neighbours, so they need only three derivatives.
# An end is its own outer neighbour.
hermite_coefficients <- function(object, breaks, deriv) {
  at <- to_newton_units(breaks, object$boundary)
  gaps <- diff(breaks) * newton_scale(object$boundary)
  back <- -c(0, gaps)
  ahead <- c(gaps, 0)
  terms <- lapply(0:3, function(order) {
    cpp_newton_values(object$form, at, deriv + order) / (factorial(order) * choose(7, order))
  })
  blossom <- function(a, b, c) {
    terms[[1]] + terms[[2]] * (a + b + c) + terms[[3]] * (a * b + a * c + b * c) +
      terms[[4]] * a * b * c
  }
  rows <- rbind(
    blossom(back, back, back), blossom(back, back, ahead), blossom(back, ahead, ahead),
    blossom(ahead, ahead, ahead)
  )
  as.vector(rows) * newton_scale(object$boundary)^deriv
}
