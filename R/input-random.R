# Random intercepts: (1 | g).
#
# A model's field `random` has one element for each, with the `columns` of the model frame, the `levels`, and the
# number `x` of each row's level. A fit adds `lambda`, `df`, the standard deviation `sd`, and the `coefficients`.

has_random <- function(model) !is.null(model[["random"]])

# A term of the formula as the variables that it groups by; NULL if it is no such term.
grouping_calls <- function(term) {
  if (!called_name(term) %in% c("|", "||")) {
    return(NULL)
  }
  if (!identical(term[[2]], 1)) {
    abort(
      "formula", "`(", deparse1(term), ")` is not built: only an intercept can be random, as in (1 | ",
      deparse1(term[[3]]), "). For a logical covariate, wrap it in I()."
    )
  }
  lapply(term_calls(stats::terms(sum_formula(list(term[[3]])))), function(group) {
    parts <- as.list(attr(stats::terms(sum_formula(list(group))), "variables"))[-1]
    list(name = deparse1(group, backtick = FALSE), variables = parts)
  })
}

group_labels <- function(columns) {
  labels <- do.call(paste, c(lapply(unname(columns), as.character), sep = ":"))
  replace(labels, Reduce(`|`, lapply(columns, is.na)), NA)
}

read_random <- function(groups, frame) {
  random <- lapply(groups, function(group) {
    columns <- unclass(frame)[group$columns]
    labels <- group_labels(columns)
    levels <- unique(labels[do.call(order, c(unname(columns), method = "radix"))])
    if (anyNA(levels) || length(levels) < 2) {
      abort("data", "`", group$name, "` needs two or more groups, and no NA, for a random intercept. Drop the term.")
    }
    list(columns = group$columns, levels = levels, x = as.double(match(labels, levels)))
  })
  if (length(random) > 0) stats::setNames(random, vapply(groups, `[[`, "", "name"))
}

check_random <- function(model) {
  if (has_random(model) && model$loss != "squared") {
    abort("argument", "A random intercept is not built for `loss` = \"", model$loss, "\". Drop one of them.")
  }
  sizes <- vapply(model$random, function(group) length(group$levels), 0)
  for (name in names(sizes)[sizes == length(model$y) & known_dispersion(model$family) == 0]) {
    abort("data", "Each level of `", name, "` has one row, so its intercept is the noise. Drop (1 | ", name, ").")
  }
  check_parameter_count(sum(sizes) - max(sizes, 0))
}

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

# The number of each point's level, with the multiplier 0 where that is new or missing. `frame` has no response.
new_groups <- function(fit, frame) {
  lapply(unname(fit[["random"]]), function(group) {
    x <- match(group_labels(unclass(frame)[group$columns - 1]), group$levels)
    multiplied(as.double(replace(x, is.na(x), 1)), !is.na(x))
  })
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

# The variables that only say which group a row is in, and that new data may lack.
group_variables <- function(fit) {
  variables <- as.list(attr(fit$terms, "variables"))[-1]
  columns <- unlist(lapply(fit[["random"]], `[[`, "columns"))
  others <- c(fit$columns, unlist(lapply(fit$smooths, function(term) term[["by"]]$column)), attr(fit$terms, "offset"))
  setdiff(
    unlist(lapply(variables[columns], all.vars)),
    c(unlist(lapply(variables[others], all.vars)), all.vars(fit$linear$terms))
  )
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
  do.call(rbind, lapply(seq_along(fit$random), function(one) {
    group <- fit$random[[one]]
    set <- point_set(vector("list", length(fit$smooths)), length(group$levels))
    set$groups <- replace(vector("list", length(fit$random)), one, list(as.double(seq_along(group$levels))))
    errors <- standard_errors(fit, list(set), list(deriv = 0L, extrapolate = "linear"), fit_noise(fit))[[1]]
    cbind(wald_table(names(fit$random)[one], group$coefficients, errors^2, fit, level), level = group$levels)
  }))
}

check_stored_random <- function(fit, rows = NULL) {
  for (group in fit[["random"]]) {
    count <- length(group$levels)
    is_whole <- all_finite(group$coefficients) && length(group$coefficients) == count && is_number(group$lambda) &&
      group$lambda > 0 && all_finite(group$columns)
    if (!is_whole) damaged("random")
    if (!is.null(rows) && !all(check_column(group$x, "random", rows) %in% seq_len(count))) damaged("random")
  }
}
