# The line that tells an interactive user how far a long run over subjects has come.
#
# A run is solved a block at a time, and the blocks know nothing of one another. So the time at
# which it began is kept here, and a block that takes up where the last left off carries it on.

draw_progress <- list2env(list(open = FALSE, began = 0, ended = -Inf, draw = 0))


# Runs `work(report)`, which calls `report(draw)` now and then. Only the outermost run reports.
with_draw_progress <- function(first_draw, work) {
  delay <- progress_delay()
  if (delay == Inf || draw_progress$open) {
    return(work(function(draw) NULL))
  }
  now <- function() proc.time()[["elapsed"]]
  continues <- isTRUE(first_draw > draw_progress$draw) && now() - draw_progress$ended < 1
  if (!continues) draw_progress$began <- now()
  due <- draw_progress$began + delay
  width <- 0
  draw_progress$open <- TRUE
  on.exit({
    list2env(list(open = FALSE, ended = now()), draw_progress)
    if (width > 0) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr())
  })
  work(function(draw) {
    draw_progress$draw <- draw
    if (now() >= due) {
      due <<- now() + progress_pause
      text <- sprintf(
        "Working on draw %s (%.0f s so far)", format(draw, big.mark = ",", scientific = FALSE),
        now() - draw_progress$began
      )
      width <<- max(width, nchar(text))
      cat("\r", formatC(text, width = -width), sep = "", file = stderr())
    }
  })
}
