#' Summarise a fit
#'
#' Adds to what `print()` shows: the tests of each term, the linear terms, the knots and breaks with their intervals,
#' and how much of the data the fit explains. For one curve whose `correlation` was neither given nor estimated, it says
#' if neighbouring residuals are clearly correlated.
#'
#' @param object A fit from [fit_spline()] or a related function.
#' @param ... Not used.
#' @return A list of class `knotwise_summary`, with `knots`, `coefficients`, `deviance`, `sigma`, `df.residual`, and
#'
#' | Field | Meaning |
#' |---|---|
#' | `terms` | As from `tidy(object, "terms")`: see [anova()][anova.knotwise_fit()] for the tests |
#' | `dispersion` | The variance of a row of unit weight, or its ratio to what the family says |
#' | `deviance.explained` | The share of a constant's deviance that the fit removes, with its random intercepts |
#' | `adj.r.squared` | The share of the variance that it removes, allowing for its degrees of freedom |
#' @examples
#' summary(fit_spline(Ozone ~ free(Temp) + free(Wind) + Solar.R, airquality, family = Gamma("log")))
#' @export
summary.knotwise_fit <- function(object, ...) {
  fit <- check_fit(object, "object")
  noise <- fit_noise(fit)
  tested <- tested_parts(fit, noise)
  estimated <- estimated_parts(fit, noise)
  tables <- c(
    list(Residuals = zapsmall(quartiles(residuals(fit)))), tested$tables, estimated$tables,
    list(`GeDS at each degree` = geds_table(fit[["geds"]]))
  )
  heading <- c(fit_heading(fit), ignored_correlation_line(fit), tested$lines, estimated$lines)
  fit_summary(fit, heading, tables, tested$fields, estimated$active)
}

fit_summary <- function(fit, heading, tables, fields, active) {
  do.call(new_summary, c(fields, list(
    heading = heading, tables = tables, knots = knots(fit), coefficients = coef(fit), deviance = fit$deviance,
    sigma = sigma(fit), df.residual = df.residual(fit), active = active
  )))
}

quartiles <- function(values) {
  stats::setNames(stats::quantile(values, na.rm = TRUE, names = FALSE), c("Min", "1Q", "Median", "3Q", "Max"))
}

# The `tables` of the estimates and of the `active` constraints; and `lines` on why each search stopped, and on why
# there are no standard errors if there are none.
estimated_parts <- function(fit, noise) {
  curves <- unname(fit$smooths[curve_numbers(fit)])
  variances <- unless_declined(parameter_covariance(fit, noise = noise), identity)
  searched <- Filter(function(curve) !curve$status %in% c("given", "smooth"), curves)
  stops <- vapply(searched, function(curve) paste0("Knots of ", curve$axis$name, ": ", statuses[[curve$status]]), "")
  active <- do.call(rbind, lapply(curves, function(curve) {
    table <- active_table(curve)
    if (length(curves) > 1) table[2:3] <- lapply(table[2:3], format)
    table
  }))
  list(
    tables = c(if (is.numeric(variances)) estimate_tables(fit, variances, noise), list(`Active constraints` = active)),
    active = active, lines = c(stops, if (!is.numeric(variances)) conditionMessage(variances))
  )
}

# The stretches on which each demand holds with equality, from the core's table of conditions.
active_table <- function(curve) {
  table <- curve$active[order(curve$active[, 1], curve$active[, 2]), , drop = FALSE]
  count <- nrow(table)
  joined <- table[-1, 1] == table[-count, 1] & table[-1, 2] <= table[-count, 3]
  first <- which(c(count > 0, !joined))
  last <- which(c(!joined, count > 0))
  data.frame(
    constraint = vapply(curve$shape[table[first, 1]], `[[`, "", "label"),
    from = to_axis(table[first, 2], curve$axis), to = to_axis(table[last, 3], curve$axis)
  )
}

estimate_tables <- function(fit, variances, noise) {
  knots <- knot_table(fit, variances = variances)
  tables <- do.call(c, lapply(curve_numbers(fit), curve_tables, fit = fit, knots = knots, noise = noise))
  slopes <- utils::tail(coefficient_table(fit, noise = noise, variances = variances), length(fit$slopes))
  slopes <- matrix(
    unlist(slopes[c("estimate", "se", "statistic", "p")]), ncol = 4,
    dimnames = list(slopes$name, c("Estimate", "Std. Error", "Statistic", "p value"))
  )
  c(list(`Linear terms` = slopes), tables)
}

# The placed knots that are not breaks, the breaks, and the slopes of a broken line.
curve_tables <- function(fit, term, knots, noise) {
  curve <- smooths_of(fit)[[term]]
  in_class <- function(table, columns) replace(table, columns, lapply(table[columns], to_axis, curve$axis))
  runs <- find_breaks(curve)
  is_plain <- outside_runs(curve$knots, runs)
  plain <- in_class(knots[knots$term == term, c("estimate", "lower", "upper")], 1:3)
  row.names(plain) <- NULL
  is_line <- curve$degree == 1 || (curve$degree > 1 && curve$df < nrow(runs) + sum(runs$is_jump) + 2.5)
  slopes <- if (is_line && any(!runs$is_laid)) piece_slopes(fit, term, noise)[c("from", "to", "estimate", "se")]
  tables <- list(
    Knots = if (any(curve$placed[is_plain])) stats::setNames(plain[is_plain, ], c("knot", "2.5 %", "97.5 %")),
    Breaks = term_breaks(fit, term, 0.95, knots),
    Slopes = if (!is.null(slopes)) stats::setNames(in_class(slopes, 1:2), c("from", "to", "slope", "slope_se"))
  )
  stats::setNames(tables, paste(names(tables), "in", curve$axis$name))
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

# What curves and surfaces share of a summary: its `fields`, its `tables` and its last `lines`.
tested_parts <- function(fit, noise) {
  figures <- explained_figures(fit)
  tests <- unless_declined(tidy_terms(fit, noise))
  shown <- function(rows, columns) {
    table <- tests[rows, names(columns)]
    for (column in grep("^p", names(table))) table[[column]] <- format.pval(table[[column]], 3, 2e-16, na.form = "")
    table[c("df", "statistic")] <- lapply(table[c("df", "statistic")], round, 2)
    structure(table, names = columns, row.names = make.unique(tests$term[rows]))
  }
  columns <- c(df = "df", statistic = "statistic", p.value = "p: any effect")
  is_spline <- seq_len(NROW(tests)) <= length(fit$smooths)
  more <- c(p.nonlinear = "p: more than a line", p.break = if (!is_lone_surface(fit)) "p: a break")
  list(
    fields = c(list(terms = tests), figures),
    tables = if (!is.null(tests)) {
      list(
        `Spline terms` = shown(is_spline, c(columns, more)),
        `Linear terms of several columns` = shown(!is_spline & tests$df > 1, columns)
      )
    },
    lines = explained_line(figures)
  )
}

explained_figures <- function(fit) {
  fixed <- fit
  fixed$random <- NULL
  constant <- linear_fit(fixed, FALSE)
  mean_square <- function(own) {
    sum(prior_weights(own) * (own$y - mean_of(own, own_eta(own)))^2, na.rm = TRUE) / df.residual(own)
  }
  null_deviance <- constant$deviance %||% NA_real_
  list(
    dispersion = fit_dispersion(fit) * if (is_classical(fit)) 1 else overdispersion(fit), null.deviance = null_deviance,
    deviance.explained = 1 - fit$deviance / null_deviance,
    adj.r.squared = if (is.null(constant)) NA_real_ else 1 - mean_square(fit) / mean_square(constant)
  )
}

explained_line <- function(figures) {
  paste0(
    "Deviance explained ", format(100 * figures$deviance.explained, digits = 3), "%, adjusted R-squared ",
    format(figures$adj.r.squared, digits = 3), ", dispersion ", format(figures$dispersion, digits = 5)
  )
}
