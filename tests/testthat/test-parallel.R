# In a new process, where a variable can be truly global and workers cannot see the tests.

test_that("laws and streams give the same draws on any number of workers", {
  results <- in_new_process(quote({
    power <- 3
    kernel <- function(x) x^power
    laws <- list(
      law_continuous(pdf = function(x) kernel(x), lower = 0, upper = 1),
      law_continuous(quantile = function(u) u^(1 / (power + 1))),
      law_transform(function(x) kernel(x), law("unif"))
    )
    job <- function(i, laws) {
      draws <- lapply(laws, function(dist) variates::rlaw(3, dist, seed = 1, stream = i))
      list(draws, variates::dlaw(0.5, laws[[1]]))
    }
    results <- list(serial = lapply(1:4, job, laws))
    for (count in 1:2) {
      cluster <- parallel::makePSOCKcluster(count, master = "127.0.0.1")
      parallel::clusterCall(cluster, function(paths) .libPaths(paths), .libPaths())
      results <- c(results, list(parallel::parLapply(cluster, 1:4, job, laws)))
      parallel::stopCluster(cluster)
    }
    if (requireNamespace("future.apply", quietly = TRUE)) {
      future::plan("multisession", workers = 2)
      results <- c(results, list(future.apply::future_lapply(1:4, job, laws)))
      future::plan("sequential")
    }
    results
  }))
  expect_equal(results$serial[[1]][[2]], 0.5)
  for (result in results[-1]) expect_identical(result, results$serial)
})

test_that("forking works after threads have been used", {
  skip_on_os("windows")
  dist <- law("gamma", 2)
  job <- function(i) sum(rinvt(1e6, dist, seed = 1, stream = i))
  serial <- lapply(1:4, job)
  expect_identical(parallel::mclapply(1:4, job, mc.cores = 2), serial)
})
