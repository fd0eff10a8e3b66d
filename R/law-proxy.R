# Another package's family, drawn from its density because its p function is wrong, slow or short of
# digits. A law made from the density stands in for it, and is made afresh for new bounds.

# The law of the family's density within `bounds`, or NULL if that cannot be had.
stand_in <- function(member, bounds) {
  bounds <- narrower(unlist(foreign_support(member)), bounds)
  by_density <- function(log) {
    name <- paste0(if (log) "log_", if (member$discrete) "pmf" else "pdf")
    bound <- bind_function(member$family$own$d, name, own_parameters(member))
    if (member$discrete) {
      # Its terms sum to 1, so there is no call to look far past them.
      return(pmf_law(c(bound, log = log, cost = "growing"), bounds))
    }
    hints <- foreign_value(member, "q", 1:15 / 16)
    recipe <- list(
      functions = stats::setNames(list(bound), name), bounds = bounds, breaks = numeric(),
      tol = default_tol, flexible = TRUE
    )
    density_law(recipe, hints[hints > bounds[1] & hints < bounds[2]])
  }
  attempt <- function(log) {
    tryCatch(suppressWarnings(by_density(log)), error = function(e) {
      if (!is_failure(e) && !inherits(e, "variates_error")) stop(e)
    })
  }
  if (bounds[1] < bounds[2] + member$discrete) {
    attempt(FALSE) %||% if ("log" %in% names(formals(member$family$own$d))) attempt(TRUE)
  }
}

# The stand-in, if its mass is what the p function says, as far as that can tell.
checked_stand_in <- function(member, bounds) {
  dist <- stand_in(member, bounds)
  if (is.null(dist)) {
    return(NULL)
  }
  first <- if (member$discrete) ceiling(bounds[1]) - 1 else bounds[1]
  kept <- diff(plain_cdf(member, c(first, if (member$discrete) floor(bounds[2]) else bounds[2])))
  # A p function that is off anywhere may be further off elsewhere.
  allowed <- 10 * max(default_tol, u_error_of(dist)) +
    if (all(is.infinite(bounds))) 0 else 1000 * member$trust$error
  if (isTRUE(abs(exp(log_mass_of(dist)) - kept) <= allowed)) dist
}

# The audit tries a p function's tails no further out than this.
sound_beyond <- 1e-13

# Whether the density would do better than the p function. `kept` is false for a single call's
# draws.
wants_stand_in <- function(member, bounds, kept) {
  trust <- member$trust
  truncated <- any(is.finite(bounds))
  if (member_length(member) > 1 || trust$atoms) {
    return(FALSE)
  }
  lacking <- any(member$discrete, !trust$sound)
  any(trust$error > 0, trust$long, is.null(member$family$own$q), lacking & (kept | truncated)) ||
    (truncated && !isTRUE(all(c(
      foreign_cdf(member, bounds[2], TRUE, FALSE), foreign_cdf(member, bounds[1], FALSE, FALSE)
    ) > sound_beyond)))
}

# NULL where the family's own functions are to be used, after any warning about them.
proxy_law <- function(draft, kept) {
  member <- member_of(draft)
  given <- Map(`%||%`, draft$bounds %||% list(NULL), c(-Inf, Inf))
  given <- Map(as_bound, given, c("lower", "upper"))
  bounds <- if (all(lengths(given) == 1)) as_bounds(given[[1]], given[[2]])
  dist <- if (!is.null(bounds) && wants_stand_in(member, bounds, kept)) {
    checked_stand_in(member, bounds)
  }
  least <- least_kept(member, given)
  own_error <- max(member$trust$error, .Machine$double.eps) / least
  # With no q function, a p function is too slow to tabulate.
  if (is.null(dist) || (u_error_of(dist) > max(default_tol, own_error) && !is.null(draft$own$q))) {
    return(check_own_cdf(member, least))
  }
  settle_accuracy(u_error_of(dist), NULL, paste0("The density of \"", draft$family, "\" is noisy"))
  ends <- unlist(foreign_support(member))
  cuts <- c(bounds[1] > ends[1], bounds[2] < ends[2])
  new_law("proxy", dist$type, dist$support,
    storage = dist$storage, family = draft$family, own = draft$own, parameters = draft$parameters,
    bounds = if (any(cuts)) as.list(ifelse(cuts, bounds, c(-Inf, Inf))), whole = draft$whole,
    trust = member$trust, stand_in = dist, log_mass = if (any(cuts)) log_mass_of(dist) else 0,
    u_error = u_error_of(dist)
  )
}

# The least mass that bounds keep of a tail in which the p function has few digits.
least_kept <- function(member, bounds) {
  least <- 1
  bounded <- vapply(bounds, function(x) any(is.finite(x)), TRUE)
  for (side in which(!member$trust$sound & rev(bounded))) {
    inner <- bounds[[3 - side]] - if (side == 2 && member$discrete) 1 else 0
    count <- common_period(c(length(inner), lengths(member$parameters)))
    tails <- foreign_cdf(at_draws(member, seq_len(count)), rep_len(inner, count), side == 1, FALSE)
    least <- min(least, tails, na.rm = TRUE)
  }
  least
}

# Warns of the p function's error, and refuses bounds that keep too little for its digits.
check_own_cdf <- function(member, least) {
  # With none left, the engine says that there is no mass.
  if (least > 0 && least < 1e-4) {
    refuse_foreign(
      member, "has a p function with too few digits in the tail that `lower` and `upper` keep. ",
      "Give its density to law_continuous() or law_discrete(), with per_draw() for any values ",
      "that differ by draw."
    )
  }
  if (member$trust$error > 0 && least > 0) {
    cause <- paste0("The family \"", member$family$name, "\" has d and p functions that differ")
    warn_accuracy(member$trust$error / least, cause)
  }
  NULL
}

# A law on the whole numbers, or one whose tails have few digits, has its moments from its density.
foreign_moments <- function(dist) {
  member <- member_of(dist)
  count <- recycled_length(dist)
  if (member$trust$atoms || (!member$discrete && all(member$trust$sound))) {
    return(.Call(C_moments_of, dist))
  }
  # Each set of parameters takes some milliseconds.
  found <- vapply(seq_len(count), function(i) {
    bounds <- vapply(dist$bounds %||% list(-Inf, Inf), function(x) x[(i - 1) %% length(x) + 1], 0)
    own <- if (count <= 1000) checked_stand_in(at_draws(member, i), bounds)
    if (is.null(own)) c(NA_real_, NA_real_) else unlist(moments_of(own)[c("mean", "variance")])
  }, c(0, 0))
  list(mean = unname(found[1, ]), variance = unname(found[2, ]))
}

proxy_truncate <- function(dist, bounds) {
  fields <- unclass(dist)[c("family", "own", "parameters", "bounds", "whole", "trust")]
  family_truncate_each(c(list(kind = "family"), fields), as.list(bounds))
}

proxy_describe <- function(dist) {
  c(describe_bounds(family_title(dist), dist$bounds), describe_law(dist$stand_in)[2])
}

proxy_methods <- list(
  truncate = proxy_truncate, truncate_each = proxy_truncate, describe = proxy_describe
)
