# The figures that a saved result must still give, through its public methods.
what_it_gives <- function(result) {
  figures <- list(class = class(result), knots = knots(result), coef = coef(result))
  # The release gave no names to the coefficients of a lone curve.
  if (identical(class(result)[1], "knotwise_fit")) names(figures$coef) <- NULL
  if (inherits(result, c("knotwise_curves", "knotwise_fits", "knotwise_path"))) {
    return(c(figures, list(fitted = fitted(result), residuals = residuals(result))))
  }
  if (!inherits(result, c("knotwise_fit", "knotwise_surface"))) {
    return(c(figures, list(values = predict(result, c(650, 975), deriv = 1), pieces = spline_pieces(result))))
  }
  c(figures, list(
    fitted = fitted(result), residuals = residuals(result), likelihood = logLik(result),
    se = predict(result, se.fit = TRUE)$se.fit
  ))
}
