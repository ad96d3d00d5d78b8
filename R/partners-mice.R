# What mice::pool() may average over imputations. It asks tidy() for the `parametric` part, and pools the rows that
# agree in `term`, `component` and `y.level`.

# The rows of a `table` of all coefficients whose columns were not chosen from the data. The `component` of a B-spline
# states its basis, because even given knots, or the boundary, can differ between imputations.
parametric_rows <- function(table, fit) {
  bases <- vapply(fit$smooths, basis_label, "")
  sizes <- vapply(fit$smooths, function(term) length(term$coefficients), 0)
  component <- c(rep(unname(bases), sizes), rep("linear", length(fit$slopes)))
  if (all(is.na(component))) {
    abort(
      "knots", "This fit has no linear term and its knots were chosen from the data, so no coefficient means the ",
      "same in another fit. Give `knots` and `boundary`, or pool predictions."
    )
  }
  if (!all(is.na(bases))) table$component <- component
  `row.names<-`(table[!is.na(component), ], NULL)
}

# NA unless the knots were given.
basis_label <- function(term) {
  if (!all(startsWith(term$method, "given"))) {
    return(NA_character_)
  }
  paste(collapse = " by ", vapply(margins_of(term), function(margin) {
    ends <- c(margin$boundary[1], margin$knots, margin$boundary[2])
    paste("degree", margin$degree, "on", paste(sprintf("%.15g", ends), collapse = " "))
  }, ""))
}

# The table of one of several fits, under a key that keeps it from being pooled with the others.
with_outcome <- function(table, name) {
  table$y.level <- if (is.null(table[["y.level"]])) name else paste(name, table$y.level)
  table
}
