# Cuts values loose from the place where they were made, so that a saved result drags nothing else along.

# The frames from `scope` up to the workspace or the package that it belongs to, which is not saved with it.
local_frames <- function(scope) {
  top <- topenv(scope, NULL)
  frames <- list()
  while (!identical(scope, top) && !identical(scope, emptyenv())) {
    frames <- c(frames, scope)
    scope <- parent.env(scope)
  }
  frames
}

is_local <- function(variables, scope) variables %in% unlist(lapply(local_frames(scope), names))

# Puts into the environment `kept` what the `uses` read from the local frames of `scope`.
keep_uses <- function(kept, uses, scope, seen = new.env()) {
  frames <- local_frames(scope)
  if (length(frames) == 0) {
    return(kept)
  }
  if (any(names(uses) %in% reflective & !unlist(uses) %in% "()")) {
    uses <- sapply(unlist(lapply(frames, names)), function(name) "", simplify = FALSE)
  }
  for (name in unique(names(uses)[is_local(names(uses), scope)])) {
    how <- unique(unlist(uses[names(uses) == name]))
    mode <- if (all(how %in% function_uses)) "function" else "any"
    # An argument that was never given, or fails, is left out: the code may never reach it.
    frame <- Find(function(frame) or_else(exists(name, frame, mode = mode, inherits = FALSE), FALSE), frames)
    if (is.null(frame) || name == "...") next
    value <- or_else(list(suppressWarnings(frame[[name]])), NULL)
    if (is.null(value)) next
    kept[[name]] <- detached(fields_of(value[[1]], how), seen)
    named <- if (is_name_text(value[[1]]) && !value[[1]] %in% c(names(kept), names(uses))) uses_in(value[[1]])
    if (!is.null(named)) keep_uses(kept, named, scope, seen)
  }
  kept
}

# Of a list or an environment whose fields are all that is read, only those.
fields_of <- function(value, fields) {
  is_cut <- (is.list(value) || is.environment(value)) && all(fields %in% names(value))
  if (is_cut) lapply(stats::setNames(nm = fields), function(field) value[[field]]) else value
}

# The same value, whose functions, formulas and environments hold only what they read, and no source text. `seen` pairs
# those that are done with their copies, since they may refer to each other.
detached <- function(value, seen = new.env()) {
  switch(typeof(value),
    symbol = ,
    `NULL` = ,
    S4 = value,
    closure = ,
    environment = {
      done <- Find(function(pair) identical(pair[[1]], value), seen$pairs)
      done[[2]] %||% if (is.function(value)) detached_function(value, seen) else detached_frame(value, seen)
    },
    language = if (is_mere_code(value)) value else detached_parts(value, as.call, seen),
    pairlist = detached_parts(value, as.pairlist, seen),
    list = detached_parts(value, identity, seen),
    detached_attributes(value, seen)
  )
}

detached_parts <- function(value, join, seen) {
  parts <- lapply(unclass(value), detached, seen)
  if (is_call_to(value, "function")) parts[4] <- list(NULL)
  copy <- join(parts)
  if (any(names(attributes(value)) != "names")) attributes(copy) <- attributes(value)
  detached_attributes(copy, seen)
}

# Whether a call that holds no data holds no environment either. serialize() finds one far sooner than R code can.
is_mere_code <- function(call) {
  is_mere <- all(vapply(unclass(call), function(part) is.language(part) || (is.atomic(part) && length(part) < 2), NA))
  if (is_mere) serialize(call, NULL, refhook = function(reference) format(is_mere <<- FALSE))
  is_mere
}

detached_attributes <- function(value, seen) {
  for (name in names(attributes(value))) {
    own <- attr(value, name)
    if (name %in% c("srcref", "srcfile", "wholeSrcref")) {
      attr(value, name) <- NULL
    } else if (name == ".Environment") {
      attr(value, name) <- keep_uses(own_scope(own), uses_in(value), own, seen)
    } else if (!is.atomic(own)) {
      attr(value, name) <- detached(own, seen)
    }
  }
  value
}

own_scope <- function(scope) new.env(parent = topenv(scope, NULL))

detached_function <- function(fun, seen) {
  scope <- environment(fun)
  if (isNamespace(scope) || identical(scope, baseenv()) || isS4(fun)) {
    return(fun)
  }
  copy <- if (is.null(attr(fun, "srcref"))) fun else utils::removeSource(fun)
  # The functions of R's own families seldom read anything local, which is quicker to see than what they read.
  is_stock <- identical(parent.env(scope), asNamespace("stats"))
  if (is_stock && !any(is_local(setdiff(all.names(body(fun)), names(formals(fun))), scope))) {
    return(`environment<-`(copy, parent.env(scope)))
  }
  uses <- uses_in(call("function", formals(fun), body(fun)))
  kept <- own_scope(scope)
  if ("..." %in% names(uses) && is_local("...", scope)) {
    with_dots <- `environment<-`(function(...) environment(), parent.env(kept))
    dots <- detached(eval(call("list", as.name("...")), scope), seen)
    kept <- do.call(with_dots, dots, quote = TRUE, envir = baseenv())
  }
  environment(copy) <- kept
  seen$pairs <- c(seen$pairs, list(list(fun, copy)))
  keep_uses(kept, uses, scope, seen)
  copy
}

detached_frame <- function(frame, seen) {
  if (length(local_frames(frame)) == 0) {
    return(frame)
  }
  copy <- own_scope(frame)
  seen$pairs <- c(seen$pairs, list(list(frame, copy)))
  for (name in names(frame)) copy[[name]] <- detached(frame[[name]], seen)
  attributes(copy) <- attributes(frame)
  copy
}
