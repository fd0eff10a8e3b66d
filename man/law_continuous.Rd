\name{law_continuous}
\alias{law_continuous}
\title{A Law from a Density, Cdf or Quantile Function}
\description{
Makes a law from your own function, with no tuning.
}
\usage{
law_continuous(..., pdf = NULL, log_pdf = NULL, cdf = NULL, quantile = NULL,
               lower = -Inf, upper = Inf, breaks = NULL, tol = 1e-10)
}
\arguments{
  \item{\dots}{Further arguments of the functions. One in \code{\link{per_draw}()} has a value for
    each draw.}
  \item{pdf, log_pdf, cdf, quantile}{One or more functions, or their names. A \code{log_pdf} that has
    a \code{log} argument, such as \code{dnorm}, gets \code{log = TRUE}. A density need not be normalised, and
    no function need be vectorised. Several must agree. The draws come from \code{quantile} if it
    is given, else from the density, else from \code{cdf}.}
  \item{lower, upper}{The ends of the support. If they cut off mass, the law is truncated.
    Vectors recycle over the draws.}
  \item{breaks}{Up to 10,000 hints: places of peaks, kinks or jumps.}
  \item{tol}{The largest u-error, from 1e-13 to 0.01. If it is left out, a function whose own rounding
    forbids 1e-10 is used with a warning.}
}
\value{
A law: see \link{variates}. It keeps the values that the functions' variables have now, global ones too,
except for variables that they assign to with \code{<<-} and what they reach through an
environment, \code{get()} or method dispatch.
}
\section{When it applies}{
A density may have several modes, gaps, kinks, jumps, edges that you do not declare, poles and heavy
tails. It ends where \code{\link{approxfun}()} gives \code{NA}. Use \code{log_pdf} when it would overflow or
underflow: a formula that overflows where there is mass is an error.

A cdf may have jumps and flat stretches. An atom on \code{lower} is kept; so is all of
\code{cdf(lower)} if the function is undefined or no smaller below \code{lower}. A cdf is not followed
further once it has reached 0 or 1 and stayed there.

A quantile function must not decrease, so write \code{-log(1 - u)}, not \code{-log(u)}. Where it is
infinite, the law has an atom at that infinity.

Set-up usually evaluates a function 5,000 to 20,000 times, and at most 2 million times. When
interactive, it shows progress after \code{getOption("variates.progress", 2)} seconds.
}
\section{When the function's own rounding is the limit}{
Trouble is judged by the mass it touches. Noise, a tiny negative value, \code{NaN}, \code{Inf} or an
error in the function is passed over where it can move no probability by \code{tol}.

Some functions do not have the digits for 1e-10: one that calls \code{\link{integrate}()}, a small
power of \code{1 - F}, or a steep pole away from zero. Then:
\tabular{ll}{
  \code{tol} left out, u-error up to 1e-4 \tab a warning of class \code{variates_accuracy} with the figure \cr
  \code{tol} left out, u-error above 1e-4 \tab an error that names a \code{tol} that works \cr
  u-error above the \code{tol} given \tab the same error
}
\code{summary()$u_error} includes the noise that was seen. It cannot include an error that is smooth,
such as a wrong constant. Tails are accurate relative to their mass as far as the function has digits.
}
\section{Method}{
A density is surveyed on a grid, and each peak that shows is climbed. It is then integrated piece by
piece until every piece agrees with every value seen, and the mass closer to a pole than any double
is extrapolated. The inverse of the cdf is tabulated as polynomials, each of which is checked.
\code{\link[=summary.variates_law]{summary}()} reports a bound on the u-error and the mass found.

With only \code{cdf} or \code{quantile}, \code{\link{dlaw}()} is a numerical derivative, good to
about seven digits away from kinks and far tails.
}
\section{What the search covers}{
No search finds every spike. This one looks
\itemize{
  \item on both sides of zero and of each bound: in steps of about 1\% at distances from 0.001 to
    1e6, and of 15\% from 1e-15 to 1e15, and on to 1e300 if mass leads there;
  \item at 8000 even steps between finite bounds;
  \item in steps of about 1\% from the middle of the mass found, out to 10,000 times its spread;
  \item on both sides of each break, at every scale;
  \item up to 100 times more finely if it found nothing, or a peak so narrow that luck played a
    part, or a mass that falls short of 1. For a slow function that calls \code{integrate()},
    \code{uniroot()} or the like, a mass short of 1 only doubles the points.
}
As a rule it finds a peak whose standard deviation is above 0.2\% of its distance from zero or from
the main mass, and one of 0.02\% where the density around it is zero. \strong{A narrower peak beside
other mass can be missed without an error.} If there may be one, give its place in \code{breaks}. For
a normalised density, a \code{summary()$mass} below 1 shows that something was missed.
}
\seealso{
\code{vignette("practice")}.
}
\examples{
wells <- law_continuous(pdf = function(x) exp(-x^4 + 3 * x^2))
summary(wells)
plot(wells, rinvt(5000, wells))

law_continuous(cdf = function(x) x^3, lower = 0, upper = 1)
law_continuous(log_pdf = function(x, mean) -(x - mean)^2 / 2, mean = 1000)

needle <- function(x) dnorm(x) + dnorm(x, 12345.678, 1e-4)
mean(law_continuous(pdf = needle, breaks = 12345.678))
}
