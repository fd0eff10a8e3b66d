\name{dlaw}
\alias{dlaw}
\alias{plaw}
\alias{qlaw}
\title{Density, Cdf and Quantile Function of a Law}
\description{
Work as base R's \code{d}, \code{p} and \code{q} functions do, missing values included.
}
\usage{
dlaw(x, dist, log = FALSE, ...)

plaw(q, dist, lower.tail = TRUE, log.p = FALSE, ...)

qlaw(p, dist, lower.tail = TRUE, log.p = FALSE, ...)
}
\arguments{
  \item{x, q}{Values of the law's type.}
  \item{p}{Probabilities.}
  \item{dist}{A law.}
  \item{log, log.p}{Whether densities or probabilities are logarithms.}
  \item{lower.tail}{Whether probabilities are \eqn{P(X \le x)}{P(X <= x)}, or else \eqn{P(X >
    x)}.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
}
\value{
A vector as long as the first argument, or as the law's longest parameter.
}
\section{When it applies}{
To every law but a function of several laws that is not a sum, and a family with several laws as
parameters. A multivariate law has only \code{dlaw()}. What a law
cannot answer is an error that says so.
}
\section{Method}{
\code{qlaw(p, dist)} equals the draws of \code{rinvt(dist = dist, u = p)}. In a far upper tail, use
\code{lower.tail = FALSE} to keep the digits. For a law from a density or a pmf, tails are
accurate down to a mass of 1e-15, and may be zero beyond. Values that are not numbers count in the
order that the law has them.

At an atom, which is a value with positive probability, \code{dlaw()} gives that probability. \code{Inf}
and \code{-Inf} can be atoms too, as \code{Inf} is for an event that may never come.
}
\seealso{
\code{\link{summary.variates_law}}.
}
\examples{
half <- law("norm", lower = 0)
dlaw(c(-1, 1), half)
plaw(10, half, lower.tail = FALSE)
qlaw(c(0, 0.5, NA), half)
}
