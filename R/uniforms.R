# Where the uniforms come from, and the call that draws.

# The engine's description of a source. NULL is R's generator with no options.
uniform_source <- function(u, seed, stream, antithetic = FALSE) {
  antithetic <- as_flag(antithetic, "antithetic")
  stream <- as_key(stream %||% 0, "stream", 0)
  if (!is.null(seed)) {
    if (!is.null(u)) abort("`u` and `seed` are both given. Give one source of uniforms.")
    return(list(
      seed = c(as_key(seed, "seed", -2^53), stream), antithetic = antithetic,
      threads = thread_count()
    ))
  }
  if (stream != 0) {
    abort("`stream` picks one of the streams of a `seed`. Give `seed` too, or leave it out.")
  }
  if (!is.null(u)) {
    return(c(given_uniforms(u), antithetic = antithetic, threads = thread_count()))
  }
  if (antithetic) list(antithetic = TRUE)
}

# The engine checks their range. Plain doubles reach it without a copy.
given_uniforms <- function(u) {
  if (is.data.frame(u)) u <- as.matrix(u)
  if (!is.numeric(u)) abort("`u` must hold numbers in [0, 1], but it is ", show_value(u), ".")
  list(u = if (is.double(u) && !is.object(u)) u else as.double(u), columns = as.double(NCOL(u)))
}

is_whole_within <- function(x, lower, upper) {
  is.numeric(x) && length(x) == 1 && !is.na(x) && all(x >= lower, x <= upper, x == floor(x))
}

as_key <- function(x, name, least) {
  if (!is_whole_within(x, least, 2^53)) {
    abort(
      "`", name, "` must be one whole number from ", if (least < 0) "-2^53" else least,
      " to 2^53, but it is ", show_value(x), "."
    )
  }
  as.double(x)
}

thread_count <- function() {
  threads <- getOption("variates.threads", 2)
  if (!is_whole_within(threads, 1, 1024)) {
    abort(
      "The option `variates.threads` must be a whole number from 1 to 1024, but it is ",
      show_value(threads), "."
    )
  }
  as.double(threads)
}

# The number of draws, from `n` or else from `u`, for draws that each take `k` uniforms.
draw_count <- function(n, source, k) {
  u <- source[["u"]]
  if (is.null(u)) {
    return(as_count(n))
  }
  takes <- paste0("each draw takes ", k, if (k == 1) " uniform" else " uniforms")
  if (source$columns != 1 && source$columns != k) {
    abort("`u` has ", source$columns, " columns, but ", takes, ". Give one column for each.")
  }
  rows <- length(u) / k
  if (rows != floor(rows)) {
    abort("`u` has ", length(u), " values, but ", takes, ". Give a multiple of ", k, ".")
  }
  per_row <- 1 + source$antithetic
  n <- if (is.null(n)) rows * per_row else as_count(n)
  if (ceiling(n / per_row) != rows) {
    abort(
      "`u` has ", length(u), " values, but `n` = ", show_number(n), " needs ",
      show_number(ceiling(n / per_row) * k), ": ", takes, if (per_row == 2) " or mirrors the last",
      ". Give that many, or leave `n` out."
    )
  }
  n
}

# The engine checks the law's seal, so the usual call reads next to nothing of it here.
draw <- function(dist, inverse, n, source) {
  if (is.null(source[["u"]])) {
    n <- draw_count(n, source)
  } else {
    n <- draw_count(n, source, if (inverse) 1 else check_law(dist)$uniforms)
  }
  .Call(C_draw_law, dist, inverse, n, source)
}

# The numbers that `dist` works on, by inversion at `u`.
invert <- function(dist, u) {
  x <- .Call(C_draw_law, dist, TRUE, as.double(length(u)), list(u = u))
  if (is.null(.subset2(dist, "labels"))) {
    as.double(x)
  } else {
    match(label_keys(x), label_keys(dist$labels))
  }
}

# The next uniform of R's stream.
next_uniform <- function() {
  quick <- .Call(C_draw_quickly, standard$uniform, TRUE, 1, NULL, 0)
  if (is.null(quick)) .Call(C_draw_law, standard$uniform, TRUE, 1, NULL) else quick
}

# Filled when the package loads.
standard <- new.env(parent = emptyenv())

# Draws for the package's own use, which leave R's generator alone.
private_draws <- function(n, dist = standard$uniform) rlaw(n, dist, seed = 20200101)

# The engine calls this now and then while it calls R functions.
collect_young <- function() invisible(gc(verbose = FALSE, full = FALSE))

# Tests call this to force "avx512", "avx2" or "portable". Returns the path in use.
simd_path <- function(name = NULL) .Call(C_simd_path, name)
