# Errors, and the checks of arguments that several functions share.

abort <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "variates_error")))
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x # nolint: object_name_linter.

# The names, with "" where there is none.
names_of <- function(x) names(x) %||% character(length(x))

muffle <- function(warning) tryInvokeRestart("muffleWarning")

show_number <- function(x) vapply(x, format, "", digits = 7)

show_names <- function(names) paste0("`", names, "`", collapse = ", ")

# A few words on a value that was not what was wanted.
show_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is_law(x)) {
    "a law"
  } else if (is.function(x)) {
    "a function"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) paste0("the text \"", x, "\"") else show_number(x)
  } else {
    paste0("of class ", class(x)[1], " and length ", length(x))
  }
}

# A one-column data frame or matrix as the vector it holds.
as_column <- function(x, name) {
  if (missing(x)) abort("`", name, "` is missing.")
  if (is.function(x) || is.environment(x)) {
    abort("`", name, "` must be a vector, but it is ", show_value(x), ".")
  }
  if (is.data.frame(x) && length(x) == 1) x <- x[[1]]
  if (is.data.frame(x) || sum(dim(x) > 1) > 1) {
    abort(
      "`", name, "` must be a vector or have one column, but its dimensions are ",
      paste(dim(x), collapse = " by "), "."
    )
  }
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (length(dim(x)) > 1) drop(x) else x
}

is_numbers <- function(x) is.numeric(x) || is.logical(x)

as_numbers <- function(x, name) {
  if (is.object(x) || is.array(x)) x <- as_column(per_draw_values(x), name)
  if (!is_numbers(x)) {
    abort("`", name, "` must be numeric, but it is ", show_value(x), ".")
  }
  as.double(x)
}

# Stops at the first element of `x` that is not `ok`.
require_all <- function(ok, x, name, wanted) {
  if (anyNA(ok) || !all(ok)) {
    i <- which(is.na(ok) | !ok)[1]
    element <- if (length(ok) == 1) "it" else paste("element", i)
    abort(
      "`", name, "` must be ", wanted, ", but ", element, " is ",
      show_number(x[(i - 1) %% length(x) + 1]), "."
    )
  }
}

as_number <- function(x, name, wanted = "a number", ok = Negate(is.na)) {
  x <- as_numbers(x, name)
  if (length(x) != 1) abort("`", name, "` must be one number, but it has length ", length(x), ".")
  require_all(ok(x), x, name, wanted)
  x
}

is_whole <- function(x) is.finite(x) & x == floor(x)

is_whole_within <- function(x, lower, upper) {
  is.numeric(x) && length(x) == 1 && !is.na(x) && all(x >= lower, x <= upper, x == floor(x))
}

is_timelike <- function(x) inherits(x, c("Date", "POSIXt", "difftime"))

as_flag <- function(x, name) {
  if (!is.logical(x) || length(x) != 1 || is.na(x)) {
    abort("`", name, "` must be TRUE or FALSE, but it is ", show_value(x), ".")
  }
  x[[1]]
}

# The number of draws, read as base R's generators read it.
as_count <- function(n, name = "n") {
  if (length(n) != 1L || is.object(n) || !is.numeric(n)) n <- count_from(n)
  if (is.na(n) || n < 0 || n > 2^52) {
    abort("`", name, "` must be a number of draws from 0 to 2^52, but it is ", show_number(n), ".")
  }
  floor(as.double(n))
}

count_from <- function(n) {
  if (is.null(n)) abort("`n` is missing. Give the number of draws.")
  if (is.data.frame(n)) n <- as_column(n, "n")
  if (length(n) != 1 && !is_law(n)) {
    return(length(n))
  }
  if (!is_numbers(n)) abort("`n` must be the number of draws, but it is ", show_value(n), ".")
  as.double(n)
}

as_bounds <- function(lower, upper) {
  bounds <- c(as_number(lower %||% -Inf, "lower"), as_number(upper %||% Inf, "upper"))
  check_order(bounds[1], bounds[2])
  bounds
}

check_order <- function(lower, upper) {
  require_all(lower < Inf, lower, "lower", "a number below Inf")
  require_all(upper > -Inf, upper, "upper", "a number above -Inf")
  count <- max(length(lower), length(upper))
  require_all(rep_len(lower, count) <= rep_len(upper, count), lower, "lower", "at most `upper`")
}

as_tolerance <- function(tol) {
  as_number(tol, "tol", "between 1e-13 and 0.01", function(x) x >= 1e-13 & x <= 0.01)
}

# Weights scaled by a power of two, which changes no ratio, so that their sum is finite and normal.
as_weights <- function(x, name) .Call(C_scale_weights, list(weights = x, name = name))

# `arguments` is list(...) where nothing more was expected.
refuse_extra <- function(arguments, why) {
  if (length(arguments) > 0) {
    name <- c(names(arguments), "")[1]
    what <- if (nzchar(name)) paste0("Unknown argument `", name, "`") else "Unused argument"
    abort(what, ": ", why, ". Check its spelling, or leave it out.")
  }
}

# The neighbouring double below each element.
just_below <- function(x) {
  ifelse(is.finite(x), x - pmax(abs(x) * (2^-53 + 2^-105), 2^-1074), x)
}

just_above <- function(x) -just_below(-x)

clamp <- function(x, lower, upper) pmin.int(pmax.int(x, lower), upper)

largest_double <- .Machine$double.xmax

maybe_log <- function(x, log) if (log) log(x) else x
