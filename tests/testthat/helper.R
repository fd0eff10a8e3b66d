expect_refusal <- function(code, pattern) {
  testthat::expect_error(code, pattern, class = "variates_error")
}

# Every element within `tolerance`, relative to its own size or to `floor`.
expect_close <- function(got, want, tolerance = 1e-12, floor = 0) {
  testthat::expect_identical(length(got), length(want))
  error <- ifelse(got == want, 0, abs(got - want) / pmax(abs(want), floor))
  testthat::expect_lte(max(error, 0), tolerance)
}

# R CMD check aborts where && meets a vector, which a few tests make happen on purpose.
local_lenient_logic <- function(env = parent.frame()) {
  withr::local_envvar(`_R_CHECK_LENGTH_1_LOGIC2_` = NA, .local_envir = env)
}

after_seed <- function(seed, code) withr::with_seed(seed, code)

uniforms <- function(n, seed = 1, ...) rinvt(n, "unif", seed = seed, ...)

# Two steps between neighbouring doubles, which the u-error forgives.
forgiven <- function(x) pmax(abs(x) * 2 * .Machine$double.eps, 2^-1074)

u_errors <- function(x, u, cdf) pmax(0, cdf(x - forgiven(x)) - u, u - cdf(x + forgiven(x)))

u_grid <- sort(c(10^-seq(3, 12, by = 0.25), (1:20000 - 0.5) / 20000, 1 - 10^-seq(3, 12, by = 0.25)))

u_error <- function(dist, cdf) max(u_errors(rinvt(dist = dist, u = u_grid), u_grid, cdf))

# The largest u-error relative to the tail's mass, for tails down to `least` on each side.
tail_error <- function(quantile, cdf, survival, least = 1e-15) {
  lower <- 10^seq(log10(least), -1, length.out = 400)
  upper <- 1 - (1 - lower[lower >= 2^-53])
  max(
    u_errors(quantile(lower), lower, cdf) / lower,
    u_errors(-quantile(1 - upper), upper, function(x) survival(-x)) / upper
  )
}

# The instruction sets that this CPU can run.
simd_paths <- function() {
  fastest <- variates:::simd_path()
  on.exit(variates:::simd_path(fastest))
  Filter(function(path) variates:::simd_path(path) == path, c("avx512", "avx2", "portable"))
}

on_path <- function(path, code) {
  fastest <- variates:::simd_path()
  on.exit(variates:::simd_path(fastest))
  variates:::simd_path(path)
  code
}

# A script that runs `code` with the package attached from wherever this process found it.
script_for <- function(code) {
  file <- tempfile(fileext = ".R")
  setup <- bquote(.libPaths(.(.libPaths())))
  writeLines(c(deparse(setup), "library(variates)", deparse(code, control = "digits17")), file)
  file
}

rscript <- function() file.path(R.home("bin"), "Rscript")

# The value of the quoted `code` in a new R process.
in_new_process <- function(code) {
  result <- tempfile()
  script <- script_for(bquote(saveRDS(.(code), .(result))))
  output <- withr::with_envvar(
    c(R_TESTS = ""), system2(rscript(), script, stdout = TRUE, stderr = TRUE)
  )
  if (!file.exists(result)) stop(paste(output, collapse = "\n"))
  readRDS(result)
}

# Rejection as a student would write it, on the uniforms that `next_u()` gives.
reject_by_hand <- function(n, f, quantile, g, bound, next_u = function() runif(1)) {
  vapply(seq_len(n), function(i) {
    repeat {
      y <- quantile(next_u())
      if (next_u() < f(y) / (bound * g(y))) break
    }
    y
  }, 0)
}

dispenser <- function(u) {
  used <- 0
  function() {
    used <<- used + 1
    u[used]
  }
}
