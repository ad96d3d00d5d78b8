# Other ways to hand over the same data. Each takes a case, and gives the case in that form, or NULL if it has none.

has_formula <- function(case) identical(case$args[[2]], quote(rows))

has_vectors <- function(case) identical(case$args[[1]], quote(rows$x))

is_plain <- function(case) is.null(case$rows[["w"]]) && !anyNA(case$rows) && NCOL(case$rows$y) == 1

with_data <- function(case, ...) replace(case, "args", list(c(list(...), case$args[names(case$args) != ""])))

# Beside rows that must have no say.
as_subset <- function(case) {
  if (has_formula(case) && case$fun != "fit_each") {
    count <- nrow(case$rows)
    case$rows <- case$rows[c(seq_len(count), 1, count), ]
    case$rows$y <- case$rows$y * rep(c(1, 0), c(count, 2))
    case$rows$kept <- seq_len(count + 2) <= count
    case$args$subset <- quote(kept)
    case
  }
}

as_dates <- function(case) {
  names_places <- is.list(case$args$shape) || is.call(case$args$shape) || !is.null(case$args$boundary)
  if (case$fun %in% c("fit_spline", "fit_geds") && is.null(case$splines) && !is.object(case$rows$x) && !names_places) {
    case$rows$x <- .Date(case$rows$x)
    if (!is.null(case$args$knots)) case$args$knots <- call(".Date", case$args$knots)
    case
  }
}

as_successes <- function(case) {
  if (has_formula(case) && identical(drawn_family(case$args$family), "binomial")) {
    case$rows$trials <- if (is.null(case$rows[["w"]])) 1 else case$rows$w
    case$args[[1]][[2]] <- quote(cbind(trials * y, trials * (1 - y)))
    case$args$weights <- NULL
    case
  }
}

as_matrix <- function(case) {
  sites <- lapply(case$rows[intersect(c("x", "u"), names(case$rows))], unique)
  is_grid <- case$fun == "fit_surface" && nrow(case$rows) == prod(lengths(sites))
  if (is_grid && is_plain(case) && !is.list(case$args$shape) && is.null(case$args$knots)) {
    with_data(case, matrix(case$rows$y, length(sites$x)), x = sites$x, y = sites$u)
  }
}

as_series <- function(case) {
  is_series <- has_vectors(case) && is_plain(case) && !is.unsorted(case$rows$x, strictly = TRUE)
  if (is_series && case$fun %in% c("fit_spline", "fit_geds") && requireNamespace("zoo", quietly = TRUE)) {
    with_data(case, quote(zoo::zoo(rows$y, rows$x)))
  }
}

# The groups of a random intercept, as one factor within another.
as_nested <- function(case) {
  if (has_formula(case) && "h" %in% all.vars(case$args[[1]])) {
    case$rows[c("outer", "inner")] <- list((as.integer(case$rows$h) - 1) %/% 4, (as.integer(case$rows$h) - 1) %% 4)
    case$args[[1]] <- do.call(substitute, list(case$args[[1]], list(h = quote(outer:inner))))
    case
  }
}

# Of the forms that a case has, the rare ones come first.
same_in_another_form <- function(case, fit) {
  if (!startsWith(case$fun, "fit_") || case$fun == "fit_path" || isTRUE(case$in_database)) {
    return(NULL)
  }
  forms <- list(as_nested, as_matrix, as_successes, as_series, as_subset, as_dates)
  others <- compact(lapply(forms, function(form) form(case)))
  if (length(others) > 0) {
    values <- values_of_case(others[[if (case$seed %% 2 == 0) 1 else length(others)]])
    values <- matrix(values, ncol = ncol(soak_values(case, fit)))
    differs_from(case, fit, values[seq_len(nrow(case$rows)), , drop = FALSE], settled_share(case))
  }
}
