# A member of a family, ready to evaluate: a list of its `family`, `parameters` and `bounds`
# (NULL, or list(lower, upper) if it is truncated), and whether it is `discrete`.
# Parameters and bounds may be vectors. at_draws() lines them up with the points asked about.

member_length <- function(member) max(1, lengths(member$parameters), lengths(member$bounds))

# The member with its vectors recycled to the draws or points `i`.
at_draws <- function(member, i) {
  if (!is.null(member$bounds) || any(lengths(member$parameters) > 1L)) {
    pick <- function(x) if (length(x) == 1) x else x[(i - 1) %% length(x) + 1]
    member$parameters <- lapply(member$parameters, pick)
    if (!is.null(member$bounds)) member$bounds <- lapply(member$bounds, pick)
  }
  member
}

# R's warnings of lost precision are not passed on: every quantile is checked against the cdf.
untruncated <- function(member, letter, x, lower_tail, log_p) {
  if (letter == "p" && !is.null(member$parameters[["ncp"]])) {
    # R's non-central cdfs go wrong where the square of x overflows, and in logarithms they turn NaN
    # where their upper tail runs out of digits.
    x <- ifelse(is.finite(x), clamp(x, -1e150, 1e150), x)
    if (log_p) {
      return(log(pmax(untruncated(member, letter, x, lower_tail, FALSE), 0)))
    }
  }
  value <- function(x) {
    arguments <- c(list(x), member$parameters, lower.tail = lower_tail, log.p = log_p)
    suppressWarnings(do.call(member$family$functions[[letter]], arguments))
  }
  if (letter == "q" || is_known(member)) {
    return(value(x))
  }
  within_support(member, x, value, maybe_log(if (lower_tail) 0:1 else 1:0, log_p), FALSE)
}

untruncated_density <- function(member, x, log) {
  d <- member$family$functions$d
  if (is.null(d)) {
    abort("The ", member$family$titles[1], " family has no density function in R. Use plaw().")
  }
  value <- function(x) suppressWarnings(do.call(d, c(list(x), member$parameters, log = log)))
  if (is_known(member)) value(x) else within_support(member, x, value, maybe_log(c(0, 0), log), TRUE)
}

natural_support <- function(member) {
  if (!is_known(member)) {
    return(foreign_support(member))
  }
  do.call(member$family$support, lapply(member$parameters, rep_len, member_length(member)))
}

member_support <- function(member) {
  ends <- natural_support(member)
  if (is.null(member$bounds)) {
    return(ends)
  }
  list(pmax(ends[[1]], member$bounds[[1]]), pmin(ends[[2]], member$bounds[[2]]))
}

# The logarithm of P(a < X <= b) without truncation, taken from the nearer tail.
log_between <- function(member, a, b) {
  count <- max(length(a), length(b), member_length(member))
  log_tail <- function(x, lower_tail) rep_len(untruncated(member, "p", x, lower_tail, TRUE), count)
  outer <- log_tail(a, TRUE)
  upper <- outer > -log(2)
  if (isTRUE(all(upper))) {
    inner <- log_tail(a, FALSE)
    outer <- log_tail(b, FALSE)
  } else {
    inner <- log_tail(b, TRUE)
    upper <- which(upper)
    if (length(upper) > 0) {
      inner[upper] <- log_tail(a, FALSE)[upper]
      outer[upper] <- log_tail(b, FALSE)[upper]
    }
  }
  share <- -expm1(pmin.int(outer - inner, 0))
  share[inner == -Inf] <- 0
  # Between close points the difference has lost digits, which the density still has. It is used
  # if it agrees within that loss, as it does unless the density has a kink there.
  short <- which(share < 0.02 & a < b & is.finite(inner) & is.finite(b - a))
  if (length(short) > 0 && !is.null(member$family$functions$d)) {
    inner_short <- inner[short]
    ends <- lapply(list(a, b), function(x) rep_len(x, count)[short])
    summed <- integrate_short(at_draws(member, short), ends[[1]], ends[[2]], inner_short)
    agrees <- which(abs(summed - share[short]) <= 2^-46 * (1 + abs(inner_short)))
    share[short[agrees]] <- summed[agrees]
  }
  inner + log(share)
}

# The mass of (a, b] over exp(log_scale): by Gauss's three-point rule, or term by term.
integrate_short <- function(member, a, b, log_scale) {
  height <- function(x) exp(untruncated_density(member, x, TRUE) - log_scale)
  node <- function(t) if (member$discrete) round(a + 0.5 + t * (b - a)) else a + t * (b - a)
  side <- sqrt(0.15)
  sum <- (b - a) * (8 * height(node(0.5)) + 5 * (height(node(0.5 - side)) + height(node(0.5 + side)))) / 18
  few <- member$discrete & b - a <= 64
  if (any(few)) {
    terms <- 0
    for (k in seq_len(max((b - a)[few]))) terms <- terms + (a + k <= b) * height(a + k)
    sum[few] <- terms[few]
  }
  sum
}

# The bounds as (a, b]. An unknown family may have an atom anywhere.
open_bounds <- function(member) {
  lower <- member$bounds[[1]]
  open <- if (member$discrete) lower - 1 else if (is_known(member)) lower else just_below(lower)
  list(open, member$bounds[[2]])
}

log_mass_kept <- function(member) {
  ends <- open_bounds(member)
  log_between(member, ends[[1]], ends[[2]])
}

member_density <- function(member, x, log) {
  if (is.null(member$bounds)) {
    return(untruncated_density(member, x, log))
  }
  value <- untruncated_density(member, x, TRUE) - log_mass_kept(member)
  value[x < member$bounds[[1]] | x > member$bounds[[2]]] <- -Inf
  maybe_exp(value, log)
}

member_cdf <- function(member, x, lower_tail, log_p, log_mass = log_mass_kept(member)) {
  # R's discrete cdfs step 1e-7 before each whole number.
  if (member$discrete) x <- floor(x)
  if (is.null(member$bounds)) {
    return(untruncated(member, "p", x, lower_tail, log_p))
  }
  ends <- open_bounds(member)
  x <- clamp(x, ends[[1]], ends[[2]])
  log_part <- function(lower_tail) {
    part <- if (lower_tail) log_between(member, ends[[1]], x) else log_between(member, x, ends[[2]])
    pmin.int(part - log_mass, 0)
  }
  value <- log_part(lower_tail)
  # Near 1, the last digits come from the other tail.
  if (log_p || member$discrete) {
    high <- which(value > -0.01)
    if (length(high) > 0) value[high] <- log_complement(log_part(!lower_tail)[high])
  }
  maybe_exp(value, log_p)
}

member_slack <- function(member) {
  if (member$discrete) discrete_slack * if (is.null(member$bounds)) 1 else 8 else 0
}

# A first guess at the quantiles. A normal approximation is quicker than R's discrete q functions.
guess_quantile <- function(member, p, lower_tail, log_p) {
  if (!is.null(member$bounds)) {
    return(guess_truncated(member, nearer_tail(p, lower_tail, log_p)))
  }
  if (!member$discrete || is.null(member$family$moments)) {
    return(untruncated(member, "q", p, lower_tail, log_p))
  }
  moments <- do.call(member$family$moments, member$parameters)
  round(moments[[1]] + sqrt(moments[[2]]) * stats::qnorm(p, 0, 1, lower_tail, log_p))
}

guess_truncated <- function(member, target) {
  ends <- open_bounds(member)
  log_part <- target$log_mass + log_mass_kept(member)
  log_rest <- log_complement(target$log_mass) + log_mass_kept(member)
  below <- log_sum(untruncated(member, "p", ends[[1]], TRUE, TRUE), ifelse(target$upper, log_rest, log_part))
  above <- log_sum(untruncated(member, "p", ends[[2]], FALSE, TRUE), ifelse(target$upper, log_part, log_rest))
  member$bounds <- NULL
  guess <- rep(NA_real_, length(below))
  for (lower_tail in c(TRUE, FALSE)) {
    i <- which((below <= above) == lower_tail)
    log_p <- pmin((if (lower_tail) below else above)[i], 0)
    if (length(i) > 0) guess[i] <- guess_quantile(at_draws(member, i), log_p, lower_tail, TRUE)
  }
  guess
}

# R's non-central cdfs level off just short of 0 or 1. A probability past that level is moved back
# to it, so that its quantile is the last that the cdf can tell, and not infinity.
within_reach <- function(member, p, lower_tail, log_p) {
  level <- function(side) {
    far <- lapply(c(1e50, 1e100), function(x) untruncated(member, "p", side * x, side < 0, FALSE))
    ifelse(far[[1]] < 1e-8 & far[[2]] > 0.99 * far[[1]], 1.01 * far[[1]] + 2^-52 * (far[[1]] > 0), 0)
  }
  levels <- if (lower_tail) list(level(-1), level(1)) else list(level(1), level(-1))
  inner <- p > maybe_log(0, log_p) & p < maybe_log(1, log_p)
  ifelse(inner, clamp(p, maybe_log(levels[[1]], log_p), maybe_log(1 - levels[[2]], log_p)), p)
}

# Quantiles to the promised accuracy, with no table. A family's q function is never trusted alone:
# R's are good to four digits for "tukey", and fail in some tails of the others.
member_quantile <- function(member, p, lower_tail = TRUE, log_p = FALSE) {
  guess <- guess_quantile(member, p, lower_tail, log_p)
  if (member$family$closed && !member$discrete && is.null(member$bounds)) {
    ends <- natural_support(member)
    return(clamp(guess, ends[[1]], ends[[2]]))
  }
  if (is_known(member) && !is_precise(member) && is.null(member$bounds)) {
    p <- within_reach(member, p, lower_tail, log_p)
  }
  cdf <- function(x, lower_tail, log_p, i) member_cdf(at_draws(member, i), x, lower_tail, log_p)
  search_quantile(cdf, p, lower_tail, log_p, member_support(member), guess,
    whole = member$discrete, slack = member_slack(member), close = if (member$discrete) 0 else 1e-11
  )
}

# The same for uniforms, with the least work when R's q function is right, as it mostly is.
member_inverse <- function(member, u) {
  if (member$discrete || !is.null(member$bounds) || !is.null(member$family$own)) {
    return(member_quantile(member, u))
  }
  functions <- member$family$functions
  arguments <- c(list(u), member$parameters, lower.tail = TRUE, log.p = FALSE)
  reached <- withCallingHandlers(warning = muffle, {
    x <- arguments[[1L]] <- do.call(functions$q, arguments)
    do.call(functions$p, arguments)
  })
  right <- abs(reached - u) < 1e-10 * u * (1 - u) - 2^-53 * u
  if (anyNA(right) || !all(right)) {
    i <- which(is.na(right) | !right)
    x[i] <- member_quantile(at_draws(member, i), u[i])
  }
  x
}
