# Families of other packages and of the user. Nothing is assumed of them that can be checked.

# A family known only by its three functions, which may lack `log`, `lower.tail` and `log.p`.
foreign_family <- function(name, own) {
  takes <- function(f, arguments) all(arguments %in% names(formals(f)))
  precise <- takes(own$p, c("lower.tail", "log.p"))
  functions <- own
  if (!takes(own$d, "log")) functions$d <- function(.x, ..., log) maybe_log(own$d(.x, ...), log)
  if (!precise) {
    functions$p <- function(.x, ..., lower.tail, log.p) {
      stats::punif(own$p(.x, ...), 0, 1, lower.tail, log.p)
    }
  }
  if (!takes(own$q, c("lower.tail", "log.p"))) {
    functions$q <- function(.x, ..., lower.tail, log.p) {
      own$q(stats::qunif(.x, 0, 1, lower.tail, log.p), ...)
    }
  }
  formals <- as.list(formals(own$q))[-1]
  formals <- formals[!names(formals) %in% c("lower.tail", "log.p")]
  list(
    name = name, titles = name, own = own, functions = functions, precise = precise,
    defaults = lapply(formals[names(formals) != "..."], function(default) NA),
    open_ended = "..." %in% names(formals), check = identity, closed = FALSE
  )
}

# Only the family's own functions know the ranges of its parameters.
foreign_parameter <- function(value, name) {
  if (!is.character(value) && !is.logical(value)) value <- as_numbers(value, name)
  if (length(value) == 0) abort("`", name, "` is empty. Give at least one value.")
  require_all(!is.na(value), value, name, "given")
  unname(value)
}

refuse_foreign <- function(member, ...) abort("The family \"", member$family$name, "\" ", ...)

# The family's own value, with no allowance for where it may not hold.
foreign_value <- function(member, letter, x) {
  options <- if (letter == "d") list(log = FALSE) else list(lower.tail = TRUE, log.p = FALSE)
  suppressWarnings(do.call(
    member$family$functions[[letter]], c(list(x), member$parameters, options)
  ))
}

# Some q functions give 1 for a law that starts with an atom at 0.
foreign_support <- function(member) {
  ends <- lapply(0:1, function(p) foreign_value(member, "q", rep(p, member_length(member))))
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
  value <- f(clamp(x, pmax(ends[[1]], -largest_double), pmin(ends[[2]], largest_double)))
  replace(replace(value, which(below), beyond[1]), which(above), beyond[2])
}

# Checks that the functions take these parameters and belong together. Returns whether the family
# lives on the whole numbers.
examine_foreign <- function(member) {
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
  cdf <- function(x) untruncated(member, "p", x, TRUE, FALSE)
  whole <- all(x == floor(x)) && any(x > 2^40, cdf(x) - u > 1e-12, na.rm = TRUE)
  before <- if (whole) x - 1 else x - 1e-6 * abs(x) - 1e-300
  member$discrete <- whole
  agrees <- cdf(x + 1e-12 * abs(x) + 1e-300) >= u - 1e-3 & cdf(before) <= u + 1e-3
  # A search of the cdf makes up for a q function that is wrong only about the first value.
  if (!isTRUE(all(agrees | (whole & before == foreign_support(member)[[1]] & before == 0)))) {
    refuse_foreign(member, "has p and q functions that disagree. Check them, and the parameters.")
  }
  whole
}

# The last `count` of `u` try each set of parameters once.
foreign_quantiles <- function(member, u, count) {
  x <- tryCatch(foreign_value(member, "q", u), error = function(e) {
    refuse_foreign(member, "does not work with these parameters: ", conditionMessage(e))
  })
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
