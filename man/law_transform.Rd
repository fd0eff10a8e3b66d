\name{law_transform}
\alias{law_transform}
\title{A Function of Independent Laws}
\description{
Makes the law of \code{f} applied to one draw from each of several laws.
}
\usage{
law_transform(f, ...)
}
\arguments{
  \item{f}{A function that returns one number. It need not be vectorised or increasing.}
  \item{\dots}{The arguments of \code{f}: univariate laws, and any constants.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
To draw with \code{\link{rlaw}()}, or as a component. It has no density, cdf or quantile function. Its
mean and variance are known, by quadrature, only for a function of one law.
}
\section{Method}{
Each draw takes the laws' uniforms in the order that you give the laws. \code{f} is called in batches.
}
\seealso{
\code{\link{law_sum}()}, \code{vignette("transformations-and-mixtures")}.
}
\examples{
share <- law_transform(function(a, b) a / (a + b), a = law("gamma", 2), b = law("gamma", 3))
check_sample(rlaw(1000, share), law("beta", 2, 3))
}
