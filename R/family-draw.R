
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
  "n" %in% names(family$defaults) &&
    !"n" %in% names(name_parameters(family, without_bounds(arguments)))
}

direct_plan <- function(member) {
  if (is_closed(member)) {
    return(list(method = "closed", family = member$family$name, parameters = member$parameters))
  }
  if (
    is.null(member$bounds) &&
      is_known(member) &&
      member$family$name %in% c("pois", "binom", "bernoulli")
  ) {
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
  period <- member_period(member)
  if (period == 1 && member$discrete) {
    return(stepped_plan(dist, n, exact, member_slack(member)))
  }
  if (period > 1 && n >= 2^14 * period) {
    parts <- lapply(seq_len(period), function(i) family_law(at_draws(member, i)))
    return(list(method = "cycle", parts = lapply(parts, family_plan, TRUE, n / period)))
  }
  direct_plan(member)
}
