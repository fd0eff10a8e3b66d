# A law from the user's density, cdf or quantile function, which the engine sets up.
#
# Its `recipe` holds what law_continuous() was given, so that a truncated law can be made afresh.
# That is `flexible` if `tol` was left out.

law_continuous <- function(
  ..., pdf = NULL, log_pdf = NULL, cdf = NULL, quantile = NULL, lower = -Inf, upper = Inf,
  breaks = NULL, tol = 1e-10
) {
  given <- list(pdf = pdf, log_pdf = log_pdf, cdf = cdf, quantile = quantile)
  given <- given[!c(is.null(pdf), is.null(log_pdf), is.null(cdf), is.null(quantile))]
  if (length(given) == 0) {
    abort(
      "No function is named. Give one as `pdf =`, `log_pdf =`, `cdf =` or `quantile =`: what kind ",
      "a bare function is cannot be told by looking."
    )
  }
  if (differs_by_draw(list(...), lower, upper)) {
    return(continuous_subjects(given, list(...), lower, upper, breaks, if (!missing(tol)) tol))
  }
  bounds <- as_bounds(lower, upper)
  if (bounds[1] == bounds[2]) no_mass_within(bounds)
  breaks <- as_breaks(breaks)
  for (name in names(given)) given[[name]] <- bind_function(given[[name]], name, list(...))
  flexible <- missing(tol) || is.null(tol)
  continuous_law(list(
    functions = given, bounds = bounds, breaks = breaks,
    tol = if (flexible) default_tol else as_tolerance(tol), flexible = flexible
  ))
}

as_breaks <- function(breaks) {
  if (is.null(breaks)) {
    return(numeric())
  }
  breaks <- as_numbers(breaks, "breaks")
  require_all(!is.na(breaks), breaks, "breaks", "numbers that are not missing")
  if (length(breaks) > 1e4) abort("`breaks` can hold at most 10000 points. Give fewer.")
  breaks[is.finite(breaks)]
}

continuous_law <- function(recipe) law_of_recipe(recipe, .Call(C_set_up_law, list(recipe = recipe)))

# The set-up looks at the `hints` as it does at breaks, but the law does not keep them.
density_law <- function(recipe, hints = NULL) {
  hinted <- replace(recipe, "breaks", list(c(recipe$breaks, hints[is.finite(hints)])))
  law_of_recipe(recipe, .Call(C_set_up_law, list(recipe = hinted)))
}

# `found` is the engine's record of the set-up.
law_of_recipe <- function(recipe, found) {
  recipe$bounds <- found$bounds
  if (found$raised) recipe$raised <- TRUE
  recipe$whole <- if (found$whole) TRUE
  fields <- c(list(found$kind, found$type, found$support, recipe = recipe), found$fields)
  if (!is.null(found$partner)) fields$partner <- law_of_recipe(recipe, found$partner)
  do.call(new_law, fields)
}

continuous_truncate <- function(dist, bounds) {
  request <- list(recipe = dist$recipe, support = dist$support, within = bounds)
  law_of_recipe(dist$recipe, .Call(C_set_up_law, request))
}

continuous_describe <- function(dist) {
  given <- c(pdf = "density", log_pdf = "log density", cdf = "cdf", quantile = "quantile function")
  c(
    paste("from a", paste(given[names(dist$recipe$functions)], collapse = " and a ")),
    switch(dist$kind, quantile = "inversion by the quantile function", describe_table(dist$table))
  )
}

density_methods <- list(truncate = continuous_truncate, describe = continuous_describe)
cdf_methods <- density_methods
quantile_methods <- density_methods
