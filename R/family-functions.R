# The d, p and q functions of the families that base R lacks. Discrete ones need no q.

# A probability from the logarithm of the upper tail.
from_log_upper <- function(log_upper, lower_tail, log_p) {
  if (lower_tail) {
    if (log_p) log_complement(log_upper) else -expm1(log_upper)
  } else {
    if (log_p) log_upper else exp(log_upper)
  }
}

maybe_log <- function(x, log) if (log) log(x) else x

maybe_exp <- function(x, log) if (log) x else exp(x)

pareto_functions <- list(
  d = function(x, shape, min, log = FALSE) {
    value <- log(shape / min) - (shape + 1) * log(pmax(x, min) / min)
    maybe_exp(ifelse(x < min, -Inf, value), log)
  },
  p = function(q, shape, min, lower.tail = TRUE, log.p = FALSE) {
    from_log_upper(-shape * log1p(pmax(q - min, 0) / min), lower.tail, log.p)
  },
  q = function(p, shape, min, lower.tail = TRUE, log.p = FALSE) {
    min * exp(stats::qexp(p, 1, lower.tail, log.p) / shape)
  }
)

# The mass below q. The mass above is the same of the mirrored triangle.
triangle_below <- function(q, min, max, mode) {
  rise <- clamp(q, min, mode) - min
  fall <- clamp(q, mode, max) - mode
  rising <- ifelse(rise > 0, rise * (rise / (mode - min)), 0)
  falling <- ifelse(fall > 0, fall * (2 - fall / (max - mode)), 0)
  ifelse(q >= max, 1, pmin((rising + falling) / (max - min), 1))
}

triangular_functions <- list(
  d = function(x, min, max, mode, log = FALSE) {
    height <- ifelse(x < mode, (x - min) / (mode - min), (max - x) / (max - mode))
    height[x == mode] <- 1
    maybe_log(2 * pmax(height, 0) / (max - min), log)
  },
  p = function(q, min, max, mode, lower.tail = TRUE, log.p = FALSE) {
    p <- if (lower.tail) {
      triangle_below(q, min, max, mode)
    } else {
      triangle_below(-q, -max, -min, -mode)
    }
    maybe_log(p, log.p)
  },
  q = function(p, min, max, mode, lower.tail = TRUE, log.p = FALSE) {
    below <- stats::qunif(p, 0, 1, lower.tail, log.p)
    above <- stats::qunif(p, 0, 1, !lower.tail, log.p)
    width <- max - min
    ifelse(
      below <= (mode - min) / width & above > 0, min + width * sqrt(below * ((mode - min) / width)),
      max - width * sqrt(above * ((max - mode) / width))
    )
  }
)

bernoulli_functions <- list(
  d = function(x, prob, log = FALSE) stats::dbinom(x, 1, prob, log),
  p = function(q, prob, lower.tail = TRUE, log.p = FALSE) {
    stats::pbinom(q, 1, prob, lower.tail, log.p)
  }
)

discrete_uniform_functions <- list(
  d = function(x, min, max, log = FALSE) {
    maybe_log((x >= min & x <= max & x == floor(x)) / (max - min + 1), log)
  },
  p = function(q, min, max, lower.tail = TRUE, log.p = FALSE) {
    count <- if (lower.tail) floor(q) - min + 1 else max - floor(q)
    maybe_log(clamp(count / (max - min + 1), 0, 1), log.p)
  }
)

logarithmic_functions <- list(
  d = function(x, prob, log = FALSE) {
    value <- x * log(prob) - log(pmax(x, 1)) - log(-log1p(-prob))
    maybe_exp(ifelse(x >= 1 & is_whole(x), value, -Inf), log)
  },
  p = function(q, prob, lower.tail = TRUE, log.p = FALSE) {
    # The sum of prob^k / k past q is the incomplete beta function B(prob; q + 1, b) as b nears 0.
    b <- 2^-70
    k <- clamp(floor(q), 0, 1e100)
    upper <- pmin(stats::pbeta(prob, k + 1, b) / b / -log1p(-prob), 1)
    upper[k == 0] <- 1
    if (lower.tail && log.p) log1p(-upper) else maybe_log(abs(lower.tail - upper), log.p)
  }
)
