# A shortcut for plain groups: one least-squares curve through two columns as they stand, with nothing missing. Their
# models and fits differ in only a few fields, so each is copied from an earlier one and the formula is read once.

# The names of the response and the variable, if the job's groups can be plain; otherwise NULL.
plain_columns <- function(job) {
  values <- job$values
  sides <- as.list(values[["formula"]] %||% quote(y ~ x))[-1]
  is_plain <- length(job$reading) == 0 && !any(c("family", "loss", "period", "subset") %in% names(values)) &&
    is_standard_action(values[["na.action"]] %||% getOption("na.action")) &&
    length(sides) == 2 && all(vapply(sides, is.name, NA)) && !identical(sides[[1]], sides[[2]])
  if (is_plain) as.character(sides)
}

# The `y`, `x`, `weights` and `row.names` of a plain group; NULL for any other.
plain_part <- function(part, job) {
  if (is.null(job$plain_columns) || !is.null(part[["subset"]])) {
    return(NULL)
  }
  data <- part[["data"]]
  y <- if (is.null(data)) part$y else .subset2(data, job$plain_columns[1])
  x <- if (is.null(data)) job$values$x else .subset2(data, job$plain_columns[2])
  weights <- part[["weights"]]
  if (!is_plain_response(y) || !is_plain_variable(x) || !(is.null(weights) || is_plain_response(weights))) {
    return(NULL)
  }
  labels <- if (is.null(data)) names(y) else .row_names_info(data, 0L)
  list(y = y, x = x, weights = weights, row.names = if (length(labels) == length(y)) labels else c(NA, length(y)))
}

# Two row names could not be told from R's short form of them.
is_plain_response <- function(y) is.numeric(y) && !is.object(y) && is.null(dim(y)) && length(y) > 2 && !anyNA(y)

is_plain_variable <- function(x) {
  (if (is.object(x)) inherits(x, c("Date", "POSIXct", "ts")) else is.numeric(x)) && is.null(dim(x)) && !anyNA(x)
}

# As prepare_group(), for the `columns` of a plain group.
prepare_like <- function(pattern, columns, job) {
  rows <- if (is.na(columns$row.names[1])) seq_along(columns$y) else columns$row.names
  ready <- pattern
  if (identical(columns$x, pattern$columns$x) && identical(columns$weights, pattern$columns$weights)) {
    ready$model$y <- ready$core$y <- read_response(columns$y, pattern$model$response, rows)
  } else {
    ready <- c(prepare_input(input_like(pattern$input, columns, rows, job$control$threads), job), is_plain = TRUE)
  }
  ready$model$frame$row.names <- columns$row.names
  ready$columns <- columns
  ready
}

input_like <- function(input, columns, rows, threads) {
  if (!is.null(columns$weights)) {
    # The weights are the only column that the frame of a plain group keeps, under whatever name.
    input$weights <- input$frame$columns[[1]] <- check_weights(as.double(columns$weights), rows)
  }
  variable <- read_variable(columns$x, input$splines[[1]]$name, rows, threads)
  input$splines[[1]][names(variable)] <- variable
  input[c("y", "covariates", "row_names")] <- list(columns$y, matrix(0, length(rows), 0), function() rows)
  input
}

# As new_fit(), given the fit of another plain group.
fit_like <- function(mould, report, model, specs, call) {
  smooth <- report$smooths[[1]]
  curve <- curve_from(smooth, specs[[1]][[smooth$offer]], model$response)
  own <- c(unclass(curve), model[c("y", "weights", "covariates", "frame")], list(
    deviance = report$deviance, roughness = smooth$roughness, parameters = term_size(curve), rows = count_rows(model),
    call = call
  ))
  curve[term_data] <- NULL
  fit <- unclass(mould)
  fit[names(own)] <- own
  fit$smooths[[1]] <- curve
  class(fit) <- class(mould)
  fit
}
