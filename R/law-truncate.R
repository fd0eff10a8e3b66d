# Truncation. With one pair of bounds most kinds of law are made afresh. Otherwise the law stays as
# it is, inside one that the engine conditions on each draw's bounds.

law_truncate <- function(dist, lower = -Inf, upper = Inf, ...) {
  refuse_extra(list(...), "law_truncate() takes `dist`, `lower` and `upper`")
  check_law(dist)
  bounds <- list(as_bound(lower %||% -Inf, "lower"), as_bound(upper %||% Inf, "upper"))
  if (all(lengths(bounds) == 1)) {
    bounds <- as_bounds(bounds[[1]], bounds[[2]])
    if (all(is.infinite(bounds))) {
      return(dist)
    }
  }
  truncate_law(dist, bounds)
}

# `bounds` is two numbers, or a list of two vectors. A sum that is known to equal a family is
# truncated as that.
truncate_law <- function(dist, bounds) {
  dist <- dist[["equals"]] %||% dist
  methods <- kind_methods(dist)
  if (is.list(bounds)) {
    (methods[["truncate_each"]] %||% truncate_by_draw)(dist, bounds)
  } else {
    (methods[["truncate"]] %||% truncated_law)(dist, bounds)
  }
}

as_bound <- function(x, name) {
  x <- per_draw_values(x)
  x <- as_numbers(if (is_timelike(x)) as.double(x) else x, name)
  if (length(x) == 0) abort("`", name, "` is empty. Give at least one value.")
  x
}

no_mass_within <- function(bounds) {
  abort(
    "The law has no mass between `lower` = ", show_number(bounds[1]), " and `upper` = ",
    show_number(bounds[2]), ", or too little to compute with. Widen the bounds.",
    class = "variates_no_mass"
  )
}

narrower <- function(a, b) c(max(a[1], b[1]), min(a[2], b[2]))

truncated_law <- function(dist, bounds) {
  bounds <- as.list(bounds)
  if (!has_cdf(dist)) cannot_answer(dist, "truncate")
  if (dist$kind == "truncated" && all(lengths(c(bounds, dist$bounds)) == 1)) {
    # Bounds on bounds need not nest.
    inside <- narrower(unlist(bounds), unlist(dist$bounds))
    if (inside[1] > inside[2]) no_mass_within(unlist(bounds))
    if (is.null(dist[["labels"]])) return(truncated_law(dist$law, inside))
  }
  if (!is.null(dist[["labels"]])) bounds <- label_bounds(dist$labels, bounds)
  found <- describe_draft(list(kind = "truncated", law = dist, bounds = bounds))
  if (is.null(found$bounds)) {
    return(dist)
  }
  new_law("truncated", found$type, found$support,
    storage = dist$storage, parts = list(dist), law = dist, bounds = found$bounds,
    draws = max(recycled_length(dist), lengths(bounds)), labels = dist[["labels"]],
    like = dist[["like"]], whole = dist[["whole"]]
  )
}

# The positions of the first and last value within each pair of bounds.
label_bounds <- function(labels, bounds) {
  keys <- if (is_orderly(labels)) as.double(labels)
  if (is.null(keys) || !isFALSE(is.unsorted(keys))) {
    abort(
      "`lower` and `upper` cannot truncate each draw of these values (of class ", class(labels)[1],
      "), as they are not numbers or dates in rising order. Give a weight of zero instead."
    )
  }
  before <- findInterval(bounds[[1]], keys, left.open = TRUE)
  list(before + 0.5, findInterval(bounds[[2]], keys) + 0.5)
}

describe_bounds <- function(title, bounds) {
  if (is.null(bounds)) {
    return(title)
  }
  cuts <- !vapply(bounds, function(bound) all(is.infinite(bound)), TRUE)
  limits <- paste(c("from", "up to"), vapply(bounds, show_vector, ""))
  paste(c(paste0(title, ", truncated"), limits[cuts]), collapse = " ")
}

truncated_methods <- list(
  describe = function(dist) {
    title <- describe_bounds(describe_law(dist$law)[1], dist$bounds)
    c(title, "inversion within the bounds")
  }
)
