# The target and the proposal of acceptance-rejection, as the user gives them.

# `log` says whether the target's values are logarithms, as a law's always are, and `log_bound`
# whether the user's `c` is one. `bounds` is NA where the proposal's support is to decide.
new_target <- function(target, arguments, lower, upper, log) {
  bounds <- if (is.null(lower) && is.null(upper)) c(-Inf, Inf) else as_bounds(lower, upper)
  if (is.character(target) && !is.null(parameters_of(target, calling_environment()))) {
    target <- do.call(law, c(target, arguments))
    arguments <- NULL
  }
  if (is_law(target)) {
    refuse_extra(arguments, "a law already has its parameters")
    dist <- law_truncate(check_part(target, "target"), bounds[1], bounds[2])
    dist <- dist[["equals"]] %||% dist
    return(list(law = dist, bounds = facts_of(dist)$support, log = TRUE, log_bound = log))
  }
  if (!is.function(target) && !is.character(target)) {
    abort(
      "`target` must be a density or pmf function, or a law, but it is ", show_value(target), "."
    )
  }
  bounds[c(is.null(lower), is.null(upper))] <- NA
  c(as_target(target, arguments, log), list(bounds = bounds, log = log, log_bound = log))
}

# `breaks` and `tol` are for the search, unless the function might take them.
as_target <- function(f, arguments, log) {
  if (!is.function(f)) f <- function_named(f, "target")
  ours <- names_of(arguments) %in% c("breaks", "tol")
  takes <- if (any(ours)) parameters_of(f)
  if (!is.null(takes)) ours <- ours & !names(arguments) %in% takes & !"..." %in% takes
  own <- arguments[ours]
  list(
    f = bind_function(f, "target", arguments[!ours], log = log),
    breaks = if (!is.null(own$breaks)) as_numbers(own$breaks, "breaks"),
    tol = if (!is.null(own$tol)) as_tolerance(own$tol)
  )
}

# A parameter of the target that has the name of one of rar()'s arguments cannot be given by name.
check_shared_names <- function(bound, typed) {
  parameters <- if (is.function(bound$f)) formals(bound$f)[-1]
  if (length(parameters) == 0) {
    return()
  }
  parameters <- parameters[!names(parameters) %in% names(bound$arguments)]
  unset <- parameters[seq_along(parameters) > sum(!nzchar(names_of(bound$arguments)))]
  for (name in names(unset)[names(unset) %in% c("c", "lower", "upper", "u", "seed")]) {
    text <- paste0(
      "`", name, "` is an argument of rar(), and does not reach the `", name, "` of `target`. ",
      "Rename that one, or set it in a function around the target."
    )
    used <- c(name, "missing") %in% all.names(body(bound$f))
    if (identical(unset[[name]], quote(expr = )) && used[1] && !used[2]) abort(text) # nolint
    if (name %in% typed) warning(warningCondition(text, class = "variates_shared_name"))
  }
}

as_proposal <- function(proposal, target) {
  if (is.character(proposal) && length(proposal) == 1) {
    proposal <- withCallingHandlers(law(proposal), variates_error = function(e) {
      abort(conditionMessage(e), " Give `proposal` as a law, such as law(\"t\", df = 3).")
    })
  }
  type <- type_with_density(check_part(proposal, "proposal"), "proposal")
  dist <- target$law
  if (!is.null(dist)) {
    own <- type_with_density(dist, "target")
    if (own != type) {
      abort("`target` is ", own, " but `proposal` is not. Give two of one kind.")
    }
    lacking <- label_keys(dist[["labels"]][dist[["weights"]] > 0])
    lacking <- setdiff(lacking, label_keys(proposal[["labels"]]))
    if (length(lacking) > 0) {
      abort("`proposal` misses part of the support: it lacks y = ", lacking[1], ". Add that value.")
    }
  }
  proposal
}

# The law's type, which must be one with a density or a pmf.
type_with_density <- function(dist, name) {
  facts <- facts_of(dist)
  if (!facts$exact_density || !facts$type %in% c("continuous", "discrete")) {
    abort(
      "`", name, "` must be continuous with a known density, or discrete, and this law (",
      format(dist), ") is not. If it comes from law_continuous(), give it `pdf` too."
    )
  }
  facts$type
}

# What the engine needs of both. It works on numbers, so a law's labels go through a function.
engine_pair <- function(target, proposal) {
  dist <- target$law
  bound <- target[["f"]]
  if (!is.null(dist[["labels"]]) || !is.null(dist) && !is.null(proposal[["labels"]])) {
    bound <- list(f = function(x) dlaw(x, dist, log = TRUE), name = "target", trusted = TRUE)
  }
  if (!is.null(bound)) {
    bound$shared <- new.env(hash = FALSE, parent = emptyenv())
    if (!is.null(proposal[["labels"]] %||% proposal[["like"]])) bound$proposal <- proposal
  }
  list(
    proposal = proposal, law = dist, log = target$log, bounds = if (is.null(dist)) target$bounds,
    target = bound
  )
}

# The target's values at the numbers that the proposal works on, for a picture.
target_function <- function(target, proposal) {
  pair <- engine_pair(target, proposal)
  function(y) .Call(C_target_values, c(pair, list(y = as.double(y))))
}
