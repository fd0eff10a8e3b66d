\name{law_sum}
\alias{law_sum}
\title{A Weighted Sum of Independent Laws}
\description{
Makes the law of a sum of independent terms, each a coefficient times a draw.
}
\usage{
law_sum(components, coef = 1, times = 1, ...)
}
\arguments{
  \item{components}{A list of univariate laws, each with one value for each parameter.}
  \item{coef}{The coefficient of each component, or one for all.}
  \item{times}{The number of independent terms of each component, or one for all.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
}
\value{
A law: see \link{variates}. Its mean and variance are exact.
}
\section{When it applies}{
To draw with \code{\link{rlaw}()}, or as a component. It has a density, cdf and quantile function
only where it equals a family: for normals, for Poissons, and for exponentials, gammas and
chi-squares that have one scale.
}
\section{Method}{
Each draw takes its terms' uniforms in order: all the terms of the first component, then those of
the next. A draw can take at most 1e6 uniforms.
}
\seealso{
\code{\link{law_transform}()}, \code{vignette("transformations-and-mixtures")}.
}
\examples{
total <- law_sum(list(law("exp", rate = 2)), times = 10)
total
rlaw(3, total)
summary(law_sum(list(law("unif"), law("pois", 3)), coef = c(1, -2)))
}
