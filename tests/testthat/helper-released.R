# Calls and laws whose results were recorded from version 0.1.0. fixtures/README.md says how.

released_families <- list(
  list("beta", 2, 3), list("beta", 0.4, 0.7), list("beta", 2, 3, ncp = 1), list("cauchy", 1, 2),
  list("chisq", 3), list("chisq", 3, ncp = 2), list("exp", 3), list("f", 3, 7), list("f", Inf, 5),
  list("f", 4, 9, ncp = 1), list("gamma", 2.5), list("gamma", 0.2, rate = 3),
  list("gamma", shape = 900, scale = 2), list("lnorm", 1, 0.5), list("logis", -1, 3),
  list("norm"), list("norm", 2, 0), list("pareto1", 3, 2), list("t", 4), list("t", 5, ncp = 1),
  list("triangular"), list("triangular", 1, 5, 2), list("unif", -2, 7), list("weibull", 0.7, 2),
  list("bernoulli", 0.3), list("binom", 10, 0.3), list("binom", 5000, 0.9),
  list("discrete_uniform", -2, 5), list("geom", 0.2), list("hyper", 10, 7, 8),
  list("logarithmic", 0.7), list("nbinom", 0.5, 0.1), list("nbinom", 3, mu = 7),
  list("pois", 3), list("pois", 4000), list("pois", 1e12), list("signrank", 12),
  list("wilcox", 5, 6), list("Normal", 1:3, c(1, 2)), list("gamma", c(0.5, 4, 30)),
  list("t", 1:5), list("beta", 1:2, 1:3), list("pois", c(0, 2, 700)),
  list("binom", c(1, 20, 900), 0.4), list("nbinom", size = 1:2, mu = c(1, 50, 7)),
  list("norm", lower = 2), list("norm", lower = 40), list("norm", 1, 2, lower = -1, upper = 0),
  list("norm", 1:3, lower = c(0, -Inf), upper = c(Inf, 0)), list("weibull", 2, lower = 1:2),
  list("exp", lower = 0), list("lnorm", upper = 0.5), list("cauchy", lower = -1, upper = 30),
  list("gamma", 2, lower = 9), list("t", 3, upper = -1), list("beta", 2, 2, lower = 0.1),
  list("pois", 2, lower = 1), list("pois", 1:3, lower = 1), list("geom", 0.1, lower = 3, upper = 9),
  list("binom", 30, 0.5, lower = 2.5, upper = 12), list("nbinom", 2, 0.3, upper = 4),
  list("actuar::burr", 2, 3), list("actuar::ztpois", 2), list("actuar::pareto", 3:4, 2, lower = 1)
)

# The functions stand on base R alone, so that saving a law does not save the tests' variables.
released_laws <- function() {
  others <- local(envir = new.env(parent = globalenv()), {
    normals <- list(law("norm"), law("norm", 3))
    list(
      law_discrete(c(a = 1, b = 0, c = 3)), law_discrete(1:4, c(5, 2, 5, 2)),
      law_discrete(1:20 / 7), law_discrete(pmf = function(k) k^-6, lower = 1),
      law_discrete(ratio = function(i) 4 / (i + 1)), law_empirical(c(3, 1, 1, 8)),
      law_empirical(c(3, 1, 1, 8), interpolate = TRUE), as_law(hist(1:30 %% 7, plot = FALSE)),
      law_continuous(pdf = function(x) exp(-x^4 + 3 * x^2)),
      law_continuous(log_pdf = function(x, m) -abs(x - m), m = 5, lower = 4),
      law_continuous(cdf = function(x) plogis(x)^2), law_continuous(quantile = qexp, upper = 2),
      law_mixture(normals, c(0.4, 0.6)), law_truncate(law_mixture(normals), 1, 4),
      law_mixture(list(law("pois", 2), law("binom", 40, 0.5), law("geom", 0.5)), c(1, 0, 2)),
      law_mixture(list(law_discrete(1, 0), law("gamma", 2), law_mixture(normals))),
      law_mixture(list(law_discrete(c(a = 1, b = 1)), law_discrete(c(c = 1, b = 3)))),
      law_mixture(lapply(1:70, function(i) law("logis", i))),
      law_sum(list(law("exp", 2)), times = 3), law_sum(normals, coef = c(1, -2))
    )
  })
  c(lapply(released_families, function(case) do.call(law, case)), others)
}

# Draws from each source, and what R's stream gives next.
from_each_source <- function(draw, k = 1) {
  set.seed(7)
  list(
    own = draw(5), after = runif(1), one = draw(1), many = tail(draw(25000, seed = 3), 5),
    mirrored = draw(3, seed = 3, stream = 9, antithetic = TRUE),
    given = draw(3, u = rep_len(c(1e-5, 0.4, 0.9999, 0.7), 3 * k))
  )
}

answers_of <- function(dist) {
  facts <- summary(dist)
  p <- c(0.001, 0.31, 0.77, 0.9, 0.98, 0.999)
  x <- qlaw(p, dist)
  list(
    title = format(dist), facts = unclass(facts)[c("type", "support", "mean", "variance", "mass")],
    draws = from_each_source(function(n, ...) rlaw(n, dist, ...), facts$uniforms),
    inverse = rinvt(4, dist, seed = 5), ends = qlaw(0:1, dist), q = x,
    upper_q = qlaw(log(p), dist, lower.tail = FALSE, log.p = TRUE), d = dlaw(x, dist),
    p = plaw(x, dist), upper_p = plaw(x, dist, lower.tail = FALSE, log.p = TRUE)
  )
}

released_calls <- function() {
  by_name <- lapply(released_families, function(case) {
    from_each_source(function(n, ...) do.call(rinvt, c(list(n), case, list(...))))
  })
  weights <- list(
    list(c(0.4, 0.1, 0.2, 0.05, 0.25)), list(1:30), list(c(x = 1, y = 2)), list(1:3, c(9, 2, 9)),
    list(1:3, 3:1), list(table(c(2, 2, 7))), list(c(1, 0, 1), factor(c("b", "c", "a")))
  )
  by_weights <- lapply(weights, function(case) {
    from_each_source(function(n, ...) do.call(rdiscrete_inv, c(list(n), case, list(...))))
  })
  set.seed(7)
  parts <- list(law("pois", 3), law("gamma", 2), law_sum(law("unif"), times = 2))
  others <- list(
    rmix(9, parts), rmix(9, parts[1]), rmix(9, list(law("norm"), law("norm", 3)), 1:2, seed = 1),
    rar(9, dnorm, law("cauchy"), 1.53), rar(9, function(x) x^2 * exp(-x), law("exp", 0.3), 3.7),
    rar(9, function(k) dbinom(k, 9, 0.3), law("pois", 3), 2, seed = 1),
    rar(9, function(x) -x^2, law("t", 3), 1.1, log = TRUE), rlaw(3, law_multinom(2000, 1:4)),
    runif(1)
  )
  list(by_name = by_name, by_weights = by_weights, others = others)
}

# Types and attributes must match, and each number by itself. A u-error of 1e-10 moves a value by
# more where the density is low. `tolerance` is relative, and then absolute.
expect_as_recorded <- function(got, want, label, tolerance = c(2e-7, 1e-9)) {
  shape <- function(x) rapply(list(x), function(x) list(typeof(x), attributes(x)), how = "list")
  testthat::expect_identical(shape(got), shape(want), label = label)
  numbers <- function(x) {
    as.double(rapply(list(x), c, c("numeric", "integer", "matrix", "Date"), how = "unlist"))
  }
  rest <- function(x) rapply(list(x), as.character, c("character", "factor"), how = "unlist")
  testthat::expect_identical(rest(got), rest(want), label = label)
  got <- numbers(got)
  want <- numbers(want)
  close <- is.finite(want) & abs(got - want) <= tolerance[1] * abs(want) + tolerance[2]
  off <- !(got == want | close) %in% TRUE
  testthat::expect_identical(got[off], want[off], label = label)
}
