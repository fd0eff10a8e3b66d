# Event times under proportional hazards: see src/rust/engine/src/laws/survival/.
#
# A law's `model` holds these arguments, and then what the engine's set-up has found.
survival_arguments <- c(
  "form", "f", "baseline", "varying", "horizon", "ratio", "entry", "breaks", "tol", "asked"
)

law_survival <- function(dist, ..., hazard = NULL, cumhazard = NULL, survival = NULL,
                         hazard_ratio = 1, lower = 0, horizon = Inf, breaks = NULL, tol = 1e-10) {
  functions <- list(hazard = hazard, cumhazard = cumhazard, survival = survival)
  functions <- Filter(Negate(is.null), functions)
  arguments <- list(...)
  if (missing(dist)) dist <- NULL
  if (length(functions) > 0 && !is.null(dist) && !is_law(dist)) {
    # R has matched an argument of the function, such as `d`, to `dist`.
    typed <- typed_names(sys.call(), parent.frame())
    name <- c(typed[nzchar(typed) & startsWith("dist", typed)], "")[1]
    arguments <- c(stats::setNames(list(dist), name), arguments)
    dist <- NULL
  }
  model <- survival_baseline(dist, functions, arguments)
  horizon <- per_draw_values(horizon)
  if (is.numeric(horizon) && length(horizon) > 1) {
    abort("`horizon` must be one time. To censor each draw at a time of its own, use pmin().")
  }
  model$horizon <- as_number(horizon, "horizon")
  model$ratio <- cohort_numbers(hazard_ratio, "hazard_ratio")
  model$entry <- cohort_numbers(lower %||% 0, "lower")
  breaks <- as_numbers(breaks %||% numeric(), "breaks")
  require_all(!is.na(breaks), breaks, "breaks", "numbers that are not missing")
  model$breaks <- sort(unique(breaks[is.finite(breaks)]))
  model$tol <- as_tolerance(tol)
  model$asked <- if (!missing(tol)) model$tol
  survival_law(model)
}

survival_baseline <- function(dist, functions, arguments) {
  given <- c(if (!is.null(dist)) "dist", names(functions))
  if (length(given) != 1) {
    abort(
      "Give the baseline as exactly one of `dist`, `hazard`, `cumhazard` and `survival`; ",
      if (length(given) > 1) paste(show_names(given), "are given.") else "none is given."
    )
  }
  if (is.null(dist)) {
    split <- split_arguments(arguments)
    bound <- bind_varying(functions[[1]], given, split)
    return(list(form = given, f = bound, varying = split$varying))
  }
  if (is.function(dist)) {
    abort(
      "`dist` is a bare function, and what kind cannot be told by looking. Name it: ",
      "`hazard = f`, `cumhazard = f` or `survival = f`."
    )
  }
  if (is.character(dist)) {
    dist <- do.call(law, c(list(dist), arguments), quote = TRUE, envir = calling_environment())
  } else {
    refuse_extra(arguments, "a law already has its parameters")
  }
  if (check_law(dist)$type == "multivariate" || !is.null(dist[["labels"]] %||% dist[["like"]])) {
    abort("`dist` must be a law of single numbers, the times of the event.")
  }
  if (!has_cdf(dist)) cannot_answer(dist, "cdf")
  list(form = "law", baseline = dist, varying = list())
}

# A one-column matrix of doubles stays one, since dropping its dimensions would copy it.
cohort_numbers <- function(x, name) {
  x <- per_draw_values(x)
  if (!is.double(x) || is.object(x) || !is.null(names(x)) || length(x) != NROW(x)) {
    x <- as_numbers(x, name)
  }
  refuse_empty(x, name)
  x
}

survival_law <- function(model) {
  parts <- if (model$form == "law") list(model$baseline)
  columns <- c(
    model$varying, if (model$form == "law") list(dist = seq_len(recycled_length(model$baseline))),
    list(hazard_ratio = model$ratio, lower = model$entry)
  )
  if (sum(lengths(columns) > 1) > 1) draw_period(columns)
  made <- .Call(C_set_up_survival, model)
  found <- c(made$found, made$form)
  model[names(found)] <- found
  new_law(
    "survival", made$type, made$support,
    storage = if (all(field(parts, "storage", "") == "double")) "double" else "count",
    parts = parts, model = model, cured = made$cured, draws = max(lengths(columns)),
    u_error = model$u_error
  )
}

# A lower bound is a later entry.
survival_truncate <- function(dist, bounds) {
  bounds <- as.list(bounds)
  model <- dist$model[names(dist$model) %in% survival_arguments]
  model$entry <- .Call(C_later_entries, list(law = dist, lower = bounds[[1]]))$entry
  later <- survival_law(model)
  if (isTRUE(all(bounds[[2]] == Inf))) later else truncated_law(later, bounds)
}

survival_describe <- function(dist) {
  model <- dist$model
  baseline <- switch(model$form,
    law = format(model$baseline),
    hazard = "a hazard",
    cumhazard = "a cumulative hazard",
    survival = "a survival function"
  )
  details <- c(
    if (length(model$varying) > 0) paste(toString(names(model$varying)), "for each draw"),
    if (any(model$ratio != 1)) paste("hazard ratio", show_vector(model$ratio)),
    if (any(model$entry != 0)) paste("entry at", show_vector(model$entry)),
    if (model$horizon < Inf) paste("horizon", show_number(model$horizon))
  )
  c(toString(c(paste("event times from", baseline), details)), "inversion of the cumulative hazard")
}

survival_methods <- list(
  truncate = survival_truncate, truncate_each = survival_truncate, describe = survival_describe
)
