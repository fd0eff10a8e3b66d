\name{law_empirical}
\alias{law_empirical}
\title{The Law of a Data Set}
\description{
Makes a law from data: their step cdf, or a piecewise linear one.
}
\usage{
law_empirical(x, interpolate = FALSE, na.rm = FALSE, ...)
}
\arguments{
  \item{x}{Data: numbers, dates, text, logical values or a factor, also as one column of a matrix
    or data frame, or as a \code{table} of counts.}
  \item{interpolate}{Whether to join the sorted data with straight lines. This needs numbers or
    dates.}
  \item{na.rm}{Whether to drop missing values, which are otherwise an error.}
  \item{\dots}{Must be empty. It catches misspelt arguments.}
}
\value{
A law: see \link{variates}.
}
\section{When it applies}{
To resample data, or to draw values between them. Neither form goes outside the data's range.
}
\section{Method}{
The quantile function is that of \code{\link{quantile}()} with \code{type = 1}, or with
\code{type = 7} when interpolating. Tied data then become atoms. Text is sorted by its bytes, so
the draws are the same in every locale.
}
\seealso{
\code{\link{as_law}()} for histograms and density estimates.
}
\examples{
rinvt(5, law_empirical(precip))
plot(law_empirical(precip, interpolate = TRUE), which = "cdf")
}
