hazards <- list(
  weibull = list(function(t) 1.5 * sqrt(t), function(t) t^1.5),
  pole = list(function(t) 0.2 * t^-0.8, function(t) t^0.2),
  constant = list(function(t) 0.1, function(t) t / 10),
  gompertz = list(function(t) 1e-4 * exp(t / 10), function(t) 1e-3 * expm1(t / 10)),
  cure = list(function(t) t^2 * exp(-t), function(t) 2 * pgamma(t, 3)),
  gap = list(function(t) ifelse(t < 1 | t > 3, 1, 0), function(t) pmin(t, 1) + pmax(t - 3, 0)),
  kink = list(function(t) max(0, t - 2), function(t) pmax(t - 2, 0)^2 / 2),
  bell = list(
    function(t) 0.1 + dnorm(t, exp(2), 1e-3), function(t) t / 10 + pnorm(t, exp(2), 1e-3)
  ),
  block = list(
    function(t) 0.01 + 1e3 * (t > 30 & t < 30 + 2^-10),
    function(t) t / 100 + 1e3 * (pmin(pmax(t, 30), 30 + 2^-10) - 30)
  )
)

test_that("hazards of every shape keep their accuracy for ratios from 1e-8 to 1e8", {
  for (case in hazards) {
    for (ratio in list(1, 10^subject_values(-8, 8))) {
      dist <- law_survival(hazard = case[[1]], hazard_ratio = ratio)
      expect_lte(subject_error(dist, event_cdf(case[[2]], ratio)), summary(dist)$u_error + 1e-15)
      expect_lte(dist$u_error, 1e-10)
    }
  }
})

test_that("the unit of time does not matter", {
  for (unit in c(1e-7, 86400 * 365)) {
    for (case in hazards[c("weibull", "gap", "bell")]) {
      dist <- law_survival(hazard = function(t) case[[1]](t / unit) / unit)
      expect_lte(subject_error(dist, event_cdf(function(t) case[[2]](t / unit))), 1e-10)
    }
  }
})

test_that("both tails are accurate relative to their mass", {
  dist <- law_survival(hazard = function(t) 1e-4 * exp(t / 10))
  cdf <- event_cdf(hazards$gompertz[[2]])
  survival <- function(t) exp(-hazards$gompertz[[2]](t))
  expect_lte(tail_error(function(u) rinvt(dist = dist, u = u), cdf, survival), 1e-6)
  expect_close(qlaw(-1e4, dist, lower.tail = FALSE, log.p = TRUE), 10 * log1p(1e7), 1e-9)
})

test_that("every form of baseline gives the closed form's numbers, with late entry too", {
  ratio <- exp(cbind(1, subject_values(-2, 2)) %*% c(0.2, 1))
  baselines <- list(
    list(hazard = function(t, k) k * t^(k - 1), k = 1.5), list(cumhazard = function(t) t^1.5),
    list(survival = function(t) exp(-t^1.5)), list(law("weibull", 1.5)), list("weibull", 1.5),
    list(law_continuous(pdf = function(t) sqrt(t) * exp(-t^1.5), lower = 0))
  )
  for (baseline in baselines) {
    for (entry in list(0, 2, subject_values(0, 9, 2))) {
      dist <- do.call(law_survival, c(baseline, list(hazard_ratio = ratio, lower = entry)))
      want <- after_seed(1, (entry^1.5 - log1p(-runif(200)) / c(ratio))^(1 / 1.5))
      expect_close(after_seed(1, rlaw(200, dist)), want, 1e-8)
      expect_lte(subject_error(dist, event_cdf(function(t) t^1.5, c(ratio), entry)), 1e-10)
    }
  }
})

test_that("entry can be so late that survival underflows, or the hazard is nearly spent", {
  late <- law_survival(hazard = function(t) 2 * t, lower = c(0, 1000))
  expect_lte(subject_error(late, event_cdf(function(t) t^2, 1, c(0, 1000))), 1e-9)
  spent <- law_survival(hazard = function(t) exp(-t), lower = c(0, 18), hazard_ratio = 1e8)
  cdf <- function(t) -expm1(1e8 * exp(-c(0, 18)) * expm1(pmin(c(0, 18) - t, 0)))
  expect_lte(subject_error(spent, cdf), 1e-10)
})

test_that("a pole away from zero is integrated, and one that nobody outlives ends the law", {
  shifted <- law_survival(hazard = function(t) ifelse(t > 2, 0.5 / sqrt(abs(t - 2)), 0))
  expect_lte(subject_error(shifted, event_cdf(function(t) sqrt(pmax(t - 2, 0)))), 1e-10)
  expect_lte(subject_error(law_survival(hazard = function(t) 1 / (1 - t)), punif), 1e-10)
  capped <- law_survival(hazard = function(t) if (t < 5) 0.1 else Inf)
  expect_close(qlaw(c(0.3, 0.9, 1), capped), c(qexp(0.3, 0.1), 5, 5), 1e-9)
  expect_close(dlaw(5, capped), exp(-0.5), 1e-9)
})

test_that("an event that never comes, or comes after the horizon, is Inf", {
  cure <- law_survival(survival = function(t) 0.3 + 0.7 * exp(-t), hazard_ratio = 1:2)
  expect_close(dlaw(Inf, cure), c(0.3, 0.09))
  expect_identical(
    is.finite(rinvt(dist = cure, u = c(0.69, 0.9, 0.71, 0.92))), c(TRUE, TRUE, FALSE, FALSE)
  )
  expect_identical(mean(cure), c(Inf, Inf))
  expect_identical(rinvt(2, hazard = function(t) 0), c(Inf, Inf))
  immune <- law_survival(hazard = function(t) 1, hazard_ratio = c(0, 2))
  expect_close(rinvt(dist = immune, u = c(0.5, 0.5)), c(Inf, log(2) / 2))
  expect_close(c(dlaw(Inf, immune), plaw(1, immune)), c(1, 0, 0, pexp(2)))
  for (form in c("hazard", "cumhazard", "survival")) {
    latest <- 0
    watched <- list(function(t, rate) {
      latest <<- max(latest, t)
      switch(form, hazard = rate + 0 * t, cumhazard = rate * t, survival = exp(-rate * t))
    })
    for (rate in list(0.2, subject_values(0.1, 1))) {
      arguments <- list(rate = per_draw(rate), horizon = 3, u = subject_uniforms)
      x <- do.call(rinvt, c(setNames(watched, form), arguments))
      want <- qexp(subject_uniforms, rate)
      expect_close(x, ifelse(want > 3, Inf, want), if (form == "survival") 1e-3 else 1e-9)
    }
    expect_lte(latest, 3)
  }
})

test_that("each subject's own parameter, jump or spike is followed, however far from the others'", {
  b <- subject_values(0.05, 0.5)
  at <- replace(subject_values(1, 5, 2), 77, 600)
  check <- function(cumulative, ...) {
    expect_lte(subject_error(law_survival(...), event_cdf(cumulative)), 1e-10)
  }
  check(function(t) expm1(b * t) / b, hazard = function(t, b) exp(b * t), b = per_draw(b))
  check(function(t) t^(8 * b), hazard = function(t, k) k * t^(k - 1), k = per_draw(8 * b))
  check(function(t) t^b, cumhazard = function(t, d) t^d, d = per_draw(b))
  check(function(t) t^(8 * b), law("weibull", 8 * b))
  check(
    function(t) 2 * pgamma(t, 9 * b), hazard = function(t, k) 2 * dgamma(t, k), k = per_draw(9 * b)
  )
  check(
    function(t) 1e-3 * pmin(t, at) + pmax(t - at, 0),
    hazard = function(t, at) ifelse(t < at, 1e-3, 1), at = per_draw(at)
  )
  # The spike is not at the subject's own value, so the pilots must call for a closer search.
  check(
    function(t) t / 1000 + 3 * pnorm(t, 2 * at, at / 500),
    hazard = function(t, at) 1e-3 + 3 * dnorm(t, 2 * at, at / 500), at = per_draw(at)
  )
  # The pilots with the narrowest spikes do not live to see them.
  check(
    function(t) t + pnorm(t, 100 * b - 4.9, 0.002),
    hazard = function(t, b) 1 + dnorm(t, 100 * b - 4.9, 0.002), b = per_draw(b)
  )
  # Only one subject has a spike, and it is no pilot.
  check(
    function(t) t / 1000 + (at == at[50]) * 5 * pnorm(t, at, 1e-6),
    hazard = function(t, own) 1e-3 + (own == at[50]) * 5 * dnorm(t, own, 1e-6), own = per_draw(at)
  )
})

test_that("a function that is not vectorised, in time or in its parameter, still works", {
  b <- subject_values(-1, 1)[1:40]
  u <- subject_uniforms[1:40]
  want <- qexp(u, 1 + pmax(b, 0))
  expect_close(
    rinvt(hazard = function(t, b) 1 + max(b, 0) + 0 * t, b = per_draw(b), u = u), want, 1e-9
  )
  expect_close(
    rinvt(cumhazard = function(t, b) if (b > 0) t + b * t else t, b = per_draw(b), u = u), want,
    1e-9
  )
  gathered <- function(t, b) sapply(t, function(to) integrate(function(s) b + 0 * s, 0, to)$value)
  expect_close(rinvt(cumhazard = gathered, b = per_draw(1 + pmax(b, 0)), u = u), want, 1e-9)
  rows <- cbind(1, pmax(b, 0))
  expect_close(rinvt(cumhazard = function(t, x) t * sum(x), x = per_draw(rows), u = u), want, 1e-9)
})

test_that("equal subjects share a set-up, and many are solved on vectors", {
  tally <- new.env()
  hazard <- tallied(function(t, b) exp(b * t), tally)
  dist <- law_survival(hazard = hazard, b = per_draw(rep(1:2, 5000)), hazard_ratio = 1:10000 / 100)
  before <- tally$points
  x <- rlaw(10000, dist, seed = 1)
  expect_identical(tally$points, before)
  expect_close(x, log1p(1:2 * qexp(uniforms(10000)) / (1:10000 / 100)) / 1:2, 1e-9)
  rinvt(
    4000, hazard = tallied(function(t, b) exp(b * t), tally), b = per_draw(1:4000 / 4000), seed = 1
  )
  expect_lt(tally$calls, 2000)
  expect_lt(tally$points, 4000 * 500)
})

test_that("a draw depends on its subject and its uniform alone", {
  for (b in list(1:2, subject_values(0.1, 1))) {
    dist <- law_survival(hazard = function(t, b) exp(b * t), b = per_draw(b), hazard_ratio = 1:5)
    many <- rlaw(1000, dist, seed = 3)
    expect_identical(rlaw(7, dist, seed = 3), many[1:7])
    expect_close(qlaw(uniforms(1000, 3), dist), many, 1e-10)
  }
  shared <- law_survival(hazard = function(t) sqrt(t), hazard_ratio = 1:7)
  alone <- withr::with_options(list(variates.threads = 1), rlaw(6e5, shared, seed = 1))
  expect_identical(rlaw(6e5, shared, seed = 1), alone)
  for (path in simd_paths()) expect_close(on_path(path, rlaw(999, shared, seed = 1)), alone[1:999])
})

test_that("densities, probabilities and moments are each subject's own", {
  ratio <- c(0.5, 2, 7)
  scale <- ratio^(-1 / 1.5)
  baselines <- list(
    list(hazard = hazards$weibull[[1]]), list(cumhazard = hazards$weibull[[2]]),
    list("weibull", 1.5)
  )
  for (baseline in baselines) {
    dist <- do.call(law_survival, c(baseline, list(hazard_ratio = ratio)))
    x <- c(0.3, 2, 1, -1, Inf, 4)
    expect_close(dlaw(x, dist), dweibull(x, 1.5, scale), 1e-8)
    expect_close(plaw(x, dist, FALSE, TRUE), pweibull(x, 1.5, scale, FALSE, TRUE), 1e-10)
    expect_close(mean(dist), scale * gamma(1 + 1 / 1.5), 1e-8)
  }
  expect_output(print(dist), "event times from .*hazard ratio \\{0.5, 2, 7\\}")
  expect_close(mean(law_truncate(law_survival(hazard = function(t) 2), 3)), 3.5, 1e-8)
})

test_that("event times can be truncated and mixed, draw by draw", {
  ratio <- subject_values(0.5, 2)
  from <- subject_values(0, 8, 2)
  for (baseline in list(list(hazard = function(t) 2 * t), list(law("weibull", 2, c(1, 1))))) {
    dist <- do.call(law_survival, c(baseline, list(hazard_ratio = ratio)))
    later <- event_cdf(function(t) t^2, ratio, from)
    expect_lte(subject_error(law_truncate(dist, from), later), 1e-10)
    between <- function(t) pmin(later(t) / later(from + 0.5), 1)
    expect_lte(subject_error(law_truncate(dist, from, from + 0.5), between), 1e-10)
    mixed <- function(t) (event_cdf(function(t) t^2, ratio)(t) + pexp(t)) / 2
    expect_lte(subject_error(law_mixture(list(dist, law("exp"))), mixed), 1e-10)
  }
})

test_that("steps in a curve are atoms", {
  steps <- law_survival(cumhazard = function(t) floor(t) / 3)
  expect_identical(rinvt(dist = steps, u = ppoints(50)), qgeom(ppoints(50), -expm1(-1 / 3)) + 1)
  expect_close(dlaw(c(2, 2.5), steps), c(dgeom(1, -expm1(-1 / 3)), 0))
  counts <- law_survival(law("geom", 0.2), hazard_ratio = 2, lower = c(0, 3))
  expect_close(dlaw(c(0, 3, 1, 4), counts), c(0.36, 0, 0.36 * 0.64, 0.36))
  expect_identical(rinvt(dist = counts, u = c(0.1, 0.1)), c(0L, 4L))
})

test_that("an atom is its very double, with each draw's own probability", {
  expect_identical(rinvt(dist = law_survival(floor(law("exp")), hazard_ratio = 2), u = 0.5), 0)
  jump <- law_survival(cumhazard = function(t) t + (t >= 1), hazard_ratio = c(8, 1))
  expect_close(dlaw(1, jump), exp(-c(8, 1)) - exp(-c(16, 2)), 1e-9)
  expect_close(dlaw(1 - 1e-8, jump), dexp(1, c(8, 1)), 1e-6)
  at <- subject_values(1, 2)
  capped <- law_survival(hazard = function(t, at) ifelse(t < at, 1, Inf), at = per_draw(at))
  expect_identical(rinvt(dist = capped, u = rep(0.9, 200)), at)
  expect_close(dlaw(at, capped), exp(-at), 1e-9)
  zeros <- law_mixture(list(law_discrete(1, 0), law_discrete(1, 2), law("exp")))
  mixed <- law_survival(zeros, hazard_ratio = 2)
  expect_identical(rinvt(dist = mixed, u = c(0.1, 0.5, 0.9)), c(0, 0, 2))
  expect_close(dlaw(c(0, 2), mixed), c(5, 1 + 2 * exp(-2)) / 9)
  expect_close(plaw(-Inf, -law_survival("exp", horizon = 1)), exp(-1))
})

test_that("truncation keeps an atom on its bound", {
  steps <- list(law_survival(cumhazard = floor), law_survival("geom", 1 - exp(-1)))
  for (dist in steps) {
    expect_close(dlaw(c(1, 2), law_truncate(dist, 2)), c(0, 1 - exp(-1)))
    expect_close(dlaw(c(2, 3), law_truncate(dist, 2, 3)), c(1, exp(-1)) / (1 + exp(-1)))
  }
  capped <- law_survival(hazard = function(t) if (t < 5) 0.1 else Inf)
  expect_identical(rlaw(2, law_truncate(capped, 5)), c(5, 5))
  expect_error(law_truncate(capped, 6), class = "variates_no_mass")
})

test_that("a law of any kind is a baseline, far into its tail", {
  check <- function(baseline, cumulative, ratio = subject_values(0.2, 5)) {
    dist <- law_survival(baseline, hazard_ratio = ratio)
    expect_lte(subject_error(dist, event_cdf(cumulative, ratio)), 1e-10)
  }
  density <- law_continuous(pdf = function(t) exp(-t), lower = 0)
  check(law("exp", law("gamma", 2)), function(t) 2 * log1p(t), subject_values(0.7, 5))
  check(law_survival(hazard = function(t) 1 + cos(t)), function(t) t + sin(t))
  check(law_survival(density, hazard_ratio = 2), function(t) 2 * t)
  expect_identical(qlaw(0:1, law_survival("norm", lower = -Inf)), c(-Inf, Inf))
  expect_close(qlaw(0.5, law_survival(law("unif") + law("unif"), hazard_ratio = 0.1)), 2 - 2^-4.5)
  check(2 * density, function(t) t / 2)
  check(law_mixture(list(density, law("exp", 2))), function(t) t - log((1 + exp(-t)) / 2))
})

test_that("cohorts on one prepared hazard share the integral of its far tail", {
  tally <- new.env()
  prepared <- law_survival(hazard = tallied(function(t) 2 * t, tally))
  draw <- function(r) rinvt(dist = law_survival(prepared, hazard_ratio = r), u = c(0.5, 0.9))
  first <- draw(c(0.01, 3))
  plaw(1e200, prepared)
  before <- tally$points
  expect_close(draw(c(0.02, 7)), sqrt(qexp(c(0.5, 0.9), c(0.02, 7))), 1e-9)
  expect_identical(draw(c(0.01, 3)), first)
  expect_identical(c(plaw(1e100, prepared), tally$points), c(1, before))
})

test_that("a Kaplan-Meier curve is a law, with what is left at Inf", {
  fit <- survival::survfit(survival::Surv(time, status) ~ 1, survival::lung)
  dist <- as_law(fit)
  expect_close(plaw(fit$time, dist, lower.tail = FALSE), fit$surv)
  expect_close(dlaw(Inf, dist), min(fit$surv))
  expect_identical(qlaw(c(0.5, 0.99), dist), c(310, Inf))
  expect_close(plaw(fit$time, law_survival(dist, hazard_ratio = 0.6), FALSE), fit$surv^0.6)
  by_sex <- survival::survfit(survival::Surv(time, status) ~ sex, survival::lung)
  expect_refusal(as_law(by_sex), "2 curves")
  expect_identical(qlaw(0.5, as_law(by_sex[2])), 426)
})

test_that("rounding in the function is judged by the mass it touches", {
  ratio_of <- function(t) dweibull(t, 1.5) / (1 - pweibull(t, 1.5))
  expect_lte(subject_error(law_survival(hazard = ratio_of), event_cdf(function(t) t^1.5)), 1e-10)
  rounded <- function(t) 1 - pweibull(t, 1.5)
  for (baseline in list(list(hazard = ratio_of), list(survival = rounded))) {
    make <- function(...) do.call(law_survival, c(baseline, list(...)))
    expect_warning(dist <- make(hazard_ratio = 0.5), class = "variates_accuracy")
    expect_lte(subject_error(dist, event_cdf(function(t) t^1.5, 0.5)), dist$u_error)
    expect_refusal(make(hazard_ratio = 0.5, tol = 1e-10), "give `tol` = 1e-0[67]")
    expect_no_warning(make(hazard_ratio = 0.5, tol = 1e-6))
    expect_refusal(make(hazard_ratio = 0.05), "`cumhazard`")
  }
  ends <- law_survival(survival = function(t) 1 - t / 10, hazard_ratio = 0.1)
  expect_lte(subject_error(ends, event_cdf(function(t) -log1p(-pmin(t, 10) / 10), 0.1)), 1e-10)
})

test_that("what is wrong is refused, by argument and draw, and the advice works", {
  b <- replace(subject_values(0, 1), 77, -0.5)
  falling <- function(t, b) 1 + b * t
  expect_refusal(law_survival(hazard = falling, b = per_draw(b)), "`hazard` is negative .* draw 77")
  expect_length(rinvt(200, hazard = falling, b = per_draw(b), horizon = 2), 200)
  hidden <- function(t, i) ifelse(i == 60, -1, 1) + 0 * t
  expect_refusal(rinvt(200, hazard = hidden, i = per_draw(1:200)), "negative .* draw 60")
  bumpy <- function(t, b) exp(-t) + b * (t > 2)
  expect_refusal(
    law_survival(survival = bumpy, b = per_draw(c(0, 0.1))), "`survival` rises .* draw 2"
  )
  expect_refusal(law_survival(survival = pexp), "a cdf rises")
  expect_refusal(law_survival(survival = function(t) 2 * exp(-t)), "is 2 at t = 0")
  expect_refusal(law_survival(cumhazard = sin), "`cumhazard` decreases")
  expect_refusal(law_survival(hazard = approxfun(0:1, 1:2)), "NaN or NA .*`horizon`")
  expect_length(rinvt(5, hazard = approxfun(0:1, 1:2), horizon = 1), 5)
  expect_refusal(law_survival(hazard = function(t) 1 / t), "infinite integral .*`lower`")
  expect_close(rinvt(hazard = function(t) 1 / t, lower = 1, u = 0.75), 4, 1e-9)
  expect_refusal(law_survival(hazard = falling, b = b), "whole of `b`.*per_draw")
  expect_refusal(law_survival(hazard = falling, b = per_draw(c(1, NA))), "`b` is missing .* draw 2")
  expect_refusal(
    law_survival(hazard = sqrt, hazard_ratio = c(1, 2, NA)), "`hazard_ratio` .* draw 3"
  )
  expect_refusal(law_survival(hazard = sqrt, hazard_ratio = c(1, -1)), "`hazard_ratio` .* draw 2")
  expect_refusal(law_survival(hazard = sqrt, lower = c(1, 9), horizon = 5), "`lower` .* draw 2")
  expect_refusal(law_survival(law("unif"), lower = c(0, 2)), "no survivors .* draw 2")
  expect_refusal(law_survival(hazard = sqrt, survival = sqrt), "exactly one")
  expect_refusal(law_survival(sqrt), "bare function")
  expect_error(law_survival(hazard = function(t) if (t > 1) stop("my own") else 1), "my own")
})

test_that("`hazard` still reaches a density that takes it", {
  x <- rinvt(pdf = function(x, hazard) exp(-hazard * x), hazard = 2, lower = 0, u = 0.5)
  expect_close(x, log(2) / 2, 1e-9)
})

test_that("the hazard and the survival curve are drawn from the law's own", {
  dist <- law_survival(hazard = function(t) 0.6 * exp(-t / 2))
  sample <- rlaw(2000, dist, seed = 1)
  curve_of <- function(which) {
    layers <- variates:::law_picture(dist, sample, which, NULL)$layers
    Filter(function(layer) identical(layer$label, "law"), layers)[[1]]$data
  }
  with(curve_of("hazard"), expect_close(y[x > 0], 0.6 * exp(-x[x > 0] / 2), 1e-8))
  with(curve_of("survival"), expect_close(y[x > 0], exp(1.2 * expm1(-x[x > 0] / 2)), 1e-8))
  rates <- variates:::law_picture(law("geom", 0.2), NULL, "hazard", NULL)$layers[[2]]$data$y
  expect_close(rates, rep(0.2, length(rates)))
})
