# Holds the law of a case from helper-nested.R to its simulation, position by position.
#
# Each check gives NULL, or a sentence that says what is wrong.

# The size of the simulation at each position, and of the draws at all positions together.
simulated_draws <- 30000
judged_draws <- 12000

# The log likelihood ratio at which two shares are taken to differ. A right answer passes it with a
# probability near 3e-10, and 2400 cases make about 1e6 comparisons. It shows a probability that is
# off by 0.02 in the middle of a law, or a lost atom of 0.0002 at an end; in draws, 0.04 and 0.003.
most_evidence <- 20

judged_levels <- c(0.002, 0.013, 0.06, 0.17, 0.29, 0.41, 0.53, 0.66, 0.78, 0.91, 0.982, 0.998)

divergence <- function(share, p) {
  term <- function(a, b) ifelse(a == 0, 0, a * log(a / b))
  term(share, p) + term(1 - share, 1 - p)
}

share_to <- function(sorted, x, strictly = FALSE) {
  findInterval(x, sorted, left.open = strictly) / length(sorted)
}

# How far rounding may have moved a value. An exact atom must be where the simulation has it.
rounding_slack <- function(x, case) {
  exact <- isTRUE(case$exact) & isTRUE(case$atoms) & is_short_binary(x)
  ifelse(is.finite(x) & !exact, 1e-7 * abs(x) + 1e-9, 0)
}

# Points in the law, on its atoms and before them, and at each end.
judged_points <- function(sorted) {
  x <- sorted[ceiling(judged_levels * length(sorted))]
  before <- x[c(1, 3, 5, 7, 9, 12)]
  c(x, ifelse(is.finite(before), before - 1e-4 * (1 + abs(before)), 0), -Inf, -1e300, 1e300, Inf)
}

# Whether each of `p` can be the probability of a share of the simulation from `least` to `most`.
check_shares <- function(p, least, most, x) {
  nearest <- pmin(pmax(p, least), most)
  # No law is promised to more digits than these.
  allowed <- pmin(pmax(nearest, p - 1e-7), p + 1e-7)
  evidence <- simulated_draws * divergence(nearest, allowed)
  j <- which.max(evidence)
  if (evidence[j] > most_evidence) {
    sprintf("%.7g is at probability %.4f, but at %.4f in the simulation", x[j], p[j], nearest[j])
  }
}

check_values <- function(x, case) {
  if (anyNA(x)) {
    return("some values are NA or NaN")
  }
  if (case$multivariate) {
    return(NULL)
  }
  slack <- 1e-7 * (1 + pmin(abs(x), 1e300))
  impossible <- x < case$range[1] - slack | x > case$range[2] + slack | (case$whole & x != round(x))
  if (any(impossible)) sprintf("%.17g is not a value of the law", x[impossible][1])
}

check_quantiles <- function(x, p, sorted, case) {
  slack <- rounding_slack(x, case)
  check_shares(p, share_to(sorted, x - slack, TRUE), share_to(sorted, x + slack), x)
}

check_cdf <- function(p, x, sorted, case) {
  if (!isTRUE(all(abs(p - 0.5) <= 0.5 + 1e-9))) {
    return("some probabilities are not from 0 to 1")
  }
  slack <- rounding_slack(x, case)
  check_shares(p, share_to(sorted, x - slack), share_to(sorted, x + slack), x)
}

check_draws <- function(draws, sorted, case) {
  draws <- sort(draws)
  x <- judged_points(sorted)
  slack <- rounding_slack(x, case)
  least <- share_to(sorted, x - slack)
  most <- share_to(sorted, x + slack)
  # Of the shares that rounding allows in each sample, these two are the closest.
  drawn <- pmin(pmax(least, share_to(draws, x - slack)), share_to(draws, x + slack))
  simulated <- pmin(pmax(drawn, least), most)
  sizes <- c(length(draws), length(sorted))
  pooled <- (sizes[1] * drawn + sizes[2] * simulated) / sum(sizes)
  evidence <- sizes[1] * divergence(drawn, pooled) + sizes[2] * divergence(simulated, pooled)
  j <- which.max(evidence)
  if (evidence[j] > most_evidence) {
    sprintf("%.4f of the draws are at most %.7g, but %.4f simulated", drawn[j], x[j], simulated[j])
  }
}

# Seven standard errors, and more where a few values carry the mean or rare ones may be unseen.
mean_allowance <- function(x) {
  7 * sd(x) / sqrt(length(x)) + 20 * (1 + max(abs(x - mean(x)))) / length(x)
}

# A heavy tail can pull the mean any distance from the simulation's, but only to its own side.
mean_fits <- function(mean, sorted, case) {
  heavy <- case$order <= 2 & is.infinite(case$range)
  seen <- intersect(c(-Inf, Inf), range(sorted))
  # An atom at infinity may be too rare to have been seen.
  open <- heavy | c(-Inf, Inf) %in% case$infinite
  if (is.nan(mean)) {
    return(all(open))
  }
  if (length(seen) > 0) {
    return(identical(mean, seen))
  }
  if (is.infinite(mean)) {
    return(open[1 + (mean > 0)])
  }
  off <- (mean - mean(sorted)) * c(-1, 1)
  # So can one with every moment, if a single simulated value makes much of the variance.
  skewed <- (range(sorted) - mean(sorted))^2 > 0.05 * length(sorted) * var(sorted)
  !case$meanless && all(heavy | skewed | off <= mean_allowance(sorted))
}

check_mean <- function(means, sorted, case) {
  fits <- vapply(as.double(means), function(x) isTRUE(mean_fits(x, sorted, case)), TRUE)
  if (!all(fits)) sprintf("it is %.7g, but %.7g in the simulation", means[!fits][1], mean(sorted))
}

# The first fault at any position. `check(values, j)` gets position j's elements of `x`.
by_position <- function(x, case, check) {
  for (j in seq_len(case$positions)) {
    fault <- check(x[seq(j, length(x), by = case$positions)], j)
    if (!is.null(fault)) {
      return(paste0(if (case$positions > 1) paste0("for draw ", j, ", "), fault))
    }
  }
}

# Each question has a function that asks it of the law, and one that checks the answer. Every other
# case uses the upper tail, and R's own generator.
univariate_questions <- function(case) {
  k <- case$positions
  sorted <- lapply(seq_len(k), function(j) {
    sort(case$simulate(rep(j, simulated_draws)), na.last = TRUE)
  })
  stopifnot(!anyNA(sorted, recursive = TRUE))
  lower <- case$seed %% 2 == 0
  turned <- function(p) if (lower) p else 1 - p
  # Each has at least the 36 elements of the longest vector in a law with several positions.
  points <- lapply(sorted, judged_points)
  levels <- c(judged_levels, 1:6 / 7)
  u <- ppoints(120)
  values <- function(count, check) {
    function(x) {
      if (length(x) != count) {
        return(sprintf("it has %d values, not %d", length(x), count))
      }
      c(check_values(x, case), if (!anyNA(x)) by_position(as.double(x), case, check))[1]
    }
  }
  quantiles <- function(p) {
    values(k * length(p), function(x, j) check_quantiles(x, p, sorted[[j]], case))
  }
  list(
    rlaw = list(
      function(dist) rlaw(judged_draws, dist, seed = if (lower) case$seed),
      values(judged_draws, function(x, j) check_draws(x, sorted[[j]], case))
    ),
    rinvt = list(function(dist) rinvt(dist = dist, u = rep(u, each = k)), quantiles(u)),
    plaw = list(
      function(dist) turned(plaw(c(do.call(rbind, points)), dist, lower.tail = lower)),
      function(p) by_position(p, case, function(p, j) check_cdf(p, points[[j]], sorted[[j]], case))
    ),
    qlaw = list(
      function(dist) qlaw(turned(rep(levels, each = k)), dist, lower.tail = lower),
      quantiles(levels)
    ),
    mean = list(mean, function(means) {
      means <- rep_len(means, max(k, length(means)))
      by_position(means, case, function(means, j) check_mean(means, sorted[[j]], case))
    })
  )
}

# The greater of the two columns shows how they depend on each other.
multivariate_questions <- function(case) {
  views <- list(
    `column 1` = function(x) x[, 1], `column 2` = function(x) x[, 2],
    `the greater column` = function(x) pmax(x[, 1], x[, 2])
  )
  check_rows <- function(x, j) {
    simulated <- case$simulate(rep(j, simulated_draws))
    for (name in names(views)) {
      fault <- check_draws(views[[name]](x), sort(views[[name]](simulated)), case)
      if (!is.null(fault)) return(paste0("in ", name, ", ", fault))
    }
  }
  check <- function(x) {
    x <- as.matrix(x)
    if (anyNA(x)) {
      return(check_values(x, case))
    }
    by_position(seq_len(judged_draws), case, function(rows, j) check_rows(x[rows, ], j))
  }
  list(rlaw = list(function(dist) rlaw(judged_draws, dist, seed = case$seed), check))
}

# From the least grave to the most.
nested_verdicts <- c("right", "slow", "refused", "foreign error", "wrong")

# The verdict on an error. A law that has no cdf by design need only be made and drawn from.
verdict_of_error <- function(error, question, case) {
  if (inherits(error, "nested_timeout")) {
    "slow"
  } else if (!inherits(error, "variates_error") || grepl("as a bug", conditionMessage(error))) {
    "foreign error"
  } else if (question %in% c("making", "rlaw") || case$invertible) {
    "refused"
  } else {
    "right"
  }
}

# The gravest verdict on a case, with the first question that got it and a message. All of the
# package's work goes through `run(question, value)`, which may time it, and may end the case with
# an error of class `nested_timeout`.
judge_nested <- function(case, run = function(question, value) value) {
  questions <- if (case$multivariate) multivariate_questions(case) else univariate_questions(case)
  making <- function(dist) eval(str2lang(case$text), new.env(parent = globalenv()))
  questions <- c(list(making = list(making, function(dist) NULL)), questions)
  worst <- list(verdict = "right", question = "", message = "")
  dist <- NULL
  for (name in names(questions)) {
    answer <- tryCatch(run(name, suppressWarnings(questions[[name]][[1]](dist))), error = identity)
    failed <- inherits(answer, "error")
    message <- if (failed) conditionMessage(answer) else questions[[name]][[2]](answer)
    verdict <- if (failed) verdict_of_error(answer, name, case) else if (!is.null(message)) "wrong"
    if (isTRUE(match(verdict, nested_verdicts) > match(worst$verdict, nested_verdicts))) {
      worst <- list(verdict = verdict, question = name, message = message)
    }
    if (name == "making") dist <- answer
    if (!inherits(dist, "variates_law") || inherits(answer, "nested_timeout")) break
  }
  worst
}
