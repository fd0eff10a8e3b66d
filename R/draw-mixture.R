# Composition.

rmix <- function(n, components, weights = NULL, ..., details = FALSE, u = NULL, seed = NULL,
                 stream = 0) {
  if (...length() > 0L) refuse_extra(list(...), "rmix() takes its parameters inside `components`")
  if (missing(n)) n <- NULL
  if (missing(components)) components <- NULL
  shifted <- !is.null(u) & is.list(n) & !is.list(components)
  if (shifted) {
    # With `u`, the count can be left out, and then the components come first.
    weights <- components %||% weights
    components <- n
    n <- NULL
  }
  if (!missing(details) && as_flag(details, "details")) {
    return(composition_details(mixture_law(components, weights), n, u, seed, stream))
  }
  draft <- if (.Call(C_are_plain, components) && !is.object(weights)) {
    list(kind = "mixture", components = components, weights = weights)
  } else {
    mixture_law(components, weights)
  }
  .Call(C_draw, n, draft, NULL, FALSE, u, seed, stream, FALSE)
}

# The engine gives the components as a second column.
composition_details <- function(dist, n, u, seed, stream) {
  found <- if (dist$type == "multivariate") {
    multivariate_composition(dist, n, u, seed, stream)
  } else {
    draft <- list(numbered = TRUE, mixture = dist, storage = dist$storage)
    both <- .Call(C_draw, n, draft, NULL, FALSE, u, seed, stream, FALSE)
    list(x = as_values(dist, both[, 1]), component = as.integer(both[, 2]))
  }
  structure(found, law = dist, class = "variates_composition")
}

print.variates_composition <- function(x, ...) {
  dist <- attr(x, "law")
  count <- length(dist$components)
  cat(
    "Composition: ", count_of(NROW(x$x), "draw"), " from ", count_of(count, "component"), "\n",
    sep = ""
  )
  shown <- seq_len(min(count, 10))
  draws <- tabulate(x$component, count)[shown]
  print(
    data.frame(
      component = component_titles(dist, shown), weight = mean_weights(dist)[shown],
      share = draws / NROW(x$x), draws = draws
    ),
    digits = 4, right = FALSE
  )
  if (count > 10) cat("and", count - 10, "more\n")
  invisible(x)
}

component_titles <- function(dist, shown) {
  titles <- vapply(dist$components[shown], function(part) describe_law(part)[1], "")
  given <- names_of(titles)
  titles <- unname(ifelse(nzchar(given), given, titles))
  ifelse(nchar(titles) > 50, paste0(substr(titles, 1, 47), "..."), titles)
}
