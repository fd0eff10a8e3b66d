# R matches a name such as `p =` or `n =` to our own leading arguments, though the user meant it for
# a family or a function, and shifts the unnamed arguments along. This file undoes that.

# The names in a call as they were typed, with "" for none and `...` expanded.
typed_names <- function(call, env) {
  expanded <- match.call(function(...) NULL, call, envir = env)
  names(expanded)[-1] %||% character(length(expanded) - 1)
}

# `own` holds our leading arguments as R matched them, NULL where missing, and `extra` is list(...).
# `foreign(name, value, unnamed)` says whether a value that went to ours by name was not meant for
# it.
rematch <- function(own, extra, typed, foreign) {
  formals <- names(own)
  claimed <- vapply(formals, function(formal) {
    c(intersect(typed, formal), typed[nzchar(typed) & startsWith(formal, typed)], "")[1]
  }, "")
  bare <- !nzchar(names(extra) %||% character(length(extra)))
  by_place <- own[!nzchar(claimed)]
  unnamed <- unname(c(by_place[seq_len(min(length(by_place), sum(!nzchar(typed))))], extra[bare]))
  taken <- Filter(function(formal) {
    if (formal == "n") is_count_first(typed, unnamed) else foreign(formal, own[[formal]], unnamed)
  }, formals[nzchar(claimed)])
  if (length(taken) == 0) {
    return(list(own = own, extra = extra))
  }
  returned <- stats::setNames(own[taken], claimed[taken])
  open <- formals[!nzchar(claimed) | formals %in% taken]
  own[open] <- unnamed[seq_along(open)]
  list(own = own, extra = c(unnamed[-seq_along(open)], extra[!bare], returned))
}

# A call that starts with a bare number has given the count, so its `n =` is something else.
is_count_first <- function(typed, unnamed) {
  !nzchar(typed[1]) && is.numeric(unnamed[[1]]) && length(unnamed[[1]]) == 1
}

# `prob` or `p` is a parameter when a pmf, a recurrence or a family's name is given too.
is_pmf_parameter <- function(extra) {
  function(name, value, unnamed) {
    is_family <- function(x) is.character(x) && length(x) == 1 && x %in% names(family_index)
    has_function <- any(c("pmf", "ratio") %in% names(extra)) ||
      any(vapply(unnamed, is.function, TRUE))
    name == "prob" && is.numeric(value) && (has_function || any(vapply(unnamed, is_family, TRUE)))
  }
}
