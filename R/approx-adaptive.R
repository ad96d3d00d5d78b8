#' Approximate a function by adaptive pieces
#'
#' Makes a compact stand-in for a function that is costly to call. The pieces are short where the
#' function is hard to follow, so a singularity, a corner or a jump costs only a few.
#'
#' Each piece is the least-squares polynomial on `6 * (degree + 1) + 1` even points. The methods, of
#' Hu, Kopotun and Yu, differ in how they find the breaks.
#'
#' * `"dyadic"` halves every piece whose error is too large.
#' * `"merge"` (their Algorithm I) does that, and then joins neighbours as far as the error allows.
#' * `"balance"` (Algorithm II) halves the worst piece and joins others as it goes, so that the
#'   breaks move towards the places where they are needed. It controls their number directly.
#'
#' The error of the result is then measured on other points, at least 4,000 over the interval and
#' more wherever the residual may peak, and the pieces are refined until it is within `tol`. A
#' feature narrow enough to fall between all these points cannot be seen. If `tol` is out of reach,
#' a warning gives the error that was reached and the reason. Where `f` is so large that its rounding
#' exceeds `tol`, the result is as close as that allows, and elsewhere it is still within `tol`.
#'
#' To approximate data, fit them first and pass the fit as `f`. The error is then the distance from
#' that curve, on the scale of the link if it has a `family`.
#'
#' @param f A function that takes a vector and returns a finite number for each element, or a curve
#'   from knotwise.
#' @param lower,upper The ends of the interval: one number, date or time each. `f` is called at
#'   both, and gets x in their class. For a curve they default to its boundary.
#' @param n_pieces A whole number from 1 to 100,000: the most pieces to use. There are fewer if
#'   `tol` is met, or if only rounding error is left.
#' @param tol A positive number: the error allowed over the whole interval. Give `tol`, `n_pieces`
#'   or both.
#' @param degree A whole number from 0 to 7; 3 is cubic.
#' @param norm `"max"` for the largest absolute error, or `"l2"` for the square root of the integral
#'   of the squared error.
#' @param method `"balance"`, `"merge"` or `"dyadic"`.
#' @param smooth `FALSE` for separate pieces, which may jump by up to twice the largest error where
#'   they meet. `TRUE` for the least-squares spline with the breaks as simple knots, which has
#'   `degree - 1` continuous derivatives; it gets more knots if it needs them to meet `tol`.
#' @return A `knotwise_spline`: see [predict.knotwise_spline()] and [spline_pieces()]. Unless it is
#'   smooth, each break is a knot repeated `degree + 1` times. It does not hold `f`, and has these
#'   further elements.
#'
#'   * `error`, `norm`: the measured error and its norm.
#'   * `n_pieces`: the number of pieces.
#'   * `status`: why refinement stopped. `"tol"` and `"n_pieces"` name the argument that was
#'     reached, `"precision"` means that double precision allows no more, and `"limit"` that a limit
#'     on the work was reached.
#'   * `calls`, `evaluations`: how often `f` was called, and at how many points in all.
#' @references Hu, Y.-K., Kopotun, K. A. and Yu, X. M. (2000) Modified adaptive algorithms. *SIAM
#'   Journal on Numerical Analysis* 38, 1013-1033.
#' @seealso [quasi_interpolant()] when only a table of values is known.
#' @examples
#' root <- approx_adaptive(sqrt, 0, 1, tol = 1e-6)
#' root
#' predict(root, c(1e-4, 0.25))
#'
#' bell <- approx_adaptive(function(x) 1 / (1 + 25 * x^2), -1, 1, n_pieces = 12, smooth = TRUE)
#' bell$error
#' plot(bell)
#' @export
approx_adaptive <- function(f, lower, upper, n_pieces = NULL, tol = NULL, degree = 3,
                            norm = c("max", "l2"), method = c("balance", "merge", "dyadic"),
                            smooth = FALSE) {
  if (missing(f)) abort("argument", "`f` is missing. Give a function, or a curve from knotwise.")
  target <- read_target(f, if (!missing(lower)) lower, if (!missing(upper)) upper)
  tol <- as_distance(tol, response_unit(target), "tol", "`f`")
  request <- c(read_goal(n_pieces, tol), list(
    boundary = target$boundary, degree = check_count(degree, "degree", 0, limits$degree),
    norm = check_choice(norm, "norm"), method = check_choice(method, "method"),
    smooth = check_flag(smooth, "smooth")
  ))
  sampler <- new_sampler(target)
  result <- separate_pieces(sampler$sample, request)
  check_not_tiny(sampler$usage()[["largest"]])
  if (request$smooth && request$degree > 0) result <- smooth_pieces(sampler$sample, request, result)
  new_approximation(result, request, target, sampler$usage())
}

# The most `pieces`, whether the user `counted` them, and `tol`, which is 0 for none.
read_goal <- function(n_pieces, tol) {
  if (is.null(n_pieces) && is.null(tol)) {
    abort(
      "argument", "`n_pieces` and `tol` are both missing. Give a number of pieces, or the error ",
      "allowed, such as `tol = 1e-6`."
    )
  }
  list(
    pieces = check_count(n_pieces %||% limits$knots, "n_pieces", 1, limits$knots),
    counted = !is.null(n_pieces),
    tol = if (is.null(tol)) 0 else check_number(tol, "tol", 0, open = TRUE)
  )
}

# A list of `knots`, `coefficients`, the `measured` errors of the pieces and the reason to `stop`.
separate_pieces <- function(sample, request) cpp_approximate(sample, request, limits$knots)

# Squared errors would underflow, and pass for none.
check_not_tiny <- function(largest) {
  if (largest > 0 && largest < 1 / limits$magnitude) {
    abort(
      "limit", "`f` is nowhere larger than ", list_values(largest), ", below the limit of ",
      1 / limits$magnitude, ". Rescale it."
    )
  }
}

total_error <- function(errors, norm) if (norm == "max") max(errors) else sqrt(sum(errors^2))

new_approximation <- function(result, request, target, usage) {
  errors <- result$measured$errors
  error <- total_error(errors, request$norm)
  status <- if (request$tol > 0 && error <= request$tol) "tol" else result$stop
  if (status == "n_pieces" && !request$counted) status <- "limit"
  reached <- paste0(
    count_of(length(errors), "piece"), ", ", c(max = "max", l2 = "L2")[[request$norm]], " error ",
    format(error, digits = 3)
  )
  worst <- x_words(result$measured$worst[which.max(errors)], target)
  warn_of_shortfall(status, request, paste0(reached, ", worst near ", worst))
  new_spline(
    result$knots, result$coefficients, request$degree, request$boundary, target$axis,
    target$response, paste0("adaptive approximation (", request$method, "), ", reached),
    error = error, norm = request$norm, n_pieces = length(errors), status = status,
    calls = usage[["calls"]], evaluations = usage[["points"]]
  )
}

warn_of_shortfall <- function(status, request, reached) {
  if (status == "limit") {
    warn(
      "limit", "The limit on pieces or on work was reached at ", reached, ". Raise `tol` or ",
      "`degree`, or check that `f` is not noisy there."
    )
  } else if (request$tol > 0 && status != "tol") {
    advice <- if (status == "n_pieces") {
      "Raise `n_pieces` or `degree`, or leave `n_pieces` out."
    } else {
      paste0(
        "Rounding, or a jump or pole in `f`, allows no better. Raise `tol`",
        if (request$smooth) ", or for a jump use `smooth = FALSE`", "."
      )
    }
    warn(
      "tolerance", "`tol` = ", request$tol, " was not met: the result has ", reached, ". ", advice
    )
  }
}
