# Arithmetic on laws: each operator and Math function makes the sum or transform that it stands for.

Ops.variates_law <- function(e1, e2) {
  operator <- .Generic # nolint: object_usage_linter. Dispatch defines it.
  if (!operator %in% c("+", "-", "*", "/", "^", "%%", "%/%")) {
    abort(
      "`", operator, "` does not apply to a law. For a probability use plaw(); for the law of a ",
      "function such as pmin(x, 1) or x > 0, use law_transform(function(x) pmin(x, 1), dist)."
    )
  }
  if (missing(e2)) {
    return(linear_combination(list(as_operand(e1, operator)), if (operator == "-") -1 else 1))
  }
  operands <- list(as_operand(e1, operator), as_operand(e2, operator))
  if (operator %in% c("+", "-") && all(vapply(operands, is_single, TRUE))) {
    return(linear_combination(operands, c(1, if (operator == "-") -1 else 1)))
  }
  linear_operation(operator, operands) %||% operator_law(operator, operands)
}

# From R 4.3 on, this settles whose method an operator takes if the other side has one too, as a
# factor has. Before that R uses neither, and raises its own error.
chooseOpsMethod.variates_law <- function(x, y, mx, my, cl, reverse) TRUE # nolint: object_name.

is_single <- function(operand) is_law(operand) || length(operand) == 1

Math.variates_law <- function(x, ...) {
  name <- .Generic # nolint: object_usage_linter. Dispatch defines it.
  if (startsWith(name, "cum")) {
    abort(name, "() does not apply to a law. For a sum of many terms, use law_sum() with `times`.")
  }
  options <- lapply(list(...), function(option) as_number(option, paste0(name, "()'s option")))
  operator_law(name, c(list(as_operand(x, name)), options))
}

as_operand <- function(x, operator) {
  if (!is_law(x)) {
    return(as_constant(x, operator))
  }
  if (check_law(x, operator)$type == "multivariate" || has_labels(x)) {
    abort(
      "`", operator, "` needs a univariate law of plain numbers, but this one (", format(x),
      ") has other values.", if (has_labels(x)) " Use law_transform() instead."
    )
  }
  x
}

as_constant <- function(x, operator) {
  x <- per_draw_values(x)
  if (!is_numbers(x) || length(x) == 0) {
    abort("`", operator, "` takes laws and numbers, but one side is ", show_value(x), ".")
  }
  x <- as_numbers(x, operator)
  if (!all(is.finite(x))) {
    abort("`", operator, "` takes finite numbers, but is given ", x[!is.finite(x)][1], ".")
  }
  x
}

# A law with a number or a vector, if the operator only shifts or scales it.
linear_operation <- function(operator, operands) {
  random <- vapply(operands, is_law, TRUE)
  if (all(random)) {
    return(NULL)
  }
  dist <- operands[[which(random)]]
  values <- operands[[which(!random)]]
  side <- paste(if (random[1]) "law" else "number", operator)
  if (side == "law /" && any(values == 0)) abort("A law cannot be divided by 0.")
  form <- switch(side,
    "law +" = , "number +" = list(1, values), "law -" = list(1, -values),
    "number -" = list(-1, values), "law *" = , "number *" = list(values, 0),
    "law /" = list(1 / values, 0)
  )
  if (is.null(form)) {
    NULL
  } else if (length(values) == 1) {
    linear_combination(list(dist), form[[1]])
  } else if (all(form[[1]] != 0)) {
    scaled_law(dist, form[[1]], form[[2]])
  }
}

# A sum among the operands is opened up, so that a long chain of `+` does not nest.
linear_combination <- function(operands, factors) {
  forms <- Map(function(operand, factor) {
    form <- if (!is_law(operand)) {
      list(shift = operand)
    } else if (operand$kind == "sum") {
      unclass(operand)
    } else {
      list(components = list(operand), coef = 1, times = 1)
    }
    form$coef <- factor * form[["coef"]]
    form$shift <- factor * (form[["shift"]] %||% 0)
    form
  }, operands, factors)
  joined <- function(name) do.call(c, lapply(forms, .subset2, name))
  coef <- joined("coef")
  shift <- sum(joined("shift"))
  if (!all(is.finite(c(coef, shift)))) abort("A coefficient or shift of the law overflows.")
  sum_law(joined("components"), coef, joined("times"), shift, as_family = FALSE)
}

# The function is written afresh in base R's environment, so the law holds none of the package's
# code.
operator_law <- function(operator, operands) {
  random <- vapply(operands, is_law, TRUE)
  variable <- random | lengths(operands) > 1
  variables <- c("x", "y")[seq_len(sum(variable))]
  terms <- replace(operands, variable, lapply(variables, as.name))
  formals <- stats::setNames(rep(list(substitute()), length(variables)), variables)
  f <- as.function(c(formals, as.call(c(as.name(operator), terms))), baseenv())
  arguments <- lapply(operands[variable], function(x) if (is_law(x)) x else per_draw(x))
  dist <- do.call(law_transform, c(list(f), stats::setNames(arguments, variables)))
  if (dist$kind == "transform") seal(c(unclass(dist), list(operator = operator))) else dist
}

# A law as it would be written in a formula.
as_formula <- function(dist) {
  text <- describe_law(dist[["equals"]] %||% dist)[1]
  if (grepl("^[^ (]+\\([^()]*\\)$", text)) text else paste0("[", text, "]")
}

quantile.variates_law <- function(x, probs = seq(0, 1, 0.25), na.rm = FALSE, names = TRUE, ...) {
  refuse_extra(list(...), "quantile() of a law takes `probs` and `names`")
  probs <- as_numbers(probs, "probs")
  # As in stats, a probability may be off by rounding.
  fuzz <- 100 * .Machine$double.eps
  require_all(is.na(probs) | abs(probs - 0.5) <= 0.5 + fuzz, probs, "probs", "between 0 and 1")
  if (recycles(check_law(x, "x")) && length(probs) > 1) {
    abort("`x` has values for each draw, so give one of `probs`. To recycle both, use qlaw().")
  }
  values <- qlaw(clamp(probs, 0, 1), x)
  if (as_flag(names, "names") && length(values) == length(probs)) {
    percent <- paste0(formatC(100 * probs, format = "fg", width = 1, digits = 7), "%")
    names(values) <- replace(percent, is.na(probs), "")[seq_along(probs)]
  }
  values
}

median.variates_law <- function(x, na.rm = FALSE, ...) {
  refuse_extra(list(...), "the median of a law has no options")
  qlaw(0.5, check_law(x, "x"))
}
