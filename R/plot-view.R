# The part of a law that a picture shows, with its grid and its bins.

# What the pictures need of a law. One with no cdf is stood in for by many of its draws.
new_view <- function(dist, xlim = NULL) {
  view <- list(title = sub("^from", "law from", format(dist)), label = "law")
  view$dist <- dist
  facts <- facts_if_known(dist)
  if (is.null(facts)) {
    draws <- as.double(private_draws(2e5, dist))
    view$dist <- law_empirical(draws[is.finite(draws)], interpolate = length(unique(draws)) > 1000)
    view$label <- "law (simulated)"
    facts <- facts_of(view$dist)
  }
  view[c("type", "support", "gaps")] <- facts[c("type", "support", "gaps")]
  view$cdf <- function(x) cdf_of(view$dist, as.double(x))
  view$quantile <- function(p) quantile_of(view$dist, p)
  view$xlim <- if (is.null(xlim)) readable_range(view) else as_limits(xlim)
  # Atoms that are too many to tell apart are a `crowd`, and are shown as a density.
  atoms <- atoms_within(view)
  view[[if (length(atoms) <= 150) "atoms" else "crowd"]] <- atoms
  view$ticks <- ticks_of(dist, view)
  view
}

# NULL where the axis can choose its own.
ticks_of <- function(dist, view) {
  if (is.null(dist[["labels"]] %||% dist[["like"]])) {
    few <- view$type == "discrete" && length(view$atoms) %in% 1:12
    return(if (few) stats::setNames(view$atoms, signif(view$atoms, 4)))
  }
  at <- if (length(view$atoms) %in% seq_len(if (is.null(dist[["labels"]])) 7 else 30)) {
    view$atoms
  } else if (is.null(dist[["labels"]])) {
    ends <- as_values(dist, view$xlim)
    as.double(pretty(if (inherits(ends, "difftime")) view$xlim else ends, 4))
  } else {
    intersect(pretty(view$xlim), seq_along(dist$labels))
  }
  at <- at[at >= view$xlim[1] & at <= view$xlim[2]]
  stats::setNames(at, format(as_values(dist, at), trim = TRUE, justify = "none"))
}

as_limits <- function(xlim) {
  xlim <- if (is_timelike(xlim)) as.double(xlim) else as_numbers(xlim, "xlim")
  if (length(xlim) != 2 || !isTRUE(all(is.finite(xlim), xlim[1] < xlim[2]))) {
    abort("`xlim` must be two finite numbers, the smaller first.")
  }
  xlim
}

# Nearly all of the mass, but no more of a heavy tail than leaves the middle legible.
readable_range <- function(view) {
  levels <- c(0.001, 0.1, 0.9, 0.999)
  q <- view$quantile(levels)
  # Mass at infinity, such as a cure fraction, is left out.
  finite <- if (all(is.finite(q))) 0:1 else view$cdf(c(-1e300, 1e300))
  if (diff(finite) > 0 && diff(finite) < 1) q <- view$quantile(finite[1] + levels * diff(finite))
  q <- clamp(q, -1e300, 1e300)
  ends <- q[c(1, 4)]
  few_counts <- view$dist$storage != "double" && diff(ends) <= 30
  if (q[3] > q[2] && !few_counts) ends <- narrower(ends, q[2:3] + c(-1.5, 1.5) * (q[3] - q[2]))
  support <- view$support
  listed <- view$type == "discrete" && view$gaps
  near <- abs(support - ends) <= pmax(0.35 * diff(ends), if (listed) 8 else 0)
  ends[near] <- support[near]
  with_margins(ends, view)
}

# Room for the atoms at the ends.
with_margins <- function(ends, view) {
  margin <- if (view$type == "continuous") {
    0
  } else {
    max(0.06 * diff(ends), if (view$dist$storage != "double" || all(is_whole(ends))) 0.5)
  }
  if (diff(ends) + margin == 0) margin <- max(abs(ends[1]), 1) / 2
  ends + c(-margin, margin)
}

# The atoms in view, or NULL if they are too many to list.
atoms_within <- function(view) {
  atoms <- if (view$type == "continuous") numeric() else atoms_of(view$dist, 1e5)
  if (is.null(atoms) && view$dist$kind %in% c("series", "proxy") && diff(view$xlim) < 1e4) {
    # A long tail has too many to list, but those in view are few.
    atoms <- seq(ceiling(view$xlim[1]), view$xlim[2] + 1) + 0
    atoms <- atoms[density_of(view$dist, atoms) > 0]
  }
  atoms[atoms >= view$xlim[1] & atoms <= view$xlim[2]]
}

atom_masses <- function(view, atoms) {
  if (length(atoms) > 0) view$cdf(atoms) - view$cdf(just_below(atoms))
}

is_stepped <- function(view) identical(view$type, "discrete") && !is.null(view$atoms)

# Points across the view, crowded where the mass is.
grid_across <- function(view) {
  x <- c(seq(view$xlim[1], view$xlim[2], length.out = 401), view$quantile(stats::ppoints(300)))
  x <- c(
    x, just_below(c(view$atoms, view$support[1])), view$atoms, just_above(view$support[2])
  )
  sort(unique(x[x >= view$xlim[1] & x <= view$xlim[2]]))
}

# Bins that start at the view's edge, and for counts hold equally many whole numbers.
bin_edges <- function(view, count) {
  if (view$dist$storage == "double") {
    ends <- narrower(view$xlim, view$support)
    if (ends[1] >= ends[2]) ends <- view$xlim
    return(between_atoms(seq(ends[1], ends[2], length.out = count + 1), view$crowd))
  }
  floor(view$xlim[1]) - 0.5 + ceiling((diff(view$xlim) + 1) / count) * (0:count)
}

# Moves each edge that lies among close atoms to midway between two. Bins of one width would hold
# now more atoms and now fewer, and their heights would ripple.
between_atoms <- function(edges, atoms) {
  if (is.null(atoms)) {
    return(edges)
  }
  i <- clamp(findInterval(edges, atoms), 1, length(atoms) - 1)
  gap <- atoms[i + 1] - atoms[i]
  midway <- atoms[i] + gap * (clamp(floor((edges - atoms[i]) / gap), -1, 1) + 0.5)
  close <- pmax(gap / 2, abs(midway - edges)) <= edges[2] - edges[1]
  sort(unique(ifelse(close, midway, edges)))
}

bin_count <- function(n) round(clamp(2 * n^(1 / 3), 5, 60))

# Heights on the scale of a density: draws outside the view still count in the total `n`.
histogram_heights <- function(x, edges, n = length(x)) {
  tabulate(findInterval(x, edges, rightmost.closed = TRUE), length(edges) - 1) / n / diff(edges)
}

# Where bars stand, and their heights for a part of a sample of `n`.
sample_bars <- function(view, x, n = length(x)) {
  if (is_stepped(view)) {
    half <- 0.35 * min(diff(view$atoms), diff(view$xlim) / 3)
    heights <- tabulate(match(x, view$atoms), length(view$atoms)) / n
    return(list(from = view$atoms - half, to = view$atoms + half, heights = heights))
  }
  edges <- bin_edges(view, bin_count(n))
  list(
    from = edges[-length(edges)], to = edges[-1],
    heights = histogram_heights(x[!x %in% view$atoms], edges, n)
  )
}

sample_label <- function(view, x) {
  outside <- mean(x < view$xlim[1] | x > view$xlim[2] | (is_stepped(view) & !x %in% view$atoms))
  paste0(
    "sample of ", format(length(x), big.mark = ","),
    if (outside >= 0.01) sprintf(" (%.0f%% not shown)", 100 * outside)
  )
}
