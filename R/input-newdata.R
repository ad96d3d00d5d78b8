# How a fit reads new data with what it has kept of its formula.

# The model frame of new data, without the response. A bare vector stands for the only variable.
new_frame <- function(object, newdata, na.action = NULL) {
  terms <- stats::delete.response(object$terms)
  if (takes_field(attr(terms, "predvars"), object$variables)) {
    abort("formula", "A formula with `$` cannot read `newdata`. Refit as in y ~ x, with `data`.")
  }
  if (is_lazy_table(newdata)) refuse("newdata", "a data frame", newdata, " Fetch it with dplyr::collect().")
  if (is.matrix(newdata) && !is.null(colnames(newdata))) newdata <- as.data.frame(newdata)
  optional <- if (has_random(object)) group_variables(object)
  object$variables <- setdiff(object$variables, optional)
  if (!is.list(newdata) || inherits(newdata, "POSIXlt")) {
    if (length(object$variables) != 1 || is.null(newdata)) {
      refuse("newdata", paste("a data frame with", list_values(object$variables)), newdata)
    }
    if (inherits(newdata, "POSIXlt")) newdata <- as.POSIXct(newdata)
    newdata <- stats::setNames(list(newdata), object$variables)
    terms <- with_given_times(terms, newdata, TRUE)
  }
  absent <- setdiff(object$variables, names(newdata))
  if (length(absent) > 0) refuse_newdata(absent[1], newdata)
  for (name in setdiff(optional, names(newdata))) newdata[[name]] <- rep(NA, NROW(newdata[[object$variables[1]]]))
  terms <- with_given_times(terms, newdata, FALSE)
  frame <- reading_newdata(with_plain_columns(
    stats::model.frame.default(terms, like_fitted(newdata, object$terms), na.action = NULL)
  ))
  levels <- object$linear$levels
  for (name in intersect(names(levels), names(frame))) {
    if (is_text(frame[[name]])) frame[[name]] <- with_levels(frame[[name]], levels[[name]], name, "the new level")
  }
  if (is.null(na.action)) frame else drop_missing(frame, na.action)
}

reading_newdata <- function(expr) {
  with_context(expr, "data", "Cannot read `newdata`", "Give it columns like those that were fitted.")
}

# Whether `expr` reads one of the `variables` as in d$x, which no column of new data can stand for.
takes_field <- function(expr, variables) "$" %in% all.names(expr) && any(indexed_names(expr) %in% variables)

# The variables of `terms` in the classes and units in which they were fitted, so that a transform gives the same.
like_fitted <- function(newdata, terms) {
  units <- attr(terms, "units")
  calendars <- attr(terms, "calendars")
  for (name in intersect(all.vars(attr(terms, "predvars") %||% terms), names(newdata))) {
    values <- newdata[[name]]
    is_known <- name %in% c(names(units), names(calendars))
    if (!is.object(values) && !is_known || is_text(values)) next
    axis <- calendars[[name]] %||% new_axis(if (is_known) with_unit(0, units[[name]]) else 0, name)
    newdata <- as.list(newdata)
    has_new_unit <- !is.null(unit_of(values)) && name %in% attr(terms, "unitless")
    newdata[[name]] <- if (is_known || has_new_unit) on_axis(values, axis) else without_missing_codes(values)
  }
  newdata
}

on_axis <- function(values, axis) {
  shape <- attributes(values)[intersect(c("dim", "dimnames"), names(attributes(values)))]
  if (length(shape) > 0) dim(values) <- NULL
  values <- to_axis(unless_declined(from_axis(values, axis), function(cause) {
    abort("data", "Cannot read `newdata`: ", conditionMessage(cause))
  }), axis, exact = TRUE)
  attributes(values) <- c(attributes(values), shape)
  if (axis$kind == "numeric" && !is.null(axis$detail)) with_unit(values, axis$detail) else values
}

# Whether a variable, such as time(series), reads where the values of its argument stand and not what they are.
is_clock <- function(variable) called_name(variable) %in% c("time", "index") && is.name(variable[[2]])

# Only a series has times. A bare vector of anything else is taken to be the times, and a column is refused.
with_given_times <- function(terms, newdata, is_bare) {
  variables <- attr(terms, "predvars")
  for (one in Filter(function(one) is_clock(variables[[one]]), seq_along(variables))) {
    name <- variables[[one]][[2]]
    if (inherits(newdata[[as.character(name)]], c("ts", "zoo"))) next
    if (!is_bare) {
      abort(
        "data", "`", deparse1(variables[[one]]), "` needs a series, but `", name, "` in `newdata` is none. ",
        "Give the times as a vector, or refit with a column of times."
      )
    }
    attr(terms, "predvars")[[one]] <- name
  }
  terms
}

# New data as the fit's own are kept: `x` for each curve, `covariates` and `offset`.
new_points <- function(object, newdata, axes, na.action = NULL) {
  frame <- new_frame(object, newdata, na.action)
  covariates <- matrix(0, nrow(frame), 0)
  if (!is.null(object$linear)) {
    present <- intersect(variable_names(object$linear$terms), names(frame))
    reading_newdata(stats::.checkMFClasses(attr(object$terms, "dataClasses")[present], frame))
    design <- coded_terms(object$linear$terms, frame, object$linear$contrasts)
    covariates <- unname(design[, -1, drop = FALSE])
  }
  list(
    x = Map(function(column, axis) along_axis(frame[[column - 1]], axis), object$columns, axes),
    covariates = covariates, offset = frame_offset(frame, attr(object[["response"]], "unit")), frame = frame
  )
}

# A variable that is made of those of like_fitted() has the fitted unit already, whether or not its axis knows that.
along_axis <- function(values, axis) {
  if (inherits(values, "units") && is.null(axis$detail)) as_numbers(values, axis$name) else from_axis(values, axis)
}

# The same with an `x` for each term, and the `groups` of the random intercepts.
model_points <- function(fit, newdata, na.action = NULL) {
  points <- new_points(fit, newdata, lapply(all_margins(fit), `[[`, "axis"), na.action)
  points$x <- Map(function(x, term) {
    multiplied(x, read_multipliers(term[["by"]], points$frame, 1))
  }, by_term(points$x, fit), unname(fit$smooths))
  c(points, list(groups = new_groups(fit, points$frame)))
}

# The part of a fit that reads the variable of the curve with the number `term` alone, as new_points() does; or NULL if
# that is taken as it comes.
variable_reader <- function(fit, term) {
  variable <- term_variable(fit, term)
  name <- intersect(all.vars(variable), fit$variables)
  if (length(name) != 1 || name %in% indexed_names(variable) || is.name(variable)) {
    return(NULL)
  }
  terms <- stats::terms(stats::as.formula(call("~", quote(y), quote(x)), environment(fit$terms)))
  classes <- intersect(c("units", "unitless", "calendars"), names(attributes(fit$terms)))
  attributes(terms)[classes] <- attributes(fit$terms)[classes]
  attr(terms, "predvars") <- call("list", quote(y), variable)
  list(terms = terms, variables = name, columns = 2L)
}

# Plain numbers on the axis of `curve`.
read_along <- function(x, curve, reader) {
  if (is.null(reader)) from_axis(x, curve$axis, "x") else new_points(reader, x, list(curve$axis))$x[[1]]
}

# A dropped column repeated others in the data. This gives how far each departs from that at new `points`, where the fit
# says nothing of its effect; 0 for rounding.
departures <- function(fit, points) {
  if (!any(fit$aliased) || nrow(points$covariates) == 0) {
    return(matrix(0, nrow(points$covariates), 0))
  }
  own <- own_points(check_fit(fit, "object"))
  others <- function(at) {
    x <- Map(function(x, margin) {
      cbind(times_by(x - margin$boundary[1], x), multipliers(x))
    }, each_variable(at$x), all_margins(fit))
    cbind(1, do.call(cbind, x), from_origin(at$covariates, fit)[, !fit$aliased, drop = FALSE])
  }
  used <- used_rows(fit)
  dropped <- own$covariates[used, fit$aliased, drop = FALSE]
  relation <- qr.coef(qr(others(own)[used, , drop = FALSE]), dropped)
  relation[is.na(relation)] <- 0
  left <- function(at) at$covariates[, fit$aliased, drop = FALSE] - others(at) %*% relation
  rounding <- 1e-6 * (apply(abs(dropped), 2, max) + 1e-6)
  # One that only the whole of a spline repeats, such as the square of its variable, does so everywhere.
  rounding[apply(abs(left(own)[used, , drop = FALSE]), 2, max) > rounding] <- Inf
  found <- left(points)
  found * (abs(found) > rep(rounding, each = nrow(found)))
}

warn_of_departures <- function(fit, points) {
  is_off <- colSums(departures(fit, points) != 0, na.rm = TRUE) > 0
  if (any(is_off)) {
    warn(
      "data", "Some rows of `newdata` need the effect of ", toString(names(fit$slopes)[fit$aliased][is_off]),
      ", which the data could not give. It is taken to be 0, so those predictions may mislead."
    )
  }
}
