# A law is a list of plain data and the user's functions. Its `kind` says how the engine reads it.
#
# Saved laws must open in every later release, so a law holds nothing of the package's code, and a
# change to its fields needs a new `law_format` and a migration in check_law().
#
# Fields of every law:
#   type      "continuous", "discrete", "mixed", "unknown" or "multivariate"
#   support   the least and greatest value
#   storage   "double"; "integer" if every draw fits one; "count" if draws are whole but may not
#   uniforms  how many a draw of rlaw() takes
#   depth, size  how deeply laws are nested in it, and how many there are
#   draws     optional: the length of its longest vector of values for each draw
#   labels    optional: values that are not numbers. The law then works on their positions
#   like      optional: attributes that make its numbers dates
#   seal      a checksum of the rest, always last

# Format 2 has a new seal and new kinds. Laws of format 1 are read as they are.
law_format <- 2L
most_parts <- 1e5
most_uniforms <- 1e6

new_law <- function(kind, type, support, ..., storage = "double", uniforms = 1, parts = list()) {
  .Call(C_new_law, list(
    kind = kind, type = type, support = support, storage = storage, uniforms = uniforms,
    parts = parts, own = list(...)
  ))
}

seal <- function(dist) .Call(C_seal, dist)

# What the seal covers of a function.
function_mark <- function(f) if (is.primitive(f)) "primitive" else all.names(body(f))

is_law <- function(x) inherits(x, "variates_law")

field <- function(laws, name, like = 0) vapply(laws, .subset2, like, name, USE.NAMES = FALSE)

check_law <- function(dist, name = "dist") {
  if (missing(dist)) abort("`", name, "` is missing. Give a law, such as law(\"norm\").")
  if (!is_law(dist)) {
    abort("`", name, "` must be a law, such as law(\"norm\"), but it is ", show_value(dist), ".")
  }
  format <- if (is.list(dist)) .subset2(dist, "format")
  if (is_whole_within(format, law_format + 1, Inf)) {
    abort("`", name, "` was saved in format ", format, " by a later variates. Update the package.")
  }
  if (is.null(format) || !.Call(C_intact, dist)) {
    abort("`", name, "` is a law that has been edited or damaged. Make it again.")
  }
  dist
}

# A law that is to be a part of another, or a proposal.
check_part <- function(dist, name, may_recycle = FALSE) {
  if (check_law(dist, name)$type == "multivariate") {
    abort("`", name, "` is multivariate. Only a univariate law can be used here.")
  }
  if (!may_recycle && recycles(dist)) {
    abort("`", name, "` has vector parameters or bounds. Give a law with one value for each.")
  }
  dist
}

# The engine answers every question about a law's distribution. What is left to each kind in R is:
#   describe(dist)               c(what it is, how it is drawn)
#   truncate(dist, bounds)       optional: the law made afresh between two numbers
#   truncate_each(dist, bounds)  optional: the same for a list of two vectors
kind_methods <- function(dist) topenv()[[paste0(.subset2(dist, "kind"), "_methods")]]

describe_law <- function(dist) kind_methods(dist)$describe(dist)

cannot_answer <- function(dist, question) {
  what <- switch(question,
    density = "density",
    quantile = "quantile function, so it cannot be inverted",
    truncate = "cdf, so it cannot be truncated",
    "cdf, so it cannot be inverted"
  )
  abort(
    "This law (", describe_law(dist)[1], ") has no known ", what, ". Draw from it with rlaw()",
    if (dist$type != "multivariate") ", and use law_empirical() on the draws for an estimate", "."
  )
}

fits_integer <- function(x) all(abs(x) <= .Machine$integer.max)

# The storage of whole numbers that reach as far as `x`.
whole_storage <- function(x) if (fits_integer(x)) "integer" else "count"

# After how many draws the law's longest vector starts again.
recycled_length <- function(dist) {
  .subset2(dist, "draws") %||% max(
    1, lengths(.subset2(dist, "parameters")),
    if (is.list(.subset2(dist, "bounds"))) lengths(dist$bounds)
  )
}

recycles <- function(dist) recycled_length(dist) > 1
