# The fixtures are frozen: fixtures/README.md says why.

recorded <- readRDS(test_path("fixtures", "answers-0.1.0.rds"))

test_that("released calls give their recorded draws", {
  skip_if_not_installed("actuar")
  got <- withr::with_preserve_seed(released_calls())
  for (kind in names(got)) {
    for (i in seq_along(got[[kind]])) {
      expect_as_recorded(got[[kind]][[i]], recorded$calls[[kind]][[i]], paste(kind, i))
    }
  }
})

test_that("released laws give their recorded answers, whether saved or made again", {
  skip_if_not_installed("actuar")
  withr::local_preserve_seed()
  for (laws in list(readRDS(test_path("fixtures", "laws-0.1.0.rds")), released_laws())) {
    expect_length(laws, length(recorded$laws))
    for (i in seq_along(laws)) {
      expect_as_recorded(answers_of(laws[[i]]), recorded$laws[[i]], recorded$laws[[i]]$title)
    }
  }
})
