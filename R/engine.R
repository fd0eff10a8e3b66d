# How R asks the engine about a law, and how the engine asks R.
#
# A *draft* is a law's list with no class. The engine reads it for one call, and checks what it
# holds.

engine <- function(dist, question, ...) .Call(C_ask, list(law = dist, question = question, ...))

# The methods of a kind that lives in the engine, with any of its own in `...`.
engine_methods <- function(...) {
  shared <- list(
    plan = function(dist, inverse, n) {
      list(method = "law", law = dist, inverse = inverse, draws = as.double(n))
    },
    density = function(dist, x, log) .Call(C_answer, dist, "d", x, TRUE, log),
    cdf = function(dist, x, lower_tail, log_p) .Call(C_answer, dist, "p", x, lower_tail, log_p),
    quantile = function(dist, p, lower_tail, log_p) {
      .Call(C_answer, dist, "q", p, lower_tail, log_p)
    },
    moments = function(dist) univariate_moments(dist),
    atoms = function(dist, most) .Call(C_atoms_of, list(law = dist, most = as.double(most)))
  )
  utils::modifyList(shared, list(...))
}

by_draw <- function(dist, question, names) .Call(C_moments_of, dist)

# The mean and variance of each draw. Labels have them only if they stand for numbers.
univariate_moments <- function(dist) {
  labels <- dist[["labels"]]
  if (is.null(labels)) {
    moments <- .Call(C_moments_of, dist)
    moments$mean <- as_values(dist, moments$mean)
    return(moments)
  }
  if (!is_orderly(labels)) {
    return(list(mean = NA_real_, variance = NA_real_))
  }
  weights <- rbind(label_weights(dist))
  used <- colSums(weights) > 0
  if (anyNA(labels[used])) {
    return(list(mean = NA_real_, variance = NA_real_))
  }
  values <- replace(as.double(labels), !used, 0)
  moments <- .Call(C_moments_of, weighted_law(drop(weights), values))
  if (is_timelike(labels)) attributes(moments$mean) <- attributes(labels[1])
  moments
}

# A law's true `type` and `support`, whether it has an `exact_density` and `gaps` between its values,
# and its `u_error`, for which `inverse` must be true. It makes any table that these need.
facts_of <- function(dist, inverse = FALSE) .Call(C_facts_of, list(law = dist, inverse = inverse))

# The same, or NULL if the law has no table.
facts_if_known <- function(dist, inverse = FALSE) {
  tryCatch(facts_of(dist, inverse), variates_no_table = function(e) NULL)
}

# The logarithm of the probability of each closed interval.
log_mass_between <- function(dist, lower, upper) {
  count <- max(length(lower), length(upper), recycled_length(dist))
  .Call(C_log_mass_between, list(law = dist, lower = lower, upper = upper, count = count))
}

# What a constructor needs to make a law of a draft, which is checked on the way.
describe_draft <- function(draft, tabulate = FALSE) {
  .Call(C_describe, list(draft = draft, tabulate = tabulate))
}

# The engine calls this about a law whose methods are in R. `draws` says which draw each of `x` is
# for, and is empty if the law is the same for all.
answer_engine <- function(dist, question, x, draws, lower_tail, log) {
  at <- kind_methods(dist$kind)$at
  if (length(draws) > 0 && !is.null(at)) {
    dist <- at(dist, draws)
    draws <- NULL
  }
  answer <- function(x) {
    as.double(switch(question,
      density = ask(dist, "density", x, log),
      ask(dist, question, x, lower_tail, log)
    ))
  }
  if (question == "atoms") {
    ask(dist, "atoms", x)
  } else if (question == "moments") {
    pick <- function(x) as.double(x)[(c(draws, 1)[1] - 1) %% length(x) + 1]
    vapply(ask(dist, "moments")[c("mean", "variance")], pick, 0)
  } else if (length(draws) == 0) {
    answer(x)
  } else {
    in_their_places(answer, x, draws)
  }
}

# A method takes element i for draw i. So each point goes to its draw's place, in as many rounds as
# a draw has points.
in_their_places <- function(answer, x, draws) {
  round <- stats::ave(draws, draws, FUN = seq_along)
  for (i in split(seq_along(x), round)) {
    x[i] <- answer(replace(rep(x[i[1]], max(draws[i])), draws[i], x[i]))[draws[i]]
  }
  x
}

# R's distribution functions warn of lost precision at points that the engine chose and checks.
evaluate_quietly <- function() withCallingHandlers(.Call(C_evaluate_reference), warning = muffle)

# The engine calls this now and then while it calls R functions.
collect_young <- function() invisible(gc(verbose = FALSE, full = FALSE))

# Tests call this to force "avx512", "avx2" or "portable". Returns the path in use.
simd_path <- function(name = NULL) .Call(C_simd_path, name)

# The engine calls this to warn that probabilities may be off by `u_error`.
signal_accuracy <- function(message, u_error) {
  warning(warningCondition(message, u_error = u_error, class = "variates_accuracy"))
}

# The engine calls this to stop. `dist` is the law that it was asked about, if there is one.
refuse <- function(message, class, dist) {
  if (!identical(class, "variates_no_table")) abort(message, class = class)
  abort(
    if (is_law(dist)) paste0("This law (", ask(dist, "describe")[1], ")") else "A part of this law",
    " has no known cdf, density or quantile function: ", message, ". Draw from it with rlaw()",
    if (!identical(dist[["type"]], "multivariate")) {
      ", and use law_empirical() on the draws for an estimate"
    }, ".",
    class = class
  )
}
