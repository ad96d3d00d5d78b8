# Random intercepts as further parameters of the linear model, after those of linear_parameters().

random_parameters <- function(fit) {
  unlist(lapply(names(fit[["random"]]), function(name) {
    group <- fit$random[[name]]
    stats::setNames(group$coefficients, paste0(name, "[", group$levels, "]"))
  }))
}

# For each random intercept, the number in random_parameters() of the level of each point in these `groups`.
level_numbers <- function(fit, groups) {
  Map(`+`, groups, cumsum(c(0, level_counts(fit)))[seq_along(groups)])
}

random_design <- function(fit, groups) {
  design <- matrix(0, length(groups[[1]]), sum(level_counts(fit)))
  for (level in level_numbers(fit, groups)) design[cbind(seq_along(level), level)] <- multipliers(level)
  design
}

# Z'WZ + diag(lambda), where Z has a column for each level.
random_gram <- function(fit, weights) {
  counts <- level_counts(fit)
  gram <- diag(rep(vapply(fit$random, `[[`, 0, "lambda"), counts))
  levels <- level_numbers(fit, own_groups(fit))
  for (row in levels) {
    for (column in levels) {
      cells <- row + sum(counts) * (column - 1)
      gram[unique(cells)] <- gram[unique(cells)] + rowsum(weights, cells, reorder = FALSE)
    }
  }
  gram
}

# From the mixed model equations (Henderson 1975): with D = random_gram(), the errors of the intercepts are
# -D^-1 Z'WX times those of the other parameters, plus a part of their own whose covariance is the dispersion over D.
joint_covariance <- function(fit) {
  fixed <- linear_covariance(fit)
  names <- c(rownames(fixed), names(random_parameters(fit)))
  if (length(names) > limits$parameters) {
    abort(
      "limit", "Standard errors with the random intercepts need ", count_of(length(names), "parameter"), ", beyond ",
      limits$parameters, ". Use re.form = NA or vcov = FALSE."
    )
  }
  noise <- fit_noise(fit)
  weights <- describe_rows(fit, own_eta(fit))$weight
  inverse <- chol2inv(chol(random_gram(fit, weights)))
  weighted <- weights * linear_columns(fit, own_points(fit))
  response <- -inverse %*% do.call(rbind, lapply(own_groups(fit), rowsum, x = weighted))
  own <- if (is.null(noise$variances)) inverse else inverse %*% random_gram(fit, weights * noise$variances) %*% inverse
  cross <- response %*% fixed
  joint <- rbind(cbind(fixed, t(cross)), cbind(cross, tcrossprod(cross, response) + noise$dispersion * own))
  structure((joint + t(joint)) / 2, dimnames = list(names, names))
}
