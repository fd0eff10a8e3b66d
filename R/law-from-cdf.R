# A law from a cdf, which may have jumps and flat stretches.

with_cdf <- function(recipe, work) {
  with_batches(recipe$functions$cdf, function(f) {
    work(if (isTRUE(recipe$whole)) function(x) f(floor(x)) else f)
  })
}

cdf_law <- function(recipe) {
  with_cdf(recipe, function(f) {
    survey <- survey_cdf(f, recipe$bounds)
    if (diff(survey$levels) * recipe$tol < 8 * .Machine$double.eps * survey$levels[2]) {
      abort(
        "`cdf` rises by only ", show_number(diff(survey$levels)), " between `lower` and `upper`, ",
        "which leaves too few digits for `tol`. Widen the bounds, or give `pdf` or `log_pdf`.",
        class = "variates_no_mass"
      )
    }
    cdf <- function(x, lower_tail, log_p) cdf_within(f, survey, x, lower_tail, log_p)
    knots <- c(survey$knots, recipe$breaks, just_below(recipe$breaks))
    table <- tabulate_within(recipe$tol, cdf, survey$reach, knots, 2e6, "`cdf`")
    starts <- unique(table_starts(table))
    jumps <- cdf(starts, TRUE, FALSE) - cdf(just_below(starts), TRUE, FALSE)
    # A steep cdf also jumps between doubles, but then the next step is much the same.
    beside <- cdf(just_above(starts), TRUE, FALSE) - cdf(starts, TRUE, FALSE)
    atom <- jumps > 1e-12 & beside < jumps / 1000 & (jumps > 1e-6 | sum(jumps) > 1 - 1e-9)
    early <- abs(starts[atom] + 1e-7 - round(starts[atom])) < 1e-12 * (1 + abs(starts[atom]))
    if (any(early) && sum(jumps[atom]) > 1 - 1e-9 && !isTRUE(recipe$whole)) {
      # R's discrete cdfs step 1e-7 before each whole number.
      return(cdf_law(c(recipe, whole = TRUE)))
    }
    new_law(
      "cdf", type_from_atoms(sum(jumps[atom])), cdf_support(cdf, survey, recipe$bounds),
      recipe = recipe, table = table, levels = survey$levels, reach = survey$reach,
      atoms = starts[atom]
    )
  })
}

check_probabilities <- function(x, y) {
  bad <- which(y < -1e-14 | y > 1 + 1e-14)
  if (length(bad) > 0) {
    i <- bad[which.min(abs(log(abs(x[bad]) + 1e-300) - 0.5))]
    abort(
      "`cdf` is ", show_number(y[i]), " at x = ", show_number(x[i]), ", outside [0, 1]. If the ",
      "formula holds only on an interval, give `lower` and `upper`."
    )
  }
  clamp(y, 0, 1)
}

# Finds a finite `reach` that holds the mass, the cdf's `levels` at its ends, and `knots` inside.
survey_cdf <- function(f, bounds) {
  for (widest in c(8, 40, 1020)) {
    x <- c(
      outer(c(-1, 1) %o% 2^seq(-widest, widest), c(0, bounds[is.finite(bounds)]), `+`), 0, bounds
    )
    x <- sort(unique(x[is.finite(x) & x >= bounds[1] & x <= bounds[2]]))
    y <- check_probabilities(x, f(x))
    known <- which(!is.na(y))
    if (length(known) == 0) {
      abort("`cdf` is NaN at x = ", show_number(x[1]), " and everywhere else tried.")
    }
    check_rising("cdf", "x", x[known], y[known], 1e-11)
    levels <- y[range(known)]
    short <- c(levels[1] > 1e-17, levels[2] < 1 - 2^-52) & x[range(known)] != bounds
    if (!any(short)) break
  }
  missed <- short & c(levels[1], 1 - levels[2]) > 1e-13
  if (any(missed)) {
    side <- which(missed)[1]
    abort(
      "`cdf` is ", show_number(levels[side]), " at x = ", show_number(x[range(known)][side]),
      " and is not seen to reach ", side - 1, ". Correct it, or give `lower` and `upper`."
    )
  }
  first <- max(known[y[known] <= levels[1]])
  reach <- x[c(first, min(known[y[known] >= levels[2] & known >= first]))]
  # The lower bound is included, with any atom that lies on it.
  if (x[1] == bounds[1] && levels[1] > 0) {
    before <- tryCatch(f(just_below(bounds[1])), error = function(e) NA)
    if (isTRUE(before >= 0 && before < levels[1] - 1e-12)) {
      levels[1] <- before
      reach[1] <- bounds[1]
    }
  }
  list(reach = reach, levels = levels, knots = x)
}

check_rising <- function(name, variable, x, y, slack) {
  falls <- which(y < cummax(y) - slack)
  if (length(falls) > 0) {
    i <- falls[ceiling(length(falls) / 2)]
    abort(
      "`", name, "` decreases: it has fallen to ", show_number(y[i]), " at ", variable, " = ",
      show_number(x[i]), ". It must never decrease. Check that it is the function you meant",
      if (variable == "u") ", and that it is not written for 1 - u", "."
    )
  }
}

cdf_within <- function(f, survey, x, lower_tail, log_p) {
  p <- as.double(x >= survey$reach[2])
  inside <- which(x >= survey$reach[1] & x < survey$reach[2])
  y <- check_probabilities(x[inside], f(x[inside]))
  p[inside] <- (y - survey$levels[1]) / diff(survey$levels)
  stats::punif(p, 0, 1, lower_tail, log_p)
}

# The support ends where the cdf reaches 0 or 1, unless it only rounds to that from far within a
# tail.
cdf_support <- function(cdf, survey, bounds) {
  reach <- survey$reach
  judge <- function(x, i) (cdf(x, TRUE, FALSE) >= c(2^-1074, 1, 1e-9, 1 - 1e-9, 0.5)[i]) - 0.5
  x <- least(judge, rep(NA, 5), reach[1], reach[2])
  abrupt <- abs(x[1:2] - x[3:4]) <= 0.02 * abs(x[3:4] - x[5])
  if (cdf(x[1], TRUE, FALSE) < 1e-12) x[1] <- max(just_below(x[1]), reach[1])
  ends <- ifelse(abrupt, x[1:2], bounds)
  if (bounds[1] < 0 && x[1] >= 0 && x[1] < 1e-3 * x[5] && (!abrupt[1] || x[1] < 1e-6 * x[5])) {
    ends[1] <- 0
  }
  # A cdf rounds to 1 a little before its end, which is most likely a round number.
  round <- signif(x[2], 1:6)
  if (abrupt[2]) {
    ends[2] <- min(c(round[round >= x[2] & round - x[2] <= x[2] - x[4]], x[2])[1], bounds[2])
  }
  # Where rounding alone keeps an end from its bound, the bound is the end.
  ifelse(is.finite(bounds) & abs(ends - bounds) < abs(x[3:4] - ends), bounds, ends)
}

cdf_search <- function(dist, p, lower_tail = TRUE, log_p = FALSE) {
  x <- search_law(dist, p, lower_tail, log_p, narrower(dist$reach, dist$support))
  target <- nearer_tail(p, lower_tail, log_p)
  ifelse(target$log_mass == -Inf, dist$support[1 + target$upper], x)
}

cdf_plan <- function(dist, inverse, n) {
  table_plan(dist$table, dist$support, function(u) cdf_search(dist, u))
}

cdf_cdf <- function(dist, x, lower_tail, log_p) {
  with_cdf(dist$recipe, function(f) cdf_within(f, dist, x, lower_tail, log_p))
}

cdf_quantile <- function(dist, p, lower_tail, log_p) {
  quantile_by_table(dist, p, lower_tail, log_p, function(...) cdf_search(dist, ...))
}

# Past 30 halvings, the rounding of a cdf near 1 starts to be a noticeable part of the tail.
cdf_moments <- function(dist) moments_of_quantile(dist, c(30, 38))

cdf_methods <- list(
  plan = cdf_plan, density = density_by_differences, cdf = cdf_cdf, quantile = cdf_quantile,
  moments = cdf_moments, truncate = continuous_truncate, atoms = continuous_atoms,
  describe = describe_tabulated
)
