# The user's functions: tying them to their arguments and variables, and calling them in batches.

# What a law keeps of a function, which may be given by name. `inputs` is the number of arguments
# that the package supplies. `log` says whether logarithms are wanted, if that is a question.
bind_function <- function(f, name, arguments = list(), inputs = 1,
                          log = if (startsWith(name, "log_")) TRUE) {
  if (!is.function(f)) f <- function_named(f, name)
  signature <- if (is.primitive(f)) args(f) else f
  accepted <- if (is.function(signature)) names(formals(signature)) else "..."
  if (length(accepted) == 0) abort("`", name, "` must take an argument, but it takes none.")
  if (length(arguments) > 0) check_arguments_of(name, arguments, accepted, inputs)
  varying <- if (inputs == 1) {
    accepted[1]
  } else {
    setdiff(accepted, names(Filter(Negate(is_law), arguments)))
  }
  if ("log" %in% accepted[-1]) arguments <- with_log(signature, arguments, log)
  if (length(arguments) == 0 && is_formula(f)) {
    return(list(f = f, arguments = arguments, name = name, pointwise = FALSE, longest = 1))
  }
  reached <- reach(f)
  list(
    f = freeze(f, reached), arguments = freeze(arguments), name = name,
    pointwise = may_reduce(f) && reduces(f, varying), longest = longest_recycled(reached, arguments)
  )
}

# Refuses `arguments` that a function with the formals `accepted` has no use for.
check_arguments_of <- function(name, arguments, accepted, inputs) {
  if (inputs == 1) refuse_per_draw(arguments, name)
  if (!"..." %in% accepted) {
    given <- names_of(arguments)
    unknown <- nzchar(given) & !given %in% accepted[seq_along(accepted) > inputs]
    surplus <- seq_along(given) > length(accepted) - inputs
    refuse_extra(
      arguments[if (any(unknown)) unknown else surplus],
      paste0("it would go to `", name, "`, which takes only ", show_names(accepted))
    )
  }
}

# What a formula is made of. Each works element by element, and none makes a vector.
formula_names <- c(
  "{", "(", "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "&", "|", "!", "pi", "exp", "log",
  "sqrt", "abs", "expm1", "log1p", "sin", "cos", "tan", "atan", "cosh", "sinh", "tanh", "gamma",
  "lgamma", "beta", "lbeta", "factorial", "lfactorial", "choose", "lchoose", "floor", "pmin",
  "pmax", "ifelse"
)

# Whether `f` is a formula in one variable and nothing else. There is then nothing in it to freeze
# or to read, which takes a good part of a set-up's time.
is_formula <- function(f) {
  variable <- names(formals(f))
  if (length(variable) != 1) {
    return(FALSE)
  }
  used <- all.names(body(f), unique = TRUE)
  used <- used[used != variable]
  all(used %in% formula_names) &&
    identical(mget(used, environment(f), inherits = TRUE), mget(used, baseenv()))
}

# The function that a name such as "dnorm" or "VGAM::dskellam" stands for where the user wrote it.
function_named <- function(text, name) {
  if (!is.character(text) || length(text) != 1 || is.na(text) || !nzchar(text)) {
    abort("`", name, "` must be a function, but it is ", show_value(text), ".")
  }
  parts <- strsplit(text, "::", fixed = TRUE)[[1]]
  f <- if (length(parts) == 2) {
    tryCatch(getExportedValue(parts[1], parts[2]), error = function(e) NULL)
  } else {
    get0(text, users_frame(), "function")
  }
  if (!is.function(f)) {
    abort("`", name, "` must be a function, but no function named \"", text, "\" is in reach.")
  }
  f
}

# The nearest caller that is neither this package nor one of base R's helpers, such as lapply().
users_frame <- function() {
  for (generation in seq_len(sys.nframe())) {
    frame <- parent.frame(generation)
    home <- topenv(frame, NULL)
    if (!identical(home, topenv(environment(), NULL)) && !identical(home, .BaseNamespaceEnv)) {
      return(frame)
    }
  }
  globalenv()
}

# Tells a function that has a `log` argument which scale is wanted, unless the user has.
with_log <- function(signature, arguments, log) {
  call <- as.call(c(quote(f), 0, lapply(arguments, function(argument) 0)))
  given <- tryCatch(names(match.call(signature, call)), error = function(e) "log")
  if (is.null(log) || "log" %in% given || identical(formals(signature)$log, log)) {
    return(arguments)
  }
  c(arguments, log = log)
}

# A function of vectors that returns one double for each element, whether or not the user's
# function is vectorised.
#
# A function can return the right length and still mix its elements up, as x * max(0, 1 - x) does.
# So each batch is compared with a few calls on single elements, many for the first. After a
# mismatch there, or if its code gives it away, the function is only called on single elements.
# After a later one, values already used are in doubt, which is an error that evaluator() answers
# by starting again.
batch_function <- function(bound, most_warnings = 3) {
  vectorised <- if (bound$pointwise) FALSE else NA
  evaluate <- function(columns) {
    if (length(columns[[1]]) <= 1 || identical(vectorised, FALSE)) {
      return(one_by_one(bound, columns))
    }
    if (is.na(vectorised)) {
      together <- first_batch(bound, columns)
      values <- together %||% one_by_one(bound, columns)
      vectorised <<- !is.null(together)
      return(values)
    }
    values <- call_bound(bound, columns)
    if (!one_each(columns, values) || length(mismatches(bound, columns, values, 1)) > 0) {
      abort(
        "`", bound$name, "` gives other values for a vector than for its elements one by one. ",
        "Wrap it in Vectorize().",
        class = "variates_not_vectorised"
      )
    }
    as.double(values)
  }
  shielded <- shield_generator(evaluate)
  warned <- warning_filter(bound$name, most_warnings)
  function(...) withCallingHandlers(shielded(list(...)), warning = warned)
}

generator_state <- function() globalenv()[[".Random.seed"]]

restore_generator <- function(state) {
  env <- globalenv()
  if (is.null(state)) rm(".Random.seed", envir = env) else env[[".Random.seed"]] <- state
}

# A function that calls set.seed(), as a simulated likelihood may, would send R's stream back to
# one place again and again. It shows by leaving the same state twice, and the state is then put
# back.
shield_generator <- function(evaluate) {
  resets <- NA
  function(columns) {
    before <- if (!isFALSE(resets)) generator_state()
    values <- evaluate(columns)
    if (is.na(resets) && length(columns[[1]]) > 0) {
      after <- generator_state()
      resets <<- !identical(before, after) && {
        evaluate(lapply(columns, `[`, 1))
        identical(generator_state(), after)
      }
    }
    if (isTRUE(resets)) restore_generator(before)
    values
  }
}

# Passes on the first `most` different warnings, or with Inf every one: a plan outlives its call.
# The package asks in places of its own choosing, and itself reports the NaNs and the lost precision
# that matter.
warning_filter <- function(name, most) {
  seen <- NULL
  passed <- 0
  function(w) {
    text <- conditionMessage(w)
    # A function may give the same warning for every point.
    if (text %in% seen) muffle(w)
    starts_as <- function(format) startsWith(text, sub("%.*", "", gettext(format, domain = "R")))
    if (starts_as("NaNs produced")) muffle(w)
    # The Bessel functions name the point in each warning.
    if (most < Inf && grepl("precision lost in result", text, fixed = TRUE)) muffle(w)
    if (most < Inf) {
      between <- c("non-integer x = %f", "'k' (%.2f) must be integer, rounded to %.0f")
      if (any(starts_as(between))) refuse_pmf(name)
      reported <- starts_as("full precision may not have been achieved in '%s'\n")
      seen <<- c(seen, if (passed < most || reported) text)
      if (reported || passed >= most) muffle(w)
      passed <<- passed + 1
    }
  }
}

refuse_pmf <- function(name) {
  abort(
    "`", name,
    "` has mass only at whole numbers, but is asked about x between them. For a pmf, use ",
    "law_discrete() or rdiscrete_inv(), or in rar() a discrete proposal.", class = "variates_pmf"
  )
}

# The call names the vectors instead of holding them, so that an error shows a short call.
call_bound <- function(bound, columns) {
  f <- bound$f
  if (length(columns) == 1L && length(bound$arguments) == 0L && is.null(names(columns))) {
    x <- columns[[1L]]
    return(f(x))
  }
  values <- c(columns, bound$arguments)
  references <- lapply(seq_along(values), function(i) call("[[", quote(values), i))
  eval(as.call(c(quote(f), stats::setNames(references, names(values)))))
}

# The values of a vectorised function, or NULL for any other.
first_batch <- function(bound, columns) {
  held <- list()
  hold <- function(w) {
    text <- conditionMessage(w)
    if (length(held) < 4 && !text %in% names(held)) {
      held <<- c(held, stats::setNames(list(w), text))
    }
    muffle(w)
  }
  attempt <- function(columns) {
    tryCatch(withCallingHandlers(call_bound(bound, columns), warning = hold), error = identity)
  }
  before <- generator_state()
  values <- attempt(columns)
  if (inherits(values, "error")) {
    # If a short vector passes, the error was about something other than vectors.
    short <- lapply(columns, function(x) x[rep_len(seq_along(x), 7)])
    if (one_each(short, attempt(short)) && length(columns) == 1) stop(values)
    return(NULL)
  }
  if (!is_vectorised(bound, columns, values, names(held), before)) {
    return(NULL)
  }
  for (w in held) warning(w)
  as.double(values)
}

# Judges a first batch, which gave these `warnings` and found R's generator in the state `before`.
is_vectorised <- function(bound, columns, values, warnings, before) {
  # R 4.2 only warns when && or || meets a vector.
  coerced <- length(warnings) > 0 && any(grepl("'logical(1)'", warnings, fixed = TRUE))
  if (coerced || !one_each(columns, values)) {
    return(FALSE)
  }
  unlike <- mismatches(bound, columns, values, 12)
  # A function that draws gives unequal values at equal points anyway.
  draws <- !identical(before, generator_state())
  if (!draws) check_recycling(bound, columns, values, unlike)
  # A transform that draws may take one random number for a whole vector.
  length(unlike) == 0 && !(draws && bound$name == "f")
}

one_each <- function(columns, values) is_numbers(values) && length(values) == length(columns[[1]])

# Where `values` is not what single elements give, of the largest value and `spread` other places.
mismatches <- function(bound, columns, values, spread) {
  count <- length(values)
  places <- c(which.max(values), ceiling(count * ((seq_len(spread) * 0.618034) %% 1)))
  if (spread > 1) places <- unique.default(c(places, 1, count, which.min(values)))
  for (j in seq_along(columns)) columns[[j]] <- columns[[j]][places]
  alone <- withCallingHandlers(.mapply(bound$f, columns, bound$arguments), warning = muffle)
  if (any(lengths(alone) != 1) || !is_numbers(alone <- unlist(alone))) {
    return(places)
  }
  if (!identical(alone, values[places])) places[!alike(alone, values[places])]
}

# Equal but for the order in which sums were taken.
alike <- function(a, b) {
  same <- a == b | abs(a - b) <= 1e-11 * pmin.int(abs(a), abs(b))
  same & !is.na(same) | is.na(a) & is.na(b)
}

one_by_one <- function(bound, columns) {
  values <- .mapply(bound$f, columns, bound$arguments)
  flat <- unlist(values, use.names = FALSE)
  if (length(values) > 0 && (any(lengths(values) != 1) || !is_numbers(flat))) {
    i <- Position(function(y) length(y) != 1 || !is_numbers(y), values)
    abort(
      "`", bound$name, "` must return one number for each point, but at x = ",
      format(columns[[1]][i], digits = 7), " its value is ", show_value(values[[i]]), ".",
      if (is_numbers(values[[i]]) && length(values[[i]]) > 1) per_draw_advice(bound),
      class = if (length(values[[i]]) == 0) "variates_no_value"
    )
  }
  as.double(flat)
}
