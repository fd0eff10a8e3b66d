# Mixtures of multivariate laws of one width, drawn by composition.

width_of <- function(dist) {
  switch(dist$kind,
    mvmixture = width_of(dist$components[[1]]),
    joint = length(dist$components),
    multinom = length(dist$weights),
    dirichlet = length(dist$alpha),
    length(dist$mean)
  )
}

is_multivariate <- function(x) is_law(x) && is.list(x) && identical(x[["type"]], "multivariate")

# Whether `components` is a multivariate law, or a list that holds one.
has_multivariate <- function(components) {
  is.list(components) &&
    (is_multivariate(components) || any(vapply(unclass(components), is_multivariate, TRUE)))
}

multivariate_mixture <- function(components, weights) {
  if (is_law(components)) components <- list(components)
  widths <- vapply(seq_along(components), function(i) {
    part <- check_law(components[[i]], paste0("components[[", i, "]]"))
    if (is_multivariate(part)) width_of(part) else NA_integer_
  }, 0L)
  if (anyNA(widths) || any(widths != widths[1])) {
    shown <- ifelse(is.na(widths), "is univariate", paste("is multivariate, of width", widths))
    other <- match(FALSE, shown == shown[1])
    abort(
      "`components[[1]]` ", shown[1], ", but `components[[", other, "]]` ", shown[other],
      ". Give them all the same variables."
    )
  }
  names <- shared_variables(components)
  weights <- component_weights(weights, length(components))
  active <- active_components(list(components = components, weights = weights))
  dist <- new_law(
    "mvmixture", "multivariate", range(field(active, "support", c(0, 0))),
    storage = storage_of(active), uniforms = 1 + max(field(components, "uniforms")),
    parts = components, components = components, weights = weights,
    dimnames = if (!is.null(names)) list(NULL, names),
    draws = max(if (is.matrix(weights)) nrow(weights), vapply(components, recycled_length, 0))
  )
  # This refuses columns whose types do not go together.
  columns_of(dist)
  dist
}

# One weight for each of `count` components, or a row of them for each draw.
component_weights <- function(weights, count) {
  weights <- as_weight_data(weights %||% rep(1, count), "weights")
  if (is_weight_rows(weights)) {
    require_all(weights >= 0 & weights < Inf, weights, "weights", "finite and not negative")
    require_all(rowSums(weights) > 0, rowSums(weights), "rowSums(weights)", "positive")
  } else {
    weights <- as_weights(weights, "weights")
  }
  given <- ncol(rbind(weights))
  if (given != count) {
    abort(
      "`weights` has ", count_of(given, "value"), " a draw, but there are ", count,
      " components. Give one weight for each."
    )
  }
  unname(weights + 0)
}

# Variables are matched by position, so names that disagree are a mistake.
shared_variables <- function(components) {
  names <- unique(lapply(components, function(part) part$dimnames[[2]]))
  names <- Filter(Negate(is.null), names)
  given <- Filter(function(names) !identical(names, paste0("V", seq_along(names))), names)
  if (length(given) > 1) {
    abort(
      "`components` have different variables: ", show_names(given[[1]]), " and ",
      show_names(given[[2]]), ". Give them the same names, in the same order."
    )
  }
  c(given, names, list(NULL))[[1]]
}

# The draws are a data frame if any component's are. A column's labels are those of each component
# in turn, so that a component's positions need only be shifted.
mvmixture_columns <- function(dist) {
  parts <- active_components(dist)
  each <- lapply(parts, columns_of)
  if (all(lengths(lapply(dist$components, columns_of)) == 0)) {
    return(NULL)
  }
  column <- function(j, name) {
    types <- Map(function(part, own) own[[j]] %||% list(storage = part$storage), parts, each)
    kinds <- lapply(types, function(type) list(class(type$labels), attributes(type$like)))
    if (length(unique(kinds)) > 1) {
      abort("`components` have values of different classes for `", name, "`. Give them one class.")
    }
    list(
      storage = storage_of(types), labels = do.call(c, unname(lapply(types, `[[`, "labels"))),
      like = types[[1]]$like
    )
  }
  names <- dist$dimnames[[2]]
  c(
    stats::setNames(Map(column, seq_along(names), names), names),
    if (isTRUE(dist[["with_component"]])) list(component = list(storage = "integer"))
  )
}

# What rmix() returns with `details`. The engine gives the components as a last column.
multivariate_composition <- function(dist, n, u, seed, stream) {
  draft <- c(unclass(dist), with_component = TRUE)
  frame <- !is.null(columns_of(dist))
  if (!frame) draft$dimnames <- NULL
  both <- .Call(C_draw, n, draft, NULL, FALSE, u, seed, stream, FALSE)
  x <- both[, -ncol(both), drop = FALSE]
  if (!frame) dimnames(x) <- dist$dimnames
  list(x = x, component = as.integer(both[, ncol(both)]))
}

mvmixture_describe <- function(dist) {
  laws <- count_of(length(dist$components), "law")
  c(paste("mixture of", laws, "in", count_of(width_of(dist), "dimension")), "composition")
}

mvmixture_methods <- list(describe = mvmixture_describe)
