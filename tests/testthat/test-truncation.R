test_that("far and narrow truncations are right", {
  means <- list(c(10, 11, 10.09806837), c(35, Inf, 35.02852497), c(100, 101, 100.009998))
  for (case in means) {
    expect_close(mean(law("norm", lower = case[1], upper = case[2])), case[3], 1e-9)
    expect_close(mean(law("norm", lower = -case[2], upper = -case[1])), -case[3], 1e-9)
    by_density <- law_continuous(log_pdf = function(x) -x^2 / 2)
    expect_close(mean(law_truncate(by_density, case[1], case[2])), case[3], 1e-9)
  }
  narrow <- law("unif", 0, 1e12, lower = 0.25, upper = 2)
  expect_lte(u_error(narrow, function(x) punif(x, 0.25, 2)), 1e-10)
  expect_identical(qlaw(0:1, narrow), c(0.25, 2))
  expect_lte(
    u_error(law("norm", lower = 1, upper = 1 + 2^-30), function(x) punif(x, 1, 1 + 2^-30)), 2e-10
  )
})

test_that("both tails of a truncated family keep their relative accuracy", {
  half <- function(x, ...) pchisq(pmax(x, 0)^2, 1, ...)
  for (quantile in list(function(u) qlaw(u, law("norm", lower = 0)), function(u) {
    rinvt(dist = "norm", lower = 0, u = u)
  })) {
    expect_lte(tail_error(quantile, half, function(x) half(x, lower.tail = FALSE), 1e-100), 1e-8)
  }
  far <- law("exp", lower = 1000)
  expect_lte(
    tail_error(function(u) qlaw(u, far), function(x) pexp(x - 1000), function(x) exp(1000 - x)),
    1e-8
  )
  expect_equal(dlaw(c(999, 1001), far), c(0, exp(-1)))
  expect_equal(plaw(1050, far, lower.tail = FALSE, log.p = TRUE), -50)
})

test_that("bounds recycle with the parameters", {
  u <- uniforms(30)
  lower <- rep_len(c(10, -1), 30)
  tail <- pnorm(lower, 1:5, lower.tail = FALSE)
  expect_equal(
    rinvt(30, "norm", mean = 1:5, lower = c(10, -1), seed = 1),
    qnorm(tail * (1 - u), 1:5, lower.tail = FALSE)
  )
  x <- rinvt(300, "pois", c(1, 50), lower = c(0, 2, 60), upper = 61, seed = 1)
  expect_true(all(x >= c(0, 2, 60) & x <= 61))
  expect_equal(mean(law("exp", lower = 1:3)), 2:4)
})

test_that("an atom on a bound is kept", {
  prob <- dpois(2:6, 3) / sum(dpois(2:6, 3))
  bases <- list(
    law("pois", 3), law_discrete(pmf = dpois, lambda = 3),
    law_discrete(ratio = function(i) 3 / (i + 1)), law_discrete(dpois(0:20, 3), 0:20),
    law_mixture(list(law("pois", 3), law("pois", 3)))
  )
  for (base in bases) {
    dist <- law_truncate(base, 2, 6)
    expect_close(mean(dist), 3.386861, 1e-6)
    expect_equal(dlaw(1:7, dist), c(0, prob, 0))
    expect_identical(rinvt(dist = dist, u = c(0, cumsum(prob)[1:4], 1)), c(2L, 2:6))
  }
  expect_identical(rinvt(3, "pois", 3, lower = 2.5, upper = 3.5), rep(3L, 3))
  expect_equal(dlaw(5e14, law("discrete_uniform", 1, 1e15, lower = 5e14, upper = 5e14 + 999)), 1e-3)
})

test_that("every kind of law with a cdf can be truncated", {
  laws <- laws_of_each_kind()
  for (dist in laws[c(
    "closed", "table", "truncated", "density", "cdf", "quantile", "interpolated", "mixture"
  )]) {
    bounds <- qlaw(c(0.21, 0.9), dist)
    levels <- c(plaw(bounds[1] - 1e-13, dist), plaw(bounds[2], dist))
    u <- ppoints(99)
    expect_equal(
      qlaw(u, law_truncate(dist, bounds[1], bounds[2])), qlaw(levels[1] + u * diff(levels), dist)
    )
  }
  far <- law_truncate(law_mixture(list(law("norm"), law("norm", 1))), 40)
  expect_close(mean(far), mean(law("norm", 1, lower = 40)), 1e-10)
})

test_that("bounds that leave nothing are refused", {
  expect_refusal(law("exp", upper = -1), "no mass")
  expect_refusal(law("pois", 3, lower = 2.2, upper = 2.8), "no mass")
  expect_refusal(law("norm", lower = 1, upper = 1), "no mass")
  expect_refusal(law("norm", lower = 2, upper = 1), "`lower`")
  expect_refusal(law("norm", lower = NA), "`lower`")
  expect_refusal(law_truncate(law_discrete(1:2), 3), "no mass")
  expect_refusal(law_truncate(law_continuous(quantile = qnorm), 10), "no mass")
  expect_refusal(law_truncate(law_discrete(c(a = 1)), 0), "cannot truncate")
})
