# The values that the vignettes' classroom examples state.

same_draws <- function(ours, theirs, tolerance = 1e-12) {
  expect_close(
    as.double(after_seed(2020, ours)), as.double(after_seed(2020, theirs)), tolerance, 1e-3
  )
}

agrees <- function(ours, theirs) {
  both <- after_seed(2020, list(ours, theirs))
  expect_gt(suppressWarnings(ks.test(both[[1]], both[[2]]))$p.value, 0.001)
}

test_that("example 1: inversion works, across a flat stretch and a jump", {
  expect_gt(ks.test(after_seed(1, pexp(rexp(2000))), "punif")$p.value, 0.001)
  dist <- law_mixture(list(law("unif"), law_discrete(1, 2), law("unif", 2, 3)), c(0.4, 0.3, 0.3))
  expect_equal(qlaw(c(0.2, 0.4, 0.41, 0.7, 0.85), dist), c(0.5, 1, 2, 2, 2.5))
})

test_that("examples 2 and 3: powers", {
  stated <- c(
    0.8648611, 0.7332437, 0.8520145, 0.7812795, 0.5143788, 0.4069300, 0.5054766, 0.7325562,
    0.1372012, 0.8527963
  )
  expect_identical(round(after_seed(2020, rinvt(10, quantile = function(u) u^(1 / 3))), 7), stated)
  same_draws(rinvt(5, quantile = function(u) (16 * u)^(1 / 4)), (16 * runif(5))^(1 / 4))
  same_draws(
    rinvt(5, pdf = function(x) x^3 / 4, lower = 0, upper = 2), (16 * runif(5))^(1 / 4), 1e-9
  )
  same_draws(rinvt(5, pdf = function(x) 4 * x^3, lower = 0, upper = 1), runif(5)^(1 / 4), 1e-9)
})

test_that("examples 4 to 6: exponential, antithetic and Weibull", {
  for (n in c(100, 1000)) {
    for (rate in c(1, 2, 1 / 5)) same_draws(rinvt(n, "exp", rate = rate), -log(1 - runif(n)) / rate)
  }
  agrees(rinvt(2000, "exp", 2), rexp(2000, 2))
  expect_false(after_seed(1, rinvt(1, "exp")) == after_seed(1, rexp(1)))
  pairs <- matrix(rinvt(dist = "exp", u = ppoints(1e6), antithetic = TRUE), 2)
  expect_equal(cor(pairs[1, ], pairs[2, ]), 1 - pi^2 / 6, tolerance = 1e-4)
  expect_equal(mean(law("weibull", 2, 3)), 3 * gamma(1.5))
  same_draws(rinvt(dist = "weibull", shape = 2, scale = 3, u = 1 - runif(100)), rweibull(100, 2, 3))
  same_draws(rinvt(100, "weibull", 2), sqrt(-log(1 - runif(100))))
})

test_that("examples 7 to 9: triangular, Pareto, Cauchy and logistic", {
  expect_close(rinvt(dist = "triangular", min = 0, max = 2, mode = 1, u = 0.4), sqrt(0.8))
  same_draws(rinvt(1000, "pareto1", 1.5), (1 - runif(1000))^(-2 / 3))
  expect_equal(summary(law("pareto1", 1.5))[c("mean", "variance")], list(mean = 3, variance = Inf))
  same_draws(rinvt(100, "cauchy", 1, 2), 1 + 2 * tan(pi * (runif(100) - 0.5)))
  same_draws(rinvt(100, "logis", 1, 2), rlogis(100, 1, 2))
})

test_that("examples 10 and 11: numerical inversion, and data", {
  expect_lte(u_error(law("norm"), pnorm), 1e-14)
  expect_lte(u_error(law("gamma", 2.5), function(x) pgamma(x, 2.5)), 1e-10)
  expect_lte(u_error(law("beta", 2, 4), function(x) pbeta(x, 2, 4)), 1e-10)
  same_draws(rinvt(100, law_empirical(precip, TRUE)), quantile(precip, runif(100)))
})

test_that("examples 12 to 16: a few values", {
  u <- uniforms(500)
  expect_identical(rinvt(dist = "bernoulli", prob = 0.4, u = u), as.integer(u > 0.6))
  expect_identical(rinvt(dist = "bernoulli", prob = 0.4, u = 1 - u), as.integer(u <= 0.4))
  four <- law_discrete(c(0.2, 0.5, 0.2, 0.1))
  expect_equal(plaw(1:4, four), c(0.2, 0.7, 0.9, 1))
  expect_equal(qlaw(c(0.1, 0.5, 0.85), four), 1:3)
  expect_identical(
    rdiscrete_inv(3, c(0.6, 0.3, 0.1), c(-1, 2.5, 4), u = c(0.6, 0.63, 0.9)), c(-1, 2.5, 2.5)
  )
  prob <- c(0.4, 0.1, 0.2, 0.05, 0.25)
  falling <- order(prob, decreasing = TRUE)
  same_draws(falling[rdiscrete_inv(1000, prob[falling])], sample(5, 1000, TRUE, prob))
  expect_identical(sum(rlaw(1, law_multinom(1000, prob), seed = 1)), 1000L)
  same_draws(rinvt(1000, "discrete_uniform", 3, 8), floor(3 + 6 * runif(1000)))
})

test_that("examples 17 to 20: counts", {
  same_draws(rinvt(1000, "geom", 0.2), floor(log(1 - runif(1000)) / log(0.8)))
  same_draws(rinvt(1000, "geom", 0.2), rdiscrete_inv(1000, ratio = function(i) 0.8))
  expect_equal(plaw(0:5, law("geom", 0.2), lower.tail = FALSE), 0.8^(1:6))
  same_draws(
    rdiscrete_inv(1000, ratio = function(i) (10 - i) / (i + 1) * 0.3 / 0.7), rbinom(1000, 10, 0.3)
  )
  logarithmic <- law_discrete(ratio = function(i) 0.5 * i / (i + 1), lower = 1)
  expect_equal(dlaw(1, logarithmic), -0.5 / log(0.5))
  same_draws(rinvt(1000, logarithmic), rinvt(1000, "logarithmic", 0.5))
  same_draws(rinvt(1000, "pois", 3), rpois(1000, 3))
  same_draws(rinvt(100, law_empirical(discoveries)), sort(discoveries)[ceiling(100 * runif(100))])
})

test_that("examples 21 to 25: bounds, and the theory of trials", {
  cases <- list(
    list(function(x) 3 * x^2, law("unif"), 3),
    list(function(x) dbeta(x, 2, 4), law("unif"), 135 / 64),
    list(function(x) 2 / pi * sqrt(1 - x^2), law("unif", -1, 1), 4 / pi),
    list(dnorm, law("cauchy"), sqrt(2 * pi / exp(1)))
  )
  for (case in cases) {
    expect_close(rar(1, case[[1]], case[[2]], details = TRUE, seed = 1)$c, case[[3]], 1e-5)
    run <- rar(2e4, case[[1]], case[[2]], case[[3]], details = TRUE, seed = 1)
    expect_equal(run$acceptance, 1 / case[[3]], tolerance = 0.02)
    expect_gt(check_sample(run$trials_per_draw - 1, law("geom", 1 / case[[3]]))$p.value, 0.001)
    expect_refusal(rar(1, case[[1]], case[[2]], 0.99 * case[[3]]), "too low")
  }
  expect_refusal(rar(1, dcauchy, law("norm")), "No finite")
})

test_that("examples 26 to 28: sums and ratios", {
  exponentials <- function(count, rate = 1) law_sum(law("exp", rate), times = count)
  same_draws(rlaw(100, exponentials(10, 2)), colSums(matrix(-log(1 - runif(1000)) / 2, 10)))
  agrees(rlaw(2000, exponentials(10, 2)), rgamma(2000, 10, scale = 1 / 2))
  agrees(
    rlaw(2000, law_transform(function(a, b) a / (a + b), exponentials(2), exponentials(3))),
    rbeta(2000, 2, 3)
  )
  agrees(rlaw(2000, law_transform(function(z) z^2, law("norm"))), rchisq(2000, 1))
  agrees(
    rlaw(2000, law_transform(function(a, b) a / 4 / (b / 9), law("chisq", 4), law("chisq", 9))),
    rf(2000, 4, 9)
  )
  agrees(
    rlaw(2000, law_transform(function(z, v) z / sqrt(v / 5), law("norm"), law("chisq", 5))),
    rt(2000, 5)
  )
})

test_that("examples 29 to 31: mixtures, sums and vectors", {
  parts <- list(law("norm"), law("norm", 3))
  mixture <- summary(law_mixture(parts, c(0.4, 0.6)))
  total <- summary(law_sum(parts, c(0.4, 0.6)))
  expect_equal(
    c(mixture$mean, total$mean, mixture$variance, total$variance), c(1.8, 1.8, 3.16, 0.52)
  )
  expect_equal(c(mixture$within, mixture$between), c(1, 2.16))
  three <- summary(law_mixture(c(parts, list(law("norm", 5))), c(0.4, 0.3, 0.3)))
  expect_equal(c(three$mean, three$variance), c(2.4, 5.44))
  sigma <- matrix(c(1, 0.8, 0.8, 1), 2)
  root <- with(eigen(sigma), vectors %*% diag(sqrt(values)) %*% t(vectors))
  same_draws(
    rlaw(100, law_mvnorm(c(0, 0), sigma)),
    matrix(qnorm(runif(200)), ncol = 2, byrow = TRUE) %*% root
  )
})

test_that("example 32: each family agrees with base R's generator", {
  cases <- list(
    list("beta", 2, 3), list("binom", 10, 0.3), list("cauchy"), list("chisq", 4), list("exp", 2),
    list("f", 4, 9), list("gamma", 2.5), list("geom", 0.2), list("hyper", 10, 7, 8), list("lnorm"),
    list("nbinom", 3, 0.4), list("norm"), list("pois", 3), list("t", 5), list("unif"),
    list("weibull", 2)
  )
  for (case in cases) {
    theirs <- after_seed(1, do.call(paste0("r", case[[1]]), c(5000, case[-1])))
    expect_gt(check_sample(theirs, do.call(law, case))$p.value, 0.001)
    agrees(rinvt(2000, do.call(law, case)), theirs)
  }
  agrees(rlaw(2000, law_multinom(10, 1:3))[, 2], rmultinom(2000, 10, 1:3)[2, ])
})
