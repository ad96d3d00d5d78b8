#' Compare fits by their deviance
#'
#' Compares several fits to the same data, in the order given, or one fit with a constant and with
#' straight lines in all its variables. The test is F, or chi-squared where the family fixes the
#' dispersion. Placed knots count as parameters, but the choice of their number does not, so
#' p-values for automatic fits are too small.
#'
#' @param object,... Fits from [fit_spline()], [fit_surface()] or related functions,
#'   usually from the simplest up.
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
  object <- fits[[1]]
  same <- function(fit) {
    identical(fit[c("y", "weights", "loss")], object[c("y", "weights", "loss")]) &&
      identical(fit$family$family, object$family$family)
  }
  if (!all(vapply(fits, same, TRUE))) {
    abort("data", "The fits differ in their rows, response, weights, family or loss. Fit them to the same data.")
  }
  largest <- fits[[which.min(vapply(fits, df.residual, 0))]]
  rows <- lapply(fits, function(fit) {
    robust <- if (fit$loss == "huber") sum(describe_rows(fit, own_eta(fit), largest$scale)$deviance)
    c(df.residual(fit), robust %||% fit$deviance)
  })
  labels <- vapply(
    fits, function(fit) paste0(deparse1(fit$formula), ", ", count_of(length(unlist(knots(fit))), "knot")), ""
  )
  if (length(fits) == 1) {
    rows <- c(list(linear_deviance(object, FALSE), linear_deviance(object, TRUE)), rows)
    labels <- c("a constant", "straight lines", labels)
  }
  deviance_table(
    do.call(rbind, rows), labels, largest, test %||% if (is.finite(reference_df(largest))) "F" else "Chisq"
  )
}

# The residual degrees of freedom and the deviance of a constant, or of `straight` lines, under the loss of `fit`.
linear_deviance <- function(fit, straight) {
  x <- variables_by_row(fit)
  if (is.matrix(fit$y)) fit[c("y", "weights")] <- without_holes(fit$y, fit$weights)
  # A curve of degree 0 with no knots is the intercept.
  level <- plain_spec(as.double(seq_along(fit$y)), NULL, NULL, c(1, length(fit$y)), 0L)
  fit$covariates <- if (straight) do.call(cbind, c(x, list(fit$covariates))) else matrix(0, length(fit$y), 0)
  report <- run_core(fit, list(list(level)), fit$control, fit$scale)
  # Offsets can leave a link with a bounded range no valid constant.
  c(fit$rows - 1 - sum(!report$aliased), if (has_failed(report)) NA else report$deviance)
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
