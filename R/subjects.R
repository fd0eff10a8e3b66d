# What the laws with values for each draw share. A subject is one distinct set of such values.
# `varying` is a named list of them, each a vector or a list that recycles over the draws.

# A longer vector that a function reads is data, and no list of places to look at.
longest_hints <- 2000

differs_by_draw <- function(arguments, lower = NULL, upper = NULL) {
  is_vector <- function(x) is_per_draw(x) || NROW(x) > 1
  is_vector(lower) || is_vector(upper) || any(vapply(arguments, is_per_draw, TRUE))
}

for_draws <- function(values, draws) {
  if (length(draws) > 0 && max(draws) > length(values)) draws <- (draws - 1) %% length(values) + 1
  values[draws]
}

refuse_draw <- function(name, wanted, values, draw) {
  abort(
    "`", name, "` must be ", wanted, ", but ", if (length(values) > 1) {
      paste0("for draw ", format(draw, scientific = FALSE), " ")
    }, "it is ", format(for_draws(values, draw), digits = 7), "."
  )
}

refuse_empty <- function(values, name) {
  if (length(values) == 0) {
    abort("`", name, "` is empty, so it has no value for draw 1 and cannot recycle. Give some.")
  }
}

# Numbers that recycle over the draws, of which all must be `ok`.
as_draw_numbers <- function(x, name, wanted, ok) {
  x <- as_numbers(per_draw_values(x), name)
  refuse_empty(x, name)
  if (!isTRUE(all(ok(range(x))))) refuse_draw(name, wanted, x, which(!ok(x) | is.na(x))[1])
  x
}

# A table with several columns gives each draw a row.
draw_values <- function(marked, name) {
  x <- per_draw_values(marked)
  if (is.data.frame(x) && length(x) > 1) {
    x <- .mapply(list, x, NULL)
  } else if (sum(dim(x) > 1) > 1) {
    x <- lapply(asplit(x, 1), drop)
  }
  x <- unname(as_column(x, name))
  if (is.array(x)) dim(x) <- NULL
  refuse_empty(x, name)
  if (has_gap(x)) {
    gaps <- if (is.list(x)) vapply(x, has_gap, TRUE) else is.na(x)
    abort(
      "`", name, "` is missing (NA) for draw ", which(gaps)[1],
      ". Give every draw a value, or leave that subject out."
    )
  }
  x
}

has_gap <- function(x) if (is.list(x)) any(vapply(x, has_gap, TRUE)) else is.atomic(x) && anyNA(x)

# Sorts a function's `arguments` into the `fixed` and the `varying`.
split_arguments <- function(arguments) {
  marked <- vapply(arguments, is_per_draw, TRUE)
  if (!all(nzchar(names_of(arguments)[marked]))) {
    abort("An argument in per_draw() has no name. Write it as `name = per_draw(x)`.")
  }
  values <- Map(draw_values, arguments[marked], names(arguments)[marked])
  single <- lengths(values) == 1
  list(fixed = c(arguments[!marked], lapply(values[single], `[[`, 1)), varying = values[!single])
}

# The number of draws after which all of `columns` repeat together.
draw_period <- function(columns) {
  sizes <- lengths(columns)
  divisor <- function(a, b) if (b == 0) a else divisor(b, a %% b)
  period <- Reduce(function(a, b) a / divisor(a, b) * b, sizes, 1)
  # As for a family's parameters.
  if (period > max(sizes, 2e7)) {
    long <- sizes > 1
    abort(
      show_names(names(columns)[long]), " have lengths ", toString(sizes[long]), ", which cannot ",
      "recycle together: from draw ", min(sizes[long]) + 1, " on they are out of step. Give each ",
      "a value for every draw."
    )
  }
  period
}

# A bound function is called point by point if it cannot take vectors of `varying`. A solver takes
# one problem at a time, and would recycle them over its own points.
with_varying <- function(bound, varying) {
  if (length(varying) > 0 && !bound$pointwise) {
    used <- unlist(lapply(reach(bound$f), function(item) all.names(body(item$f))))
    bound$pointwise <- any(vapply(varying, is.list, TRUE), solvers %in% used) ||
      (may_reduce(bound$f) && reduces(bound$f, names(varying)))
  }
  bound
}

own_values <- function(varying, draw) lapply(varying, function(x) for_draws(x, draw)[[1]])

# As bind_function(), for a function that also gets `varying`.
bind_varying <- function(f, name, split) {
  bound <- bind_function(f, name, c(split$fixed, own_values(split$varying, 1)))
  bound$arguments <- bound$arguments[!names_of(bound$arguments) %in% names(split$varying)]
  with_varying(bound, split$varying)
}

# For each element, the place of the first that equals it. match() would compare lists as text.
first_equal <- function(x) {
  if (!is.list(x)) {
    return(match(unclass(x), unclass(x)))
  }
  seen <- utils::hashtab()
  for (i in rev(seq_along(x))) utils::sethash(seen, x[[i]], i)
  vapply(x, utils::gethash, 1L, h = seen)
}

# " for draw 3 (`k` = 2)", or nothing if all draws are alike.
show_draw <- function(columns, draw) {
  columns <- columns[lengths(columns) > 1]
  if (length(columns) == 0) {
    return("")
  }
  shown <- utils::head(Filter(Negate(is.list), columns), 4)
  values <- vapply(shown, function(x) format(for_draws(x, draw), digits = 7), "")
  paste0(
    " for draw ", format(draw, scientific = FALSE),
    if (length(shown) > 0) paste0(" (", toString(paste0("`", names(shown), "` = ", values)), ")")
  )
}

numbers_in <- function(x) {
  if (length(x) > longest_hints || is_law(x)) {
    NULL
  } else if (is.numeric(x)) {
    as.double(x)
  } else if (is.call(x) || is.list(x)) {
    unlist(lapply(as.list(x), numbers_in), use.names = FALSE)
  }
}

# The numbers in a function's code, and in the short vectors that it is given or reads.
written_numbers <- function(bound) {
  code <- lapply(reach(bound$f), function(item) list(formals(item$f), body(item$f), item$variables))
  numbers <- as.double(numbers_in(list(code, bound$arguments)))
  utils::head(unique(numbers[is.finite(numbers)]), 1e4)
}
