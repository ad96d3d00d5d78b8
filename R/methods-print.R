#' @export
print.knotwise_fit <- function(x, ...) {
  writeLines(fit_heading(x))
  if (length(x$slopes) > 0) {
    cat("Linear terms:\n")
    print(x$slopes, digits = 5)
  }
  invisible(x)
}

fit_heading <- function(fit) {
  figure <- function(value) format(value, digits = 5)
  dropped <- length(fit$na.action)
  measure <- if (is_least_squares(fit)) {
    paste0("L2 error ", figure(sqrt(fit$deviance)), ", residual standard deviation ", figure(sigma(fit)))
  } else {
    paste0("Deviance ", figure(fit$deviance), if (!is.null(fit$scale)) paste(", robust scale", figure(fit$scale)))
  }
  c(
    paste0(
      deparse1(fit$formula), ", ", count_of(count_rows(fit), "row"),
      if (dropped > 0) paste0(" (", dropped, " dropped for missing values)"),
      if (!is.null(fit$family)) paste0(", ", fit$family$family, " family with ", fit$family$link, " link"),
      if (fit$loss == "huber") ", Huber loss"
    ),
    unlist(lapply(check_curves(fit), curve_lines), use.names = FALSE),
    paste0(measure, " on ", figure(df.residual(fit)), " degrees of freedom"),
    if (!fit$converged) "The reweighting did not reach a finite optimum"
  )
}

curve_lines <- function(curve) {
  details <- c(
    knots_line(curve),
    if (curve$lambda > 0) {
      paste0("Penalty: lambda = ", format(curve$lambda, digits = 5), " on derivative ", curve$penalty_order)
    },
    if (length(curve$shape) > 0) paste("Shape:", paste(shape_labels(curve$shape), collapse = ", ")),
    if (curve$status %in% c("max_iter", "max_knots", "out_of_reach")) paste("Unfinished:", statuses[[curve$status]])
  )
  c(curve_title(curve), paste0("  ", details))
}

#' @export
summary.knotwise_fit <- function(object, ...) {
  curves <- curves_of(check_fit(object, "object"))
  covariance <- tryCatch(joint_covariance(object), knotwise_error = function(cause) NULL)
  searched <- Filter(function(curve) curve$status != "given", curves)
  stops <- vapply(searched, function(curve) {
    paste0("Knots of ", curve$axis$name, ": ", statuses[[curve$status]])
  }, "")
  active <- do.call(rbind, lapply(unname(curves), function(curve) {
    table <- active_table(curve)
    if (length(curves) > 1) table[2:3] <- lapply(table[2:3], format)
    table
  }))
  spread <- stats::quantile(residuals(object), na.rm = TRUE, names = FALSE)
  tables <- c(
    list(Residuals = stats::setNames(spread, c("Min", "1Q", "Median", "3Q", "Max"))),
    if (!is.null(covariance)) estimate_tables(object, covariance),
    list(`Active constraints` = active, `GeDS at each degree` = geds_table(object[["geds"]]))
  )
  new_summary(
    c(fit_heading(object), unname(stops)), tables,
    knots = knots(object), coefficients = coef(object), deviance = object$deviance, sigma = sigma(object),
    df.residual = df.residual(object), active = active
  )
}

estimate_tables <- function(fit, covariance) {
  curves <- curves_of(fit)
  knots <- knot_table(fit, covariance = covariance)
  tables <- lapply(seq_along(curves), function(term) {
    table <- knots[knots$term == term, c("estimate", "lower", "upper")]
    table <- as.data.frame(lapply(table, to_axis, curves[[term]]$axis))
    if (any(curves[[term]]$placed)) stats::setNames(table, c("knot", "2.5 %", "97.5 %"))
  })
  names(tables) <- paste("Knots in", curve_names(curves))
  slopes <- utils::tail(coefficient_table(fit, covariance = covariance), length(fit$slopes))
  slopes <- matrix(
    unlist(slopes[c("estimate", "se", "statistic", "p")]), ncol = 4,
    dimnames = list(slopes$name, c("Estimate", "Std. Error", "Statistic", "p value"))
  )
  c(tables, list(`Linear terms` = slopes))
}

geds_table <- function(geds) {
  if (is.null(geds)) {
    return(NULL)
  }
  data.frame(
    degree = as.integer(names(geds$splines)), knots = vapply(geds$splines, function(spline) length(spline$knots), 0L),
    deviance = geds$deviance, L2 = sqrt(geds$deviance), row.names = NULL
  )
}
