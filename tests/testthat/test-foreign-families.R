test_that("a textbook formula is used only on its support", {
  dray <- function(x, s) x / s^2 * exp(-x^2 / 2 / s^2)
  pray <- function(q, s) 1 - exp(-q^2 / 2 / s^2)
  qray <- function(p, s) s * sqrt(-2 * log(1 - p))
  dist <- law("ray", 2)
  expect_identical(c(plaw(c(-1, Inf), dist), dlaw(c(-1, Inf), dist)), c(0, 1, 0, 0))
  expect_equal(qlaw(0.5, law("ray", 2, lower = 0, upper = 3)), qray(pray(3, 2) / 2, 2))
  expect_equal(summary(dist)$variance, 2 * (4 - pi))
})

test_that("atoms do not make a family discrete, and survive on a bound", {
  dinflated <- function(x, p0) ifelse(x == 0, p0, (1 - p0) * dexp(x))
  pinflated <- function(q, p0) (q >= 0) * (p0 + (1 - p0) * pexp(q))
  qinflated <- function(p, p0) qexp(pmax(0, (p - p0) / (1 - p0)))
  expect_equal(qlaw(c(0.5, 0.995), law("inflated", 0.99)), c(0, log(2)), tolerance = 1e-6)
  dhalves <- function(x) dbinom(2 * x, 4, 0.5)
  phalves <- function(q) pbinom(floor(2 * q), 4, 0.5)
  qhalves <- function(p) qbinom(p, 4, 0.5) / 2
  expect_identical(qlaw(c(0.5, 0.6, 0.95), law("halves", lower = 1)), c(1, 1.5, 2))
})

test_that("a family's own lower and upper are its parameters, and vectors must recycle", {
  dflat <- function(x, lower = 0, upper = 1) dunif(x, lower, upper)
  pflat <- function(q, lower = 0, upper = 1) punif(q, lower, upper)
  qflat <- function(p, lower = 0, upper = 1) qunif(p, lower, upper)
  expect_equal(qlaw(0.5, law("flat", lower = 0, upper = 10)), 5)
  dsummed <- function(x, a) dnorm(x, sum(a))
  psummed <- function(q, a) pnorm(q, sum(a))
  qsummed <- function(p, a) qnorm(p, sum(a))
  expect_refusal(rinvt(6, "summed", a = c(10, 20)), "does not recycle")
})

test_that("zero-modified families draw their zeros, whatever their q functions say", {
  skip_if_not_installed("actuar")
  cases <- list(
    list("zmgeom", 0.5, 0.2), list("zmgeom", 0.2, 0.9), list("zmbinom", 5, 0.2, 0.1),
    list("zmlogarithmic", 0.5, 0.4), list("zmpois", 2, 0.3), list("zmnbinom", 2, 0.5, 0.4)
  )
  for (case in cases) {
    cdf <- do.call(getExportedValue("actuar", paste0("p", case[[1]])), c(list(0:200), case[-1]))
    dist <- do.call(law, c(paste0("actuar::", case[[1]]), case[-1]))
    expect_identical(
      rinvt(500, dist, seed = 1), findInterval(uniforms(500), cummax(cdf), left.open = TRUE)
    )
  }
})

test_that("parameters of any name and logical ones reach a family found through lapply()", {
  dodd <- function(y, x, flip) dexp(y, x)
  podd <- function(q, x, flip) pexp(q, x)
  qodd <- function(p, x, flip) qexp(p, x) + 0 * length(stopifnot(is.logical(flip)))
  expect_equal(dlaw(1, lapply("odd", law, x = 2, flip = TRUE)[[1]]), dexp(1, 2))
})
