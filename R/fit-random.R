# What the core and the methods make of random intercepts. input-random.R describes their fields.

# As the core reads them. A lambda of 0 is to be estimated.
random_specs <- function(model) {
  lapply(unname(model[["random"]]), function(group) {
    list(list(x = group$x, order = NULL, groups = length(group$levels), lambda = group[["lambda"]] %||% 0))
  })
}

# For the covariance, each is a curve of steps.
random_smooths <- function(fit) {
  lapply(unname(fit[["random"]]), function(group) {
    count <- length(group$levels)
    margin <- list(
      degree = 0L, knots = seq_len(count - 1) + 0.5, boundary = c(0, count) + 0.5, lambda = group$lambda,
      placed = logical(count - 1)
    )
    list(coefficients = unname(group$coefficients), df = group$df, search_df = 0, margins = list(margin), turn = -1L)
  })
}

with_random <- function(fit, random, found) {
  fit$random <- Map(function(group, smooth) {
    coefficients <- stats::setNames(smooth$coefficients, group$levels)
    replace(group, c("lambda", "df", "coefficients"), list(smooth$axes[[1]]$lambda, smooth$df, coefficients))
  }, random, found)
  fit$parameters <- fit$parameters + sum(vapply(found, `[[`, 0, "df"))
  dispersion <- fit_dispersion(fit)
  for (name in names(random)) fit$random[[name]]$sd <- sqrt(dispersion / fit$random[[name]]$lambda)
  fit
}

# At REML's estimate, the variance is the intercepts' sum of squares over their degrees of freedom. It falls far short
# of that only where the core's limit on the ratio of the variances has stopped it.
warn_of_exact_levels <- function(fit) {
  for (name in names(fit[["random"]])) {
    group <- fit$random[[name]]
    shown <- sqrt(sum(group$coefficients^2) / max(group$df, 1))
    is_free <- group$lambda < 1e-6 * sum(fit$weights %||% count_rows(fit)) / length(group$levels)
    if (is_free && shown > max(1.2 * group$sd, 1e-8 * max(abs(fit$y)))) {
      warn(
        "convergence", "The noise within the levels of ", name, " is too slight beside their differences (a standard ",
        "deviation of about ", format(shown, digits = 2), ") for both to be estimated, so the random intercept's ",
        "standard deviation and the errors between levels are too small. Make ", name, " an ordinary factor."
      )
    }
  }
}

own_groups <- function(fit, rows = TRUE) lapply(unname(fit[["random"]]), function(group) group$x[rows])

# A vector for each random intercept, at points in these `groups`.
group_effects <- function(fit, groups) {
  Map(function(group, x) times_by(unname(group$coefficients)[x], x), fit[["random"]][seq_along(groups)], groups)
}

# The variance that the intercepts of groups that are not known add to a new observation.
unknown_variance <- function(fit, groups) {
  unknown <- Map(function(group, x) group$sd^2 * (1 - (multipliers(x) %||% 1)), fit[["random"]], groups)
  Reduce(`+`, unknown, 0)
}

# The degrees of freedom of each linear column's test. One that is constant within the levels of a random intercept is
# known only from the differences between those (Pinheiro and Bates 2000, section 2.4.2).
slope_df <- function(fit, df) {
  df <- rep(df, length(fit$slopes))
  for (group in if (is.finite(reference_df(fit))) fit[["random"]]) {
    is_between <- !fit$aliased & colSums(fit$covariates != fit$covariates[match(group$x, group$x), , drop = FALSE]) == 0
    df[is_between] <- pmin(df[is_between], max(length(group$levels) - 1 - sum(is_between), 1))
  }
  df
}

# What the random intercepts add to the objective. With it, deviances under the same variances compare.
random_penalty <- function(fit) {
  sum(vapply(fit[["random"]], function(group) group$lambda * sum(group$coefficients^2), 0))
}

random_lines <- function(fit) {
  vapply(names(fit[["random"]]), function(name) {
    group <- fit$random[[name]]
    size <- paste("standard deviation", format(group$sd, digits = 5))
    if (group$df < 1e-3) size <- "no variance to speak of"
    paste0("Random intercept for the ", count_of(length(group$levels), "level"), " of ", name, ": ", size)
  }, "", USE.NAMES = FALSE)
}

# A row for each level, with its predicted intercept.
random_table <- function(fit, level) {
  if (!has_random(fit)) refuse("parameters", "another choice for a fit with no term such as (1 | g)", "random")
  noise <- fit_noise(fit)
  do.call(rbind, lapply(seq_along(fit$random), function(one) {
    group <- fit$random[[one]]
    set <- point_set(vector("list", length(fit$smooths)), length(group$levels))
    set$groups <- replace(vector("list", length(fit$random)), one, list(as.double(seq_along(group$levels))))
    errors <- standard_errors(fit, list(set), list(deriv = 0L, extrapolate = "linear"), noise)[[1]]
    cbind(wald_table(names(fit$random)[one], group$coefficients, errors^2, fit, level, noise$df), level = group$levels)
  }))
}
