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

# Evaluates the user's own code, such as a formula, and classes any error it raises.
with_context <- function(expr, kind, problem, fix) {
  withCallingHandlers(expr, error = function(cause) {
    if (!inherits(cause, "knotwise_error")) {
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

count_of <- function(n, noun) {
  paste0(format(n, big.mark = ",", scientific = FALSE), " ", noun, if (n != 1) "s")
}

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
