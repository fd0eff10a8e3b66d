# Sums of laws against distr and actuar at their defaults: the time to set up, and the cdf's error.
# Each turn makes its law anew, and so makes its table.

# `ours` and `peer` are calls that set up and return the cdf at the points where `truth` has it.
sum_row <- function(name, ours, peer, truth, limit) {
  calls <- list(substitute(ours), substitute(peer))
  errors <- vapply(calls, function(call) max(abs(eval(call, globalenv()) - truth)), 0)
  found <- race(calls[[1]], calls[[2]], turns = 5) # nolint: object_usage_linter.
  met <- found$ours <= limit && 1000 * errors[1] <= errors[2]
  ms <- function(seconds) figure(1000 * seconds) # nolint: object_usage_linter.
  cells <- c(
    case = name, ours = ms(found$ours), `our error` = format(errors[1], digits = 2),
    peer = ms(found$peer), `its error` = format(errors[2], digits = 2),
    target = paste0(1000 * limit, " ms, 1000x smaller: ", if (met) "met" else "**missed**")
  )
  message(paste(cells, collapse = " | "))
  cells
}

# It warns when its grid is coarse, which the error shows.
by_distr <- function(dist, x) suppressWarnings(distr::p(dist)(x))

# Panjer's recursion has no default grid. This one has 5000 steps, to the claims' 1 - 1e-7 quantile.
by_actuar <- function(x, mean_count) {
  step <- qlnorm(1 - 1e-7) / 5000
  claims <- diff(c(0, plnorm(step * (0:5000 + 0.5))))
  actuar::aggregateDist(
    "recursive", model.freq = "poisson", model.sev = claims, lambda = mean_count, x.scale = step,
    maxit = 1e5, tol = 1e-5
  )(x)
}

# The cdf of a Poisson number of lognormals, by a way that shares nothing with either: the Laplace
# transform by the trapezoid rule, inverted by Euler summation (Abate and Whitt 1995).
by_laplace <- function(x, mean_count) {
  z <- seq(-9, 7, by = 1 / 1024)
  vapply(x, function(x) {
    k <- 0:80
    s <- (24 + 2i * pi * k) / (2 * x)
    claim <- colSums(exp(-outer(exp(z), s)) * dnorm(z)) / 1024
    terms <- (-1)^k * Re(exp(mean_count * (claim - 1)) / s) * ifelse(k == 0, 0.5, 1)
    exp(12) / x * sum(dbinom(0:20, 20, 0.5) * cumsum(terms)[61:81])
  }, 0)
}

# The cdf of many uniforms, from their characteristic function by the midpoint rule.
by_sines <- function(x, count) {
  t <- (1:1000 - 0.5) / 500
  0.5 + c(sin(outer(x - count / 2, t)) %*% ((sin(t / 2) / (t / 2))^count / t)) / (500 * pi)
}

line <- seq(-4, 12, by = 0.01)
fifths <- seq(0, 5, by = 0.01)
amounts <- seq(4, 60, by = 4)
thousand <- seq(460, 540, by = 0.5)

rows <- list(
  sum_row(
    "normal plus exponential, against distr", plaw(line, law("norm") + law("exp")),
    by_distr(distr::Norm() + distr::Exp(), line),
    pnorm(line) - exp(0.5 - line) * pnorm(line - 1), 0.05
  ),
  sum_row(
    "five uniforms, against distr", plaw(fifths, law_sum(law("unif"), times = 5)),
    by_distr(distr::convpow(distr::Unif(), 5), fifths),
    c(pmax(outer(fifths, 0:5, "-"), 0)^5 %*% ((-1)^(0:5) * choose(5, 0:5))) / 120, 0.05
  ),
  sum_row(
    "a thousand uniforms, against distr", plaw(thousand, law_sum(law("unif"), times = 1000)),
    by_distr(distr::convpow(distr::Unif(), 1000), thousand), by_sines(thousand, 1000), 1
  ),
  sum_row(
    "Poisson(10) lognormals, against actuar",
    plaw(amounts, law_sum(law("lnorm"), times = law("pois", 10))), by_actuar(amounts, 10),
    by_laplace(amounts, 10), 1
  )
)

c(
  "### Sums of laws", "",
  "Milliseconds to set up and evaluate the cdf, and its largest error. The reference for the",
  "random sum is itself good to about 1e-10.", "", markdown_table(rows)
)
