# Where two features meet. Each answer is held to a formula, and each input has its variations.

meeting_levels <- ppoints(199)

inverse_of <- function(dist) rinvt(dist = dist, u = meeting_levels)

# The mean of each row of `x` is within five standard errors of `want`.
expect_mean_near <- function(x, want) {
  x <- matrix(x, length(want))
  expect_lt(max(abs(rowMeans(x) - want) / apply(x, 1, sd)) * sqrt(ncol(x)), 5)
}

test_that("a transform keeps the atom at Inf", {
  cure <- law_survival(hazard = function(t) 0.6 * exp(-t / 2))
  times <- -2 * log(pmax(1 + log1p(-meeting_levels) / 1.2, 0))
  expect_mean_near(rinvt(1e5, round(cure, 1), seed = 1) == Inf, exp(-1.2))
  expect_equal(inverse_of(round(cure, 1)), round(times, 1))
  expect_equal(inverse_of(floor(2 * cure + 1)), floor(2 * times + 1))
  expect_equal(inverse_of(law_transform(function(t) log1p(t), cure)), log1p(times),
    tolerance = 1e-7
  )
  expect_close(dlaw(Inf, ceiling(cure)), exp(-1.2), 1e-8)
  # The atom goes where the function takes it.
  expect_close(plaw(0, exp(-cure)), exp(-1.2), 1e-8)

  listed <- law_discrete(c(3, 4, 3), c(1, 2, Inf))
  p <- c(0.2, 0.5, 0.9)
  expect_equal(qlaw(p, sqrt(listed)), c(1, sqrt(2), Inf))
  expect_equal(qlaw(p, sqrt(listed + 2)), c(sqrt(3), 2, Inf))
  expect_equal(qlaw(p, -log(listed)), c(-Inf, -log(2), 0))
  expect_equal(qlaw(p, 1 / listed), c(0, 0.5, 1))
  expect_equal(qlaw(p, law_transform(function(x) x + 0.1, listed)), c(1.1, 2.1, Inf))
})

test_that("an atom comes out as itself, and not as a neighbouring double", {
  days <- floor(law("exp"))
  expect_identical(as.double(rinvt(dist = law_survival(days, hazard_ratio = 2), u = 0.5)), 0)
  first_of <- function(dist, ...) as.double(inverse_of(law_survival(dist, hazard_ratio = 2, ...)))
  want <- qgeom(meeting_levels, 1 - exp(-2))
  expect_identical(first_of(days), want)
  expect_identical(first_of(days + 3), want + 3)
  expect_identical(first_of(days / 4), want / 4)
  expect_identical(first_of(days - 1, lower = -Inf), want - 1)
  expect_identical(first_of(law_transform(function(x) x %/% 1, law("exp"))), want)

  delayed <- law_transform(function(x) pmax(x - 1, 0), law("exp"))
  expect_identical(qlaw(c(0.1, 0.8), law_survival(delayed, hazard_ratio = 2)), c(0, 0))
})

test_that("atoms have their own probability", {
  r <- c(8, 1)
  jump <- function(...) law_survival(..., hazard_ratio = r)
  want <- exp(-r) - exp(-2 * r)
  expect_close(dlaw(1, jump(cumhazard = function(t) t + (t >= 1))), want, 1e-7)
  expect_close(dlaw(3, jump(cumhazard = function(t) t / 3 + (t >= 3))), want, 1e-7)
  expect_close(dlaw(1, jump(survival = function(t) exp(-t - (t >= 1)))), want, 1e-7)
  expect_close(dlaw(1, jump(cumhazard = function(t) t + (t >= 1), lower = 0.5)), want * exp(r / 2),
    1e-7
  )

  followed <- law_survival("exp", horizon = 1)
  expect_close(plaw(-Inf, -followed), exp(-1), 1e-9)
  expect_close(plaw(-Inf, 3 - 2 * followed), exp(-1), 1e-9)
  expect_close(plaw(-Inf, -followed, lower.tail = FALSE), 1 - exp(-1), 1e-9)
  expect_close(dlaw(-Inf, -followed), exp(-1), 1e-9)
  expect_close(plaw(-Inf, followed * c(-1, 2)), c(exp(-1), 0), 1e-9)
  expect_close(plaw(-Inf, law_transform(function(t) -t^2, followed)), exp(-1), 1e-9)
})

test_that("laws with values for each draw have their moments under arithmetic", {
  for (family in c("pois", "norm")) {
    each <- law(family, 1:2)
    variance <- if (family == "pois") 1:2 else c(1, 1)
    expect_equal(mean(2 * each + 1:2), c(3, 6))
    expect_equal(summary(2 * each + 1:2)$variance, 4 * variance)
    expect_equal(mean(1:2 - each / 2), c(0.5, 1))
    expect_equal(mean((each + 1) * c(2, -1) + 1:4), c(5, -1, 7, 1))
    expect_equal(mean(law_transform(function(x, a) 2 * x + a, each, a = per_draw(1:2))), c(3, 6))
    expect_equal(mean(law_mixture(list(2 * each + 1, law_discrete(1, 1)))), c(2, 3))
  }
})

test_that("a mixture takes arithmetic on a law with values for each draw", {
  zero <- law_discrete(1, 0)
  counts <- law("pois", 1:2)
  expect_close(dlaw(1, law_mixture(list(zero, counts + 1))), dpois(0, 1:2) / 2)
  expect_close(dlaw(2, law_mixture(list(2 * counts, zero), c(3, 1))), 0.75 * dpois(1, 1:2))
  expect_close(dlaw(0, law_mixture(list(zero, 1 - counts))), (1 + dpois(1, 1:2)) / 2)
  expect_close(
    dlaw(4, law_mixture(list(zero, law_transform(function(k) k^2, counts)))), dpois(2, 1:2) / 2,
    1e-9
  )
  expect_close(plaw(1, law_mixture(list(zero, counts + 1))), (1 + dpois(0, 1:2)) / 2)
  expect_close(dlaw(2, law_mixture(list(zero, law("exp", 1:2) + 1))), dexp(1, 1:2) / 2, 1e-9)
})

test_that("a random sum is drawn though it has no table", {
  draw <- function(term, count, n = 2e4, ...) {
    rlaw(n, law_sum(list(term), ..., times = count), seed = 1)
  }
  claims <- qlnorm(ppoints(100))
  expect_length(draw(law_empirical(claims), law("pois", 5), 3), 3)
  totals <- draw(law_empirical(claims), law("pois", 5))
  expect_mean_near(totals, 5 * mean(claims))
  expect_mean_near((totals - 5 * mean(claims))^2, 5 * mean(claims^2))
  expect_mean_near(totals == 0, exp(-5))
  totals <- draw(law_empirical(claims) + 1, law("nbinom", 2, mu = 6), coef = -2)
  expect_mean_near(totals, -12 * (mean(claims) + 1))

  product <- law("gamma", 2) * law("unif")
  totals <- draw(product, law("pois", 3))
  expect_mean_near(totals, 3)
  expect_mean_near((totals - 3)^2, 3 * 2)
  expect_mean_near(draw(law("norm", law("unif"), law("exp")), law("geom", 0.25)), 1.5)
  expect_mean_near(draw(product, law("pois", c(1, 4))), c(1, 4))

  rates <- 2 * uniforms(1e4, 5)
  totals <- draw(law("exp"), law("pois", rates), 1e4)
  expect_mean_near(totals - rates, 0)
  expect_mean_near((totals - rates) * rates, 0)
  expect_mean_near((totals == 0) - exp(-rates), 0)
  expect_mean_near(draw(law("gamma", 1 + rates), law("pois", 2), 1e4) / (1 + rates), 2)
})

test_that("a sum with a part that may be Inf has its cdf", {
  listed <- law_discrete(c(3, 4, 3), c(1, 2, Inf))
  x <- c(-1, 1.5, 2.5, 6, 1e300)
  want <- 0.3 * pnorm(x - 1) + 0.4 * pnorm(x - 2)
  expect_close(plaw(x, listed + law("norm")), want, 1e-9, 1)
  expect_close(plaw(2 * x + 1, 2 * listed + law("norm", 1, 2)), want, 1e-9, 1)
  expect_close(plaw(-x, law("norm") - listed), 1 - want, 1e-9, 1)
  expect_identical(qlaw(0.71, listed + law("norm")), Inf)
  expect_close(plaw(c(2, 3, 4, Inf), law_sum(list(listed), times = 2)), c(0.09, 0.33, 0.49, 1))
  expect_close(dlaw(Inf, law_sum(list(listed), times = law("pois", 2))), 1 - exp(-0.6), 1e-7)

  # The first part is exponential up to 1, and Inf otherwise.
  x <- c(0.5, 1, 2, 5)
  expect_close(
    plaw(x, law_survival("exp", horizon = 1) + law("exp")), pexp(pmin(x, 1)) - pmin(x, 1) * exp(-x),
    1e-9, 1
  )
})

test_that("transforms that overflow, reach Inf or cap an endless law are answered", {
  expect_close(qlaw(0.5, exp(law("lnorm"))), exp(1), 1e-8)
  expect_close(qlaw(c(0.1, 0.9), 2^law("lnorm", 1)), 2^qlnorm(c(0.1, 0.9), 1), 1e-7)
  expect_close(plaw(10, exp(exp(law("norm"))) + 1), pnorm(log(log(9))), 1e-9)

  followed <- law_survival("exp", horizon = 0.5)
  expect_identical(mean(sqrt(followed)), Inf)
  expect_identical(mean(log1p(2 * followed)), Inf)
  expect_identical(mean(1 - sqrt(followed)), -Inf)
  expect_close(mean(exp(-followed)), (1 - exp(-1)) / 2, 1e-7)

  zipf <- law("zipf", 2)
  cdf <- cumsum((1:10)^-2) * 6 / pi^2
  capped <- law_transform(function(k) pmin(k, 10), zipf)
  expect_close(plaw(c(2, 9, 10), capped), c(cdf[c(2, 9)], 1), 1e-9)
  expect_close(dlaw(10, capped), 1 - cdf[9], 1e-8)
  expect_close(plaw(5, law_transform(function(k) 2 * pmin(k, 10) + 1, zipf)), cdf[2], 1e-9)
  expect_close(plaw(2, law_transform(function(k) if (k > 10) 10 else k, zipf)), cdf[2], 1e-9)
  by_pmf <- law_discrete(pmf = function(k) k^-2, lower = 1)
  expect_close(plaw(2, law_transform(function(k) pmin(k, 10), by_pmf)), cdf[2], 1e-9)
})

test_that("small questions on many steps, and on a law with a law as parameter, are answered", {
  expect_equal(qlaw(0.5, round(law("lnorm"), 1)), 1)
  expect_equal(inverse_of(round(law("lnorm", 1), 1)), round(qlnorm(meeting_levels, 1), 1))
  expect_equal(inverse_of(floor(9 * law("lnorm", 1))), floor(9 * qlnorm(meeting_levels, 1)))
  expect_close(plaw(2, round(law("lnorm"), 2)), plnorm(2.005), 1e-9)

  # With a gamma rate, an exponential time outlives t with probability (1 + t)^-3.
  frail <- law("exp", law("gamma", 3))
  times <- function(u, ratio) (1 - u)^(-1 / (3 * ratio)) - 1
  u <- ppoints(3000)
  expect_close(
    rinvt(dist = law_survival(frail, hazard_ratio = 2), u = u), times(u, 2), 1e-6, 1
  )
  # The least ratio reaches farther into the tail than the baseline is known.
  expect_warning(
    late <- law_survival(frail, hazard_ratio = 1:199 / 50, lower = 1),
    class = "variates_accuracy"
  )
  expect_close(inverse_of(late), 2 * times(meeting_levels, 1:199 / 50) + 1, 1e-6)
  expect_close(
    inverse_of(law_survival(2 * frail, hazard_ratio = 2)), 2 * times(meeting_levels, 2), 1e-6, 1
  )
  # With an exponential mean, a Poisson count is geometric.
  expect_equal(
    inverse_of(law_survival(law("pois", law("exp", 0.3)), hazard_ratio = 2)),
    qgeom(meeting_levels, 1 - 1.3^-2)
  )
})

test_that("faulty arguments get the package's own error", {
  refused <- function(code) {
    expect_error(code, class = "variates_error", label = deparse1(substitute(code)))
  }
  refused(law_truncate(law("exp"), c(1, NA)))
  refused(law_truncate(law("exp"), upper = c(NaN, 2)))
  refused(law_truncate(law("exp") + law("unif"), per_draw(c(1, NA))))
  refused(law_truncate(law_discrete(1:3), c(1, NA)))
  refused(law("exp", lower = c(1, NA)))

  refused(rlaw(2, law_dirichlet(per_draw(1:2))))
  refused(rlaw(2, law_multinom(3, per_draw(1:2))))
  refused(rlaw(2, law_mvnorm(per_draw(1:2))))

  refused(law("exp") + "a")
})
