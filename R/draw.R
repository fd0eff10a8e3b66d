# The functions that draw by inversion.

# rinvt() and rlaw() differ only in what they ask of a law that is not drawn by inversion anyway.
drawing_function <- function(inverse) {
  function(n, dist, ..., u = NULL, seed = NULL, stream = 0, antithetic = FALSE) {
    if (missing(n)) n <- NULL
    if (missing(dist)) dist <- NULL
    plain <- missing(u) && missing(antithetic)
    if (plain && is.list(dist) && ...length() == 0L) {
      x <- .Call(C_draw_quickly, dist, inverse, n, seed, stream)
      if (!is.null(x)) {
        return(x)
      }
    }
    source <- if (!(plain && missing(seed) && missing(stream))) uniform_source(u, seed, stream, antithetic)
    draw_any(n, dist, list(...), inverse, source)
  }
}

rinvt <- drawing_function(inverse = TRUE)

rlaw <- drawing_function(inverse = FALSE)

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
  if (takes_n(dist, arguments)) {
    # R gave the family's own `n =` to our first argument, and moved the others along.
    return(draw_family(dist, arguments[[1]], c(arguments[-1], list(n = n)), source))
  }
  refuse_dist(dist)
}

names_a_law <- function(x) is_law(x) || (is.character(x) && length(x) == 1)

takes_n <- function(count, arguments) {
  is.numeric(count) && length(arguments) > 0 && is.character(arguments[[1]]) &&
    "n" %in% names(find_family(arguments[[1]])$defaults)
}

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
  n <- if (!missing(n)) n
  prob <- if (!missing(prob)) prob
  arguments <- list(...)
  if (is.numeric(prob) && names_with_prob(values)) {
    # R gave the `prob =` of a family or pmf to our second argument, and moved that along.
    return(draw_discrete(n, values, NULL, c(arguments, list(prob = prob)), source))
  }
  draw_discrete(n, prob, values, arguments, source)
}

names_with_prob <- function(x) {
  is.function(x) ||
    (is.character(x) && length(x) == 1 && nzchar(x) && "prob" %in% names(family_index[[x]]$defaults))
}

draw_discrete <- function(n, prob, values, arguments, source) {
  if (!names_a_law(prob)) {
    n <- draw_count(n, source, 1)
    given <- if (is.function(prob)) list(pmf = prob) else list(prob = prob)
    given$values <- values
    given <- given[!vapply(given, is.null, TRUE)]
    return(draw_once(do.call(law_discrete, c(given, arguments), quote = TRUE), n, source))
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
