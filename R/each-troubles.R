# What went wrong in the groups, said once.

# A summary shows so many different messages.
most_troubles <- 3

# Stops if no group has a fit, and most have failed alike over something that is not their data.
refuse_shared_fault <- function(outcomes) {
  if (!is.na(Position(function(outcome) !is_error(outcome$value), outcomes))) {
    return(invisible())
  }
  faults <- Filter(is_fault_of_call, lapply(outcomes, `[[`, "value"))
  if (length(faults) > length(outcomes) / 2 && are_shared(faults)) stop(faults[[1]])
}

# A formula that names what is nowhere gives an error about the data.
is_fault_of_call <- function(cause) {
  inherits(cause, c("knotwise_error_argument", "knotwise_error_formula")) ||
    (inherits(cause, "knotwise_error") && startsWith(conditionMessage(cause), "Cannot read"))
}

# The conditions of each kind, named by their groups.
troubles_of <- function(fits) {
  errors <- Filter(is_error, bare_list(fits))
  is_lost <- vapply(errors, inherits, NA, "knotwise_error_worker")
  kept <- attr(fits, "conditions")
  others <- stats::setNames(as.list(do.call(c, unname(kept))), rep(names(kept), lengths(kept)))
  is_warning <- vapply(others, inherits, NA, "warning")
  list(lost = errors[is_lost], failed = errors[!is_lost], warned = others[is_warning], noted = others[!is_warning])
}

trouble_titles <- c(lost = "Lost", failed = "Failed", warned = "With warnings", noted = "With messages")

trouble_lines <- function(troubles, count) {
  troubles <- Filter(length, troubles)
  unlist(use.names = FALSE, Map(function(conditions, title) {
    groups <- with_commas(length(unique(names(conditions))))
    c(paste0(title, ": ", groups, " of ", count_of(count, "group")), sprintf("  %s", message_lines(conditions)))
  }, troubles, trouble_titles[names(troubles)]))
}

# The commonest messages, each after the names of its groups.
message_lines <- function(conditions) {
  messages <- trimws(vapply(conditions, conditionMessage, ""))
  owners <- lapply(split(names(conditions), factor(messages, unique(messages))), unique)
  shown <- utils::head(order(-lengths(owners)), most_troubles)
  others <- unique(unlist(owners[-shown], use.names = FALSE))
  c(
    paste0(vapply(owners[shown], curves_tag, ""), names(owners)[shown]),
    if (length(others) > 0) paste0(curves_tag(others), "Other messages, not shown")
  )
}

announce_troubles <- function(fits) {
  troubles <- troubles_of(fits)
  text <- function(kinds) paste(trouble_lines(troubles[kinds], length(fits)), collapse = "\n")
  if (length(troubles$noted) > 0) inform("groups", text("noted"))
  kinds <- c("lost", "failed", "warned")
  if (any(lengths(troubles[kinds]) > 0)) {
    cause <- new_condition("warning", "groups", text(kinds))
    cause[kinds] <- lapply(troubles[kinds], function(conditions) as.character(unique(names(conditions))))
    warning(cause)
  }
}
