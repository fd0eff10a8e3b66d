\name{law_mixture}
\alias{law_mixture}
\title{A Mixture of Laws}
\description{
Makes the law whose cdf is the weighted average of its components' cdfs.
}
\usage{
law_mixture(components, weights = NULL, ..., tol = 1e-10)
}
\arguments{
  \item{components}{A list of laws: univariate, or all multivariate of one width. Draw \eqn{i} uses
    the values that its component has for \eqn{i}.}
  \item{weights}{One weight for each component, or a matrix with a row of them for each draw. They are
    normalised, and default to equal.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
  \item{tol}{The largest u-error of its inverse.}
}
\value{
A law: see \link{variates}. Its \code{\link[=summary.variates_law]{summary}()} splits the variance into the
parts \code{within} and \code{between} components.
}
\section{When it applies}{
The components may be continuous, discrete or both, truncated, or mixtures themselves. If one has no
cdf, the mixture can be drawn from only by \code{\link{rlaw}()}. Multivariate components give a
matrix, or a data frame if one of them does.
}
\section{Method}{
\code{\link{rlaw}()} draws by composition, as \code{\link{rmix}()} does. \code{\link{rinvt}()} uses a
table of the mixture's own inverse, which is monotone and takes one uniform a draw. That table is built
when it is first needed. A mixture with values for each draw has a table for each if they repeat within
16 draws, and otherwise searches its cdf for each draw. So does one with a continuous part and more than
100,000 atoms in another.

At an atom, \code{\link{dlaw}()} gives its probability, and elsewhere the density.
}
\seealso{
\code{vignette("transformations-and-mixtures")}.
}
\examples{
rain <- law_mixture(list(law_discrete(1, values = 0), law("gamma", 2)), c(0.3, 0.7))
summary(rain)
qlaw(c(0.2, 0.5), rain)
}
