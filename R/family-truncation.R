# Truncating a family, without losing the digits of a far or narrow part.

bound_member <- function(member, lower, upper) {
  bounds <- list(as_numbers(lower %||% -Inf, "lower"), as_numbers(upper %||% Inf, "upper"))
  if (any(lengths(bounds) == 0)) abort("`lower` or `upper` is empty. Give at least one value.")
  count <- common_period(c(lengths(bounds), member_period(member)))
  check_order(rep_len(bounds[[1]], count), rep_len(bounds[[2]], count))
  if (all(is.infinite(unlist(bounds)))) {
    return(member)
  }
  recycled <- at_draws(member, seq_len(count))
  old <- recycled$bounds %||% list(-Inf, Inf)
  lower <- pmax(rep_len(bounds[[1]], count), old[[1]])
  upper <- pmin(rep_len(bounds[[2]], count), old[[2]])
  ends <- natural_support(recycled)
  # A bound that cuts nothing is dropped, which also keeps any atom that lies on it.
  recycled$bounds <- list(
    ifelse(lower <= ends[[1]], -Inf, if (member$discrete) ceiling(lower) else lower),
    ifelse(upper >= ends[[2]], Inf, if (member$discrete) floor(upper) else upper)
  )
  if (all(is.infinite(unlist(recycled$bounds)))) {
    return(member)
  }
  check_mass_kept(recycled, lower, upper)
  member$bounds <- recycled$bounds
  member
}

check_mass_kept <- function(member, lower, upper) {
  log_mass <- log_mass_kept(member)
  # A cdf that is only good to some absolute error cannot tell the shape of a small part.
  least <- if (is_precise(member)) -1e9 else log(1e-4)
  empty <- which(is.na(log_mass) | log_mass < least)
  if (length(empty) > 0) no_mass_within(c(lower[empty[1]], upper[empty[1]]))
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
  sum <- (b - a) *
    (8 * height(node(0.5)) + 5 * (height(node(0.5 - side)) + height(node(0.5 + side)))) /
    18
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
