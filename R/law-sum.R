# Weighted sums of independent laws.

law_sum <- function(components, coef = 1, times = 1, ...) {
  refuse_extra(list(...), "law_sum() takes `components`, `coef` and `times`")
  components <- as_components(if (!missing(components)) components, may_recycle = TRUE)
  if (any(vapply(components, has_labels, TRUE))) {
    abort(
      "`components` must have plain numbers for values to be added. Use law_transform() instead."
    )
  }
  coef <- one_for_each(coef, "coef", length(components))
  require_all(is.finite(coef), coef, "coef", "finite")
  if (is.list(times) && !is.data.frame(times)) {
    return(sum_with_counts(components, coef, if (is_law(times)) list(times) else times))
  }
  times <- one_for_each(times, "times", length(components))
  require_all(is_whole(times) & times >= 1, times, "times", "a whole number, at least 1")
  sum_law(components, coef, times)
}

has_labels <- function(dist) !is.null(dist[["labels"]] %||% dist[["like"]])

# The longest of the parts' vectors, or NULL if all draws are alike.
draws_of <- function(parts) {
  draws <- max(vapply(parts, recycled_length, 0))
  if (draws > 1) draws
}

# `times` is a list, of laws of counts and of numbers.
sum_with_counts <- function(components, coef, times) {
  if (length(times) != length(components)) {
    abort(
      "`times` must be a list with a law or a number for each of the ", length(components),
      " components. For one count that they share, add them first: law_sum(a + b, times = count)."
    )
  }
  random <- vapply(times, is_law, TRUE)
  scaled <- function(part, coef) if (coef == 1) part else sum_law(list(part), coef, 1)
  components[random] <- Map(
    random_sum_law, Map(scaled, components[random], coef[random]), times[random]
  )
  if (identical(unname(random), TRUE)) {
    return(components[[1]])
  }
  times <- vapply(replace(times, random, 1), as_number, 0, "times")
  law_sum(components, replace(coef, random, 1), times)
}

# Unless `as_family`, a multiple of one law is left to that law, which may be faster than its
# family.
sum_law <- function(components, coef, times, shift = 0, as_family = TRUE) {
  draft <- list(kind = "sum", components = components, coef = coef, times = times, shift = shift)
  found <- .Call(C_describe_sum, draft)
  whole <- storage_of(components) != "double" && all(is_whole(c(coef, shift)))
  equal <- found$equals
  keeps_family <- !is.null(equal) && (as_family || sum(times) > 1 || equal$family == "norm")
  new_law(
    "sum", found$type, found$support,
    storage = if (whole) whole_storage(found$support) else "double",
    uniforms = sum(times * field(components, "uniforms")), parts = components,
    components = components, coef = coef, times = times, shift = shift,
    draws = draws_of(components),
    equals = if (keeps_family) {
      do.call(law, c(equal$family, stats::setNames(as.list(equal$values), equal$names)))
    }
  )
}

one_for_each <- function(x, name, count) {
  x <- as_numbers(x, name)
  if (length(x) != 1 && length(x) != count) {
    abort(
      "`", name, "` has length ", length(x), ". Give one value, or one for each of the ", count,
      " components."
    )
  }
  rep_len(x, count)
}

sum_describe <- function(dist) {
  shift <- dist[["shift"]] %||% 0
  title <- if (sum(dist$times) > 1) {
    shifted_title(paste("sum of", count_of(sum(dist$times), "independent term")), shift)
  } else {
    scaled_title(dist$components[[1]], dist$coef, shift)
  }
  if (!is.null(dist[["equals"]])) title <- paste0(title, ", which is ", format(dist$equals))
  c(title, "adding draws of its parts")
}

sum_methods <- list(describe = sum_describe)
