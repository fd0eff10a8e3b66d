# How R asks the engine about a law, and how the engine raises conditions in R.
#
# A *draft* is a law's list with no class. The engine reads it for one call, and checks what it
# holds.

# These three take and give the numbers that a law works on. Element i is for draw i.
density_of <- function(dist, x, log = FALSE) .Call(C_answer, dist, "d", x, TRUE, log)

cdf_of <- function(dist, x, lower_tail = TRUE, log_p = FALSE) {
  .Call(C_answer, dist, "p", x, lower_tail, log_p)
}

quantile_of <- function(dist, p, lower_tail = TRUE, log_p = FALSE) {
  .Call(C_answer, dist, "q", p, lower_tail, log_p)
}

# The first draw's values with positive probability, or NULL if they are more than `most`.
atoms_of <- function(dist, most) .Call(C_atoms_of, list(law = dist, most = most))

# Whether a law of this kind has a cdf. A table of it may yet fail.
has_cdf <- function(dist) .Call(C_has_cdf, dist)

moments_of <- function(dist) {
  if (dist$type == "multivariate") {
    multivariate_moments(dist)
  } else if (dist$kind == "family" && !is.null(dist[["own"]])) {
    foreign_moments(dist)
  } else {
    univariate_moments(dist)
  }
}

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

# A law's true `type` and `support`, whether it has an `exact_density` and `gaps` between its
# values, and its `u_error`, for which `inverse` must be true. It makes any table that these need.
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
    if (is_law(dist)) paste0("This law (", describe_law(dist)[1], ")") else "A part of this law",
    " has no known cdf, density or quantile function: ", message, ". Draw from it with rlaw()",
    if (!identical(dist[["type"]], "multivariate")) {
      ", and use law_empirical() on the draws for an estimate"
    }, ".",
    class = class
  )
}
