# A quick part of tools/sweep-nested.R, which prints any one case when given its seed.

test_that("laws nested at random agree with their simulations, and few are refused", {
  skip_if_not_installed("actuar")
  skip_if_not_installed("extraDistr")
  withr::local_preserve_seed()
  found <- lapply(1:80, function(seed) {
    case <- nested_case(seed)
    c(seed = seed, unlist(judge_nested(case)), code = case$text)
  })
  reports <- function(verdicts) {
    vapply(Filter(function(x) x[["verdict"]] %in% verdicts, found), paste, "", collapse = " | ")
  }
  faults <- reports(c("wrong", "foreign error"))
  expect(length(faults) == 0, paste(faults, collapse = "\n"))
  refusals <- reports("refused")
  expect(length(refusals) <= 2, paste(refusals, collapse = "\n"))
})

test_that("the judge sees a lost atom, misplaced mass, swapped draws and a stray error", {
  withr::local_seed(1)
  simulate <- function(i) ifelse(runif(length(i)) < 0.01, Inf, rexp(length(i), i))
  truth <- nested_node(NULL, simulate, list(positions = 2), c(0, Inf), Inf)
  verdict <- function(code) {
    text <- deparse1(substitute(code))
    judge_nested(c(truth, seed = 1, text = text, positions = 2, multivariate = FALSE))$verdict
  }
  expect_identical(
    verdict(law_mixture(list(law("exp", 1:2), law_discrete(1, Inf)), c(99, 1))), "right"
  )
  expect_identical(verdict(law("exp", 1:2)), "wrong")
  expect_identical(
    verdict(law_mixture(list(law("exp", 1:2), law_discrete(c(3, 1), c(0.1, Inf))), c(96, 4))),
    "wrong"
  )
  expect_identical(
    verdict(law_mixture(list(law("exp", 2:1), law_discrete(1, Inf)), c(99, 1))), "wrong"
  )
  expect_identical(verdict(law("exp", -1)), "refused")
  expect_identical(verdict(stop("unforeseen")), "foreign error")
})
