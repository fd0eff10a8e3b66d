# Lists the terms of a pmf or a recurrence on the integers, as far as they hold any mass.

most_terms <- 1e7
# The share of the mass that may be left out: less than any generator can resolve.
unreachable_mass <- 2^-60

whole_bounds <- function(bounds, truncating) {
  whole <- c(ceiling(bounds[1]), floor(bounds[2]))
  if (whole[1] > whole[2] && truncating) no_mass_within(bounds)
  if (whole[1] > whole[2]) abort("No whole number lies between `lower` and `upper`. Widen them.")
  if (any(is.finite(whole) & abs(whole) > 2^53)) abort("`lower` and `upper` must be within 2^53.")
  whole
}

too_many_terms <- function(name, at) {
  abort(
    "`", name, "` still has mass at x = ", show_number(at), ", and reaching it would take more ",
    "than the limit of 1e7 terms. Give `lower` and `upper` to truncate it, or use a named family."
  )
}

refuse_term <- function(name, x, value) {
  abort(
    "`", name, "` is ", show_number(value), " at x = ", show_number(x),
    ", where it must be finite ",
    "and not negative. If the law ends before there, give `lower` and `upper`; if the formula ",
    "overflows, compute it in logarithms."
  )
}

# Whole distances 0.2% apart, which is every whole number up to 500.
sparse_steps <- function(from, to) unique(floor(exp(seq(log(from), log(to), by = 0.002))))

# The points of the grid that are between half of `reach` and `reach` from a bound or from zero.
pmf_ring <- function(bounds, reach) {
  anchors <- unique(c(bounds[is.finite(bounds)], if (bounds[1] < 0 && bounds[2] > 0) 0))
  from <- if (reach == 2^10) 0 else reach / 2
  steps <- if (reach <= 2^16 || diff(bounds) <= 2^20) {
    seq(from, reach)
  } else {
    sparse_steps(from, reach)
  }
  x <- rep(anchors, each = length(steps))
  x <- c(x + steps, x - steps)
  x[x >= bounds[1] & x <= bounds[2] & abs(x) <= 2^53]
}

# The pmf at every whole number near the bounds and zero, and on a sparse grid out to 2^53 from
# each.
#
# Some pmfs take time that grows with their argument, as prod(1:k) does, and would never come back
# from there. So the grid goes out in doublings, and stops past the mass once they keep slowing.
survey_pmf <- function(f, bounds) {
  x <- y <- seconds <- numeric()
  for (reach in 2^(10:53)) {
    more <- pmf_ring(bounds, reach)
    if (length(more) == 0) break
    started <- proc.time()[[1]]
    values <- f(more)
    seconds <- c(proc.time()[[1]] - started, seconds)
    x <- c(x, more)
    y <- c(y, values)
    if (isTRUE(all(seconds[1] > 0.1, seconds[1:2] > 1.4 * seconds[2:3]))) {
      largest <- max(0, y[is.finite(y)])
      if (all(largest > 0, values <= 1e-25 * largest, na.rm = TRUE)) break
    }
  }
  order <- order(x)[!duplicated(sort(x))]
  list(x = x[order], y = y[order])
}

# Values that are NaN or infinite count as zero where the terms beside them have died away.
pmf_terms <- function(name, x, y) {
  undefined <- !is.finite(y)
  largest <- max(0, y[!undefined])
  negative <- which(y < -1e-15 * largest)
  alive <- !undefined & y > 1e-20 * largest
  beside_mass <- which(undefined & (c(alive[-1], FALSE) | c(FALSE, alive[-length(y)])))
  bad <- c(negative, beside_mass, if (all(undefined)) 1)
  if (length(bad) > 0) refuse_term(name, x[min(bad)], y[min(bad)])
  # A denominator that overflows gives zeros, and then NaN when the numerator follows it.
  last <- x[max(which(alive), 1)]
  soon <- which(undefined & x > last & x < 1.5 * last & last > 100)
  if (length(soon) > 0 && !any(y[x > last] > 0, na.rm = TRUE)) {
    refuse_term(name, x[soon[1]], y[soon[1]])
  }
  y[undefined | y < 0] <- 0
  y
}

# The width that each point of a grid stands for.
grid_widths <- function(x) (c(diff(x), 1) + c(1, diff(x))) / 2

# The whole numbers between the neighbours of each grid point that is to be kept.
fill_in <- function(x, keep) {
  kept <- which(keep[-1] | keep[-length(keep)])
  gaps <- diff(x)[kept]
  if (sum(gaps) > most_terms) {
    return(NULL)
  }
  sort(unique(c(x[keep], rep(x[kept], gaps) + sequence(gaps) - 1, x[kept + 1])))
}

pmf_law <- function(bound, bounds, truncating = FALSE) {
  bounds <- whole_bounds(bounds, truncating)
  with_batches(bound, function(own) {
    f <- if (is.null(bound$shift)) own else function(x) exp(own(x) - bound$shift)
    seen <- survey_pmf(f, bounds)
    x <- seen$x
    y <- pmf_terms(bound$name, x, seen$y)
    if (all(y == 0) && truncating) no_mass_within(bounds)
    if (all(y == 0)) {
      abort(
        "`", bound$name, "` is zero at every whole number tried from x = ", show_number(bounds[1]),
        " to ", show_number(bounds[2]), ". Give `lower` and `upper` close around its mass."
      )
    }
    runs <- rle(y > 0)
    runs <- runs$lengths[runs$values]
    if (length(runs) > 8 || sum(runs == 1) > 1) {
      x <- dense_range(f, bound$name, bounds, x, y)
      y <- pmf_terms(bound$name, x, f(x))
    }
    enumerate_pmf(f, bound, bounds, x, y)
  })
}

# A pmf with zeros between its values, such as one on the even numbers, can hide from a sparse grid.
# So every whole number is looked at, out to twice as far as any mass is found.
dense_range <- function(f, name, bounds, x, y) {
  repeat {
    found <- range(x[y > 1e-22 * max(y)])
    wanted <- narrower(found + c(-1, 1) * diff(found), bounds)
    if (diff(wanted) > most_terms) too_many_terms(name, found[2])
    if (all(x[c(1, length(x))] == wanted) && length(x) == diff(wanted) + 1) {
      return(x)
    }
    x <- wanted[1] + seq(0, diff(wanted))
    y <- pmf_terms(name, x, f(x))
  }
}

enumerate_pmf <- function(f, bound, bounds, x, y) {
  widths <- grid_widths(x)
  mass <- y / max(y) * widths
  tails <- discrete_tails(mass)
  matters <- pmin(tails$below[-1], tails$above[-length(tails$above)]) > unreachable_mass & y > 0
  # A faint point may be the foot of a peak between the points of the grid.
  peaks <- y > 0 & y >= c(y[-1], 0) & y >= c(0, y[-length(y)])
  everything <- sum(widths[y > 0]) <= 2^17
  keep <- if (everything) y > 0 else matters | (peaks & widths > 1)
  points <- fill_in(x, keep) %||% too_many_terms(bound$name, x[matters][which.max(abs(x[matters]))])
  terms <- pmf_terms(bound$name, points, f(points))
  if (max(terms) < 1e-290) {
    abort("`", bound$name, "` is so small that its terms underflow. Multiply it by a constant.")
  }
  weights <- as_weights(terms, bound$name)
  positive <- which(weights > 0)
  # An end that came of underflow, or of leaving a faint tail out, is not the support's.
  ends <- range(positive)
  real <- terms[ends] > 1e-200 * max(terms) &
    c(all(y[x < points[ends[1]]] == 0), all(y[x > points[ends[2]]] == 0))
  left_out <- y > 0 & !x %in% points
  discrete_law(
    points[positive], weights[positive], support = ifelse(real, points[ends], bounds),
    mass = sum(terms), storage = whole_storage(points),
    origin = list(
      pmf = bound, bounds = bounds,
      tail = list(
        points = x[left_out], weights = (y * widths)[left_out] * max(weights) / max(terms)
      )
    )
  )
}

ratio_law <- function(bound, bounds, truncating = FALSE) {
  bounds <- whole_bounds(bounds, truncating)
  if (bounds[1] == -Inf) abort("`lower` must be finite: `ratio` starts from there.")
  ratios <- with_batches(bound, function(f) enumerate_ratios(f, bounds))
  # Products outwards from the largest term neither overflow nor gather error where it matters.
  mode <- which.max(c(0, cumsum(log(ratios))))
  before <- seq_along(ratios) < mode
  weights <- c(rev(cumprod(1 / rev(ratios[before]))), 1, cumprod(ratios[!before]))
  points <- bounds[1] + seq(0, length(ratios))
  discrete_law(points[weights > 0], weights[weights > 0],
    support = c(bounds[1], if (attr(ratios, "ended")) max(points) else bounds[2]),
    storage = whole_storage(points), origin = list(ratio = bound)
  )
}

# The ratios up to a zero, the upper bound, or where the terms have died away for good.
enumerate_ratios <- function(f, bounds) {
  ratios <- numeric()
  repeat {
    size <- min(
      max(1024, length(ratios)), diff(bounds) - length(ratios), most_terms - length(ratios)
    )
    x <- bounds[1] + length(ratios) + seq_len(size) - 1
    more <- f(x)
    last <- c(which(!is.finite(more) | more <= 0), size + 1)[1]
    if (last <= size && !identical(more[last], 0)) refuse_term("ratio", x[last], more[last])
    ratios <- c(ratios, more[seq_len(last - 1)])
    ended <- last <= size || length(ratios) == diff(bounds)
    if (ended || has_died_away(f, ratios, bounds)) {
      return(structure(ratios, ended = ended))
    }
  }
}

# Follows the terms on along a sparse grid, in case they rise again or run past the limit.
has_died_away <- function(f, ratios, bounds) {
  logs <- cumsum(log(ratios))
  steps <- sparse_steps(length(ratios) + 0.5, max(min(diff(bounds) - 1, 1e9), length(ratios) + 0.5))
  ahead <- log(pmax(f(bounds[1] + steps), 0, na.rm = TRUE))
  widths <- c(diff(steps), 1)
  later <- logs[length(logs)] + cumsum(c(0, ahead * widths))
  rest <- exp(later - max(0, logs, later, na.rm = TRUE)) * c(widths, 1)
  if (
    sum(rest[c(steps, Inf) >= most_terms], na.rm = TRUE) > unreachable_mass &&
      diff(bounds) > most_terms
  ) {
    too_many_terms("ratio", bounds[1] + most_terms)
  }
  sum(rest, na.rm = TRUE) < unreachable_mass || length(ratios) >= most_terms
}
