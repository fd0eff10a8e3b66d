# Finds the bound for a given proposal, or builds a proposal for a target that comes without one.

# The search runs for a given `c` too, since a few trials could all miss the place where it fails.
given_scheme <- function(target, proposal, given, run, failures = NULL) {
  request <- c(run, list(
    c = given, log_bound = target$log_bound, failed = !is.null(failures),
    hints = as.double(c(failures, target$breaks)),
    show = function(y) format(as_values(proposal, y), digits = 7)
  ))
  pair <- engine_pair(target, proposal)
  found <- .Call(C_find_bound, c(pair, request))
  list(
    target = target, proposal = proposal, pair = pair, c = found$c, reach = found$reach,
    repair = function(y) given_scheme(target, proposal, given, run, c(failures, y))
  )
}

# Steps cover a density. Any other target is its own best proposal, and every trial is accepted.
built_scheme <- function(target, failures = NULL) {
  if (!is.null(target$law) && !has_cdf(target$law)) {
    cannot_answer(target$law, "density")
  }
  shape <- target$law %||% law_of_function(target, failures)
  log_c <- if (!is.null(target$law)) 0 else shape[["log_mass"]] %||%
    (log(shape$mass) + (shape$origin$pmf$shift %||% 0))
  steps <- if (is.null(target$law) && shape$type != "discrete") .Call(C_step_envelope, shape)
  if (!is.null(steps)) log_c <- log_c + log(sum(steps$areas))
  proposal <- if (is.null(steps)) shape else linear_law(steps$knots, steps$areas)
  list(
    target = target, proposal = proposal, pair = engine_pair(target, proposal),
    c = if (target$log) log_c else exp(log_c), exact = if (is.null(steps)) TRUE,
    reach = c(Inf, -Inf), repair = function(y) built_scheme(target, c(failures, y))
  )
}

# A function is taken for a density, unless it has no mass between whole numbers.
law_of_function <- function(target, failures) {
  bounds <- ifelse(is.na(target$bounds), c(-Inf, Inf), target$bounds)
  bound <- c(target$f, log = target$log)
  recipe <- list(
    functions = list(pdf = bound), bounds = bounds, breaks = as.double(c(failures, target$breaks)),
    tol = target$tol %||% default_tol, flexible = is.null(target$tol)
  )
  with_mass <- function(x) {
    x <- x[x >= bounds[1] & x <= bounds[2]]
    values <- tryCatch(suppressWarnings(bound_values(bound, x, "set-up")), error = function(e) {
      if (!is_failure(e) && !inherits(e, "variates_pmf")) stop(e)
    })
    x[which(values > if (target$log) -Inf else 0)]
  }
  # One whole number alone could be the middle of a very narrow density.
  only_at <- function(whole) {
    step <- 2^-50 * pmax(abs(whole), 1)
    length(unique(whole)) > 1 && length(with_mass(c(whole - step, whole + step))) == 0
  }
  # Some pmfs take time that grows with x, so the first look stays near zero and the bounds.
  near <- unique(c(outer(-64:64, round(c(0, bounds[is.finite(bounds)])), "+")))
  gaps <- length(with_mass(near + 0.37)) == 0
  as_pmf <- function(e) {
    shape <- if (gaps) tryCatch(pmf_law(bound, bounds), error = function(e) NULL)
    if (!is.null(shape) && only_at(invert(shape, stats::ppoints(99)))) shape else stop(e)
  }
  withCallingHandlers(
    if (gaps && only_at(with_mass(near))) {
      pmf_law(bound, bounds)
    } else {
      tryCatch(density_law(recipe), error = function(e) {
        if (inherits(e, "variates_pmf")) pmf_law(bound, bounds) else as_pmf(e)
      })
    },
    variates_error = function(e) {
      if (grepl("`log_p[dm]f`", conditionMessage(e))) {
        abort(conditionMessage(e), " In rar(), that is `target` with `log = TRUE`.")
      }
    }
  )
}
