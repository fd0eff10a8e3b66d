# Pictures of what rar() and rmix() return with `details = TRUE`.

plot.variates_rejection <- function(x, ..., xlim = NULL) {
  draw_picture(rejection_picture(x, xlim), ...)
  invisible(x)
}

plot.variates_composition <- function(x, ..., xlim = NULL) {
  draw_picture(composition_picture(x, xlim), ...)
  invisible(x)
}

autoplot_rejection <- function(object, ..., xlim = NULL) {
  refuse_extra(list(...), "change a ggplot by adding to it")
  ggplot_picture(rejection_picture(object, xlim))
}

autoplot_composition <- function(object, ..., xlim = NULL) {
  refuse_extra(list(...), "change a ggplot by adding to it")
  ggplot_picture(composition_picture(object, xlim))
}

# A proposal's tails may be far wider than the target's.
proposal_view <- function(run, xlim) {
  view <- new_view(run$proposal, xlim)
  if (!is.null(xlim) || view$type != "continuous" || length(run$x) < 100) {
    return(view)
  }
  middle <- stats::quantile(as.double(run$x), c(0.01, 0.99), names = FALSE)
  margin <- 0.75 * diff(middle)
  new_view(run$proposal, range(middle, clamp(view$xlim, middle[1] - margin, middle[2] + margin)))
}

# Each trial is the point (y, u c g(y)), and is accepted when that lies under the target.
rejection_picture <- function(run, xlim) {
  target <- attr(run, "target")
  view <- proposal_view(run, xlim)
  stepped <- view$type == "discrete"
  x <- if (stepped) {
    view$atoms %||% unique(view$quantile(stats::ppoints(150)))
  } else {
    grid_across(view)
  }
  # A target in logarithms may be far out of range, so it is shown relative to c.
  scale <- if (target$log_bound) 1 else run$c
  envelope <- function(y) scale * density_of(run$proposal, y)
  f <- target_function(target, run$proposal)(x)
  if (target$log) f <- exp(f - if (target$log_bound) run$c else 0)
  trials <- utils::head(run$trace, 2000)
  y <- if (nrow(trials) > 0) as_sample(trials$y, run$proposal, "x") else numeric()
  height <- trials$u * envelope(y)
  if (stepped) y <- y + (private_draws(length(y)) - 0.5) * 0.6 * min(diff(x), 1)
  top <- min(
    max(envelope(x)), 4 * stats::quantile(envelope(view$quantile(stats::ppoints(99))), 0.8)
  )
  curve <- function(shape, heights, ...) {
    if (!stepped) {
      return(layer(shape, x, pmin(heights, 3 * top), ...))
    }
    half <- 0.4 * min(diff(x), 1)
    layer("segments", x - half, heights, x + half, ...)
  }
  layers <- list(
    layer(
      "crosses", y[!trials$accepted], height[!trials$accepted], colour = "sample",
      label = "rejected"
    ),
    layer("dots", y[trials$accepted], height[trials$accepted], colour = "sky", label = "accepted"),
    curve("dashed", envelope(x), colour = "black", label = "envelope c g"),
    curve("line", f, label = "target f")
  )
  title <- sprintf(
    "%s = %.4g: %.1f%% of trials accepted", if (target$log_bound) "log(c)" else "c", run$c,
    100 * run$acceptance
  )
  picture(
    layers, view$xlim, c(0, top), "y", if (target$log_bound) "height / c" else "height", title,
    list(x = view$ticks)
  )
}

# The sample's histogram, stacked by component. Past five, the rest share one colour.
composition_picture <- function(run, xlim) {
  dist <- attr(run, "law")
  if (dist$type == "multivariate") {
    return(pairs_picture(dist, run, "density"))
  }
  view <- new_view(dist, xlim)
  own <- density_layers(view)
  x <- as_sample(run$x, dist, "x")
  count <- length(dist$components)
  labels <- paste("component", seq_len(count))
  named <- which(nzchar(names(dist$components)))
  labels[named] <- names(dist$components)[named]
  if (count > 5) labels[5] <- "the others"
  colours <- c("sample", "sky", "good", "purple", "grey")
  shown <- seq_len(min(count, 5))
  stack <- function(bars_of, labelled) {
    bars <- lapply(shown, function(k) bars_of(view, x[pmin(run$component, 5) == k], length(x)))
    tops <- lapply(shown, function(k) Reduce(`+`, lapply(bars[1:k], `[[`, "heights")))
    lapply(shown, function(k) {
      base <- tops[[k]] - bars[[k]]$heights
      layer(
        "bars", bars[[k]]$from, base, bars[[k]]$to, tops[[k]], colours[k], if (labelled) labels[k]
      )
    })
  }
  layers <- c(stack(sample_bars, TRUE), stack(atom_bars, FALSE))
  top <- max(own$top, unlist(lapply(layers, function(layer) layer$data$y2)))
  density_frame(view, c(layers, own$layers), top)
}
