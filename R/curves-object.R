# Several curves from one call: quantiles of one response, or responses on shared knots.

# `fits` is a named list of whole fits, and `kind` is "quantiles" or "responses".
new_curves <- function(fits, kind, call) {
  structure(list(format_version = format_version, curves = fits, kind = kind, call = call), class = "knotwise_curves")
}
