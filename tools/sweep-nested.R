# Nests laws at random, and holds each to a simulation of itself in base R. None may be wrong or end
# in an error that is not the package's own, and at most 3% may be refused or slower than 4 s.
#
#   Rscript tools/sweep-nested.R [from] [to]    the first and last seed, or a single one

library(variates)
source("tests/testthat/helper-nested.R")
source("tests/testthat/helper-nested-judge.R")
options(variates.threads = 1)

slow <- 4
most_failing <- 0.03
# Processor seconds after which a case is stopped, and seconds on the clock after which one that
# does not heed that is killed.
patience <- 6
last_patience <- 40

ends <- as.integer(commandArgs(TRUE))
seeds <- if (length(ends) == 0) 1:2400 else ends[1]:ends[length(ends)]

processor_time <- function() sum(proc.time()[1:2])

# Only the package's work is timed. It may catch the error of the time limit and raise another.
timed_verdict <- function(case) {
  spent <- numeric()
  run <- function(question, value) {
    started <- processor_time()
    setTimeLimit(cpu = patience + 0.1 - sum(spent))
    value <- tryCatch(value, error = identity, interrupt = identity, finally = setTimeLimit())
    spent[question] <<- processor_time() - started
    if (sum(spent) > patience) stop(errorCondition("cut off", class = "nested_timeout"))
    if (inherits(value, "condition")) stop(value) else value
  }
  found <- judge_nested(case, run) # nolint: object_usage_linter.
  if (found$verdict == "right" && sum(spent) > slow) {
    found <- list(verdict = "slow", question = names(which.max(spent)), message = "")
  }
  c(found, seconds = sum(spent))
}

# Each case has a process of its own, so that a crash or an endless loop costs only that case.
isolated_verdict <- function(case) {
  job <- parallel::mcparallel(timed_verdict(case), mc.set.seed = FALSE)
  found <- suppressWarnings(parallel::mccollect(job, wait = FALSE, timeout = last_patience))
  if (is.null(found)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
    list(verdict = "slow", question = "", message = "killed", seconds = last_patience)
  } else if (is.list(found[[1]])) {
    found[[1]]
  } else {
    message <- c(found[[1]], "the process crashed")[1]
    list(verdict = "foreign error", question = "", message = message, seconds = NA)
  }
}

# What is loaded and compiled here is not done again by each process.
invisible(lapply(c("actuar", "extraDistr"), function(x) suppressMessages(loadNamespace(x))))
invisible(eapply(asNamespace("variates"), force))
invisible(compiler::enableJIT(0))

verdicts <- vapply(seeds, function(seed) {
  case <- nested_case(seed)
  found <- isolated_verdict(case)
  if (found$verdict != "right" || length(seeds) == 1) {
    cat(sprintf(
      "%4d | %s | %s | %s | %.1f s | %s\n", seed, found$verdict, found$question,
      substr(gsub("\\s+", " ", found$message), 1, 240), found$seconds, case$text
    ))
  }
  found$verdict
}, "")

tally <- table(factor(verdicts, nested_verdicts))
failing <- mean(verdicts %in% c("refused", "slow"))
cat(sprintf(
  "\n%d expressions: %s. %.1f%% are refused or slower than %g s.\n", length(seeds),
  toString(paste(tally, names(tally))), 100 * failing, slow
))
quit(status = any(verdicts %in% c("wrong", "foreign error")) || failing > most_failing)
