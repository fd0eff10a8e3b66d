test_that("R's stream gives runif()'s numbers and leaves its state, under every generator", {
  kinds <- c(
    "Mersenne-Twister", "Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Knuth-TAOCP",
    "Knuth-TAOCP-2002", "L'Ecuyer-CMRG"
  )
  withr::defer(RNGkind("default"))
  for (kind in kinds) {
    suppressWarnings(RNGkind(kind))
    for (n in c(1, 7, 623, 624, 625, 3e5)) {
      run <- function(draw) {
        set.seed(n)
        list(runif(3), draw(n), draw(2), .Random.seed)
      }
      expect_identical(run(function(n) rinvt(n, "unif")), run(runif))
    }
  }
})

test_that("a zero from the twister becomes what runif() makes of it", {
  withr::local_seed(1)
  state <- replace(.Random.seed, c(2, 4), c(1L, 0L))
  from_state <- function(draw) {
    assign(".Random.seed", state, globalenv())
    draw(3)
  }
  expect_identical(from_state(function(n) rinvt(n, "unif")), from_state(runif))
  expect_lt(from_state(runif)[1], 2^-32)
})

test_that("the state is made if there is none, and a saved copy is not changed", {
  withr::local_seed(1)
  saved <- .Random.seed
  copy <- saved + 0L
  rinvt(10, "exp")
  expect_identical(saved, copy)
  rm(".Random.seed", envir = globalenv())
  rinvt(10, "exp", seed = 1)
  rinvt(dist = "gamma", shape = 2, u = 0.5)
  expect_false(exists(".Random.seed", globalenv()))
  rinvt(10, "exp")
  expect_true(exists(".Random.seed", globalenv()))
})

test_that("a seed's uniforms depend on the position alone", {
  u <- uniforms(7e5)
  for (n in c(1, 9, 16385)) expect_identical(uniforms(n), u[seq_len(n)])
  for (threads in c(1, 2, 5)) {
    expect_identical(withr::with_options(list(variates.threads = threads), uniforms(7e5)), u)
  }
  for (path in simd_paths()) expect_identical(on_path(path, uniforms(7e5)), u)
  expect_true(all(u > 0 & u < 1 & (u * 2^53) %% 2 == 1))
  expect_identical(uniforms(5, seed = 1L, stream = 0L), u[1:5])
})

test_that("neighbouring seeds and streams are unrelated", {
  by_seed <- vapply(1:2000, function(i) uniforms(2, seed = i), c(0, 0))
  by_stream <- vapply(1:2000, function(i) uniforms(2, stream = i), c(0, 0))
  for (u in list(by_seed[1, ], by_stream[1, ], by_stream[2, ])) {
    expect_gt(ks.test(u, "punif")$p.value, 0.001)
    expect_lt(abs(cor(u[-1], u[-2000])), 0.08)
  }
  expect_false(identical(uniforms(3, 1, stream = 2), uniforms(3, 2, stream = 1)))
  expect_length(uniforms(3, -2^53, stream = 2^53), 3)
})

test_that("every kind of law gives the same draws on any threads, and close ones on any path", {
  for (dist in laws_of_each_kind()) {
    draw <- function(n, ...) unclass(rlaw(n, dist, seed = 3, ...))
    for (antithetic in c(FALSE, TRUE)) {
      one <- withr::with_options(list(variates.threads = 1), draw(280001, antithetic = antithetic))
      expect_identical(draw(280001, antithetic = antithetic), one)
    }
    for (path in simd_paths()) expect_close(c(on_path(path, draw(3001))), c(draw(3001)), 1e-13, 1)
    expect_identical(c(head(draw(3001), 17)), c(draw(17)))
  }
})

test_that("the three sources give the same draws from the same uniforms", {
  for (dist in laws_of_each_kind()) {
    k <- summary(dist)$uniforms
    u <- uniforms(50 * k)
    expect_identical(rlaw(dist = dist, u = u), rlaw(50, dist, seed = 1))
    expect_identical(rlaw(dist, u = matrix(u, ncol = k, byrow = TRUE)), rlaw(50, dist, seed = 1))
    expect_identical(
      after_seed(1, rlaw(50, dist)), after_seed(1, rlaw(dist = dist, u = runif(50 * k)))
    )
  }
})

test_that("antithetic draws come in pairs from u and 1 - u", {
  u <- uniforms(1501)
  expect_identical(uniforms(3001, antithetic = TRUE), c(rbind(u, 1 - u))[1:3001])
  expect_identical(rinvt(dist = "unif", u = c(0.25, 0), antithetic = TRUE), c(0.25, 0.75, 0, 1))
  after <- after_seed(1, c(rinvt(5, "unif", antithetic = TRUE), runif(1)))
  expect_identical(after[c(1, 3, 5, 6)], after_seed(1, runif(4)))
  total <- rlaw(6, law_sum(law("unif"), times = 3), seed = 1, antithetic = TRUE)
  expect_equal(total[c(1, 3, 5)] + total[c(2, 4, 6)], rep(3, 3))
})

test_that("a bad source is refused before any uniform is used", {
  withr::local_seed(1)
  before <- .Random.seed
  expect_refusal(rinvt(1, "exp", u = 0.5, seed = 1), "`u` and `seed`")
  expect_refusal(rinvt(1, "exp", stream = 2), "`stream`.*`seed`")
  for (seed in list(1.5, NA, "1", 1:2, 2^60)) expect_refusal(rinvt(1, "exp", seed = seed), "`seed`")
  expect_refusal(rinvt(1, "exp", seed = 1, stream = -1), "`stream`")
  for (u in list(-0.1, 1.1, NA_real_, "a")) expect_refusal(rinvt(dist = "exp", u = u), "`u`")
  expect_refusal(rinvt(3, "exp", u = c(0.1, 0.2)), "`u` has 2 values")
  expect_refusal(rlaw(dist = law_mvnorm(1:2), u = matrix(0.5, 2, 3)), "3 columns")
  expect_refusal(rlaw(dist = law_mvnorm(1:2), u = 1:3 / 4), "multiple of 2")
  expect_refusal(rinvt(1, "exp", antithetic = NA), "`antithetic`")
  withr::with_options(list(variates.threads = 0), expect_refusal(uniforms(1), "variates.threads"))
  expect_identical(.Random.seed, before)
})
