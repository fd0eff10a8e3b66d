# The multivariate normal and t, the Dirichlet and the multinomial.

# The work on a covariance's root grows as the cube of this, and is about a second here.
most_dimensions <- 1000

law_mvnorm <- function(mean = NULL, sigma = NULL, ...) {
  refuse_extra(list(...), "law_mvnorm() takes `mean` and `sigma`")
  refuse_varying(mean = mean, sigma = sigma)
  elliptical_law("mvnorm", mean, sigma, 0)
}

law_mvt <- function(mean = NULL, sigma = NULL, df, ...) {
  refuse_extra(list(...), "law_mvt() takes `mean`, `sigma` and `df`")
  if (missing(df)) abort("`df` is missing. Give the degrees of freedom.")
  refuse_varying(mean = mean, sigma = sigma, df = df)
  df <- as_number(df, "df", "positive", function(x) x > 0)
  if (df < Inf) elliptical_law("mvt", mean, sigma, 1, df = df) else law_mvnorm(mean, sigma)
}

refuse_varying <- function(...) {
  varying <- vapply(list(...), is_per_draw, TRUE)
  if (any(varying)) {
    abort(
      "`", names(which(varying))[1], "` cannot take values for each draw in a multivariate law. ",
      "Give it without per_draw(), or make a law for each value."
    )
  }
}

# A draw takes a uniform for each variable, and `extra` more.
elliptical_law <- function(kind, mean, sigma, extra, ...) {
  if (is.null(mean) && is.null(sigma)) abort("`mean` and `sigma` are missing. Give at least one.")
  names <- names(as_column(mean, "mean")) %||% colnames(sigma) %||% rownames(sigma)
  mean <- as_numbers(mean %||% numeric(NROW(sigma)), "mean")
  require_all(is.finite(mean), mean, "mean", "finite")
  d <- length(mean)
  if (d < 1 || d > most_dimensions) {
    abort("`mean` must have from 1 to ", most_dimensions, " elements, but it has ", d, ".")
  }
  sigma <- as_covariance(sigma %||% diag(d), d, "sigma", "`mean`")
  require_all(diag(sigma) >= 0, diag(sigma), "diag(sigma)", "zero or more, as variances are")
  root <- covariance_root(sigma, "sigma")
  new_law(kind, "multivariate", c(-Inf, Inf),
    uniforms = d + extra, mean = mean, sigma = sigma, factor = root$factor, rank = root$rank,
    dimnames = if (!is.null(names)) list(NULL, names), ...
  )
}

# A finite, symmetric matrix of the size that `other` sets.
as_covariance <- function(sigma, d, name, other) {
  if (!is.null(dim(sigma)) || length(sigma) == 1) {
    sigma <- tryCatch(as.matrix(sigma), error = function(e) sigma)
  }
  if (!is.numeric(sigma) || !identical(dim(sigma), c(d, d))) {
    abort(
      "`", name, "` must be a numeric ", d, " by ", d, " matrix, to match ", other, ", but it is ",
      if (is.matrix(sigma) && is.numeric(sigma)) {
        paste(dim(sigma), collapse = " by ")
      } else {
        show_value(sigma)
      },
      "."
    )
  }
  sigma <- matrix(as.double(sigma), d)
  require_all(is.finite(sigma), sigma, name, "finite")
  sd <- sqrt(abs(diag(sigma)))
  uneven <- which(abs(sigma - t(sigma)) > 1e-8 * tcrossprod(sd), arr.ind = TRUE)
  if (length(uneven) > 0) {
    at <- uneven[1, ]
    abort(
      "`", name, "` is not symmetric: element [", at[1], ", ", at[2], "] is ",
      format(sigma[at[1], at[2]], digits = 12), " and its mirror image is ",
      format(sigma[at[2], at[1]], digits = 12), ". Give both halves of the matrix."
    )
  }
  sigma / 2 + t(sigma) / 2
}

# Its `factor` and `rank`.
covariance_root <- function(sigma, name) {
  root <- .Call(C_covariance_root, list(sigma = sigma, name = name))
  list(factor = root$factor, rank = as.integer(root$rank))
}

# Points as the rows of a matrix. A vector is one point.
as_rows <- function(x, d) {
  x <- as_points(if (is.data.frame(x)) as.matrix(x) else x, "x")
  if (!is.matrix(x)) x <- matrix(x, ncol = if (d == 1) 1 else length(x))
  if (ncol(x) != d) {
    abort("`x` must have ", d, " columns, one for each variable, but it has ", ncol(x), ".")
  }
  x
}

# Where each of `names` is among those `given`, which count only if they share some.
order_by_names <- function(given, names, argument) {
  if (!anyDuplicated(names) && length(given) == length(names) && all(names %in% given)) {
    return(match(names, given))
  }
  if (length(given) == length(names) && any(given %in% names & given != names)) {
    abort(
      "`", argument, "` has the names ", show_names(given), ", which do not match ",
      show_names(names), ". Use the same names, or none."
    )
  }
  seq_along(names)
}

# The density at each row of `x`, whose named variables are put in the law's own order.
row_density <- function(dist, x, log) {
  # A law that has no density says so, whatever is wrong with `x`.
  .Call(C_row_density, list(law = dist, x = numeric()))
  if (is.data.frame(x)) x[] <- lapply(x, function(x) if (is_timelike(x)) as.double(x) else x)
  given <- if (is.null(dim(x))) names(x) else colnames(x)
  x <- as_rows(x, width_of(dist))
  # These kinds take their variables by position, whatever their names.
  names <- if (!dist$kind %in% c("mvnorm", "mvt", "multinom")) dist$dimnames[[2]]
  if (!is.null(names) && !is.null(given)) x <- x[, order_by_names(given, names, "x"), drop = FALSE]
  density <- .Call(C_row_density, list(law = dist, x = x, log = log))
  if (length(density) == nrow(x)) names(density) <- rownames(x)
  density
}

# Of all draws taken together, with the variables' names.
multivariate_moments <- function(dist) {
  found <- .Call(C_joint_moments, dist)
  names <- dist$dimnames[[2]]
  named <- function(x) {
    if (is.matrix(x) && !is.null(names)) dimnames(x) <- list(names, names)
    x
  }
  moments <- list(mean = stats::setNames(found$mean, names), variance = named(found$variance))
  if (dist$kind != "joint") {
    return(moments)
  }
  c(moments, list(
    cor = named(dist$achieved %||% found$pearson), cor_method = dist$measure,
    copula = named(dist$copula %||% diag(length(names)))
  ))
}

show_dimensions <- function(dist) {
  d <- length(dist$mean)
  paste0("in ", count_of(d, "dimension"), if (dist$rank < d) paste0(", of rank ", dist$rank))
}

mvnorm_describe <- function(dist) {
  c(paste("normal", show_dimensions(dist)), "a square root of the covariance times normal draws")
}

mvnorm_methods <- list(describe = mvnorm_describe)

mvt_describe <- function(dist) {
  c(
    paste0("t(df = ", show_number(dist$df), ") ", show_dimensions(dist)),
    "correlated normal draws over the root of a chi-squared draw"
  )
}

mvt_methods <- list(describe = mvt_describe)

law_dirichlet <- function(alpha, ...) {
  refuse_extra(list(...), "law_dirichlet() takes `alpha`")
  if (!missing(alpha)) refuse_varying(alpha = alpha)
  names <- names(as_column(alpha, "alpha"))
  alpha <- as_numbers(alpha, "alpha")
  usable <- alpha == 0 | (alpha >= 1e-300 & alpha <= 1e300)
  require_all(usable, alpha, "alpha", "0, or from 1e-300 to 1e300")
  if (!any(alpha > 0)) abort("`alpha` has no positive element. Give at least one.")
  new_law("dirichlet", "multivariate", c(0, 1),
    uniforms = as.double(length(alpha)), alpha = alpha,
    dimnames = if (!is.null(names)) list(NULL, names)
  )
}

dirichlet_describe <- function(dist) {
  c(
    paste0("Dirichlet(alpha = ", show_vector(dist$alpha), ") in ", count_of(dist$uniforms, "part")),
    "inversion of a gamma for each part, divided by their sum"
  )
}

dirichlet_methods <- list(describe = dirichlet_describe)

law_multinom <- function(size, prob, ...) {
  refuse_extra(list(...), "law_multinom() takes `size` and `prob`")
  if (missing(size) || missing(prob)) abort("`size` or `prob` is missing. Give both.")
  refuse_varying(size = size, prob = prob)
  size <- as_number(size, "size", "a whole number from 0 to 2^53", function(x) {
    is_whole(x) & x >= 0 & x <= 2^53
  })
  names <- names(as_column(prob, "prob"))
  weights <- as_weights(prob, "prob")
  new_law(
    "multinom", "multivariate", c(0, size), storage = whole_storage(size),
    uniforms = max(length(weights) - 1, 1), trials = size, weights = weights,
    dimnames = if (!is.null(names)) list(NULL, names)
  )
}

multinom_describe <- function(dist) {
  c(
    paste(
      "multinomial of", count_of(dist$trials, "trial"), "over",
      count_of(length(dist$weights), "class", "classes")
    ),
    "inversion of each count, given those before it"
  )
}

multinom_methods <- list(describe = multinom_describe)
