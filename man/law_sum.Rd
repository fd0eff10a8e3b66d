\name{law_sum}
\alias{law_sum}
\title{A Sum of Independent Laws}
\description{
Makes the law of a sum of independent terms, each a coefficient times a draw. The number of terms can
be random too. \code{X + 2 * Y} is short for a fixed sum: see \link{arithmetic}.
}
\usage{
law_sum(components, coef = 1, times = 1, ...)
}
\arguments{
  \item{components}{A list of univariate laws. If one has values for each draw, draw \code{i} uses its
    values for \code{i} in all of its terms.}
  \item{coef}{The coefficient of each component, or one for all.}
  \item{times}{The number of independent terms of each component, or one for all. Or, for one
    component, a law of counts; or a list with a law or a number for each component.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
}
\value{
A law: see \link{variates}. Its mean and variance are exact.
}
\section{When it applies}{
\code{\link{rlaw}()} draws from any fixed sum. If the parts have cdfs, the sum has a density, cdf and
quantile function too, and can be truncated, inverted by \code{\link{rinvt}()} and used as a proposal.
The parts may be continuous, discrete or mixed, with poles, jumps, heavy tails and infinite values.

\tabular{ll}{
\strong{sum} \tab \strong{u-error} \cr
a shift or multiple of one law \tab that law's own \cr
of discrete laws \tab rounding only \cr
any other fixed sum \tab 1e-10 \cr
a random sum \tab 1e-8
}

A sum that cannot reach that is an error when its distribution is asked for. That happens if a part's
cdf is noisy; if it has over about 4 million values, as a long sum of unrounded data does, or a
power-law pmf plus anything but a short list; if jumps multiply into tens of thousands; or if it needs
tables for over 2000 different sets of values for each draw. Small probabilities keep some six digits down to
about 1e-30 (1e-12 for a random sum or over 50 different terms), if the parts' do. Farther out a continuous tail is extrapolated,
a discrete one is 0, and truncating to it is an error. Values within 1e-296 of each other are not told apart.
}
\section{Method}{
A draw of \code{rlaw()} from a fixed sum takes its terms' uniforms in order: all the terms of the first
component, then those of the next, at most 1e6 in all. A draw from a random sum inverts one uniform. If
that sum can have no table, \code{rlaw()} draws the count and then adds up so many terms.

The distribution is worked out when it is first needed, and kept while that law object is in use. It
is not saved with the law.
Normal, Cauchy and Poisson terms add in closed form, as do gammas of one scale and binomials or negative
binomials of one probability. Otherwise each part becomes a list of atoms and a piecewise polynomial,
and these are convolved, with copies doubled. Each piece of each result is checked at a fresh point, by
a second integral in which the parts exchange their roles. Discrete values that differ only by rounding,
such as 0.1 + 0.2 and 0.3, are one value.
}
\references{
Korzen, M. and Jaroszewicz, S. (2014). PaCAL: a Python package for arithmetic computations with random
variables. \emph{Journal of Statistical Software} 57(10).
}
\seealso{
\code{\link{law_transform}()}, \code{vignette("transformations-and-mixtures")}.
}
\examples{
total <- law_sum(list(law("exp", rate = 2)), times = 10)
total
rlaw(3, total)
plaw(2, law_sum(list(law("unif"), law("pois", 3)), coef = c(1, -2)))

# A year's claims, and the amount that covers them 199 years in 200.
year <- law_sum(list(law("lnorm", 8, 1.5)), times = law("pois", 100))
quantile(year, 0.995)
}
