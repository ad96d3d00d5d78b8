# Random intercepts: (1 | g).
#
# A model's field `random` has one element for each, with the `columns` of the model frame, their values at each level
# in `keys`, the names of the `levels`, and the number `x` of each row's level. A fit adds `lambda`, `df`, the standard
# deviation `sd`, and the `coefficients`.

has_random <- function(model) !is.null(model[["random"]])

level_counts <- function(model) vapply(model[["random"]], function(group) length(group$levels), 0)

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

read_random <- function(groups, frame) {
  random <- lapply(groups, function(group) {
    columns <- unclass(frame)[group$columns]
    sorted <- sorted_groups(lapply(columns, group_codes, "radix"))
    if (length(sorted$rows) < nrow(frame) || sum(sorted$starts) < 2) {
      abort("data", "`", group$name, "` needs two or more groups, and no NA, for a random intercept. Drop the term.")
    }
    keys <- level_keys(columns, sorted$rows[sorted$starts])
    x <- replace(numeric(nrow(frame)), sorted$rows, cumsum(sorted$starts))
    list(columns = group$columns, keys = keys, levels = level_names(keys), x = x)
  })
  if (length(random) > 0) stats::setNames(random, vapply(groups, `[[`, "", "name"))
}

# As in lme4. If that is ambiguous, a part that holds a colon is quoted.
level_names <- function(keys) {
  parts <- lapply(unname(keys), group_names)
  joined <- function(parts) do.call(paste, c(parts, sep = ":"))
  if (anyDuplicated(joined(parts)) > 0) {
    parts <- lapply(parts, function(part) ifelse(grepl("[:\"]|^NA$", part), encodeString(part, quote = "\""), part))
  }
  joined(parts)
}

check_random <- function(model) {
  if (has_random(model) && model$loss != "squared") {
    abort("argument", "A random intercept is not built for `loss` = \"", model$loss, "\". Drop one of them.")
  }
  sizes <- level_counts(model)
  for (name in names(sizes)[sizes == length(model$y) & known_dispersion(model$family) == 0]) {
    abort("data", "Each level of `", name, "` has one row, so its intercept is the noise. Drop (1 | ", name, ").")
  }
  check_parameter_count(sum(sizes) - max(sizes, 0), paste0(
    "The levels of every random intercept but the largest count, and ",
    toString(paste0("`", names(sizes), "` has ", vapply(sizes, count_of, "", "level"))), ". Drop one, or merge levels."
  ))
}

# The number of each point's level, with the multiplier 0 where that is new or missing. `frame` has no response.
new_groups <- function(fit, frame) {
  lapply(unname(fit[["random"]]), function(group) {
    x <- match_groups(unclass(frame)[group$columns - 1], group$keys)
    multiplied(as.double(replace(x, is.na(x), 1)), !is.na(x))
  })
}

# The columns of the model frame that the random intercepts read, and those that the splines do.
random_columns <- function(model) unlist(lapply(model[["random"]], `[[`, "columns"))

spline_columns <- function(fit) c(fit$columns, unlist(lapply(fit$smooths, function(term) term[["by"]]$column)))

# The variables that only say which group a row is in, and that new data may lack.
group_variables <- function(fit) {
  variables <- as.list(attr(fit$terms, "variables"))[-1]
  others <- c(spline_columns(fit), attr(fit$terms, "offset"))
  setdiff(
    unlist(lapply(variables[random_columns(fit)], all.vars)),
    c(unlist(lapply(variables[others], all.vars)), all.vars(fit$linear$terms))
  )
}
