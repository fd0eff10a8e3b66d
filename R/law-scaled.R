# The kinds that the engine answers for in arithmetic. Only the first is ever a part of a saved law.
#   scaled    a law times `scale`, plus `shift`; both may have a value for each draw
#   computed  a table
#   each      one of several laws for each draw

# With `pinned`, every draw is the law's draw of that number.
scaled_law <- function(dist, scale, shift, pinned = NULL) {
  fields <- list(components = list(dist), scale = scale, shift = shift, pinned = pinned)
  support <- describe_draft(c(kind = "scaled", fields))$support
  whole <- dist$storage != "double" && all(is_whole(scale), is_whole(shift))
  draws <- max(if (is.null(pinned)) recycled_length(dist), length(scale), length(shift))
  do.call(new_law, c(list(
    "scaled", dist$type, support, storage = if (whole) whole_storage(support) else "double",
    uniforms = dist$uniforms, parts = list(dist), draws = draws
  ), fields))
}

scaled_title <- function(dist, scale, shift) {
  factor <- if (all(scale == -1)) "-" else if (any(scale != 1)) paste(show_vector(scale), "* ")
  shifted_title(paste0(factor, as_formula(dist)), shift)
}

shifted_title <- function(title, shift) {
  if (all(shift == 0)) {
    return(title)
  }
  negative <- all(shift < 0)
  paste(title, if (negative) "-" else "+", show_vector(if (negative) -shift else shift))
}

scaled_methods <- engine_methods(
  truncate = function(dist, bounds) truncated_law(dist, as.list(bounds)),
  exact = function(dist) {
    scaled_law(exact_law(dist$components[[1]]), dist$scale, dist$shift, dist[["pinned"]])
  },
  describe = function(dist) {
    part <- dist$components[[1]]
    c(scaled_title(part, dist$scale, dist$shift), ask(part, "describe")[2])
  }
)

computed_methods <- engine_methods(
  moments = function(dist) moments_of_quantile(dist, octaves_of(dist)),
  describe = function(dist) c(dist$title, describe_table(dist$table))
)

each_methods <- engine_methods(
  describe = function(dist) c(dist$title, "inversion by a table for each set of values")
)
