# Mixtures: drawn by composition, and inverted by a table of their own cdf.

law_mixture <- function(components, weights = NULL, ..., tol = 1e-10) {
  refuse_extra(list(...), "law_mixture() takes `components`, `weights` and `tol`")
  mixture_law(if (!missing(components)) components, weights, as_tolerance(tol))
}

as_components <- function(components, may_recycle = FALSE) {
  if (is_law(components)) components <- list(components)
  if (!is.list(components) || length(components) == 0) {
    abort(
      "`components` must be a list of one or more laws, but it is ", show_value(components), "."
    )
  }
  if (length(components) > most_parts) {
    abort("`components` can hold at most 100000 laws. Use fewer.")
  }
  for (i in seq_along(components)) {
    check_part(components[[i]], paste0("components[[", i, "]]"), may_recycle)
  }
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
  if (has_multivariate(components)) {
    return(multivariate_mixture(components, weights))
  }
  components <- as_components(components, may_recycle = TRUE)
  weights <- as_weight_data(weights %||% rep(1, length(components)), "weights")
  if (!is_weight_rows(weights)) weights <- as_weights(weights, "weights")
  like <- unique(lapply(components, .subset2, "like"))
  if (length(like) > 1) {
    abort("`components` have values of different classes. Give them all one class.")
  }
  shared <- if (any(lengths(lapply(components, .subset2, "labels")) > 0)) share_labels(components)
  components <- shared$laws %||% components
  draft <- list(kind = "mixture", components = components, weights = unname(weights), tol = tol)
  draws <- max(if (is.matrix(weights)) nrow(weights), vapply(components, recycled_length, 0))
  found <- describe_draft(draft)
  new_law(
    "mixture", found$type, found$support, storage = storage_of(active_components(draft)),
    uniforms = found$uniforms, parts = components, components = components, weights = draft$weights,
    tol = tol, labels = shared$labels, like = like[[1]], draws = draws
  )
}

# Each component's probability, averaged over the draws if they differ.
mean_weights <- function(dist) {
  weights <- dist$weights
  if (is.matrix(weights)) colMeans(weights / rowSums(weights)) else weights / sum(weights)
}

active_components <- function(dist) dist$components[mean_weights(dist) > 0]

is_point <- function(dist) dist$support[1] == dist$support[2]

# The same law as a list of labels and their weights.
flatten_labels <- function(dist) {
  weighted_law(label_weights(dist), dist$labels)
}

mixture_truncate <- function(dist, bounds) {
  if (!has_cdf(dist)) cannot_answer(dist, "truncate")
  if (!is.null(dist$labels)) {
    return(truncate_law(flatten_labels(dist), bounds))
  }
  if (recycles(dist)) {
    return(truncated_law(dist, as.list(bounds)))
  }
  weights <- .Call(C_weights_within, list(law = dist, bounds = bounds))
  # A component that cannot be cut so far out can be left out if it moves no probability by `tol`.
  truncate <- function(part, weight) {
    tryCatch(truncate_law(part, bounds), variates_no_mass = function(e) {
      if (weight > dist$tol / length(weights)) stop(e)
    })
  }
  keep <- weights > 1e-30
  parts <- Map(truncate, dist$components[keep], weights[keep])
  law_mixture(parts[lengths(parts) > 0], weights[keep][lengths(parts) > 0], tol = dist$tol)
}

mixture_describe <- function(dist) {
  inverse <- if (dist$type %in% c("continuous", "mixed") && !recycles(dist)) {
    "; by rinvt(), inversion by a table of polynomials"
  }
  c(paste("mixture of", count_of(length(dist$components), "law")), paste0("composition", inverse))
}

mixture_methods <- list(truncate = mixture_truncate, describe = mixture_describe)
