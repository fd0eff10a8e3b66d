scale <- rbind(c(4, 1, 0), c(1, 2, -1), c(0, -1, 3))

test_that("a multivariate t is a normal over the root of a chi-squared, which comes last", {
  u <- matrix(uniforms(4 * 1001), ncol = 4, byrow = TRUE)
  z <- rlaw(dist = law_mvnorm(sigma = scale), u = u[, 1:3])
  for (path in simd_paths()) {
    for (df in c(0.2, 1, 6.5, 1e5, 1e14)) {
      x <- on_path(path, rlaw(1001, law_mvt(1:3, scale, df), seed = 1))
      expect_close(x, t(1:3 + t(z * sqrt(df / qchisq(u[, 4], df)))), 1e-7, 1)
    }
  }
  expect_identical(law_mvt(1:3, scale, Inf), law_mvnorm(1:3, scale))
  # Here one chi-squared value in 35 underflows, though few of the draws overflow.
  x <- abs(rlaw(dist = law_mvt(0, df = 0.01), u = runif_sobol(2^14, 2, seed = 1)))
  expect_close(c(mean(x > 1e150), mean(x > 1e250)), 2 * pt(-c(1e150, 1e250), 0.01), 0.03)
})

test_that("a multivariate t has its density and moments", {
  x <- c(-30, 0.5, 2)
  for (df in c(0.5, 4, 1e12)) expect_equal(dlaw(x, law_mvt(1, 9, df)), dt((x - 1) / 3, df) / 3)
  dist <- law_mvt(c(a = 1, b = 2), scale[1:2, 1:2], 5)
  across <- integrate(function(b) dlaw(cbind(4, b), dist), -Inf, Inf, rel.tol = 1e-9)$value
  expect_equal(across, dt(1.5, 5) / 2)
  expect_equal(mean(dist), c(a = 1, b = 2))
  expect_equal(summary(dist)$variance, scale[1:2, 1:2] * 5 / 3, ignore_attr = TRUE)
  expect_identical(diag(summary(law_mvt(1:2, df = 2))$variance), c(Inf, Inf))
  expect_identical(mean(law_mvt(1:2, df = 1)), c(NaN, NaN))
  expect_refusal(law_mvt(1:2), "`df` is missing")
  expect_refusal(law_mvt(1:2, df = 0), "`df`")
  expect_refusal(law_mvt(1:2, diag(3), 4), "2 by 2")
})

test_that("a Dirichlet draw is a gamma for each part, over their sum", {
  alpha <- c(a = 0.3, b = 0, c = 2, d = 500)
  gammas <- matrix(qgamma(uniforms(4 * 1001), alpha), ncol = 4, byrow = TRUE)
  for (path in simd_paths()) {
    x <- on_path(path, rlaw(1001, law_dirichlet(alpha), seed = 1))
    expect_close(x, gammas / rowSums(gammas), 1e-7)
  }
  expect_identical(colnames(x), names(alpha))
  expect_identical(c(rlaw(dist = law_dirichlet(1:2), u = c(1, 0.5))), c(1, 0))
  expect_refusal(rlaw(dist = law_dirichlet(1:2), u = c(0, 0)), "undefined")
})

test_that("a Dirichlet law is right for tiny and huge shapes", {
  u <- runif_sobol(2^13, 3, seed = 1)
  for (size in c(1e-2, 1e-3, 1e-6, 1e-12, 1e-300)) {
    x <- rlaw(dist = law_dirichlet(size * c(1, 3, 4)), u = u)
    expect_close(rowSums(x), rep(1, 2^13), 1e-15)
    expect_close(colMeans(x), c(1, 3, 4) / 8, 4e-3, 1)
    for (q in c(1e-300, 1e-30, 0.5)) {
      expect_close(mean(x[, 1] <= q), pbeta(q, size, 7 * size), 4e-3, 1)
    }
  }
  x <- rlaw(dist = law_dirichlet(c(1e12, 3e12, 4e12)), u = u)
  expect_close(sd(x[, 1]), sqrt(7 / 64 / 8e12), 2e-3)
  expect_close(c(rlaw(1, law_dirichlet(c(1e300, 1e300)), seed = 1)), c(0.5, 0.5))
  far <- rlaw(dist = law_dirichlet(c(1e-12, 1)), u = c(1 - 2^-42, 1 - exp(-1)))
  expect_close(far[1] / far[2], qgamma(2^-42, 1e-12, lower.tail = FALSE), 1e-6)
})

test_that("a Dirichlet law has its density and moments", {
  x <- c(0, 0.2, 1, NA)
  for (a in c(0.5, 1, 3)) {
    expect_equal(dlaw(cbind(x, 1 - x), law_dirichlet(c(a, 2))), dbeta(x, a, 2))
  }
  expect_identical(dlaw(rbind(c(0.5, 0.6), c(-1, 2)), law_dirichlet(1:2)), c(0, 0))
  facts <- summary(law_dirichlet(c(a = 2, b = 3)))
  expect_equal(facts$mean, c(a = 0.4, b = 0.6))
  expect_equal(c(facts$variance), c(1, -1, -1, 1) * 0.04)
  for (alpha in list(c(1, -1), c(0, 0), c(1, NA), c(1, Inf), numeric(), "1")) {
    expect_refusal(law_dirichlet(alpha), "`alpha`")
  }
})

test_that("a multivariate mixture picks a component, which takes the uniforms that follow", {
  parts <- list(law_mvnorm(c(a = 0, b = 0)), law_dirichlet(1:2), law_mvt(c(9, 9), df = 3))
  dist <- law_mixture(parts, c(0.3, 0, 0.7))
  u <- matrix(uniforms(4 * 2000), ncol = 4, byrow = TRUE)
  first <- u[, 1] < 0.3
  want <- rlaw(dist = parts[[1]], u = u[, 2:3])
  want[!first, ] <- rlaw(dist = parts[[3]], u = u[!first, 2:4])
  expect_identical(rlaw(2000, dist, seed = 1), want)
  expect_identical(rmix(2000, parts, c(3, 0, 7), seed = 1), want)
  run <- rmix(2000, parts, c(3, 0, 7), details = TRUE, seed = 1)
  expect_identical(run[1:2], list(x = want, component = 3L - 2L * first))
  expect_output(print(run), "2,000 draws from 3 components")
  expect_equal(dlaw(want, dist), 0.3 * dlaw(want, parts[[1]]) + 0.7 * dlaw(want, parts[[3]]))
  expect_equal(mean(dist), c(a = 6.3, b = 6.3))
  expect_equal(summary(dist)$variance, diag(2.4, 2) + 0.21 * 81, ignore_attr = TRUE)
  counts <- rmix(5, list(law_multinom(4, 1:2), law_multinom(4, 2:1)), seed = 1)
  expect_identical(counts[, 1] + counts[, 2], rep(4L, 5))

  by_row <- law_mixture(parts[-2], rbind(c(1, 0), c(0, 2)))
  x <- rlaw(dist = by_row, u = u[1:4, ])
  expect_identical(x[c(1, 3), ], rlaw(dist = parts[[1]], u = u[c(1, 3), 2:3]))
  expect_equal(x[c(2, 4), ], rlaw(dist = parts[[3]], u = u[c(2, 4), 2:4]), ignore_attr = TRUE)
  expect_equal(dlaw(c(1, 1), by_row), c(dlaw(c(1, 1), parts[[1]]), dlaw(c(1, 1), parts[[3]])))
})

test_that("a mixture of joint laws keeps each column's type and labels", {
  group <- function(mean, prob) {
    law_joint(list(size = law("pois", mean), kind = law_discrete(prob)), 0.3, "spearman")
  }
  parts <- list(group(2, c(a = 1, b = 1)), group(50, c(c = 1, b = 2, d = 1)))
  run <- rmix(3000, parts, details = TRUE, seed = 1)
  u <- matrix(uniforms(3 * 3000), ncol = 3, byrow = TRUE)
  for (k in 1:2) {
    own <- run$component == k
    expect_identical(as.list(run$x[own, ]), as.list(rlaw(dist = parts[[k]], u = u[own, 2:3])))
  }
  expect_identical(rlaw(3000, law_mixture(parts), seed = 1), run$x)
  nested <- rlaw(3000, law_mixture(list(group(900, c(e = 1, f = 1)), law_mixture(parts))), seed = 1)
  expect_identical(nested$size > 500, nested$kind %in% c("e", "f"))
  expect_setequal(nested$kind, letters[1:6])
  plain <- list(law_joint(list(x = law("exp"), y = law("pois", 1))), law_mvnorm(1:2))
  expect_identical(sapply(rmix(9, plain, seed = 1), typeof), c(x = "double", y = "double"))
  withr::local_pdf(NULL)
  expect_silent(plot(run))
})

test_that("components that do not go together are refused", {
  pair <- law_mvnorm(c(a = 0, b = 0))
  expect_refusal(law_mixture(list(pair, law_mvnorm(1:3))), "width 2.*width 3")
  expect_refusal(law_mixture(list(law("exp"), pair)), "univariate")
  expect_refusal(law_mixture(list(pair, 3)), "must be a law")
  expect_refusal(law_mixture(list(pair, law_mvnorm(c(b = 0, a = 0)))), "same names")
  expect_refusal(law_mixture(list(pair, pair), 1:3), "one weight for each")
  expect_refusal(law_mixture(list(pair, pair), rbind(1:2, 0)), "rowSums")
  text <- law_joint(list(a = law("exp"), b = law_discrete(c(x = 1))))
  expect_refusal(law_mixture(list(pair, text)), "different classes for `b`")
  expect_refusal(dlaw(1:2, law_mixture(list(pair, law_dirichlet(1:2)))), "no density")
  expect_refusal(rinvt(1, law_mixture(pair)), "one dimension")
  expect_refusal(law_sum(list(pair)), "multivariate")
})

test_that("a multivariate law is plotted pair by pair", {
  withr::local_pdf(NULL)
  mixed <- law_joint(cor = 0.3, list(
    age = law("gamma", 9), grade = law_discrete(c(low = 1, high = 2)), wild = law("cauchy"),
    day = law_empirical(as.Date("2020-01-01") + c(0, 90, 400))
  ), method = "spearman")
  laws <- list(
    mixed, law_joint(mixed$components[2:3]), law_mvt(1:3, df = 1), law_dirichlet(c(0:10)),
    law_mvnorm(1:3, diag(0:2))
  )
  for (dist in laws) {
    sample <- rlaw(30, dist, seed = 1)
    expect_silent(plot(dist, main = "A title"))
    expect_silent(plot(dist, sample))
  }
  picture <- variates:::law_picture(mixed, NULL, "density", NULL)
  shapes <- vapply(picture$layers, `[[`, "", "shape")
  dots <- stats::na.omit(picture$layers[[which(shapes == "dots")]]$data)
  expect_setequal(paste(floor(dots$x), floor(dots$y)), c("0 0", "0 1", "0 2", "1 0", "1 1", "2 0"))
  expect_identical(picture$layers[[which(shapes == "text")]]$data$text, names(mixed$components))
  expect_identical(intersect(names(picture$ticks$x), c("high", "low")), c("low", "high"))
  expect_refusal(plot(mixed, which = "cdf"), "Leave `which` out")
  expect_refusal(plot(mixed, matrix(1, 2, 2)), "4 columns")
  skip_if_not_installed("ggplot2")
  for (dist in laws[1:3]) expect_silent(print(ggplot2::autoplot(dist, rlaw(30, dist, seed = 1))))
})

test_that("no multivariate law takes per_draw() or a factor", {
  two <- list(law("exp"), law("norm"))
  for (odd in list(per_draw(1:2), per_draw(1), factor(1:2), factor(1))) {
    expect_refusal(law_mvnorm(odd), "`mean`")
    expect_refusal(law_mvnorm(sigma = odd), "`sigma`")
    expect_refusal(law_mvt(odd, df = 3), "`mean`")
    expect_refusal(law_mvt(1:2, df = odd), "`df`")
    expect_refusal(law_dirichlet(odd), "`alpha`")
    expect_refusal(law_multinom(odd, 1:2), "`size`")
    expect_refusal(law_multinom(3, odd), "`prob`")
    expect_refusal(law_joint(odd), "`margins`")
    expect_refusal(law_joint(two, odd), "`cor`")
    expect_refusal(law_joint(two, df = odd), "`df`")
  }
})

test_that("a density keeps the rows' names and missing values", {
  laws <- list(
    law_mvnorm(c(a = 0, b = 2)), law_mvt(c(a = 0, b = 2), df = 3), law_dirichlet(c(a = 1, b = 3)),
    law_multinom(1, c(a = 1, b = 3)), law_joint(list(a = law("exp"), b = law("norm")), 0.3)
  )
  for (dist in laws) {
    x <- rbind(first = c(a = 0, b = 1), second = c(0, NA))
    expect_identical(dlaw(x, dist), c(first = dlaw(0:1, dist), second = NA))
  }
  for (dist in laws[c(3, 5)]) expect_identical(dlaw(c(b = 1, a = 0), dist), dlaw(0:1, dist))
})

test_that("a large covariance has the root that its eigenvectors give", {
  data <- matrix(qnorm(uniforms(300 * 150)), 300)
  spectrum <- eigen(cor(data), symmetric = TRUE)
  root <- spectrum$vectors %*% (sqrt(spectrum$values) * t(spectrum$vectors))
  dist <- law_mvnorm(sigma = cov(data))
  expect_close(dist$factor, apply(data, 2, sd) * root, 1e-13, 1)
  squares <- mahalanobis(data, numeric(150), cov(data))
  want <- -(squares + c(determinant(2 * pi * cov(data))$modulus)) / 2
  expect_equal(dlaw(data, dist, log = TRUE), want)
})

test_that("a density needs continuous margins, and only of the components that are drawn", {
  flat <- law_mvnorm(1:2, matrix(1, 2, 2))
  dist <- law_mixture(list(law_mvnorm(1:2), flat), cbind(1:2, 0))
  expect_equal(dlaw(0:1, dist), rep(dnorm(1)^2, 2))
  folded <- law_joint(list(abs(law("norm")), law("exp")))
  expect_equal(dlaw(1:2, folded), 2 * dnorm(1) * dexp(2))
  rounded <- law_joint(list(law("norm"), days = round(law("exp"))))
  expect_refusal(dlaw(1:2, rounded), "`days` is not continuous")
  text <- law_joint(list(sex = law_discrete(c(f = 1, m = 1))))
  expect_refusal(dlaw(rlaw(2, text, seed = 1), text), "`sex` is not continuous")
})
