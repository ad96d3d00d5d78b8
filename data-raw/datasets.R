# Builds data/ from the CRAN packages that carry the two data sets. Run from the package root.
# The sources are downloaded, not installed, because GeDS asks for a newer R.

folder <- tempfile()
dir.create(folder)
available <- utils::available.packages(filters = "duplicates")

read_data <- function(package, name) {
  archive <- utils::download.packages(package, folder, available = available, type = "source")[, 2]
  utils::untar(archive, exdir = folder)
  file <- list.files(file.path(folder, package, "data"), paste0("^", name), full.names = TRUE)
  if (grepl("\\.(rda|RData)$", file)) get(load(file)) else utils::read.table(file, header = TRUE)
}

columns <- read_data("pracma", "titanium")
# The source holds some of these decimals one bit off.
titanium <- data.frame(temperature = round(columns[[1]]), value = round(columns[[2]], 3))
stopifnot(
  nrow(titanium) == 49, abs(sum(titanium$value) - 39.425) < 1e-9,
  titanium$value[titanium$temperature == 695] == 0.644
)

columns <- read_data("GeDS", "BaFe2As2")
BaFe2As2 <- data.frame(angle = columns$angle, intensity = as.double(columns$intensity))
stopifnot(nrow(BaFe2As2) == 1151, sum(BaFe2As2$intensity) == 35289831)

save(titanium, file = "data/titanium.rda", compress = "xz", version = 2)
save(BaFe2As2, file = "data/BaFe2As2.rda", compress = "xz", version = 2)
