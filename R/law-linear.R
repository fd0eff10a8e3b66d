# Laws of data, and laws with a piecewise linear cdf: interpolated data, histograms and envelopes.

law_empirical <- function(x, interpolate = FALSE, na.rm = FALSE, ...) {
  refuse_extra(list(...), "law_empirical() takes `x`, `interpolate` and `na.rm`")
  if (missing(x)) abort("`x` is missing. Give the data.")
  interpolate <- as_flag(interpolate, "interpolate")
  if (is.table(x)) x <- untabulate(as_column(x, "x"))
  x <- as_column(x, "x")
  if (!typeof(x) %in% c("logical", "integer", "double", "character")) {
    abort("`x` must be a vector of data that can be sorted, but it is ", show_value(x), ".")
  }
  if (!as_flag(na.rm, "na.rm") && anyNA(x)) {
    abort("`x` has missing values. Remove them, or set `na.rm = TRUE`.")
  }
  # The radix method orders text the same way in every locale.
  x <- unname(sort(if (stats::is.ts(x)) c(x) else x, method = "radix"))
  if (length(x) == 0) abort("`x` has no values. Give at least one.")
  if (interpolate) {
    return(interpolated_law(x))
  }
  first <- which(!duplicated(x))
  weighted_law(diff(c(first, length(x) + 1)), x[first])
}

untabulate <- function(counts) {
  require_all(
    is_whole(counts) & counts >= 0, as.double(counts), "x", "counts (for weights, see as_law())"
  )
  missing <- is.na(names(counts))
  c(
    rep(default_values(counts[!missing, drop = FALSE]), counts[!missing]),
    rep(NA, sum(counts[missing]))
  )
}

interpolated_law <- function(x) {
  if (!is_numbers(x) && !is_timelike(x)) {
    abort(
      "`x` is of class ", class(x)[1], ", which cannot be interpolated. Leave `interpolate` out."
    )
  }
  knots <- rep_len(as.double(x), max(length(x), 2))
  require_all(is.finite(knots - knots[1]), knots, "x", "finite to be interpolated")
  linear_law(knots, rep(1, length(knots) - 1), like = if (is_timelike(x)) attributes(x[1]))
}

# Each weight is spread evenly between two knots, and is an atom if they are equal.
linear_law <- function(knots, weights, like = NULL) {
  used <- range(which(weights > 0))
  knots <- knots[seq(used[1], used[2] + 1)]
  weights <- as_weights(weights[seq(used[1], used[2])], "weights")
  flat <- (diff(knots) == 0)[weights > 0]
  type <- if (all(flat)) "discrete" else if (any(flat)) "mixed" else "continuous"
  new_law("linear", type, range(knots), knots = knots, weights = weights, like = like)
}

linear_truncate <- function(dist, bounds) {
  knots <- clamp(dist$knots, bounds[1], bounds[2])
  widths <- diff(dist$knots)
  kept <- ifelse(widths > 0, diff(knots) / widths, knots[-1] == dist$knots[-1])
  if (!any(kept * dist$weights > 0)) no_mass_within(bounds)
  linear_law(knots, kept * dist$weights, dist$like)
}

linear_describe <- function(dist) {
  c(
    paste("piecewise linear cdf through", count_of(length(dist$knots), "point")),
    "inversion by a guide table and interpolation"
  )
}

linear_methods <- list(truncate = linear_truncate, describe = linear_describe)
