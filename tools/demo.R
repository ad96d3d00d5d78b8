# Installs knotwise and what it needs, fits the BaFe2As2 diffraction pattern and saves the plot.
# Run from the package root: Rscript tools/demo.R

source("tools/dependencies.R")
install_knotwise()
library(knotwise)

fit <- fit_spline(intensity ~ angle, BaFe2As2)
print(summary(fit))

png("BaFe2As2.png", width = 1400, height = 560, res = 110)
par(mar = c(4, 4, 1, 1))
plot(fit, lwd = 1.2, cex = 0.4)
invisible(dev.off())
cat("\nThe plot is in BaFe2As2.png\n")
