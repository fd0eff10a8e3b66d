# A law from the user's functions whose arguments or bounds differ from draw to draw.
#
# Its `model` says how to make the single law of any one draw. If the distinct subjects are few, it
# holds their `laws`, and each draw's place among them in `groups`. If they are many, they are
# solved as they are drawn, in the ways that `together` names: see engine/src/laws/per_draw/.

continuous_subjects <- function(functions, arguments, lower, upper, breaks, tol) {
  options <- list(breaks = as_numbers(breaks %||% numeric(), "breaks"))
  options$tol <- if (!is.null(tol)) as_tolerance(tol)
  subjects_law(subjects_model("continuous", functions, arguments, lower, upper, options))
}

discrete_subjects <- function(f, name, values, arguments, lower, upper) {
  values <- values %||% knots_of_cdf(f, name)
  options <- list(values = values, default_start = is.null(lower))
  if (!is.null(arguments[["tol"]]) && !takes(f, "tol")) {
    options$tol <- as_tolerance(arguments$tol)
    arguments$tol <- NULL
  }
  functions <- stats::setNames(list(f), if (name == "prob") "pmf" else name)
  lower <- lower %||% if (is.null(values)) 0
  subjects_law(subjects_model("discrete", functions, arguments, lower, upper, options))
}

subjects_model <- function(maker, functions, arguments, lower, upper, options) {
  split <- split_arguments(arguments)
  model <- list(
    maker = maker, functions = Map(bind_varying, functions, names(functions), list(split)),
    fixed = freeze(split$fixed), varying = split$varying, options = options,
    lower = as_draw_numbers(lower %||% -Inf, "lower", "a number below Inf", function(x) x < Inf),
    upper = as_draw_numbers(upper %||% Inf, "upper", "a number above -Inf", function(x) x > -Inf)
  )
  draws <- seq_len(draw_period(model[c("lower", "upper")]))
  crossed <- which(for_draws(model$lower, draws) > for_draws(model$upper, draws))[1]
  if (!is.na(crossed)) refuse_draw("lower", "at most `upper`", model$lower, crossed)
  model
}

subject_columns <- function(model) c(model$varying, model[c("lower", "upper")])

make_single_law <- function(model, draw) {
  own <- own_values(model$varying, draw)
  bounds <- lapply(model[c("lower", "upper")], for_draws, draw)
  functions <- lapply(model$functions, `[[`, "f")
  options <- model$options
  if (model$maker == "discrete") {
    if (isTRUE(options$default_start)) bounds$lower <- NULL
    arguments <- c(functions, model$fixed, own, bounds, tol = options$tol)
    return(discrete_from(NULL, options$values, arguments))
  }
  # A subject's own numbers are where its mass, jump or spike is most likely to be.
  hints <- as.double(unlist(lapply(Filter(is.numeric, model$varying), for_draws, draw)))
  if (any(c("pdf", "log_pdf") %in% names(functions))) {
    options$breaks <- c(options$breaks, hints[hints > bounds$lower & hints < bounds$upper])
  }
  do.call(law_continuous, c(model$fixed, own, functions, bounds, options), quote = TRUE)
}

# A refusal says which draw it is about, and of the warnings about accuracy only the first is passed
# on.
single_laws <- function(model, draws) {
  warned <- FALSE
  about <- function(condition, draw) {
    where <- sub("^ f", "F", show_draw(subject_columns(model), draw))
    if (nzchar(where)) condition$message <- paste0(where, ": ", conditionMessage(condition))
    condition
  }
  state <- new_call_state()
  on.exit(end_call(state, NULL))
  lapply(draws, function(draw) {
    if (state$delay < Inf) show_draw_progress(state, draw)
    withCallingHandlers(
      make_single_law(model, draw),
      variates_error = function(e) stop(about(e, draw)),
      variates_accuracy = function(w) {
        if (!warned) warning(about(w, draw))
        warned <<- TRUE
        muffle(w)
      }
    )
  })
}

# The engine calls this to read a discrete model's function. If that is on listed values, it gives a
# `bound` function of their positions, and `keys` that put them in order.
listed_inputs <- function(model) {
  bound <- model$functions[[1]]
  values <- model$options$values %||% knots_of_cdf(bound$f, bound$name)
  if (is.null(values)) {
    return(NULL)
  }
  bound$listed <- values <- as_column(values, "values")
  keys <- if (is.numeric(values) || is_timelike(values)) values else seq_along(values)
  list(bound = bound, keys = as.double(keys), labelled = !is.numeric(values))
}

subjects_law <- function(model) {
  columns <- subject_columns(model)
  draws <- max(lengths(columns))
  draw_period(columns)
  chosen <- .Call(C_choose_draws, model)
  laws <- single_laws(model, chosen$draws)
  if (draws == 1) {
    return(laws[[1]])
  }
  types <- unique(field(laws, "type", ""))
  storage <- unique(field(laws, "storage", ""))
  supports <- vapply(laws, `[[`, c(0, 0), "support")
  u_error <- max(vapply(laws, u_error_of, 0))
  if (is.null(chosen$groups)) {
    model$together <- .Call(C_choose_ways, list(model = model, draws = chosen$draws, laws = laws))
    if (is.null(model$options$values)) supports <- c(min(model$lower), max(model$upper))
    if (model$maker == "continuous") u_error <- max(u_error, model$options$tol %||% default_tol)
  } else {
    model[c("laws", "groups")] <- list(laws, chosen$groups)
  }
  labels <- laws[[1]][["labels"]]
  if (!is.null(labels) && any(is.finite(c(model$lower, model$upper)))) {
    abort("`lower` and `upper` cannot truncate labelled values that differ by draw. Drop values.")
  }
  fits <- identical(storage, "integer") && fits_integer(supports)
  new_law(
    "subjects", if (length(types) == 1) types else "mixed", range(supports),
    storage = if ("double" %in% storage) "double" else if (fits) "integer" else "count",
    parts = laws[1], model = model, draws = draws, labels = labels, u_error = u_error
  )
}

within_bounds <- function(model, bounds) {
  narrow <- function(own, given, name, choose) {
    given <- as_draw_numbers(given, name, "a number", Negate(is.na))
    draws <- seq_len(draw_period(stats::setNames(list(own, given), c("dist", name))))
    choose(for_draws(own, draws), for_draws(given, draws))
  }
  model$lower <- narrow(model$lower, bounds[[1]], "lower", pmax)
  model$upper <- narrow(model$upper, bounds[[2]], "upper", pmin)
  model[c("laws", "groups", "together")] <- NULL
  model$options$default_start <- NULL
  subjects_law(model)
}

subjects_truncate <- function(dist, bounds) within_bounds(dist$model, bounds)

# A law of the user's function is made afresh within each draw's bounds, which keeps its accuracy
# however little mass they leave. Any other is conditioned on them.
truncate_by_draw <- function(dist, bounds) {
  recipe <- dist[["recipe"]]
  functions <- recipe$functions %||% Filter(Negate(is.null), dist[["origin"]][c("pmf", "ratio")])
  # Another package's density may give logarithms under its plain name.
  misnamed <- function(bound) isTRUE(bound[["log"]]) && !startsWith(bound$name, "log_")
  if (length(functions) == 0 || any(vapply(functions, misnamed, TRUE))) {
    return(truncated_law(dist, bounds))
  }
  names(functions) <- sub("^prob$", "pmf", field(functions, "name", ""))
  arguments <- lapply(functions, `[[`, "arguments")
  ends <- recipe$bounds %||% dist$origin$bounds %||% dist$support
  options <- list(breaks = recipe$breaks)
  options$tol <- if (!isTRUE(recipe$flexible)) recipe$tol %||% functions[[1]][["tol"]]
  model <- list(
    maker = if (is.null(recipe)) "discrete" else "continuous", functions = functions,
    fixed = arguments[[which.min(lengths(arguments))]], varying = list(), options = options,
    lower = ends[1], upper = ends[2]
  )
  within_bounds(model, bounds)
}

subjects_describe <- function(dist) {
  model <- dist$model
  columns <- subject_columns(model)
  title <- paste0(
    "from ", paste(names(model$functions), collapse = " and "), ", with ",
    toString(names(columns)[lengths(columns) > 1]), " for each of ", count_of(dist$draws, "draw")
  )
  c(title, if (is.null(model$laws)) {
    "inversion, subject by subject"
  } else {
    paste("inversion by", count_of(length(model$laws), "set-up"))
  })
}

subjects_methods <- list(
  truncate = subjects_truncate, truncate_each = subjects_truncate, describe = subjects_describe
)
