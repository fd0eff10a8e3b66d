# What a law costs beside its draws: making one, asking it one question, and building on it.

density_parts <- list(density_law, law_continuous(pdf = function(x) exp(-(x - 3)^2 / 2)))
family_parts <- list(gamma_law, law("norm", 3))

rising_hazard <- function(t) 0.15 * sqrt(t)
prepared_survival <- law_survival(hazard = rising_hazard)
some_ratios <- exp(rnorm(400))

# `i` counts the calls, so each has other values.
call_values <- runif(2000, 1, 5)

law_rows <- list(
  row(
    "a mixture of two prepared density laws and 1000 draws, against two families",
    rinvt(1000, law_mixture(density_parts)), rinvt(1000, law_mixture(family_parts)), 0.5, 1e6,
    times = 5
  ),
  row(
    "400 hazard ratios on a prepared survival law",
    rinvt(400, law_survival(prepared_survival, hazard_ratio = some_ratios)),
    rinvt(400, hazard = rising_hazard, hazard_ratio = some_ratios), 1, 1e6, times = 5
  ),
  row(
    "`dlaw()` at one point", dlaw(call_values[i], gamma_law), dgamma(call_values[i], 2.5), 0.3, 1e6,
    times = 2000
  ),
  row(
    "making a gamma law", law("gamma", call_values[i], 2), rgamma(1, call_values[i], 2), 0.1, 1e6,
    times = 200
  )
)

if (is.na(only)) c("### Laws", "", "Microseconds a call.", "", markdown_table(law_rows))
