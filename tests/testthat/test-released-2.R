# The fixtures are frozen: fixtures/README.md says why.

recorded <- readRDS(test_path("fixtures", "answers-0.2.0.rds"))
saved <- readRDS(test_path("fixtures", "laws-0.2.0.rds"))

# An error is a failure that names what was asked, and the test goes on. Its value is NULL.
or_failure <- function(value, label) {
  tryCatch(value, error = function(e) {
    fail(paste0(label, ": ", conditionMessage(e)))
    NULL
  })
}

expect_law_as_recorded <- function(dist, record, group, label) {
  questions <- or_failure(law_questions(dist, record$bounds), label)
  for (answer in intersect(names(record$answers), names(questions))) {
    about <- paste0(label, ", ", answer)
    got <- or_failure(list(questions[[answer]]()), about)
    want <- record$answers[[answer]]
    # Most answers are the same to the last bit, and comparing in full takes longer than asking.
    if (!is.null(got) && !identical(got[[1]], want)) {
      expect_as_recorded(got[[1]], want, about, released_tolerance(group, answer))
    }
  }
}

skip_without_other_families <- function() {
  skip_if_not_installed("actuar")
  skip_if_not_installed("extraDistr")
}

for (group in names(released_laws_2)) {
  test_that(paste("laws of version 0.2, saved or made again, answer as recorded:", group), {
    if (group %in% c("families", "compounds")) skip_without_other_families()
    withr::local_preserve_seed()
    expect_named(released_laws_2[[group]], names(recorded$laws[[group]]))
    for (name in names(released_laws_2[[group]])) {
      record <- recorded$laws[[group]][[name]]
      code <- released_laws_2[[group]][[name]]
      label <- paste0(group, "$", name)
      expect_law_as_recorded(saved[[group]][[name]], record, group, paste(label, "as saved"))
      expect_law_as_recorded(released_value(code), record, group, paste(label, "made again"))
    }
  })
}

for (group in names(released_calls_2)) {
  test_that(paste("calls of version 0.2 give their recorded draws:", group), {
    if (group == "inversion") skip_without_other_families()
    withr::local_preserve_seed()
    for (i in seq_along(released_calls_2[[group]])) {
      code <- released_calls_2[[group]][[i]]
      got <- or_failure(call_answers(code), deparse1(code))
      want <- recorded$calls[[group]][[i]]
      if (!is.null(got)) {
        expect_as_recorded(got, want, deparse1(code), released_tolerance(group, "rlaw"))
      }
    }
  })
}
