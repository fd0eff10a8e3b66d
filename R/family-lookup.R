# From a name and arguments to a family and its checked parameters.

# Known families by name and by folded title. Filled when the package loads.
family_index <- new.env(parent = emptyenv())

fold_name <- function(name) gsub("[^a-z0-9]", "", tolower(name))

.onLoad <- function(libname, pkgname) {
  families <- c(continuous_families(), discrete_families())
  for (name in names(families)) {
    family <- families[[name]]
    family$name <- name
    family$functions <- family$functions %||% functions_in(name, asNamespace("stats"))
    family$plain_calls <- plain_calls(family)
    for (key in c(name, fold_name(c(name, family$titles)))) family_index[[key]] <- family
  }
  standard$uniform <- law("unif")
}

functions_in <- function(name, env) {
  lapply(c(d = "d", p = "p", q = "q"), function(prefix) get0(paste0(prefix, name), env, "function"))
}

find_family <- function(name, env = calling_environment()) {
  if (!is.character(name) || length(name) != 1 || is.na(name) || !nzchar(name)) {
    abort("`family` must be one name, such as \"norm\", but it is ", show_value(name), ".")
  }
  family <- family_index[[name]]
  if (is.null(family)) find_other_family(name, env) else family
}

find_other_family <- function(name, env) {
  if (grepl("::", name, fixed = TRUE)) {
    return(family_in_package(sub("::.*", "", name), sub(".*::", "", name)))
  }
  functions <- functions_in(name, env)
  if (!any(vapply(functions, is.null, TRUE))) {
    return(foreign_family(name, freeze(functions)))
  }
  known <- if (nzchar(fold_name(name))) family_index[[fold_name(name)]]
  known %||% refuse_family(name, functions)
}

family_in_package <- function(package, name) {
  if (package %in% c("stats", "variates") && nzchar(name) && !is.null(family_index[[name]])) {
    return(family_index[[name]])
  }
  if (!nzchar(package) || !requireNamespace(package, quietly = TRUE)) {
    abort("`family` names the package \"", package, "\", which is not installed. Install it first.")
  }
  functions <- functions_in(name, asNamespace(package))
  if (any(vapply(functions, is.null, TRUE))) refuse_family(name, functions)
  foreign_family(paste0(package, "::", name), functions)
}

# Where the user called the package from, looking past lapply() and its like.
calling_environment <- function() {
  passed <- c(lapply(c(calling_environment, rinvt, rlaw), environment), .BaseNamespaceEnv)
  generation <- 1
  repeat {
    env <- parent.frame(generation)
    if (identical(env, globalenv()) || !any(vapply(passed, identical, TRUE, parent.env(env)))) {
      return(env)
    }
    generation <- generation + 1
  }
}

refuse_family <- function(name, functions) {
  lacking <- paste0(names(functions)[vapply(functions, is.null, TRUE)], name)
  keys <- ls(family_index)
  distances <- utils::adist(fold_name(name), keys)
  guess <- if (min(distances) <= 2) family_index[[keys[which.min(distances)]]]$name
  abort(
    "`family` \"", name, "\" is unknown: no function ", show_names(lacking), " is in reach. ",
    if (!is.null(guess)) paste0("Did you mean \"", guess, "\"? "),
    "Write \"package::name\" for a family of another package, or see ?law."
  )
}

# Gives unnamed arguments their names, in the family's order. Names must match whole.
name_parameters <- function(family, arguments) {
  known <- names(family$defaults)
  given <- names_of(arguments)
  unnamed <- !nzchar(given)
  if (any(unnamed)) given[unnamed] <- known[match(known, given, 0L) == 0L][seq_len(sum(unnamed))]
  places <- match(given, known)
  if (anyNA(places) && (anyNA(given) || !isTRUE(family$open_ended))) {
    refuse_extra(
      arguments[is.na(places)],
      paste0("the family \"", family$name, "\" takes ", show_names(known))
    )
  }
  if (length(given) > 1L && any(match(given, given) != seq_along(given))) {
    abort("`", given[duplicated(given)][1], "` is given twice. Give it once.")
  }
  names(arguments) <- given
  arguments
}

match_parameters <- function(family, arguments) {
  # One known name is the usual case, and this is the hot path of a single draw.
  if (length(arguments) != 1L || is.null(family$ranges[[c(names(arguments), "")[1L]]])) {
    arguments <- name_parameters(family, arguments)
  }
  if (!is.null(family$own)) {
    return(Map(foreign_parameter, arguments, names(arguments)))
  }
  parameters <- family$fixed
  for (name in names(arguments)) {
    value <- arguments[[name]]
    if (!is.null(value)) parameters[[name]] <- known_parameter(value, name, family$ranges[[name]])
  }
  for (name in family$required) if (is.null(parameters[[name]])) refuse_missing(family, name)
  family$check(parameters)
}

refuse_missing <- function(family, name) {
  abort(
    "`", name, "` is missing: the family \"", family$name, "\" needs it.",
    if (name == "n") " If R took it for the number of draws, make the law with law() first."
  )
}

known_parameter <- function(value, name, range) {
  if (!is.double(value) || !is.null(attributes(value))) value <- as_numbers(value, name)
  if (length(value) == 0L) abort("`", name, "` is empty. Give at least one value.")
  ok <- value >= range$least & value <= range$most
  if (range$whole) {
    # As in R, 100 * 0.07 will do for 7.
    ok <- ok & abs(value - round(value)) <= 1e-7
    if (isTRUE(all(ok))) value <- round(value)
  }
  if (anyNA(ok) || !all(ok)) require_all(ok, value, name, range$words)
  value
}

# After how many draws vectors of these lengths repeat together.
common_period <- function(lengths) {
  period <- 1
  for (length in unique(lengths)) {
    common <- period
    rest <- length
    while (rest > 0) {
      next_rest <- common %% rest
      common <- rest
      rest <- next_rest
    }
    period <- period / common * length
  }
  if (period > max(lengths, 2e7)) {
    abort(
      "The parameters and bounds have lengths ", toString(unique(lengths)), ", whose combinations ",
      "are too many to check. Recycle them to the number of draws first, with rep_len()."
    )
  }
  period
}
