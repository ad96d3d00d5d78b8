#' knotwise: splines with knots chosen by the data
#'
#' Start with [fit_spline()], which needs no tuning. [spline_breaks()], [spline_peaks()] and
#' [spline_roots()] read off what it has found. [fit_geds()], [optimize_knots()] and
#' [reduce_knots()] are the published stages, one by one; [fit_surface()] fits surfaces,
#' [fit_path()] outlines and trajectories, and [fit_each()] many curves;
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
