\name{law_transform}
\alias{law_transform}
\title{A Function of Independent Laws}
\description{
Makes the law of \code{f} applied to one draw from each of several laws. \code{exp(X)} and \code{X^2}
are short for it: see \link{arithmetic}.
}
\usage{
law_transform(f, ...)
}
\arguments{
  \item{f}{A function that returns one number. It need not be vectorised or increasing.}
  \item{\dots}{The arguments of \code{f}: univariate laws, and any constants. Draw \code{i} uses element
    \code{i} of a constant marked by \code{\link{per_draw}()}, and of a law's vectors.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
\code{\link{rlaw}()} draws from any transform.

A function of \emph{one} law that has a cdf has a density, cdf and quantile function too, with a u-error
of 1e-10, and can be truncated, inverted by \code{\link{rinvt}()} and used as a proposal. The function
may rise, fall, turn, jump and have poles. Where it is flat the law has an atom. One that draws random
numbers, or has thousands of turns or millions of steps, is an error there, as are a law of over 4
million values and over 2000 different sets of values for each draw.

So is a function of several laws, unless it is written as a weighted sum of them with \code{+}, \code{-},
\code{*} and \code{/}. Such a function, of one law or many, answers as the \code{\link{law_sum}()} would.

The mean and variance are known for a function of one law, for a weighted sum, and for \code{X * Y} and
\code{X / Y}. One that does not exist is \code{Inf} or \code{NaN}.
}
\section{Method}{
A draw of \code{rlaw()} takes the laws' uniforms in the order that you give the laws. \code{f} is called
in batches.

The distribution is worked out when it is first needed, and kept while that law object is in use. It
is not saved with the law.
\code{f} is looked at in over 16000 places where its law has mass, and at twice as many until no new turn
shows. Each turn and the edge of each flat is then found to the last digit. A spike that falls between
those places, which hold at most about 1e-4 of the mass, can be missed. The cdf is the law's mass
between the roots of \code{f}, and is tabulated.
}
\seealso{
\code{\link{law_sum}()}, \code{vignette("transformations-and-mixtures")}.
}
\examples{
share <- law_transform(function(a, b) a / (a + b), a = law("gamma", 2), b = law("gamma", 3))
check_sample(rlaw(1000, share), law("beta", 2, 3))

# What an insurer pays, with an excess of 1 and a limit of 5. Both ends are atoms.
paid <- law_transform(function(loss) pmin(pmax(loss - 1, 0), 5), law("lnorm"))
dlaw(c(0, 5), paid)
mean(paid)
}
