test_that("n follows base R", {
  expect_identical(rinvt(0, "norm"), numeric())
  expect_identical(rinvt(0, "pois", 3), integer())
  expect_identical(rinvt(0, "gamma", 3), numeric())
  expect_identical(rdiscrete_inv(0, c(a = 1)), character())
  expect_identical(rar(0, dunif, law("unif"), 1), numeric())
  expect_identical(rmix(0, list(law("exp"))), numeric())
  expect_identical(dim(rlaw(0, law_mvnorm(1:3))), c(0L, 3L))
  expect_length(rinvt(c(9, 9, 9), "norm"), 3)
  expect_length(rinvt(2.9, law("norm")), 2)
})

test_that("bad counts and parameters are refused, and R carries on", {
  dist <- law("norm")
  rinvt(1, dist)
  for (n in list(NaN, NA, Inf, -1, "5", 1e15, 1e300, factor(3))) {
    expect_refusal(rinvt(n, dist), "`n`")
    expect_refusal(rar(n, dunif, law("unif"), 1), "`n`")
  }
  expect_refusal(rinvt(dist = dist), "`n` is missing")
  expect_refusal(rlaw(3e9, law_mvnorm(1:2)), "`n` is too large")
  for (rate in list(NaN, NA, Inf, -1, 0, "2", numeric(), list(1), c(1, -1))) {
    expect_refusal(rinvt(1, "exp", rate = rate), "`rate`")
  }
  expect_refusal(law("binom", 2.5, 0.5), "`size`.*whole")
  expect_refusal(law("unif", 2, 1), "`min`")
  expect_refusal(law("unif", c(0, 2), c(3, 3, 1)), "`min`")
  expect_refusal(law("triangular", 0, 1, 2), "`mode`")
  expect_refusal(law("hyper", 2, 2, 5), "`k`")
  expect_refusal(law("gamma"), "`shape` is missing")
  expect_refusal(law("gamma", 2, rate = 1, scale = 1), "`rate` or `scale`")
  expect_refusal(law("nbinom", 2), "`prob` or `mu`")
  expect_length(rinvt(2, dist), 2)
})

test_that("unknown and misspelt arguments are refused everywhere", {
  dist <- law("norm")
  expect_refusal(rinvt(1, "norm", sed = 1), "`sed`")
  expect_refusal(rinvt(1, "norm", me = 1), "`me`")
  expect_refusal(rinvt(1, "norm", 1, 2, 3), "Unused")
  expect_refusal(rinvt(1, "norm", sd = 1, sd = 2), "twice")
  expect_refusal(rinvt(1, "norm", lower.tail = FALSE), "`lower.tail`")
  expect_refusal(rinvt(1, dist, mean = 1), "`mean`")
  expect_refusal(rinvt(1, dist, lower = 0), "`lower`")
  expect_refusal(rinvt(1, quantile = qnorm, sed = 1), "`sed`")
  expect_refusal(rinvt(1, pfd = dnorm), "`pfd`")
  expect_refusal(rdiscrete_inv(1, 1:2, vaules = 1:2), "`vaules`")
  expect_refusal(rar(1, dunif, law("unif"), detail = TRUE), "`detail`")
  expect_refusal(rmix(1, list(dist), antithetic = TRUE), "`antithetic`")
  expect_refusal(law_truncate(dist, min = 0), "`min`")
  expect_refusal(plaw(0, dist, lower = 0), "`lower`")
  expect_refusal(dlaw(0, dist, sd = 2), "`sd`")
  expect_refusal(law("gama", 2), "Did you mean \"gamma\"")
  expect_refusal(law("nosuchpackage::norm"), "not installed")
})

test_that("a bare function is never guessed at", {
  expect_refusal(rinvt(1, dnorm), "`quantile = f`, `cdf = f` or `pdf = f`")
  expect_refusal(law(dnorm), "`pdf =`")
  expect_refusal(law_continuous(dnorm), "`pdf =`")
})

test_that("a family's own n and prob do not collide with ours", {
  u <- uniforms(5)
  expect_equal(rinvt(5, "hyper", m = 10, n = 7, k = 8, seed = 1), qhyper(u, 10, 7, 8))
  expect_equal(rinvt(dist = "hyper", m = 10, n = 7, k = 8, u = u), qhyper(u, 10, 7, 8))
  expect_equal(rlaw(5, "signrank", n = 9, seed = 1), qsignrank(u, 9))
  expect_equal(rdiscrete_inv(5, dbinom, size = 10, prob = 0.3, seed = 1), qbinom(u, 10, 0.3))
  expect_equal(rdiscrete_inv(5, "binom", size = 10, prob = 0.3, seed = 1), qbinom(u, 10, 0.3))
  expect_equal(qlaw(u, law_discrete(pmf = dbinom, size = 10, prob = 0.3)), qbinom(u, 10, 0.3))
})

test_that("data as people hold them give what the plain vector gives", {
  plain <- c(1, 2, 3)
  forms <- list(
    1:3, c(a = 1, b = 2, c = 3), matrix(plain), data.frame(x = plain), as.double(1:3), ts(plain)
  )
  for (x in forms) {
    expect_equal(rdiscrete_inv(20, x, plain, seed = 1), rdiscrete_inv(20, plain, plain, seed = 1))
    expect_equal(rdiscrete_inv(20, plain, x, seed = 1), rdiscrete_inv(20, plain, plain, seed = 1))
    expect_identical(rinvt(6, "norm", mean = x, seed = 1), rinvt(6, "norm", mean = plain, seed = 1))
    expect_equal(rinvt(9, law_empirical(x), seed = 1), rinvt(9, law_empirical(plain), seed = 1))
  }
  expect_identical(rdiscrete_inv(5, c(FALSE, TRUE), seed = 1), rep(2L, 5))
  expect_identical(rinvt(dist = "unif", u = 0:1), c(0, 1))
  expect_identical(rinvt(dist = "unif", u = data.frame(u = c(a = 0.5))), 0.5)
  expect_identical(rinvt(dist = "gamma", shape = c(a = 1), u = c(b = 0)), 0)
  expect_refusal(law_empirical(matrix(1:4, 2)), "one column")
})

test_that("short names reach the user's function, though R matches them to our arguments", {
  u <- uniforms(5)
  geometric <- function(k, p) dgeom(k, p)
  expect_equal(rdiscrete_inv(5, geometric, p = 0.3, seed = 1), qgeom(u, 0.3))
  expect_equal(rdiscrete_inv(5, ratio = function(i, p) 1 - p, p = 0.3, seed = 1), qgeom(u, 0.3))
  expect_equal(qlaw(u, law_discrete(pmf = geometric, p = 0.3)), qgeom(u, 0.3))
  expect_equal(
    rdiscrete_inv(5, function(k, n, p) dbinom(k, n, p), n = 9, p = 0.3, seed = 1), qbinom(u, 9, 0.3)
  )
  expect_equal(rinvt(5, quantile = function(u, d, n) n * u^d, d = 2, n = 3, seed = 1), 3 * u^2)
  power <- function(x, p) x^p
  expect_identical(
    rar(5, power, law("unif"), 1, p = 2, seed = 1),
    rar(5, function(x) x^2, law("unif"), 1, seed = 1)
  )
  expect_equal(rinvt(5, dist = "hyper", m = 5, n = 10, k = 3, seed = 1), qhyper(u, 5, 10, 3))
  expect_equal((function(...) rinvt(...))(5, dist = "signrank", n = 10, seed = 1), qsignrank(u, 10))
  expect_equal(rinvt(n = 5, "hyper", 5, 10, 3, seed = 1), qhyper(u, 5, 10, 3))
  expect_identical(rdiscrete_inv(u = c(0.1, 0.9), c(0.6, 0.3, 0.1), c(10, 20, 30)), c(10, 20))
  expect_refusal(rdiscrete_inv(u = 1:3 / 4, c(0.6, 0.3, 0.1), c(10, 20, 30)), "`n` or `prob`")
  expect_identical(rdiscrete_inv(7:8, 1:2, values = c("a", "b"), u = c(0.1, 0.9)), c("a", "b"))
  expect_identical(rmix(list(law("unif"), law("exp")), c(9, 1), u = c(0.5, 0.25)), 0.25)
  for (name in c("Geometric", "stats::geom")) {
    expect_equal(rdiscrete_inv(5, name, prob = 0.3, seed = 1), qgeom(u, 0.3))
    expect_equal(rdiscrete_inv(name, prob = 0.3, u = u), qgeom(u, 0.3))
  }
  expect_equal(rdiscrete_inv(5, function(k, v = 1) dpois(k, v), v = 20, seed = 1), qpois(u, 20))
  expect_identical(rdiscrete_inv(1, values = 11, n = 2), c(11, 11))
  expect_identical(rdiscrete_inv(2, "t", prob = 1), c("t", "t"))
  expect_equal(sapply(2, rinvt, n = 1, dist = "exp", seed = 1), qexp(u[1], 2))
  expect_equal(rdiscrete_inv(u = u, law("pois", 3)), qpois(u, 3))
})

test_that("a missing or senseless argument is the package's own error", {
  dist <- law("norm")
  calls <- expression(
    plaw(), dlaw(1), qlaw(dist = dist), dlaw(sum, law_discrete(c(a = 1))), law_empirical(NULL),
    law_empirical(table(1:2) * 1.4), law_truncate(), rar(1), rar(), rmix(1), law(), law_sum(),
    law_transform(), law_multinom(), check_sample(1), plot_inversion(), summary(dist, foo = 1),
    as_law()
  )
  for (call in calls) expect_s3_class(tryCatch(eval(call), error = identity), "variates_error")
})

test_that("edge values that R accepts are accepted", {
  expect_identical(law("binom", 100 * 0.07, 0.5), law("binom", 7, 0.5))
  expect_equal(plaw(0.3 / 0.1, law("binom", 10, 0.5)), pbinom(3, 10, 0.5))
  expect_equal(rinvt(9, "nbinom", size = Inf, mu = 2, seed = 1), qpois(uniforms(9), 2))
  expect_equal(qlaw(c(0.3, 0.6), law("chisq", 0, ncp = 2)), c(0, qchisq(0.6, 0, ncp = 2)))
  expect_identical(mean(law_empirical(table(c(1, NA, 2), useNA = "ifany"), na.rm = TRUE)), 1.5)
})
