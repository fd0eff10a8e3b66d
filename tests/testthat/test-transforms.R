z <- law("norm")
e <- law("exp")
u <- law("unif")

test_that("monotone functions have their laws", {
  expect_law(exp(z), plnorm, dlnorm)
  expect_law(-log(u), pexp, dexp)
  expect_law(1 / law("gamma", 3), function(x) pgamma(1 / x, 3, lower.tail = FALSE))
  expect_law(z^3, function(x) pnorm(sign(x) * abs(x)^(1 / 3)))
  expect_law(law_transform(function(x) 1 - exp(-x), e), punif, dunif)
  expect_law(
    law_transform(function(x) if (x < 1) x else x + 1, e), function(x) pexp(pmax(pmin(x, 1), x - 1))
  )
  expect_law(law_transform(plogis, 50 * z), function(x) pnorm(qlogis(pmin(x, 1)) / 50))
  expect_close(plaw(exp(10), exp(z), lower.tail = FALSE), pnorm(-10), 1e-9)
  expect_identical(qlaw(0:1, exp(z)), c(0, Inf))
  expect_identical(
    summary(atan(z))[c("type", "support")], list(type = "continuous", support = c(-pi, pi) / 2)
  )
})

test_that("turning points, poles and jumps against the trend are found", {
  expect_law(z^2, function(x) pchisq(x, 1), function(x) dchisq(x, 1))
  expect_law(law_transform(function(x) x^2 - 2 * x + 1, z), function(x) pchisq(x, 1, 1))
  expect_law(abs(law("norm", 1e3) - 1001), function(x) pnorm(1 + x) - pnorm(1 - x))
  expect_law(cos(6 * pi * u), function(x) 1 - acos(pmax(pmin(x, 1), -1)) / pi)
  expect_law(1 / law("cauchy"), pcauchy, dcauchy)
  expect_law(tan(pi * u), pcauchy)
  expect_law(e %% 1, function(x) pexp(x) / pexp(1))
  y <- c(-1.99, 0.3, 1.5)
  roots <- vapply(y, function(y) sort(2 * cos((acos(y / 2) + 2 * pi * 0:2) / 3)), numeric(3))
  expect_close(
    plaw(y, law_transform(function(x) x^3 - 3 * x, z)), c(c(1, -1, 1) %*% pnorm(roots)), 1e-11
  )
})

test_that("a tail that starts at a turn keeps its digits", {
  expect_close(plaw(c(1e-30, 1e-12), z^2), pchisq(c(1e-30, 1e-12), 1), 1e-9)
  expect_close(dlaw(c(0, 1e-20, 1e-9), abs(z - 1)), rep(2 * dnorm(1), 3), 1e-8)
  by_cdf <- law_continuous(cdf = function(x) 1 - exp(-x), lower = 0)
  expect_close(dlaw(c(0, 1e-14), by_cdf + law("bernoulli", 0.5)), c(0.5, 0.5), 1e-5)
})

test_that("flats are atoms", {
  capped <- law_transform(function(x) pmin(x, 1), e)
  expect_law(capped, function(x) ifelse(x >= 1, 1, pexp(x)))
  expect_close(dlaw(c(0.5, 1), capped), exp(-c(0.5, 1)), 1e-10)
  expect_identical(summary(capped)$type, "mixed")
  expect_close(dlaw(0, law_transform(function(x) max(x - 1, 0)^4, z)), pnorm(1))
  notch <- law_transform(function(x) pmin(abs(x), 0.01), law("norm", 3, 10))
  expect_close(dlaw(0.01, notch), 1 - diff(pnorm(c(-0.01, 0.01), 3, 10)))
  expect_close(plaw(7, law_transform(function(x) x * (x > 6), z), FALSE), pnorm(-7), 1e-9)
  expect_close(dlaw(0:50, floor(10 * e)), dgeom(0:50, 1 - exp(-0.1)), 1e-11)
  expect_close(
    dlaw(c(-0.3, 2.01), round(z, 2)), pnorm(c(-0.295, 2.015)) - pnorm(c(-0.305, 2.005)), 1e-11
  )
  expect_equal(dlaw(0:1, law_transform(function(x) x > 1, z)), pnorm(c(1, -1)))
  expect_identical(qlaw(0.3, law_transform(function(x) 0 * sin(x) + 2, z)), 2)
})

test_that("functions of discrete, mixed and derived laws", {
  expect_close(
    dlaw(c(0, 1, 2, 4), (law("pois", 3) - 2)^2),
    c(dpois(2, 3), sum(dpois(c(1, 3), 3)), 0, sum(dpois(c(0, 4), 3)))
  )
  expect_identical(qlaw(0:1, sqrt(law("pois", 3))), c(0, Inf))
  expect_equal(dlaw(1:2, law_transform(nchar, law_discrete(c(a = 1, b = 1, cd = 2)))), c(0.5, 0.5))
  expect_law(sqrt(law_mixture(list(law_discrete(1, 4), e))), function(x) ((x >= 2) + pexp(x^2)) / 2)
  expect_law(sqrt(z^2 + z^2), function(x) pweibull(x, 2, sqrt(2)))
  expect_law(exp(log(u) + log(u)), function(x) x - x * log(x))
  expect_law(law_transform(function(a, b) a - b, e, e), function(x) abs((x > 0) - exp(-abs(x)) / 2))
})

test_that("a function need not hold where no draw falls", {
  guarded <- law_transform(function(x) if (abs(x) > 9) stop("too far") else exp(x), z)
  expect_law(guarded, plnorm)
  expect_equal(mean(guarded), exp(0.5), tolerance = 1e-6)
  expect_law(law_transform(function(x) exp(x) / (1 + exp(x)), law("logis")), punif)
})

test_that("a transform with no table says why", {
  expect_refusal(plaw(1, z / e), "several laws that is not a sum.*rlaw")
  expect_refusal(plaw(1, sqrt(z)), "NaN")
  expect_refusal(plaw(1, exp(law("cauchy"))), "largest double")
  expect_refusal(plaw(0, sin(law("cauchy"))), "turning points.*rlaw")
  noisy <- law_transform(function(x) x + rnorm(length(x)), z)
  after_seed(1, {
    before <- .Random.seed
    expect_refusal(plaw(0, noisy), "random numbers")
    expect_identical(.Random.seed, before)
  })
})

test_that("moments that exist have values", {
  expect_close(moments_of(exp(5 * z)), c(exp(12.5), exp(50) - exp(25)), 1e-9)
  expect_close(moments_of(log(abs(z))), c((digamma(1) - log(2)) / 2, pi^2 / 8), 1e-8)
  expect_close(moments_of((z + e)^2), c(3, 30), 1e-9)
  expect_close(moments_of(1.5^law("geom", 0.5))[1], 2, 1e-12)
  expect_close(moments_of((z + 1) * e), c(1, 3))
  expect_close(moments_of(e / law("gamma", 4)), c(1 / 3, 2 / 9), 1e-9)
  expect_equal(mean(ceiling(law("weibull", 2, 0.6))^2), sum((2 * 0:9 + 1) * exp(-(0:9 / 0.6)^2)))
  halves <- law_truncate(law("discrete_uniform", 0, 3) / 2, -Inf, c(0.6, 1.1))
  expect_equal(mean(abs(halves)), 1:2 / 4)
  expect_equal(moments_of(u^-0.5), c(2, Inf))
  # The derivative of zeta at 3, over zeta(3).
  expect_equal(mean(log(law("zipf", 3))), 0.19812624288564 / 1.20205690315959, tolerance = 1e-9)
})

test_that("moments that do not exist are never finite", {
  infinite <- list(
    law("zipf", 3)^2,
    1 / z^2, exp(law("t", 100)), exp(z + e), 2^law("geom", 0.5), 1 / law("pois", 9),
    law_transform(function(x) 1 / (1 - x), u)
  )
  for (dist in infinite) expect_identical(moments_of(dist), c(Inf, Inf))
  for (dist in list(1 / z, 1 / law("norm", 100), tan(pi * u), z / z)) {
    expect_identical(moments_of(dist), c(NaN, NaN))
  }
})

test_that("a function keeps the atoms that it sends to or from infinity", {
  expect_identical(qlaw(0.9, sqrt(law_discrete(c(3, 4, 3), c(1, 2, Inf)))), Inf)
  cured <- law_survival("exp", horizon = 0.5)
  expect_close(c(dlaw(Inf, round(cured, 1)), dlaw(0, 1 / cured)), rep(exp(-0.5), 2), 1e-10)
  expect_identical(mean(sqrt(cured)), Inf)
  expect_equal(mean(exp(-cured)), pexp(1) / 2)
  expect_close(plaw(-Inf, log(law("pois", 2) * 1.5)), exp(-2))
  expect_identical(mean(log(law("pois", 0.5))), -Inf)
  expect_equal(mean(tanh(log(law("geom", 0.6)))), sum(tanh(log(0:99)) * dgeom(0:99, 0.6)))
  expect_identical(mean(law_transform(function(x) ifelse(x > 10, Inf, x), e)), Inf)
})

test_that("heavy tails do not stand in the way", {
  expect_equal(qlaw(0.5, exp(law("lnorm"))), exp(1))
  huge <- c(2, 1e100, 1e300, 1e308)
  heavy <- law("lnorm", 0, 2)
  expect_close(plaw(huge, exp(heavy), FALSE), plaw(log(huge), heavy, FALSE), 1e-8)
  expect_close(plaw(2, law_transform(function(k) pmin(k, 10), law("zipf", 2))), 7.5 / pi^2)
  rounded <- round(law("lnorm"), 1)
  expect_close(plaw(c(1, 20), rounded, FALSE), plnorm(c(1.05, 20.05), lower.tail = FALSE), 1e-8)
})
