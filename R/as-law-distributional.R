# Laws from the objects of the package distributional.
#
# What is built from parts there is built from the same parts here, because its own quantiles of
# mixtures, sums and transforms are approximate. Anything else is drawn through its own functions.

# For each of distributional's families: ours, and its parameters from theirs.
distributional_families <- list(
  bernoulli = c("bernoulli", prob = "p"),
  beta = c("beta", shape1 = "shape1", shape2 = "shape2"),
  binomial = c("binom", size = "n", prob = "p"),
  cauchy = c("cauchy", location = "location", scale = "scale"),
  chisq = c("chisq", df = "df", ncp = "ncp"),
  exponential = c("exp", rate = "rate"),
  f = c("f", df1 = "df1", df2 = "df2", ncp = "ncp"),
  gamma = c("gamma", shape = "shape", rate = "rate"),
  geometric = c("geom", prob = "p"),
  gumbel = c("gumbel", location = "a", scale = "s"),
  hypergeometric = c("hyper", m = "m", n = "n", k = "k"),
  laplace = c("laplace", location = "mu", scale = "sigma"),
  logarithmic = c("logarithmic", prob = "p"),
  logistic = c("logis", location = "l", scale = "s"),
  lognormal = c("lnorm", meanlog = "mu", sdlog = "sigma"),
  negbin = c("nbinom", size = "n", prob = "p"),
  normal = c("norm", mean = "mu", sd = "sigma"),
  poisson = c("pois", lambda = "l"),
  studentized_range = c("tukey", nmeans = "nm", df = "df", nranges = "nr"),
  uniform = c("unif", min = "l", max = "u"),
  weibull = c("weibull", shape = "shape", scale = "scale")
)

# The class and fields of one distribution, and the object to ask for its cdf. Up to version 0.9 it
# is a list of its fields. After that it is a record in the slot `x`, and each field is a column.
unpack_distribution <- function(x) {
  inner <- x
  if (inherits(x, "distribution")) {
    inner <- (if (is.list(x)) unclass(x) else attr(x[1], "x"))[1][[1]]
  }
  if (is.null(inner) || inherits(inner, "dist_na")) abort("`x` is a missing distribution.")
  is_record <- inherits(inner, "vctrs_rcrd")
  fields <- unclass(inner)
  if (is_record) {
    fields <- lapply(fields, function(f) if (inherits(f, "distribution")) f else f[[1]])
  }
  names <- attr(x, "vars") %||% attr(inner, "vars")
  list(class = class(inner), fields = fields, names = names, object = if (is_record) x else inner)
}

from_distributional <- function(x) {
  x <- unpack_distribution(x)
  fields <- x$fields
  part <- function() from_distributional(fields[["dist"]])
  parts <- function() lapply(as.list(fields[["dist"]]), from_distributional)
  named <- function(values) {
    if (length(x$names) == length(values)) stats::setNames(values, x$names) else values
  }
  kind <- sub("^dist_", "", x$class[1])
  dist <- switch(kind,
    degenerate = law_discrete(1, fields[["x"]]),
    sample = law_empirical(fields[["x"]], na.rm = TRUE),
    categorical = law_discrete(fields[["p"]], fields[["x"]]),
    percentile = from_percentiles(fields[["x"]], fields[["percentile"]], 100),
    quantile = ,
    cdf = from_percentiles(fields[["x"]], fields[[kind]], 1),
    density = if (!is.null(fields[["density"]])) {
      as_law.density(list(x = fields[["x"]], y = fields[["density"]]))
    },
    horseshoe = law_continuous(pdf = own_function(x, "density") %||% refuse_class(x)),
    mvnorm = law_mvnorm(named(fields[["mu"]]), fields[["sigma"]]),
    mvt = law_mvt(named(fields[["mu"]]), fields[["sigma"]], fields[["df"]]),
    dirichlet = law_dirichlet(named(fields[["alpha"]])),
    multinomial = law_multinom(fields[["s"]], named(fields[["p"]])),
    mixture = law_mixture(parts(), fields[["w"]]),
    q_mixture = average_of_quantiles(parts(), fields[["w"]]),
    convolved = law_sum(parts()),
    inflated = law_mixture(
      list(law_discrete(1, fields[["x"]]), part()), c(fields[["p"]], 1 - fields[["p"]])
    ),
    transformed = from_transformed(part(), fields[["transform"]]),
    truncated = from_truncated(x, part()),
    student_t = as_known_family(x, c("t", df = "df", ncp = "ncp"), function(t) {
      fields[["mu"]] + fields[["sigma"]] * t
    }),
    as_known_family(x, distributional_families[[kind]])
  )
  dist %||% from_own_functions(x)
}

# `whole` is the level that stands for certainty.
from_percentiles <- function(values, levels, whole) {
  if (!isTRUE(all(abs(range(levels) / whole - 0:1) < 1e-14))) {
    abort("`x` leaves its tails open. Give it the values at 0 and 100 percent too.")
  }
  linear_law(as.double(sort(values)), diff(sort(levels)))
}

# A law is saved with its functions, so their environments must hold nothing of this package.
detached <- function(code, ...) eval(code, list2env(list(...), parent = baseenv()))

average_of_quantiles <- function(parts, weights) {
  average <- quote(function(p) {
    Reduce(`+`, Map(function(part, weight) weight * variates::qlaw(p, part), parts, weights))
  })
  used <- weights > 0
  law_continuous(quantile = detached(average, parts = parts[used], weights = weights[used]))
}

from_transformed <- function(base, f) {
  atoms <- if (base$type == "discrete" && has_cdf(base)) atoms_of(base, 1e6)
  if (is.null(atoms)) {
    return(law_transform(f, base))
  }
  law_discrete(density_of(base, atoms), vapply(atoms, f, 0))
}

# Up to version 0.9 an atom at the lower bound is left out, and after it kept. Its cdf tells which.
from_truncated <- function(x, base) {
  lower <- x$fields[["lower"]]
  if (base$type != "continuous" && is.finite(lower)) {
    cdf <- own_function(x, "cdf", lower)
    if (is.null(cdf) || cdf(lower) == 0) lower <- just_above(lower)
  }
  law_truncate(base, lower, x$fields[["upper"]])
}

# The fields of those objects are not an interface, so the result is checked against their cdf.
as_known_family <- function(x, entry, place = identity) {
  if (is.null(entry)) {
    return(NULL)
  }
  parameters <- Filter(length, stats::setNames(x$fields[entry[-1]], names(entry)[-1]))
  if (isTRUE(parameters$ncp %in% c(0, NA))) parameters$ncp <- NULL
  dist <- tryCatch(
    place(do.call(law, c(entry[[1]], parameters))), variates_error = function(e) NULL
  )
  q <- if (!is.null(dist)) qlaw(1:9 / 10, dist)
  cdf <- if (!is.null(dist)) own_function(x, "cdf", q[5])
  if (!is.null(cdf) && isTRUE(all(abs(plaw(q, dist) - vapply(q, cdf, 0)) < 1e-8))) dist
}

# The object's "density", "cdf" or "quantile" function, or NULL if it has none that can be relied
# on. Where a class has no method, distributional stands in with a rough search or a simulation.
own_function <- function(x, name, trial = 0.5) {
  has_method <- function(class) {
    !is.null(utils::getS3method(name, class, TRUE, asNamespace("distributional")))
  }
  classes <- setdiff(x$class, c("dist_default", "vctrs_rcrd", "vctrs_vctr"))
  if (!any(vapply(classes, has_method, TRUE))) {
    return(NULL)
  }
  generic <- call("::", if (name == "cdf") quote(distributional) else quote(stats), as.name(name))
  # do.call() tells cost_of() that the method is unseen, and may be slow far beyond the mass.
  code <- bquote(function(at) {
    loadNamespace("distributional")
    unlist(do.call(.(generic), list(x, at)), use.names = FALSE)
  })
  f <- detached(code, x = x$object)
  if (gives_one_number(f, trial)) f
}

# Whether `f` does so without random numbers. R's generator is left as it was.
gives_one_number <- function(f, at) {
  before <- generator_state()
  on.exit(if (!identical(generator_state(), before)) restore_generator(before))
  value <- tryCatch(suppressWarnings(f(at)), error = function(e) NULL)
  (is.numeric(value) || is.logical(value)) && length(value) == 1 && !is.na(value) &&
    identical(generator_state(), before)
}

refuse_class <- function(x) {
  abort(
    "`x` is of class ", x$class[1], ", which as_law() does not know, and it has no exact ",
    "quantile function or cdf of one variable that works here. Install any package that ",
    "quantile(x, 0.5) asks for, or make the law with law_continuous() or law_discrete()."
  )
}

from_own_functions <- function(x) {
  if (!isTRUE(all(dim(x$object) == 1))) refuse_class(x)
  quantile <- own_function(x, "quantile")
  if (is.null(quantile)) {
    return(law_continuous(cdf = own_function(x, "cdf") %||% refuse_class(x)))
  }
  u <- c(0.0123, 0.2345, 0.5678, 0.789, 0.9876)
  q <- vapply(u, quantile, 0)
  cdf <- own_function(x, "cdf", q[3])
  density <- own_function(x, "density", q[3])
  levels <- if (is.null(cdf)) u else vapply(q, cdf, 0)
  if (!is.null(density) && all(is_whole(q)) && any(levels > u + 1e-9)) {
    return(law_discrete(pmf = density, lower = quantile(0), upper = quantile(1)))
  }
  dist <- tryCatch(
    law_continuous(pdf = density, quantile = quantile),
    error = function(e) law_continuous(quantile = quantile)
  )
  if (dist$type == "continuous" && !isTRUE(all(abs(levels - u) < 1e-3))) {
    abort("`x` has a cdf and a quantile function that disagree. Use law_continuous() instead.")
  }
  dist
}
