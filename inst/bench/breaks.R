# How often the default fit of 500 rows finds a corner or a jump, how well spline_breaks() places it, and how often a
# smooth signal gets one.

source(system.file("bench", "common.R", package = "knotwise"))
source(bench_file("trust-cases.R"))
source(bench_file("break-cases.R"))

show_shares <- function(title, table) {
  show(title, round(100 * table))
  for (columns in list(colnames(table), setdiff(colnames(table), "AR0.9"))) {
    shares <- 100 * stats::na.omit(c(table[, columns]))
    say("%d noises: mean %.1f, from %.0f to %.0f", length(columns), mean(shares), min(shares), max(shares))
  }
}

# At a correlation of 0.9, a long mean of the noise varies 19 times as much as under independence.
for (sd in c(0.075, 0.15)) {
  shares <- sapply(broken, simplify = "array", function(truth) {
    vapply(names(noises), function(noise) {
      rowMeans(vapply(breaks_in(truth$signal, noise, sd), outcome, logical(4), truth), na.rm = TRUE)
    }, numeric(4))
  })
  titles <- c(
    found = "Found, with the right type", covered = "The interval covers the place",
    size = "The size is within 1.96 standard errors", spare = "A second break is listed"
  )
  for (figure in names(titles)) show_shares(sprintf("%s, %%; noise %.3f", titles[[figure]], sd), t(shares[figure, , ]))
  false <- vapply(unbroken, function(signal) {
    vapply(names(noises), function(noise) mean(vapply(breaks_in(signal, noise, sd), nrow, 0L) > 0), 0)
  }, numeric(length(noises)))
  show_shares(sprintf("A smooth signal gets a break, %%; noise %.3f", sd), t(false))
}
