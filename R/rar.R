# Acceptance-rejection: the arguments, the trials and their restarts.

rar <- function(
  n, target, proposal = NULL, c = NULL, ..., lower = NULL, upper = NULL, log = FALSE,
  max_trials = NULL, details = FALSE, u = NULL, seed = NULL, stream = 0
) {
  own <- list(
    n = if (!missing(n)) n, target = if (!missing(target)) target, proposal = proposal, c = c
  )
  typed <- typed_names(sys.call(), parent.frame())
  matched <- rematch(own, list(...), typed)
  proposal <- matched$own$proposal
  if (is_law(proposal)) proposal <- check_law(proposal, "proposal")[["equals"]] %||% proposal
  c <- matched$own$c
  run <- list(
    n = as_count(matched$own$n), source = uniform_source(u, seed, stream),
    details = as_flag(details, "details")
  )
  run$max_trials <- as_trial_limit(max_trials, run$n, run$source)
  log <- as_flag(log, "log")
  target <- new_target(matched$own$target, matched$extra, lower, upper, log)
  check_shared_names(target$f, typed)
  if (!is.null(c)) {
    if (is.null(proposal)) abort("`c` is given without `proposal`. Give both, or leave `c` out.")
    c <- as_number(c, "c", if (log) "finite" else "positive and finite", function(x) {
      is.finite(x) & (log | x > 0)
    })
  }
  if (!is.null(proposal)) proposal <- as_proposal(proposal, target)
  scheme <- if (is.null(proposal)) built_scheme(target) else given_scheme(target, proposal, c, run)
  run_with_restarts(scheme, run)
}

as_trial_limit <- function(max_trials, n, source) {
  if (!is.null(source[["u"]]) && !NCOL(source$u) %in% 1:2) {
    abort(
      "`u` has ", NCOL(source$u),
      " columns, but each trial takes 2 uniforms. Give one column for each."
    )
  }
  floor(as_number(max_trials %||% (1e7 + 1e4 * n), "max_trials", "at least 1", function(x) x >= 1))
}

# A scheme is a target, a proposal, their `pair` for the engine and a bound `c` on the target's
# scale, with `repair(y)`, which gives a better scheme after the bound has failed at y, or stops.
run_with_restarts <- function(scheme, run) {
  state <- generator_state()
  for (attempt in 1:20) {
    result <- run_trials(scheme, run)
    if (!is.null(result$x)) {
      return(if (run$details) rejection_details(result, scheme) else result$x)
    }
    scheme <- scheme$repair(result$failure)
    # Starting over makes the draws those of a call that had the right bound all along.
    if (is.null(run$source$u %||% run$source$seed) && !is.null(state)) restore_generator(state)
  }
  abort(
    "The ratio of `target` to `proposal` keeps passing every bound found, lately at y = ",
    show_number(result$failure), ". Check that `target` is bounded, and that it is not random."
  )
}

run_trials <- function(scheme, run) {
  progress <- progress_bar(run$n)
  if (!is.null(progress)) on.exit(progress(NULL))
  found <- .Call(C_reject, c(
    scheme$pair, run,
    list(exact = scheme$exact, c = scheme$c, reach = scheme$reach, progress = progress)
  ))
  if (!is.null(found$x)) found$x <- as_values(scheme$proposal, found$x)
  found
}

# A function of the draws so far, or of NULL at the end, that shows once a run has lasted long.
progress_bar <- function(n, delay = progress_delay()) {
  if (delay == Inf) {
    return(NULL)
  }
  started <- proc.time()[[3]]
  bar <- NULL
  function(done) {
    if (is.null(bar) && !is.null(done) && proc.time()[[3]] - started >= delay) {
      bar <<- utils::txtProgressBar(0, n, style = 3, file = stderr())
    }
    if (!is.null(bar)) if (is.null(done)) close(bar) else utils::setTxtProgressBar(bar, done)
    numeric()
  }
}

rejection_details <- function(result, scheme) {
  trace <- matrix(result$trace, ncol = 3, byrow = TRUE)
  per_draw <- result$per_draw
  structure(
    list(
      x = result$x,
      c = if (scheme$target$log && !scheme$target$log_bound) exp(scheme$c) else scheme$c,
      trials = result$trials, acceptance = length(result$x) / result$trials,
      trials_per_draw = if (fits_integer(per_draw)) as.integer(per_draw) else per_draw,
      trace = data.frame(
        y = as_values(scheme$proposal, trace[, 1]), u = trace[, 2], accepted = trace[, 3] == 1
      ),
      proposal = scheme$proposal
    ),
    target = scheme$target, class = "variates_rejection"
  )
}

print.variates_rejection <- function(x, ...) {
  cat(
    "Acceptance-rejection: ", count_of(length(x$x), "draw"), " from ", count_of(x$trials, "trial"),
    "\n", "  proposal:      ", format(x$proposal), "\n",
    if (attr(x, "target")$log_bound) "  log(c):        " else "  c:             ", show_number(x$c),
    "\n", "  acceptance:    ", format(x$acceptance, digits = 4), "\n", "  trials a draw: ",
    format(1 / x$acceptance, digits = 4), "\n", sep = ""
  )
  invisible(x)
}
