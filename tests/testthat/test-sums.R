z <- law("norm")
e <- law("exp")
die <- law_discrete(rep(1, 6))

irwin_hall <- function(x, n) {
  near <- c(pmax(outer(pmin(x, n - x), 0:n, "-"), 0)^n %*% ((-1)^(0:n) * choose(n, 0:n)))
  ifelse(x > n / 2, 1 - near / factorial(n), near / factorial(n))
}

test_that("a normal plus an exponential is right at any place and scale", {
  cdf <- function(x) pnorm(x) - exp(0.5 - x + pnorm(x - 1, log.p = TRUE))
  expect_law(z + e, cdf, function(x) exp(0.5 - x) * pnorm(x - 1))
  expect_law(1e-9 * e + 1e-9 * z, function(x) cdf(1e9 * x))
  expect_law(law("norm", 1e6) - e, function(x) 1 - cdf(1e6 - x))
  expect_law(law_continuous(cdf = pnorm) + law_continuous(quantile = qexp), cdf)
  expect_close(plaw(60, z + e, lower.tail = FALSE), exp(-59.5), 1e-9)
  expect_identical(qlaw(0:1, z + e), c(-Inf, Inf))
  expect_true(summary(z + e)$u_error < 1e-10 && summary(z + e)$u_error > u_error(z + e, cdf) / 4)
})

test_that("sums of densities with jumps, kinks, poles and heavy tails match closed forms", {
  flat <- law_continuous(pdf = function(x) x^0, lower = 0.1, upper = 1.1)
  expect_law(law_sum(flat, times = 5), function(x) irwin_hall(x - 0.5, 5))
  expect_law(
    gamma_by_density(0.2) + gamma_by_density(0.3), function(x) pgamma(x, 0.5),
    function(x) dgamma(x, 0.5)
  )
  expect_law(gamma_by_density(0.5, 3) + gamma_by_density(0.4, -1), function(x) pgamma(x - 2, 0.9))
  expect_close(
    dlaw(c(-2, 0.01), gamma_by_density(0.5) - gamma_by_density(0.5)), besselK(c(2, 0.01), 0) / pi,
    1e-9
  )
  cauchy <- law_continuous(pdf = function(x) 1 / (1 + x^2))
  expect_law(cauchy - 2 * cauchy, function(x) pcauchy(x, 0, 3), function(x) dcauchy(x, 0, 3))
  laplace <- law_continuous(pdf = function(x) exp(-abs(x - pi)))
  expect_law(laplace - laplace, function(x) abs((x > 0) - (2 + abs(x)) * exp(-abs(x)) / 4))
  levy <- law_continuous(pdf = function(x) x^-1.5 * exp(-0.5 / x), lower = 0)
  expect_law(levy + levy, function(x) 2 * pnorm(-2 / sqrt(x)))
})

test_that("a thousand copies keep the promise", {
  expect_law(
    law_sum(gamma_by_density(0.5), times = 1000), function(x) pgamma(x, 500),
    function(x) dgamma(x, 500)
  )
  cauchy <- law_continuous(pdf = function(x) 1 / (1 + x^2))
  expect_law(law_sum(cauchy, coef = 0.001, times = 1000), pcauchy)
  expect_law(Reduce(`+`, lapply(1:20, function(k) e / k)), function(x) pexp(x)^20)
})

test_that("a sum reports the error of a part that was allowed one", {
  loose <- law_continuous(pdf = dnorm, tol = 1e-4)
  expect_gte(summary(loose + e)$u_error, summary(loose)$u_error)
})

test_that("known families add in closed form", {
  expect_close(plaw(-1e50, law("cauchy", 1) - 2 * law("cauchy")), pcauchy(-1e50, 1, 3))
  expect_close(
    dlaw(900, law_sum(law("bernoulli", 0.3), times = 900) + law("binom", 100, 0.3), TRUE),
    dbinom(900, 1000, 0.3, TRUE)
  )
  expect_close(dlaw(900, law("geom", 0.3) + law("nbinom", 2, 0.3)), dnbinom(900, 3, 0.3), 1e-11)
  expect_close(plaw(-300, 1 - e - law("gamma", 2)), pgamma(301, 3, lower.tail = FALSE))
})

test_that("discrete sums are exact", {
  expect_close(dlaw(2:12, die + die), c(1:6, 5:1) / 36, 1e-15)
  expect_identical(rinvt(dist = die + die, u = cumsum(c(1:6, 5:1)) / 36), 2:12)
  expect_close(
    dlaw(-20:20, law("pois", 2) - law("pois", 3)),
    exp(-5) * (2 / 3)^(-20:20 / 2) * besselI(2 * sqrt(6), abs(-20:20)), 1e-12
  )
  expect_identical(qlaw(0:1, law("pois", 2) - law("binom", 3, 0.5)), c(-3, Inf))
  coin <- law_discrete(c(0.7, 0.3), 0:1)
  expect_close(dlaw(250:350, law_sum(coin, times = 1000)), dbinom(250:350, 1000, 0.3))
  tenths <- law_discrete(c(1, 1, 2), c(0.1, 0.2, 0.7))
  expect_identical(
    dlaw(c(0.3, 0.1 + 0.2, 0.8, 0.1 + 0.7, 0.35), tenths + tenths), c(2, 2, 4, 4, 0) / 16
  )
  expect_identical(plaw(0.3, tenths + tenths), 3 / 16)
  expect_identical(qlaw(0:1, law_sum(tenths, times = 3)), c(0.3, 2.1))
  expect_close(plaw(1 + pi * 1:2, die + pi * die), c(1, 5) / 36)
  wide <- law_discrete(rep(1, 1e5))
  expect_close(plaw(c(1e4, 1e5), wide + wide), c(1e4, 1e5) * (c(1e4, 1e5) - 1) / 2e10)
})

test_that("a power-law pmf adds to a short one", {
  expect_close(dlaw(c(2, 1e9), law("zipf", 2) + die), c(1, sum((1e9 - 1:6)^-2)) / pi^2)
  expect_close(plaw(-2, law("zipf", 2) - die), sum(4:1 / (1:4)^2) / pi^2)
})

test_that("discrete and mixed parts add to continuous ones", {
  expect_law(
    law("pois", 3) + law("unif"), function(x) ppois(floor(x) - 1, 3) + dpois(floor(x), 3) * x %% 1
  )
  expect_law(100 * die + z, function(x) rowMeans(pnorm(outer(x, 100 * 1:6, "-"))))
  often_zero <- law_mixture(list(law_discrete(1, 0), e), c(0.3, 0.7))
  cdf <- function(x) 0.09 * (x >= 0) + 0.42 * pexp(x) + 0.49 * pgamma(x, 2)
  expect_law(often_zero + often_zero, cdf)
  expect_equal(dlaw(0:1, often_zero + often_zero), c(0.09, 0.91 * exp(-1)))
  by_cdf <- law_continuous(cdf = function(x) 0.3 * (x >= 0) + 0.7 * pexp(x))
  expect_law(by_cdf + often_zero, cdf)
})

test_that("a sum is truncated where it has digits, and refuses where it has none", {
  total <- law_sum(gamma_by_density(1), times = 2)
  survival <- function(x) pgamma(x, 2, lower.tail = FALSE)
  expect_law(
    law_truncate(total, 1, 2), function(x) (survival(1) - survival(x)) / (survival(1) - survival(2))
  )
  expect_law(law_truncate(z + e, 50), function(x) pexp(x - 50))
  expect_equal(dlaw(10:12, law_truncate(die + die, 10)), 3:1 / 6)
  expect_refusal(law_truncate(z + e, 200), "too little")
  expect_refusal(law_truncate(law_truncate(z + e, 1), 200), "too little")
  expect_refusal(law_truncate(die + die, 13), "no mass")
})

test_that("a random sum has its atom, its moments and its cdf", {
  claim <- gamma_by_density(0.7)
  mixed_gamma <- function(weights) {
    shapes <- 0.7 * seq_along(weights[-1])
    function(x) (x >= 0) * weights[1] + c(outer(x, shapes, pgamma) %*% weights[-1])
  }
  counts <- list(
    law("pois", 3), law("pois", 200), law("nbinom", 2.5, mu = 9), law("binom", 30, 0.2),
    law_discrete(c(1, 2, 1), c(2, 7, 300)), floor(5 * e)
  )
  for (count in counts) {
    expect_law(law_sum(claim, times = count), mixed_gamma(dlaw(0:400, count)), tolerance = 1e-8)
  }
  total <- law_sum(list(claim), coef = 2, times = law("pois", 3))
  expect_equal(dlaw(0, total), exp(-3), tolerance = 1e-14)
  expect_equal(moments_of(total), c(3 * 1.4, 3 * 4 * 0.7 * 1.7))
  expect_identical(rlaw(99, total, seed = 1), qlaw(uniforms(99), total))
  thinned <- law_sum(law("bernoulli", 0.25), times = law("pois", 8))
  expect_close(dlaw(0:12, thinned), dpois(0:12, 2))
  expect_type(rlaw(3, thinned, seed = 1), "integer")
  two_lines <- law_sum(list(claim, claim), times = list(law("pois", 1), law("pois", 2)))
  expect_law(two_lines, mixed_gamma(dpois(0:60, 3)), tolerance = 1e-8)
})

test_that("`times` must be counts", {
  for (times in list(e, die - 2, die / 2, abs(z))) {
    expect_refusal(plaw(1, law_sum(e, times = times)), "`times` must be a law of counts")
  }
  expect_refusal(law_sum(list(e, z), times = die), "add them first")
})

test_that("a sum that cannot be tabulated says why, and is still drawn from", {
  hard <- list(
    `several laws` = z * e + z, `too many values` = law("pois", 1e13) + z,
    `too many different values` = law_sum(law_empirical(sqrt(1:3000)), times = 4),
    `past the largest double` = law("t", 0.01) + z
  )
  for (cause in names(hard)) {
    expect_refusal(plaw(0, hard[[cause]]), paste0(cause, ".*rlaw"))
    expect_length(rlaw(2, hard[[cause]], seed = 1), 2)
  }
})

test_that("a part may be infinite, unless it meets the other infinity", {
  cured <- law_survival("exp", horizon = 1)
  expect_close(plaw(c(0.5, 1e9), cured + e), c(pgamma(0.5, 2), pexp(1)), 1e-10)
  expect_close(dlaw(Inf, cured + cured + die), 1 - pexp(1)^2, 1e-10)
  expect_identical(qlaw(c(0.1, 0.3), z - cured), c(-Inf, -Inf))
  expect_identical(moments_of(cured + z), c(Inf, Inf))
  expect_refusal(plaw(0, cured - cured), "both signs")
})

test_that("a random sum with no table is drawn term by term, from one uniform", {
  count <- law("pois", 5)
  data <- qlnorm(ppoints(100))
  terms <- list(e * e, law_empirical(data), law_empirical(data, TRUE), law_sum(e * e, times = die))
  for (term in terms) {
    total <- law_sum(list(term), times = count)
    x <- rlaw(1e4, total, seed = 1)
    expect_lt(abs(mean(x) - mean(total)), 5 * sqrt(moments_of(total)[2] / 1e4))
    expect_lt(abs(mean(x == 0) - exp(-5)), 0.004)
    expect_identical(rlaw(dist = total, u = uniforms(7)), x[1:7])
    expect_refusal(plaw(1, total), "rlaw")
  }
  means <- rep(c(0.1, 20), 5000) + 1:1e4 / 1e6
  x <- rlaw(1e4, law_sum(e, times = law("pois", means)), seed = 1)
  expect_lt(max(abs(rowMeans(matrix(x - means, 2))) / sqrt(2 * c(0.1, 20) / 5000)), 5)
  total <- law_sum(law("exp", 1:5000), times = count)
  on_threads <- function(count) {
    withr::with_options(list(variates.threads = count), rlaw(6e5, total, seed = 1))
  }
  expect_identical(on_threads(2), on_threads(1))
  expect_refusal(rlaw(9, law_sum(e, times = e * e), seed = 1), "`times` must be a law of counts")
})

test_that("a power-law pmf adds to a continuous law", {
  k <- 1:2e4
  cdf <- function(x) vapply(x, function(x) 1 - sum(k^-4 * pexp(x - k, 1, FALSE)) * 90 / pi^4, 0)
  x <- c(1.5, 4, 50, 900)
  expect_lt(max(abs(plaw(x, law("zipf", 4) + e) - cdf(x))), 1e-11)
})
