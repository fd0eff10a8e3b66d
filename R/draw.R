# The functions that draw by inversion.
#
# Each hands the engine a `dist`: a law, a draft, or a built-in family's name with its arguments.
# A single draw takes less time than a few calls in R, so what needs no converting goes as it is.

# rinvt() and rlaw() differ only in what they ask of a law that is not drawn by inversion anyway.
drawing_function <- function(inverse) {
  function(n, dist, ..., u = NULL, seed = NULL, stream = 0, antithetic = FALSE) {
    arguments <- list(...)
    if (missing(n)) n <- NULL
    if (missing(dist)) dist <- NULL
    if (!.Call(C_is_ready, dist)) {
      call <- as_typed(n, dist, arguments, u, typed_names(sys.call(), parent.frame()))
      n <- call$n
      dist <- call$dist
      arguments <- call$arguments
    }
    .Call(C_draw, n, dist, arguments, inverse, u, seed, stream, antithetic)
  }
}

rinvt <- drawing_function(inverse = TRUE)

rlaw <- drawing_function(inverse = FALSE)

# `typed` takes time to work out, and is needed only if R may have mismatched the arguments.
as_typed <- function(n, dist, arguments, u, typed) {
  all_named <- sum(nzchar(names(arguments))) == length(arguments)
  if ((is.character(dist) && all_named) || !any(nzchar(typed))) {
    return(request_for(n, dist, arguments, u))
  }
  matched <- rematch(list(n = n, dist = dist), arguments, typed)
  request_for(matched$own$n, matched$own$dist, matched$extra, u)
}

# The count `n`, the `dist` for the engine, and its `arguments`.
request_for <- function(n, dist, arguments, u) {
  if (is.character(dist)) {
    return(family_request(n, find_family(dist), arguments, u))
  }
  if (is_law(dist)) {
    return(list(n = n, dist = dist, arguments = arguments))
  }
  if (names_a_law(n) && !is.null(u)) {
    # With `u`, the count can be left out, and then the law comes first.
    return(request_for(NULL, n, c(if (!is.null(dist)) list(dist), arguments), u))
  }
  if (!is.null(dist)) refuse_dist(dist)
  list(n = n, dist = continuous_from(arguments))
}

family_request <- function(n, family, arguments, u) {
  if (!is.null(u) && lacks_n(family, arguments)) {
    # R gave the family's own `n =` to the count, which `u` makes needless.
    arguments$n <- n
    n <- NULL
  }
  if (is.null(family$own)) {
    return(list(n = n, dist = family$name, arguments = arguments))
  }
  # With no table: the engine makes one if the draws pay for it.
  list(n = n, dist = unclass(family_law(family_draft(family, arguments), tabulate = FALSE)))
}

lacks_n <- function(family, arguments) {
  place <- match("n", setdiff(family$parameters, names(arguments)))
  !is.na(place) && place > sum(!nzchar(names_of(arguments)))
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
    if (any(c("hazard", "cumhazard", "survival") %in% names(arguments))) {
      return(unclass(do.call(law_survival, arguments, quote = TRUE)))
    }
    abort(
      "`dist` is missing", if (any(nzchar(names(arguments)))) {
        paste0(", and none of ", show_names(setdiff(names(arguments), "")), " describes a law")
      },
      ". Give a law, a family's name, or one of `pdf`, `log_pdf`, `cdf`, `quantile` and `hazard`."
    )
  }
  do.call(law_continuous, arguments, quote = TRUE)
}

rdiscrete_inv <- function(n, prob, values = NULL, ..., u = NULL, seed = NULL, stream = 0,
                          antithetic = FALSE) {
  if (missing(n)) n <- NULL
  if (missing(prob)) prob <- NULL
  # R may have shifted the arguments, unless these are weights alone. One value may be a function.
  alone <- is.numeric(prob) & length(values) != 1L & is.null(u) & ...length() == 0L
  if (alone) {
    dist <- weights_draft(prob, values)
  } else {
    own <- list(n = n, prob = prob, values = values)
    call <- discrete_as_typed(own, list(...), u, typed_names(sys.call(), parent.frame()))
    n <- call$n
    dist <- call$dist
  }
  .Call(C_draw, n, dist, NULL, TRUE, u, seed, stream, antithetic)
}

discrete_as_typed <- function(own, arguments, u, typed) {
  matched <- rematch(own, arguments, typed)
  own <- matched$own
  if (!is.null(u) && !"n" %in% typed) own <- without_count(own, typed, NROW(u))
  list(n = own[["n"]], dist = discrete_dist(own[["prob"]], own[["values"]], matched$extra))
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

discrete_dist <- function(prob, values, arguments) {
  if (!names_a_law(prob)) {
    if (length(arguments) == 0 && !is.null(prob) && !is.function(prob)) {
      return(weights_draft(prob, values))
    }
    return(unclass(discrete_from(prob, values, arguments)))
  }
  arguments <- c(if (!is.null(values)) list(values), arguments)
  if (is.character(prob)) {
    prob <- do.call(law, c(list(prob), arguments), quote = TRUE)
  } else {
    refuse_extra(arguments, "a law already has its parameters")
  }
  type <- check_law(prob, "prob")$type
  if (type != "discrete" && !identical(facts_if_known(prob)$type, "discrete")) {
    abort("`prob` is a law that is not discrete. Draw from it with rinvt() or rlaw().")
  }
  prob
}
