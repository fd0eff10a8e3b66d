test_that("a continuous law gets ks.test()'s answer, and the moments beside it", {
  x <- after_seed(1, rgamma(500, 2))
  test <- check_sample(x, law("gamma", 2))
  expect_s3_class(test, "htest")
  expect_equal(test[c("statistic", "p.value")], ks.test(x, "pgamma", 2)[c("statistic", "p.value")])
  expect_equal(unname(test$estimate), c(mean(x), 2, var(x), 2))
  expect_output(print(test), "theoretical mean")
  expect_lt(check_sample(x, law("gamma", 2.5))$p.value, 1e-4)
})

test_that("a discrete law gets chisq.test()'s answer on the pooled cells", {
  x <- after_seed(1, rpois(200, 3))
  test <- check_sample(x, law("pois", 3))
  expect_gte(min(test$expected), 5)
  want <- chisq.test(
    tabulate(pmin(x, 7) + 1), p = c(dpois(0:6, 3), ppois(6, 3, lower.tail = FALSE))
  )
  expect_equal(test$p.value, want$p.value)
  expect_lt(check_sample(x, law("pois", 4))$p.value, 1e-4)
})

test_that("ties among 32-bit uniforms raise no warning, and R's generator is left alone", {
  withr::local_seed(1)
  x <- rinvt(3e5, "exp")
  expect_gt(anyDuplicated(x), 0)
  before <- .Random.seed
  expect_gt(expect_silent(check_sample(x, law("exp")))$p.value, 0.001)
  check_sample(c(0, 1, 0.5), laws_of_each_kind()$mixture)
  expect_identical(.Random.seed, before)
})

test_that("the test holds its level", {
  inflated <- law_mixture(list(law_discrete(1, 0), law("exp")))
  cases <- list(
    list(law("pois", 3), 100), list(law("geom", 0.01), 300), list(law("bernoulli", 0.01), 100),
    list(law("pois", 1e9), 200), list(inflated, 60), list(law("pois", c(1, 9)), 50)
  )
  for (case in cases) {
    p <- vapply(
      1:300, function(i) check_sample(rinvt(case[[2]], case[[1]], seed = i), case[[1]])$p.value, 0
    )
    expect_lte(mean(p < 0.05), 0.085)
  }
})

test_that("impossible values reject, and bad samples are refused", {
  expect_identical(check_sample(c(rinvt(999, "exp", seed = 1), -1), law("exp"))$p.value, 0)
  expect_identical(check_sample(c(rinvt(999, "pois", 3, seed = 1), 2.5), law("pois", 3))$p.value, 0)
  labels <- law_discrete(c(a = 1, b = 3))
  expect_gt(check_sample(rinvt(500, labels, seed = 1), labels)$p.value, 0.001)
  expect_identical(check_sample(c("a", "z"), labels)$p.value, 0)
  expect_identical(check_sample(c(4, 4), law_discrete(1, 4))$p.value, 1)
  expect_refusal(check_sample(c(1, NA), law("exp")), "missing")
  expect_refusal(check_sample(1, laws_of_each_kind()$transform), "no known cdf")
})

test_that("a table is a sample, and last digits do not make a value impossible", {
  x <- after_seed(1, rbinom(300, 10, 0.5))
  expect_equal(
    check_sample(table(x), law("binom", 10, 0.5))$p.value,
    check_sample(x, law("binom", 10, 0.5))$p.value
  )
  expect_gt(
    check_sample(x / 10, law_discrete(dbinom(0:10, 10, 0.5), seq(0, 1, 0.1)))$p.value, 0.001
  )
  expect_equal(check_sample(x / 3, as_law(table(x / 3)))$p.value, 1)
})
