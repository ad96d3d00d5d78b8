# What has a meaning for one curve only, and says how to pick one.

refuse_curves <- function(object, what, wanted = NULL) {
  object <- check_curves(object)
  names <- names(object$curves)
  example <- if (isTRUE(wanted %in% names)) wanted else names[1]
  abort(
    "argument", what, " is for one curve, but this fit has ", count_curves(object), ": ", list_values(names),
    ". Pick one, as in fit$curves[[", list_values(example), "]]."
  )
}

count_curves <- function(object) count_of(length(object$curves), sub("s$", "", object$kind))

# The callers go on to read the data and the errors of the fit, so a bare curve would lose its intervals.
#' @export
as_curve.knotwise_curves <- function(object, term = NULL) refuse_curves(object, "This function", term)

#' @export
optimize_knots.knotwise_curves <- function(fit, fixed = NULL, control = fit$control) {
  refuse_curves(fit, "optimize_knots()")
}

#' @export
logLik.knotwise_curves <- function(object, ...) refuse_curves(object, "logLik(), like AIC() and BIC(),")

#' @export
simulate.knotwise_curves <- function(object, nsim = 1, seed = NULL, ...) refuse_curves(object, "simulate()")

#' @export
confint.knotwise_curves <- function(object, parm, level = 0.95, ...) refuse_curves(object, "confint()")

#' @export
drop1.knotwise_curves <- function(object, scope, ...) refuse_curves(object, "drop1()")

#' @export
extractAIC.knotwise_curves <- function(fit, scale, k = 2, ...) refuse_curves(fit, "extractAIC()")

#' @export
vcov.knotwise_curves <- function(object, ...) refuse_curves(object, "vcov()")

#' @export
anova.knotwise_curves <- function(object, ...) refuse_curves(object, "anova()")

#' @export
family.knotwise_curves <- function(object, ...) refuse_curves(object, "family()")

#' @export
model.matrix.knotwise_curves <- function(object, ...) refuse_curves(object, "model.matrix()")

#' @export
model.frame.knotwise_curves <- function(formula, ...) refuse_curves(formula, "model.frame()")

#' @importFrom stats terms
#' @export
terms.knotwise_curves <- function(x, ...) refuse_curves(x, "terms()")

# The method of predictdf(), by which geom_smooth() asks for the one line of a group.
refuse_smooth <- function(model, xseq, se, level) {
  abort(
    "argument", "geom_smooth() draws one curve, but this fit has ", count_curves(model), ". ",
    "Add a layer for each, or use autoplot() on the fit."
  )
}

#' @export
as.function.knotwise_curves <- function(x, ...) refuse_curves(x, "as.function()")

#' @export
hatvalues.knotwise_curves <- function(model, ...) refuse_curves(model, "hatvalues()")

#' @export
rstandard.knotwise_curves <- function(model, ...) refuse_curves(model, "rstandard()")

#' @export
cooks.distance.knotwise_curves <- function(model, ...) refuse_curves(model, "cooks.distance()")
