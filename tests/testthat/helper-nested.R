# Laws nested at random, each beside a simulation of itself in base R. helper-nested-judge.R holds
# the package to that simulation.
#
# A node is an expression with what is known of it without the package:
#   code         the call that makes the law
#   simulate     a function that gives one value for each element of `i`, the draw's position
#   range        bounds on its values, which need not be tight
#   infinite     those of -Inf and Inf that may have an atom
#   atoms        whether a finite value may have one
#   whole        whether every finite value is whole
#   exact        whether its atoms are short binary fractions, which arithmetic does not round
#   order, rate  finite values have every moment below `order`, and exp(|x|) those below `rate`
#   meanless     whether it is known to have no finite mean
#   invertible   whether the package is meant to know its cdf
#   pilot        a small simulation, with a row for each position
# A `layout` has the number of `positions` after which values for each draw repeat, and says whether
# the user's functions get `many` subjects.

nested_node <- function(code, simulate, layout, range = c(-Inf, Inf), infinite = numeric(),
                        whole = FALSE, atoms = whole, exact = TRUE, order = Inf, rate = 0,
                        meanless = FALSE, invertible = TRUE) {
  bounded <- all(is.finite(range))
  list(
    code = code, simulate = simulate, range = range, infinite = unique(as.double(infinite)),
    whole = whole, atoms = atoms, exact = exact, order = if (bounded) Inf else order,
    rate = if (bounded) Inf else rate, meanless = meanless, invertible = invertible,
    pilot = matrix(simulate(rep(seq_len(layout$positions), 300)), layout$positions)
  )
}

one_of <- function(choices, prob = NULL) choices[[sample.int(length(choices), 1, prob = prob)]]

by_chance <- function(probability) runif(1) < probability

# One of `pool`, or one for each position.
some_of <- function(pool, layout) {
  count <- if (by_chance(0.5)) layout$positions else 1
  pool[sample.int(length(pool), count, replace = count > length(pool))]
}

at_positions <- function(values, i) values[(i - 1) %% length(values) + 1]

# Many subjects differ from the few by too little for any sample to show.
marked_code <- function(values, many = FALSE) {
  if (length(values) == 1) {
    values
  } else if (many) {
    bquote(per_draw(.(values) + 1:36 / 1e7))
  } else {
    bquote(per_draw(.(values)))
  }
}

filled <- function(template, ...) do.call(substitute, list(template, list(...)))

facts_of <- function(nodes, name) unlist(lapply(nodes, `[[`, name))

codes_of <- function(nodes) as.call(c(quote(list), lapply(nodes, `[[`, "code")))

is_finite_node <- function(node) length(node$infinite) == 0

pilot_reach <- function(node) max(0, abs(node$pilot[is.finite(node$pilot)]))

# Whether the node is above zero with probability 1.
is_positive_node <- function(node) node$range[1] > 0 || (node$range[1] == 0 && !node$atoms)

# Draws of `simulate` that `keep(x, i)` accepts.
simulate_given <- function(simulate, i, keep) {
  x <- numeric(length(i))
  open <- seq_along(i)
  while (length(open) > 0) {
    x[open] <- simulate(i[open])
    open <- open[!keep(x[open], i[open])]
  }
  x
}

# Combines `counts` independent draws for each of `i`.
simulate_folded <- function(simulate, i, counts, combine, start) {
  x <- rep(start, length(i))
  for (turn in seq_len(max(0, counts))) {
    open <- which(counts >= turn)
    x[open] <- combine(x[open], simulate(i[open]))
  }
  x
}

# Leaves ------------------------------------------------------------------------------------------

# In `code`, `A` stands for values from `pool`, and `EACH` for the same in per_draw(). `draws` makes
# `n` values from those of `a`. The rest are facts that hold for all of the pool.
nested_leaf <- function(code, draws, pool, ...) {
  code <- substitute(code)
  draws <- substitute(draws)
  function(layout) {
    a <- some_of(pool, layout)
    simulate <- function(i) as.double(eval(draws, list(n = length(i), a = at_positions(a, i))))
    nested_node(filled(code, A = a, EACH = marked_code(a, layout$many)), simulate, layout, ...)
  }
}

listed_draws <- function(n, values, weights) values[sample.int(length(values), n, TRUE, weights)]

# Draws by weights that are `weights(a)`.
weighted_draws <- function(a, values, weights) {
  x <- numeric(length(a))
  for (each in unique(a)) x[a == each] <- listed_draws(sum(a == each), values, weights(each))
  x
}

half_line <- c(0, Inf)

family_leaves <- list(
  nested_leaf(law("norm", A), rnorm(n, a), c(-1, 0, 2), rate = Inf),
  nested_leaf(law("norm", 1, A), rnorm(n, 1, a), c(0.5, 1, 2), rate = Inf),
  nested_leaf(law("exp", A), rexp(n, a), c(0.5, 1, 3), half_line, rate = 0.5),
  nested_leaf(law("gamma", A), rgamma(n, a), c(0.5, 2, 4), half_line, rate = 1),
  nested_leaf(law("unif", 0.5, A), runif(n, 0.5, a), c(1, 2, 4), c(0.5, 4)),
  nested_leaf(law("unif", A, 1), runif(n, a, 1), c(-2, -1, 0), c(-2, 1)),
  nested_leaf(law("beta", A, 2), rbeta(n, a, 2), c(0.5, 1, 3), c(0, 1)),
  nested_leaf(law("lnorm", 0, A), rlnorm(n, 0, a), c(0.25, 0.5, 1), half_line),
  nested_leaf(law("weibull", A, 2), rweibull(n, a, 2), c(0.75, 1.5, 3), half_line),
  nested_leaf(law("t", A), rt(n, a), c(4, 6, 9), order = 4),
  nested_leaf(law("cauchy", A), rcauchy(n, a), c(-1, 0, 2), order = 1, meanless = TRUE),
  nested_leaf(law("laplace", A), a + rexp(n) - rexp(n), c(-1, 0, 2), rate = 1),
  nested_leaf(law("pareto1", A), runif(n)^(-1 / a), c(1.5, 3, 5), c(1, Inf), order = 1.5),
  nested_leaf(
    law("norm", lower = A), qnorm(runif(n, pnorm(a))), c(0, 0.5, 2), half_line, rate = Inf
  ),
  nested_leaf(law("pois", A), rpois(n, a), c(0.5, 2, 4), half_line, whole = TRUE, rate = Inf),
  nested_leaf(law("binom", A, 0.4), rbinom(n, a, 0.4), c(2, 5, 8), c(0, 8), whole = TRUE),
  nested_leaf(law("bernoulli", A), runif(n) < a, c(0.2, 0.5, 0.9), c(0, 1), whole = TRUE),
  nested_leaf(law("geom", A), rgeom(n, a), c(0.4, 0.6, 0.8), half_line, whole = TRUE, rate = 0.5),
  nested_leaf(
    law("nbinom", 2, mu = A), rnbinom(n, 2, mu = a), 1:3, half_line, whole = TRUE, rate = 0.5
  ),
  nested_leaf(
    law("discrete_uniform", A, 3), floor(runif(n, a, 4)), c(-2, 0, 1), c(-2, 3), whole = TRUE
  ),
  nested_leaf(
    law("zipf", A), weighted_draws(a, 1:3000, function(a) (1:3000)^-a), c(3, 4, 5), c(1, Inf),
    whole = TRUE, order = 2
  ),
  nested_leaf(
    law("actuar::pareto", A, 2), 2 * (runif(n)^(-1 / a) - 1), c(4, 5, 7), half_line, order = 4
  ),
  nested_leaf(law("extraDistr::rayleigh", A), a * sqrt(2 * rexp(n)), 1:3, half_line, rate = Inf),
  nested_leaf(
    law("actuar::ztpois", A), qpois(runif(n, dpois(0, a)), a), 1:3, c(1, Inf), whole = TRUE,
    rate = Inf
  )
)

function_leaves <- list(
  nested_leaf(
    law_continuous(pdf = function(x, a) x^a * exp(-x), a = EACH, lower = 0), rgamma(n, a + 1),
    c(-0.5, 1, 2), half_line, rate = 1
  ),
  nested_leaf(
    law_continuous(pdf = function(x) x, lower = 1, upper = A), sqrt(runif(n, 1, a^2)), 2:4, c(1, 4)
  ),
  nested_leaf(
    law_continuous(log_pdf = function(x, a) -(x - a)^2 / 2, a = EACH), rnorm(n, a), c(-1, 0, 2),
    rate = Inf
  ),
  nested_leaf(
    law_continuous(cdf = function(x, a) plogis(x, a), a = EACH), rlogis(n, a), c(-1, 0, 2), rate = 1
  ),
  nested_leaf(
    law_continuous(cdf = function(x, a) a * x / 2 + (1 - a) * (x >= 1), a = EACH, lower = 0,
      upper = 2
    ), ifelse(runif(n) < a, runif(n, 0, 2), 1), c(0.3, 0.6, 0.9), c(0, 2), atoms = TRUE
  ),
  nested_leaf(
    law_continuous(quantile = function(u, a) -a * log1p(-u), a = EACH), a * rexp(n), c(0.5, 1, 2),
    half_line, rate = 0.5
  ),
  nested_leaf(
    law_continuous(quantile = function(u, a) pmin(a * u, 2), a = EACH), pmin(runif(n, 0, a), 2),
    c(2.5, 3, 5), c(0, 2), atoms = TRUE
  ),
  nested_leaf(
    law_discrete(pmf = function(k, a) a^k, a = EACH), rgeom(n, 1 - a), c(0.2, 0.4, 0.6), half_line,
    whole = TRUE, rate = 0.5
  ),
  nested_leaf(
    law_discrete(log_pmf = function(k, a) -a * abs(k), a = EACH, lower = -Inf),
    rgeom(n, 1 - exp(-a)) - rgeom(n, 1 - exp(-a)), c(0.5, 1, 2), whole = TRUE, rate = 0.5
  ),
  nested_leaf(
    law_discrete(ratio = function(i, a) a / (i + 1), a = EACH), rpois(n, a), 1:3, half_line,
    whole = TRUE, rate = Inf
  ),
  nested_leaf(
    law_discrete(cdf = function(k, a) pbinom(k, 4, a), a = EACH), rbinom(n, 4, a), c(0.2, 0.5, 0.7),
    c(0, 4), whole = TRUE
  ),
  nested_leaf(
    law_discrete(pmf = function(x, a) a^x, values = c(-1, 0.5, 2), a = EACH),
    weighted_draws(a, c(-1, 0.5, 2), function(a) a^c(-1, 0.5, 2)), c(0.5, 1, 2), c(-1, 2),
    atoms = TRUE
  )
)

listed_node <- function(code, simulate, layout, values) {
  finite <- values[is.finite(values)]
  nested_node(code, simulate, layout, range(values), setdiff(values, finite),
    whole = all(finite == round(finite)), atoms = TRUE, exact = all(is_short_binary(finite)),
    rate = Inf
  )
}

is_short_binary <- function(x) 64 * x == round(64 * x)

weights_leaf <- function(layout) {
  values <- one_of(list(
    0, 2, c(0, 1, 3), c(-1, 0.5, 2), c(0.1, 0.2, 0.3), c(1, 2, Inf), c(0, 1.5, Inf), c(-Inf, 0, 1)
  ))
  # A matrix of one column would be a vector.
  rows <- if (length(values) > 1 && by_chance(0.5)) layout$positions else 1
  weights <- replicate(rows, sample(c(1, 2, 3, 5), length(values)) + 0, simplify = FALSE)
  if (length(values) > 1 && by_chance(0.2)) weights[[1]][sample.int(length(values), 1)] <- 0
  given <- if (rows == 1) weights[[1]] else as.call(c(quote(rbind), weights))
  simulate <- function(i) {
    weighted_draws(at_positions(seq_len(rows), i), values, function(row) weights[[row]])
  }
  listed_node(bquote(law_discrete(.(given), .(values))), simulate, layout, values)
}

empirical_leaf <- function(layout) {
  x <- sort(sample(one_of(list(0:6, -4:8 / 4, 1:30 / 10)), 5, replace = TRUE)) + 0
  if (by_chance(0.6)) {
    simulate <- function(i) listed_draws(length(i), x, NULL)
    return(listed_node(bquote(law_empirical(.(x))), simulate, layout, x))
  }
  simulate <- function(i) quantile(x, runif(length(i)), names = FALSE)
  nested_node(bquote(law_empirical(.(x), interpolate = TRUE)), simulate, layout, range(x),
    atoms = anyDuplicated(x) > 0, exact = all(is_short_binary(x))
  )
}

# Each has its cumulative hazard, and the time at which that reaches `h`.
survival_forms <- list(
  alist(hazard = function(t, a) a * t, cumulative = a * t^2 / 2, time = sqrt(2 * h / a)),
  alist(
    hazard = function(t, a) ifelse(t < 1, a, 1), cumulative = a * pmin(t, 1) + pmax(t - 1, 0),
    time = pmin(h / a, 1) + pmax(h - a, 0)
  ),
  alist(
    hazard = function(t, a) a * exp(-t / 2), cumulative = 2 * a * (1 - exp(-t / 2)),
    time = -2 * log(pmax(1 - h / (2 * a), 0)), cure = TRUE
  ),
  alist(cumhazard = function(t, a) a * t^1.5, cumulative = a * t^1.5, time = (h / a)^(2 / 3)),
  alist(
    cumhazard = function(t, a) t + a * (t >= 1), cumulative = t + a * (t >= 1),
    time = pmin(h, 1) + pmax(h - 1 - a, 0), atoms = TRUE
  ),
  alist(survival = function(t, a) exp(-a * t^2), cumulative = a * t^2, time = sqrt(h / a)),
  alist(
    survival = function(t, a) (1 + 3 * exp(-a * t)) / 4,
    cumulative = -log((1 + 3 * exp(-a * t)) / 4), time = -log(pmax(4 * exp(-h) - 1, 0) / 3) / a,
    cure = TRUE
  ),
  alist(dist = "weibull", cumulative = t^a, time = h^(1 / a))
)

survival_options <- function(ratio, entry, horizon) {
  c(
    if (!identical(ratio, 1)) list(hazard_ratio = ratio),
    if (!identical(entry, 0)) list(lower = entry), if (horizon < Inf) list(horizon = horizon)
  )
}

survival_leaf <- function(layout) {
  form <- one_of(survival_forms)
  a <- some_of(c(0.75, 1, 2), layout)
  ratio <- if (by_chance(0.6)) some_of(c(0.5, 1.5, 3, if (by_chance(0.15)) 0), layout) else 1
  entry <- if (by_chance(0.3)) some_of(c(0, 0.25, 0.75), layout) else 0
  horizon <- if (by_chance(0.3)) one_of(c(1.5, 2.5)) else Inf
  parameter <- if (is.null(form$dist)) list(a = marked_code(a, layout$many)) else list(shape = a)
  simulate <- function(i) {
    own <- list(a = at_positions(a, i), t = at_positions(entry, i))
    own$h <- eval(form$cumulative, own) + rexp(length(i)) / at_positions(ratio, i)
    time <- eval(form$time, own)
    replace(time, time > horizon, Inf)
  }
  code <- c(quote(law_survival), form[1], parameter, survival_options(ratio, entry, horizon))
  cured <- any(form$cure, horizon < Inf, ratio == 0)
  nested_node(as.call(code), simulate, layout, c(min(entry), Inf), if (cured) Inf,
    atoms = isTRUE(form$atoms)
  )
}

random_leaf <- function(layout) {
  makers <- list(
    one_of(family_leaves), one_of(function_leaves), weights_leaf, empirical_leaf, survival_leaf
  )
  one_of(makers, c(48, 20, 12, 5, 15))(layout)
}

# Layers ------------------------------------------------------------------------------------------
# Each takes `part(suits)`, which makes a node of the next depth that suits it, and the layout. It
# gives NULL if the expression would not be well defined.

# `body` is a function of `x`, and of `a` from `pool`, that turns only at zero unless it has a
# `range`. `facts(node, a)` gives those that differ from the node's. A `plain` one is no operator.
nested_function <- function(body, pool = 1, suits = function(node) TRUE, facts = no_facts,
                            range = NULL, plain = FALSE) {
  body <- substitute(body)
  function(part, layout) {
    node <- part(suits)
    a <- some_of(pool, layout)
    f <- function(x, a) as.double(eval(body, list(x = x, a = a)))
    if (!is_steady(node, f, a)) {
      return(NULL)
    }
    images <- function(x) unlist(lapply(a, f, x = x))
    zero <- if (node$range[1] <= 0 && node$range[2] >= 0) 0
    infinite <- if (is.null(range)) images(c(node$infinite, if (node$atoms) zero))
    known <- c(node[c("atoms", "order", "rate", "invertible")], whole = FALSE, exact = FALSE)
    known <- utils::modifyList(known, facts(node, a))
    known$atoms <- known$atoms || any(is.finite(images(node$infinite)))
    simulate <- function(i) f(node$simulate(i), at_positions(a, i))
    do.call(nested_node, quote = TRUE, c(known, list(
      code = function_code(body, node, a, plain), simulate = simulate, layout = layout,
      range = if (is.null(range)) base::range(images(c(node$range, zero))) else range,
      infinite = infinite[is.infinite(infinite)]
    )))
  }
}

function_code <- function(body, node, a, plain) {
  if (!plain && by_chance(0.8)) {
    filled(body, x = node$code, a = a)
  } else if ("a" %in% all.names(body)) {
    bquote(law_transform(function(x, a) .(body), .(node$code), a = .(marked_code(a))))
  } else {
    bquote(law_transform(function(x) .(body), .(node$code)))
  }
}

# Whether `f` gives much the same for an atom that rounding has moved.
is_steady <- function(node, f, a) {
  x <- unique(node$pilot[duplicated(c(node$pilot)) & is.finite(node$pilot)])
  if (node$exact) x <- x[!is_short_binary(x)]
  moved <- function(a, side) {
    change <- suppressWarnings(f(x + side * 1e-13 * (1 + abs(x)), a) - f(x, a))
    isTRUE(all(abs(change) <= 1e-10 * (1 + abs(f(x, a)))))
  }
  all(mapply(moved, rep(a, each = 2), c(-1, 1)))
}

linear_facts <- function(node, a) {
  list(
    whole = node$whole && all(a == round(a)), exact = node$exact && all(is_short_binary(a)),
    rate = node$rate / max(abs(a), 1), meanless = node$meanless
  )
}

step_facts <- function(node, a) list(whole = TRUE, atoms = TRUE, exact = TRUE)

flat_facts <- function(node, a) c(linear_facts(node, a)[c("whole", "exact")], atoms = TRUE)

power_facts <- function(node, a) {
  whole <- node$whole && all(a == round(a))
  list(whole = whole, exact = whole, order = node$order / max(a), rate = 0)
}

# A reciprocal has all its moments if it is bounded, and else none that is known.
unknown_tails <- function(node, a) list(order = 0, rate = 0)

no_facts <- function(node, a) list()

is_unsigned_node <- function(node) node$range[1] >= 0

# Whether exp() of it stays far from overflow, and a periodic function of it has few turns.
is_modest_node <- function(node) node$order == Inf && pilot_reach(node) < 15

is_modest_and_finite <- function(node) is_finite_node(node) && is_modest_node(node)

linear_layers <- list(
  nested_function(x + a, c(-1, 0.1, 0.5, 2), facts = linear_facts),
  nested_function(a - x, c(0, 1, 2.5), facts = linear_facts),
  nested_function(a * x, c(-2, 0.3, 0.5, 2, 3), facts = linear_facts),
  nested_function(-x, facts = linear_facts),
  nested_function(x / a, c(-2, 3, 4), facts = function(node, a) linear_facts(node, 1 / a)),
  nested_function(2 * x + a, 1:3, facts = function(node, a) linear_facts(node, 2))
)

function_layers <- list(
  nested_function(abs(x), facts = linear_facts),
  nested_function(x^2, 2, facts = power_facts),
  nested_function(x^a, c(0.5, 2, 3), is_unsigned_node, power_facts),
  nested_function(sqrt(x), 1, is_unsigned_node, no_facts),
  nested_function(a / x, c(1, 2, 3), is_positive_node, unknown_tails),
  nested_function(exp(x), 1, is_modest_node, function(node, a) list(order = node$rate, rate = 0)),
  nested_function(a^x, c(0.5, 2), is_modest_node, function(node, a) {
    list(order = node$rate, rate = 0)
  }),
  nested_function(log(x), 1, is_unsigned_node, function(node, a) list(order = Inf, rate = 0)),
  nested_function(log1p(x), 1, is_unsigned_node, function(node, a) list(order = Inf)),
  nested_function(atan(x)),
  nested_function(tanh(x)),
  nested_function(floor(x), facts = step_facts),
  nested_function(ceiling(x), facts = step_facts),
  nested_function(round(x), facts = step_facts),
  nested_function(sign(x), facts = step_facts),
  nested_function(round(x, 1), facts = function(node, a) list(atoms = TRUE)),
  nested_function(x %/% a, c(0.5, 2, 3), is_finite_node, function(node, a) {
    c(step_facts(node, a), rate = node$rate / 2)
  }),
  nested_function(x %% a, c(1.5, 2, 3), is_modest_and_finite, function(node, a) {
    linear_facts(node, a)[c("whole", "exact")]
  }, c(0, 3)),
  nested_function(sin(x), 1, is_modest_and_finite, no_facts, c(-1, 1)),
  nested_function(pmin(x, a), c(0.5, 1, 3), facts = flat_facts, plain = TRUE),
  nested_function(pmax(x - a, 0), c(0.5, 1, 2), facts = flat_facts, plain = TRUE),
  nested_function(x > a, c(0.25, 1, 1.5), facts = step_facts, plain = TRUE)
)

# The next node is as deep as it may be, and the others are often leaves.
some_parts <- function(part, count, suits = function(node) TRUE) {
  sample(c(list(part(suits)), replicate(count - 1, part(suits, FALSE), simplify = FALSE)))
}

# What holds of a combination if it holds of every part.
shared_facts <- function(nodes) {
  c(
    lapply(c(whole = "whole", exact = "exact", invertible = "invertible"), function(name) {
      all(facts_of(nodes, name))
    }),
    list(order = min(facts_of(nodes, "order")), rate = min(facts_of(nodes, "rate")))
  )
}

combined_node <- function(nodes, ...) {
  do.call(nested_node, utils::modifyList(shared_facts(nodes), list(...)), quote = TRUE)
}

sum_layer <- function(part, layout) {
  style <- one_of(c("+", "-", "law_sum", "law_transform"), c(4, 2, 3, 1))
  nodes <- some_parts(part, if (style == "law_sum") one_of(1:3, c(3, 4, 1)) else 2)
  count <- length(nodes)
  coef <- switch(style, `+` = c(1, 1), `-` = c(1, -1), sample(c(1, 2, -1, 0.5), count, TRUE))
  times <- if (style == "law_sum") sample(c(if (count > 1) c(1, 1), 2, 3), count, TRUE) else c(1, 1)
  infinite <- unique(unlist(Map(function(node, coef) coef * node$infinite, nodes, coef)))
  if (length(infinite) > 1) {
    return(NULL)
  }
  codes <- lapply(nodes, `[[`, "code")
  code <- switch(style,
    law_sum = bquote(law_sum(.(codes_of(nodes)), .(coef), .(times))),
    law_transform = bquote(
      law_transform(function(x, y) .(coef[1]) * x + .(coef[2]) * y, .(codes[[1]]), .(codes[[2]]))
    ),
    as.call(c(as.name(style), codes))
  )
  simulate <- function(i) {
    terms <- rep(seq_along(nodes), times)
    Reduce(`+`, lapply(terms, function(j) coef[j] * nodes[[j]]$simulate(i)))
  }
  ends <- mapply(function(node, factor) range(factor * node$range), nodes, coef * times)
  combined_node(nodes,
    code = code, simulate = simulate, layout = layout, range = rowSums(ends),
    infinite = infinite, atoms = all(facts_of(nodes, "atoms")),
    whole = all(facts_of(nodes, "whole"), coef == round(coef)),
    rate = min(facts_of(nodes, "rate") / abs(coef)), meanless = any(facts_of(nodes, "meanless"))
  )
}

# Where one end is 0 and the other infinite, the values near them are bounded by the other corners.
product_range <- function(a, b) range(replace(outer(a, b), is.nan(outer(a, b)), 0))

random_sum_layer <- function(part, layout) {
  is_count <- function(node) {
    node$whole && is_unsigned_node(node) && is_modest_and_finite(node) && mean(node$pilot) < 4.5
  }
  deep_count <- by_chance(0.3)
  term <- part(function(node) length(node$infinite) < 2, !deep_count)
  count <- part(is_count, deep_count)
  simulate <- function(i) simulate_folded(term$simulate, i, count$simulate(i), `+`, 0)
  combined_node(list(term, count),
    code = bquote(law_sum(list(.(term$code)), times = .(count$code))), simulate = simulate,
    layout = layout, range = product_range(term$range, count$range), infinite = term$infinite,
    atoms = term$atoms || count$range[1] == 0, rate = 0
  )
}

# A function of two laws that is no sum, and so has no cdf.
pair_layer <- function(part, layout) {
  name <- one_of(c("*", "/", "pmin", "pmax"), c(3, 2, 1, 1))
  x <- part(function(node) name != "/" || is_finite_node(node))
  y <- part(deep = FALSE, switch(name,
    `*` = function(node) is_finite_node(node) & (is_finite_node(x) | is_positive_node(node)),
    `/` = is_positive_node,
    function(node) TRUE
  ))
  f <- match.fun(name)
  code <- if (name %in% c("*", "/")) {
    call(name, x$code, y$code)
  } else {
    bquote(law_transform(function(x, y) .(as.name(name))(x, y), .(x$code), .(y$code)))
  }
  range <- switch(name,
    `*` = product_range(x$range, y$range), `/` = product_range(x$range, 1 / abs(y$range)),
    f(x$range, y$range)
  )
  ratio <- name == "/"
  whole <- all(!ratio, x$whole, y$whole)
  combined_node(list(x, y),
    code = code, simulate = function(i) f(x$simulate(i), y$simulate(i)), layout = layout,
    range = range, infinite = if (!ratio) c(x$infinite, y$infinite),
    atoms = any(x$atoms, y$atoms, !is_finite_node(y)), whole = whole, exact = whole, rate = 0,
    order = if (ratio && y$range[1] == 0) 0 else min(x$order, y$order), invertible = FALSE
  )
}

# A list of rows, and its code.
mixture_weights <- function(count, layout) {
  rows <- if (by_chance(0.4)) layout$positions else 1
  weights <- replicate(rows, sample(c(1, 2, 3, 5), count), simplify = FALSE)
  list(rows = weights, code = if (rows == 1) weights[[1]] else as.call(c(quote(rbind), weights)))
}

mixture_layer <- function(part, layout) {
  nodes <- some_parts(part, one_of(2:3, c(4, 1)))
  weights <- mixture_weights(length(nodes), layout)
  simulate <- function(i) {
    rows <- at_positions(seq_along(weights$rows), i)
    chosen <- weighted_draws(rows, seq_along(nodes), function(row) weights$rows[[row]])
    x <- numeric(length(i))
    for (j in unique(chosen)) x[chosen == j] <- nodes[[j]]$simulate(i[chosen == j])
    x
  }
  combined_node(nodes,
    code = bquote(law_mixture(.(codes_of(nodes)), .(weights$code))), simulate = simulate,
    layout = layout, range = range(facts_of(nodes, "range")),
    infinite = facts_of(nodes, "infinite"), atoms = any(facts_of(nodes, "atoms")),
    meanless = any(facts_of(nodes, "meanless"))
  )
}

# A bound near the pilot's quantile at `level`, for all positions or for each. One that is
# `on_atoms` is a value of the law. Any other is moved to `side`, where rounding brings no atom.
pilot_bound <- function(node, level, side, on_atoms = node$whole) {
  x <- apply(node$pilot, 1, quantile, level, names = FALSE, type = 1)
  if (by_chance(0.5) || length(unique(x)) == 1) x <- if (side < 0) min(x) else max(x)
  if (!all(is.finite(x))) side * Inf else if (on_atoms) x else round(x, 2) + side * 0.0137
}

keeps_enough <- function(node, keep) {
  all(rowMeans(matrix(keep(c(node$pilot), c(row(node$pilot))), nrow(node$pilot))) > 0.35)
}

truncation_layer <- function(part, layout) {
  node <- part(function(node) node$invertible)
  sides <- one_of(list(-1, 1, c(-1, 1)))
  lower <- if (-1 %in% sides) pilot_bound(node, runif(1, 0.1, 0.4), -1) else -Inf
  upper <- if (1 %in% sides) pilot_bound(node, runif(1, 0.6, 0.9), 1) else Inf
  keep <- function(x, i) x >= at_positions(lower, i) & x <= at_positions(upper, i)
  if (!keeps_enough(node, keep)) {
    return(NULL)
  }
  range <- c(max(node$range[1], min(lower)), min(node$range[2], max(upper)))
  combined_node(list(node),
    code = bquote(law_truncate(.(node$code), .(lower), .(upper))),
    simulate = function(i) simulate_given(node$simulate, i, keep), layout = layout, range = range,
    infinite = intersect(node$infinite, range), atoms = node$atoms
  )
}

# A whole hazard ratio gives the first of that many events, each after the entry. An event at time 0
# counts for an entry at 0.
survival_layer <- function(part, layout) {
  node <- part(function(node) node$invertible && !-Inf %in% node$infinite)
  ratio <- some_of(c(1, 2, 3, if (by_chance(0.1)) 0), layout)
  entry <- if (by_chance(0.3)) pilot_bound(node, 0.25, -1, FALSE) else 0
  if (identical(entry, 0) && !is_unsigned_node(node)) entry <- -Inf
  horizon <- if (by_chance(0.3)) max(pilot_bound(node, 0.7, 1, FALSE)) else Inf
  keep <- function(x, i) x >= at_positions(entry, i)
  if (horizon <= max(entry) || !keeps_enough(node, keep)) {
    return(NULL)
  }
  simulate <- function(i) {
    entered <- function(i) simulate_given(node$simulate, i, keep)
    time <- simulate_folded(entered, i, at_positions(ratio, i), pmin, Inf)
    replace(time, time > horizon, Inf)
  }
  cured <- any(horizon < Inf, ratio == 0, node$infinite == Inf)
  combined_node(list(node),
    code = as.call(c(quote(law_survival), node$code, survival_options(ratio, entry, horizon))),
    simulate = simulate, layout = layout, infinite = if (cured) Inf,
    range = c(max(node$range[1], min(entry)), if (cured) Inf else node$range[2]), atoms = node$atoms
  )
}

# `X` and `Y` in `code` are laws within `domains`, and `draws` has their values as `x` and `y`.
nested_compound <- function(code, draws, domains, pool = 1, ...) {
  code <- substitute(code)
  draws <- substitute(draws)
  function(part, layout) {
    nodes <- Map(function(domain, deep) {
      part(function(node) is_modest_and_finite(node) && domain(node), deep)
    }, domains, seq_along(domains) == 1)
    last <- nodes[[length(nodes)]]
    a <- some_of(pool, layout)
    simulate <- function(i) {
      own <- list(n = length(i), a = at_positions(a, i), x = nodes[[1]]$simulate(i))
      if (length(nodes) > 1) own$y <- last$simulate(i)
      as.double(eval(draws, own))
    }
    nested_node(filled(code, X = nodes[[1]]$code, Y = last$code, A = a), simulate, layout, ...,
      invertible = length(nodes) == 1 && last$invertible
    )
  }
}

is_probability_node <- function(node) node$range[1] >= 0 && node$range[2] <= 1

is_clear_of_zero <- function(node) node$range[1] >= 0.25

compound_layers <- list(
  nested_compound(
    law("pois", X), rpois(n, x), list(is_unsigned_node), range = half_line, whole = TRUE
  ),
  nested_compound(law("norm", X, A), rnorm(n, x, a), list(is.list), c(0.5, 1, 2)),
  nested_compound(law("norm", A, X), rnorm(n, a, x), list(is_positive_node), c(-1, 0, 2)),
  nested_compound(law("exp", X), rexp(n, x), list(is_clear_of_zero), range = half_line),
  nested_compound(law("gamma", X, A), rgamma(n, x, a), list(is_clear_of_zero), 1:3, half_line),
  nested_compound(
    law("binom", A, X), rbinom(n, a, x), list(is_probability_node), c(1, 4, 9), c(0, 9),
    whole = TRUE
  ),
  nested_compound(
    law("binom", X, A), rbinom(n, x, a), list(function(node) node$whole && is_unsigned_node(node)),
    c(0.3, 0.5, 0.8), half_line, whole = TRUE
  ),
  nested_compound(law("norm", X, Y), rnorm(n, x, y), list(is.list, is_positive_node))
)

# Where several deep nodes fail to suit, a leaf is looked for.
suitable_node <- function(suits, depth, layout) {
  for (turn in seq_len(1e4)) {
    node <- random_node(if (turn <= 8) depth else 0, layout)
    if (suits(node)) return(node)
  }
  stop("No leaf suits this layer.")
}

# A node with up to `depth` layers above its leaves, which is not infinite throughout.
random_node <- function(depth, layout) {
  part <- function(suits, deep = TRUE) {
    below <- if (deep || by_chance(0.25)) depth - 1 else 0
    suitable_node(suits, below, layout)
  }
  repeat {
    layers <- list(
      one_of(linear_layers), one_of(function_layers), sum_layer, random_sum_layer, pair_layer,
      mixture_layer, truncation_layer, survival_layer, one_of(compound_layers)
    )
    layer <- one_of(layers, c(14, 24, 13, 6, 5, 13, 11, 7, 7))
    node <- if (depth == 0) random_leaf(layout) else layer(part, layout)
    if (!is.null(node) && node$range[1] < Inf && node$range[2] > -Inf) return(node)
  }
}

# Multivariate laws -------------------------------------------------------------------------------
# Each has two columns, and `simulate` gives a row for each of `i`, which are all one position.

correlated_normals <- function(n, cor) matrix(rnorm(2 * n), n) %*% chol(diag(1 - cor, 2) + cor)

# The margins' own draws are put in the order of a draw from the copula.
joint_node <- function(depth, layout) {
  nodes <- lapply(c(depth - 1, 0), suitable_node, suits = function(node) node$invertible, layout)
  cor <- one_of(c(0, -0.5, 0.75))
  df <- one_of(c(Inf, 3), c(2, 1))
  simulate <- function(i) {
    z <- correlated_normals(length(i), cor) / if (df < Inf) sqrt(rchisq(length(i), df)) else 1
    vapply(1:2, function(j) sort(nodes[[j]]$simulate(i))[order(order(z[, j]))], as.double(i))
  }
  code <- bquote(law_joint(.(codes_of(nodes)), .(cor), "normal", .(df)))
  list(code = code, simulate = simulate)
}

multivariate_leaves <- list(
  list(
    code = quote(law_mvnorm(c(0, 1), matrix(c(1, 0.5, 0.5, 1), 2))),
    simulate = function(i) correlated_normals(length(i), 0.5) + rep(0:1, each = length(i))
  ),
  list(
    code = quote(law_mvt(c(0, 0), matrix(c(1, -0.5, -0.5, 1), 2), df = 3)),
    simulate = function(i) correlated_normals(length(i), -0.5) / sqrt(rchisq(length(i), 3) / 3)
  ),
  list(
    code = quote(law_dirichlet(c(0.5, 2))),
    simulate = function(i) proportions(cbind(rgamma(length(i), 0.5), rgamma(length(i), 2)), 1)
  ),
  list(
    code = quote(law_multinom(6, c(0.3, 0.7))),
    simulate = function(i) t(rmultinom(length(i), 6, c(0.3, 0.7)))
  )
)

multivariate_node <- function(depth, layout) {
  if (depth == 0) {
    return(one_of(multivariate_leaves))
  }
  if (by_chance(0.65)) {
    return(joint_node(depth, layout))
  }
  nodes <- list(multivariate_node(depth - 1, layout), one_of(multivariate_leaves))
  weights <- mixture_weights(2, layout)
  simulate <- function(i) {
    row <- at_positions(weights$rows, i[1])[[1]]
    first <- seq_along(i) <= rbinom(1, length(i), row[1] / sum(row))
    rbind(nodes[[1]]$simulate(i[first]), nodes[[2]]$simulate(i[!first]))
  }
  list(code = bquote(law_mixture(.(codes_of(nodes)), .(weights$code))), simulate = simulate)
}

# The expression of a seed, with its code as `text`. It moves R's generator.
nested_case <- function(seed) {
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  layout <- list(positions = one_of(1:3, c(11, 7, 2)), many = by_chance(0.15))
  multivariate <- by_chance(0.06)
  maker <- if (multivariate) multivariate_node else random_node
  node <- maker(one_of(0:3, c(1, 5, 8, 6)), layout)
  text <- gsub(" +", " ", deparse1(node$code))
  c(node, list(seed = seed, text = text, positions = layout$positions, multivariate = multivariate))
}
