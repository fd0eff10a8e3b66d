test_that("a sum takes its parts' uniforms in order, and knows its moments", {
  dist <- law_sum(list(law("exp", 2), law("pois", 3)), coef = c(-1, 0.5), times = c(2, 1))
  u <- matrix(uniforms(3000), ncol = 3, byrow = TRUE)
  expect_equal(
    rlaw(1000, dist, seed = 1), -qexp(u[, 1], 2) - qexp(u[, 2], 2) + qpois(u[, 3], 3) / 2
  )
  expect_equal(summary(dist)[c("mean", "variance")], list(mean = 0.5, variance = 1.25))
  expect_type(rlaw(3, law_sum(law("bernoulli", 0.5), times = 9)), "integer")
  expect_equal(rlaw(1, law_sum(law("unif"), times = 1e6), seed = 1), sum(uniforms(1e6)))
  expect_refusal(rlaw(dist = law_sum(law("norm"), times = 2), u = 0:1), "undefined")
  expect_refusal(law_sum(law("exp"), times = 1.5), "`times`")
  expect_refusal(law_sum(list(law("exp")), coef = 1:2), "`coef`")
})

test_that("a sum that equals a family answers as that family", {
  expect_equal(
    plaw(1, law_sum(list(law("norm"), law("norm", 3)), c(0.4, -0.6))), pnorm(1, -1.8, sqrt(0.52))
  )
  expect_equal(
    qlaw(0.3, law_sum(list(law("exp", 2), law("gamma", 3)), c(2, 1), c(2, 1))), qgamma(0.3, 5)
  )
  expect_equal(dlaw(4, law_sum(law("pois", 2), times = 3)), dpois(4, 6))
  expect_equal(plaw(1, law_sum(list(law("exp", 1), law("exp", 2)))), pexp(1)^2)
  expect_equal(plaw(-1, law_sum(law("exp"), -1)), exp(-1))
})

test_that("a transform passes its laws by name or place, with any constants", {
  u <- matrix(uniforms(200), ncol = 2, byrow = TRUE)
  by_name <- law_transform(function(a, b, k) a - k * b, b = law("exp"), a = law("unif"), k = 2)
  expect_equal(rlaw(100, by_name, seed = 1), u[, 2] - 2 * qexp(u[, 1]))
  expect_equal(
    rlaw(100, law_transform(max, law("unif"), law("unif")), seed = 1), pmax(u[, 1], u[, 2])
  )
  expect_identical(rlaw(2, law_transform(nchar, law_discrete(c(abc = 1)))), c(3, 3))
  expect_refusal(law_transform(function(a, b) a + b, a = law("exp")), "`b`")
  expect_refusal(law_transform(function(a) a, z = law("exp")), "`z`")
  expect_refusal(rlaw(99, law_transform(sqrt, law("norm")), seed = 1), "NaN")
})

test_that("a transform that is not increasing gives right draws and no wrong quantiles", {
  z <- rinvt(50, "norm", seed = 1)
  for (f in list(function(x) -x, function(x) x^2)) {
    dist <- law_transform(f, law("norm"))
    expect_identical(rlaw(50, dist, seed = 1), f(z))
    expect_equal(qlaw(0.9, dist), if (f(1) < 0) qnorm(0.9) else qchisq(0.9, 1))
  }
  expect_equal(summary(dist)[c("mean", "variance")], list(mean = 1, variance = 2))
})

# The draws at z = each unit vector are the rows of the factor's transpose.
covariance_of <- function(sigma) {
  crossprod(rlaw(dist = law_mvnorm(sigma = sigma), u = pnorm(diag(nrow(sigma)))))
}

test_that("a multivariate normal has its covariance, singular or badly scaled", {
  kernel <- exp(-outer(1:100, 1:100, "-")^2 / 200)
  for (sigma in list(matrix(c(2, 1, 1, 3), 2), matrix(1, 2, 2), kernel, diag(c(1, 0)), matrix(4))) {
    expect_lte(max(abs(covariance_of(sigma) - sigma)), 1e-11)
  }
  scaled <- matrix(c(1e-20, 0.5, 0.5, 1e20), 2)
  expect_close(c(covariance_of(scaled)), c(scaled), 1e-12)
  twins <- rlaw(100, law_mvnorm(c(0, 0), matrix(1, 2, 2)), seed = 1)
  expect_identical(twins[, 1], twins[, 2])
  x <- rlaw(3, law_mvnorm(c(a = 1, b = 2)), seed = 1)
  expect_equal(
    x, matrix(rinvt(6, "norm", 1:2, seed = 1), 3, byrow = TRUE, dimnames = list(NULL, c("a", "b")))
  )
  expect_equal(dlaw(x, law_mvnorm(1:2, diag(c(1, 4)))), dnorm(x[, 1], 1) * dnorm(x[, 2], 2, 2))
})

test_that("the factor is stable where eigenvectors are not", {
  sigma <- 0.5 + diag(0.5, 10)
  moved <- replace(sigma, cbind(1:2, 2:1), 0.5 + 1e-15)
  draws <- lapply(list(sigma, moved), function(sigma) {
    rlaw(100, law_mvnorm(sigma = sigma), seed = 1)
  })
  expect_lte(max(abs(draws[[1]] - draws[[2]])), 1e-10)
})

test_that("what is not a covariance is refused", {
  expect_refusal(
    law_mvnorm(1:3, matrix(c(1, 1, 0, 1, 1, 1, 0, 1, 1), 3)), "not positive semi-definite"
  )
  expect_refusal(law_mvnorm(1:2, matrix(c(0, 1, 1, 1), 2)), "not positive semi-definite")
  expect_refusal(law_mvnorm(1:2, matrix(c(1, 0.5, 0.4, 1), 2)), "not symmetric")
  expect_refusal(law_mvnorm(1:2, diag(3)), "2 by 2")
  expect_refusal(law_mvnorm(1:2, diag(c(1, NA))), "`sigma`")
  expect_refusal(law_mvnorm(1:2, diag(c(1, -1))), "variances")
})

test_that("a multinomial inverts one binomial after another", {
  for (size in c(0, 10, 700, 1e6, 1e12)) {
    prob <- c(a = 0.2, b = 0, c = 0.7, d = 0.1)
    u <- matrix(uniforms(600), ncol = 3, byrow = TRUE)
    first <- qbinom(u[, 1], size, 0.2)
    third <- size - first - qbinom(1 - u[, 3], size - first, 1 / 8)
    x <- rlaw(200, law_multinom(size, prob), seed = 1)
    expect_identical(x + 0, cbind(a = first, b = 0, c = third, d = size - first - third))
    expect_type(x, if (size > 1e9) "double" else "integer")
  }
  dist <- law_multinom(4, 1:3)
  expect_equal(dlaw(rbind(c(1, 1, 2), c(1, 1, 1)), dist), c(dmultinom(c(1, 1, 2), prob = 1:3), 0))
  expect_identical(
    rlaw(dist = dist, u = rbind(c(0, 0), c(1, 1))), rbind(c(0L, 0L, 4L), c(4L, 0L, 0L))
  )
})

test_that("sizes and nesting have limits, and are refused at once", {
  nest <- function(depth) Reduce(function(dist, i) law_sum(dist), seq_len(depth), law("unif"))
  expect_identical(rlaw(2, nest(31), seed = 1), uniforms(2))
  expect_refusal(nest(32), "32 deep")
  expect_refusal(law_sum(law("unif"), times = 1e6 + 1), "at most 1e6 uniforms")
  expect_refusal(rmix(1, rep(list(law("unif")), 1e5 + 1)), "at most 100000")
  expect_refusal(law_sum(rep(list(law_sum(rep(list(law("unif")), 400))), 400)), "at most 100000")
  expect_refusal(law_mvnorm(numeric(1001)), "1000")
  expect_refusal(law_continuous(pdf = dnorm, breaks = 1:10001), "10000")
  expect_refusal(law("signrank", 5000), "at most 1000")
})

test_that("a function that differs from its pointwise self at few points is still called rightly", {
  u <- matrix(uniforms(4000), 2)
  want <- u[1, ] * pmax(0, qexp(u[2, ]) - 6)
  excess <- function(x, over) max(0, x - over)
  for (f in list(function(p, x) p * max(0, min(x, 99) - 6), function(p, x) {
    p * excess(over = 6, x)
  })) {
    expect_equal(rlaw(2000, law_transform(f, law("unif"), law("exp")), seed = 1), want)
  }
  inside <- function(x) 1 + 50 * (x > 0.4 & x < 0.405)
  for (f in list(function(x) 1 + 50 * all(x > 0.4, x < 0.405), function(x) {
    x^0 + 50 * (x > 0.4 && x < 0.405)
  })) {
    expect_identical(
      rar(99, f, law("unif"), 51, seed = 1), rar(99, inside, law("unif"), 51, seed = 1)
    )
  }
})

test_that("a guard or a constant's sum does not stop a function being called on vectors", {
  longest <- 0
  f <- function(x, weights) {
    if (any(x < 0)) stop("negative")
    longest <<- max(longest, length(x))
    x * sum(weights)
  }
  rlaw(100, law_transform(f, law("unif"), weights = 1:2), seed = 1)
  expect_equal(longest, 100)
})

test_that("a pole inside a transform gives no number for a moment that does not exist", {
  for (part in list(law("norm", 1), law("unif", -1, 2))) {
    facts <- summary(law_transform(function(x) 1 / x, part))
    expect_false(is.finite(facts$mean) || is.finite(facts$variance))
  }
})

test_that("a reducer in a local helper, or a single random number, is noticed too", {
  u <- matrix(uniforms(4000), 2)
  forms <- list(
    function(p, x) p * base::max(0, base::min(x, 99) - 6),
    function(p, x) {
      excess <- function(z) max(0, min(z, 99) - 6)
      p * excess(x)
    }
  )
  for (f in forms) {
    x <- rlaw(2000, law_transform(f, law("unif"), law("exp")), seed = 1)
    expect_equal(x, u[1, ] * pmax(0, qexp(u[2, ]) - 6))
  }
  thinned <- law_transform(function(p) p * rbinom(1, 1, 0.99), law("unif"))
  expect_equal(mean(after_seed(1, rlaw(1e4, thinned)) == 0), 0.01, tolerance = 0.3)
})

test_that("a mirrored count has no mass at minus infinity", {
  counts <- -law("pois", 3)
  laws <- list(counts, 10 + counts, law_truncate(counts, upper = -1), law_mixture(list(counts)))
  for (dist in laws) expect_identical(plaw(c(-Inf, Inf), dist), c(0, 1))
})

test_that("a part's moments serve any number of shifts and companions", {
  square <- law_continuous(quantile = function(u) u^2)
  expect_equal(mean(square + 1:2500), 1 / 3 + 1:2500)
  expect_equal(mean(law_mixture(list(square, law("norm", 1:2500)))), (1 / 3 + 1:2500) / 2)
})

test_that("the draws of a mixture of many do not depend on their number", {
  cut <- law_truncate(2 * law("norm") + 1, 1)
  for (parts in list(rep(list(cut), 170), lapply(1:70, function(shape) law("gamma", shape)))) {
    dist <- law_mixture(parts)
    expect_identical(rlaw(10, dist, seed = 1), rlaw(20000, dist, seed = 1)[1:10])
  }
})

test_that("vectors that never repeat together still give a law its support", {
  expect_identical((law("pois", 1:100003) * 2 + 1:99991)$support, c(1, Inf))
})

test_that("a small hazard ratio reaches deep into the tail of a long pmf and of a mixture", {
  long <- law_discrete(pmf = function(x) dgeom(x, 1e-6))
  left <- plaw(6e7, law_survival(long, hazard_ratio = 0.1), lower.tail = FALSE)
  expect_close(left, pgeom(6e7, 1e-6, lower.tail = FALSE)^0.1, 1e-7)
  twice <- law_mixture(list(law("exp"), law_continuous(pdf = dexp, lower = 0)))
  expect_lt(u_error(law_survival(twice, hazard_ratio = 0.1), function(t) pexp(t, 0.1)), 1e-10)
})

test_that("a baseline's table that is too shallow for a hazard ratio warns, and still draws", {
  expect_warning(
    dist <- law_survival(abs(law("norm")), hazard_ratio = 0.1), class = "variates_accuracy"
  )
  expect_equal(qlaw(0.5, dist), qnorm(0.5^10 / 2, lower.tail = FALSE))
})

test_that("a horizon that nobody lives to see cures nobody", {
  dist <- law_survival("exp", lower = 1:50 / 50, hazard_ratio = 1 + 50:1 / 50, horizon = 1000)
  expect_identical(summary(dist)$type, "continuous")
})

test_that("a transform that is undefined at a label names the label", {
  answers <- law_discrete(1:2, c("yes", "no"))
  dist <- law_transform(function(x) ifelse(x == "no", NA, 1), answers)
  expect_error(rlaw(9, dist, seed = 1), "at (no)", fixed = TRUE, class = "variates_error")
  expect_error(plaw(1, dist), "at (no)", fixed = TRUE, class = "variates_error")
})

test_that("a refusal of one draw's function says which draw", {
  shaped <- function(x, a) if (a == 3) rep("none", length(x)) else dexp(x, a)
  expect_error(
    rinvt(3, pdf = shaped, a = per_draw(1:3), lower = 0), "^For draw 3",
    class = "variates_error"
  )
})

test_that("a mixture draws from a sum of several copies of an event time", {
  time <- law_survival(survival = function(t) exp(-t), hazard_ratio = 2, lower = 1)
  dist <- law_mixture(list(law_discrete(1, 0), law_sum(list(time), times = 3)))
  x <- rlaw(3e4, dist, seed = 1)
  expect_gt(ks.test(x[x > 0] - 3, "pgamma", 3, 2)$p.value, 1e-3)
})

test_that("a parameter may be given by a quantile function, whose far tail is a staircase", {
  # With an exponential mean, a Poisson count is geometric.
  dist <- law("pois", law_continuous(quantile = function(u) -2 * log1p(-u)))
  k <- c(0, 5, 20, 40, 80)
  expect_lt(max(abs(plaw(k, dist, FALSE) - pgeom(k, 1 / 3, lower.tail = FALSE))), 1e-12)
  expect_equal(rinvt(dist = dist, u = ppoints(20)), qgeom(ppoints(20), 1 / 3))
})
