k <- subject_values(0.3, 6)
far <- replace(subject_values(-2, 2, 2), 120, 1e5)

test_that("each draw of a density has its own law, wherever that lies", {
  expect_each_right(
    law_continuous(pdf = function(x, k) x^(k - 1) * exp(-x), k = per_draw(k), lower = 0),
    function(x) pgamma(x, k)
  )
  expect_each_right(
    law_continuous(
      log_pdf = function(x, m, s) -((x - 7 * m) / s)^2 / 2, m = per_draw(far), s = per_draw(k)
    ),
    function(x) pnorm(x, 7 * far, k)
  )
  expect_each_right(
    law_continuous(
      pdf = dbeta, shape1 = per_draw(k), shape2 = per_draw(rev(k)), lower = 0, upper = 1
    ),
    function(x) pbeta(x, k, rev(k))
  )
  expect_each_right(law_continuous(log_pdf = dt, df = per_draw(k + 1)), function(x) pt(x, k + 1))
  expect_each_right(
    law_continuous(pdf = dunif, min = per_draw(far), max = per_draw(far + k)),
    function(x) punif(x, far, far + k)
  )
})

test_that("a narrow peak at a subject's own value is found beside other mass", {
  at <- replace(subject_values(5, 50), 31, 4000)
  dist <- law_continuous(pdf = function(x, at) dnorm(x) + dnorm(x, at, 0.01), at = per_draw(at))
  expect_lte(subject_error(dist, function(x) (pnorm(x) + pnorm(x, at, 0.01)) / 2), 1e-10)
})

test_that("cdfs and quantile functions take values and bounds for each draw", {
  expect_each_right(
    law_continuous(cdf = pnorm, mean = per_draw(far), sd = per_draw(k)),
    function(x) pnorm(x, far, k)
  )
  from <- subject_values(0, 1, 3)
  shifted <- function(x) pexp(x - from, k)
  expect_each_right(
    law_continuous(cdf = function(x, k) 1 - exp(-k * x), k = per_draw(k), lower = from), shifted
  )
  expect_each_right(law_continuous(quantile = qexp, rate = per_draw(k), lower = from), shifted)
  expect_each_right(
    law_continuous(pdf = dnorm, lower = 10 * from), function(x) 1 - pnorm(-x) / pnorm(-10 * from)
  )
  steps <- law_continuous(cdf = ppois, lambda = per_draw(k))
  expect_identical(rinvt(dist = steps, u = ppoints(200)), qpois(ppoints(200), k))
  by_hand <- after_seed(1, -log(1 - runif(200)) / k)
  expect_close(
    after_seed(1, rinvt(200, quantile = function(u, k) -log(1 - u) / k, k = per_draw(k))), by_hand
  )
})

test_that("a law of the user's function can be cut far in each draw's tail", {
  from <- subject_values(-2, 12, 3)
  cut <- law_truncate(law_continuous(log_pdf = dnorm), from)
  expect_each_right(cut, function(x) 1 - pnorm(-x) / pnorm(-from))
  expect_close(dlaw(1, cut), dnorm(1) / pnorm(-from) * (from < 1), 1e-9)
  counts <- law_truncate(law_discrete(pmf = dpois, lambda = 2), c(0, 40))
  expect_identical(rinvt(dist = counts, u = c(0.5, 0.5)), c(2L, 40L))
  own <- law_continuous(pdf = dexp, rate = per_draw(k))
  mixed <- function(x) (pexp(x, k) + pnorm(x)) / 2
  expect_close(plaw(from, law_mixture(list(own, law("norm")))), mixed(from), 1e-9)
})

test_that("pmfs and recurrences give R's own quantiles", {
  u <- ppoints(200)
  means <- replace(5 * k, 120, 2e5)
  expect_identical(
    rdiscrete_inv(prob = dpois, lambda = per_draw(means), u = u), as.integer(qpois(u, means))
  )
  recurrence <- law_discrete(ratio = function(x, mean) mean / (x + 1), mean = per_draw(40 * k))
  expect_equal(rinvt(dist = recurrence, u = u), qpois(u, 40 * k))
  expect_close(dlaw(round(40 * k), recurrence), dpois(round(40 * k), 40 * k), 1e-10)
  log_terms <- function(x, mean) x * log(mean) - lgamma(x + 1)
  logs <- law_discrete(log_pmf = log_terms, mean = per_draw(400 * k))
  expect_equal(rinvt(dist = logs, u = u), qpois(u, 400 * k))
  stepped <- law_discrete(cdf = ppois, lambda = per_draw(k))
  expect_equal(rinvt(dist = stepped, u = u), qpois(u, k))
  least <- rep(0:3, 50)
  cut <- law_discrete(
    pmf = function(x, mean) mean^x / factorial(x), mean = per_draw(k), lower = least
  )
  kept <- ppois(least - 1, k, lower.tail = FALSE)
  expect_equal(rinvt(dist = cut, u = u), qpois((1 - u) * kept, k, lower.tail = FALSE))
  expect_close(dlaw(2, cut), dpois(2, k) / kept * (least <= 2), 1e-10)
  listed <- law_discrete(
    pmf = function(x, p) dbinom(x / 2, 5, p), values = 2 * 5:0, p = per_draw(k / 7)
  )
  expect_equal(rinvt(dist = listed, u = u), 2 * qbinom(u, 5, k / 7))
  expect_close(dlaw(c(4, 3), listed), dbinom(2, 5, k / 7) * c(1, 0))
  answer <- function(x, p) ifelse(x == "yes", p, 1 - p)
  expect_identical(
    rdiscrete_inv(prob = answer, values = c("yes", "no"), p = per_draw(k / 7), u = u),
    ifelse(u <= k / 7, "yes", "no")
  )
})

test_that("a transform's constants have a value for each draw", {
  power <- function(x, k) x^k
  dist <- law_transform(power, law("exp"), k = per_draw(k))
  expect_close(after_seed(1, rlaw(400, dist)), after_seed(1, qexp(runif(400))^k))
  few <- law_transform(power, law("exp", 1:2), k = per_draw(c(1, 2, 3)))
  expect_close(plaw(rep(2, 6), few), pexp(2^(1 / 1:3)[c(1:3, 1:3)], 1:2), 1e-9)
  expect_close(mean(law("exp")^(1:3)), factorial(1:3), 1e-8)
  b <- 100
  line <- law_transform(function(x, e, b) b * x + e, law("norm"), law("norm"), b = per_draw(1:2))
  expect_close(plaw(1, line), pnorm(1, 0, sqrt(1 + (1:2)^2)), 1e-9)
  floored <- law_transform(function(x, m) x + max(m, 0), law("unif"), m = per_draw(c(-1, 5)))
  expect_identical(rlaw(dist = floored, u = c(0.5, 0.5)), c(0.5, 5.5))
  mixed <- law_mixture(list(law("unif", -2, -1), dist))
  u <- cbind(rep(c(0.1, 0.9), 100), 0.7)
  expect_close(rlaw(dist = mixed, u = u), ifelse(u[, 1] < 0.5, -1.3, qexp(0.7)^k))
  expect_refusal(law_transform(power, law("exp"), k = per_draw(c(1, NA))), "`k` .* draw 2")
})

test_that("values recycle as a family's parameters do, and unmarked arguments go whole", {
  u <- ppoints(13)
  mixed <- function(x, m, s, weights) sum(weights) * dnorm(x, m, s)
  dist <- law_continuous(pdf = mixed, m = per_draw(1:3), s = per_draw(cbind(1:2)), weights = 1:5)
  expect_close(rinvt(dist = dist, u = u), qnorm(u, 1:3, 1:2), 1e-8, 1)
  expect_close(dlaw(0, dist), dnorm(0, 1:3, 1:2), 1e-9)
  expect_close(
    qlaw(c(0.1, NA, 0.2, 0.3), dist, FALSE)[-2], qnorm(c(0.1, NA, 0.2, 0.3), 1:3, 1:2, FALSE)[-2],
    1e-8
  )
  expect_close(summary(dist)$variance, rep(c(1, 4), 3), 1e-8)
  expect_close(qlaw(0.5, law_truncate(dist, 1))[1], 1 + qnorm(0.75), 1e-8)
  arm <- factor(c("b", "a", "b"))
  by_arm <- function(x, arm) dexp(x, c(a = 1, b = 5)[as.character(arm)])
  expect_close(rinvt(pdf = by_arm, arm = per_draw(arm), u = u), qexp(u, c(5, 1, 5)), 1e-8)
  inner <- list(function(u) u, function(u) u^2)
  expect_identical(
    rinvt(quantile = function(u, g) g(u), g = per_draw(inner), u = c(0.5, 0.5)), c(0.5, 0.25)
  )
})

test_that("equal subjects share a set-up, and many are solved on vectors", {
  tally <- new.env()
  points_for <- function(k, n) {
    rinvt(
      n, pdf = tallied(function(x, k) x^k * exp(-x), tally), k = per_draw(k), lower = 0, seed = 1
    )
    tally$points
  }
  expect_identical(points_for(rep(1:3, 1e4), 3e4), points_for(1:3, 3))
  expect_lt(points_for(1 + 1:1000 / 1000, 1000), 1500 * 1000)
  expect_lt(tally$calls, 3000)
})

test_that("a draw depends on its subject and its uniform alone", {
  dist <- law_continuous(pdf = function(x, k) x^k * exp(-x), k = per_draw(k), lower = 0)
  many <- rlaw(500, dist, seed = 1)
  expect_identical(rlaw(3, dist, seed = 1), many[1:3])
  expect_identical(qlaw(uniforms(500), dist), many)
  expect_identical(qlaw(c(0, 1), dist)[1:2], c(0, Inf))
  expect_close(dlaw(2, dist), dgamma(2, k + 1), 1e-9)
})

test_that("what is wrong is refused, by argument and draw", {
  density <- function(x, k) x^k * exp(-x)
  make <- function(...) law_continuous(pdf = density, ...)
  expect_refusal(make(k = per_draw(replace(k, 9, NA)), lower = 0), "`k` is missing .* draw 9")
  expect_refusal(make(k = per_draw(replace(k, 99, -2)), lower = 0), "draw 99 \\(`k` = -2\\)")
  expect_refusal(make(k = per_draw(numeric()), lower = 0), "`k` is empty")
  expect_refusal(make(k = per_draw(1:9973), lower = rep(0, 9967)), "`k`, `lower` .* cannot recycle")
  expect_refusal(make(k = 1, lower = c(0, NA)), "`lower` .* draw 2")
  expect_refusal(make(k = 1, lower = 1:3, upper = 2.5), "`lower` must be at most `upper`.* draw 3")
  expect_refusal(make(k = k, lower = 0), "per_draw")
  expect_refusal(make(per_draw(k), lower = 0), "no name")
  expect_refusal(rar(3, dnorm, law("cauchy"), mean = per_draw(1:3)), "by inversion")
  expect_refusal(per_draw(mean), "a function")
  hidden <- function(x, i) dnorm(x) * ifelse(i == 60, -1, 1)
  expect_refusal(rinvt(200, pdf = hidden, i = per_draw(1:200)), "draw 60 .*negative")
})

test_that("these laws save as text and travel with their variables", {
  rate <- 2
  laws <- list(
    law_continuous(pdf = function(x, k) x^k * exp(-rate * x), k = per_draw(k), lower = 0),
    law_discrete(pmf = function(x, k) dpois(x, rate * k), k = per_draw(1:3)),
    law_survival(hazard = function(t) rate * sqrt(t), hazard_ratio = k),
    law_survival(hazard = function(t, k) rate * t^k, k = per_draw(k)),
    law_survival(cumhazard = function(t) rate * t^2, lower = k)
  )
  want <- lapply(laws, function(dist) rlaw(50, dist, seed = 1))
  rate <- 100
  file <- withr::local_tempfile()
  saveRDS(laws, file, ascii = TRUE)
  got <- in_new_process(bquote(lapply(readRDS(.(file)), function(dist) rlaw(50, dist, seed = 1))))
  expect_close(unlist(got), unlist(want), 1e-10)
})

test_that("a long run shows its progress, clears it, and can be stopped", {
  dist <- law_survival(hazard = function(t, k) t^k, k = per_draw(k))
  shown <- function(delay) {
    withr::local_options(variates.progress = delay)
    paste(capture.output(invisible(rlaw(200, dist)), type = "message"), collapse = "")
  }
  expect_match(shown(0), "Working on draw 1 .*\r +\r$")
  expect_identical(shown(Inf), "")
  calls <- -Inf
  stopped <- law_survival(k = per_draw(k), hazard = function(t, k) {
    calls <<- calls + 1
    if (calls == 20) signalCondition(structure(list(), class = c("interrupt", "condition")))
    t^k
  })
  calls <- 0
  expect_identical(tryCatch(rlaw(200, stopped), interrupt = function(e) "stopped"), "stopped")
  expect_identical(rlaw(200, stopped, seed = 1), rlaw(200, dist, seed = 1))
})

test_that("many subjects on listed values take a cdf, repeats, dates and bounds", {
  u <- ppoints(200)
  by_cdf <- law_discrete(
    cdf = function(x, k) (x / 3)^k, values = c(3, 1, 2), k = per_draw(k), lower = 1:2
  )
  dropped <- c(0, 1) * 3^-k
  expect_equal(rinvt(dist = by_cdf, u = u), ceiling(3 * (dropped + u * (1 - dropped))^(1 / k)))
  repeated <- law_discrete(pmf = function(x, k) x + k, values = c(3L, 1L, 3L), k = per_draw(k))
  expect_identical(rinvt(dist = repeated, u = u), ifelse(u <= (1 + k) / (7 + 3 * k), 1L, 3L))
  first <- as.Date("2020-01-01")
  days <- law_discrete(
    cdf = function(x, k) (as.double(x - first + 1) / 3)^k, values = first + c(2, 0, 1),
    k = per_draw(k)
  )
  expect_equal(mean(days), first + 2 - (2 / 3)^k - 3^-k)
  negative <- function(x, i) ifelse(i == 60 & x == 1, -1, x)
  expect_refusal(
    rdiscrete_inv(200, negative, c(3, 1, 2), i = per_draw(1:200)), "draw 60 .*element 2 is -1"
  )
})

test_that("a subject in doubt is named once in a warning, however often it is asked about", {
  noisy <- function(x, i) dexp(x) * (1 + (i %in% 60:61) * 1e-6 * sin(1e9 * x))
  dist <- law_continuous(pdf = noisy, i = per_draw(1:100), lower = 0)
  for (again in 1:2) {
    expect_match(capture_warnings(rlaw(100, dist, seed = 1)), "^For draw 60 \\(`i` = 60\\): `pdf`")
  }
  upper <- replace(1:100 / 10 + 1, 60, 6)
  expect_error(
    rinvt(100, pdf = dnorm, lower = 1:100 / 10, upper = upper), "draw 60 .*no mass",
    class = "variates_no_mass"
  )
})

test_that("a search through a mixture does not solve its subjects again at each step", {
  tally <- new.env()
  own <- law_continuous(pdf = tallied(function(x, k) dexp(x, k), tally), k = per_draw(k), lower = 0)
  tally$points <- 0
  x <- rinvt(dist = law_mixture(list(own, law("norm"))), u = ppoints(200))
  expect_close((pexp(x, k) + pnorm(x)) / 2, ppoints(200), 1e-9, 1)
  expect_lt(tally$points, 3000 * 200)
  expect_close(summary(law_discrete(pmf = dpois, lambda = per_draw(k)))$variance, k, 1e-10)
})
