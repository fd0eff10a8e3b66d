# How far another package's p function can be trusted. The engine audits it, and asks here for the
# family's values.
#
# The verdict is kept in the law as `trust`:
#   sound   for each tail, whether p keeps its digits there. If not, only its plain value is used
#   error   how far that plain value is from the density's integral
#   atoms   whether a law that is not on the whole numbers has jumps, of which d says nothing
#   long    whether a law on the whole numbers has a long tail, in which p and q may be slow

# The verdict on the first set of parameters, and on those with the least and greatest of each.
# Unless it is `thorough`, it serves only for one call's draws with no bounds, and takes few points.
foreign_trust <- function(member, thorough = TRUE) {
  numbers <- Filter(is.numeric, member$parameters)
  sets <- unique(c(1, vapply(numbers, which.min, 0), vapply(numbers, which.max, 0)))
  verdicts <- lapply(sets, function(i) trust_in(at_draws(member, i), thorough))
  flags <- function(name) field(verdicts, name, TRUE)
  list(
    sound = c(all(flags("lower")), all(flags("upper"))), error = max(field(verdicts, "error")),
    atoms = any(flags("atoms")), long = any(flags("long"))
  )
}

trust_in <- function(member, thorough) {
  ends <- unlist(foreign_support(member))
  verdict <- .Call(C_audit_family, list(member = member, ends = ends, thorough = thorough))
  if (verdict$error > loosest_default_tol) {
    refuse_foreign(
      member, "has d and p functions that disagree, by ", format(verdict$error, digits = 2), " in ",
      "probability. Correct them, or give the one that is right to law_continuous() or ",
      "law_discrete()."
    )
  }
  verdict
}

plain_cdf <- function(member, x) foreign_cdf(member, x, TRUE, FALSE, own = FALSE)

# The `values` as a double for each of `x`. If they fail and that is to be forgiven, NULL.
for_points <- function(values, x, forgive = FALSE) {
  if (forgive) {
    return(tryCatch(for_points(values, x), error = function(e) if (is_time_limit(e)) stop(e)))
  }
  rep_len(as.double(values), length(x))
}

audited_value <- function(member, x, letter, forgive) {
  for_points(foreign_value(member, letter, x), x, forgive)
}

audited_cdf <- function(member, x) for_points(plain_cdf(member, x), x)

audited_tail <- function(member, x, lower_tail, log) {
  for_points(foreign_cdf(member, x, lower_tail, log, own = TRUE), x, forgive = TRUE)
}

audited_integral <- function(member, x) {
  dist <- stand_in(member, c(-Inf, Inf))
  if (!is.null(dist)) {
    list(
      levels = cdf_of(dist, x, TRUE, FALSE), log_mass = log_mass_of(dist),
      u_error = u_error_of(dist)
    )
  }
}
