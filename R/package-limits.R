#' Limits and conditions
#'
#' Sizes beyond these limits are refused before anything is allocated.
#'
#' | What | Limit |
#' |---|---|
#' | Rows | 2,000,000,000 |
#' | Degree | 0 to 7 on given knots, 0 to 5 where knots are placed |
#' | Knots of a fitted curve | 100,000 given or counted; `max_knots` in a search |
#' | Parameters, for [vcov()], for a model with several terms, or for a surface's standard errors | 10,000 |
#' | Range of x | between 1e-40 and 1e40 wide |
#' | Size of y and of the weights | at most 1e100; y that varies, by at least 1e-100 |
#' | Pieces of [approx_adaptive()] | 100,000 |
#' | Nodes of [newton_polynomial()] | 1,001 |
#' | Surfaces | See [fit_surface()] |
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
