# Signals, noises and data that had no part in the design of the automatic fit, or in its constants.

unseen_signals <- list(
  decay = function(x) 2.5 * exp(-3 * x),
  swell = function(x) 0.8 * sin(5 * x) + 0.4 * cos(11 * x),
  notch = function(x) sqrt(x + 0.1) - 1.6 / (1 + ((x - 0.33) / 0.012)^2),
  stairs = function(x) 0.9 * (x > 0.3) - 1.2 * (x > 0.68) + x^2,
  elbow = function(x) pmin(5 * x, 2.6 - 1.5 * x)
)

# Those named "AR" go with even x.
unseen_noises <- list(
  laplace = function(x) (rexp(length(x)) - rexp(length(x))) / sqrt(2),
  gamma = function(x) (0.5 - rgamma(length(x), 0.5)) / sqrt(0.5),
  pareto = function(x) (runif(length(x))^(-1 / 3.5) - 1.4) / 0.61,
  uniform = function(x) runif(length(x), -1.73, 1.73),
  `loud middle` = function(x) rnorm(length(x), sd = 0.4 + 1.6 * exp(-((x - 0.5) / 0.15)^2)),
  AR0.65 = autoregressive(0.65),
  `AR, moving mean` = function(x) rowSums(embed(rnorm(length(x) + 3), 4)) / 2
)

unseen_packages <- c("carData", "lme4", "quantreg")

unseen_models <- function() {
  sets <- do.call(c, lapply(unseen_packages, data_frames))
  names(sets) <- sub(".*::", "", names(sets))
  is_first <- function(values) as.double(as.integer(factor(values)) == 1)
  list(
    prestige = model_case(sets$Prestige, "prestige", c("income", "education", "women")),
    mortality = model_case(sets$UN, "infantMortality", c("ppgdp", "fertility", "pctUrban"), Gamma("log")),
    crime = model_case(sets$Freedman, "crime", c("population", "nonwhite", "density")),
    schools = model_case(sets$Anscombe, "education", c("income", "young", "urban")),
    undercount = model_case(sets$Ericksen, "undercount", c("minority", "crime", "poverty", "highschool")),
    salaries = model_case(sets$Salaries, "salary", c("yrs.since.phd", "yrs.service")),
    wages = model_case(sets$SLID, "wages", c("education", "age"), Gamma("log"), seeds = 1),
    work = model_case(transform(sets$Mroz, lfp = is_first(lfp)), "lfp", c("age", "lwg", "inc"), binomial()),
    wells = model_case(
      transform(sets$Wells, switch = is_first(switch)), "switch", c("arsenic", "distance"), binomial(), seeds = 1
    ),
    soils = model_case(sets$Soils, "pH", c("N", "Ca", "Conduc")),
    growth = model_case(sets$barro, "y.net", c("lgdp2", "Iy2", "gcony2", "lblakp2")),
    ticks = model_case(sets$grouseticks, "TICKS", "HEIGHT", quasipoisson()),
    `prestige, surface` = model_case(sets$Prestige, "prestige", c("income", "education"), surface = TRUE),
    `ore, surface` = model_case(
      stats::setNames(sets$CobarOre, c("u", "v", "width")), "width", c("u", "v"), surface = TRUE
    )
  )
}
