# A function of independent laws.

law_transform <- function(f, ...) {
  if (missing(f)) abort("`f` is missing. Give the function, then a law for each of its arguments.")
  arguments <- list(...)
  random <- vapply(arguments, is_law, TRUE)
  bound <- bind_function(f, "f", arguments, inputs = 0)
  if (!any(random)) abort("No law is given. Give one for each random argument of `f`.")
  parts <- arguments[random]
  labels <- names_of(parts)
  for (i in seq_along(parts)) {
    name <- if (nzchar(labels[i])) labels[i] else paste0("..", i)
    check_part(parts[[i]], name, may_recycle = TRUE)
  }
  # The laws go first in the call, so unnamed constants must not stand before them.
  unnamed <- !nzchar(names_of(arguments))
  if (is.unsorted(!random[unnamed])) {
    abort("An unnamed constant comes before a law. Name the arguments of `f`.")
  }
  bound$arguments <- bound$arguments[!random]
  check_supplied(f, arguments)
  constants <- split_constants(bound, parts)
  new_law(
    "transform", "unknown", c(-Inf, Inf), uniforms = sum(field(parts, "uniforms")), parts = parts,
    components = parts, f = constants$bound, varying = constants$varying, draws = constants$draws
  )
}

# `bound` holds the constants as they were given. Returns it with only the fixed ones, and the law's
# `draws` and `varying`, which are the constants that have a value for each draw.
split_constants <- function(bound, parts) {
  split <- if (differs_by_draw(bound$arguments)) split_arguments(bound$arguments)
  if (!is.null(split)) bound$arguments <- split$fixed
  varying <- split$varying
  if (length(varying) == 0) {
    return(list(bound = bound, draws = draws_of(parts)))
  }
  draw_period(varying)
  draws <- max(draws_of(parts), lengths(varying))
  list(bound = with_varying(bound, varying), varying = varying, draws = draws)
}

check_supplied <- function(f, arguments) {
  if (is.primitive(f) || "..." %in% names(formals(f))) {
    return()
  }
  supplied <- names(match.call(f, as.call(c(quote(f), lapply(arguments, function(x) 0)))))
  required <- names(Filter(function(default) identical(as.character(default), ""), formals(f)))
  lacking <- setdiff(intersect(required, all.names(body(f))), supplied)
  if (length(lacking) > 0 && !"missing" %in% all.names(body(f))) {
    abort(
      "`f` needs ", show_names(lacking), ", which is not given. Give a law or a constant for it."
    )
  }
}

transform_describe <- function(dist) {
  title <- if (is.null(dist[["operator"]])) {
    paste("function of", count_of(length(dist$components), "independent law"))
  } else {
    parts <- lapply(dist$components, function(part) as.name(as_formula(part)))
    deparse1(do.call(substitute, list(body(dist$f$f), parts)), backtick = FALSE, control = NULL)
  }
  c(title, "transforming draws of its parts")
}

transform_methods <- list(describe = transform_describe)

# For each table, a function that takes one point at a time is asked about at most so many.
most_single_calls <- 1e6

# The evaluator of a transform, held to what a table needs of its function.
for_table <- function(evaluate, user) {
  force(evaluate)
  left <- most_single_calls * recycled_length(user$laws[[1]])
  function(draws, ...) {
    left <<- left - length(..1)
    if (left < 0) {
      left <<- Inf
      columns <- lapply(user_columns(user, list(...), draws), rep_len, 64)
      if (user$bound$pointwise || is.null(first_batch(user$bound, columns))) {
        return("its function is not vectorised, and has too many turns, jumps or steps")
      }
    }
    before <- generator_state()
    values <- evaluate(draws, ...)
    if (identical(before, generator_state())) {
      return(values)
    }
    restore_generator(before)
    "its function draws random numbers"
  }
}
