# A family with laws among its parameters. They stay in the order written, which is that of their
# uniforms. Any bounds apply to the law as a whole.

compound_law <- function(draft, parts) {
  bounds <- draft$bounds
  found <- describe_draft(replace(draft, "bounds", list(NULL)))
  parameters <- found$parameters %||% draft$parameters
  dist <- new_law("compound", found$type, found$support,
    storage = found$storage, uniforms = found$uniforms, parts = parts, family = draft$family,
    parameters = parameters, whole = found$whole, own = draft[["own"]], trust = draft[["trust"]],
    draws = max(lengths(Filter(Negate(is_law), parameters)), vapply(parts, recycled_length, 0))
  )
  if (is.null(bounds)) dist else law_truncate(dist, bounds[[1]], bounds[[2]])
}

# Another package's family is checked on some draws of the parameters. An end of the support that
# moves with them is taken to be infinite.
foreign_compound_draft <- function(draft, family) {
  arguments <- name_parameters(family, draft$parameters)
  random <- vapply(arguments, is_law, TRUE)
  tried <- arguments
  tried[random] <- Map(
    function(dist, name) per_draw(private_draws(24, check_part(dist, name, may_recycle = TRUE))),
    arguments[random], names(arguments)[random]
  )
  tried <- foreign_draft(replace(draft, c("parameters", "bounds"), list(tried, NULL)), family)
  pilot <- family_law(tried, tabulate = FALSE)
  ends <- foreign_support(member_of(pilot))
  list(
    kind = "compound", family = draft$family, bounds = draft$bounds, own = pilot$own,
    parameters = replace(pilot$parameters, random, arguments[random]), whole = pilot$whole,
    trust = pilot$trust,
    support = ifelse(lengths(lapply(ends, unique)) == 1, pilot$support, c(-Inf, Inf))
  )
}

# The engine calls this for the draft of another package's family at some `draws`, given what the
# parameters' laws gave for them.
foreign_given <- function(dist, drawn, draws) {
  random <- vapply(dist$parameters, is_law, TRUE)
  fixed <- at_draws(list(parameters = dist$parameters[!random]), draws)$parameters
  parameters <- replace(replace(dist$parameters, !random, fixed), random, drawn)
  shared <- unclass(dist)[c("family", "own", "whole", "trust")]
  c(shared, list(kind = "family", parameters = parameters))
}

compound_methods <- list(
  describe = function(dist) c(family_title(dist), "drawing the parameters, then inversion")
)
