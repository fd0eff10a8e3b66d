# The functions that draw by inversion.

# rinvt() and rlaw() differ only in what they ask of a law that is not drawn by inversion anyway.
# A single draw takes less time than a few calls in R, so the usual cases make as few as they can.
drawing_function <- function(inverse) {
  function(n, dist, ..., u = NULL, seed = NULL, stream = 0, antithetic = FALSE) {
    if (missing(n)) n <- NULL
    if (missing(dist)) dist <- NULL
    if (is.list(dist)) {
      # Nothing but `seed` and `stream` may come with the count and the law.
      plain <- nargs() + missing(seed) + missing(stream) == 4L & !is.null(n)
      x <- if (plain) .Call(C_draw_quickly, dist, inverse, n, seed, stream)
    } else {
      plain <- nargs() == 2L + ...length() & is.character(dist)
      x <- if (plain) draw_one(n, dist, ...)
    }
    if (!is.null(x)) {
      return(x)
    }
    own_stream <- missing(u) & missing(seed) & missing(stream) & missing(antithetic)
    source <- if (!own_stream) uniform_source(u, seed, stream, antithetic)
    draw_as_typed(n, dist, list(...), inverse, source, typed_names(sys.call(), parent.frame()))
  }
}

rinvt <- drawing_function(inverse = TRUE)

rlaw <- drawing_function(inverse = FALSE)

# `typed` takes time to work out, and is needed only if R may have mismatched the arguments.
draw_as_typed <- function(n, dist, arguments, inverse, source, typed) {
  if (is.character(dist) && sum(nzchar(names(arguments))) == length(arguments)) {
    return(draw_family(n, dist, arguments, source))
  }
  if (is_law(dist) || !any(nzchar(typed))) {
    return(draw_any(n, dist, arguments, inverse, source))
  }
  matched <- rematch(list(n = n, dist = dist), arguments, typed)
  draw_any(matched$own$n, matched$own$dist, matched$extra, inverse, source)
}

draw_any <- function(n, dist, arguments, inverse, source) {
  if (is.character(dist)) {
    return(draw_family(n, dist, arguments, source))
  }
  if (is_law(dist)) {
    if (length(arguments) > 0) refuse_extra(arguments, "a law already has its parameters")
    return(draw(dist, inverse, n, source))
  }
  if (names_a_law(n) && !is.null(source[["u"]])) {
    # With `u`, the count can be left out, and then the law comes first.
    return(draw_any(NULL, n, c(if (!is.null(dist)) list(dist), arguments), inverse, source))
  }
  if (is.null(dist)) {
    return(draw(continuous_from(arguments), inverse, n, source))
  }
  refuse_dist(dist)
}

names_a_law <- function(x) is_law(x) || (is.character(x) && length(x) == 1)

refuse_dist <- function(dist) {
  if (is.function(dist)) {
    abort(
      "`dist` is a bare function, and what kind cannot be told by looking. Name it: ",
      "`quantile = f`, `cdf = f` or `pdf = f`."
    )
  }
  abort(
    "`dist` must be a law or a family's name, but it is ", show_value(dist),
    ". See law(), law_continuous() and as_law()."
  )
}

continuous_from <- function(arguments) {
  if (!any(c("pdf", "log_pdf", "cdf", "quantile") %in% names(arguments))) {
    abort(
      "`dist` is missing", if (any(nzchar(names(arguments)))) {
        paste0(", and none of ", show_names(setdiff(names(arguments), "")), " describes a law")
      },
      ". Give a law, a family's name, or one of `pdf`, `log_pdf`, `cdf` and `quantile`."
    )
  }
  do.call(law_continuous, arguments, quote = TRUE)
}

rdiscrete_inv <- function(n, prob, values = NULL, ..., u = NULL, seed = NULL, stream = 0,
                          antithetic = FALSE) {
  source <- uniform_source(u, seed, stream, antithetic)
  own <- list(n = if (!missing(n)) n, prob = if (!missing(prob)) prob, values = values)
  typed <- typed_names(sys.call(), parent.frame())
  matched <- rematch(own, list(...), typed)
  own <- matched$own
  if (!is.null(u) && !"n" %in% typed) own <- without_count(own, typed, NROW(u))
  draw_discrete(own[["n"]], own[["prob"]], own[["values"]], matched$extra, source)
}

# With `u`, the count can be left out, and then the weights come first.
without_count <- function(own, typed, count) {
  if (is.null(own$n) || (is.numeric(own$n) && length(own$n) == 1)) {
    return(own)
  }
  if (is.null(own$prob)) {
    return(list(prob = own$n, values = own$values))
  }
  if (any("prob" %in% typed, !is.null(own$values), !is.atomic(own$prob))) {
    return(own)
  }
  if (is.numeric(own$prob) && length(own$n) == count) {
    abort("The first argument could be `n` or `prob`. Name the arguments: `prob =`, `values =`.")
  }
  list(prob = own$n, values = own$prob)
}

draw_discrete <- function(n, prob, values, arguments, source) {
  if (!names_a_law(prob)) {
    n <- draw_count(n, source, 1)
    return(draw_once(discrete_from(prob, values, arguments), n, source))
  }
  arguments <- c(if (!is.null(values)) list(values), arguments)
  if (is.character(prob)) {
    prob <- do.call(law, c(list(prob), arguments), quote = TRUE)
    arguments <- list()
  }
  if (check_law(prob, "prob")$type != "discrete") {
    abort("`prob` is a law that is not discrete. Draw from it with rinvt() or rlaw().")
  }
  draw_any(n, prob, arguments, TRUE, source)
}

# Draws from a law made for this call alone, which the engine need neither check nor keep.
draw_once <- function(dist, n, source) {
  .Call(C_draw_plan, plan_of(dist, TRUE, n), n, source)
}
