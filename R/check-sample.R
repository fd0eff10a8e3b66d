# A test of whether a sample comes from a law.

check_sample <- function(x, dist, ...) {
  refuse_extra(list(...), "a law already has its parameters")
  if (missing(x) || missing(dist)) abort("`x` or `dist` is missing. Give a sample and a law.")
  name <- paste(
    deparse1(substitute(x), nlines = 1), "against",
    sub("^from", "a law from", format(check_law(dist)))
  )
  if (!has_cdf(dist)) cannot_answer(dist, "cdf")
  facts <- facts_of(dist)
  x <- as_sample(x, dist, "x")
  cdf <- function(x) cdf_of(dist, as.double(x))
  test <- if (facts$type == "discrete" && !recycles(dist)) {
    chi_squared_test(x, dist, cdf)
  } else {
    ks_test(x, cdf)
  }
  impossible <- x < facts$support[1] | x > facts$support[2]
  if (facts$type == "discrete" && !is_point(facts)) {
    impossible <- impossible | density_of(dist, as.double(x), TRUE) == -Inf
  }
  if (any(impossible)) {
    test$p.value <- 0
    test$alternative <- paste("the law cannot give", sum(impossible), "of the values")
  }
  structure(c(test, list(estimate = compare_moments(x, dist), data.name = name)), class = "htest")
}

compare_moments <- function(x, dist) {
  labels <- dist[["labels"]]
  if (!is.null(labels)) {
    if (!is_orderly(labels)) {
      return(NULL)
    }
    x <- as.double(labels)[replace(x, x == 0, NA)]
  }
  law <- lapply(moments_of(dist)[c("mean", "variance")], function(moment) {
    rep_len(as.double(moment), length(x))
  })
  # With recycled parameters the draws have different means, which adds to their variance.
  between <- if (recycles(dist)) mean((law$mean - mean(law$mean))^2) else 0
  c(
    `sample mean` = mean(x), `theoretical mean` = mean(law$mean), `sample variance` = stats::var(x),
    `theoretical variance` = mean(law$variance) + between
  )
}

# F(X) is uniform once each jump of F is filled in at random. Ties among R's 32-bit uniforms move
# the statistic by next to nothing, so the warning about them is dropped.
ks_test <- function(x, cdf) {
  u <- cdf(x)
  below <- replace(cdf(pmin(just_below(x), largest_double)), x == -Inf, 0)
  above <- pmax(u, cdf(just_above(x)))
  jumps <- which(above - below > 1e-9)
  u[jumps] <- below[jumps] + (above - below)[jumps] * private_draws(length(jumps))
  test <- suppressWarnings(stats::ks.test(u, "punif", exact = length(x) < 100))
  list(
    statistic = test$statistic, p.value = test$p.value, alternative = "two-sided",
    method = "One-sample Kolmogorov-Smirnov test"
  )
}

# The cells depend on the law and the sample's size alone, so pooling does not bend the level.
chi_squared_test <- function(x, dist, cdf) {
  n <- length(x)
  ends <- atoms_of(dist, 1e4)
  if (is.null(ends) || length(ends) > 1e4) {
    ends <- unique(quantile_of(dist, stats::ppoints(ceiling(4 * n^0.4))))
  }
  levels <- cdf(ends)
  cuts <- pooled_cuts(n * levels, n, max(5, n^0.6 / 50 * (length(ends) > 100)))
  if (length(cuts) == 0) {
    return(exact_test(x, ends, diff(c(0, levels))))
  }
  expected <- n * diff(c(0, levels[cuts], 1))
  observed <- tabulate(findInterval(x, ends[cuts], left.open = TRUE) + 1, length(expected))
  statistic <- sum((observed - expected)^2 / expected)
  list(
    statistic = c(`X-squared` = statistic), parameter = c(df = length(cuts)),
    p.value = stats::pchisq(statistic, length(cuts), lower.tail = FALSE),
    method = "Chi-squared test with pooled cells", observed = observed, expected = expected
  )
}

# Where to end cells so that each, the last too, expects at least `least` draws.
pooled_cuts <- function(cumulative, n, least) {
  cuts <- integer()
  reached <- 0
  for (i in seq_along(cumulative)) {
    if (min(cumulative[i] - reached, n - cumulative[i]) >= least * (1 - 1e-12)) {
      cuts <- c(cuts, i)
      reached <- cumulative[i]
    }
  }
  cuts
}

# Too few draws for two cells: counts those up to the value that splits the law most evenly.
exact_test <- function(x, values, prob) {
  split <- which.min(abs(cumsum(prob) - 0.5))
  count <- sum(x <= values[split])
  test <- stats::binom.test(count, length(x), min(sum(prob[seq_len(split)]), 1))
  list(
    statistic = c(count = count), p.value = as.double(test$p.value),
    method = "Exact binomial test (too few draws for a chi-squared test)"
  )
}

# A sample as the numbers that the law works on. A value that is not among its labels becomes 0.
as_sample <- function(x, dist, name) {
  if (inherits(x, c("variates_rejection", "variates_composition"))) x <- x$x
  x <- as_column(x, name)
  if (is.table(x)) x <- untabulate(x)
  labels <- dist[["labels"]]
  x <- if (is.null(labels)) {
    as.vector(as_points(x, name, dist))
  } else {
    match(label_keys(x), label_keys(labels), 0)
  }
  if (length(x) == 0 || anyNA(x)) {
    abort("`", name, "` must hold one or more values, none of them missing.")
  }
  facts <- facts_if_known(dist)
  listed <- identical(facts$type, "discrete") && facts$gaps && !recycles(dist)
  points <- if (listed) atoms_of(dist, 1e6)
  if (length(points) > 0) snap(x, points) else x
}

# Takes 0.1 + 0.2 for the value 0.3.
snap <- function(x, points) {
  middles <- points[-1] - diff(points) / 2
  nearest <- points[findInterval(x, middles[!is.na(middles)]) + 1]
  ifelse(abs(x - nearest) <= 1e-14 * abs(nearest) & is.finite(nearest), nearest, x)
}
