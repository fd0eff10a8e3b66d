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

transform_function <- function(dist) {
  f <- batch_function(dist$f, Inf)
  function(...) {
    columns <- transform_columns(dist, list(...))
    x <- do.call(f, columns)
    if (anyNA(x)) refuse_undefined(lapply(columns, `[`, which(is.na(x))[1]))
    x
  }
}

refuse_undefined <- function(arguments) {
  at <- toString(vapply(arguments, format, "", digits = 7))
  abort("`f` is NaN or NA at (", at, "). It must be defined wherever its laws have mass.")
}

transform_plan <- function(dist, inverse, n) {
  if (inverse) {
    return(ask(exact_law(dist), "plan", TRUE, n))
  }
  list(
    method = "transform", parts = lapply(dist$components, ask, "plan", FALSE, n),
    callback = transform_function(dist), with_draws = !is.null(dist[["varying"]])
  )
}

transform_can_answer <- function(dist, question) {
  (length(dist$components) == 1 || !is.null(linear_terms(with_constants_of(dist, 1)))) &&
    parts_can_answer(dist)
}

# A function that takes one point at a time is asked about no more points than this.
most_single_calls <- 1e6

# Runs `work(f)`, where `f` is the function on the numbers that its one law works on. Where it
# fails, `f` gives NaN, which the engine judges by the mass that it touches.
with_transform <- function(dist, work) {
  before <- generator_state()
  has_drawn <- function() !identical(before, generator_state())
  on.exit(if (has_drawn()) restore_generator(before))
  asked <- 0
  with_batches(dist$f, set_up = TRUE, function(f) {
    work(function(x) {
      columns <- transform_columns(dist, list(x))
      asked <<- asked + length(x)
      if (asked > most_single_calls) {
        asked <<- -Inf
        require_vectorised(dist, lapply(columns, rep_len, 64))
      }
      y <- do.call(f, columns)
      if (has_drawn()) refuse_table(dist, "its function draws random numbers")
      y
    })
  })
}

require_vectorised <- function(dist, columns) {
  if (dist$f$pointwise || is.null(first_batch(dist$f, columns))) {
    refuse_table(dist, "its function is not vectorised, and has too many turns, jumps or steps")
  }
}

# The function at the ends of a support, or NaN: a formula need not hold there.
transform_limits <- function(dist, ends) {
  vapply(ends, function(x) {
    columns <- transform_columns(dist, list(x))
    value <- tryCatch(suppressWarnings(call_bound(dist$f, columns)), error = identity)
    if (is_numbers(value) && length(value) == 1) as.double(value) else NaN
  }, 0)
}

transform_measure <- function(dist) {
  terms <- linear_terms(dist)
  if (!is.null(terms)) {
    return(terms_measure(dist, gather_terms(terms)))
  }
  part <- measure_of(dist$components[[1]], dist)
  with_transform(dist, function(f) {
    limits <- c(transform_limits(dist, measure_facts(part)$ends), NaN, NaN)[1:2]
    compute(dist, "transform", part = part, f = f, limits = limits, coarse = has_random_sum(dist))
  })
}

# The range of the values. Past the last listed value of an endless law, a trend goes on to its
# limit.
transform_support <- function(dist) {
  facts <- measure_facts(measure_of(dist))
  support <- range(facts$points, facts$ends)
  if (length(facts$ends) > 0) {
    return(support)
  }
  inner <- exact_law(dist$components[[1]])
  endless <- inner$support[is.infinite(inner$support)]
  range(support, transform_limits(dist, endless), na.rm = TRUE)
}

transform_exact <- function(dist) {
  terms <- linear_terms(dist)
  if (!is.null(terms)) {
    terms_law(dist, gather_terms(terms))
  } else if (recycles(dist)) {
    each_law(dist)
  } else {
    measured_law(dist, transform_support(dist))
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

transform_methods <- derived_methods(
  plan = transform_plan, moments = transform_moments, describe = transform_describe,
  can_answer = transform_can_answer, measure = transform_measure, exact = transform_exact
)

# The evaluator of a transform, held to what a table needs of its function.
for_table <- function(evaluate, user) {
  force(evaluate)
  asked <- 0
  function(draws, ...) {
    asked <<- asked + length(..1)
    if (asked > most_single_calls) {
      asked <<- -Inf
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

# The constant and the coefficients of a function that is written as a weighted sum of its laws.
user_linear_form <- function(user) {
  f <- user$bound$f
  if (length(user$varying) > 0 || is.primitive(f) || any(vapply(user$laws, has_labels, TRUE))) {
    return(NULL)
  }
  count <- length(user$laws)
  units <- lapply(seq_len(count), function(i) structure(as.double(0:count == i), class = "form"))
  names(units) <- names(user$laws)
  given <- as.list(match.call(f, as.call(c(quote(f), units, user$bound$arguments))))[-1]
  form <- linear_form(body(f), utils::modifyList(as.list(formals(f)), given), environment(f), count)
  if (!is.null(form) && all(is.finite(form))) form
}
