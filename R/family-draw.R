# Drawing from a family's member: singly, by name, or by a law's plan.

# One draw from R's stream, for the loop that calls with new parameters each time. This gives what
# draw_family() would sooner, or NULL for any call but the plainest.
draw_one <- function(.count, .name, ...) {
  family <- if (length(.name) == 1L && nzchar(.name)) family_index[[.name]]
  limits <- if (is.numeric(.count) && isTRUE(.count == 1)) limits_of(family, list(...))
  values <- if (!is.null(limits)) c(...)
  if (is.null(values) || !isTRUE(all(values >= limits$least & values <= limits$most))) {
    return(NULL)
  }
  u <- next_uniform()
  off <- withCallingHandlers(warning = muffle, {
    x <- family$functions$q(u, ...)
    family$functions$p(x, ...) - u
  })
  if (isTRUE(is_close(off, u))) x else member_quantile(new_member(family, list(...)), u)
}

limits_of <- function(family, arguments) {
  for (value in arguments) {
    if (!all(is.double(value), length(value) == 1L, is.null(attributes(value)))) {
      return(NULL)
    }
  }
  for (call in family$plain_calls) {
    if (identical(call$names, names(arguments))) {
      return(call)
    }
  }
}

# The calls that draw_one() takes: the required parameters by name and in order, and at most one
# that rescales. Each comes with its parameters' limits.
plain_calls <- function(family) {
  if (family$closed || family$discrete) {
    return(list())
  }
  optional <- intersect(c("rate", "scale"), names(family$ranges))
  lapply(c(list(NULL), optional), function(name) {
    ranges <- family$ranges[c(family$required, name)]
    # A parameter at zero may need a rule that involves the others.
    list(
      names = names(ranges), least = pmax(field(ranges, "least"), 1e-300),
      most = field(ranges, "most")
    )
  })
}

# Draws by a family's name. A law is made only for enough draws to pay for its table.
draw_family <- function(n, name, arguments, source) {
  family <- find_family(name)
  if (!is.null(source[["u"]]) && lacks_n(family, arguments)) {
    # R gave the family's own `n =` to the count, which `u` makes needless.
    arguments$n <- n
    n <- NULL
  }
  member <- new_member(family, arguments)
  n <- if (is.null(source)) as_count(n) else draw_count(n, source, 1)
  if (pays_for_law(member, n)) {
    return(draw_once(family_law(member), n, source))
  }
  storage <- if (member$discrete) "count" else "double"
  .Call(C_draw_plan, list(sampler = direct_plan(member), storage = storage), n, source)
}

# A law also knows beforehand whether its counts fit integers, which spares a large copy.
pays_for_law <- function(member, n) {
  n >= 1000 && (member$discrete || !is_closed(member)) && n >= 1000 * member_length(member)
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
