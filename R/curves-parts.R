# The usual parts of a fit, for several curves.

#' @export
coef.knotwise_curves <- function(object, ...) {
  check_no_dots(...)
  fits <- check_curves(object)$curves
  each <- lapply(fits, coef)
  if (are_shared(lapply(fits, knots)) && are_shared(lapply(each, names))) do.call(cbind, each) else each
}

#' @export
knots.knotwise_curves <- function(Fn, ...) {
  check_no_dots(...)
  one_if_shared(lapply(check_curves(Fn)$curves, knots))
}

curve_figures <- function(object, figure) vapply(check_curves(object)$curves, figure, 0)

#' @export
deviance.knotwise_curves <- function(object, ...) {
  check_no_dots(...)
  curve_figures(object, deviance)
}

#' @export
sigma.knotwise_curves <- function(object, ...) {
  check_no_dots(...)
  curve_figures(object, sigma)
}

#' @export
df.residual.knotwise_curves <- function(object, ...) {
  check_no_dots(...)
  curve_figures(object, df.residual)
}

# The functions of stats pass arguments of their own to nobs() and formula().
#' @export
nobs.knotwise_curves <- function(object, ...) nobs(check_curves(object)$curves[[1]])

#' @export
formula.knotwise_curves <- function(x, ...) {
  x <- check_curves(x)
  whole <- formula(x$curves[[1]])
  sides <- lapply(unname(x$curves), function(fit) formula(fit)[[2]])
  written <- x$call[["formula"]]
  if (!are_shared(sides)) whole[[2]] <- as.call(c(quote(cbind), sides))
  if (!is_quantiles(x) && is_call_to(written, "~")) whole[[2]] <- written[[2]]
  whole
}

#' @export
weights.knotwise_curves <- function(object, type = c("prior", "working"), ...) {
  check_no_dots(...)
  if (check_choice(type, "type") == "working") refuse_curves(object, "`type` = \"working\"")
  weights(check_curves(object)$curves[[1]])
}

# The method for one fit reads its changes unevaluated, and must see the caller's frame as its own caller's.
#' @export
update.knotwise_curves <- function(object, formula., ..., evaluate = TRUE) {
  call <- match.call()
  call[[1]] <- update.knotwise_fit
  call$object <- check_curves(object)
  eval(call, parent.frame())
}
