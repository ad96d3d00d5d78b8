# The scale on which a fit is drawn, and the words for it.

# Whether the mean can be drawn. An offset can be taken out of it only as a divisor or as a plain difference.
shows_mean <- function(fit, deriv) {
  is.null(fit$family) || (all(deriv == 0) && (is.null(fit$offset) || fit$family$link == "log"))
}

# The response on the scale of mean_label().
shown_response <- function(fit) {
  if (is.null(fit$offset)) fit$y else if (is.null(fit$family)) fit$y - fit$offset else fit$y / exp(fit$offset)
}

offsets_of <- function(fit) {
  lapply(as.list(attr(fit$terms, "variables"))[attr(fit$terms, "offset") + 1], `[[`, 2)
}

# As text, in the brackets that arithmetic needs.
with_offsets <- function(expr, operator, offsets) {
  deparse1(Reduce(function(left, right) call(operator, left, right), offsets, expr), backtick = FALSE)
}

# The response as the formula has it; of successes and failures, the successes.
outcome_of <- function(fit) {
  response <- fit$terms[[2]]
  if (is_call_to(response, "cbind")) response[[2]] else response
}

is_binary <- function(fit) is_binomial(family(fit)) && all(fit$y == 0 | fit$y == 1, na.rm = TRUE)

mean_label <- function(fit) {
  if (is.null(fit$family)) {
    return(with_offsets(outcome_of(fit), "-", offsets_of(fit)))
  }
  exposures <- lapply(if (fit$family$link == "log") offsets_of(fit), function(offset) {
    if (is_call_to(offset, "log") && length(offset) == 2) offset[[2]] else call("exp", offset)
  })
  label <- gsub(" ?/ ?", " / ", with_offsets(outcome_of(fit), "/", exposures))
  if (is_binomial(fit$family)) paste(if (is_binary(fit)) "probability of" else "proportion of", label) else label
}

link_label <- function(fit) {
  link <- fit$family$link
  label <- mean_label(fit)
  if (is.null(link)) {
    return(label)
  }
  if (link == "logit") {
    label <- paste("log odds of", deparse1(outcome_of(fit), backtick = FALSE))
  } else if (link != "identity") {
    label <- if (grepl("^[[:alnum:]]+$", link)) paste0(link, "(", label, ")") else paste0(label, " (", link, " scale)")
  }
  if (link == "log") label else with_offsets(as.name(label), "-", offsets_of(fit))
}

derivative_label <- function(name, deriv) {
  paste0(switch(min(deriv, 3) + 1, "", "slope of ", "second derivative of ", paste("derivative", deriv, "of ")), name)
}

surface_label <- function(fit, deriv) {
  label <- if (shows_mean(fit, deriv)) mean_label(fit) else link_label(fit)
  switch(sum(deriv > 0) + 1,
    label,
    paste(derivative_label(label, max(deriv)), "along", names(fit$axes)[deriv > 0]),
    paste0("derivative (", toString(deriv), ") of ", label)
  )
}

effect_label <- function(fit) paste("effect on", link_label(fit))

path_label <- function(fit, curve) {
  if (is_direct_model(fit) && curve$lambda == 0) "residual sum of squares" else "lack of fit"
}
