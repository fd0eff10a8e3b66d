# The least x in [lower, upper] for which `judge(x, i)` is positive, or any for which it is zero.
least <- function(judge, guess, lower, upper, whole = FALSE) {
  .Call(C_least, list(judge = judge, guess = guess, lower = lower, upper = upper, whole = whole))
}
