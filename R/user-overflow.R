# Tells the true edge of a law from a place where a step of its formula leaves the doubles.
#
# 15^k / factorial(k)^0.5 drops to zero at k = 171 as if the law ended there. So the function is run
# again on each side of the drop, with its arithmetic watched.

watched_steps <- c(
  "*", "/", "^", "+", "-", "exp", "expm1", "cosh", "sinh", "gamma", "factorial", "choose", "beta",
  "prod", "cumprod", "besselI", "besselK"
)

# How many calls deep the functions that a function calls are watched too.
watched_depth <- 4

# Whether more steps of the function overflow or underflow at the point `outside` than at `inside`.
overflows_between <- function(bound, inside, outside) {
  tally <- new.env()
  steps <- lapply(stats::setNames(nm = watched_steps), watched_step, tally)
  bound$f <- watched(bound$f, steps, watched_depth)
  bound$arguments <- lapply(bound$arguments, watched, steps, watched_depth)
  before <- generator_state()
  on.exit(if (!identical(before, generator_state())) restore_generator(before))
  count_at <- function(x) {
    tally$count <- 0
    try(suppressWarnings(call_bound(bound, list(x))), silent = TRUE)
    tally$count
  }
  count_at(outside) > count_at(inside)
}

# Base R's function `name`, counting the results that are infinite or zero only for want of range.
watched_step <- function(name, tally) {
  step <- baseenv()[[name]]
  can_be_zero <- name %in% c("+", "-", "choose")
  function(...) {
    value <- step(...)
    if (is.double(value) && !is.object(value)) {
      lost <- is.infinite(value) | (value == 0 & !can_be_zero)
      if (any(lost, na.rm = TRUE)) {
        operands <- unlist(Filter(is_numbers, list(...)))
        tally$count <- tally$count + all(is.finite(operands) & operands != 0)
      }
    }
    value
  }
}

# A copy of `f` that finds `steps` in place of base R's. It is made from the code, since compiled
# code does not look its arithmetic up.
watched <- function(f, steps, depth) {
  if (typeof(f) != "closure" || any(isS4(f), depth == 0, is_from_r(f))) {
    return(f)
  }
  home <- environment(f)
  env <- new.env(parent = home)
  used <- setdiff(all.names(body(f)), c("", "...", names(formals(f))))
  for (name in used[!startsWith(used, "..")]) {
    found <- tryCatch(get0(name, home), error = function(e) NULL)
    # A variable may be called `beta` or `gamma`.
    if (is.function(found)) env[[name]] <- watched_by_name(name, found, steps, depth - 1)
  }
  env[["::"]] <- function(package, name) {
    found <- getExportedValue(as.character(substitute(package)), as.character(substitute(name)))
    watched(found, steps, depth - 1)
  }
  as.function(c(formals(f), list(body(f))), env)
}

watched_by_name <- function(name, f, steps, depth) {
  is_step <- name %in% watched_steps && identical(f, baseenv()[[name]])
  if (is_step) steps[[name]] else watched(f, steps, depth)
}
