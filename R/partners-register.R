# What the package tells its partners as it is loaded.

announce_to_partners <- function() {
  # marginaleffects takes only the classes that this option names.
  name <- "marginaleffects_model_classes"
  fits <- c("knotwise_fit", "knotwise_surface")
  options(stats::setNames(list(union(getOption(name), fits)), name))
  register_if_generic("marginaleffects", "sanitize_model_specific", fits, with_request)
  register_if_generic("ggeffects", "get_predictions", fits, grid_predictions)
  register_if_generic("ggplot2", "predictdf", "knotwise_curves", refuse_smooth)
}

# For a generic that is internal to its package, or recent. In NAMESPACE, one that a loaded version lacked would stop
# knotwise from loading.
register_if_generic <- function(package, generic, classes, method) {
  register <- function(...) {
    space <- asNamespace(package)
    if (exists(generic, space, inherits = FALSE)) for (class in classes) registerS3method(generic, class, method, space)
  }
  setHook(packageEvent(package, "onLoad"), register)
  if (isNamespaceLoaded(package)) register()
}
