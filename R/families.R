# The families that are known by name. CONTRIBUTING.md says how to add one.
#
#   titles     full names, the first for printing
#   ...        each parameter's range, in R's order
#   defaults   NA marks a parameter that can be left out; one with no default is required
#   support, moments   functions of the parameters; moments gives list(mean, variance), or NULL
#   check      stops if the parameters do not fit together, and returns them
#   closed     whether the engine has a kernel, which takes the parameters in this order
known_family <- function(titles, ..., defaults = list(), support = whole_line, moments = NULL,
                         check = identity, closed = FALSE, discrete = FALSE, functions = NULL) {
  ranges <- lapply(list(...), function(range) parameter_ranges[[range]])
  all_defaults <- stats::setNames(vector("list", length(ranges)), names(ranges))
  all_defaults[names(defaults)] <- defaults
  list(
    titles = titles, ranges = ranges, defaults = all_defaults, support = support, moments = moments,
    # `fixed` has a place for each parameter that is always there, in order.
    fixed = all_defaults[!is.na(all_defaults)], required = setdiff(names(ranges), names(defaults)),
    check = check, closed = closed, discrete = discrete, functions = functions, precise = TRUE
  )
}

whole_line <- function(...) list(-Inf, Inf)
half_line <- function(...) list(0, Inf)
min_to_max <- function(min, max, ...) list(min, max)

parameter_range <- function(words, least, most, whole = FALSE) {
  list(words = words, least = least, most = most, whole = whole)
}

largest_double <- .Machine$double.xmax

parameter_ranges <- list(
  real = parameter_range("a finite number", -largest_double, largest_double),
  positive = parameter_range("positive and finite", 1e-308, largest_double),
  size = parameter_range("finite and not negative", 0, largest_double),
  freedom = parameter_range("positive", 1e-308, Inf),
  probability = parameter_range("between 0 and 1", 0, 1),
  chance = parameter_range("above 0 and at most 1", 1e-300, 1),
  fraction = parameter_range("strictly between 0 and 1", 1e-300, 1 - 2^-53),
  two = parameter_range("at least 2", 2, Inf),
  count = parameter_range("a whole number, not negative", 0, largest_double, whole = TRUE),
  natural = parameter_range("a whole number, at least 1", 1, largest_double, whole = TRUE),
  whole = parameter_range("a whole number within 2^53", -2^53, 2^53, whole = TRUE)
)

# Stops unless `holds` is true of the parameters, recycled against each other.
require_rule <- function(parameters, name, wanted, holds) {
  recycled <- parameters
  if (any(lengths(parameters) > 1)) {
    recycled <- lapply(parameters, rep_len, common_period(lengths(parameters)))
  }
  require_all(do.call(holds, recycled), recycled[[name]], name, wanted)
  parameters
}

check_ends <- function(parameters) {
  require_rule(
    parameters, "min", "at most `max`, and a finite distance from it",
    function(min, max, ...) {
      min <= max & max - min < Inf
    }
  )
}

check_triangle <- function(parameters) {
  require_rule(parameters, "min", "below `max`", function(min, max, ...) {
    min < max & max - min < Inf
  })
  if (is.null(parameters$mode)) {
    count <- common_period(lengths(parameters))
    parameters$mode <- rep_len(parameters$min, count) / 2 + rep_len(parameters$max, count) / 2
  }
  require_rule(parameters, "mode", "between `min` and `max`", function(min, max, mode) {
    min <= mode & mode <= max
  })
}

# Two ways of giving the same thing.
only_one_of <- function(a, b, required) {
  function(parameters) {
    given <- 2L - is.null(parameters[[a]]) - is.null(parameters[[b]])
    if (given > 1 || given < required) abort("Give `", a, "` or `", b, "`, and only one of them.")
    parameters
  }
}

degenerate_at <- function(point, scale, ends) {
  fixed <- which(scale == 0)
  lapply(ends, function(end) {
    replace(rep_len(end, length(scale)), fixed, rep_len(point, length(scale))[fixed])
  })
}

t_moments <- function(df, ncp = 0) {
  shrink <- ifelse(df < Inf, sqrt(df / 2 / pi) * beta(pmax(df - 1, 1e-9) / 2, 0.5), 1)
  mean <- ifelse(df > 1, ncp * shrink, NaN)
  list(mean, ifelse(df > 2, (1 + ncp^2) / (1 - 2 / df) - mean^2, mean + Inf))
}

f_moments <- function(df1, df2, ncp = 0) {
  mean <- (1 + ncp / df1) / (1 - 2 / df2)
  spread <- (1 + ncp / df1)^2 / df2 + (1 + 2 * ncp / df1) / df1 * (1 - 2 / df2)
  variance <- 2 * spread / (1 - 2 / df2)^2 / (1 - 4 / df2)
  list(ifelse(df2 > 2, mean, Inf), ifelse(df2 > 4, variance, Inf))
}

continuous_families <- function() {
  list(
    beta = known_family(
      "beta", shape1 = "positive", shape2 = "positive", ncp = "size", defaults = list(ncp = NA),
      support = function(...) list(0, 1),
      moments = function(shape1, shape2, ncp = NULL) {
        total <- shape1 + shape2
        if (is.null(ncp)) list(shape1 / total, shape1 / total * shape2 / total / (total + 1))
      }
    ),
    cauchy = known_family(
      "Cauchy", location = "real", scale = "positive", defaults = list(location = 0, scale = 1),
      closed = TRUE, moments = function(...) list(NaN, NaN)
    ),
    chisq = known_family(
      c("chi-squared", "chi-square"), df = "size", ncp = "size", defaults = list(ncp = NA),
      support = half_line,
      check = function(p) {
        require_rule(p, "df", "positive, unless `ncp` is", function(df, ncp = 0) df + ncp > 0)
      },
      moments = function(df, ncp = 0) list(df + ncp, 2 * df + 4 * ncp)
    ),
    exp = known_family(
      "exponential", rate = "positive", defaults = list(rate = 1), closed = TRUE,
      support = half_line, moments = function(rate) list(1 / rate, 1 / rate^2)
    ),
    f = known_family(
      c("F", "Fisher"), df1 = "freedom", df2 = "freedom", ncp = "size", defaults = list(ncp = NA),
      support = half_line, moments = f_moments
    ),
    gamma = known_family(
      "gamma", shape = "positive", rate = "positive", scale = "positive",
      defaults = list(rate = NA, scale = NA), check = only_one_of("rate", "scale", 0),
      support = half_line,
      moments = function(shape, rate = 1, scale = 1 / rate) list(shape * scale, shape * scale^2)
    ),
    lnorm = known_family(
      "lognormal", meanlog = "real", sdlog = "size", defaults = list(meanlog = 0, sdlog = 1),
      closed = TRUE,
      support = function(meanlog, sdlog) degenerate_at(exp(meanlog), sdlog, c(0, Inf)),
      moments = function(meanlog, sdlog) {
        list(exp(meanlog + sdlog^2 / 2), expm1(sdlog^2) * exp(2 * meanlog + sdlog^2))
      }
    ),
    logis = known_family(
      "logistic", location = "real", scale = "positive", defaults = list(location = 0, scale = 1),
      closed = TRUE, moments = function(location, scale) list(location, (pi * scale)^2 / 3)
    ),
    norm = known_family(
      c("normal", "Gaussian"), mean = "real", sd = "size", defaults = list(mean = 0, sd = 1),
      closed = TRUE, support = function(mean, sd) degenerate_at(mean, sd, c(-Inf, Inf)),
      moments = function(mean, sd) list(mean, sd^2)
    ),
    pareto1 = known_family(
      "Pareto I", shape = "positive", min = "positive", defaults = list(min = 1), closed = TRUE,
      support = function(shape, min) list(min, Inf), functions = pareto_functions,
      moments = function(shape, min) {
        mean <- ifelse(shape > 1, shape * min / (shape - 1), Inf)
        list(mean, ifelse(shape > 2, mean^2 / shape / (shape - 2), Inf))
      }
    ),
    t = known_family(
      c("t", "Student", "Student t", "Student's t"), df = "freedom", ncp = "real",
      defaults = list(ncp = NA), moments = t_moments
    ),
    triangular = known_family(
      c("triangular", "triangle"), min = "real", max = "real", mode = "real",
      defaults = list(min = 0, max = 1, mode = NA), check = check_triangle, closed = TRUE,
      support = min_to_max, functions = triangular_functions,
      moments = function(min, max, mode) {
        list((min + max + mode) / 3, ((max - min)^2 - (mode - min) * (max - mode)) / 18)
      }
    ),
    tukey = known_family(
      c("studentized range", "studentised range"), nmeans = "two", df = "two", nranges = "natural",
      defaults = list(nranges = 1), support = half_line,
      functions = list(p = stats::ptukey, q = stats::qtukey)
    ),
    unif = known_family(
      "uniform", min = "real", max = "real", defaults = list(min = 0, max = 1), check = check_ends,
      closed = TRUE, support = min_to_max,
      moments = function(min, max) list(min / 2 + max / 2, (max - min)^2 / 12)
    ),
    weibull = known_family(
      "Weibull", shape = "positive", scale = "positive", defaults = list(scale = 1), closed = TRUE,
      support = half_line,
      moments = function(shape, scale) {
        first <- lgamma(1 + 1 / shape)
        list(scale * exp(first), (scale * exp(first))^2 * expm1(lgamma(1 + 2 / shape) - 2 * first))
      }
    )
  )
}

discrete_families <- function() {
  family <- function(...) known_family(..., discrete = TRUE)
  list(
    bernoulli = family(
      "Bernoulli", prob = "probability", functions = bernoulli_functions,
      support = function(prob) list(floor(prob), ceiling(prob)),
      moments = function(prob) list(prob, prob * (1 - prob))
    ),
    binom = family(
      "binomial", size = "count", prob = "probability",
      support = function(size, prob) list(size * floor(prob), size * ceiling(prob)),
      moments = function(size, prob) list(size * prob, size * prob * (1 - prob))
    ),
    discrete_uniform = family(
      "discrete uniform", min = "whole", max = "whole", check = check_ends, closed = TRUE,
      support = min_to_max, functions = discrete_uniform_functions,
      moments = function(min, max) list((min + max) / 2, ((max - min + 1)^2 - 1) / 12)
    ),
    geom = family(
      "geometric", prob = "chance", closed = TRUE,
      support = function(prob) degenerate_at(0, 1 - prob, c(0, Inf)),
      moments = function(prob) list((1 - prob) / prob, (1 - prob) / prob^2)
    ),
    hyper = family(
      "hypergeometric", m = "count", n = "count", k = "count",
      check = function(p) require_rule(p, "k", "at most `m` + `n`", function(m, n, k) k <= m + n),
      support = function(m, n, k) list(pmax(0, k - n), pmin(k, m)),
      moments = function(m, n, k) {
        total <- pmax(m + n, 1)
        list(k * m / total, k * m / total * n / total * (total - k) / pmax(total - 1, 1))
      }
    ),
    logarithmic = family(
      c("logarithmic", "log-series"), prob = "fraction", support = function(prob) list(1, Inf),
      functions = logarithmic_functions,
      moments = function(prob) {
        mean <- -prob / (1 - prob) / log1p(-prob)
        list(mean, pmax(mean * (1 / (1 - prob) - mean), 0))
      }
    ),
    nbinom = family(
      "negative binomial", size = "freedom", prob = "chance", mu = "size",
      defaults = list(prob = NA, mu = NA),
      check = function(p) {
        only_one_of("prob", "mu", 1)(p)
        require_rule(p, "size", "finite, unless `mu` is given", function(size, prob, mu = NULL) {
          size < Inf | !is.null(mu)
        })
      },
      support = function(size, prob, mu = 1 - prob) degenerate_at(0, mu, c(0, Inf)),
      moments = function(size, prob, mu = size * (1 - prob) / prob) list(mu, mu + mu^2 / size)
    ),
    pois = family(
      "Poisson", lambda = "size", support = function(lambda) degenerate_at(0, lambda, c(0, Inf)),
      moments = function(lambda) list(lambda, lambda)
    ),
    # Past these limits R's functions for the two rank statistics overflow, or take gigabytes.
    signrank = family(
      c("signed rank", "Wilcoxon signed rank"), n = "natural",
      check = function(p) require_rule(p, "n", "at most 1000", function(n) n <= 1000),
      support = function(n) list(0, n * (n + 1) / 2),
      moments = function(n) list(n * (n + 1) / 4, n * (n + 1) * (2 * n + 1) / 24)
    ),
    wilcox = family(
      c("Wilcoxon rank sum", "Wilcoxon"), m = "natural", n = "natural",
      check = function(p) require_rule(p, "m", "at most 20000 / `n`", function(m, n) m * n <= 2e4),
      support = function(m, n) list(0, m * n),
      moments = function(m, n) list(m * n / 2, m * n * (m + n + 1) / 12)
    )
  )
}
