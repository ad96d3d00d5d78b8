# The panels of linear terms, in the form that term_panel() gives.

linear_panels <- function(fit) lapply(seq_along(linear_labels(fit)), linear_panel, fit = fit)

linear_panel <- function(fit, term) {
  name <- gsub("`", "", linear_labels(fit)[term], fixed = TRUE)
  columns <- which(fit$linear$assign == term)
  own <- fit$covariates[, columns, drop = FALSE]
  origin <- fit$origin[columns]
  layout <- if (name %in% names(fit$linear$contrasts)) {
    factor_layout(own, fit$linear$levels[[name]] %||% c("FALSE", "TRUE"), fit$linear$contrasts[[name]])
  } else if (length(columns) == 1) {
    number_layout(own[, 1])
  } else {
    list(levels = colnames(own), design = diag(length(columns)) + rep(origin, each = length(columns)))
  }
  size <- nrow(layout$design)
  centred <- matrix(0, size, length(fit$slopes))
  centred[, columns] <- layout$design - rep(origin, each = size)
  list(
    axis = new_axis(0, name), label = effect_label(fit), grid = layout$grid %||% seq_len(size),
    unit = response_unit(fit),
    values = drop(centred %*% fit$slopes), stretch = if (is.null(layout$levels)) integer(size), levels = layout$levels,
    set = point_set(vector("list", length(fit$smooths)), size, centred), x = layout[["x"]],
    effect = function() drop(own %*% fit$slopes[columns]) - sum(origin * fit$slopes[columns])
  )
}

# A layout has the term's columns at each place of the panel as its `design`, and the place `x` of each row.
number_layout <- function(x) {
  ends <- range(x)
  if (all(x == ends[1] | x == ends[2])) {
    ends <- unique(ends)
    return(list(levels = format(ends, digits = 4, trim = TRUE), design = cbind(ends), x = match(x, ends)))
  }
  grid <- seq(ends[1], ends[2], length.out = 200)
  list(grid = grid, design = cbind(grid), x = x)
}

# A fit keeps a factor only in its coded columns. A sum of them with unrelated weights tells the levels apart.
factor_layout <- function(own, levels, contrasts) {
  frame <- data.frame(level = factor(levels, levels))
  design <- stats::model.matrix(~level, frame, list(level = contrasts))[, -1, drop = FALSE]
  key <- sin(seq_len(ncol(own)))
  list(levels = levels, design = design, x = nearest(drop(own %*% key), drop(design %*% key)))
}
