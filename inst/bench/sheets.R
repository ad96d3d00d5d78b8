# Contact sheets of default fits to 60 real data sets, to be looked at. The fit is red, and gam's blue.
# Run with: Rscript inst/bench/sheets.R [folder]

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("signals.R"))
source(bench_file("trust-cases.R"))

series <- function(values) pair(stats::time(values), values)

periodogram <- function(values) {
  spectrum <- stats::spec.pgram(values, plot = FALSE)
  pair(spectrum$freq, log(spectrum$spec))
}

columns <- function(formula, data) do.call(pair, unname(rev(stats::model.frame(formula, data))))

sets <- c(
  lapply(mget(c(
    "Nile", "LakeHuron", "co2", "sunspot.year", "lynx", "nottem", "AirPassengers", "BJsales", "WWWusage", "uspop",
    "discoveries", "treering", "UKgas", "JohnsonJohnson", "nhtemp", "UKDriverDeaths"
  ), as.environment("package:datasets")), series),
  list(
    DAX = series(EuStockMarkets[, "DAX"]), beaver1 = series(beaver1$temp), beaver2 = series(beaver2$temp),
    SP500 = series(MASS::SP500), BaFe2As2 = columns(intensity ~ angle, BaFe2As2),
    titanium = columns(value ~ temperature, titanium), `spectrum of sunspots` = periodogram(sunspot.month),
    `spectrum of lynx` = periodogram(lynx), `spectrum of co2` = periodogram(co2),
    mcycle = columns(accel ~ times, MASS::mcycle), GAGurine = columns(GAG ~ Age, MASS::GAGurine),
    DNase = columns(density ~ conc, DNase), Indometh = columns(conc ~ time, Indometh),
    Theoph = columns(conc ~ Time, Theoph), Puromycin = columns(rate ~ conc, Puromycin),
    pressure = columns(pressure ~ temperature, pressure), Animals = columns(brain ~ body, MASS::Animals),
    geyser = columns(waiting ~ duration, MASS::geyser), CO2 = columns(uptake ~ conc, CO2),
    crime = columns(crim ~ dis, MASS::Boston), tax = columns(indus ~ tax, MASS::Boston),
    ethanol = columns(NOx ~ E, lattice::ethanol), wool = series(boot::wool), depths = columns(depth ~ long, quakes)
  )
)
pairs <- real_pairs(c("datasets", "MASS", "nlme", "boot"))
sets <- c(sets, pairs[round(seq(1, length(pairs), length.out = 60 - length(sets)))])

draw <- function(data, name) {
  fit <- fit_spline(data$x, data$y)
  grid <- seq(min(data$x), max(data$x), length.out = 4000)
  curve <- predict(fit, grid)
  plot(data, ylim = range(data$y, curve), pch = 20, cex = 0.7, col = "grey55", xlab = "", ylab = "")
  title(sprintf("%s: %d knots, correlation %.2f", sub(".*::", "", name), length(knots(fit)), fit$correlation))
  lines(grid, by_gam(list(data = data, new = data.frame(x = grid)), list(k = 30)), col = "dodgerblue")
  lines(grid, curve, col = "red", lwd = 1.5)
}

folder <- c(commandArgs(TRUE), ".")[1]
grDevices::png(file.path(folder, "sheet-%d.png"), 1600, 1200)
par(mfrow = c(5, 4), mar = c(2, 2, 2, 1))
invisible(Map(draw, sets, names(sets)))
invisible(grDevices::dev.off())
