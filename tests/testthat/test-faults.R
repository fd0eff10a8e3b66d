# Each calls `hook()` from inside the engine, by a different route.
callers <- list(
  quantile = function(hook) {
    rinvt(1e5, quantile = function(u) if (length(u) > 500) hook(u) else u, seed = 1)
  },
  pdf = function(hook) rinvt(5, pdf = function(x) hook(dnorm(x)), seed = 1),
  cdf = function(hook) rinvt(5, cdf = function(x) hook(pnorm(x)), seed = 1),
  pmf = function(hook) rdiscrete_inv(5, function(k) hook(dpois(k, 3)), seed = 1),
  rar = function(hook) {
    rar(1e5, function(x) if (length(x) > 3e4) hook(x) else x, law("unif"), 2, seed = 1)
  },
  transform = function(hook) rlaw(5, law_transform(function(x) hook(x), law("unif")), seed = 1)
)

test_that("a condition in a callback reaches the user as it was raised, and R goes on", {
  for (caller in callers) {
    want <- caller(identity)
    expect_error(
      caller(function(x) stop(errorCondition("my words", class = "mine"))), "^my words$",
      class = "mine"
    )
    interrupt <- structure(list(), class = c("interrupt", "condition"))
    expect_identical(
      tryCatch(caller(function(x) signalCondition(interrupt)), interrupt = identity), interrupt
    )
    expect_identical(withRestarts(caller(function(x) invokeRestart("out", 7)), out = identity), 7)
    warns <- function(x) {
      warning("my warning")
      x
    }
    warned <- capture_warnings(expect_identical(caller(warns), want))
    expect_identical(unique(warned), "my warning")
    expect_identical(tryCatch(caller(warns), warning = conditionMessage), "my warning")
    expect_error(caller(function(x) numeric(2^50)), "allocate|too large")
    expect_identical(caller(identity), want)
  }
})

test_that("a law's function warns in every call, not only the first", {
  dist <- law_transform(function(x) {
    warning("again")
    x
  }, law("unif"))
  for (i in 1:2) expect_warning(rlaw(50, dist, seed = 1), "again")
})

test_that("a callback may call the package, even into errors", {
  gamma <- law("gamma", 2)
  nested <- function(x) {
    try(rinvt(1, quantile = function(u) stop("inner")), silent = TRUE)
    x + 0 * sum(rinvt(3, gamma, seed = 1))
  }
  for (caller in callers) expect_identical(caller(nested), caller(identity))
})

test_that("a callback that draws repeats nothing, and set.seed() still reproduces", {
  withr::local_seed(1)
  own <- new.env()
  noisy <- function(x) {
    own$u <- c(own$u, runif(1))
    x
  }
  for (draw in list(function() rinvt(7e4, quantile = noisy), function() {
    rar(2e4, noisy, law("unif"), 2)
  })) {
    own$u <- NULL
    set.seed(3)
    x <- draw()
    after <- runif(5)
    expect_lte(sum(duplicated(c(x, own$u, after))), 3)
    expect_false(any(c(own$u, after) %in% x) || any(after %in% own$u))
    set.seed(3)
    expect_identical(draw(), x)
  }
})

test_that("a callback that calls set.seed() cannot make the draws repeat", {
  resets <- function(u) {
    set.seed(1)
    u
  }
  for (n in c(3, 1e5)) {
    expect_identical(after_seed(2, rinvt(n, quantile = resets)), after_seed(2, runif(n)))
    expect_identical(
      after_seed(2, rar(n, resets, law("unif"), 1)), after_seed(2, rar(n, identity, law("unif"), 1))
    )
  }
  calls <- 0
  resets_later <- function(u) {
    if (length(u) > 500) calls <<- calls + 1
    if (calls > 1) set.seed(1)
    u
  }
  expect_refusal(after_seed(2, rinvt(2e5, quantile = resets_later)), "resets R's generator")
})

resident_megabytes <- function() {
  gc()
  as.numeric(gsub("\\D", "", grep("VmRSS", readLines("/proc/self/status"), value = TRUE))) / 1024
}

test_that("failed calls leak nothing", {
  skip_if_not(file.exists("/proc/self/status"))
  fail <- function(times) {
    for (i in seq_len(times)) {
      try(
        rinvt(2e6, quantile = function(u) if (length(u) > 500) stop("no") else u, seed = 1),
        silent = TRUE
      )
      try(callers$rar(function(x) stop("no")), silent = TRUE)
      try(
        law_continuous(pdf = function(x) if (length(x) %in% 20:999) stop("no") else dnorm(x)),
        silent = TRUE
      )
      if (i %% 10 == 0) gc()
    }
    c(resident_megabytes(), gc()[2, 2])
  }
  settled <- fail(20)
  growth <- fail(100) - settled
  # Each round that leaked would keep over a megabyte.
  expect_lt(growth[1], 40)
  expect_lt(growth[2], 1)
})

test_that("the boundary survives a collection at every allocation", {
  laws <- laws_of_each_kind()[c("table", "labels", "dates", "mvnorm", "transform")]
  recipe <- law_continuous(pdf = dunif, lower = 0, upper = 1, tol = 0.01)$recipe
  work <- function() {
    list(
      lapply(laws, function(dist) after_seed(1, rlaw(2, unserialize(serialize(dist, NULL))))),
      tryCatch(rinvt(dist = laws$table, u = 2), variates_error = conditionMessage),
      .Call(
        variates:::C_reject,
        list(
          n = 2, proposal = laws$table, max_trials = 99, details = TRUE,
          law = laws$table, c = 0.5, reach = c(0, 1), progress = function(done) numeric(),
          source = variates:::uniform_source(NULL, 1, 0)
        )
      ),
      .Call(variates:::C_set_up_law, list(recipe = recipe))
    )
  }
  want <- work()
  jit <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(jit))
  gctorture(TRUE)
  got <- tryCatch(work(), finally = gctorture(FALSE))
  expect_identical(got, want)
})

test_that("Ctrl-C stops each kind of long call", {
  skip_on_os("windows")
  # Left alone each call runs for many seconds, and returns no interrupt.
  outcomes <- in_new_process(quote({
    big <- law_sum(law("gamma", 2), times = 1e5)
    slow <- function(f) {
      function(x) {
        Sys.sleep(0.5)
        f(x)
      }
    }
    calls <- expression(
      rlaw(1e6, big, seed = 1), rlaw(1e6, big), rinvt(2e8, "beta", 1:1e4, 2),
      rar(1e5, function(x) x, law("unif"), 1e5, max_trials = Inf),
      law_continuous(pdf = slow(dnorm)), rinvt(1, law_mixture(rep(list(law("t", 3)), 1e5)))
    )
    vapply(
      calls,
      function(call) {
        system(paste("(sleep 0.3; kill -INT", Sys.getpid(), ")"), wait = FALSE)
        is.null(tryCatch(eval(call), interrupt = function(e) NULL)) && length(rinvt(2, "exp")) == 2
      },
      TRUE
    )
  }))
  expect_identical(outcomes, rep(TRUE, 6))
})
