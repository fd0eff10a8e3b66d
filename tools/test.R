# `make test`: linters, cargo's tests, the release tarball under R CMD check, and other installs.
# The check runs the testthat suite and the examples, and knits the vignettes.

Sys.setenv(
  CARGO_TARGET_DIR = Sys.getenv("VARIATES_TARGET_DIR"), R_HOME = R.home(), NOT_CRAN = "true"
)
counts <- c(passed = 0, failed = 0)
failures <- character()

record <- function(name, passed, failed = 0) {
  counts <<- counts + c(passed, failed)
  if (failed > 0) failures <<- c(failures, name)
}

# Runs a shell command, and returns its output with its status.
run <- function(command) {
  output <- suppressWarnings(system(paste("(", command, ") 2>&1"), intern = TRUE))
  writeLines(output)
  structure(output, ok = is.null(attr(output, "status")))
}

step <- function(name, ok) {
  cat("\n== ", name, "\n", sep = "")
  ok <- tryCatch(isTRUE(ok), error = function(e) {
    message(conditionMessage(e))
    FALSE
  })
  record(name, ok, !ok)
  invisible(ok)
}

succeeds <- function(command) attr(run(command), "ok")

numbers_before <- function(word, lines) {
  sum(as.numeric(unlist(regmatches(
    lines, gregexpr(paste0("[0-9]+(?= ", word, ")"), lines, perl = TRUE)
  ))))
}

step("rustfmt", succeeds("cd src/rust && cargo fmt --all --check"))
step(
  "clippy",
  succeeds("cd src/rust && cargo clippy -q --locked --workspace --all-targets -- -D warnings")
)
step("lintr", {
  # So that lintr knows the functions that the tests and the benchmark share.
  library(testthat)
  lapply(c(Sys.glob("tests/testthat/helper*.R"), "bench/timing.R"), source)
  lints <- lapply(
    c("R", "tests", "tools", "bench", "vignettes"), lintr::lint_dir, pattern = "\\.(R|Rmd)$"
  )
  lapply(Filter(length, lints), print)
  sum(lengths(lints)) == 0
})
step("cargo test", {
  output <- run("cd src/rust && cargo test -q --locked -p variates-engine")
  record("Rust tests", numbers_before("passed", output), numbers_before("failed", output))
  attr(output, "ok")
})

step("release tarball, under 10 MB", {
  succeeds("Rscript tools/dist.R") && file.size(Sys.glob("out/variates_*.tar.gz")) < 1e7
})

# CONTRIBUTING.md explains each of these.
expected_notes <- c("CRAN incoming feasibility", "future file timestamps")

step("R CMD check --as-cran, installing offline with an empty cargo home", {
  run(paste(
    "cd out && env -u VARIATES_TARGET_DIR -u CARGO_TARGET_DIR CARGO_HOME=\"$(mktemp -d)\"",
    "CARGO_NET_OFFLINE=true _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false",
    "R_PROFILE_USER=../tools/offline.R R CMD check --as-cran --no-manual variates_*.tar.gz"
  ))
  log <- readLines("out/variates.Rcheck/00check.log")
  findings <- grep("^\\* .*(NOTE|WARNING|ERROR)$|^ *(NOTE|WARNING|ERROR)$", log, value = TRUE)
  any(startsWith(log, "Status:")) &&
    all(grepl(paste0("(", paste(expected_notes, collapse = "|"), ").*NOTE"), findings))
})
step("testthat", {
  output <- readLines(Sys.glob("out/variates.Rcheck/tests/testthat.Rout*")[1])
  tally <- tail(grep("^\\[ FAIL", output, value = TRUE), 1)
  numbers <- as.numeric(regmatches(tally, gregexpr("[0-9]+", tally))[[1]])
  writeLines(if (sum(numbers[1:3]) > 0) output else tally)
  record("testthat's tests", numbers[4], numbers[1])
  sum(numbers[1:3]) == 0
})

source("tools/test-installs.R")

step("the boundary under valgrind", {
  options <- paste(
    "-q --error-exitcode=1 --leak-check=full",
    "--show-leak-kinds=definite --errors-for-leak-kinds=definite"
  )
  succeeds(paste("R -d 'valgrind", options, "' --vanilla -s -f tools/boundary.R"))
})

if (length(failures) > 0) cat("\nFailed:", paste(failures, collapse = "; "), "\n")
cat(sprintf("\n%d passed, %d failed\n", counts[["passed"]], counts[["failed"]]))
quit(status = as.integer(length(failures) > 0))
