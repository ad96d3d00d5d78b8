#' Titanium heat data
#'
#' A thermal property of titanium against temperature: flat, but for one sharp peak. It is the
#' classic test for splines with free knots.
#'
#' A copy in circulation has 0.664 at 695 degrees. The value here, 0.644, is the one with which
#' the published results come out.
#'
#' @format A data frame with 49 rows and the columns `temperature` (595 to 1075) and `value`.
#' @source de Boor, C. and Rice, J. R. (1968). *Least squares cubic spline approximation II:
#'   variable knots.* Report CSD TR 21, Purdue University. The values are taken from the R package
#'   pracma by Hans W. Borchers (GPL-3).
#' @examples
#' plot(titanium)
"titanium"

#' Neutron diffraction pattern of BaFe2As2
#'
#' A powder diffraction pattern of barium iron arsenide, the parent compound of a family of
#' superconductors. Its many peaks are only a few points wide.
#'
#' @format A data frame with 1151 rows and the columns `angle` (10 to 125 degrees) and `intensity`.
#' @source Kimber, S. A. J. et al. (2009). Similarities between structural distortions under
#'   pressure and chemical doping in superconducting BaFe2As2. *Nature Materials* 8, 471-475. The
#'   values are taken from the R package GeDS by Dimitrina S. Dimitrova, Vladimir K. Kaishev,
#'   Andrea Lattuada, Emilio L. Saenz Guillen and Richard J. Verrall (GPL-3).
#' @examples
#' plot(BaFe2As2, type = "l")
"BaFe2As2"
