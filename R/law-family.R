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
  # Making a law takes less time than a few calls in R, so a name that is ready goes as it is.
  dist <- if (is.character(family) && .Call(C_is_ready, family)) {
    .Call(C_family_law, family, arguments)
  }
  if (is.null(dist)) family_law(family_draft(find_family(family), arguments)) else dist
}

# `arguments` holds the parameters, and may hold `lower` and `upper`, which truncate unless they are
# the family's own.
family_draft <- function(family, arguments) {
  sides <- if (!any(c("lower", "upper") %in% family$parameters)) c("lower", "upper")
  bounds <- if (any(sides %in% names(arguments))) list(arguments[["lower"]], arguments[["upper"]])
  arguments[sides] <- NULL
  draft <- list(kind = "family", family = family$name, parameters = arguments, bounds = bounds)
  if (is.null(family$own)) {
    draft
  } else if (any(vapply(arguments, is_law, TRUE))) {
    foreign_compound_draft(draft, family)
  } else {
    foreign_draft(draft, family)
  }
}

family_law <- function(draft, tabulate = TRUE) {
  parts <- Filter(is_law, draft$parameters)
  if (length(parts) > 0) {
    return(compound_law(draft, parts))
  }
  if (is.null(draft[["own"]])) {
    bounds <- Filter(Negate(is.null), list(lower = draft$bounds[[1]], upper = draft$bounds[[2]]))
    return(.Call(C_family_law, draft$family, c(draft$parameters, bounds)))
  }
  draft$trust <- member_of(draft, thorough = tabulate || !is.null(draft$bounds))$trust
  proxy_law(draft, kept = tabulate) %||% foreign_law(draft, tabulate)
}

# The table of a built-in family waits until it is needed. This one takes R, so it is saved.
foreign_law <- function(draft, tabulate) {
  found <- describe_draft(draft, tabulate)
  new_law("family", found$type, found$support,
    storage = found$storage, family = draft$family, own = draft$own, parameters = draft$parameters,
    bounds = found$bounds, whole = found$whole, table = found$table, trust = draft$trust
  )
}

family_truncate_each <- function(dist, bounds) {
  old <- dist$bounds %||% list(-Inf, Inf)
  if (any(pmin(lengths(old), lengths(bounds)) > 1 & lengths(old) != lengths(bounds))) {
    return(truncated_law(dist, bounds))
  }
  if (isTRUE(max(bounds[[1]]) > max(old[[2]]) || min(bounds[[2]]) < min(old[[1]]))) {
    no_mass_within(c(max(bounds[[1]]), min(bounds[[2]])))
  }
  draft <- untruncated_draft(dist)
  draft$bounds <- list(pmax(bounds[[1]], old[[1]]), pmin(bounds[[2]], old[[2]]))
  family_law(draft)
}

untruncated_draft <- function(dist) replace(unclass(dist), c("bounds", "table"), list(NULL))

family_title <- function(dist) {
  show <- function(value) if (is_law(value)) describe_law(value)[1] else show_vector(value)
  values <- vapply(dist$parameters, show, "")
  title <- if (is.null(dist[["own"]])) family_index[[dist$family]]$titles[1] else dist$family
  paste0(title, "(", paste(names(values), values, sep = " = ", collapse = ", "), ")")
}

family_describe <- function(dist) {
  method <- if (!is.null(dist[["table"]])) {
    describe_table(dist[["table"]])
  } else if (is.null(c(dist[["own"]], dist$bounds)) && family_index[[dist$family]]$closed) {
    "inversion in closed form"
  } else if (recycles(dist)) {
    "inversion with recycled parameters"
  } else if (dist$type != "discrete") {
    "inversion by a table of polynomials"
  } else {
    "inversion by a guide table or a search"
  }
  c(describe_bounds(family_title(dist), dist$bounds), method)
}

family_methods <- list(
  truncate = function(dist, bounds) family_truncate_each(dist, as.list(bounds)),
  truncate_each = family_truncate_each, describe = family_describe
)
