z <- law("norm")
e <- law("exp")
die <- law_discrete(rep(1, 6))

test_that("operators draw their parts from left to right and do the arithmetic", {
  u <- matrix(uniforms(300), ncol = 3, byrow = TRUE)
  a <- qnorm(u[, 1])
  b <- qexp(u[, 2])
  c <- qexp(u[, 3])
  expect_equal(rlaw(100, 1 - z + 2 * e - e / 4, seed = 1), 1 - a + 2 * b - c / 4)
  expect_equal(rlaw(100, -(z - e) * e, seed = 1), -(a - b) * c)
  expect_equal(rlaw(100, 2^z / sqrt(e) + log(e, 10), seed = 1), 2^a / sqrt(b) + log10(c))
  expect_equal(rlaw(100, round(z, 1) + e %% 1 + 3 / e, seed = 1), round(a, 1) + b %% 1 + 3 / c)
  expect_identical(rlaw(9, +die + 1L, seed = 1), rlaw(9, die, seed = 1) + 1L)
  expect_equal(moments_of(z - z), c(0, 2))
  expect_identical(Reduce(`+`, rep(list(e), 100))$depth, 2)
})

test_that("what is not arithmetic on a law is refused", {
  expect_refusal(z > 0, "plaw")
  expect_refusal(pmin(z, 1), "law_transform")
  expect_refusal(z + "a", "laws and numbers")
  expect_refusal(z * NA, "finite")
  expect_refusal(z / 0, "divided by 0")
  expect_refusal(cumsum(z), "`times`")
  expect_refusal(law_mvnorm(1:2) + 1, "univariate")
  expect_refusal(2 * law_discrete(c(a = 1, b = 2)), "plain numbers")
})

test_that("a law made by operators prints as it was written, and saves", {
  expect_identical(format(2 * law("t", 3) - 1), paste("2 *", format(law("t", 3)), "- 1"))
  expect_identical(format(exp(z)), paste0("exp(", format(z), ")"))
  laws <- list(exp(z) + e, law_truncate(z + e, 1), law_sum(e, times = die), 1:2 + e)
  file <- withr::local_tempfile()
  saveRDS(laws, file)
  expect_lt(file.size(file), 3000)
  expect_identical(
    in_new_process(bquote(lapply(readRDS(.(file)), rinvt, n = 4, seed = 1))),
    lapply(laws, rinvt, n = 4, seed = 1)
  )
})

test_that("a sum saved by the first release gains its distribution", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  dist <- saved$sum
  fresh <- law_sum(dist$components, dist$coef, dist$times)
  expect_null(dist[["shift"]])
  expect_identical(rinvt(9, dist, seed = 1), rinvt(9, fresh, seed = 1))
  expect_equal(rlaw(9, dist / 2 + 1, seed = 1), rlaw(9, dist, seed = 1) / 2 + 1)
})

test_that("quantile() and median() are qlaw() with R's names", {
  expect_identical(names(quantile(e, c(0.001, 0.5))), names(quantile(1:3, c(0.001, 0.5))))
  expect_equal(quantile(e, names = FALSE), qexp(0:4 / 4))
  expect_equal(median(die), 3)
  expect_equal(median(law("norm", 1:3)), 1:3)
  expect_identical(median(law_empirical(as.Date("2020-01-01") + 0:2)), as.Date("2020-01-02"))
  expect_refusal(quantile(e, 2), "`probs`")
  expect_refusal(quantile(e, 0.5, type = 1), "`type`")
})

test_that("a shift or scale keeps its law's digits, however far out", {
  t <- law("t", 3)
  expect_close(plaw(1e40, 1 + 2 * t, lower.tail = FALSE), pt(5e39, 3, lower.tail = FALSE))
  expect_close(dlaw(c(-3, 1e9), 1 - t / 2), 2 * dt(c(8, 2 - 2e9), 3))
  expect_identical(rinvt(99, 1 + 2 * t, seed = 1), 1 + 2 * rinvt(99, t, seed = 1))
  u <- c(0, 1e-300, 1e-20, 1e-5, 0.3, 1 - 1e-9, 1)
  expect_close(rinvt(dist = -e, u = u), log(u), 1e-11)
  expect_close(qlaw(-1e4, 5 - e, log.p = TRUE), 5 - 1e4)
  expect_close(plaw(-100.5, law_truncate(-e, upper = -100)), exp(-0.5))
  by_function <- law_transform(function(x, a, b = 2) (x - a) / b, t, a = 4)
  expect_close(plaw(-1e30, by_function), pt(-2e30, 3))
})

test_that("a shifted or mirrored count keeps its atoms and its ties", {
  counts <- 3 - 2 * law("pois", 4)
  expect_close(dlaw(c(3, 2, -1, -401), counts), c(dpois(0, 4), 0, dpois(c(2, 202), 4)))
  expect_close(plaw(c(-1, -1.5), counts), ppois(1:2, 4, lower.tail = FALSE))
  expect_identical(
    rinvt(dist = -law("bernoulli", 0.5), u = c(0, 0.5, 0.5 + 1e-12, 1)), c(-1L, -1L, 0L, 0L)
  )
  expect_equal(qlaw(1:6 / 6, 7 - die), 1:6)
  expect_close(plaw(0.3, 0.1 * law("pois", 4)), ppois(3, 4))
  expect_equal(dlaw(3e12 + 1, 3 * law("pois", 1e12) + 1), dpois(1e12, 1e12))
})

test_that("sums, shifts and transforms serve as proposals, targets and references", {
  expect_gt(
    ks.test(rar(2000, function(x) dnorm(x, 9), 9 + law("t", 3), seed = 1), pnorm, 9)$p.value, 0.001
  )
  two_stages <- e + law("exp", 2)
  expect_gt(
    ks.test(rar(2000, law("gamma", 2, 1.5), two_stages, seed = 1), pgamma, 2, 1.5)$p.value, 0.001
  )
  expect_gt(ks.test(rar(2000, law("chisq", 1, upper = 4), z^2, seed = 1), function(x) {
    pchisq(x, 1) / pchisq(4, 1)
  })$p.value, 0.001)
  expect_gt(
    check_sample(rar(2000, die + die, law_discrete(rep(1, 12)), seed = 1), die + die)$p.value, 0.001
  )
  expect_gt(check_sample(rinvt(2000, "chisq", 1, seed = 1), z^2)$p.value, 0.001)
  expect_lt(check_sample(rinvt(2000, "chisq", 1.3, seed = 1), z^2)$p.value, 1e-6)
  tenths <- die / 10 + die / 10
  expect_gt(check_sample(rlaw(5000, tenths, seed = 1), tenths)$p.value, 0.001)
  expect_match(check_sample(rlaw(99, floor(e), seed = 1), floor(e))$method, "Chi-squared")
  expect_identical(rdiscrete_inv(9, floor(e), seed = 1), rinvt(9, floor(e), seed = 1))
  expect_identical(variates:::new_view(z^2)$label, "law")
  expect_identical(variates:::new_view(z * z)$label, "law (simulated)")
})

test_that("making and drawing never build a table, and a table is built once", {
  calls <- new.env()
  calls$count <- 0
  counted <- law_transform(function(x) {
    assign("count", get("count", calls) + 1, calls)
    x^2
  }, z)
  whole <- law_mixture(list(counted + e, law_sum(counted, times = die), counted))
  expect_output(print(whole), "mixture")
  expect_identical(calls$count, 0)
  p <- plaw(1, whole)
  rinvt(1, whole, seed = 1)
  made <- calls$count
  expect_identical(plaw(1, whole), p)
  rinvt(9, whole, seed = 1)
  expect_identical(calls$count, made)
  expect_length(rlaw(3, law_mixture(list(sin(law("cauchy")) + e, z * z)), seed = 1), 3)
})

test_that("laws that differ only in a late digit or a captured variable do not share a table", {
  power <- function(k) law_transform(function(x) x^k, e)
  expect_equal(c(plaw(4, power(2)), plaw(4, power(3))), pexp(4^(1 / 2:3)))
  expect_close(
    c(plaw(1, z + law("exp", 1)), plaw(1, z + law("exp", 1 + 1e-9))),
    pnorm(1) - exp((1 + c(0, 1e-9))^2 / 2 - 1 - c(0, 1e-9)) * pnorm(-c(0, 1e-9))
  )
})

test_that("a mixture of derived laws has their atoms and their curves", {
  dist <- law_mixture(list(floor(e), z^2))
  expect_law(dist, function(x) (pgeom(floor(x), 1 - exp(-1)) + pchisq(x, 1)) / 2)
  expect_equal(dlaw(c(1, 1.5), dist), c(dgeom(1, 1 - exp(-1)), dchisq(1.5, 1)) / 2)
  expect_equal(
    plaw(3, law_truncate(dist, 2.5)), diff(plaw(c(2.5, 3), dist)) / plaw(2.5, dist, FALSE)
  )
})

test_that("draw i of a sum or transform uses its parts' values for i, in every copy", {
  rates <- c(1, 10, 100)
  u <- matrix(uniforms(3 * 3000), ncol = 3, byrow = TRUE)
  dist <- law_sum(list(law("exp", rates), law("norm", 1:2)), times = c(2, 1))
  expect_equal(rlaw(3000, dist, seed = 1), rowSums(qexp(u[, 1:2])) / rates + qnorm(u[, 3], 1:2))
  expect_equal(mean(dist), 2 / rates + c(1, 2, 1))
  nested <- law_sum(exp(law("norm", 1:3)), times = 3)
  expect_equal(rlaw(3000, nested, seed = 1), rowSums(exp(qnorm(u) + 1:3)))
  expect_equal(rlaw(4, e^c(1, 2), seed = 1), qexp(uniforms(4))^c(1, 2))
  expect_equal(rlaw(6, c(1, -2) * e + 1:3, seed = 1), c(1, -2) * qexp(uniforms(6)) + 1:3)
})

test_that("their distribution functions recycle alike", {
  p <- 1:6 / 7
  rates <- c(1, 10, 100)
  expect_close(qlaw(p, law_sum(law("exp", rates), times = 2)), qgamma(p, 2, rates), 1e-9)
  expect_close(plaw(p, law("norm", 1:2) - law("norm", 0, rates)), pnorm(p, 1:2, sqrt(1 + rates^2)))
  expect_close(plaw(p, exp(law("norm", 1:2))), plnorm(p, 1:2), 1e-10)
  expect_close(mean(exp(law("norm", c(1, 2, 1)))), exp(c(1, 2, 1) + 0.5), 1e-10)
  expect_close(qlaw(p, c(1, -2) * e + 1:3), c(1, -2) * qexp(abs(c(0, 1) - p)) + 1:3)
  expect_close(plaw(0, 1:3 + z^2, lower.tail = FALSE), rep(1, 3))
  expect_close(dlaw(0, law_sum(e, times = law("pois", 1:2))), exp(-1:-2))
  expect_close(
    plaw(2, law_truncate(z^2, c(0, 1))), 1 - (1 - pchisq(2, 1)) / (1 - pchisq(0:1, 1)), 1e-10
  )
  expect_refusal(plaw(0, law("exp", 1:5000) + z), "different sets of values")
})

test_that("laws for each draw can be shifted for each draw, and mixed", {
  expect_equal(mean(2 * law("pois", 1:2) + 1:2), c(3, 6))
  expect_equal(mean(2 * law("norm", 1:2) + 1:2), c(3, 6))
  inflated <- law_mixture(list(law_discrete(1, 0), law("pois", 1:2) + 1))
  expect_equal(dlaw(1, inflated), dpois(0, 1:2) / 2)
})

test_that("a factor is refused as an operand, where R leaves the choice to its methods", {
  refused <- function(code) {
    if (getRversion() >= "4.3.0") {
      expect_refusal(code, "laws and numbers")
    } else {
      expect_warning(expect_error(code), "Incompatible methods")
    }
  }
  refused(z + factor("a"))
  refused(factor("a") * z)
})
