# Several curves in words and tables, with nothing said twice.

# Of lines that differ only in their figures, no more than this many are shown.
most_variants <- 5

#' @export
print.knotwise_curves <- function(x, ...) {
  object <- check_curves(x)
  slopes <- do.call(rbind, lapply(object$curves, shown_slopes))
  tables <- list(Curves = curves_table(object), `Linear terms` = if (length(slopes) > 0) slopes)
  print(new_summary(curves_heading(object), tables))
  invisible(x)
}

#' @export
summary.knotwise_curves <- function(object, ...) {
  check_no_dots(...)
  object <- check_curves(object)
  each <- each_curve(object$curves, summary)
  table <- curves_table(object)
  if (!is_quantiles(object)) table$deviance.explained <- vapply(each, `[[`, 0, "deviance.explained")
  spread <- t(apply(residuals(object), 2, quartiles))
  titles <- stats::setNames(nm = c("Spline terms", "Linear terms of several columns", "Linear terms"))
  new_summary(
    curves_heading(object), c(list(Curves = table, Residuals = spread), lapply(titles, stack_tables, each)),
    curves = table, terms = stack_frames(object, lapply(each, `[[`, "terms")), knots = knots(object),
    coefficients = coef(object), deviance = deviance(object), sigma = sigma(object), df.residual = df.residual(object)
  )
}

# The tables of that `title` from the summaries of all curves.
stack_tables <- function(title, summaries) {
  do.call(rbind, lapply(names(summaries), function(name) {
    table <- summaries[[name]]$tables[[title]]
    if (NROW(table) > 0) `rownames<-`(table, paste0(name, ": ", rownames(table)))
  }))
}

curves_table <- function(object) {
  figures <- function(figure) vapply(object$curves, figure, 0)
  columns <- list(
    below = if (is_quantiles(object)) round(shares_below(object), 3),
    lambda = if (any(object[["lambda"]] > 0)) formatC(object$lambda, digits = 3, format = "g"),
    df = round(figures(function(fit) fit$parameters), 1), deviance = figures(deviance),
    sigma = if (!is_quantiles(object)) figures(sigma)
  )
  data.frame(Filter(length, columns), row.names = names(object$curves))
}

# A quantile passes through some rows, which rounding must not put below it.
shares_below <- function(object) {
  object$curves <- lapply(object$curves, replace, "na.action", list(NULL))
  first <- object$curves[[1]]
  is_below <- residuals(object) < -sqrt(.Machine$double.eps) * stats::mad(first$y)
  apply(is_below, 2, stats::weighted.mean, prior_weights(first))
}

curves_heading <- function(object) {
  first <- object$curves[[1]]
  dropped <- length(first$na.action)
  c(
    paste0(
      deparse1(formula(object)), ", ", count_curves(object), ", ", count_of(first$rows, "row"),
      if (dropped > 0) paste0(" (", dropped, " dropped for missing values)"), if (first$loss == "huber") ", Huber loss"
    ),
    unlist(lapply(seq_along(first$smooths), shared_term_lines, object$curves)),
    merge_lines(lapply(object$curves, remark_lines))
  )
}

# The penalty of a lone curve is in the table.
shared_term_lines <- function(term, fits) {
  each <- lapply(fits, function(fit) curve_lines(smooths_of(fit)[[term]], term == 1))
  details <- lapply(each, function(lines) trimws(lines[-1]))
  if (is_one_curve(fits[[1]])) details <- lapply(details, function(lines) lines[!startsWith(lines, "Penalty:")])
  c(merge_lines(lapply(each, `[`, 1)), sprintf("  %s", merge_lines(details)))
}

# All that a fit prints but its first line, its terms, and the figures that are in the table.
remark_lines <- function(fit) {
  smooths <- smooths_of(fit)
  lines <- setdiff(fit_heading(fit)[-1], unlist(Map(curve_lines, smooths, seq_along(smooths) == 1)))
  lines[!grepl(" on \\S+ degrees of freedom$", lines)]
}

# `each` has the lines of each curve. A line appears once, after the names of its curves unless it is true of all.
merge_lines <- function(each) {
  lines <- as.character(unlist(each))
  owners <- split(rep(names(each), lengths(each)), factor(lines, unique(lines)))
  wording <- gsub("[^[:alpha:]]+|s\\b|(?<=[0-9])e", "", names(owners), perl = TRUE)
  alike <- split(owners, factor(wording, unique(wording)))
  unlist(lapply(alike, variant_lines, length(each)), use.names = FALSE)
}

# `owners` has, under each line, the names of the curves that print it.
variant_lines <- function(owners, count) {
  shown <- utils::head(owners, most_variants)
  others <- unique(unlist(owners[-seq_along(shown)], use.names = FALSE))
  tags <- vapply(shown, function(names) if (length(names) == count) "" else curves_tag(names), "")
  c(paste0(tags, names(shown)), if (length(others) > 0) paste0(curves_tag(others), "Likewise, with other figures"))
}

curves_tag <- function(names) {
  more <- length(names) - most_variants
  paste0("[", toString(utils::head(names, most_variants)), if (more > 0) paste(" and", more, "more"), "] ")
}
