# Families of other packages and of the user. Nothing is assumed of them that can be checked.

# A family known only by its functions, which may lack `log`, `lower.tail` and `log.p`. There may be
# no q function.
foreign_family <- function(name, own) {
  formals <- setdiff(names(formals(own$q %||% own$p))[-1], c("lower.tail", "log.p"))
  list(
    name = name, own = own, precise = all(c("lower.tail", "log.p") %in% names(formals(own$p))),
    parameters = setdiff(formals, "..."), open_ended = "..." %in% formals
  )
}

# A member is a list of a `family`, its `parameters`, whether it is `discrete`, and the `trust` in
# it, which a law of version 0.1 lacks.
member_of <- function(dist, thorough = TRUE) {
  member <- list(
    family = foreign_family(dist$family, dist$own), parameters = dist$parameters,
    discrete = dist$whole
  )
  c(member, list(trust = dist[["trust"]] %||% foreign_trust(member, thorough)))
}

member_length <- function(member) max(1, lengths(member$parameters))

# The member with its vectors recycled to the draws `i`.
at_draws <- function(member, i) {
  pick <- function(x) if (length(x) == 1) x else x[(i - 1) %% length(x) + 1]
  member$parameters <- lapply(member$parameters, pick)
  member
}

# Completes the draft of a family's law with its functions and checked parameters.
foreign_draft <- function(draft, family) {
  arguments <- name_parameters(family, draft$parameters)
  whole <- takes_vectors_whole(family, arguments) & lengths(arguments) > 1
  parameters <- Map(foreign_parameter, arguments, names(arguments), whole)
  member <- list(family = family, parameters = parameters)
  member$discrete <- tryCatch(examine_foreign(member), variates_failing_family = identity)
  if (inherits(member$discrete, "error")) {
    # The q function gives only guesses, so one that fails can be done without.
    if (is.null(family$own$q)) stop(member$discrete)
    return(foreign_draft(draft, foreign_family(family$name, replace(family$own, "q", list(NULL)))))
  }
  draft$parameters <- parameters
  c(draft, list(own = family$own, whole = member$discrete))
}

# Whether a package's family makes one law of all the elements of its vectors, as a mixture does of
# its weights. Such a parameter is kept in a list, so that it counts as one value.
takes_vectors_whole <- function(family, arguments) {
  if (all(lengths(arguments) <= 1) || !isNamespace(environment(family$own$p))) {
    return(FALSE)
  }
  at <- function(x, arguments) {
    call <- c(list(x), arguments)
    tryCatch(suppressWarnings(do.call(family$own$p, call)), error = function(e) NULL)
  }
  x <- c(0.5, 1, 2, 10, 1000)
  length(at(1, arguments)) == 1 && !any(vapply(arguments, inherits, TRUE, "variates_per_draw")) &&
    !identical(lapply(x, at, arguments), lapply(x, at, lapply(arguments, `[`, 1)))
}

own_parameters <- function(member) {
  lapply(member$parameters, function(x) if (is.list(x)) x[[1]] else x)
}

# The engine calls this when it reads the law. The ends recycle over the draws. A tail with few
# digits does no harm before a finite end, and check_own_cdf() keeps truncation out of it.
foreign_facts <- function(dist) {
  member <- member_of(dist)
  period <- common_period(lengths(member$parameters))
  ends <- foreign_support(at_draws(member, seq_len(period)))
  sound <- member$trust$sound
  precise <- any(sound) && all(is.finite(unlist(ends[!sound])))
  list(
    lower = ends[[1]], upper = ends[[2]], precise = precise, period = period,
    law = replace(unclass(dist), "trust", list(member$trust))
  )
}

# The engine calls this. `draws` says which draw each of `x` is for, and is empty if the law is the
# same for all. Quantiles are only its first guesses.
foreign_answer <- function(dist, letter, x, draws, lower_tail, log) {
  member <- member_of(dist)
  if (length(draws) > 0) member <- at_draws(member, draws)
  as.double(switch(letter,
    d = foreign_density(member, x, log),
    p = foreign_cdf(member, x, lower_tail, log),
    q = foreign_guess(member, x, lower_tail, log)
  ))
}

foreign_density <- function(member, x, log) {
  density <- function(x) {
    if (log && "log" %in% names(formals(member$family$own$d))) {
      foreign_value(member, "d", x, log = TRUE)
    } else {
      maybe_log(foreign_value(member, "d", x), log)
    }
  }
  within_support(member, x, density, maybe_log(c(0, 0), log), TRUE)
}

# Unless the family's `own` value for this tail is used, it is worked out from the plain cdf.
foreign_cdf <- function(member, x, lower_tail, log, own = member$trust$sound[2 - lower_tail]) {
  cdf <- function(x) {
    if (own) {
      foreign_value(member, "p", x, lower.tail = lower_tail, log.p = log)
    } else {
      stats::punif(foreign_value(member, "p", x), 0, 1, lower_tail, log)
    }
  }
  x <- if (isTRUE(member$discrete)) floor(x) else x
  within_support(member, x, cdf, maybe_log(if (lower_tail) 0:1 else 1:0, log), FALSE)
}

# Some q functions refuse 0 and 1, and any may fail near them.
foreign_guess <- function(member, p, lower_tail, log) {
  u <- clamp(stats::qunif(p, 0, 1, lower_tail, log), 1e-300, 1 - 2^-53)
  has_tails <- all(c("lower.tail", "log.p") %in% names(formals(member$family$own$q %||% identity)))
  attempt <- function(...) tryCatch(foreign_value(member, "q", ...), error = function(e) NULL)
  guess <- if (has_tails && member$trust$sound[2 - lower_tail]) {
    attempt(p, lower.tail = lower_tail, log.p = log)
  } else {
    attempt(u)
  }
  if (length(guess) == length(p) && all(is.finite(guess))) {
    return(guess)
  }
  # With no guess, the search would ask the cdf about the largest doubles.
  nearer <- foreign_value(member, "q", clamp(u, 1e-4, 1 - 1e-4))
  if (length(guess) == length(p)) ifelse(is.finite(guess), guess, nearer) else nearer
}

# Gives unnamed arguments their names, in the family's order. Names must match whole.
name_parameters <- function(family, arguments) {
  known <- family$parameters
  given <- names_of(arguments)
  unnamed <- !nzchar(given)
  if (any(unnamed)) given[unnamed] <- known[match(known, given, 0L) == 0L][seq_len(sum(unnamed))]
  places <- match(given, known)
  if (anyNA(places) && (anyNA(given) || !isTRUE(family$open_ended))) {
    refuse_extra(
      arguments[is.na(places)],
      paste0("the family \"", family$name, "\" takes ", show_names(known))
    )
  }
  if (length(given) > 1L && any(match(given, given) != seq_along(given))) {
    abort("`", given[duplicated(given)][1], "` is given twice. Give it once.")
  }
  names(arguments) <- given
  arguments
}

# Only the family's own functions know the ranges of its parameters.
foreign_parameter <- function(value, name, whole) {
  if (whole && is.numeric(value)) {
    return(list(value))
  }
  value <- per_draw_values(value)
  if (!is.character(value) && !is.logical(value)) value <- as_numbers(value, name)
  if (length(value) == 0) abort("`", name, "` is empty. Give at least one value.")
  require_all(!is.na(value), value, name, "given")
  unname(value)
}

refuse_foreign <- function(member, ...) abort("The family \"", member$family$name, "\" ", ...)

# The family's own value, with no allowance for where it may not hold.
foreign_value <- function(member, letter, x, ...) {
  f <- member$family$own[[letter]]
  if (is.null(f)) {
    return(searched_quantile(member, x))
  }
  # Its own defaults might be the other way.
  options <- c(list(...), log = FALSE, lower.tail = TRUE, log.p = FALSE)
  options <- options[!duplicated(names(options)) & names(options) %in% names(formals(f))]
  with_these <- function(member) {
    suppressWarnings(do.call(f, c(list(x), own_parameters(member), options)))
  }
  value <- with_these(member)
  if (!anyNA(value) || anyNA(x)) {
    return(value)
  }
  # Some functions index a parameter that they have not recycled.
  is_vector <- !vapply(member$parameters, is.list, TRUE)
  member$parameters[is_vector] <- lapply(member$parameters[is_vector], rep_len, length(value))
  tryCatch(with_these(member), error = function(e) value)
}

# In place of a q function. Until the family is known to be continuous, it gives whole numbers.
searched_quantile <- function(member, u) {
  u <- rep_len(u, max(length(u), member_length(member)))
  .Call(C_search_family, list(member = member, u = u, whole = !isFALSE(member$discrete)))$x
}

# The engine calls this as it searches.
searched_cdf <- function(member, x, draws) audited_value(at_draws(member, draws), x, "p", FALSE)

# Whether a family with no q function has its mass on the whole numbers.
steps_by_whole_numbers <- function(member) {
  member <- at_draws(member, 1)
  k <- searched_quantile(member, c(1:3 / 4, 0.999))
  at <- function(letter, x) tryCatch(foreign_value(member, letter, x), error = function(e) NA)
  before <- pmax(at("p", k - 1), 0, na.rm = TRUE)
  mass <- foreign_value(member, "d", k)
  # A formula for the cdf may rise between whole numbers, as 1 - q^(k + 1) does.
  isTRUE(all(pmax(at("p", k - 1e-5), 0) == before)) || (
    isTRUE(all(abs(at("p", k) - before - mass) < 1e-9 * mass)) &&
      !isTRUE(all(at("d", k - 0.5) == mass))
  )
}

# Some q functions refuse 0 and 1, and some give 1 for a law that starts with an atom at 0.
foreign_support <- function(member) {
  ends <- lapply(0:1, function(p) {
    unknown <- rep(NA_real_, member_length(member))
    if (is.null(member$family$own$q)) {
      return(unknown)
    }
    at <- function(p) {
      tryCatch(foreign_value(member, "q", rep(p, length(unknown))), error = function(e) unknown)
    }
    end <- at(p)
    # tan(pi / 2) is 1.6e16. Such an end is no round number, and the quantiles are far from it yet.
    odd <- is.finite(end) & abs(end) > 1e9 & end != signif(end, 6)
    if (any(odd)) end[which(odd & abs(at(abs(p - 2^-40))) < abs(end) / 2)] <- NA
    end
  })
  if (isTRUE(member$discrete)) {
    before <- ifelse(is.finite(ends[[1]]), ends[[1]] - 1, 0)
    mass <- foreign_value(member, "d", before)
    starts <- which(mass > 0 & abs(foreign_value(member, "p", before) / mass - 1) < 1e-9)
    ends[[1]][starts] <- before[starts]
  }
  Map(function(end, default) replace(end, is.na(end), default), ends, c(-Inf, Inf))
}

# A textbook formula holds only on the support. `beyond` gives the values below and above it.
within_support <- function(member, x, f, beyond, top_included) {
  x <- rep_len(x, max(length(x), member_length(member)))
  ends <- foreign_support(member)
  below <- x < ends[[1]] | x == -Inf
  above <- if (top_included) x > ends[[2]] | x == Inf else x >= ends[[2]]
  # It is not asked about points outside, but has to be asked about something for each draw.
  stand_by <- clamp(0, ends[[1]], ends[[2]])
  value <- f(ifelse(below | above, stand_by, x))
  replace(replace(value, which(below), beyond[1]), which(above), beyond[2])
}

# Checks that the functions take these parameters and belong together. Returns whether the family
# lives on the whole numbers.
examine_foreign <- function(member) {
  if (is.null(member$family$own$q)) {
    member$discrete <- with_parameters(member, steps_by_whole_numbers(member))
  }
  count <- member_length(member)
  sets <- min(count, 100)
  levels <- c(1e-7, 0.0123, 0.2345, 0.5678, 0.789, 0.9876, 1 - 1e-4, 1 - 1e-9)
  u <- c(rep(levels, each = sets), rep(0.999, count))
  draws <- c(rep(seq_len(sets), length(levels)), seq_len(count))
  x <- foreign_quantiles(at_draws(member, draws), u, count)
  known <- is.finite(x)
  member <- at_draws(member, draws[known])
  x <- x[known]
  u <- u[known]
  cdf <- function(x) plain_cdf(member, x)
  whole <- member$discrete %||%
    (all(x == floor(x)) && any(x > 2^40, cdf(x) - u > 1e-12, na.rm = TRUE))
  before <- if (whole) x - 1 else x - 1e-6 * abs(x) - 1e-300
  member$discrete <- whole
  agrees <- cdf(x + 1e-12 * abs(x) + 1e-300) >= u - 1e-3 & cdf(before) <= u + 1e-3
  # A search of the cdf makes up for a q function that is wrong only about the first value.
  if (!isTRUE(all(agrees | (whole & before == foreign_support(member)[[1]] & before == 0)))) {
    # A user can mend their own function, but not a package's.
    refuse_foreign(
      member, "has p and q functions that disagree. Check them, and the parameters.",
      class = if (isNamespace(environment(member$family$own$p))) "variates_failing_family"
    )
  }
  whole
}

with_parameters <- function(member, code) {
  tryCatch(code, error = function(e) {
    if (!is_failure(e)) stop(e)
    refuse_foreign(
      member, "does not work with these parameters: ", conditionMessage(e),
      class = "variates_failing_family"
    )
  })
}

# The last `count` of `u` try each set of parameters once.
foreign_quantiles <- function(member, u, count) {
  x <- with_parameters(member, foreign_value(member, "q", u))
  if (!is.numeric(x) || length(x) != length(u) || anyNA(utils::tail(x, count))) {
    refuse_foreign(
      member, "gives no quantiles for ", show_names(names(member$parameters)), " as given. Check ",
      "their ranges, and that its functions are vectorised."
    )
  }
  places <- length(u) + 1 - seq_len(min(count, 3))
  alone <- lapply(places, function(i) {
    try(foreign_value(at_draws(member, i), "q", u[i]), silent = TRUE)
  })
  if (!isTRUE(all.equal(unlist(alone), as.vector(x[places]), tolerance = 1e-6))) {
    refuse_foreign(
      member, "does not recycle its parameters element by element, as R's families do. Wrap its ",
      "functions with the parameters fixed, or use law_continuous() or law_discrete()."
    )
  }
  x
}

# After how many draws vectors of these lengths repeat together.
common_period <- function(lengths) {
  period <- 1
  for (length in unique(lengths)) {
    common <- period
    rest <- length
    while (rest > 0) {
      next_rest <- common %% rest
      common <- rest
      rest <- next_rest
    }
    period <- period / common * length
  }
  if (period > max(lengths, 2e7)) {
    abort(
      "The parameters and bounds have lengths ", toString(unique(lengths)), ", whose combinations ",
      "are too many to check. Recycle them to the number of draws first, with rep_len()."
    )
  }
  period
}
