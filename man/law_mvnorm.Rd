\name{law_mvnorm}
\alias{law_mvnorm}
\alias{law_multinom}
\title{The Multivariate Normal and Multinomial Laws}
\description{
Make laws whose draws are the rows of a matrix.
}
\usage{
law_mvnorm(mean = NULL, sigma = NULL, ...)

law_multinom(size, prob, ...)
}
\arguments{
  \item{mean}{The means, at most 1000. The default is zero. Their names, or else those of
    \code{sigma}, name the columns.}
  \item{sigma}{The covariance matrix, which may be singular. The default is the identity.}
  \item{size}{The number of trials.}
  \item{prob}{A weight for each class. Their names name the columns.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
To draw with \code{\link{rlaw}()}. \code{\link{dlaw}()} takes points as rows. Inversion, and so
\code{\link{rinvt}()}, works in one dimension only.
}
\section{Method}{
A normal draw inverts \eqn{d} uniforms to standard normals \eqn{z} and returns
\eqn{\mu + D R^{1/2} z}{mean + D R^(1/2) z}, where \eqn{D} holds the standard deviations and
\eqn{R^{1/2}}{R^(1/2)} is the symmetric square root of the correlation matrix. That factor is unique,
and moves little when \code{sigma} does.

A multinomial draw over \eqn{d} classes takes \eqn{d - 1} uniforms. Each inverts the binomial of one
count given those before it, and the last count is what is left.
}
\seealso{
\code{vignette("transformations-and-mixtures")}.
}
\examples{
rlaw(3, law_mvnorm(c(height = 170, weight = 70), matrix(c(100, 60, 60, 144), 2)))
rlaw(3, law_multinom(10, c(red = 0.2, green = 0.3, blue = 0.5)))
}
