# Laws with a list of values: from weights, a table, a pmf, a recurrence or data.

law_discrete <- function(
  prob = NULL, values = NULL, ..., pmf = NULL, ratio = NULL, lower = 0, upper = Inf
) {
  arguments <- list(...)
  arguments$pmf <- pmf
  arguments$ratio <- ratio
  if (!missing(lower)) arguments$lower <- lower
  arguments$upper <- upper
  typed <- typed_names(sys.call(), parent.frame())
  matched <- rematch(
    list(prob = prob, values = values), arguments, typed
  )
  discrete_from(matched$own$prob, matched$own$values, matched$extra)
}

# `arguments` holds the rest of law_discrete()'s, with those of the user's function.
discrete_from <- function(prob, values, arguments) {
  pmf <- arguments[["pmf"]]
  ratio <- arguments[["ratio"]]
  lower <- arguments[["lower"]]
  upper <- arguments[["upper"]]
  arguments[c("pmf", "ratio", "lower", "upper")] <- NULL
  check_one_given(prob, pmf, ratio, arguments)
  if (!is.null(ratio)) {
    refuse_extra(
      if (!is.null(values)) list(values = values), "`ratio` runs from `lower` to `upper`"
    )
    return(ratio_law(bind_function(ratio, "ratio", arguments), as_bounds(lower %||% 0, upper)))
  }
  if (is.function(prob) || !is.null(pmf)) {
    bound <- bind_function(pmf %||% prob, if (is.null(pmf)) "prob" else "pmf", arguments)
    if (is.null(values)) {
      return(pmf_law(bound, as_bounds(lower %||% 0, upper)))
    }
    prob <- batch_function(bound)(as_column(values, "values"))
  } else {
    refuse_extra(arguments, "it would go to a pmf, but `prob` holds weights")
  }
  # The default of `lower` is where a pmf starts. It does not cut listed values.
  bounds <- as_bounds(lower, upper)
  dist <- weighted_law(prob, values)
  if (all(is.infinite(bounds))) dist else discrete_truncate(dist, bounds)
}

check_one_given <- function(prob, pmf, ratio, arguments) {
  given <- !vapply(list(prob = prob, pmf = pmf, ratio = ratio), is.null, TRUE)
  if (sum(given) != 1) {
    abort(
      "Give exactly one of `prob`, `pmf` and `ratio`; ",
      if (any(given)) paste(show_names(names(which(given))), "are given") else "none is given",
      if (any(nzchar(names(arguments)))) paste0(", beside ", show_names(names(arguments))), "."
    )
  }
}

weighted_law <- function(prob, values) {
  prob <- as_column(prob, "prob")
  weights <- as_weights(prob, "prob")
  values <- if (is.null(values)) default_values(prob) else as_column(values, "values")
  if (!is.atomic(values) && !is.list(values)) {
    abort("`values` must be a vector, but it is ", show_value(values), ".")
  }
  if (length(values) != length(weights)) {
    abort(
      "`values` has length ", length(values), ", but `prob` has length ", length(weights),
      ". Give one value for each weight."
    )
  }
  if (!is.numeric(values)) {
    labels <- unname(if (is.array(values)) c(values) else values)
    return(discrete_law(seq_along(weights), weights, labels = labels))
  }
  values <- if (is.integer(values)) as.integer(values) else as.double(values)
  require_all(!is.na(values), values, "values", "numbers that are not missing")
  if (is.unsorted(values, strictly = TRUE)) {
    order <- order(values)
    first <- !duplicated(values[order])
    weights <- sum_runs(weights[order], first)
    values <- values[order][first]
  }
  discrete_law(values, weights)
}

# Sums each run that starts where `first` is true, with the precision of sum().
sum_runs <- function(x, first) {
  run <- cumsum(first)
  sums <- x[first]
  repeated <- run %in% run[!first]
  sums[unique(run[repeated])] <- vapply(split(x[repeated], run[repeated]), sum, 0)
  sums
}

default_values <- function(prob) {
  labels <- names(prob)
  if (is.null(labels)) {
    return(seq_along(prob))
  }
  numbers <- suppressWarnings(as.double(labels))
  # "007" is a label, though it reads as a number.
  if (!is.table(prob) || anyNA(numbers) || any(grepl("^\\s|^-?0[0-9xX]", labels))) {
    return(labels)
  }
  if (all(is_whole(numbers)) && fits_integer(numbers)) as.integer(numbers) else numbers
}

# `points` are sorted and distinct. `origin` is the pmf or ratio that was enumerated, if any.
discrete_law <- function(points, weights, ..., support = range(points[weights > 0]),
                         storage = if (is.integer(points)) "integer" else "double") {
  if (length(points) > 1e8) abort("A discrete law can have at most 1e8 values. Use fewer.")
  new_law("discrete", "discrete", support,
    storage = storage, points = as.double(points), weights = weights, ...
  )
}

# Typed weights are off by half a unit in the last place, and computed ones by a few.
weight_edges <- function(weights, computed = FALSE) {
  slack <- if (computed) discrete_slack else 2 * .Machine$double.eps
  .Call(C_weight_edges, list(weights = weights, slack = slack))
}

discrete_steps <- function(dist) {
  dist <- unclass(dist)
  if (min(dist$weights) == 0) {
    dist$points <- dist$points[dist$weights > 0]
    dist$weights <- dist$weights[dist$weights > 0]
  }
  list(points = dist$points, edges = weight_edges(dist$weights, !is.null(dist$origin)))
}

discrete_plan <- function(dist, inverse, n) {
  steps <- discrete_steps(dist)
  plan <- list(method = "discrete", values = steps$points, edges = steps$edges)
  if (is.null(dist[["origin"]]) && steps$edges[max(length(steps$edges) - 1, 1)] < 1) {
    return(plan)
  }
  # The support reaches past the table, or the last weights are too small to move its edges.
  c(plan, list(support = dist$support, covered_from = 0, callback = function(u) u * NA))
}

discrete_density <- function(dist, x, log) {
  prob <- c(0, dist$weights)[match(x, dist$points, 0) + 1] / sum(dist$weights)
  origin <- dist[["origin"]]
  beyond <- which(prob == 0 & is_whole(x) & x >= dist$support[1] & x <= dist$support[2])
  if (!is.null(origin$pmf) && is.null(origin$pmf$shift) && length(beyond) > 0) {
    prob[beyond] <- pmax(batch_function(origin$pmf)(x[beyond]), 0, na.rm = TRUE) / dist$mass
  }
  maybe_log(prob, log)
}

# The mass up to each point and the mass past it, with an element for "before the first".
discrete_tails <- function(weights) {
  total <- sum(weights)
  list(below = c(0, cumsum(weights)) / total, above = c(rev(cumsum(rev(weights))), 0) / total)
}

discrete_cdf <- function(dist, x, lower_tail, log_p) {
  tails <- lapply(discrete_tails(dist$weights), function(tail) {
    pmin(tail[findInterval(x, dist$points) + 1], 1)
  })
  if (!lower_tail) tails <- rev(tails)
  if (log_p) ifelse(tails[[1]] > 0.5, log1p(-tails[[2]]), log(tails[[1]])) else tails[[1]]
}

discrete_quantile <- function(dist, p, lower_tail, log_p) {
  steps <- discrete_steps(dist)
  target <- nearer_tail(p, lower_tail, log_p)
  if (lower_tail && !log_p) {
    before <- findInterval(p, steps$edges, left.open = TRUE)
  } else {
    tails <- lapply(discrete_tails(dist$weights[dist$weights > 0]), function(tail) log(tail[-1]))
    slack <- discrete_slack * (1 - target$log_mass)
    before <- ifelse(target$upper,
      findInterval(-target$log_mass - slack, -tails$above, left.open = TRUE),
      findInterval(target$log_mass - slack, tails$below, left.open = TRUE)
    )
  }
  ifelse(target$log_mass == -Inf, dist$support[1 + target$upper], steps$points[before + 1])
}

discrete_moments <- function(dist) {
  labels <- dist[["labels"]]
  if (!is.null(labels) && !is_orderly(labels)) {
    return(list(mean = NA_real_, variance = NA_real_))
  }
  keep <- dist$weights > 0
  x <- c(
    (if (is.null(labels)) dist$points else as.double(labels))[keep], dist[["origin"]]$tail$points
  )
  weights <- c(dist$weights[keep], dist[["origin"]]$tail$weights)
  moments <- moments_of_weights(x, weights / sum(weights))
  if (is_timelike(labels)) attributes(moments$mean) <- attributes(labels[1])
  moments
}

discrete_truncate <- function(dist, bounds) {
  origin <- dist[["origin"]]
  if (!is.null(origin$pmf)) {
    return(pmf_law(origin$pmf, narrower(origin$bounds, bounds), truncating = TRUE))
  }
  if (!is.null(origin$ratio)) {
    return(ratio_law(origin$ratio, narrower(dist$support, bounds), truncating = TRUE))
  }
  labels <- dist[["labels"]]
  if (!is.null(labels) && !is_orderly(labels)) {
    abort(
      "`lower` and `upper` cannot truncate values of class ", class(labels)[1],
      ". Drop values instead."
    )
  }
  x <- if (is.null(labels)) dist$points else as.double(labels)
  keep <- which(x >= bounds[1] & x <= bounds[2])
  if (!any(dist$weights[keep] > 0)) no_mass_within(bounds)
  if (is.null(labels)) {
    return(discrete_law(x[keep], as_weights(dist$weights[keep], "prob"), storage = dist$storage))
  }
  weighted_law(dist$weights[keep], labels[keep])
}

discrete_atoms <- function(dist, most) dist$points[dist$weights > 0]

discrete_describe <- function(dist) {
  origin <- dist[["origin"]]
  title <- if (is.null(origin)) {
    paste(
      if (length(dist$points) == 1) "always" else "discrete on",
      show_vector(dist[["labels"]] %||% dist$points)
    )
  } else {
    paste("discrete, from a", if (is.null(origin$pmf)) "recurrence" else "pmf")
  }
  c(title, paste("inversion by a guide table of", count_of(length(dist$points), "value")))
}

discrete_methods <- list(
  plan = discrete_plan, density = discrete_density, cdf = discrete_cdf,
  quantile = discrete_quantile, moments = discrete_moments, truncate = discrete_truncate,
  atoms = discrete_atoms, describe = discrete_describe
)
