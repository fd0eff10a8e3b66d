# Seeded runs over extreme parameters: no error, no NaN, nothing outside the support, monotone in u.

wild <- function(reach = 12) 10^runif(1, -reach, reach)
signed <- function() sample(c(-1, 1), 1) * wild()
chance <- function() sample(c(wild(15) %% 1, 1 - 10^-runif(1, 1, 15), runif(1)), 1)

random_parameters <- list(
  beta = function() list(wild(6), wild(6)),
  cauchy = function() list(signed(), wild(100)),
  chisq = function() list(wild()),
  exp = function() list(wild(300)),
  f = function() list(wild(4), wild(4)),
  gamma = function() list(wild(), wild(100)),
  lnorm = function() list(runif(1, -700, 700), wild(2)),
  logis = function() list(signed(), wild(100)),
  norm = function() list(signed(), wild(100)),
  pareto1 = function() list(wild(4), wild(100)),
  t = function() list(wild(5)),
  triangular = function() as.list(sort(replicate(3, signed()))[c(1, 3, 2)]),
  unif = function() as.list(sort(replicate(2, signed()))),
  weibull = function() list(wild(4), wild(100)),
  bernoulli = function() list(chance()),
  binom = function() list(round(wild(15)), chance()),
  discrete_uniform = function() as.list(sort(round(replicate(2, signed())))),
  geom = function() list(max(chance(), 1e-30)),
  hyper = function() list(round(wild(5)) + 50, round(wild(5)) + 50, sample(100, 1)),
  logarithmic = function() list(clamp_inside(chance())),
  nbinom = function() list(wild(6), mu = wild(9)),
  pois = function() list(wild(16))
)

clamp_inside <- function(p) min(max(p, 1e-15), 1 - 1e-15)

hard_u <- sort(c(
  0, 5e-324, 10^-c(300, 100, 30), 2^-(56:50), 10^-(15:1), ppoints(201), 0.5 + -3:3 * 2^-53,
  1 - 10^-(1:15), 1 - 1:3 * 2^-53, 1
))

expect_sound <- function(dist, label) {
  x <- rinvt(dist = dist, u = hard_u)
  faults <- c(
    nan = anyNA(x), falls = is.unsorted(x), outside = any(x < dist$support[1] | x > dist$support[2])
  )
  expect_identical(names(which(faults)), character(), label = label)
}

for (family in names(random_parameters)) {
  test_that(paste("the", family, "family is sound at extreme parameters, truncated or not"), {
    for (seed in 1:12) {
      withr::local_seed(seed)
      parameters <- random_parameters[[family]]()
      dist <- do.call(law, c(family, parameters))
      expect_sound(dist, format(dist))
      bounds <- qlaw(sort(c(runif(1), chance())), dist)
      # R's own cdfs fail at denormal numbers.
      if (
        all(is.finite(bounds) & (bounds == 0 | abs(bounds) > 1e-300)) &&
          diff(bounds) > 1e-6 * max(abs(bounds))
      ) {
        expect_sound(
          law_truncate(dist, bounds[1], bounds[2]), paste(format(dist), "on", toString(bounds))
        )
      }
    }
  })
}

test_that("tables are monotone between neighbouring doubles, at every seam", {
  laws <- c(
    laws_of_each_kind()[c("table", "truncated", "density", "cdf", "mixture")],
    list(law("gamma", 1e6))
  )
  for (dist in laws) {
    edges <- variates:::facts_of(dist, inverse = TRUE)$seams
    expect_gt(length(edges), 10)
    u <- sort(pmin(c(outer(edges, 1 + -4:4 * 2^-53)), 1))
    for (path in simd_paths()) expect_false(is.unsorted(on_path(path, rinvt(dist = dist, u = u))))
  }
})
