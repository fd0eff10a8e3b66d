\name{law_survival}
\alias{law_survival}
\title{Event Times from a Hazard}
\description{
Makes a law for the time to an event, from a baseline and a hazard ratio for each subject.
\code{rinvt(n, hazard = h, ...)} is short for \code{rinvt(n, law_survival(hazard = h, ...))}, and so
with \code{cumhazard} and \code{survival}.
}
\usage{
law_survival(dist, ..., hazard = NULL, cumhazard = NULL, survival = NULL,
             hazard_ratio = 1, lower = 0, horizon = Inf, breaks = NULL,
             tol = 1e-10)
}
\arguments{
  \item{dist}{The baseline as a law, or as a family's name.}
  \item{\dots}{Further arguments of the function, or the family's parameters. One in
    \code{\link{per_draw}()} has a value for each subject.}
  \item{hazard, cumhazard, survival}{The baseline as one of these functions of time, in place of
    \code{dist}. It need not be vectorised.}
  \item{hazard_ratio}{Numbers from 0 up that multiply the hazard, recycled over the draws. A
    one-column matrix such as \code{exp(X \%*\% beta)} is a vector.}
  \item{lower}{The times of entry, recycled over the draws. Each subject is known to have survived
    that long. Only a law can start before 0.}
  \item{horizon}{The end of follow-up. The function is never called past it.}
  \item{breaks}{Hints: times of jumps or spikes.}
  \item{tol}{The largest u-error, from 1e-13 to 0.01.}
}
\value{
A law: see \link{variates}. With baseline survival \eqn{S}, hazard ratio \eqn{r} and entry \eqn{L}, a
subject outlives \eqn{t} with probability \eqn{(S(t) / S(L))^r}. An event that never comes, or comes
after \code{horizon}, is \code{Inf}, and \code{dlaw(Inf, dist)} is its probability.

\code{\link{dlaw}()}, \code{plaw()} and \code{qlaw()} recycle their first argument against the
subjects. Moments are worked out for up to 2000 distinct subjects.
}
\section{When it applies}{
A hazard may have jumps, spikes, poles, stretches of zero and a finite integral, which leaves a
cured fraction. One that turns \code{Inf} ends every life. A cumulative hazard or a survival function
may jump. A negative hazard, a rising survival curve or an \code{NA} that subjects live to see is an
error that names the draw.

Ratios from 1e-8 to 1e8 and late entry keep their accuracy with \code{hazard}, \code{cumhazard} and
families. They can need digits that \code{survival} has rounded away, as can a hazard written as
\code{f(t) / (1 - F(t))}. With \code{tol} left out, an error up to 1e-4 is then a warning of class
\code{variates_accuracy}, and a larger one is refused. A law whose table does not reach far enough into
its tail gives that warning too, with the error's size. A time past 1e150, where formulas overflow, may
come out as \code{Inf}. A hazard that takes over 2 million evaluations to follow to the event, as one
with 50,000 cycles or jumps before it does, is refused: give \code{cumhazard} or a \code{horizon}.
}
\section{Method}{
Each draw takes one uniform \eqn{u}, and is the time at which \eqn{r} times the hazard since \eqn{L}
reaches \eqn{-\log(1 - u)}. A hazard is integrated piece by piece until every piece agrees with every
value seen, and its jumps are found to the last digit. One table of the inverse then serves all
ratios.

Subjects with the same values in \code{per_draw()} share that work. If more than 32 are distinct, each
is integrated up to its own event when it is drawn, side by side with the others, so that the
function is called on long vectors. A long interactive run shows its progress, and Ctrl-C stops it.
}
\section{What the search covers}{
With \code{cumhazard}, \code{survival} or a law nothing can be missed. In a \code{hazard}, every jump
is found, but no search finds every spike. The close search looks
\itemize{
  \item in steps of 0.1\% from time 1e-4, or sooner if events come sooner, to 1e9;
  \item in steps of up to 50\% outside that, and on to 1e18 after the hazard has died away;
  \item beside every number that is written in the function, is in a short vector that it reads, or is
    one of the subject's own values.
}
So it finds a block that lasts 0.1\% of its time, and a bell whose standard deviation is 0.01\% of it.
\strong{A narrower spike can be missed without an error}, unless it is at one of those numbers or in
\code{breaks}.

With many distinct subjects, the close search is made for some pilots: the subjects with the least and
the greatest of each value, and a few others, each followed far past its own event. Everyone else is searched in steps of 4\%, 1.2\% or 0.4\%
over the times at which the pilots have their events, if a search three times as coarse as that finds
all that the pilots have, and closely otherwise. Each is also looked at beside its own values. What
can still be missed is a spike narrower than that step, away from the subject's own values, of a kind
that no pilot has.
}
\seealso{
\code{\link{per_draw}()}, \code{\link{as_law}()} for a Kaplan-Meier curve, and
\code{vignette("simulating-a-study")}.
}
\examples{
treated <- rep(0:1, 500)
time <- rinvt(1000, hazard = function(t) 0.1 * sqrt(t), hazard_ratio = exp(-0.7 * treated))
tapply(time, treated, median)

# A hazard that fades leaves a cured fraction.
relapse <- law_survival(hazard = function(t) 0.6 * exp(-t / 2))
dlaw(Inf, relapse)
plot(relapse, rinvt(500, relapse), which = "survival")

# Each subject has a change point of its own.
switch_at <- runif(1000, 1, 5)
hazard <- function(t, from) ifelse(t < from, 0.05, 0.5)
summary(rinvt(1000, hazard = hazard, from = per_draw(switch_at), horizon = 10))

# Ages at death of people who enter at 60, 70 and 80.
rinvt(3, law_survival("weibull", shape = 8, scale = 85, lower = c(60, 70, 80)))
}
