#' Compare fits by their deviance
#'
#' Compares several fits to the same data, in the order given, or one fit with a constant and with
#' straight lines in all its variables. The test is F, or chi-squared where the family fixes the
#' dispersion. Placed knots count as parameters, but the choice of their number does not, so
#' p-values for automatic fits are too small.
#'
#' @param object,... Fits from [fit_spline()] or related functions, usually from the simplest up.
#' @param test `NULL` for that default, `"F"`, or `"Chisq"` (also called `"LRT"`).
#' @return An `anova` table.
#' @examples
#' five <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' anova(five, update(five, n_knots = 7))
#' anova(fit_spline(dist ~ speed, cars, n_knots = 1))
#' @export
anova.knotwise_fit <- function(object, ..., test = NULL) {
  if (!is.null(test)) test <- check_choice(test, "test", c("F", "Chisq", "LRT"))
  fits <- lapply(list(object, ...), check_fit, "...")
  same <- function(fit) {
    identical(fit[c("y", "weights", "loss")], object[c("y", "weights", "loss")]) &&
      identical(fit$family$family, object$family$family)
  }
  if (!all(vapply(fits, same, TRUE))) {
    abort("data", "The fits differ in their rows, response, weights, family or loss. Fit them to the same data.")
  }
  largest <- fits[[which.min(vapply(fits, df.residual, 0))]]
  rows <- lapply(fits, function(fit) c(df.residual(fit), total_deviance(fit, own_eta(fit), largest$scale)))
  labels <- vapply(
    fits, function(fit) paste0(deparse1(fit$formula), ", ", count_of(length(unlist(knots(fit))), "knot")), ""
  )
  if (length(fits) == 1) {
    straight <- cbind(1, scale(do.call(cbind, own_points(object)$x)), object$covariates)
    rows <- c(list(linear_deviance(object, straight[, 1, drop = FALSE]), linear_deviance(object, straight)), rows)
    labels <- c("a constant", "straight lines", labels)
  }
  deviance_table(
    do.call(rbind, rows), labels, largest, test %||% if (is.finite(reference_df(largest))) "F" else "Chisq"
  )
}

# The residual degrees of freedom and the deviance of a linear model, under the loss of `fit`.
linear_deviance <- function(fit, design) {
  weights <- prior_weights(fit)
  for (step in seq_len(if (fit$loss == "huber") 50 else 1)) {
    linear <- suppressWarnings(stats::glm.fit(design, fit$y, weights, offset = fit$offset, family = family(fit)))
    weights <- working_problem(fit, linear$linear.predictors, fit$scale)$weights
  }
  c(count_rows(fit) - linear$rank, total_deviance(fit, linear$linear.predictors, fit$scale))
}

deviance_table <- function(rows, labels, largest, test) {
  df <- c(NA, -diff(rows[, 1]))
  drop <- c(NA, -diff(rows[, 2]))
  table <- data.frame(rows[, 1], rows[, 2], df, drop)
  names(table) <- c("Resid. Df", "Resid. Dev", "Df", "Deviance")
  dispersion <- fit_dispersion(largest)
  if (largest$loss == "huber") dispersion <- dispersion * mean(
    weights(largest, "working") >= prior_weights(largest), na.rm = TRUE
  )
  ratio <- ifelse(abs(df) > 1e-6 & drop * df >= 0, drop / df / dispersion, NA)
  if (test == "F") {
    table[c("F", "Pr(>F)")] <- list(ratio, stats::pf(ratio, abs(df), reference_df(largest), lower.tail = FALSE))
  } else {
    table[["Pr(>Chi)"]] <- stats::pchisq(ratio * abs(df), abs(df), lower.tail = FALSE)
  }
  heading <- c("Analysis of Deviance Table\n", paste0("Model ", seq_along(labels), ": ", labels, collapse = "\n"))
  structure(table, heading = heading, class = c("anova", "data.frame"))
}
