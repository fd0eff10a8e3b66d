# Mixtures: drawn by composition, and inverted by a table of their own cdf.

law_mixture <- function(components, weights = NULL, ..., tol = 1e-10) {
  refuse_extra(list(...), "law_mixture() takes `components`, `weights` and `tol`")
  dist <- mixture_law(if (!missing(components)) components, weights, as_tolerance(tol))
  if (!is_large(dist) && dist$type != "discrete" && can_answer(dist, "cdf")) {
    dist$table <- tabulate_mixture(dist)
    dist <- seal(dist)
  }
  dist
}

as_components <- function(components) {
  if (is_law(components)) components <- list(components)
  if (!is.list(components) || length(components) == 0) {
    abort(
      "`components` must be a list of one or more laws, but it is ", show_value(components), "."
    )
  }
  if (length(components) > most_parts) {
    abort("`components` can hold at most 100000 laws. Use fewer.")
  }
  for (i in seq_along(components)) check_part(components[[i]], paste0("components[[", i, "]]"))
  components
}

storage_of <- function(laws) {
  storages <- field(laws, "storage", "")
  if (all(storages == "integer")) {
    "integer"
  } else if (any(storages == "double")) {
    "double"
  } else {
    "count"
  }
}

mixture_law <- function(components, weights, tol = 1e-10) {
  components <- as_components(components)
  weights <- as_weights(weights %||% rep(1, length(components)), "weights")
  if (length(weights) != length(components)) {
    abort(
      "`weights` has length ", length(weights), ", but there are ", length(components),
      " components. Give one weight for each."
    )
  }
  like <- unique(lapply(components, .subset2, "like"))
  if (length(like) > 1) {
    abort("`components` have values of different classes. Give them all one class.")
  }
  shared <- if (any(lengths(lapply(components, .subset2, "labels")) > 0)) share_labels(components)
  components <- shared$laws %||% components
  active <- components[weights > 0]
  types <- unique(field(active, "type", ""))
  type <- if (length(types) == 1) {
    types
  } else if ("unknown" %in% types) {
    "unknown"
  } else {
    "mixed"
  }
  new_law(
    "mixture", type, range(field(active, "support", c(0, 0))), storage = storage_of(active),
    uniforms = 1 + max(field(components, "uniforms")), parts = components, components = components,
    weights = weights, tol = tol, labels = shared$labels, like = like[[1]]
  )
}

active_components <- function(dist) dist$components[dist$weights > 0]

active_weights <- function(dist) dist$weights[dist$weights > 0] / sum(dist$weights)

mixture_plan <- function(dist, inverse, n) {
  if (!inverse) {
    parts <- active_components(dist)
    each <- max(n / length(parts), 64)
    return(list(
      method = "mixture", parts = lapply(parts, ask, "plan", FALSE, each),
      weights = dist$weights[dist$weights > 0], uniforms = dist$uniforms
    ))
  }
  if (!can_answer(dist, "cdf")) cannot_answer(dist, "quantile")
  exact <- function(u) mixture_search(dist, u)
  if (dist$type == "discrete") {
    return(stepped_plan(dist, n, exact, discrete_slack))
  }
  table <- if (is_large(dist)) tabulate_mixture(dist) else dist[["table"]]
  if (is.null(table)) search_plan(exact) else table_plan(table, dist$support, exact)
}

# A large mixture is mostly drawn by composition, so its table waits until it is asked for.
is_large <- function(dist) dist$size > 65

mixture_search <- function(dist, p, lower_tail = TRUE, log_p = FALSE) {
  search_law(dist, p, lower_tail, log_p,
    whole = dist$storage != "double", slack = if (dist$type == "discrete") discrete_slack else 0
  )
}

# NULL if there are too many atoms, or the cdf is too rough. Each draw then takes a search.
tabulate_mixture <- function(dist) {
  atoms <- if (dist$type == "continuous") numeric() else mixture_atoms(dist, 1e5)
  if (is.null(atoms)) {
    return(NULL)
  }
  parts <- active_components(dist)
  reach <- vapply(parts, reach_of, c(0, 0))
  few <- seq_len(min(length(parts), 64))
  edges <- field(parts[few], "support", c(0, 0))
  knots <- c(atoms, just_below(c(atoms, edges)), edges, reach[, few], range(reach))
  cdfs <- lapply(parts, quick_cdf)
  weights <- active_weights(dist)
  cdf <- function(x, lower_tail, log_p) sum_within_reach(cdfs, weights, reach, x, lower_tail)
  budget <- 3e6 + 3000 * dist$size
  tryCatch(
    tabulate_within(dist$tol, cdf, dist$support, knots, budget, "The mixture's cdf"),
    variates_error = function(e) NULL
  )
}

# An interval outside which a law's cdf can be taken as 0 or 1.
reach_of <- function(dist) {
  member <- if (dist$kind == "family") member_of(dist)
  if (!is.null(member) && is_known(member) && is_precise(member)) {
    return(c(member_quantile(member, 1e-25), member_quantile(member, 1e-25, lower_tail = FALSE)))
  }
  if (dist$kind == "density") density_reach(dist) else dist$support
}

# The cdf with its look-ups done once, which matters for thousands of components.
quick_cdf <- function(dist) {
  if (dist$kind != "family") {
    return(cdf_of(dist))
  }
  member <- member_of(dist)
  function(x, lower_tail, log_p) member_cdf(member, x, lower_tail, log_p)
}

# Asks each component only about the points within its reach, so that the work on separated
# components grows with their number and not with its square.
sum_within_reach <- function(cdfs, weights, reach, x, lower_tail) {
  order <- order(x)
  x <- x[order]
  from <- findInterval(reach[1, ], x, left.open = TRUE) + 1
  to <- findInterval(reach[2, ], x)
  total <- numeric(length(x))
  for (k in which(from <= to)) {
    i <- from[k]:to[k]
    total[i] <- total[i] + weights[k] * cdfs[[k]](x[i], lower_tail, FALSE)
  }
  passed <- if (lower_tail) reach[2, ] else -reach[1, ]
  whole <- c(0, cumsum(weights[order(passed)]))
  total <- total +
    whole[findInterval(if (lower_tail) x else -x, sort(passed), left.open = TRUE) + 1]
  replace(total, order, total)
}

# The weighted sum of `value(component)`, which gives logarithms if `log` is true.
weighted_total <- function(dist, value, log) {
  total <- if (log) -Inf else 0
  lost <- 0
  weights <- active_weights(dist)
  parts <- active_components(dist)
  for (k in seq_along(parts)) {
    if (log) {
      total <- log_sum(total, log(weights[k]) + value(parts[[k]]))
    } else {
      # Compensated, so that the cdf of many components still has its last digits.
      term <- weights[k] * value(parts[[k]])
      sum <- total + term
      lost <- lost +
        ifelse(is.finite(sum), (total - (sum - (sum - total))) + (term - (sum - total)), 0)
      total <- sum
    }
  }
  total + lost
}

# At an atom this is its probability, to which the continuous components add nothing.
mixture_density <- function(dist, x, log) {
  nothing <- if (log) -Inf else 0
  density <- weighted_total(dist, function(part) part_density(part, x, log), log)
  if (dist$type == "mixed") {
    mass <- weighted_total(dist, function(part) atom_mass(part, x, log), log)
    density[mass > nothing] <- mass[mass > nothing]
  }
  density
}

is_point <- function(dist) dist$support[1] == dist$support[2]

# A family with no spread has an infinite density at its point, where a mixture needs the mass.
part_density <- function(dist, x, log) {
  if (is_point(dist)) {
    maybe_log(as.double(x == dist$support[1]), log)
  } else {
    ask(dist, "density", x, log)
  }
}

atom_mass <- function(dist, x, log) {
  on_atom <- switch(dist$type, discrete = TRUE, continuous = FALSE, x %in% ask(dist, "atoms", 2^22))
  replace(part_density(dist, x, log), !on_atom, if (log) -Inf else 0)
}

mixture_cdf <- function(dist, x, lower_tail, log_p) {
  tail <- function(x, lower_tail, log_p) {
    weighted_total(dist, function(part) ask(part, "cdf", x, lower_tail, log_p), log_p)
  }
  p <- tail(x, lower_tail, log_p)
  high <- which(p > maybe_log(0.99, log_p))
  if (length(high) > 0) {
    rest <- tail(x[high], !lower_tail, FALSE)
    p[high] <- if (log_p) log1p(-rest) else 1 - rest
  }
  p
}

mixture_quantile <- function(dist, p, lower_tail, log_p) {
  if (!can_answer(dist, "cdf")) cannot_answer(dist, "quantile")
  exact <- function(...) mixture_search(dist, ...)
  by_search <- dist$type == "discrete" && (log_p || !lower_tail)
  if (by_search) {
    exact(p, lower_tail, log_p)
  } else {
    quantile_by_table(dist, p, lower_tail, log_p, exact)
  }
}

mixture_atoms <- function(dist, most) {
  atoms <- lapply(active_components(dist), ask, "atoms", most)
  if (!any(vapply(atoms, is.null, TRUE))) sort(unique(unlist(atoms)))
}

# The same law as a list of labels and their weights.
flatten_labels <- function(dist) {
  weighted_law(mixture_density(dist, seq_along(dist$labels), FALSE), dist$labels)
}

mixture_moments <- function(dist) {
  if (!is.null(dist$labels)) {
    return(discrete_moments(flatten_labels(dist)))
  }
  each <- lapply(active_components(dist), function(part) lapply(ask(part, "moments"), as.double))
  weights <- active_weights(dist)
  means <- moments_of_weights(field(each, "mean"), weights)
  within <- sum(weights * field(each, "variance"))
  list(
    mean = as_values(dist, means$mean), variance = within + means$variance, within = within,
    between = means$variance
  )
}

mixture_truncate <- function(dist, bounds) {
  if (!can_answer(dist, "cdf")) cannot_answer(dist, "truncate")
  if (!is.null(dist$labels)) {
    return(discrete_truncate(flatten_labels(dist), bounds))
  }
  log_weights <- log(dist$weights) + vapply(dist$components, log_mass_within, 0, bounds)
  if (max(log_weights) == -Inf) no_mass_within(bounds)
  weights <- exp(log_weights - max(log_weights))
  keep <- weights > 1e-30
  law_mixture(lapply(dist$components[keep], ask, "truncate", bounds), weights[keep], tol = dist$tol)
}

# The logarithm of the probability of the closed interval.
log_mass_within <- function(dist, bounds) {
  inside <- narrower(dist$support, bounds)
  if (inside[1] > inside[2] || (inside[1] == inside[2] && dist$type == "continuous")) {
    return(-Inf)
  }
  if (dist$kind == "mixture") {
    each <- vapply(active_components(dist), log_mass_within, 0, bounds)
    return(Reduce(log_sum, log(active_weights(dist)) + each))
  }
  # These two kinds know the mass of a far or narrow part better than their cdf does.
  if (dist$kind %in% c("family", "density")) {
    part <- tryCatch(ask(dist, "truncate", bounds), variates_no_mass = function(e) NULL)
    return(if (is.null(part)) -Inf else log_mass_of(part) - log_mass_of(dist))
  }
  ends <- c(just_below(bounds[1]), bounds[2])
  upper <- ask(dist, "cdf", ends[1], TRUE, FALSE) > 0.5
  log(abs(diff(ask(dist, "cdf", ends, !upper, FALSE))))
}

mixture_describe <- function(dist) {
  inverse <- if (!is.null(dist[["table"]])) paste0("; by rinvt(), ", describe_table(dist$table))
  c(paste("mixture of", count_of(length(dist$components), "law")), paste0("composition", inverse))
}

mixture_methods <- list(
  plan = mixture_plan, density = mixture_density, cdf = mixture_cdf, quantile = mixture_quantile,
  moments = mixture_moments, truncate = mixture_truncate, atoms = mixture_atoms,
  describe = mixture_describe
)
