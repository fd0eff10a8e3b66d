# Laws from weights: one for each value, or a row of them for each draw.

# Weights as a vector, or as a matrix if there is a row for each draw.
as_weight_data <- function(x, name) {
  if (is_per_draw(x)) x <- per_draw_values(x)
  if (is.data.frame(x) && length(x) > 1) x <- as.matrix(x)
  if (is_weight_rows(x) && !is.table(x) && is_numbers(x)) unclass(x) else as_column(x, name)
}

is_weight_rows <- function(x) is.matrix(x) && min(dim(x)) > 1

# The engine checks the weights, and sorts and merges values that are numbers.
weights_draft <- function(prob, values) {
  if (!is.null(attributes(prob))) {
    prob <- as_weight_data(prob, "prob")
    if (is.null(values)) values <- default_values(prob)
  }
  if (is.null(values) || (is.numeric(values) && is.null(attributes(values)))) {
    return(list(kind = "weights", weights = prob, points = values))
  }
  values <- as_column(values, "values")
  if (is.numeric(values)) {
    return(list(kind = "weights", weights = prob, points = values))
  }
  list(kind = "weights", weights = prob, labels = as_labels(values, prob))
}

as_labels <- function(values, prob) {
  if (!is.atomic(values) && !is.list(values)) {
    abort("`values` must be a vector, but it is ", show_value(values), ".")
  }
  rows <- is_weight_rows(prob)
  if (length(values) != if (rows) ncol(prob) else length(prob)) {
    abort(
      "`values` has length ", length(values), ", but `prob` has ",
      if (rows) count_of(ncol(prob), "column") else paste("length", length(prob)),
      ". Give one value for each weight."
    )
  }
  unname(if (is.array(values)) c(values) else values)
}

default_values <- function(prob) {
  rows <- is_weight_rows(prob)
  labels <- if (rows) colnames(prob) else names(prob)
  if (is.null(labels)) {
    return(seq_len(if (rows) ncol(prob) else length(prob)))
  }
  numbers <- if (is.table(prob)) suppressWarnings(as.double(labels)) else NA
  # "007" is a label, though it reads as a number.
  if (anyNA(numbers) || any(grepl("^\\s|^-?0[0-9xX]", labels))) {
    return(labels)
  }
  if (all(is_whole(numbers)) && fits_integer(numbers)) as.integer(numbers) else numbers
}

weighted_law <- function(prob, values) {
  draft <- weights_draft(prob, values)
  whole <- is.null(draft$points) || is.integer(draft$points)
  storage <- if (whole) "integer" else "double"
  if (!is_weight_rows(draft$weights)) {
    merged <- .Call(C_merge_weights, draft)
    if (is.null(draft$labels)) {
      return(discrete_law(merged$points, merged$weights, storage = storage))
    }
    return(discrete_law(merged$points, merged$weights, labels = draft$labels, storage = storage))
  }
  new_law("weights", "discrete", describe_draft(draft)$support,
    storage = storage, weights = unname(draft$weights), labels = draft$labels,
    points = as.double(draft$points %||% seq_len(ncol(draft$weights))), draws = nrow(draft$weights)
  )
}

weights_describe <- function(dist) {
  c(
    paste0(
      "discrete on ", show_vector(dist[["labels"]] %||% dist$points), ", with ",
      count_of(dist$draws, "row"), " of weights"
    ),
    "inversion of each draw's own weights"
  )
}

weights_methods <- list(describe = weights_describe)
