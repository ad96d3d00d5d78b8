# Other packages pass `arguments` of their own through the dots of a method, which ignores them. But those that are
# `refused` would change the answer, as would a misspelling of one of the method's own.
check_foreign_dots <- function(arguments, refused = NULL) {
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  for (name in setdiff(names(arguments), "")) {
    value <- arguments[[name]]
    if (name %in% refused && !is.null(value) && !isFALSE(value)) refuse(name, "left out for a fit from knotwise", value)
    hint <- suggestion(name, known)
    if (nzchar(hint)) abort("argument", "There is no argument `", name, "`.", hint)
  }
}
