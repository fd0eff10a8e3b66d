\name{law_discrete}
\alias{law_discrete}
\title{A Law from Weights, a Pmf or a Recurrence}
\description{
Makes a discrete law from exactly one of these.
}
\usage{
law_discrete(prob = NULL, values = NULL, ..., pmf = NULL, ratio = NULL,
             lower = 0, upper = Inf)
}
\arguments{
  \item{prob}{Weights or a one-way \code{table}. They are normalised.}
  \item{values}{The values. The default is the names of \code{prob}, as numbers for a table of
    numbers, or else \code{seq_along(prob)}. Numbers are sorted and duplicates merged; other
    values keep their order and type.}
  \item{\dots}{Further arguments of \code{pmf} or \code{ratio}.}
  \item{pmf}{Any positive multiple of a pmf on the integers, or on \code{values} if they are
    given.}
  \item{ratio}{The function \eqn{p(i + 1) / p(i)}, from \code{lower} on. A ratio of zero ends the
    support.}
  \item{lower, upper}{The range of \code{pmf} or \code{ratio}; for a pmf, \code{lower} may be
    \code{-Inf}. Weights are truncated only by bounds that you give.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
To up to 1e8 weights, and to a pmf or recurrence that has all but \eqn{2^{-60}} of its mass in 1e7
terms. A longer tail, such as that of \eqn{1 / k^2}, is an error and is never cut silently.
}
\section{Method}{
The terms are listed once and drawn from by a guide table. A recurrence is multiplied outwards from
its largest term, so its first may underflow.

A pmf is evaluated at every integer within 65,536 of zero and of the bounds, or at all of them if
there are at most a million, and in steps of 0.2\% beyond, out to \eqn{2^{53}}. If it has zeros
between its values, as on the even numbers, every integer out to twice their range is looked at. A
lone value further out can be missed. A pmf whose running time keeps growing with its argument is
not followed past where its mass has died away.
}
\seealso{
\code{\link{rdiscrete_inv}()}, \code{vignette("discrete-inversion")}.
}
\examples{
law_discrete(c(0.6, 0.3, 0.1), values = c(-1, 2.5, 4))
summary(law_discrete(pmf = function(k) k^-5, lower = 1))
mean(law_discrete(ratio = function(i) 2000 / (i + 1)))
}
