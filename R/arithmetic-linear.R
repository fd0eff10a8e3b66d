# Reads the code of a transform's function as a weighted sum of its laws. A *form* holds the
# constant, and then the coefficient of each law.

# The form of a function, or NULL if it is not written so. The engine calls this.
user_linear_form <- function(user) {
  f <- user$bound$f
  if (length(user$varying) > 0 || is.primitive(f) || any(vapply(user$laws, has_labels, TRUE))) {
    return(NULL)
  }
  count <- length(user$laws)
  units <- lapply(seq_len(count), function(i) structure(as.double(0:count == i), class = "form"))
  names(units) <- names(user$laws)
  given <- as.list(match.call(f, as.call(c(quote(f), units, user$bound$arguments))))[-1]
  form <- linear_form(body(f), utils::modifyList(as.list(formals(f)), given), environment(f), count)
  if (!is.null(form) && all(is.finite(form))) form
}

linear_form <- function(code, arguments, env, count) {
  if (is.call(code)) {
    operator <- deparse(code[[1]])[1]
    is_base <- operator %in% c("(", "{", "return", "+", "-", "*", "/") &&
      identical(get0(operator, env, mode = "function"), baseenv()[[operator]])
    forms <- if (is_base) lapply(code[-1], linear_form, arguments, env, count)
    return(combine_forms(operator, forms))
  }
  value <- if (is.name(code)) value_named(as.character(code), arguments, env) else code
  if (inherits(value, "form")) {
    unclass(value)
  } else if (is.numeric(value) && length(value) == 1 && !is.object(value)) {
    c(value, numeric(count))
  }
}

# A default that is not a plain value is not followed.
value_named <- function(name, arguments, env) {
  if (!name %in% names(arguments)) {
    get0(name, env)
  } else if (!is.language(arguments[[name]])) {
    arguments[[name]]
  }
}

combine_forms <- function(operator, forms) {
  if (length(forms) == 0 || any(lengths(forms) == 0) || anyNA(forms, recursive = TRUE)) {
    return(NULL)
  }
  constant <- vapply(forms, function(form) all(form[-1] == 0), TRUE)
  if (length(forms) == 1) {
    return(if (operator == "-") -forms[[1]] else forms[[1]])
  }
  switch(operator,
    "+" = forms[[1]] + forms[[2]],
    "-" = forms[[1]] - forms[[2]],
    "*" = if (any(constant)) forms[[which.max(constant)]][1] * forms[[3 - which.max(constant)]],
    "/" = if (constant[2]) forms[[1]] / forms[[2]][1]
  )
}
