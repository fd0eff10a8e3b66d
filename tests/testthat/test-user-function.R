bind <- function(f, name = "pdf", ...) variates:::bind_function(f, name, ...)

test_that("a function with a `log` argument is asked for the scale that is wanted", {
  expect_lte(u_error(law_continuous(log_pdf = dnorm, lower = -9, upper = 9), pnorm), 1e-10)
  for (dist in list(
    law_continuous(log_pdf = dnorm, sd = 2), law_continuous(log_pdf = dnorm, sd = 2, log = TRUE),
    law_continuous(0, 2, TRUE, log_pdf = dnorm), law_continuous(pdf = dnorm, log_pdf = dnorm, 0, 2)
  )) {
    expect_lte(u_error(dist, function(x) pnorm(x, 0, 2)), 1e-10)
  }
})

test_that("a function can be given by name", {
  own <- function(x) dexp(x, 3)
  expect_equal(mean(law_continuous(pdf = "own")), 1 / 3)
  expect_identical(rinvt(3, quantile = "stats::qexp", seed = 1), qexp(uniforms(3)))
  expect_identical(rinvt(3, pdf = "own", seed = 1), rinvt(3, pdf = own, seed = 1))
  expect_refusal(law_continuous(pdf = "dnone"), "no function named \"dnone\"")
})

test_that("a vector of parameters that would collapse is refused", {
  for (r in list(c(1, 10), c(rep(1, 9), 0.9), rep(1:2, each = 6000))) {
    for (given in list(
      list(pdf = function(t) ifelse(t > 0, r * exp(-r * t), 0)),
      list(cdf = function(t, r) ifelse(t > 0, 1 - exp(-r * t), 0), r = r),
      list(quantile = function(u) ifelse(u > 0, -log(1 - u) / r, 0)),
      list(pdf = function(t) if (t > 0) dexp(t, r) else 0)
    )) {
      expect_refusal(do.call(rinvt, c(2, given)), "per_draw")
    }
  }
  r <- c(1, 10)
  expect_refusal(rar(2, function(t) ifelse(t > 0, dexp(t, r), 0), law("exp", 0.5)), "per_draw")
  expect_refusal(law_discrete(pmf = function(k) ifelse(k > 0, dexp(k, r), 0)), "per_draw")
  first_only <- function(x) dnorm(x[1])[seq_along(x)]
  expect_equal(summary(law_continuous(pdf = first_only))$variance, 1)
  window <- function(x) ifelse(abs(x) < 6, diff(pnorm(c(x - 1, x + 1))), 0)
  expect_equal(mean(law_continuous(pdf = function(x) window(x - 2), tol = 1e-6)), 2)
})

test_that("a set-up gets NaN where a function fails, and its error if that matters", {
  bound <- bind(function(x) if (any(x > 100)) stop("too far") else x)
  state <- variates:::new_call_state()
  evaluate <- variates:::evaluator(list(bound = bound), "set-up", state)
  expect_identical(evaluate(integer(), 1:500), c(1:100, rep(NaN, 400)))
  expect_error(variates:::end_call(state, "It is NaN"), "^too far$")
  expect_no_error(variates:::end_call(state, "Negative"))
  gap <- function(x) if (any(x > 0.4 & x < 0.6)) stop("no value") else x
  expect_error(rar(5, gap, law("unif")), "^no value$")
  negative <- function(x) if (any(x > 100)) stop("too far") else dnorm(x) * sign(x + 1)
  expect_refusal(rar(5, negative, law("cauchy")), "negative")
})

test_that("overflow is told from a true edge", {
  overflows <- function(f, ...) variates:::overflows_between(bind(f), ...)
  term <- compiler::cmpfun(function(k) 15^k / factorial(k)^0.5)
  expect_true(overflows(term, 170, 171))
  expect_true(overflows(Vectorize(function(k) term(k)), 170, 171))
  expect_true(overflows(function(x) x^100 * exp(-x), 745, 746))
  beta <- 2
  expect_false(overflows(function(k) choose(170, k) * beta^k, 170, 171))
  expect_false(overflows(function(k) (k <= 9) / (10 - k), 9, 10))
})

test_that("the accuracy that was reached passes, warns or stops", {
  settle <- function(...) variates:::settle_accuracy(..., cause = "It is noisy")
  expect_silent(settle(1e-10, NULL))
  expect_silent(settle(1e-3, 1e-3))
  expect_warning(settle(1.21e-7, NULL), "1.3e-07", class = "variates_accuracy")
  expect_refusal(settle(1.21e-7, 1e-10), "`tol` = 1e-06")
  expect_refusal(settle(2e-4, NULL), "`tol` = 1e-03")
  expect_refusal(settle(0.5, NULL), "No `tol`")
})

test_that("a long set-up shows progress, and gives the same law", {
  want <- law_continuous(pdf = dnorm)
  withr::local_options(variates.progress = 0)
  shown <- capture.output(got <- law_continuous(pdf = dnorm), type = "message")
  expect_match(shown, "evaluations of `pdf`")
  expect_identical(got, want)
})
