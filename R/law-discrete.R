# Laws with a list of values: from weights, a table, a pmf, a cdf, a recurrence or data.

law_discrete <- function(
  prob = NULL, values = NULL, ..., pmf = NULL, log_pmf = NULL, cdf = NULL, ratio = NULL,
  lower = 0, upper = Inf, tol = NULL
) {
  arguments <- list(...)
  arguments$pmf <- pmf
  arguments$log_pmf <- log_pmf
  arguments$cdf <- cdf
  arguments$ratio <- ratio
  if (!missing(lower)) arguments$lower <- lower
  arguments$upper <- upper
  arguments$tol <- tol
  typed <- typed_names(sys.call(), parent.frame())
  matched <- rematch(
    list(prob = prob, values = values), arguments, typed
  )
  discrete_from(matched$own$prob, matched$own$values, matched$extra)
}

# `arguments` holds the rest of law_discrete()'s, with those of the user's function.
discrete_from <- function(prob, values, arguments) {
  name <- source_name(prob, arguments)
  given <- prob %||% arguments[[name]]
  lower <- arguments[["lower"]]
  upper <- arguments[["upper"]]
  arguments[c("pmf", "ratio", "lower", "upper", if (name != "prob") name)] <- NULL
  if (!holds_numbers(given, name)) {
    if (differs_by_draw(arguments, lower, upper)) {
      return(discrete_subjects(given, name, values, arguments, lower, upper))
    }
    bound <- bind_discrete(given, name, arguments)
    values <- values %||% knots_of_cdf(given, name)
    if (is.null(values)) {
      return(whole_number_law(bound, lower, upper))
    }
    if (name == "ratio") refuse_extra(list(values = values), "`ratio` runs from `lower` to `upper`")
    given <- bound_values(bound, as_column(values, "values"), "within")
  } else {
    refuse_extra(arguments, paste0("it would go to a function, but `", name, "` holds numbers"))
  }
  weights <- switch(name, log_pmf = from_logarithms(given), cdf = steps_of(given, values), given)
  # The default of `lower` is where a pmf starts. It does not cut listed values.
  dist <- weighted_law(weights, values)
  if (is.null(lower) && identical(upper %||% Inf, Inf)) dist else law_truncate(dist, lower, upper)
}

# `prob` and `cdf` may be vectors. Text in `cdf` is a function's name.
holds_numbers <- function(given, name) {
  !is.function(given) && (name == "prob" || (name == "cdf" && !is.character(given)))
}

knots_of_cdf <- function(f, name) if (name == "cdf" && inherits(f, "stepfun")) stats::knots(f)

# The argument that describes the law. `log_pmf` and `cdf` may be parameters of another's function.
source_name <- function(prob, arguments) {
  if (length(arguments) == 0 && !is.null(prob)) {
    return("prob")
  }
  candidates <- c(list(prob = prob), arguments)[c("prob", "pmf", "ratio", "log_pmf", "cdf")]
  given <- candidates[!vapply(candidates, is.null, TRUE)]
  passed_on <- Filter(function(name) takes(given[[1]], name), names(given)[-1])
  given <- setdiff(names(given), intersect(passed_on, c("log_pmf", "cdf")))
  if (length(given) != 1) {
    others <- setdiff(names(arguments), c(given, "", "upper"))
    abort(
      "Give exactly one of `prob`, `pmf`, `log_pmf`, `cdf` and `ratio`; ",
      if (length(given) > 0) paste(show_names(given), "are given") else "none is given",
      if (length(others) > 0) paste0(", beside ", show_names(others)), "."
    )
  }
  given
}

# Whether `f` is a function that an argument called `name` would reach.
takes <- function(f, name) {
  if (is.character(f)) f <- tryCatch(function_named(f, name), variates_error = function(e) NULL)
  accepted <- if (is.function(f)) names(formals(args(f) %||% function(...) NULL))
  "..." %in% accepted || any(startsWith(as.character(accepted[-1]), name))
}

# The function with what it gives, and the `tol` that it is held to unless it takes one itself.
bind_discrete <- function(f, name, arguments) {
  tol <- if (!takes(f, "tol")) arguments[["tol"]]
  if (!is.null(tol)) arguments$tol <- NULL
  c(
    bind_function(f, name, arguments), if (name == "log_pmf") list(log = TRUE),
    if (!is.null(tol)) list(tol = as_tolerance(tol))
  )
}

from_logarithms <- function(logs) .Call(C_listed_weights, list(log_pmf = logs))

# The weights that cumulative probabilities stand for. Numbers add up in their rising order.
steps_of <- function(cdf, values) {
  labelled <- as_column(cdf, "cdf")
  levels <- as_numbers(labelled, "cdf")
  values <- if (is.null(values)) default_values(labelled) else as_column(values, "values")
  is_sortable <- (is.numeric(values) || is_timelike(values)) && length(values) == length(levels)
  order <- if (is_sortable) order(values) else seq_along(levels)
  labelled[] <- .Call(C_listed_weights, list(cdf = levels, order = order))
  labelled
}

# `points` are sorted and distinct. `origin` is the pmf or ratio that was enumerated, if any.
discrete_law <- function(points, weights, ..., support = range(points[weights > 0]),
                         storage = if (is.integer(points)) "integer" else "double") {
  if (length(points) > 1e8) abort("A discrete law can have at most 1e8 values. Use fewer.")
  new_law("discrete", "discrete", support,
    storage = storage, points = as.double(points), weights = weights, ...
  )
}

discrete_truncate <- function(dist, bounds) {
  if (!is.null(dist[["origin"]])) {
    return(truncate_origin(dist, bounds))
  }
  labels <- dist[["labels"]]
  if (!is.null(labels) && !is_orderly(labels)) {
    abort(
      "`lower` and `upper` cannot truncate values of class ", class(labels)[1],
      ". Drop values instead."
    )
  }
  x <- if (is.null(labels)) dist$points else as.double(labels)
  keep <- which(x >= bounds[1] & x <= bounds[2])
  if (!any(dist$weights[keep] > 0)) no_mass_within(bounds)
  if (is.null(labels)) {
    return(discrete_law(x[keep], as_weights(dist$weights[keep], "prob"), storage = dist$storage))
  }
  weighted_law(dist$weights[keep], labels[keep])
}

discrete_describe <- function(dist) {
  origin <- dist[["origin"]]
  title <- if (is.null(origin)) {
    paste(
      if (length(dist$points) == 1) "always" else "discrete on",
      show_vector(dist[["labels"]] %||% dist$points)
    )
  } else {
    origin_title(origin)
  }
  c(title, paste("inversion by a guide table of", count_of(length(dist$points), "value")))
}

discrete_methods <- list(truncate = discrete_truncate, describe = discrete_describe)
