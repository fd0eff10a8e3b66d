# `make demo`: draws with each method, and prints the results beside theory.

library(variates)
set.seed(1)
n <- 1e5

beside_theory <- function(call, dist) {
  test <- check_sample(eval(call), dist)
  cat("\n", deparse1(call), "\n", sep = "")
  cat(do.call(sprintf, c(
    "  mean %.4f (theory %.4f), variance %.4f (theory %.4f), goodness of fit p = %.2f\n",
    as.list(c(test$estimate, test$p.value))
  )))
}

normals <- list(law("norm"), law("norm", mean = 3))
beside_theory(quote(rinvt(n, "weibull", shape = 2)), law("weibull", 2))
beside_theory(quote(rinvt(n, pdf = function(x) x^1.5 * exp(-x), lower = 0)), law("gamma", 2.5))
beside_theory(
  quote(rdiscrete_inv(n, c(0.6, 0.3, 0.1), values = c(-1, 2.5, 4))),
  law_discrete(c(0.6, 0.3, 0.1), c(-1, 2.5, 4))
)
beside_theory(quote(rar(n, function(x) 3 * x^2, law("unif"), c = 3)), law("beta", 3, 1))
beside_theory(quote(rmix(n, normals, c(0.4, 0.6))), law_mixture(normals, c(0.4, 0.6)))

cat("\nTo use this build in R: library(variates, lib.loc = \"out/library\")\n")
