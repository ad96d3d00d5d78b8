#' Limits and conditions
#'
#' Sizes beyond these limits are refused before anything is allocated.
#'
#' | What | Limit |
#' |---|---|
#' | Rows | 2,000,000,000 |
#' | Degree | 0 to 7 on given knots, 0 to 5 where knots are placed |
#' | Order of a derivative | 100 |
#' | Knots of a fitted curve | 100,000 given or counted; `max_knots` in a search, 2,000 by default |
#' | Parameters, for [vcov()], for a model with several terms, or for a surface's standard errors | 10,000 |
#' | Levels of factors, and of all random intercepts but the largest | Each is one of those parameters |
#' | Levels of `by` in [free()] | 100 |
#' | Range of x | between 1e-40 and 1e40 wide |
#' | Size of y, of linear terms, of the weights and of a function's values | at most 1e100; y that varies, by 1e-100 |
#' | Coefficients of a surface | 10,000,000 on a grid; 10,000 with scattered points, weights or a family |
#' | Coefficients of a surface with a shape | 2,500 |
#' | Knots placed on an axis of a surface | 1,000; in an automatic search off a grid or with a shape, 24 |
#' | Coordinates of a path | 100 |
#' | Pieces of [approx_adaptive()] | 100,000 |
#' | Nodes of [newton_polynomial()] | 1,001 |
#' | `q` of [fit_geds()] | 1,000 |
#' | Knots of a table that stays in its [database][knotwise_databases] | 1,000; for more, the rows are fetched |
#' | `max_iter` | 1,000,000 |
#' | Threads | 256 |
#'
#' The automatic search resolves residuals down to about 1e-6 of the spread of y. For closer
#' fits, give `tol` or use [approx_adaptive()].
#'
#' @section Conditions:
#' Every error has the class `knotwise_error`, and every warning `knotwise_warning`, with a
#' subclass that ends in one of these words, as in `knotwise_error_argument`.
#'
#' | Ending | Meaning |
#' |---|---|
#' | `argument` | An argument has the wrong type or value, or does not exist |
#' | `data` | The data cannot be fitted as they are |
#' | `formula` | The formula is ambiguous or unsupported |
#' | `knots` | The data do not determine a spline on these knots |
#' | `shape` | Shape constraints contradict each other |
#' | `tolerance` | `tol` is out of reach |
#' | `limit` | A limit on size, knots or iterations was reached |
#' | `memory` | The numerical core ran out of memory |
#' | `internal` | The numerical core failed in another way, which is a bug |
#' | `range` | A point lies outside the boundary |
#' | `object` | A stored result is damaged, or comes from a later version |
#' | `rows` | The rows are needed, but stayed in a [database][knotwise_databases] |
#' | `groups`, `worker` | Some groups of [fit_each()] failed or warned; or were lost with a worker |
#' | `degree` | The degree was lowered |
#' | `convergence`, `separation` | A fit did not settle, or its likelihood has no maximum |
#' | `function` | The function to be approximated failed, or returned something unusable |
#' | `conditioning` | A curve, a surface or a mean swings between its points, or a curve loses its digits |
#' | `structure` | [fit_geds()] stopped with structure left in the residuals |
#'
#' R's own errors for a time limit or for a want of memory are passed on as they are.
#' Notes, such as that of a dropped knot or column, are messages of class `knotwise_message`.
#' @name knotwise-limits
#' @examples
#' tryCatch(
#'   as_spline(0.5, 1:5, degree = 1e6, boundary = c(0, 1)),
#'   knotwise_error = conditionMessage
#' )
NULL

limits <- list(
  rows = 2e9, degree = 7L, placed_degree = 5L, knots = 100000L, parameters = 10000L,
  x_range = 1e40, magnitude = 1e100, threads = 256L
)

# The layout of saved results. Raise it only together with a migration in upgrade_fit().
format_version <- 5L
