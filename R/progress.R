# Signs of life during long interactive work. The clock decides what is shown, and nothing else.

# The seconds after which progress shows.
progress_delay <- function() {
  delay <- getOption("variates.progress")
  if (!is.null(delay)) as_number(delay, "variates.progress") else if (interactive()) 2 else Inf
}

# A set-up does not know how much is left, so it counts the evaluations so far.
# Returns `f`, a function of one vector that shows that count, and `close()`.
counting_evaluations <- function(f, name, delay) {
  force(f)
  now <- function() proc.time()[[3]]
  started <- now()
  done <- 0
  shown <- FALSE
  counted <- function(x, ...) {
    values <- f(x, ...)
    done <<- done + length(x)
    if (now() - started >= delay) {
      shown <<- TRUE
      cat("\rSetting up: ", count_of(done, "evaluation"), " of `", name, "`", sep = "",
        file = stderr()
      )
    }
    values
  }
  # A long batch goes in shares of about a quarter of a second. Each share spans the whole batch,
  # as the checks of a function's first call need.
  in_shares <- function(x, ...) {
    if (...length() > 0) {
      return(counted(x, ...))
    }
    values <- numeric(length(x))
    open <- seq_along(x)
    while (length(open) > 0) {
      size <- if (done == 0) 256 else max(16, done / (4 * (now() - started)))
      share <- seq.int(1, length(open), by = max(1, ceiling(length(open) / size)))
      values[open[share]] <- counted(x[open[share]])
      open <- open[-share]
    }
    values
  }
  list(f = in_shares, close = function() if (shown) cat("\n", file = stderr()))
}

# The seconds between the changes of a line.
progress_pause <- 0.25

# Tells which draw a long call of the engine has come to. `state` is that call's.
show_draw_progress <- function(state, draw) {
  now <- proc.time()[["elapsed"]]
  if (is.null(state$began)) list2env(list(began = now, due = now + state$delay, width = 0), state)
  if (!is.na(draw) && now >= state$due) {
    text <- sprintf(
      "Working on draw %s (%.0f s so far)", format(draw, big.mark = ",", scientific = FALSE),
      now - state$began
    )
    state$due <- now + progress_pause
    state$width <- max(state$width, nchar(text))
    state$close <- function() cat("\r", strrep(" ", state$width), "\r", sep = "", file = stderr())
    cat("\r", formatC(text, width = -state$width), sep = "", file = stderr())
  }
}
