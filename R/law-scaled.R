# A law times `scale`, plus `shift`. Both may have a value for each draw.

scaled_law <- function(dist, scale, shift) {
  # Saved laws have the field `pinned`, which is always NULL.
  fields <- list(components = list(dist), scale = scale, shift = shift, pinned = NULL)
  support <- describe_draft(c(kind = "scaled", fields))$support
  whole <- dist$storage != "double" && all(is_whole(scale), is_whole(shift))
  draws <- max(recycled_length(dist), length(scale), length(shift))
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

scaled_methods <- list(
  describe = function(dist) {
    part <- dist$components[[1]]
    c(scaled_title(part, dist$scale, dist$shift), describe_law(part)[2])
  }
)
