# Signals, noises and data that had no part in the design of the automatic fit, or in its constants.

unseen_signals <- list(
  decay = function(x) 2 * exp(-4 * x),
  swell = function(x) x * sin(11 * x),
  notch = function(x) cos(2 * x) - 1.2 / (1 + ((x - 0.35) / 0.012)^2),
  plateau = function(x) x^2 + (x > 0.3 & x < 0.62),
  elbow = function(x) 5 * abs(x - 0.7)
)

# Those named "AR" go with even x.
unseen_noises <- list(
  laplace = function(x) (rexp(length(x)) - rexp(length(x))) / sqrt(2),
  chi2 = function(x) (rchisq(length(x), 1) - 1) / sqrt(2),
  dropouts = function(x) rnorm(length(x), sd = 0.6) - 5 * (rbinom(length(x), 1, 0.03) - 0.03),
  burst = function(x) rnorm(length(x), sd = ifelse(abs(x - 0.5) < 0.1, 2, 0.5)),
  rounded = function(x) 2 * round(rnorm(length(x), sd = 0.45)),
  `ARMA(1, 1)` = function(x) as.vector(stats::arima.sim(list(ar = 0.6, ma = 0.4), length(x), sd = 0.62)),
  `AR0.7, t4` = function(x) as.vector(stats::arima.sim(list(ar = 0.7), length(x), function(n, ...) rt(n, 4) / 2))
)

unseen_packages <- c("survival", "rpart", "lattice", "cluster")

unseen_models <- function() {
  soil <- c("pH00", "e00", "c00")
  list(
    trees = model_case(trees, "Volume", c("Girth", "Height"), Gamma("log")),
    mtcars = model_case(mtcars, "mpg", c("wt", "hp", "qsec")),
    swiss = model_case(swiss, "Fertility", c("Agriculture", "Education", "Catholic", "Infant.Mortality")),
    rock = model_case(transform(rock, perm = log(perm)), "perm", c("area", "peri", "shape")),
    environmental = model_case(lattice::environmental, "temperature", c("ozone", "radiation", "wind")),
    kyphosis = model_case(transform(rpart::kyphosis, y = 1 * (Kyphosis == "present")), "y", c("Age", "Start"), binomial()),
    diabetes = model_case(transform(MASS::Pima.te, y = 1 * (type == "Yes")), "y", c("glu", "bmi", "ped", "age"), binomial()),
    gilgais = model_case(MASS::gilgais, "e80", soil),
    cpus = model_case(transform(MASS::cpus, perf = log(perf)), "perf", c("syct", "mmax", "cach")),
    cars = model_case(rpart::car90, "Price", c("HP", "Weight", "Length")),
    bilirubin = model_case(survival::pbc, "bili", c("copper", "albumin", "ast", "protime"), Gamma("log")),
    nodes = model_case(survival::gbsg, "nodes", c("age", "size", "pgr"), quasipoisson()),
    chains = model_case(survival::flchain[1:2000, ], "kappa", c("age", "lambda", "creatinine")),
    seatbelts = model_case(Seatbelts, "DriversKilled", c("kms", "PetrolPrice", "front"), poisson()),
    `ethanol, surface` = model_case(lattice::ethanol, "NOx", c("C", "E"), surface = TRUE),
    `wheat, surface` = model_case(nlme::Wheat2, "yield", c("latitude", "longitude"), surface = TRUE)
  )
}
