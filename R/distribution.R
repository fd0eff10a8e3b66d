# dlaw(), plaw() and qlaw(): base R's conventions around the engine's answers.

dlaw <- function(x, dist, log = FALSE, ...) {
  # One point takes less time than a few calls in R, so what needs no converting goes as it is.
  given <- ...length() == 0L && !missing(x) && !missing(dist)
  if (given && .Call(C_is_plain_question, x, dist, log)) {
    return(.Call(C_answer, dist, "d", x, TRUE, log))
  }
  refuse_extra(list(...), "a law already has its parameters")
  log <- as_flag(log, "log")
  if (check_law(dist)$type == "multivariate") {
    return(row_density(dist, x, log))
  }
  if (!is.null(dist[["labels"]])) {
    return(label_density(dist, x, log))
  }
  x <- as_points(x, "x", dist)
  shaped_like(x, density_of(dist, x, log))
}

plaw <- function(q, dist, lower.tail = TRUE, log.p = FALSE, ...) {
  refuse_extra(list(...), "a law already has its parameters")
  if (check_law(dist)$type == "multivariate" && !is_empty(q)) cannot_answer(dist, "cdf")
  lower_tail <- as_tail(lower.tail, names(sys.call()))
  log_p <- as_flag(log.p, "log.p")
  q <- if (is.null(dist[["labels"]])) as_points(q, "q", dist) else label_positions(dist, q)
  # Base R's counts allow for a q that rounding has left just short of a whole number.
  if (isTRUE(dist[["whole"]])) q <- q + 1e-7
  shaped_like(q, cdf_of(dist, q, lower_tail, log_p))
}

qlaw <- function(p, dist, lower.tail = TRUE, log.p = FALSE, ...) {
  refuse_extra(list(...), "a law already has its parameters")
  if (check_law(dist)$type == "multivariate" && !is_empty(p)) cannot_answer(dist, "quantile")
  lower_tail <- as_tail(lower.tail, names(sys.call()))
  log_p <- as_flag(log.p, "log.p")
  p <- as_points(p, "p")
  outside <- which(if (log_p) p > 0 else p < 0 | p > 1)
  if (length(outside) > 0) {
    p[outside] <- NaN
    warning("NaNs produced")
  }
  as_values(dist, shaped_like(p, quantile_of(dist, p, lower_tail, log_p)))
}

is_empty <- function(x) !missing(x) && length(x) == 0

# R would take a stray `lower =` for `lower.tail =`.
as_tail <- function(lower_tail, given) {
  if ("lower" %in% given && !is.logical(lower_tail)) {
    abort("Unknown argument `lower`. To truncate, use law_truncate(); else write `lower.tail`.")
  }
  as_flag(lower_tail, "lower.tail")
}

# Numbers with their names and dimensions.
as_points <- function(x, name, dist = NULL) {
  if (missing(x)) abort("`", name, "` is missing.")
  if (is.data.frame(x)) x <- as_column(x, name)
  if (!is.null(dist[["like"]]) && is_timelike(x)) x <- as.double(x)
  if (!is_numbers(x)) {
    abort("`", name, "` must be numeric, but it is ", show_value(x), ".")
  }
  structure(as.double(x), dim = dim(x), dimnames = dimnames(x), names = if (!is.array(x)) names(x))
}

# Answers keep the names and dimensions of their points, unless those were recycled.
shaped_like <- function(x, values) {
  if (length(x) > 0 && length(values) == length(x)) attributes(values) <- attributes(x)
  values
}

# The law's own values for the numbers it works on.
as_values <- function(dist, x) {
  if (!is.null(dist[["labels"]])) {
    return(dist$labels[as.vector(x)])
  }
  if (!is.null(dist[["like"]])) attributes(x) <- dist$like
  x
}
