# Classed conditions, and the words that describe a value in them.

new_condition <- function(type, kind, ...) {
  family <- paste0("knotwise_", type)
  structure(
    list(message = paste0(...), call = NULL),
    class = c(paste0(family, "_", kind), family, type, "condition")
  )
}

abort <- function(kind, ...) stop(new_condition("error", kind, ...))

warn <- function(kind, ...) warning(new_condition("warning", kind, ...))

inform <- function(kind, ...) message(new_condition("message", kind, ..., "\n"))

# R's errors for a time limit and for a want of memory say nothing of the code that they stop, and have no class.
says_one_of <- function(cause, texts) {
  starts <- sub("%.*", "", gettext(texts, domain = "R"))
  any(vapply(starts[nzchar(starts)], grepl, NA, conditionMessage(cause)[1], fixed = TRUE))
}

is_time_limit <- function(cause) {
  says_one_of(cause, paste("reached", c("elapsed", "CPU", "session elapsed", "session CPU"), "time limit"))
}

is_out_of_resources <- function(cause) {
  is_time_limit(cause) || inherits(cause, "knotwise_error_memory") || says_one_of(cause, c(
    paste("cannot allocate vector of size", c("%0.1f Gb", "%0.1f Mb", "%0.f Kb")), "cannot allocate memory block",
    "memory exhausted", "vector memory limit"
  ))
}

# The value of `expr`; or, if it fails in itself, `fallback`, which may be a function of the error.
or_else <- function(expr, fallback) {
  tryCatch(expr, error = function(cause) {
    if (is_out_of_resources(cause)) stop(cause)
    if (is.function(fallback)) fallback(cause) else fallback
  })
}

# The same for work that the package itself may refuse.
unless_declined <- function(expr, fallback = NULL) {
  tryCatch(expr, knotwise_error = function(cause) or_else(stop(cause), fallback))
}

# Every call of the core goes through here.
in_core <- function(expr) withCallingHandlers(expr, `C++Error` = function(cause) refuse_core(conditionMessage(cause)))

# `text` is what a C++ exception said.
refuse_core <- function(text) {
  if (grepl("bad_alloc|bad_array_new_length", text)) {
    abort("memory", "There is not enough memory for this work. Free some, or use fewer rows, knots or levels.")
  }
  abort("internal", "The numerical core failed: ", text, ". Please report this, with the call that led to it.")
}

# Evaluates the user's own code, such as a formula, and classes any error it raises.
with_context <- function(expr, kind, problem, fix) {
  withCallingHandlers(expr, error = function(cause) {
    if (!inherits(cause, "knotwise_error") && !is_out_of_resources(cause)) {
      abort(kind, problem, ": ", sub("[.\n]+$", "", conditionMessage(cause)), ". ", fix)
    }
  })
}

# The same for the argument `name`.
read_argument <- function(expr, name, fix = "Check its name.") {
  with_context(expr, "argument", paste0("Cannot read `", name, "`"), fix)
}

# `arguments` is the frame of a function.
argument_value <- function(name, arguments) read_argument(arguments[[name]], name)

# A short account of what arrived.
describe <- function(value) {
  if (is.null(value)) {
    return("NULL")
  }
  if (length(value) == 1 && !is.null(unit_of(value))) {
    return(paste(list_values(as.double(value)), unit_words(unit_of(value))))
  }
  if (!is.atomic(value) || is.object(value) || !is.null(dim(value))) {
    return(paste0("an object of class ", class(value)[1]))
  }
  if (length(value) == 0) {
    return(paste("an empty", class(value)[1], "vector"))
  }
  if (length(value) == 1) list_values(value) else paste0("c(", list_values(value), ")")
}

list_values <- function(values, most = 6L, digits = 7) {
  shown <- utils::head(values, most)
  text <- if (is.character(shown)) {
    encodeString(shown, quote = "\"")
  } else {
    vapply(seq_along(shown), function(i) format(shown[i], digits = digits), "")
  }
  paste(c(text, if (length(values) > most) "..."), collapse = ", ")
}

with_commas <- function(n, scientific = FALSE) format(n, big.mark = ",", decimal.mark = ".", scientific = scientific)

count_of <- function(n, noun) paste0(with_commas(n), " ", noun, if (n != 1) "s")

# " Did you mean ...?" for the nearest of `choices`, or "" when none is near.
suggestion <- function(word, choices, quote = "`") {
  bare <- function(text) gsub("[._]", "", text)
  distance <- utils::adist(bare(word), bare(choices), ignore.case = TRUE)[1, ]
  distance[startsWith(choices, word) & nchar(word) > 2] <- 1
  if (length(choices) == 0 || min(distance) > max(1, nchar(word) %/% 3)) {
    return("")
  }
  paste0(" Did you mean ", quote, choices[which.min(distance)], quote, "?")
}
