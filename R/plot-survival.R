# Pictures of a law as the time to an event: its survival curve and its hazard.

# Steps that fall by one for each of the sample's values. Those that are Inf never fall.
survival_picture <- function(view, sample) {
  curve <- cdf_layers(view)
  for (i in seq_along(curve)) {
    if (!is.null(curve[[i]])) curve[[i]]$data[c("y", "y2")] <- 1 - curve[[i]]$data[c("y", "y2")]
  }
  empirical <- if (!is.null(sample)) {
    x <- thinned(sort(c(view$xlim[1], sample[is.finite(sample)])))
    left <- 1 - findInterval(x, sort(sample)) / length(sample)
    layer(
      "line", c(rep(x, each = 2), max(x, view$xlim)), c(1, rep(left, each = 2)), colour = "sample",
      label = paste("sample of", format(length(sample), big.mark = ","))
    )
  }
  picture(
    c(list(empirical), curve), view$xlim, c(0, 1), "t", "survival", view$title, list(x = view$ticks)
  )
}

# For each bin, the events in it over the time that the sample spent in it.
occurrence_rates <- function(sample, edges) {
  exposure <- vapply(edges, function(edge) sum(pmin(sample, edge) - edges[1]), 0)
  events <- tabulate(findInterval(sample, edges), length(edges) - 1)
  replace(events / diff(exposure), diff(exposure) <= 0, 0)
}

# A discrete law's hazard is the probability of each value, given that none before it came.
stepped_hazard_picture <- function(view, sample) {
  atoms <- view$atoms
  left <- function(x) cdf_of(view$dist, x, FALSE, FALSE)
  rates <- 1 - left(atoms) / left(just_below(atoms))
  bars <- if (!is.null(sample)) {
    bars <- sample_bars(view, sample)
    at_risk <- vapply(atoms, function(atom) mean(sample >= atom), 0)
    heights <- ifelse(at_risk > 0, bars$heights / at_risk, 0)
    layer("bars", bars$from, 0, bars$to, heights, "sample", sample_label(view, sample))
  }
  layers <- list(
    bars, layer("segments", atoms, 0, y2 = rates), layer("points", atoms, rates, label = view$label)
  )
  top <- max(rates, bars$data$y2, na.rm = TRUE)
  picture(layers, view$xlim, c(0, top), "t", "hazard", view$title, list(x = view$ticks))
}

hazard_picture <- function(view, sample) {
  if (is_stepped(view)) {
    return(stepped_hazard_picture(view, sample))
  }
  follow_up <- c(view$support[1], min(view$support[2], view$dist[["model"]]$horizon))
  shown <- narrower(view$xlim, follow_up)
  if (shown[1] < shown[2]) view$xlim <- shown
  log_left <- function(x) cdf_of(view$dist, x, FALSE, TRUE)
  edges <- bin_edges(view, 50)
  averages <- -diff(log_left(edges)) / diff(edges)
  exact <- view$label == "law" && view$type != "discrete"
  x <- if (exact) setdiff(grid_across(view), view$atoms) else edges[-1] - diff(edges) / 2
  y <- if (exact) exp(density_of(view$dist, x, TRUE) - log_left(x)) else averages
  # As for a density, a pole must not flatten the rest.
  top <- min(max(y[!is.na(y)]), 1.5 * max(averages[is.finite(averages)], 1e-300))
  bars <- if (!is.null(sample)) {
    edges <- bin_edges(view, bin_count(length(sample)))
    rates <- occurrence_rates(sample, edges)
    top <- max(top, pmin(rates, 1.5 * top))
    layer("bars", edges[-length(edges)], 0, edges[-1], rates, "sample", "events over time at risk")
  }
  layers <- list(bars, layer("line", x, pmin(y, 3 * top), label = view$label))
  picture(layers, view$xlim, c(0, top), "t", "hazard", view$title, list(x = view$ticks))
}
