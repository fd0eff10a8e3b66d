test_that("base R's summaries of data become laws", {
  x <- faithful$eruptions
  bins <- hist(x, c(1, 2, 2.5, 4, 6), plot = FALSE)
  expect_equal(dlaw(bins$mids, as_law(bins)), bins$density)
  expect_equal(plaw(bins$breaks, as_law(bins)), c(0, cumsum(bins$counts)) / length(x))
  estimate <- density(x)
  smooth <- as_law(estimate)
  expect_equal(proportions(dlaw(estimate$x, smooth)), proportions(estimate$y))
  expect_equal(mean(smooth), mean(x), tolerance = 1e-3)
  expect_identical(rinvt(500, as_law(ecdf(x)), seed = 1), rinvt(500, law_empirical(x), seed = 1))
  expect_equal(dlaw(c(4, 6, 8), as_law(table(mtcars$cyl))), c(11, 7, 14) / 32)
  expect_identical(as_law(smooth), smooth)
  expect_refusal(as_law(1:3), "law_empirical")
})

test_that("a fitdistrplus fit keeps its family and its fixed parameters", {
  skip_if_not_installed("fitdistrplus")
  fit <- fitdistrplus::fitdist(as.double(precip), "gamma", fix.arg = list(rate = 0.2))
  expect_equal(plaw(30, as_law(fit)), pgamma(30, fit$estimate[["shape"]], 0.2))
  counts <- fitdistrplus::fitdist(as.double(discoveries), "nbinom")
  expect_equal(mean(as_law(counts)), counts$estimate[["mu"]])
})

test_that("distributional's objects keep their cdf", {
  skip_if_not_installed("distributional")
  skip_if_not_installed("actuar")
  objects <- evalq(
    envir = asNamespace("distributional"),
    list(
      dist_bernoulli(0.3), dist_beta(2, 3), dist_binomial(5, 0.3), dist_cauchy(1, 2), dist_chisq(3),
      dist_exponential(2), dist_f(3, 4), dist_gamma(2, 3), dist_geometric(0.2),
      dist_hypergeometric(5, 6, 4), dist_logarithmic(0.5), dist_logistic(1, 2),
      dist_lognormal(1, 2), dist_negative_binomial(3, 0.4), dist_normal(1, 2), dist_poisson(3),
      dist_uniform(1, 3), dist_weibull(2, 3), dist_student_t(3, 1, 2), dist_gumbel(1, 2),
      dist_degenerate(3), dist_inflated(dist_poisson(3), 0.2), exp(dist_uniform(0, 1)),
      dist_mixture(dist_normal(), dist_normal(3), weights = c(0.3, 0.7)),
      dist_truncated(dist_normal(), 0, 2), dist_truncated(dist_poisson(3), 2, 6),
      dist_poisson_inverse_gaussian(1, 2)
    )
  )
  for (object in objects) {
    dist <- as_law(object)
    q <- qlaw(c(0.15, 0.5, 0.8), dist)
    expect_equal(plaw(q, dist), vapply(q, function(q) as.double(distributional::cdf(object, q)), 0))
  }
  vector <- distributional::dist_multivariate_normal(list(1:2), list(diag(2)))
  expect_equal(as_law(vector), law_mvnorm(1:2))
  expect_refusal(as_law(distributional::dist_normal(1:2)), "2 distributions")
  expect_equal(
    rlaw(5, as_law(distributional::dist_exponential(1) * -1), seed = 1), -qexp(uniforms(5))
  )
  expect_equal(dlaw(7, as_law(10 - distributional::dist_binomial(10, 0.3))), dbinom(3, 10, 0.3))
  expect_equal(
    qlaw(0.75, as_law(distributional::dist_percentile(list(c(0, 1, 5)), list(c(0, 50, 100))))), 3
  )
})
