# Densities that must work from `pdf` and the bounds alone. `cdf` is the exact answer.
density_case <- function(pdf, cdf, lower = -Inf, upper = Inf) {
  within <- function(x) cdf(pmin(pmax(x, lower), upper))
  list(pdf = pdf, cdf = within, lower = lower, upper = upper)
}

family_case <- function(name, ..., lower = -Inf, upper = Inf) {
  density_case(
    function(x) match.fun(paste0("d", name))(x, ...),
    function(x) match.fun(paste0("p", name))(x, ...), lower, upper
  )
}

bin_heights <- c(3, 1, 0, 4, 1, 5, 9, 2, 6, 0, 0, 5)

densities <- list(
  cubic = density_case(function(x) 3 * x^2, function(x) x^3, 0, 1),
  flat = density_case(function(x) 1, function(x) (x - 2) / 3, 2, 5),
  normal = density_case(function(x) exp(-x^2 / 2), pnorm),
  wide_bounds = density_case(function(x) exp(-x^2 / 2), pnorm, -Inf, 1e6),
  far_from_zero = family_case("norm", 1000, 5), tiny_scale = family_case("exp", 1e9, lower = 0),
  undeclared_edge = density_case(dexp, pexp),
  pareto_tail = density_case(function(x) 1.5 * x^-2.5, function(x) 1 - x^-1.5, 1),
  cauchy = density_case(dcauchy, pcauchy), lognormal = family_case("lnorm", 0, 3, lower = 0),
  pole_at_zero = family_case("gamma", 0.3, lower = 0),
  arcsine = family_case("beta", 0.5, 0.5, lower = 0, upper = 1),
  semicircle = density_case(
    function(x) sqrt(1 - x^2), function(x) pbeta((x + 1) / 2, 1.5, 1.5), -1, 1
  ),
  kink_written_with_if = density_case(
    function(x) if (x < 1) x else 2 - x, function(x) ifelse(x < 1, x^2 / 2, 1 - (2 - x)^2 / 2), 0, 2
  ),
  zero_inside = density_case(function(x) x^2, function(x) (x^3 + 1) / 2, -1, 1),
  gap = density_case(
    function(x) dunif(x, 0, 1) + dunif(x, 2, 3), function(x) (punif(x, 0, 1) + punif(x, 2, 3)) / 2,
    0, 3
  ),
  separated_modes = density_case(
    function(x) 0.7 * dnorm(x) + 0.3 * dnorm(x, 40), function(x) 0.7 * pnorm(x) + 0.3 * pnorm(x, 40)
  ),
  nan_far_out = density_case(function(x) exp(x) / (1 + exp(x))^2, plogis),
  mass_below_the_doubles = family_case("gamma", 0.01), steep_poles = family_case("beta", 0.1, 0.1),
  very_heavy_tails = family_case("t", 0.2), huge_scale = family_case("norm", 0, 1e60),
  minute_location = family_case("lnorm", -100, 1),
  narrow_and_far = family_case("norm", 1234.567, 0.01),
  nan_outside = density_case(function(x) sqrt(1 - x^2), function(x) pbeta((x + 1) / 2, 1.5, 1.5)),
  scaled_poles = density_case(
    function(x) dbeta((x - 100) / 7, 0.4, 0.2), function(x) pbeta((x - 100) / 7, 0.4, 0.2), 100, 107
  ),
  undeclared_pole = density_case(function(x) dgamma(x - 5, 0.3), function(x) pgamma(x - 5, 0.3)),
  pole_inside = density_case(
    function(x) 1 / sqrt(abs(x - 0.3)),
    function(x) (sqrt(0.3) + sign(x - 0.3) * sqrt(abs(x - 0.3))) / (sqrt(0.3) + sqrt(0.7)), 0, 1
  ),
  pole_on_a_background = density_case(
    function(x) dbeta(x, 2, 0.2) + dnorm(x), function(x) (pbeta(x, 2, 0.2) + pnorm(x)) / 2
  ),
  two_poles_in_one_place = density_case(
    function(x) dbeta(x, 1, 0.3) + dbeta(x, 1, 0.6),
    function(x) (pbeta(x, 1, 0.3) + pbeta(x, 1, 0.6)) / 2
  ),
  shifted_weibull = density_case(function(x) dweibull(x - 41, 0.35), function(x) {
    pweibull(x - 41, 0.35)
  }),
  histogram = density_case(
    function(x) bin_heights[pmin(floor(x) + 1, 12)],
    function(x) approx(0:12, c(0, cumsum(bin_heights)) / 36, x)$y, 0, 12
  ),
  oscillating = density_case(
    function(x) 1 + sin(50 * x), function(x) (50 * x + 1 - cos(50 * x)) / (501 - cos(500)), 0, 10
  ),
  rare_far_mode = density_case(
    function(x) dnorm(x) + 1e-6 * dnorm(x, 777.7, 0.3),
    function(x) (pnorm(x) + 1e-6 * pnorm(x, 777.7, 0.3)) / (1 + 1e-6)
  ),
  spike_on_a_tail = density_case(
    function(x) dcauchy(x) + dnorm(x, 33.33, 0.05),
    function(x) (pcauchy(x) + pnorm(x, 33.33, 0.05)) / 2
  ),
  infinity_times_zero = density_case(function(x) exp(-x) * exp(-exp(-x)), function(x) exp(-exp(-x)))
)
