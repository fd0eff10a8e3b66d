# Laws of a named family, truncated or not.

law <- function(family, ..., lower = -Inf, upper = Inf) {
  if (missing(family)) abort("`family` is missing. Give a name, such as \"norm\".")
  if (is.function(family)) {
    abort(
      "`family` is a function. Give a family's name, or use law_continuous() with ",
      "`quantile =`, `cdf =` or `pdf =`."
    )
  }
  arguments <- list(...)
  if (!missing(lower)) arguments$lower <- lower
  if (!missing(upper)) arguments$upper <- upper
  family_law(new_member(find_family(family), arguments))
}

member_storage <- function(member) {
  if (!member$discrete) {
    return("double")
  }
  count <- member_period(member)
  member <- at_draws(member, seq_len(count))
  ends <- member_support(member)
  beyond <- function() member_cdf(member, rep(.Machine$integer.max, count), FALSE, FALSE)
  fits <- fits_integer(ends[[1]]) &&
    (fits_integer(ends[[2]]) || (is_known(member) && count <= 1e4 && isTRUE(all(beyond() < 1e-18))))
  if (fits) "integer" else "count"
}

family_law <- function(member, tabulate = TRUE) {
  ends <- member_support(at_draws(member, seq_len(member_period(member))))
  support <- c(min(ends[[1]]), max(ends[[2]]))
  new_law("family", member_type(member, ends), support,
    storage = member_storage(member), family = member$family$name, own = member$family$own,
    parameters = member$parameters, bounds = member$bounds, whole = member$discrete,
    table = if (tabulate && needs_table(member)) tabulate_member(member, support)
  )
}

member_type <- function(member, ends) {
  if (member$discrete || all(ends[[1]] == ends[[2]])) {
    return("discrete")
  }
  # A non-central chi-squared with no degrees of freedom has an atom at zero.
  if (identical(member$parameters[["df"]], 0) && all(ends[[1]] == 0)) "mixed" else "continuous"
}

member_of <- function(dist) {
  dist <- unclass(dist)
  family <- if (is.null(dist$own)) {
    family_index[[dist$family]]
  } else {
    foreign_family(dist$family, dist$own)
  }
  list(family = family, parameters = dist$parameters, bounds = dist$bounds, discrete = dist$whole)
}

recycled_length <- function(dist) {
  max(
    1, lengths(.subset2(dist, "parameters")),
    if (is.list(.subset2(dist, "bounds"))) lengths(dist$bounds)
  )
}

recycles <- function(dist) recycled_length(dist) > 1

tabulate_member <- function(member, support) {
  precise <- is_precise(member)
  tails <- 2^-seq_len(if (precise) 54 else 21)
  knots <- c(
    guess_quantile(member, tails, TRUE, FALSE), guess_quantile(member, tails[-1], FALSE, FALSE)
  )
  log_mass <- if (!is.null(member$bounds)) log_mass_kept(member)
  cdf <- function(x, lower_tail, log_p) member_cdf(member, x, lower_tail, log_p, log_mass)
  tabulate_inverse(
    cdf, support, knots, c(1e-10, 1e-8, 0), 4e5, least_tail = if (precise) 0 else 1e-6,
    middle = knots[1]
  )
}

family_density <- function(dist, x, log) {
  member_density(at_draws(member_of(dist), seq_along(x)), x, log)
}

family_cdf <- function(dist, x, lower_tail, log_p) {
  member_cdf(at_draws(member_of(dist), seq_along(x)), x, lower_tail, log_p)
}

family_quantile <- function(dist, p, lower_tail, log_p) {
  member <- at_draws(member_of(dist), seq_along(p))
  if (lower_tail && !log_p) invert(dist, p) else member_quantile(member, p, lower_tail, log_p)
}

family_atoms <- function(dist, most) {
  member <- member_of(dist)
  if (!member$discrete) {
    return(if (dist$type == "continuous") numeric() else dist$support[1])
  }
  from <- member_quantile(member, covered_tail)
  to <- member_quantile(
    member, if (is_known(member)) covered_tail / 2 else 1e-13, lower_tail = FALSE
  )
  if (to - from < most && max(abs(c(from, to))) < 2^53) from + seq(0, to - from)
}

family_moments <- function(dist) {
  member <- member_of(dist)
  count <- member_length(member)
  formula <- member$family$moments
  known <- if (is.null(member$bounds) && !is.null(formula)) {
    do.call(formula, lapply(member$parameters, rep_len, count))
  }
  if (!is.null(known)) {
    return(list(mean = rep_len(known[[1]], count), variance = rep_len(known[[2]], count)))
  }
  if (count > 1) {
    each <- lapply(seq_len(count), function(i) {
      family_moments(family_law(at_draws(member, i), FALSE))
    })
    return(list(mean = field(each, "mean"), variance = field(each, "variance")))
  }
  x <- if (dist$type == "discrete") family_atoms(dist, 2^22)
  if (!is.null(x)) {
    prob <- if (length(x) == 1) 1 else member_density(member, x, FALSE)
    return(moments_of_weights(x, prob / sum(prob)))
  }
  value <- function(p, lower_tail) member_quantile(member, p, lower_tail)
  moments_by_quadrature(
    value, dist$support,
    if (is_precise(member)) {
      120
    } else if (is_known(member)) {
      20
    } else {
      c(30, 38)
    }
  )
}

truncate_family <- function(dist, lower, upper) {
  family_law(bound_member(member_of(dist), lower, upper))
}

family_truncate <- function(dist, bounds) truncate_family(dist, bounds[1], bounds[2])

family_describe <- function(dist) {
  member <- member_of(dist)
  values <- vapply(member$parameters, show_vector, "")
  title <- paste0(
    member$family$titles[1], "(", paste(names(values), values, sep = " = ", collapse = ", "), ")"
  )
  if (!is.null(member$bounds)) {
    cuts <- !vapply(member$bounds, function(bound) all(is.infinite(bound)), TRUE)
    limits <- paste(c("from", "up to"), vapply(member$bounds, show_vector, ""))
    title <- paste(c(paste0(title, ", truncated"), limits[cuts]), collapse = " ")
  }
  method <- if (is_closed(member)) {
    "inversion in closed form"
  } else if (!is.null(dist$table)) {
    describe_table(dist$table)
  } else if (recycles(dist)) {
    "inversion with recycled parameters"
  } else {
    "inversion by a guide table or a search"
  }
  c(title, method)
}

family_methods <- list(
  plan = family_plan, density = family_density, cdf = family_cdf, quantile = family_quantile,
  moments = family_moments, truncate = family_truncate, atoms = family_atoms,
  describe = family_describe
)
