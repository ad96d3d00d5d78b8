# One curve from a table whose rows stay in a database.

is_lazy_call <- function(call, arguments) FALSE

fit_lazy <- function(call, caller, arguments) NULL
