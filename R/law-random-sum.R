# Random sums: a law of counts says how many independent terms are added.

random_sum_law <- function(term, count) {
  check_count(count)
  parts <- list(term, count)
  found <- .Call(C_describe_sum, list(kind = "random_sum", components = parts))
  new_law(
    "random_sum", found$type, found$support, parts = parts, components = parts,
    storage = if (term$storage == "double") "double" else whole_storage(found$support),
    draws = draws_of(parts)
  )
}

# What a transform's values are shows only once its table is made.
check_count <- function(count) {
  check_part(count, "times", may_recycle = TRUE)
  values <- c(count$support[is.finite(count$support)], count[["points"]])
  counts <- all(count$type == "discrete", count$support >= 0, is_whole(values))
  if (has_labels(count) || (count$type != "unknown" && !counts)) {
    abort(
      "`times` must be a law of counts (0, 1, 2, ...), but this one (", format(count),
      ") has other values."
    )
  }
}

random_sum_describe <- function(dist) {
  parts <- vapply(dist$components, as_formula, "")
  c(
    paste("sum of", parts[2], "terms, each", parts[1]),
    "inversion by a table of its own cdf, or else adding terms"
  )
}

random_sum_methods <- list(describe = random_sum_describe)
