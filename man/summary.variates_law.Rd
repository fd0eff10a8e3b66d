\name{summary.variates_law}
\alias{summary.variates_law}
\alias{print.variates_law}
\alias{format.variates_law}
\alias{mean.variates_law}
\alias{print.variates_summary}
\title{Describe a Law}
\description{
Print a law, or get its moments and the accuracy that was measured.
}
\usage{
\method{summary}{variates_law}(object, ...)

\method{mean}{variates_law}(x, ...)

\method{print}{variates_law}(x, ...)

\method{format}{variates_law}(x, ...)
}
\arguments{
  \item{x, object}{A law.}
  \item{\dots}{Not used. For \code{summary()} and \code{mean()} it must be empty.}
}
\value{
\code{summary()} returns a list:
\item{law, type, method}{In words: what it is, of what kind, and how it is drawn.}
\item{support}{The least and greatest value.}
\item{mean, variance}{\code{Inf} or \code{NaN} if they do not exist, and \code{NA} if they cannot be
  worked out, where \code{mean()} gives an error. For a multivariate law, a vector and a matrix.}
\item{within, between}{For a mixture, the two parts of the variance.}
\item{cor, cor_method, copula}{For a joint law, the correlations of its draws, what they measure, and
  the copula's own matrix.}
\item{mass, log_mass}{The integral or sum of your function, or the share that truncation kept.}
\item{u_error}{The largest u-error measured at set-up: 0 if there is no table.}
\item{uniforms}{The uniforms that one draw of \code{\link{rlaw}()} takes.}
}
\section{When it applies}{
To every law.
}
\section{Method}{
Moments are exact where a formula is known. Otherwise the quantile function is integrated, and the
rate at which each tail's contributions shrink decides whether the moment exists.
}
\seealso{
\code{\link{dlaw}()}, \code{\link{plot.variates_law}}.
}
\examples{
pareto <- law_continuous(pdf = function(x) x^-2.5, lower = 1)
summary(pareto)
mean(pareto)
}
