# A law from a pmf, a cdf or a recurrence on the whole numbers, which the engine sets up.
#
# The law keeps the function as its `origin`, so that a truncated law can be made afresh. It is of
# the kind "series" if its terms are too many to list.

# `lower` is NULL if it was left out.
whole_number_law <- function(bound, lower, upper) {
  role <- switch(bound$name, ratio = "ratio", cdf = "cdf", "pmf")
  origin <- stats::setNames(list(bound, as_bounds(lower %||% 0, upper)), c(role, "bounds"))
  law_of_origin(origin, default_start = is.null(lower))
}

# With `bound$log`, the function gives logarithms. Its sum is `mass * exp(origin$pmf$shift)`.
pmf_law <- function(bound, bounds) law_of_origin(list(pmf = bound, bounds = bounds))

truncate_origin <- function(dist, bounds) {
  law_of_origin(dist$origin, support = dist$support, within = bounds)
}

# `...` holds the rest of the request to the engine.
law_of_origin <- function(origin, ...) {
  found <- .Call(C_set_up_law, list(origin = origin, ...))
  if (!is.null(origin$pmf)) {
    origin$pmf$shift <- if (isTRUE(origin$pmf[["log"]]) || found$shift != 0) found$shift
  }
  origin$bounds <- if (is.null(origin$ratio)) found$bounds
  origin$tail <- found$tail
  if (is.null(found$series)) {
    return(discrete_law(
      found$points, found$weights, support = found$support, mass = found$mass, origin = origin,
      u_error = found$u_error, storage = whole_storage(found$points)
    ))
  }
  new_law("series", "discrete", found$support,
    storage = whole_storage(found$support), series = found$series, mass = found$mass,
    origin = origin, u_error = found$u_error
  )
}

origin_title <- function(origin) {
  given <- c(pmf = "pmf", cdf = "cdf", ratio = "recurrence")[names(origin)[1]]
  paste("discrete, from a", given)
}

series_describe <- function(dist) {
  listed <- count_of(length(dist$series$points) / 8, "value")
  c(origin_title(dist$origin), paste("inversion by a table of", listed, "and sums of the rest"))
}

series_methods <- list(truncate = truncate_origin, describe = series_describe)
