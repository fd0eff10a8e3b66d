# A function may fail at a point that the package chose, far from any mass. There its error becomes
# NaN, which is judged like any other by the mass it touches. If that matters, the error is raised.

# Whether an error may be about the point that a function was asked at.
is_failure <- function(error) {
  (!inherits(error, "variates_error") || inherits(error, "variates_no_value")) &&
    !is_time_limit(error)
}

is_time_limit <- function(error) {
  limits <- gettext(c("reached elapsed time limit", "reached CPU time limit"), domain = "R")
  conditionMessage(error) %in% limits
}

# A run of at most this many points is taken to fail throughout if four across it do. So is a whole
# first batch if a dozen do.
failing_run <- 64

values_or_failure <- function(f, columns, places) {
  if (length(places) < length(columns[[1]])) columns <- lapply(columns, `[`, places)
  tryCatch(do.call(f, columns), error = function(e) if (is_failure(e)) e else stop(e))
}

# Whether `f` fails at each of so many `tries` across the `places`.
all_fail <- function(f, columns, places, tries) {
  across <- places[unique(round(seq(1, length(places), length.out = tries)))]
  is.na(Position(function(place) !inherits(values_or_failure(f, columns, place), "error"), across))
}

fails_throughout <- function(f, columns, places) {
  length(places) == length(columns[[1]]) && all_fail(f, columns, places, 12)
}

# A look at the middle value mostly saves a pass over all.
shows_mass <- function(values) {
  middle <- values[length(values) %/% 2]
  any(is.finite(middle) & middle != 0) || any(is.finite(values) & values != 0)
}

# The batch function `f`, giving NaN where it fails. Its attribute `failure` is a function that
# returns the last such error. It is `alive` once it is known to have mass somewhere.
forgiving <- function(f, alive = FALSE) {
  force(f)
  last <- NULL
  by_halves <- function(columns, places) {
    outcome <- values_or_failure(f, columns, places)
    if (!inherits(outcome, "error")) {
      return(outcome)
    }
    count <- length(places)
    if (!alive && fails_throughout(f, columns, places)) stop(outcome)
    if (count <= failing_run && all_fail(f, columns, places, 4)) {
      last <<- outcome
      return(rep(NaN, count))
    }
    first <- seq_len(count %/% 2)
    values <- c(by_halves(columns, places[first]), by_halves(columns, places[-first]))
    # An error that no single point gives is about something else.
    if (anyNA(values)) values else stop(outcome)
  }
  forgiven <- function(...) {
    values <- by_halves(list(...), seq_along(..1))
    # Until mass has shown elsewhere, it is most likely where the function fails.
    alive <<- alive || shows_mass(values)
    if (any(alive, is.null(last))) values else stop(last)
  }
  structure(forgiven, failure = function() last)
}
