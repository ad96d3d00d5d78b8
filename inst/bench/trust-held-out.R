# Signals, noises and data that had no part in the design of the automatic fit, or in its constants.

unseen_signals <- list(
  bowl = function(x) 5 * (x - 0.45)^2,
  meander = function(x) 0.7 * cos(8 * x^1.5) + x,
  spike = function(x) sin(2 * x) + 2 / cosh((x - 0.72) / 0.01),
  reset = function(x) ifelse(x < 0.4, 3 * x, exp(x - 0.4) - 1),
  tent = function(x) 2 * pmax(1 - abs(x - 0.55) / 0.2, 0)
)

# Those named "AR" go with even x.
unseen_noises <- list(
  logistic = function(x) rlogis(length(x)) / 1.81,
  weibull = function(x) (rweibull(length(x), 0.7) - 1.266) / 1.851,
  t2.5 = function(x) rt(length(x), 2.5) / 2,
  bimodal = function(x) rnorm(length(x), sd = 0.4) + 2 * (rbinom(length(x), 1, 0.3) - 0.3),
  pulsing = function(x) rnorm(length(x), sd = 0.9 + 0.7 * sin(9 * x)),
  AR0.3 = autoregressive(0.3),
  `AR0.8 and white` = function(x) 0.7 * (autoregressive(0.8)(x) + rnorm(length(x)))
)

unseen_packages <- c("survival", "rpart", "lattice", "cluster")

unseen_models <- function() {
  lung <- transform(survival::lung, y = status - 1)
  wells <- stats::setNames(MASS::npr1[1:3], c("u", "v", "p"))
  list(
    savings = model_case(LifeCycleSavings, "sr", c("pop15", "dpi", "ddpi")),
    states = model_case(state.x77, "Murder", c("Population", "Income", "Frost", "Area")),
    acceleration = model_case(attenu, "accel", c("mag", "dist"), Gamma("log")),
    births = model_case(MASS::birthwt, "low", c("age", "lwt"), binomial()),
    glass = model_case(MASS::fgl, "RI", c("Na", "Al", "Si", "Ca", "K")),
    cereals = model_case(MASS::UScereal, "calories", c("protein", "sodium", "sugars")),
    mileage = model_case(MASS::Cars93, "MPG.city", c("Weight", "Horsepower", "RPM")),
    crystals = model_case(boot::urine, "r", c("gravity", "ph", "calc"), binomial()),
    language = model_case(nlme::bdf, "langPOST", c("IQ.verb", "IQ.perf", "ses", "aritPRET")),
    lung = model_case(lung, "y", c("age", "meal.cal", "wt.loss"), binomial()),
    haemoglobin = model_case(survival::mgus2, "hgb", c("age", "creat", "mspike")),
    receptors = model_case(survival::rotterdam, "pgr", c("age", "er", "nodes"), quasipoisson()),
    `ozone, surface` = model_case(airquality, "Ozone", c("Temp", "Wind"), surface = TRUE),
    `permeability, surface` = model_case(wells, "p", c("u", "v"), surface = TRUE)
  )
}
