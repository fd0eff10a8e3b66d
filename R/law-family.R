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
  member <- list(family = family, parameters = parameters, discrete = family$discrete, bounds = NULL)
  if (is.null(member$discrete)) member$discrete <- examine_foreign(member)
  if (bounded) bound_member(member, arguments[["lower"]], arguments[["upper"]]) else member
}

bound_member <- function(member, lower, upper) {
  bounds <- list(as_numbers(lower %||% -Inf, "lower"), as_numbers(upper %||% Inf, "upper"))
  if (any(lengths(bounds) == 0)) abort("`lower` or `upper` is empty. Give at least one value.")
  count <- common_period(c(lengths(bounds), lengths(member$parameters), lengths(member$bounds)))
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

# Whether the cdf keeps its relative accuracy in both tails.
is_precise <- function(member) {
  member$family$precise && member$family$name != "tukey" && is.null(member$parameters[["ncp"]])
}

# Another package's cdf may take time that grows with its argument, or never quite reach 1, so a
# discrete one is not asked about its far tail unless a draw needs that.
is_known <- function(member) is.null(member$family$own)

is_closed <- function(member) member$family$closed && is.null(member$bounds)

needs_table <- function(member) !member$discrete && !is_closed(member) && member_length(member) == 1

member_storage <- function(member) {
  if (!member$discrete) {
    return("double")
  }
  count <- common_period(c(1, lengths(member$parameters), lengths(member$bounds)))
  member <- at_draws(member, seq_len(count))
  ends <- member_support(member)
  beyond <- function() member_cdf(member, rep(.Machine$integer.max, count), FALSE, FALSE)
  # A period that was cut short leaves sets of parameters unseen.
  fits <- count != 1e6 && fits_integer(ends[[1]]) &&
    (fits_integer(ends[[2]]) || (is_known(member) && isTRUE(all(beyond() < 1e-18))))
  if (fits) "integer" else "count"
}

family_law <- function(member, tabulate = TRUE) {
  ends <- member_support(at_draws(member, seq_len(member_length(member))))
  support <- c(min(ends[[1]]), max(ends[[2]]))
  point <- all(ends[[1]] == ends[[2]])
  has_atom <- identical(member$parameters[["df"]], 0) && support[1] == 0
  new_law("family", if (member$discrete || point) "discrete" else if (has_atom) "mixed" else "continuous", support,
    storage = member_storage(member), family = member$family$name, own = member$family$own,
    parameters = member$parameters, bounds = member$bounds, whole = member$discrete,
    table = if (tabulate && needs_table(member)) tabulate_member(member, support)
  )
}

member_of <- function(dist) {
  dist <- unclass(dist)
  family <- if (is.null(dist$own)) family_index[[dist$family]] else foreign_family(dist$family, dist$own)
  list(family = family, parameters = dist$parameters, bounds = dist$bounds, discrete = dist$whole)
}

recycled_length <- function(dist) {
  max(1, lengths(.subset2(dist, "parameters")), if (is.list(.subset2(dist, "bounds"))) lengths(dist$bounds))
}

recycles <- function(dist) recycled_length(dist) > 1

tabulate_member <- function(member, support) {
  precise <- is_precise(member)
  tails <- 2^-seq_len(if (precise) 54 else 21)
  knots <- c(guess_quantile(member, tails, TRUE, FALSE), guess_quantile(member, tails[-1], FALSE, FALSE))
  log_mass <- if (!is.null(member$bounds)) log_mass_kept(member)
  cdf <- function(x, lower_tail, log_p) member_cdf(member, x, lower_tail, log_p, log_mass)
  tabulate_inverse(cdf, support, knots, c(1e-10, 1e-8, 0), 4e5,
    least_tail = if (precise) 0 else 1e-6, middle = knots[1]
  )
}

# Draws by a family's name. A table is built only for enough draws to pay for it.
draw_family <- function(n, name, arguments, source) {
  family <- find_family(name)
  if (!is.null(source[["u"]]) && lacks_n(family, arguments)) {
    # R gave the family's own `n =` to the count, which `u` makes needless.
    arguments$n <- n
    n <- NULL
  }
  member <- new_member(family, arguments)
  n <- draw_count(n, source, 1)
  if (is_closed(member) && !member$discrete) {
    .Call(C_draw_plan, list(sampler = direct_plan(member), storage = "double"), n, source)
  } else if (n >= 1000 || n == 0) {
    draw_once(family_law(member, tabulate = n > 0), n, source)
  } else if (member$discrete) {
    .Call(C_draw_plan, list(sampler = direct_plan(member), storage = "count"), n, source)
  } else {
    member_inverse(at_draws(member, seq_len(n)), draw_uniforms(n, source))
  }
}

lacks_n <- function(family, arguments) {
  "n" %in% names(family$defaults) && !"n" %in% names(name_parameters(family, without_bounds(arguments)))
}

direct_plan <- function(member) {
  if (is_closed(member)) {
    return(list(method = "closed", family = member$family$name, parameters = member$parameters))
  }
  if (is.null(member$bounds) && is_known(member) && member$family$name %in% c("pois", "binom", "bernoulli")) {
    parameters <- member$parameters
    return(list(
      method = "counts", rates = parameters[["lambda"]] %||% parameters[["prob"]],
      sizes = if (member$family$name != "pois") parameters[["size"]] %||% 1,
      callback = function(u, draws) member_quantile(at_draws(member, draws + 1), u)
    ))
  }
  list(method = "callback", callback = function(u, first) {
    member_inverse(at_draws(member, first + seq_along(u)), u)
  })
}

family_plan <- function(dist, inverse, n) {
  member <- member_of(dist)
  exact <- function(u) member_quantile(member, u)
  if (!is.null(.subset2(dist, "table"))) {
    return(table_plan(dist$table, dist$support, exact))
  }
  if (is_closed(member)) {
    return(direct_plan(member))
  }
  period <- common_period(c(1, lengths(member$parameters), lengths(member$bounds)))
  if (period == 1 && member$discrete) {
    return(stepped_plan(dist, n, exact, member_slack(member)))
  }
  if (period > 1 && n >= 2^14 * period) {
    parts <- lapply(seq_len(period), function(i) family_law(at_draws(member, i)))
    return(list(method = "cycle", parts = lapply(parts, family_plan, TRUE, n / period)))
  }
  direct_plan(member)
}

family_density <- function(dist, x, log) member_density(at_draws(member_of(dist), seq_along(x)), x, log)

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
  to <- member_quantile(member, if (is_known(member)) covered_tail / 2 else 1e-13, lower_tail = FALSE)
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
    each <- lapply(seq_len(count), function(i) family_moments(family_law(at_draws(member, i), FALSE)))
    return(list(mean = field(each, "mean"), variance = field(each, "variance")))
  }
  x <- if (dist$type == "discrete") family_atoms(dist, 2^22)
  if (!is.null(x)) {
    prob <- if (length(x) == 1) 1 else member_density(member, x, FALSE)
    return(moments_of_weights(x, prob / sum(prob)))
  }
  value <- function(p, lower_tail) member_quantile(member, p, lower_tail)
  moments_by_quadrature(value, dist$support, if (is_precise(member)) 120 else if (is_known(member)) 20 else c(30, 38))
}

truncate_family <- function(dist, lower, upper) family_law(bound_member(member_of(dist), lower, upper))

family_truncate <- function(dist, bounds) truncate_family(dist, bounds[1], bounds[2])

family_describe <- function(dist) {
  member <- member_of(dist)
  values <- vapply(member$parameters, show_vector, "")
  title <- paste0(member$family$titles[1], "(", paste(names(values), values, sep = " = ", collapse = ", "), ")")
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
