# The names that a piece of R code reads.

is_call_to <- function(expr, names) is.call(expr) && is.name(expr[[1]]) && as.character(expr[[1]]) %in% names

# What `expr` reads from outside itself: a list with an element for each use, named for the variable. It holds the
# field that is taken of it, as in a$b; "(" if it is called; "()" if it is text, which may name a function; or "" if
# all of it is read.
uses_in <- function(expr, bound = character()) {
  use <- function(name, how) {
    # A call passes over variables that are no functions.
    if (nzchar(name) && (how %in% function_uses || !name %in% bound)) stats::setNames(list(how), name)
  }
  all_of <- function(parts, bound) do.call(c, lapply(unname(as.list(parts)), uses_in, bound))
  if (!is.call(expr)) {
    return(if (is.name(expr)) use(as.character(expr), "") else if (is_name_text(expr)) use(expr, "()"))
  }
  parts <- as.list(expr)[-1]
  field <- if (is_call_to(expr, "$") || (is_call_to(expr, "[[") && is.character(parts[[2]]))) parts[[2]]
  if (length(field) == 1 && is.name(parts[[1]])) {
    return(use(as.character(parts[[1]]), as.character(field)))
  }
  if (!is.name(expr[[1]])) {
    return(all_of(expr, bound))
  }
  c(use(as.character(expr[[1]]), "("), switch(as.character(expr[[1]]),
    `::` = ,
    `:::` = NULL,
    `$` = ,
    `@` = uses_in(parts[[1]], bound),
    `function` = all_of(c(as.list(parts[[1]]), parts[2]), c(bound, names(parts[[1]]))),
    `<-` = ,
    `=` = all_of(if (is.name(parts[[1]])) parts[2] else parts, bound),
    `{` = do.call(c, lapply(seq_along(parts), function(at) {
      uses_in(parts[[at]], c(bound, assigned_by(parts[seq_len(at - 1)])))
    })),
    all_of(parts, bound)
  ))
}

is_name_text <- function(value) is.character(value) && length(value) == 1 && nchar(value, "bytes") < 256

assigned_by <- function(statements) {
  unlist(lapply(statements, function(statement) {
    if (is_call_to(statement, c("<-", "=")) && is.name(statement[[2]])) as.character(statement[[2]])
  }))
}

# With these, code can read variables that it does not name.
reflective <- c("get", "get0", "mget", "exists", "eval", "evalq", "environment", "parent.env", "sys.function")

# The variables and functions that `expr` reads.
names_in <- function(expr, without = "()") {
  uses <- uses_in(expr)
  unique(names(uses)[!unlist(uses) %in% without])
}

variables_in <- function(expr) names_in(expr, function_uses)

function_uses <- c("(", "()")
