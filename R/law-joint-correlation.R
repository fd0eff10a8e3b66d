# The correlations of a joint law: checking those asked for, and saying why they cannot be had.

measure_titles <- c(pearson = "Pearson", spearman = "Spearman", kendall = "Kendall")

as_measure <- function(method) {
  known <- c(names(measure_titles), "normal")
  found <- if (is.character(method) && length(method) == 1) known[pmatch(tolower(method), known)]
  if (is.null(found) || is.na(found)) {
    abort(
      "`method` must be \"pearson\", \"spearman\", \"kendall\" or \"normal\", but it is ",
      show_value(method), "."
    )
  }
  found
}

# A full matrix, in the order of the margins' `names`.
as_correlations <- function(cor, names) {
  d <- length(names)
  if (is.null(dim(cor)) && length(cor) == 1) {
    cor <- matrix(as_number(cor, "cor", "between -1 and 1", function(x) abs(x) <= 1), d, d)
    diag(cor) <- 1
    return(cor)
  }
  given <- colnames(cor) %||% rownames(cor)
  cor <- as_covariance(cor, d, "cor", "`margins`")
  require_all(abs(diag(cor) - 1) < 1e-8, diag(cor), "diag(cor)", "1, as correlations are")
  require_all(abs(cor) < 1 + 1e-8, cor, "cor", "between -1 and 1")
  diag(cor) <- 1
  order <- order_by_names(given, names, "cor")
  matrix(clamp(cor[order, order], -1, 1), d)
}

# The numbers that cor() would use for a margin's labels. Text counts in the order it was given.
label_scores <- function(labels) {
  if (is_orderly(labels) || is.factor(labels)) {
    as.double(labels)
  } else if (is.character(labels)) {
    as.double(match(labels, unique(labels)))
  } else if (!is.null(labels)) {
    as.double(seq_along(labels))
  }
}

# The same law, drawn in the order of its values, so that a copula's sign is the draws' own.
in_value_order <- function(margin, name) {
  scores <- label_scores(margin[["labels"]])
  if (anyNA(scores) || recycles(margin)) {
    abort(
      "The margin `", name, "` has ", if (anyNA(scores)) "NA values" else "values for each draw",
      ", so its correlations cannot be matched. Use method = \"normal\"."
    )
  }
  if (!is.unsorted(scores)) {
    return(margin)
  }
  order <- order(scores)
  weighted_law(label_weights(margin)[order], margin$labels[order])
}

# The `copula` that gives the margins the correlations `cor`, and those `achieved`.
match_copula <- function(margins, cor, measure, df) {
  found <- .Call(C_match_copula, list(margins = margins, cor = cor, measure = measure, df = df))
  if (is.null(found$fault)) {
    return(found)
  }
  about <- paste0("`", names(margins)[found$about], "`", collapse = " and ")
  switch(found$fault,
    "no variance" = refuse_pearson(about, "has no finite variance"),
    "far variance" = {
      refuse_pearson(about, "has no variance, or has it too far out in its tails to compute")
    },
    constant = abort(
      "The margin ", about, " is constant, or all but, so it has no variance and no ",
      "correlation. Give it zeros in `cor`, or leave it out."
    ),
    "out of range" = abort(
      "`cor` asks for ", show_number(cor[rbind(found$about)]), " between ", about,
      ", but these margins can have a ", measure_titles[[measure]], " correlation only from ",
      paste(vapply(found$range, format, "", scientific = FALSE), collapse = " to "),
      ". Ask for one in that range."
    ),
    refuse_together(found, cor, names(margins), about, df)
  )
}

refuse_pearson <- function(margin, why) {
  abort(
    "Pearson's correlation cannot be matched, because the margin ", margin, " ", why,
    ". Use method = \"spearman\" or \"kendall\"."
  )
}

refuse_together <- function(found, cor, names, pair, df) {
  nearest <- structure(found$nearest, dimnames = list(names, names))
  at <- rbind(found$about)
  stop(errorCondition(
    paste0(
      "Each pair can have its correlation in `cor`, but no ", if (df < Inf) "t" else "Gaussian",
      " copula gives them all together: its matrix would not be positive semi-definite. The ",
      "nearest set found is within ", format(abs(nearest - cor)[at], digits = 3), " of them, with ",
      format(round(nearest[at], 4), scientific = FALSE), " in place of ", show_number(cor[at]),
      " between ", pair, ". Ask for weaker correlations, or for that set, ",
      "which is this error's element `nearest`."
    ),
    nearest = nearest, class = "variates_error"
  ))
}

# The lines that a summary prints for its correlations.
show_correlations <- function(cor, measure) {
  shown <- seq_len(min(nrow(cor), 8))
  c(
    paste0("  ", measure_titles[[measure]], " correlations", if (nrow(cor) > 8) " (first 8)", ":"),
    paste0("    ", utils::capture.output(print(round(cor[shown, shown, drop = FALSE], 4))))
  )
}
