# Random choices for seeded tests.

pick <- function(...) list(...)[[sample(...length(), 1)]]

sometimes <- function(chance, value) if (runif(1) < chance) value
