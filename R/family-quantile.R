# Exact quantiles of a family's member, found from its cdf.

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
  log_mass <- log_mass_kept(member)
  log_part <- target$log_mass + log_mass
  log_rest <- log_complement(target$log_mass) + log_mass
  below <- log_sum(
    untruncated(member, "p", ends[[1]], TRUE, TRUE), ifelse(target$upper, log_rest, log_part)
  )
  above <- log_sum(
    untruncated(member, "p", ends[[2]], FALSE, TRUE), ifelse(target$upper, log_part, log_rest)
  )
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
    ifelse(
      far[[1]] < 1e-8 & far[[2]] > 0.99 * far[[1]], 1.01 * far[[1]] + 2^-52 * (far[[1]] > 0), 0
    )
  }
  levels <- if (lower_tail) list(level(-1), level(1)) else list(level(1), level(-1))
  inner <- p > maybe_log(0, log_p) & p < maybe_log(1, log_p)
  ifelse(inner, clamp(p, maybe_log(levels[[1]], log_p), maybe_log(1 - levels[[2]], log_p)), p)
}

# Quantiles to the promised accuracy, with no table. A family's q function is never trusted alone:
# R's are good to four digits for "tukey", and fail in some tails of the others.
member_quantile <- function(member, p, lower_tail = TRUE, log_p = FALSE) {
  guess <- guess_quantile(member, p, lower_tail, log_p)
  if (is_closed(member) && !member$discrete) {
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

# Whether an error of `off` in the cdf at a draw is well within the promise, rounding included.
is_close <- function(off, u) abs(off) < 1e-10 * u * (1 - u) - 2^-53 * u

# member_quantile() for uniforms, with the least work when R's q function is right, as it mostly is.
member_inverse <- function(member, u) {
  if (member$discrete || !is.null(member$bounds) || !is_known(member)) {
    return(member_quantile(member, u))
  }
  functions <- member$family$functions
  arguments <- c(list(u), member$parameters, lower.tail = TRUE, log.p = FALSE)
  reached <- withCallingHandlers(warning = muffle, {
    x <- arguments[[1L]] <- do.call(functions$q, arguments)
    do.call(functions$p, arguments)
  })
  right <- is_close(reached - u, u)
  if (anyNA(right) || !all(right)) {
    i <- which(is.na(right) | !right)
    x[i] <- member_quantile(at_draws(member, i), u[i])
  }
  x
}
