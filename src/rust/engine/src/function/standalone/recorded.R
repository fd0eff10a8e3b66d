# Writes recorded.txt, which holds R's answers for tests.rs: Rscript recorded.R > recorded.txt
# A line has a name, its parameters, a point, and the logs of its density and of its two tails.

cases <- list(
  norm = list(c(1, 2)), lnorm = list(c(1, 0.5)), cauchy = list(c(-1, 3)), logis = list(c(2, 3)),
  unif = list(c(0, 3)), exp = list(2), weibull = list(c(0.7, 2), c(30, 1)),
  gamma = list(c(1e-4, 1), c(2.5, 3), c(1e7, 0.5)), chisq = list(3),
  beta = list(c(0.5, 2), c(3, 1e-3), c(3e6, 1e6), c(2, 1e9)), t = list(0.7, 5, 1e9, Inf),
  f = list(c(3, 7), c(3, Inf), c(Inf, 7)), pois = list(0.01, 17, 1e9),
  binom = list(c(20, 0.3), c(1e8, 0.4), c(1e12, 1e-11)), geom = list(0.3, 1e-9),
  nbinom = list(c(0.4, 0.1), c(300, 0.3)), nbinom_mu = list(c(3, 40), c(Inf, 4)),
  hyper = list(c(10, 7, 8), c(5000, 9000, 3000)), signrank = list(25), wilcox = list(c(7, 12)),
  nchisq = list(c(3, 5), c(0.5, 60)), nf = list(c(3, 7, 4)), nbeta = list(c(2, 3, 6)),
  nt = list(c(5, 1.5), c(12, -2))
)
rough <- c("nchisq", "nf", "nbeta", "nt")

ask <- function(letter, name, x, p, ...) {
  p <- switch(name, exp = 1 / p, gamma = c(p[1], scale = p[2]), nbinom_mu = c(p[1], mu = p[2]), p)
  family <- if (name %in% rough) substring(name, 2) else sub("_mu", "", name, fixed = TRUE)
  suppressWarnings(do.call(paste0(letter, family), c(list(x), p, list(...))))
}

for (name in names(cases)) {
  for (p in cases[[name]]) {
    levels <- if (name %in% rough) c(-5, -1) else c(-2000, -30, -1)
    x <- c(
      ask("q", name, levels, p, log.p = TRUE),
      ask("q", name, levels, p, lower.tail = FALSE, log.p = TRUE)
    )
    x <- unique(signif(x[is.finite(x) & (x == 0 | abs(x) > 1e-300)], 12))
    writeLines(sprintf(
      "%s %s %.12g %.15g %.15g %.15g", name, paste(p, collapse = " "), x,
      ask("d", name, x, p, log = TRUE), ask("p", name, x, p, log.p = TRUE),
      ask("p", name, x, p, lower.tail = FALSE, log.p = TRUE)
    ))
  }
}
