# A member of a family, ready to evaluate: a list of its `family`, `parameters` and `bounds`
# (NULL, or list(lower, upper) if it is truncated), and whether it is `discrete`.
# Parameters and bounds may be vectors. at_draws() lines them up with the points asked about.

without_bounds <- function(arguments) {
  arguments[c("lower", "upper")] <- NULL
  arguments
}

# `arguments` holds the parameters, and may hold `lower` and `upper`, which truncate unless they are
# the family's own.
new_member <- function(family, arguments) {
  bounded <- any(names(arguments) == "lower", names(arguments) == "upper") &&
    !any(c("lower", "upper") %in% names(family$defaults))
  parameters <- match_parameters(family, if (bounded) without_bounds(arguments) else arguments)
  member <- list(
    family = family, parameters = parameters, discrete = family$discrete, bounds = NULL
  )
  if (is.null(member$discrete)) member$discrete <- examine_foreign(member)
  if (bounded) bound_member(member, arguments[["lower"]], arguments[["upper"]]) else member
}

# Whether the cdf keeps its relative accuracy in both tails.
is_precise <- function(member) {
  member$family$precise && member$family$name != "tukey" && is.null(member$parameters[["ncp"]])
}

# Another package's cdf may take time that grows with its argument, or never quite reach 1, so a
# discrete one is not asked about its far tail unless a draw needs that.
is_known <- function(member) is.null(member$family$own)

is_closed <- function(member) member$family$closed && is.null(member$bounds)

needs_table <- function(member) !member$discrete && !is_closed(member) && member_length(member) == 1

member_length <- function(member) max(1, lengths(member$parameters), lengths(member$bounds))

member_period <- function(member) common_period(lengths(c(member$parameters, member$bounds)))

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
    withCallingHandlers(do.call(member$family$functions[[letter]], arguments), warning = muffle)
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
  if (is_known(member)) {
    value(x)
  } else {
    within_support(member, x, value, maybe_log(c(0, 0), log), TRUE)
  }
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
