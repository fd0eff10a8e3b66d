test_that("a cdf alone is inverted within the tolerance", {
  for (name in setdiff(names(densities), "very_heavy_tails")) {
    case <- densities[[name]]
    dist <- law_continuous(cdf = case$cdf, lower = case$lower, upper = case$upper)
    expect_lte(u_error(dist, case$cdf), 1e-10)
  }
  expect_lte(u_error(law_continuous(cdf = pnorm, tol = 1e-13), pnorm), 1e-13)
  expect_lte(u_error(law_continuous(cdf = function(x) exp(x) / (1 + exp(x))), plogis), 1e-10)
  expect_lte(u_error(law_continuous(cdf = function(x) 0.5 + atan(x) / pi), pcauchy), 1e-10)
  expect_lte(u_error(law_continuous(cdf = function(x) if (x < 0) 0 else 1 - exp(-x)), pexp), 1e-10)
})

test_that("flat stretches and jumps get the generalised inverse", {
  cdf <- function(x) 0.3 * punif(x) + 0.2 * (x >= 2) + 0.5 * punif(x, 2, 3)
  dist <- law_continuous(cdf = cdf)
  expect_equal(qlaw(c(0, 0.15, 0.3, 0.75, 1), dist), c(0, 0.5, 1, 2.5, 3))
  expect_identical(qlaw(c(0.300001, 0.4, 0.5), dist), c(2, 2, 2))
  expect_equal(dlaw(c(0.5, 1.5, 2, 2.5), dist), c(0.3, 0, 0.2, 0.5))
  expect_identical(summary(dist)$type, "mixed")
  steps <- law_continuous(cdf = ecdf(c(1, 2, 2, 5)))
  expect_identical(qlaw(c(0, 0.25, 0.26, 0.75, 1), steps), c(1, 1, 2, 2, 5))
  expect_identical(qlaw(0.2, law_continuous(cdf = cdf, lower = 2)), 2)
})

test_that("a quantile function's own values are the draws", {
  for (n in c(1, 10, 1e5)) {
    expect_identical(
      after_seed(1, rinvt(n, quantile = function(u) u^(1 / 3))), after_seed(1, runif(n)^(1 / 3))
    )
  }
  expect_identical(rinvt(9, quantile = qgamma, shape = 2, seed = 1), qgamma(uniforms(9), 2))
  expect_identical(rinvt(quantile = qnorm, u = 0:1), c(-Inf, Inf))
})

test_that("the other functions and the moments follow from a cdf or a quantile function", {
  x <- c(-1, 0.5, 3)
  for (dist in list(
    law_continuous(cdf = pgamma, shape = 2), law_continuous(quantile = qgamma, shape = 2)
  )) {
    expect_equal(plaw(x, dist), pgamma(x, 2))
    expect_equal(dlaw(x, dist), dgamma(x, 2), tolerance = 1e-7)
    expect_equal(
      summary(dist)[c("support", "mean", "variance")],
      list(support = c(0, Inf), mean = 2, variance = 2)
    )
  }
  pareto <- summary(law_continuous(quantile = function(u) (1 - u)^(-2 / 3)))
  expect_equal(c(pareto$mean, pareto$variance), c(3, Inf))
})

test_that("several functions must agree", {
  dist <- law_continuous(pdf = dnorm, cdf = pnorm, quantile = qnorm)
  expect_identical(rinvt(5, dist, seed = 1), qnorm(uniforms(5)))
  expect_equal(dlaw(1, dist), dnorm(1), tolerance = 1e-12)
  expect_refusal(law_continuous(pdf = dnorm, cdf = plogis), "different laws")
  expect_refusal(law_continuous(pdf = dnorm, quantile = qlogis), "different laws")
  expect_refusal(law_continuous(pdf = dnorm, log_pdf = function(x) -abs(x)), "different laws")
})

test_that("what is not a cdf or a quantile function is refused", {
  expect_refusal(law_continuous(cdf = function(x) 1 - pnorm(x)), "decreases")
  expect_refusal(law_continuous(cdf = dnorm), "decreases")
  expect_refusal(
    law_continuous(cdf = function(x) x + sin(40 * x) / 30, lower = 0, upper = 0.9), "decreases"
  )
  expect_refusal(law_continuous(cdf = function(x) 2 * pnorm(x)), "outside \\[0, 1\\]")
  expect_refusal(law_continuous(cdf = function(x) x^3), "`lower` and `upper`")
  expect_refusal(law_continuous(cdf = function(x) pnorm(x) / 2), "reach 1")
  expect_refusal(
    law_continuous(cdf = function(x) ifelse(abs(x - 0.7) < 0.1, NaN, pnorm(x))), "NaN at x"
  )
  expect_refusal(law_continuous(cdf = pnorm, lower = 10), "too few digits")
  expect_refusal(law_continuous(quantile = function(u) -log(u)), "decreases")
  expect_refusal(law_continuous(quantile = function(u) sin(4 * u)), "decreases")
  expect_refusal(law_continuous(quantile = function(u) sqrt(u - 0.5)), "NaN or NA at u")
  expect_refusal(law_continuous(quantile = qnorm, mean = 1:5), "one number")
})

test_that("ends, steps and slow moments are not misled by rounding", {
  expect_identical(qlaw(0:1, law_continuous(cdf = pnorm, mean = 100)), c(-Inf, Inf))
  expect_identical(qlaw(0:1, law_continuous(cdf = pbeta, shape1 = 5, shape2 = 5)), c(0, 1))
  expect_identical(rinvt(99, cdf = ppois, lambda = 3, seed = 1), qpois(uniforms(99), 3))
  variance <- summary(law_continuous(quantile = qlnorm, sdlog = 1.5))$variance
  expect_equal(variance, exp(2.25) * expm1(2.25), tolerance = 1e-5)
  far <- law_continuous(pdf = dnorm, cdf = pnorm, quantile = qnorm, lower = 6)
  expect_equal(mean(far), dnorm(6) / pnorm(-6))
})
