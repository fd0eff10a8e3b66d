# Pictures of a law, with or without a sample.

plot.variates_law <- function(x, sample = NULL, which = "density", ..., xlim = NULL) {
  draw_picture(law_picture(x, sample, which, xlim), ...)
  invisible(x)
}

autoplot_law <- function(object, sample = NULL, which = "density", ..., u = NULL, xlim = NULL) {
  refuse_extra(list(...), "change a ggplot by adding to it")
  ggplot_picture(
    if (is.null(u)) law_picture(object, sample, which, xlim) else inversion_picture(object, u, xlim)
  )
}

plot_inversion <- function(dist, u = c(0.1, 0.5, 0.85), ..., xlim = NULL) {
  draw_picture(inversion_picture(dist, u, xlim), ...)
  invisible(data.frame(u = as.double(u), x = rinvt(dist = dist, u = as.double(u))))
}

law_picture <- function(dist, sample, which, xlim) {
  pictures <- list(
    density = density_picture, cdf = cdf_picture, quantile = quantile_picture, qq = qq_picture,
    survival = survival_picture, hazard = hazard_picture
  )
  if (!is.character(which) || length(which) != 1 || !which %in% names(pictures)) {
    abort(
      "`which` must be \"density\", \"cdf\", \"quantile\", \"qq\", \"survival\" or \"hazard\", ",
      "but it is ", show_value(which), "."
    )
  }
  if (check_law(dist, "x")$type == "multivariate") {
    return(pairs_picture(dist, sample, which))
  }
  pictures[[which]](
    new_view(check_part(dist, "x"), xlim), if (!is.null(sample)) as_sample(sample, dist, "sample")
  )
}

# The law's layers, and a height that shows them without letting a pole flatten the rest.
density_layers <- function(view) {
  atoms <- view$atoms
  mass <- atom_masses(view, atoms)
  stepped <- is_stepped(view)
  layers <- list(
    layer("segments", atoms, 0, y2 = mass),
    layer("points", atoms, mass, label = if (stepped) view$label else "atom's probability")
  )
  if (stepped) {
    return(list(layers = layers, top = max(mass, 0)))
  }
  bins <- average_density(view, bin_edges(view, 50), atoms)
  exact <- view$label == "law" && !is.null(atoms) && !identical(view$dist[["family"]], "tukey")
  curve <- if (exact) {
    x <- setdiff(grid_across(view), atoms)
    list(x = x, y = density_of(view$dist, x))
  } else if (view$label == "law" && !is.null(view$crowd)) {
    crowded_density(view)
  } else {
    bins
  }
  top <- max(min(max(curve$y), 1.5 * max(bins$y)), mass)
  line <- layer("line", curve$x, pmin(curve$y, 3 * top), label = view$label)
  list(layers = c(list(line), layers), top = top)
}

middles <- function(edges) edges[-1] - diff(edges) / 2

# The mass for each unit of x between the edges, leaving out these atoms.
average_density <- function(view, edges, atoms, mass = atom_masses(view, atoms)) {
  in_atoms <- c(0, cumsum(mass))[findInterval(edges, atoms) + 1]
  list(x = middles(edges), y = diff(view$cdf(edges) - in_atoms) / diff(edges))
}

# The crowd is averaged over bins that span the part of it that would show, and the rest of the law,
# which needs no smoothing, over far finer ones.
crowded_density <- function(view) {
  atoms <- view$crowd
  mass <- atom_masses(view, atoms)
  span <- atoms[clamp(range(which(mass >= 1e-4 * max(mass))) + c(-1, 1), 1, length(atoms))]
  edges <- between_atoms(seq(span[1] - diff(span) / 1e6, span[2], length.out = 61), atoms)
  heights <- diff(c(0, cumsum(mass))[findInterval(edges, atoms) + 1]) / diff(edges)
  curve <- average_density(view, seq(view$xlim[1], view$xlim[2], length.out = 801), atoms, mass)
  crowd <- stats::approx(middles(edges), heights, curve$x, rule = 2)$y
  list(x = curve$x, y = curve$y + crowd * (curve$x >= min(edges) & curve$x <= max(edges)))
}

density_frame <- function(view, layers, top) {
  ylab <- if (is_stepped(view)) "probability" else "density"
  picture(layers, view$xlim, c(0, top), "x", ylab, view$title, list(x = view$ticks))
}

density_picture <- function(view, sample) {
  own <- density_layers(view)
  if (is.null(sample)) {
    return(density_frame(view, own$layers, own$top))
  }
  bars <- sample_bars(view, sample)
  under <- layer("bars", bars$from, 0, bars$to, bars$heights, "sample", sample_label(view, sample))
  on_atoms <- atom_bars(view, sample)
  over <- layer(
    "bars", on_atoms$from, 0, on_atoms$to, on_atoms$heights, "accent", "share on the atom"
  )
  density_frame(
    view, c(list(under, over), own$layers), max(own$top, bars$heights, on_atoms$heights)
  )
}

# Narrow bars for the atoms of a law that is not wholly discrete.
atom_bars <- function(view, x, n = length(x)) {
  atoms <- if (!is_stepped(view)) view$atoms
  half <- diff(view$xlim) / 100
  list(
    from = atoms - half, to = atoms + half, heights = tabulate(match(x, atoms), length(atoms)) / n
  )
}

# A cdf breaks at each jump, and a dot marks the value that it takes there.
cdf_layers <- function(view, label = view$label) {
  atoms <- view$atoms
  x <- grid_across(view)
  y <- view$cdf(x)
  order <- order(c(seq_along(x), match(atoms, x) - 0.5))
  list(
    layer("line", c(x, atoms)[order], c(y, atoms * NA)[order], label = label),
    layer("points", atoms, y[match(atoms, x)])
  )
}

cdf_picture <- function(view, sample) {
  sample <- sort(sample)
  x <- if (!is.null(sample)) thinned(sample)
  steps <- rep(findInterval(x, sample) / length(sample), each = 2)
  # A line to an infinite value would not be drawn.
  outside <- view$xlim + c(-1, 1) * diff(view$xlim)
  across <- c(outside[1], rep(clamp(x, outside[1], outside[2]), each = 2), outside[2])
  empirical <- if (!is.null(sample)) {
    layer("line", across, c(0, 0, steps), colour = "sample", label = sample_label(view, sample))
  }
  picture(
    c(list(empirical), cdf_layers(view)), view$xlim, c(0, 1), "x", "F(x)", view$title,
    list(x = view$ticks)
  )
}

quantile_picture <- function(view, sample) {
  x <- grid_across(view)
  x <- x[x >= view$support[1] & x <= view$support[2]]
  atoms <- view$atoms
  own <- if (is_stepped(view)) {
    layer("segments", view$cdf(just_below(atoms)), atoms, view$cdf(atoms), label = view$label)
  } else {
    layer("line", view$cdf(x), x, label = view$label)
  }
  empirical <- if (!is.null(sample)) {
    u <- thinned(stats::ppoints(length(sample)))
    layer("dots", u, thinned(sort(sample)), colour = "sample", label = sample_label(view, sample))
  }
  layers <- list(own, empirical, layer("points", view$cdf(atoms), atoms))
  picture(layers, c(0, 1), view$xlim, "u", "quantile", view$title, list(y = view$ticks))
}

# At most about 2000 evenly spread elements, with both ends.
thinned <- function(x) x[unique(round(seq(1, length(x), length.out = min(length(x), 2000))))]

qq_picture <- function(view, sample) {
  if (is.null(sample)) abort("`sample` is missing, and a Q-Q plot needs one.")
  x <- view$quantile(thinned(stats::ppoints(length(sample))))
  y <- thinned(sort(sample))
  shown <- narrower(range(x, y, finite = TRUE), view$xlim + c(-1, 1) * diff(view$xlim))
  if (shown[1] >= shown[2]) shown <- range(x, y, view$xlim, finite = TRUE)
  layers <- list(
    layer("line", shown, shown, label = "perfect agreement"),
    layer("dots", x, y, colour = "accent", label = sample_label(list(xlim = shown), sample))
  )
  picture(
    layers, shown, shown, "quantile of the law", "quantile of the sample", view$title,
    list(x = view$ticks, y = view$ticks)
  )
}

inversion_picture <- function(dist, u, xlim) {
  check_part(dist, "dist")
  u <- as_numbers(u, "u")
  x <- invert(dist, u)
  view <- new_view(dist, xlim)
  if (is.null(xlim) && any(is.finite(x) & (x < view$xlim[1] | x > view$xlim[2]))) {
    view <- new_view(dist, range(x, view$xlim, finite = TRUE))
  }
  left <- view$xlim[1] - 0.04 * diff(view$xlim)
  x <- clamp(x, left, view$xlim[2] + 0.04 * diff(view$xlim))
  traces <- list(
    layer(
      "segments", view$atoms, view$cdf(just_below(view$atoms)), y2 = view$cdf(view$atoms),
      colour = "grey"
    ),
    layer(
      "arrows", rep(left, length(u)), u, x, colour = "accent",
      label = "from u across, then down to x"
    ),
    layer("arrows", x, u, y2 = -0.04, colour = "accent")
  )
  layers <- c(traces[1], cdf_layers(view, "cdf"), traces[-1])
  picture(layers, view$xlim, c(0, 1), "x", "u = F(x)", view$title, list(x = view$ticks))
}
