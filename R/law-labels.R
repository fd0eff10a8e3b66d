# Values that are not numbers. A law works on their positions, in the order they were given.

# Whether the values stand for numbers.
is_orderly <- function(labels) is.logical(labels) || is_timelike(labels)

label_keys <- function(x) {
  if (is_orderly(x)) {
    as.double(x)
  } else if (is.factor(x)) {
    as.character(x)
  } else {
    x
  }
}

# The probability of each position, with a row for each draw if they differ.
label_weights <- function(dist) {
  count <- recycled_length(dist)
  if (count == 1) {
    return(density_of(dist, seq_along(dist$labels)))
  }
  column <- function(j) density_of(dist, rep(j, count))
  vapply(seq_along(dist$labels), column, numeric(count))
}

label_density <- function(dist, x, log) {
  keys <- label_keys(dist$labels)
  first <- match(keys, keys)
  prob <- rbind(0, rowsum(t(rbind(label_weights(dist))), first, reorder = FALSE))
  x <- label_keys(as_column(x, "x"))
  if (length(x) > 0) x <- rep_len(x, max(length(x), ncol(prob)))
  draws <- rep_len(seq_len(ncol(prob)), length(x))
  found <- prob[cbind(match(x, keys[!duplicated(first)], 0) + 1, draws)]
  found[is.na(x) & !anyNA(keys)] <- NA
  maybe_log(found, log)
}

# The last position that each of `q` reaches.
label_positions <- function(dist, q) {
  keys <- label_keys(dist$labels)
  q <- label_keys(as_column(q, "q"))
  if (is.double(keys) && is.numeric(q) && isFALSE(is.unsorted(keys))) {
    return(findInterval(q, keys))
  }
  positions <- length(keys) + 1 - match(q, rev(keys))
  unknown <- which(is.na(positions) & !is.na(q))
  if (length(unknown) > 0) {
    abort("`q` holds ", format(q[unknown[1]]), ", which is not one of the law's values.")
  }
  positions
}

# Labelled laws renumbered on one list of labels, so that they can be mixed.
share_labels <- function(laws) {
  labels <- lapply(laws, `[[`, "labels")
  if (length(unique(lapply(labels, class))) > 1) {
    abort("`components` have values of different classes. Give them all values of one class.")
  }
  all_labels <- do.call(c, unname(labels))
  all_labels <- all_labels[!duplicated(all_labels)]
  renumbered <- lapply(laws, function(dist) {
    weighted_law(label_weights(dist), match(label_keys(dist$labels), label_keys(all_labels)))
  })
  list(laws = renumbered, labels = all_labels)
}
