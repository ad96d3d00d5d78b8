#' Use a fit with other packages
#'
#' emmeans, marginaleffects, ggeffects, insight, parameters, performance, modelsummary and mice work on fits and
#' surfaces much as they do on a [glm()] or an `mgcv::gam()`. Their standard errors are those of
#' [predict()][predict.knotwise_fit()], and so allow for the placed knots and the noise. Of several curves or groups,
#' pick one fit.
#'
#' @section Means, slopes and predictions:
#' The intervals of emmeans and marginaleffects are symmetric, and can be narrower than the bands of `predict()` at a
#' peak or a jump. Those of emmeans, and of `predictions()` for single rows, are so on the scale of the link, which
#' keeps those of a probability between 0 and 1. `ggeffects::ggpredict()` gives the bands of `predict()` themselves.
#'
#' Before R 4.4, marginaleffects 1.0.0 needs `library(rlang)` for any model. To group by a column that is not in the
#' formula, give it `newdata`. `ggaverage()`, `compare_parameters()` and `compare_performance()` take only the classes
#' that insight lists: use `avg_predictions()` and `modelsummary()`.
#' `step()` does not know of [free()]: choose terms with [drop1()][anova.knotwise_fit()].
#'
#' @section Random intercepts:
#' marginaleffects includes the intercept of each row's group, and its uncertainty, as `predict()` does. The errors of
#' an average are then for the groups in the data, and take longer with every level. Where the data chose the number of
#' knots, they can be a few per cent below those of `predict()`, which widens the overall level for that choice too.
#' `re.form = NA` takes the intercepts as 0; marginaleffects warns that it does not know this argument for the class,
#' but passes it on.
#'
#' emmeans always takes them as 0, and their groups are no part of its grid. So does `ggpredict()`, whatever level it
#' prints, unless `type = "random"` and the group is among its `terms`.
#'
#' @section Your own covariance:
#' `vcov.` in emmeans, and `vcov` elsewhere, take a matrix like `vcov(fit, knots = TRUE)`, or a function of the fit that
#' gives one. The coefficients vary together with any placed knots and random intercepts, so a matrix without rows for
#' those must be a multiple of `vcov(fit)`. Anything else is an error, as is a name such as `"HC3"`.
#'
#' @section Tables:
#' `parameters::model_parameters()` lists the linear terms, an intercept that is the weighted mean of the spline terms
#' over the rows, and the test of each spline term from [anova()][anova.knotwise_fit()]. There are no such tests under
#' your own `vcov`, or for a fit in a database. `performance::model_performance()` gives AIC, AICc, BIC, the R-squared
#' that it would for a `gam()`, the RMSE and [sigma()]. `modelsummary()` reads both. The coefficients of the B-splines
#' and the placed knots are in [tidy()][tidy.knotwise_fit()] and `insight::get_parameters()`.
#'
#' @section Multiple imputation:
#' `mice::pool()` pools the linear terms, and the coefficients of splines whose given `knots` and `boundary` are the
#' same in every imputation. A spline whose knots the data chose is left out. Where given knots or the boundary differ,
#' as they can if the spline's variable is imputed, each basis keeps its own rows: trust only those whose `m` is the
#' number of imputations.
#'
#' @examples
#' fit <- fit_spline(len ~ free(log(dose), degree = 1) + supp, ToothGrowth)
#' if (requireNamespace("emmeans", quietly = TRUE)) emmeans::emmeans(fit, "supp", at = list(dose = 1))
#' @name knotwise-partners
NULL
