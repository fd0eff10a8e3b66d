# Printing and summarising laws.

count_of <- function(count, one, many = paste0(one, "s")) {
  paste(format(count, big.mark = ",", scientific = count > 1e15), if (count == 1) one else many)
}

# The first few elements, or the value alone if all are the same.
show_vector <- function(x) {
  if (length(unique(x)) == 1) x <- x[1]
  first <- x[seq_len(min(length(x), if (length(x) > 6) 4 else 6))]
  text <- if (is.numeric(x)) show_number(first) else format(first, trim = TRUE, justify = "none")
  if (length(x) == 1) text else paste0("{", toString(c(text, if (length(x) > 6) "...")), "}")
}

describe_table <- function(table) {
  paste("inversion by a table of", count_of(length(table$edges) / 8, "polynomial"))
}

support_values <- function(dist) as_values(dist, dist$support)

show_support <- function(support) {
  if (!is.numeric(support)) {
    return(paste(format(support, trim = TRUE, justify = "none"), collapse = " to "))
  }
  finite <- is.finite(support)
  paste0(if (finite[1]) "[" else "(", toString(show_number(support)), if (finite[2]) "]" else ")")
}

format.variates_law <- function(x, ...) describe_law(check_law(x, "x"))[1]

print.variates_law <- function(x, ...) {
  text <- describe_law(check_law(x, "x"))
  cat("Law: ", text[1], "\n", sep = "")
  if (x$kind == "joint") cat(paste0("    ", joint_listing(x), "\n"), sep = "")
  if (x$kind %in% c("mixture", "mvmixture")) {
    shown <- seq_len(min(length(x$components), 6))
    weights <- format(mean_weights(x)[shown], digits = 4)
    cat(
      paste0("    ", weights, "  ", component_titles(x, shown), "\n"),
      if (length(x$components) > 6) "    ...\n", sep = ""
    )
  }
  if (x$kind != "transform" && (x$type != "multivariate" || all(is.finite(x$support)))) {
    cat("  support: ", show_support(support_values(x)), "\n", sep = "")
  }
  cat("  method:  ", text[2], "\n", sep = "")
  invisible(x)
}

mean.variates_law <- function(x, ...) {
  refuse_extra(list(...), "the mean of a law has no options")
  mean <- moments_of(check_law(x, "x"))$mean
  if (any(is.na(mean) & !is.nan(mean))) {
    abort("The mean of this law (", format(x), ") is not known. Estimate it from draws of rlaw().")
  }
  mean
}

# What the law's function was divided by: its integral or sum, or the share that truncation kept.
log_mass_of <- function(dist) {
  switch(dist$kind,
    family = ,
    truncated = if (is.null(dist$bounds)) {
      0
    } else {
      whole <- dist[["law"]] %||% untruncated_draft(dist)
      log_mass_between(whole, dist$bounds[[1]], dist$bounds[[2]])
    },
    proxy = ,
    density = dist$log_mass,
    cdf = log(diff(dist$levels)),
    quantile = log(diff(dist$range)),
    log(dist[["mass"]] %||% 1) + (dist[["origin"]]$pmf$shift %||% 0)
  )
}

u_error_of <- function(dist) {
  dist[["table"]]$u_error %||%
    max(0, dist[["u_error"]], vapply(dist[["components"]], u_error_of, 0))
}

summary.variates_law <- function(object, ...) {
  refuse_extra(list(...), "the summary of a law has no options")
  text <- describe_law(check_law(object, "object"))
  exact <- facts_if_known(object, inverse = TRUE) %||%
    list(type = object$type, support = object$support, u_error = u_error_of(object))
  support <- as_values(object, exact$support)
  facts <- list(law = text[1], type = exact$type, method = text[2], support = support)
  log_mass <- log_mass_of(object)
  measures <- list(
    mass = exp(log_mass), log_mass = log_mass, u_error = max(exact$u_error, object[["u_error"]]),
    uniforms = object$uniforms
  )
  structure(c(facts, moments_of(object), measures), class = "variates_summary")
}

# Quadrature leaves a mean of zero at about 1e-13 standard deviations.
without_noise <- function(mean, variance) {
  if (is.matrix(variance) || !is.numeric(mean)) {
    mean
  } else {
    replace(mean, which(mean^2 < 1e-21 * variance & variance < Inf), 0)
  }
}

print.variates_summary <- function(x, ...) {
  show <- function(value) {
    if (all(is.na(value) & !is.nan(value))) "not known" else show_vector(value)
  }
  variance <- show(if (is.matrix(x$variance)) diag(x$variance) else x$variance)
  if (!is.null(x$within)) {
    variance <- paste0(
      variance, " (", show(x$within), " within and ", show(x$between), " between components)"
    )
  }
  representable <- all(x$mass > 0 & x$mass < Inf)
  rows <- c(
    support = show_support(x$support), method = x$method, uniforms = paste(x$uniforms, "a draw"),
    mean = show(without_noise(x$mean, x$variance)), variance = variance,
    mass = if (representable) show(x$mass) else paste0("exp(", show(x$log_mass), ")"),
    `u-error` = if (isTRUE(x$u_error > 0)) format(x$u_error, digits = 2)
  )
  cat(
    "Law: ", x$law, "\n", paste0("  ", format(paste0(names(rows), ":")), " ", rows, "\n"), sep = ""
  )
  if (!is.null(x[["cor"]])) cat(show_correlations(x$cor, x$cor_method), sep = "\n")
  invisible(x)
}
