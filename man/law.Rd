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
    draws, as in \code{\link{rnorm}()}. A law is drawn afresh for each draw.}
  \item{lower, upper}{Bounds to truncate to, both included. They recycle too.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
To every univariate family in \pkg{stats}, to any other whose \code{d} and \code{p}
functions are in reach and vectorised, and to these:
\tabular{ll}{
  \code{"triangular"} \tab \code{min = 0}, \code{max = 1}, \code{mode} (halfway by default) \cr
  \code{"pareto1"} \tab \code{shape}, \code{min = 1} \cr
  \code{"bernoulli"} \tab \code{prob} \cr
  \code{"discrete_uniform"} \tab \code{min}, \code{max} \cr
  \code{"logarithmic"} \tab \code{prob} \cr
  \code{"laplace"}, \code{"gumbel"} \tab \code{location = 0}, \code{scale = 1} \cr
  \code{"invgamma"} \tab \code{shape}, \code{scale = 1} \cr
  \code{"zipf"} \tab \code{exponent}, above 1; the values are 1, 2, \dots
}
The short names of \pkg{stats} and the first five above always mean the built-in family. For any other
name, such as \code{"laplace"} or \code{"student"}, \code{d} and \code{p} functions in reach
come first; \code{"variates::laplace"} is always the one here.

A family that has parameters called \code{lower} or \code{upper} gets them; truncate it with
\code{\link{law_truncate}()}. \code{"signrank"} takes \code{n} up to 1000, and \code{"wilcox"}
\code{m * n} up to 20000. As in R, a scale or a shape of zero gives a point.
}
\section{Method}{
A family with a formula for its quantiles uses that. The gamma, chi-squared, inverse gamma, t, beta,
F, Poisson, binomial and negative binomial families have inverses that need no table, and take other
parameters for each draw at little cost. So do the formulas and those counts under truncation, which
works on the nearer tail and is right however far out.

For the rest, and for the rare draw that those cannot vouch for, the family's \code{p} function is
searched, at a microsecond or more a draw. Its \code{q} function gives only first guesses. A law with
one set of parameters makes a table of its inverse when it is first drawn from, unless it has a formula.

Your own family, or another package's, is checked first: its two tails and its density must agree, at
the least and greatest of each parameter. Where \code{p} is off by up to 1e-4, or has no digits in a
tail, a law with one set of parameters is made from the density instead. One with several warns of the
error, and cannot be truncated to less than 1e-4 of such a tail. A larger difference is an error.

A law is as accurate as its \code{p} function. R's non-central cdfs lose their digits in the last 1e-9
or so of a tail, and uniforms beyond that give the last quantile they can tell. Those families cannot
be truncated to less than 1e-4 of their mass. The studentized range is integrated here, as
\code{\link{ptukey}()} is wrong in the upper tail when \code{df} is small.
}
\section{A law as a parameter}{
\code{law("pois", lambda = law("gamma", 4, 3))} has a new mean for each draw. \code{\link{rlaw}()}
takes the uniforms of the parameters' laws in the order written, and then one for the draw. A
parameter's law must stay within that parameter's range.

With one such parameter the law also has \code{\link{dlaw}()}, \code{plaw()}, \code{qlaw()},
\code{\link{rinvt}()} and moments. Each point then takes a sum or an integral over the parameter, so
\code{rlaw()} is much faster. Another package's family has no moments then. Bounds truncate the law as a whole, which is then drawn by inversion.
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
rlaw(4, law("pois", lambda = law("gamma", 4, 3)))
}
