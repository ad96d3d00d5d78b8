# Methods for emmeans.

#' @exportS3Method emmeans::recover_data
recover_data.knotwise_fit <- function(object, data = NULL, params = "pi", ...) {
  fit <- check_fit(object, "object")
  whole <- population_terms(fit)
  terms <- stats::delete.response(whole)
  emmeans::recover_data(
    call("fit_spline", stats::formula(whole)), terms, NULL, frame = model.frame(fit),
    data = if (is.null(data)) source_frame(fit) else with_plain_columns(data),
    params = union(params, setdiff(all.vars(terms), fit$variables)), ...
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.knotwise_fit <- function(object, trms, xlev, grid, ..., vcov. = NULL) {
  fit <- check_fit(object, "object")
  points <- grid_points(fit, grid)
  dropped <- departures(fit, points)
  own <- linear_covariance(fit)
  units <- parameter_units(own)
  estimates <- c(unname(column_effects(fit)) / units, rep(NA, ncol(dropped)))
  unknown <- if (anyNA(estimates)) diag(length(estimates))[, is.na(estimates), drop = FALSE] else matrix(NA)
  list(
    X = cbind(sweep(linear_columns(fit, points), 2, units, `*`), dropped), bhat = estimates, nbasis = unknown,
    V = emmeans_covariance(fit, vcov. %||% list(...)[["vcov"]], list(...), own) / tcrossprod(units),
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = if (is.null(fit$family)) fit_noise(fit)$df else Inf),
    misc = if (is.null(fit$family)) list() else emmeans::.std.link.labels(fit$family, list())
  )
}

# emmeans drops from a standard error the entries of a row that are small beside its largest, such as all beside a time
# in seconds. In these units, powers of 2 near the parameters' relative errors, an entry is small only if its effect is.
parameter_units <- function(covariance) {
  sizes <- log2(unname(diag(covariance))) / 2
  is_known <- is.finite(sizes)
  ifelse(is_known, 2^round(sizes - stats::median(sizes[is_known])), 1)
}

# emmeans mixes the `arguments` for a function `given` with others of its own.
emmeans_covariance <- function(fit, given, arguments, own) {
  taken <- if (is.function(given)) names(formals(given))
  wanted <- if ("..." %in% taken) setdiff(names(arguments), c("misc", "options", "vcov")) else taken
  chosen_covariance(fit, given, "vcov.", arguments[names(arguments) %in% wanted], own)
}

#' @exportS3Method emmeans::recover_data
recover_data.knotwise_surface <- recover_data.knotwise_fit

#' @exportS3Method emmeans::emm_basis
emm_basis.knotwise_surface <- emm_basis.knotwise_fit
