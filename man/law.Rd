\name{law}
\alias{law}
\title{A Law from a Named Family}
\description{
Makes a family of distributions ready to draw from, truncated if you like.
}
\usage{
law(family, ..., lower = -Inf, upper = Inf)
}
\arguments{
  \item{family}{R's name, such as \code{"norm"}; a full name, such as \code{"Normal"}; or
    \code{"package::name"}.}
  \item{\dots}{The parameters, by R's names in full or in R's order. Vectors recycle over the
    draws, as in \code{\link{rnorm}()}.}
  \item{lower, upper}{Bounds to truncate to, both included. They recycle too.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
To every univariate family in \pkg{stats}, to any other whose \code{d}, \code{p} and \code{q}
functions are in reach and vectorised, and to these:
\tabular{ll}{
  \code{"triangular"} \tab \code{min = 0}, \code{max = 1}, \code{mode} (halfway by default) \cr
  \code{"pareto1"} \tab \code{shape}, \code{min = 1} \cr
  \code{"bernoulli"} \tab \code{prob} \cr
  \code{"discrete_uniform"} \tab \code{min}, \code{max} \cr
  \code{"logarithmic"} \tab \code{prob}
}
A family that has parameters called \code{lower} or \code{upper} gets them; truncate it with
\code{\link{law_truncate}()}. These names and those of \pkg{stats} always mean the families above. \code{"signrank"} takes \code{n}
up to 1000, and \code{"wilcox"} \code{m * n} up to 20000. R has no density for \code{"tukey"}.
}
\section{Method}{
The uniform, exponential, Weibull, Cauchy, logistic, triangular, Pareto, geometric, discrete uniform,
normal and lognormal families have vector kernels. For the rest, and under truncation, the inverse
of the family's \code{p} function is tabulated. Its \code{q} function gives only first guesses.
Truncation works on the nearer tail in logarithms, so it is right however far out.

When parameters or bounds differ from draw to draw there is no table, and apart from the kernels and
small Poisson and binomial counts each draw costs a microsecond or more.

A law is as accurate as its \code{p} function. R's non-central and Tukey cdfs lose their digits in
the last 1e-9 or so of a tail, and uniforms beyond that give the last quantile they can tell. Those
families, and any whose \code{p} lacks \code{lower.tail} and \code{log.p}, cannot be truncated to
less than 1e-4 of their mass.
}
\seealso{
\code{\link{rinvt}()}, \code{\link{dlaw}()}, \code{\link{law_truncate}()}.
}
\examples{
waiting <- law("gamma", shape = 2.5, rate = 2)
waiting
rinvt(3, waiting)
mean(law("norm", lower = 35))
rinvt(4, law("Poisson", lambda = c(1, 100)))
}
