# Any univariate laws, joined by a Gaussian or a t copula.

law_joint <- function(margins, cor = NULL, method = "pearson", df = Inf, ...) {
  refuse_extra(list(...), "law_joint() takes `margins`, `cor`, `method` and `df`")
  refuse_varying(margins = if (!missing(margins)) margins, cor = cor, df = df)
  margins <- as_margins(if (!missing(margins)) margins, colnames(cor))
  method <- as_measure(method)
  df <- as_number(df, "df", "at least 0.1", function(x) x >= 0.1)
  found <- if (!is.null(cor)) {
    cor <- as_correlations(cor, names(margins))
    if (method == "normal") {
      list(copula = cor)
    } else {
      margins <- Map(in_value_order, margins, names(margins))
      match_copula(margins, cor, method, df)
    }
  }
  copula <- unname(found$copula) %||% if (df < Inf) diag(length(margins))
  if (df == Inf && identical(copula, diag(length(margins)))) copula <- NULL
  root <- if (!is.null(copula)) covariance_root(copula, "cor")
  new_law("joint", "multivariate", c(-Inf, Inf),
    uniforms = length(margins) + (df < Inf) + 0, parts = margins, components = margins,
    copula = copula, df = df, factor = root$factor, rank = root$rank,
    measure = if (is.null(found$achieved)) "pearson" else method, achieved = found$achieved,
    dimnames = list(NULL, names(margins)), draws = max(vapply(margins, recycled_length, 0))
  )
}

as_margins <- function(margins, other_names) {
  if (is_law(margins)) margins <- list(margins)
  if (!is.list(margins) || !is_whole_within(length(margins), 1, most_dimensions)) {
    abort(
      "`margins` must be a list of from 1 to ", most_dimensions, " laws, but it is ",
      show_value(margins), "."
    )
  }
  if (length(other_names) == length(margins)) names(margins) <- names(margins) %||% other_names
  given <- !names_of(margins) %in% c("", NA)
  shown <- ifelse(given, paste0("$", names(margins)), paste0("[[", seq_along(margins), "]]"))
  for (j in seq_along(margins)) {
    margin <- check_part(margins[[j]], paste0("margins", shown[j]), may_recycle = TRUE)
    if (!has_cdf(margin)) cannot_answer(margin, "quantile")
  }
  names <- ifelse(given, names(margins), paste0("V", seq_along(margins)))
  if (anyDuplicated(names)) {
    abort("`margins` has the name `", names[anyDuplicated(names)], "` twice. Give each its own.")
  }
  stats::setNames(as.list(margins), names)
}

joint_columns <- function(dist) {
  lapply(dist$components, function(margin) {
    list(
      storage = margin$storage, labels = margin[["labels"]],
      like = if (!is.null(margin[["like"]])) as_values(margin, 0)
    )
  })
}

# The type of each column, by name, if a multivariate law's draws are a data frame.
columns_of <- function(dist) {
  switch(dist$kind, joint = joint_columns(dist), mvmixture = mvmixture_columns(dist))
}

# The engine calls this on the columns that it has filled.
as_frame <- function(columns, types) {
  rows <- .set_row_names(length(columns[[1]]))
  attributes(columns) <- list(names = names(types), class = "data.frame", row.names = rows)
  columns
}

joint_describe <- function(dist) {
  count <- length(dist$components)
  if (is.null(dist$copula)) {
    return(c(count_of(count, "independent margin"), "inversion of each margin"))
  }
  copula <- if (dist$df < Inf) paste0("t copula (df = ", show_number(dist$df), ")")
  c(
    paste(count_of(count, "margin"), "joined by a", copula %||% "Gaussian copula"),
    paste0("correlated ", if (dist$df < Inf) "t" else "normal", " draws, inverted by each margin")
  )
}

joint_listing <- function(dist) {
  margins <- utils::head(dist$components, 10)
  c(
    paste0(format(names(margins)), "  ", vapply(margins, format, "")),
    if (length(dist$components) > 10) "..."
  )
}

joint_methods <- list(describe = joint_describe)
