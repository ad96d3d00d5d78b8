# What needs the rows, and says so of a fit whose rows stayed in a database.

refuse_rows <- function(what, fix = NULL) {
  abort(
    "rows", what, " needs the rows, but those of this fit stayed in the database. ",
    if (is.null(fix)) "Fit" else paste0(fix, ", or fit"), " dplyr::collect() of the table."
  )
}

#' @export
fitted.knotwise_lazy <- function(object, ...) refuse_rows("fitted()")

#' @export
residuals.knotwise_lazy <- function(object, ...) refuse_rows("residuals()")

#' @export
model.matrix.knotwise_lazy <- function(object, ...) refuse_rows("model.matrix()")

#' @export
model.frame.knotwise_lazy <- function(formula, ...) refuse_rows("model.frame()")

#' @export
hatvalues.knotwise_lazy <- function(model, ...) refuse_rows("hatvalues()")

#' @export
rstandard.knotwise_lazy <- function(model, ...) refuse_rows("rstandard()")

#' @export
cooks.distance.knotwise_lazy <- function(model, ...) refuse_rows("cooks.distance()")

#' @export
anova.knotwise_lazy <- function(object, ...) refuse_rows("anova()")

#' @export
drop1.knotwise_lazy <- function(object, scope, ...) refuse_rows("drop1()")

#' @export
simulate.knotwise_lazy <- function(object, nsim = 1, seed = NULL, ...) refuse_rows("simulate()")

#' @export
optimize_knots.knotwise_lazy <- function(fit, fixed = NULL, control = fit$control) refuse_rows("optimize_knots()")

#' @exportS3Method emmeans::recover_data
recover_data.knotwise_lazy <- function(object, data = NULL, ...) {
  if (is.null(data)) refuse_rows("emmeans() without `data`", "Give `data` with the values to predict at")
  # emmeans calls its methods itself, so there is no next one.
  recover_data.knotwise_fit(object, data, ...)
}

#' @exportS3Method insight::get_data
get_data.knotwise_lazy <- function(x, ...) refuse_rows("get_data()")

#' @exportS3Method marginaleffects::get_predict
get_predict.knotwise_lazy <- function(model, newdata = NULL, ...) {
  if (is.null(newdata)) refuse_rows("get_predict() without `newdata`", "Give `newdata`")
  NextMethod()
}
