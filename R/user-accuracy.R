# The engine's rule for a function whose own rounding or noise limits the accuracy.

# The u-error aimed at when `tol` is left out, and the largest that is then let through.
default_tol <- 1e-10
loosest_default_tol <- 1e-4

# Passes, warns or stops, given the u-error that was reached. `tol` is NULL if the user left it out.
# `cause` is a clause, such as "`pdf` is noisy near x = 2".
settle_accuracy <- function(error, tol, cause) {
  invisible(.Call(C_settle_accuracy, list(u_error = error, tol = tol, cause = cause)))
}

warn_accuracy <- function(error, cause) {
  invisible(.Call(C_settle_accuracy, list(u_error = error, cause = cause, only_warn = TRUE)))
}
