# From a name to a family: one of the engine's, or one known by its d, p and any q function.

# The engine's families by name and by folded title. Filled when the package loads.
family_index <- new.env(parent = emptyenv())

fold_name <- function(name) gsub("[^a-z0-9]", "", tolower(name))

.onLoad <- function(libname, pkgname) {
  for (family in .Call(C_families, NULL)) {
    family[c("titles", "parameters")] <- lapply(family[c("titles", "parameters")], unlist)
    keys <- c(family$name, fold_name(c(family$name, family$titles)))
    for (key in keys) family_index[[key]] <- family
  }
}

functions_in <- function(name, env) {
  lapply(c(d = "d", p = "p", q = "q"), function(prefix) get0(paste0(prefix, name), env, "function"))
}

is_family <- function(functions) !is.null(functions$d) && !is.null(functions$p)

find_family <- function(name, env = calling_environment()) {
  if (!is.character(name) || length(name) != 1 || is.na(name) || !nzchar(name)) {
    abort("`family` must be one name, such as \"norm\", but it is ", show_value(name), ".")
  }
  family <- family_index[[name]]
  if (isTRUE(family$reserved) && family$name == name) family else find_other_family(name, env)
}

# Any name but a reserved one means the functions in reach first.
find_other_family <- function(name, env) {
  if (grepl("::", name, fixed = TRUE)) {
    return(family_in_package(sub("::.*", "", name), sub(".*::", "", name)))
  }
  functions <- functions_in(name, env)
  if (is_family(functions)) {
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
  if (!is_family(functions)) refuse_family(name, functions)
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
  lacking <- paste0(c("d", "p")[vapply(functions[c("d", "p")], is.null, TRUE)], name)
  keys <- ls(family_index)
  distances <- utils::adist(fold_name(name), keys)
  guess <- if (min(distances) <= 2) family_index[[keys[which.min(distances)]]]$name
  abort(
    "`family` \"", name, "\" is unknown: no function ", show_names(lacking), " is in reach. ",
    if (!is.null(guess)) paste0("Did you mean \"", guess, "\"? "),
    "Write \"package::name\" for a family of another package, or see ?law."
  )
}
