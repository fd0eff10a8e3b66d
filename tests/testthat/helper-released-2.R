# Calls and laws of every kind whose results were recorded from version 0.2.0. fixtures/README.md
# says how. Each is kept as code, so that one that can no longer be made fails only its own test.

released_laws_2 <- list(
  families = alist(
    laplace = law("laplace", 1, 2),
    gumbel_each = law("gumbel", 1:3, lower = c(0, 2, 1)),
    invgamma = law("invgamma", 6, 5),
    zipf = law("zipf", 4.5),
    foreign = law("actuar::llogis", 5, scale = 2),
    foreign_each = law("actuar::invweibull", c(5, 7), upper = 3),
    foreign_counts = law("actuar::ztbinom", 12, c(0.2, 0.6)),
    proxy = law("extraDistr::hnorm", lower = 8),
    proxy_counts = law("extraDistr::bbinom", 12, 2, 3)
  ),
  compounds = alist(
    counts = law("pois", law("gamma", 4, 3)),
    continuous = law("norm", law("unif"), 0.5),
    listed = law("exp", law_discrete(1:2, c(1, 3))),
    each = law("binom", c(5, 20), law("beta", 2, 3)),
    truncated = law("pois", law("gamma", 4), lower = 1),
    foreign = law("actuar::ztpois", law("unif", 1, 3))
  ),
  densities = alist(
    pdf = law_continuous(pdf = function(x) x^2 * (1 - x), lower = 0, upper = 1),
    pole = law_continuous(pdf = function(x, a) x^a * exp(-x), a = -0.3, lower = 0),
    log_pdf = law_continuous(log_pdf = function(x) 900 - x^2 / 2),
    scalar = law_continuous(
      pdf = function(x) if (x < 1) 1 else 3, lower = 0, upper = 2, breaks = 1
    ),
    with_cdf = law_continuous(pdf = dlogis, cdf = plogis)
  ),
  cdfs_and_quantiles = alist(
    cdf = law_continuous(cdf = function(x) 1 - exp(-x^2), lower = 0),
    cdf_atom = law_continuous(
      cdf = function(x) 0.7 * x / 2 + 0.3 * (x >= 1), lower = 0, upper = 2
    ),
    quantile = law_continuous(quantile = function(u, k) (-log1p(-u))^k, k = 0.7),
    quantile_flat = law_continuous(quantile = function(u) pmin(4 * u, 3)),
    partner = law_continuous(quantile = function(u) u^(1 / 3), cdf = function(x) x^3,
      lower = 0, upper = 1
    )
  ),
  whole_numbers = alist(
    pmf = law_discrete(pmf = function(k, m) m^k / factorial(k)^2, m = 9, upper = 60),
    log_pmf = law_discrete(log_pmf = function(k) -abs(k - 2) / 2, lower = -Inf),
    ratio = law_discrete(ratio = function(i) (12 - i) / (i + 1) / 2),
    cdf = law_discrete(cdf = function(k) 1 - 0.6^(k + 1) * (k >= 0) - (k < 0)),
    series = law_discrete(pmf = function(k) k^-2.5, lower = 1)
  ),
  lists = alist(
    pmf_at_values = law_discrete(pmf = function(x) 1 + x^2, values = c(-1.5, 0, 2.25, 4)),
    cumulative = law_discrete(cdf = c(0.15, 0.55, 1), values = c(1, 2.5, 7)),
    infinite = law_discrete(c(3, 4, 3), c(1, 2, Inf)),
    linear = law_empirical(c(1, 2, 2, 5, 9), interpolate = TRUE),
    rows = law_discrete(rbind(c(2, 7, 2), c(9, 0, 2), c(1, 1, 5)), c(0.5, 2, 3)),
    rows_of_labels = law_discrete(rbind(c(2, 9), c(8, 3)), c("yes", "no")),
    factor = law_discrete(c(2, 1, 4), factor(c("low", "mid", "high"), c("low", "mid", "high"))),
    dates = law_discrete(c(2, 1, 4), as.Date("2020-01-01") + c(0, 10, 50)),
    linear_dates = law_empirical(as.Date("2020-01-01") + c(0, 10, 50), interpolate = TRUE)
  ),
  truncations = alist(
    bounds_each = law_truncate(law_empirical(c(1, 2, 4, 5), interpolate = TRUE), c(1.5, 3)),
    listed_each = law_truncate(law_discrete(c(2, 3, 5, 7)), c(1, 2), c(3, 4)),
    mixture_each = law_truncate(law_mixture(list(law("norm"), law("exp"))), c(-1, 0.5)),
    sum = law_truncate(law("unif") + law("exp"), 1),
    far_density = law_continuous(log_pdf = function(x) -x^2 / 2, lower = 12)
  ),
  mixtures = alist(
    functions = law_mixture(list(
      law_continuous(pdf = function(x) x, lower = 0, upper = 2),
      law_continuous(quantile = function(u) 3 * u)
    ), c(2, 5)),
    each = law_mixture(list(law("norm", 1:2), law("exp")), c(3, 4)),
    rows = law_mixture(list(law_discrete(1, 0L), law("pois", 1:3 * 5)), cbind(1:3, 4)),
    of_sums = law_mixture(list(law("unif") + law("unif"), 2 * law("exp")), c(3, 4)),
    of_compound = law_mixture(list(law("pois", law("gamma", 2)), law_discrete(1, 0L)), c(5, 2)),
    of_survival = law_mixture(list(law_survival("exp", hazard_ratio = 2), law("unif")))
  ),
  sums = alist(
    shifted = 3 - 2 * law("gamma", 2),
    shifted_counts = 2L * law("pois", 3) + 1L,
    scaled_each = law("gamma", 2) * c(1, -2, 0.5),
    shifted_each = 1:2 + law("binom", 9, 0.4),
    normals = law("norm", 1) - 2 * law("norm", 0, 3),
    gammas = law_sum(list(law("exp", 2), law("gamma", 3, 2)), times = c(2, 1)),
    binomials = law("binom", 4, 0.3) + law("binom", 7, 0.3),
    cauchys = law("cauchy") + law("cauchy", 1, 2),
    table = law("norm") + 2 * law("exp"),
    copies = law_sum(list(law("unif")), times = 3),
    dice = law_sum(list(law("discrete_uniform", 1, 6), law("pois", 2)), c(1, -1), c(2, 1)),
    fractions = law_discrete(c(2, 5), c(0.1, 0.3)) + law_discrete(c(4, 3), c(0, 0.2)),
    counts_and_density = law("bernoulli", 0.4) + law("exp"),
    endless = law("zipf", 4.5) + law("bernoulli", 0.4),
    each = law("unif", 0, 1:2) + law("exp")
  ),
  random_sums = alist(
    poisson = law_sum(list(law("gamma", 2)), times = law("pois", 2)),
    counts = law_sum(list(law("binom", 3, 0.4)), times = law("nbinom", 2, 0.4)),
    listed = law_sum(list(law("unif")), 2, times = law_discrete(c(2, 5), c(1, 3))),
    each = law_sum(list(law("bernoulli", 0.6)), times = law("pois", c(2, 5))),
    beside_fixed = law_sum(
      list(law("bernoulli", 0.6), law("pois", 1)), times = list(law("geom", 0.3), 2)
    )
  ),
  transforms = alist(
    rising = exp(law("unif", -1, 1)),
    falling = 1 / law("weibull", 7),
    turning = law("norm", 1)^2,
    rounded = floor(law("weibull", 2, 4)),
    remainder = law("pois", 6) %% 4,
    flat = law_transform(function(x, cap) pmin(x, cap), law("exp"), cap = 1.25),
    scalar = law_transform(function(k) if (k > 2) k - 1 else -k, law("binom", 6, 0.4)),
    of_labels = law_transform(function(s) nchar(s), law_discrete(c(a = 2, bcd = 5))),
    linear = law_transform(function(a, b) 1 + a - b / 2, a = law("unif"), b = law("exp")),
    constants_each = law_transform(function(x, k) x^k, law("unif", 1, 2), k = per_draw(2:3)),
    law_each = sqrt(law("gamma", 2:3))
  ),
  without_cdf = alist(
    product = law("gamma", 2) * law("norm", 1),
    ratio = law("unif") / law("lnorm", 0, 0.5),
    several = law_transform(function(a, b, c) pmax(a, b) - c, law("exp"), law("unif"), law("norm")),
    several_each = law_transform(
      function(a, b, k) pmin(a, k * b), law("exp", 1:2), law("unif"), k = per_draw(1:4)
    ),
    parameters = law("norm", law("unif"), law("exp")),
    parameters_reversed = law("norm", sd = law("exp"), mean = law("unif")),
    sum = law("exp") * law("unif") + law("pois", 2),
    mixture = law_mixture(list(law("exp") * law("unif"), law("norm")))
  ),
  few_subjects = alist(
    pdf = law_continuous(pdf = function(x, k) 1 + k * x, k = per_draw(1:2), lower = 0, upper = 1),
    quantile = law_continuous(quantile = function(u, k) k * u^2, k = per_draw(c(1, 3, 1))),
    pmf = law_discrete(pmf = function(k, p) p^k, p = per_draw(c(0.35, 0.6))),
    rows = law_discrete(
      pmf = function(k, x) x[1] + x[2] * k, x = per_draw(rbind(1:2, 4:3)), upper = 6
    ),
    labels = law_discrete(
      pmf = function(s, w) w + nchar(s), values = c("a", "bcd"), w = per_draw(c(1.5, 4.5))
    ),
    bounds = law_discrete(ratio = function(i) 3 / (i + 1), lower = 0:1, upper = c(5, 9))
  ),
  many_continuous_subjects = alist(
    pdf = law_continuous(pdf = function(x, k) x^k * exp(-x), k = per_draw(20:59 / 20), lower = 0),
    log_pdf = law_continuous(log_pdf = function(x, m) -(x - m)^2, m = per_draw(1:40 / 20)),
    cdf = law_continuous(cdf = function(x, m) plogis(x, m), m = per_draw(1:40 / 20)),
    quantile = law_continuous(quantile = function(u, k) k * qlogis(u), k = per_draw(1 + 1:40 / 40)),
    bounds = law_continuous(pdf = function(x) 1 + x, lower = 1:40 / 100, upper = 2)
  ),
  many_discrete_subjects = alist(
    pmf = law_discrete(pmf = function(k, m) dpois(k, m), m = per_draw(2 + 1:40 / 10)),
    log_pmf = law_discrete(log_pmf = function(k, a) -a * k, a = per_draw(0.3 + 1:40 / 70)),
    ratio = law_discrete(ratio = function(i, m) m / (i + 1), m = per_draw(2 + 1:40 / 10)),
    cdf = law_discrete(cdf = function(k, m) ppois(k, m), m = per_draw(2 + 1:40 / 10)),
    listed = law_discrete(
      pmf = function(x, b) exp(b * x), values = c(-1, 0.5, 2), b = per_draw(1:40 / 50)
    ),
    bounds = law_discrete(pmf = function(k) 1 / (1 + k), upper = 11:50)
  ),
  hazards = alist(
    one = law_survival(hazard = function(t) 0.5 * sqrt(t)),
    ratios = law_survival(hazard = function(t) 0.2 + t, hazard_ratio = c(0.5, 1, 3)),
    steps = law_survival(hazard = function(t) ifelse(t < 1, 0.3, 1.1), lower = c(0, 0.5)),
    few = law_survival(hazard = function(t, b) exp(b * t), b = per_draw(c(0.1, 0.5))),
    many = law_survival(hazard = function(t, b) exp(b * t), b = per_draw(1:40 / 40)),
    horizon = law_survival(hazard = function(t) t, horizon = 2),
    cure = law_survival(hazard = function(t) 0.9 * exp(-t / 2)),
    ratio_zero = law_survival(hazard = function(t) 1 + t, hazard_ratio = c(1, 0, 2))
  ),
  survival_curves = alist(
    cumhazard = law_survival(cumhazard = function(t) t^1.5, hazard_ratio = 1:2, lower = 0.25),
    cumhazard_cure = law_survival(cumhazard = function(t) 2 - 2 * exp(-t)),
    cumhazard_each = law_survival(cumhazard = function(t, k) t^k, k = per_draw(1 + 1:40 / 20)),
    survival = law_survival(survival = function(t) exp(-t^2 / 4), hazard_ratio = 2),
    survival_horizon = law_survival(survival = function(t) 1 / (1 + t^2), horizon = 2.5)
  ),
  survival_baselines = alist(
    named = law_survival("weibull", 1.5, 2, hazard_ratio = c(0.5, 2)),
    entry = law_survival(law("gamma", 2), lower = c(0, 1, 3), horizon = 6),
    each = law_survival(law("lnorm", 0:1, 0.5), hazard_ratio = 2),
    negative = law_survival(law("norm"), hazard_ratio = 3, lower = -Inf),
    counts = law_survival(law("binom", 9, 0.4), hazard_ratio = c(0.7, 2)),
    staged = law_survival(
      law_continuous(pdf = function(x) x * exp(-x), lower = 0), hazard_ratio = c(0.6, 2)
    )
  ),
  joint_laws = alist(
    independent = law_joint(list(a = law("exp"), b = law("pois", 1:2))),
    pearson = law_joint(list(age = law("gamma", 9), visits = law("pois", 2)), cor = 0.4),
    normal = law_joint(list(law("unif"), law("exp") + law("unif")), -0.5, "normal"),
    kendall = law_joint(list(law("exp"), law("lnorm", 0, 0.5)), 0.3, "kendall"),
    t = law_joint(list(law("gamma", 2), law("norm")), 0.5, "spearman", df = 4),
    labels = law_joint(list(
      sex = law_discrete(c(f = 4, m = 3)), x = law("norm"),
      day = law_empirical(as.Date("2020-01-01") + c(0, 10, 50))
    ), matrix(c(1, 0.3, 0, 0.3, 1, 0.2, 0, 0.2, 1), 3), "normal")
  ),
  multivariate_laws = alist(
    mvnorm = law_mvnorm(c(a = 0, b = 1), matrix(c(2, 1, 1, 3), 2)),
    mvt = law_mvt(c(a = 0, b = 1), matrix(c(2, 1, 1, 3), 2), df = 5),
    dirichlet = law_dirichlet(c(sand = 0.5, silt = 1, clay = 2)),
    multinom = law_multinom(10, c(red = 0.2, green = 0.3, blue = 0.5)),
    mixture = law_mixture(list(law_mvnorm(c(0, 0)), law_mvt(c(5, 5), df = 6)), 1:2),
    mixture_of_joints = law_mixture(list(
      law_joint(list(s = law_discrete(c(a = 1, b = 2)), x = law("exp"))),
      law_joint(list(s = law_discrete(c(c = 1, b = 2)), x = law("norm")))
    ))
  )
)

released_calls_2 <- list(
  inversion = alist(
    rinvt(n, pdf = function(x) exp(-x^4), ...),
    rinvt(n, cdf = function(x, m) plogis(x, m), m = per_draw(1:3), ...),
    rinvt(n, quantile = function(u) u^3, ...),
    rinvt(n, hazard = function(t) t, hazard_ratio = 1:2, ...),
    rinvt(n, "pois", law("gamma", 3), ...),
    rinvt(n, "extraDistr::hnorm", 2, ...),
    rdiscrete_inv(n, pmf = function(k, p) p^k, p = per_draw(c(0.35, 0.6)), ...),
    rdiscrete_inv(n, rbind(c(2, 7, 2), c(9, 0, 2)), c("a", "b", "c"), ...)
  ),
  composition = alist(
    rmix(n, list(law_continuous(pdf = dlogis), law("norm") + law("exp")), c(3, 4), ...),
    rmix(n, list(law_discrete(1, 0L), law("pois", 1:3 * 5)), cbind(1:3, 4), ...),
    rmix(n, list(law_survival(hazard = function(t) t, horizon = 1), exp(law("unif"))), ...),
    rmix(n, list(law("pois", law("gamma", 2)), law("exp") * law("unif")), ...),
    rmix(n, list(law_mvnorm(c(0, 0)), law_dirichlet(1:2)), ...)
  ),
  rejection = alist(
    rar(n, dnorm, law_continuous(pdf = function(x) exp(-abs(x))), 1.4, ...),
    rar(n, dnorm, law_continuous(pdf = dlogis, quantile = qlogis), 1.7, ...),
    rar(n, function(x) dbeta(x / 2, 3, 3) / 2, law("unif") + law("unif"), 1.3, ...),
    rar(n, function(x) dgamma(x, 2), law_survival(hazard = function(t) 0.5 + 0 * t), 1.6, ...),
    rar(n, dnorm, law_mixture(list(law("norm", -1), law("norm", 1))), 1.7, ...),
    rar(n, function(k) dbinom(k, 9, 0.3), law_discrete(pmf = function(k) 0.75^k), 3, ...)
  )
)

# The functions stand on base R alone, so that saving a law does not save the tests' variables.
released_value <- function(code) eval(code, new.env(parent = globalenv()))

# Draws from each source, and what R's stream gives next. `k` is the uniforms that a draw takes.
# None of the given uniforms is far in a tail, where a u-error moves a value most.
draws_of_release <- function(draw, k = NULL) {
  set.seed(7)
  list(
    own = draw(5), after = runif(1), seeded = tail(draw(83, seed = 3), 5),
    mirrored = if (!is.null(k)) draw(3, seed = 3, stream = 9, antithetic = TRUE),
    given = if (!is.null(k)) draw(3, u = rep_len(c(0.0123, 0.4321, 0.9876, 0.6789), 3 * k))
  )
}

call_answers <- function(code) {
  draw <- released_value(call("function", formals(function(n, ...) NULL), code))
  draws_of_release(draw)
}

# No level is on a step of any of the cdfs. Their number is prime, so each meets several draws.
released_levels <- c(0.0113, 0.1371, 0.3119, 0.5237, 0.7723, 0.9041, 0.9871)

# Bounds that cut both tails and leave every draw some mass, or NULL for values that are labels.
released_bounds <- function(dist) {
  ends <- list(qlaw(0.2137, dist), qlaw(0.6871, dist))
  if (is.numeric(ends[[1]])) {
    signif(c(min(ends[[1]]) - 0.0101, max(ends[[2]][ends[[2]] < Inf], 1) + 0.0101), 4)
  }
}

once <- function(f) {
  value <- NULL
  function() {
    if (is.null(value)) value <<- f()
    value
  }
}

# Each answer is a function, so that one that fails leaves the others to be compared. `bounds` are
# those of the truncation. What a law cannot answer was not recorded, and is not asked.
law_questions <- function(dist, bounds) {
  facts <- unclass(summary(dist))
  p <- released_levels
  x <- once(function() {
    if (facts$type == "multivariate") rlaw(3, dist, seed = 2) else qlaw(p, dist)
  })
  truncated <- once(function() law_truncate(dist, bounds[1], bounds[2]))
  fact <- function(name) function() facts[[name]]
  summarised <- c(
    "type", "support", "mean", "variance", "within", "between", "cor", "copula", "mass", "uniforms"
  )
  c(lapply(stats::setNames(nm = summarised), fact), list(
    title = function() format(dist),
    rlaw = function() draws_of_release(function(n, ...) rlaw(n, dist, ...), facts$uniforms),
    rinvt = function() draws_of_release(function(n, ...) rinvt(n, dist, ...), 1),
    q = function() qlaw(p, dist),
    upper_q = function() qlaw(log(p), dist, lower.tail = FALSE, log.p = TRUE),
    d = function() dlaw(x(), dist),
    log_d = function() exp(dlaw(x(), dist, log = TRUE)),
    p = function() plaw(x(), dist),
    upper_p = function() exp(plaw(x(), dist, lower.tail = FALSE, log.p = TRUE)),
    truncated_rlaw = function() rlaw(5, truncated(), seed = 4),
    truncated_q = function() qlaw(p, truncated())
  ))
}

# What was recorded of a law: every answer that it gave and knew.
law_record <- function(dist) {
  or_null <- function(value) tryCatch(value, variates_error = function(e) NULL)
  bounds <- or_null(released_bounds(dist))
  questions <- law_questions(dist, bounds)
  if (is.null(bounds)) questions[c("truncated_rlaw", "truncated_q")] <- NULL
  answers <- lapply(questions, function(question) or_null(question()))
  if (answers$type == "unknown") answers[c("type", "support")] <- NULL
  is_known <- function(x) !is.null(x) && !(is.atomic(x) && any(is.na(x) & !is.nan(x)))
  list(bounds = bounds, answers = Filter(is_known, answers))
}

# How far an answer may be from its record, as a share of its size and in absolute terms. Both may
# be off by the u-error, which moves a value by up to 1e4 times as much where the density is low.
# A density may be the slope of a table or a finite difference, and a moment may be a quadrature.
released_tolerance <- function(group, answer) {
  u_error <- if (group == "random_sums") 1e-8 else 1e-10
  sloped <- !group %in% c("families", "densities", "whole_numbers", "lists", "multivariate_laws")
  switch(answer,
    p = , upper_p = c(0, 10 * u_error),
    d = , log_d = c(if (sloped) 1e-4 else 1e-6, 1e-9),
    mean = , variance = , within = , between = , cor = , copula = c(1e-5, 1e-6),
    # The copula that gives a correlation is found by quadrature too.
    if (group == "joint_laws") c(1e-5, 1e-5) else c(1e4, 1e3) * u_error
  )
}
