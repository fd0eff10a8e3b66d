# The user's functions as the engine calls them: src/rust/src/function.rs is the other half.
#
# A `user` holds a `bound` function, its `varying` arguments, which have a value for each draw, and
# for a transform the `laws` whose values it takes. If the bound function has `listed` values, the
# engine supplies their positions, and if it has a `proposal`, the numbers that this law works on.

# What the evaluators of one call of the engine share: the last `failure` that one of them forgave,
# and the line that shows progress.
new_call_state <- function() {
  state <- new.env(parent = emptyenv())
  state$delay <- progress_delay()
  state
}

# The engine calls this as its call ends, with its `refusal` if it has one. A refusal of NaN gives
# way to the error that was behind it.
end_call <- function(state, refusal) {
  if (!is.null(state$close)) state$close()
  failure <- if (!is.null(state$failure)) state$failure()
  if (!is.null(failure) && any(grepl("NaN", refusal, fixed = TRUE))) stop(failure)
}

# A function of the draws and then of a column for each input. It returns the values; or NULL once,
# if it has turned out not to be vectorised and its earlier values are in doubt; or a clause that
# says why it can have no table. `asking` is as `Asking` in the engine.
evaluator <- function(user, asking, state) {
  bound <- user$bound
  alive <- asking == "astray"
  forgives <- asking %in% c("astray", "set-up")
  f <- NULL
  start <- function(forgive) {
    f <<- batches_for(bound, asking)
    if (forgive) {
      f <<- forgiving(f, alive)
      state$failure <- attr(f, "failure")
    }
    f <<- with_progress(f, user, asking, state)
  }
  start(FALSE)
  plain <- takes_inputs_as_they_are(user)
  evaluate <- function(draws, ...) {
    if (plain) f(...) else do.call(f, user_columns(user, list(...), draws), quote = TRUE)
  }
  evaluate <- naming_draw(evaluate, bound[["which"]])
  if (asking == "draws") {
    return(evaluate)
  }
  restart <- function(e) {
    bound$pointwise <<- TRUE
    start(FALSE)
    forgiven <<- FALSE
    NULL
  }
  # Forgiving takes time, so it starts only once the function has failed.
  forgiven <- FALSE
  checked <- function(draws, ...) {
    if (state$delay < Inf) show_draw_progress(state, c(draws, bound[["draw"]])[1])
    if (!forgives || forgiven) {
      return(tryCatch(evaluate(draws, ...), variates_not_vectorised = restart))
    }
    values <- tryCatch(evaluate(draws, ...), error = function(e) {
      if (inherits(e, "variates_not_vectorised")) {
        return(restart(e))
      }
      if (!is_failure(e)) stop(e)
      start(forgiven <<- TRUE)
      checked(draws, ...)
    })
    if (!alive) alive <<- shows_mass(values)
    values
  }
  if (is.null(user$laws)) checked else for_table(checked, user)
}

takes_inputs_as_they_are <- function(user) {
  is.null(user$bound[["proposal"]]) &&
    length(user$varying) + length(user$laws) + length(user$bound[["listed"]]) == 0
}

# Has the refusals of one draw's function say which draw they are about.
naming_draw <- function(evaluate, which) {
  if (is.null(which)) {
    return(evaluate)
  }
  force(evaluate)
  function(...) {
    withCallingHandlers(evaluate(...), variates_error = function(e) {
      e$message <- paste0(which(), ": ", conditionMessage(e))
      stop(e)
    })
  }
}

# The package's own functions are `trusted` to take vectors. Where a search and its draws are one
# call of the user's, the bound function has a `shared` environment: the draws then go on with the
# batch function whose vectors the search has checked, and whose warnings it has passed.
batches_for <- function(bound, asking) {
  if (!is.null(bound[["trusted"]])) {
    return(bound$f)
  }
  shared <- bound[["shared"]]
  if (is.null(shared)) {
    return(batch_function(bound, if (asking == "draws") Inf else 3))
  }
  if (asking != "draws" || is.null(shared$f)) shared$f <- batch_function(bound)
  shared$f
}

# The values of a bound function at `x`, for R's own use.
bound_values <- function(bound, x, asking) {
  state <- new_call_state()
  on.exit(end_call(state, NULL))
  evaluate <- evaluator(list(bound = bound), asking, state)
  evaluate(integer(), x) %||% evaluate(integer(), x)
}

# A set-up of one law counts its evaluations. One of many says which draw it is for instead.
with_progress <- function(f, user, asking, state) {
  alone <- length(user$varying) == 0 && is.null(user$bound[["draw"]])
  if (asking != "set-up" || state$delay == Inf || !alone) {
    return(f)
  }
  if (!is.null(state$close)) state$close()
  progress <- counting_evaluations(f, user$bound$name, state$delay)
  state$close <- progress$close
  progress$f
}

# The function's columns: its inputs, as the values of any laws, and then the arguments of `draws`.
user_columns <- function(user, inputs, draws) {
  if (!is.null(user$bound[["listed"]])) inputs[[1]] <- user$bound$listed[inputs[[1]]]
  if (!is.null(user$bound[["proposal"]])) inputs[[1]] <- as_values(user$bound$proposal, inputs[[1]])
  if (!is.null(user$laws)) inputs <- Map(as_values, user$laws, inputs)
  c(inputs, lapply(user$varying, for_draws, draws))
}

# The bound function with one draw's values among its plain arguments.
bound_for_draw <- function(user, draw) {
  bound <- user$bound
  bound$arguments <- c(bound$arguments, own_values(user$varying, draw))
  if (is.null(user$laws)) {
    # It may take vectors of its variable, even if it cannot take vectors of those arguments.
    afresh <- bind_function(bound$f, bound$name, bound$arguments)
    bound[names(afresh)] <- afresh
  }
  bound$draw <- draw
  bound$which <- function() {
    shown <- toString(utils::head(show_arguments(user, draw), 4))
    paste0("For draw ", sprintf("%.0f", draw), if (nzchar(shown)) paste0(" (", shown, ")"))
  }
  bound
}

# Numbers that are equal where the values are, and in their order if they have one, as dates do.
draw_codes <- function(x) {
  if (is.factor(x) || !is_numbers(unclass(x))) first_equal(x) else unclass(x)
}

show_inputs <- function(user, draw, ...) {
  columns <- Filter(Negate(is.list), user_columns(user, list(...), draw))
  toString(vapply(columns, format, "", digits = 7))
}

show_arguments <- function(user, draw) {
  shown <- Filter(Negate(is.list), user$varying)
  values <- vapply(shown, function(x) format(for_draws(x, draw), digits = 7), "")
  sprintf("`%s` = %s", names(shown), values)
}

user_value <- function(user, x, draw) {
  tryCatch(
    suppressWarnings(do.call(batch_function(user$bound), user_columns(user, list(x), draw))),
    error = function(e) if (is_time_limit(e)) stop(e) else NaN
  )
}

user_overflows <- function(user, inside, outside, draw) {
  bound <- if (length(user$varying) > 0) bound_for_draw(user, draw) else user$bound
  overflows_between(bound, inside, outside)
}

user_traits <- function(user) traits_of(user$bound)

user_cost <- function(user) user$bound[["cost"]] %||% cost_of(user$bound)

user_numbers <- function(user) written_numbers(user$bound)
