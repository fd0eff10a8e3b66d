\name{check_sample}
\alias{check_sample}
\title{Test Whether a Sample Comes from a Law}
\description{
Runs a goodness-of-fit test, and sets the sample's mean and variance beside the law's.
}
\usage{
check_sample(x, dist, ...)
}
\arguments{
  \item{x}{Independent draws with none missing, or a \code{table} of them.}
  \item{dist}{A univariate law with a cdf.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
}
\value{
An \code{htest}. Its \code{estimate} holds the sample and theoretical mean and variance.
}
\section{When it applies}{
When the law was not fitted to the same sample, which would make the p-value too large.
}
\section{Method}{
A discrete law gets a chi-squared test on cells pooled to expect at least five draws each, or an exact
binomial test if there are too few draws for two such cells. Any other law gets a
Kolmogorov-Smirnov test. Its jumps, if any, are filled in with uniforms from a fixed seed, so that
the test holds its level. Ties, which are normal among many draws from R's 32-bit uniforms, give
no warning. A value that the law cannot give makes the p-value zero.
}
\seealso{
\code{\link{plot.variates_law}}.
}
\examples{
check_sample(rexp(1000), law("exp"))
check_sample(rpois(1000, 3), law("pois", 3.3))
}
