#' knotwise: splines with knots chosen by the data
#'
#' Start with [fit_spline()], which needs no tuning. [fit_geds()], [optimize_knots()] and
#' [reduce_knots()] are the published stages, one by one; [fit_surface()] fits surfaces;
#' [approx_adaptive()] and [quasi_interpolant()] stand in for exact functions and tables.
#' [knotwise-limits] lists the limits on size and the classes of the conditions.
#'
#' @useDynLib knotwise, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom stats coef deviance df.residual fitted knots logLik nobs predict residuals sigma
#' @importFrom stats anova confint family formula model.matrix simulate update vcov weights
#' @importFrom graphics lines
#' @keywords internal
"_PACKAGE"

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
}

# OpenMP can hang in a forked child whose parent has used it, so a child gets one thread.
usable_threads <- function(threads = default_threads()) {
  if (identical(process$id, Sys.getpid())) threads else 1L
}

default_threads <- function() {
  check_count(getOption("knotwise.threads", 2L), "options(knotwise.threads)", 1, limits$threads)
}
