//! Tells how the terms end on each side: at an edge, by dying away, or by a fault of the formula.
//! A fault is weighed by the mass that the terms would have gone on to hold.

use super::survey::Sighted;
use super::tail::{self, Cap, Power};
use super::{Formula, Request, FAINTEST, OUTWARD};
use crate::error::Short;
use crate::numeric::probe::Probe;
use crate::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// At a bound, or where the function says so.
    Edge,
    /// In underflow.
    Faint,
    /// Where the survey stopped.
    Open,
    /// The formula gives NaN or Inf at this point.
    Undefined(f64, f64),
    /// The formula gives zero at this point, because a part of it overflows.
    Overflow(f64),
}

/// A power law that takes over on one side.
#[derive(Clone, Copy)]
pub struct Takeover {
    pub power: Power,
    pub first: f64,
    pub last: f64,
    pub ending: Ending,
}

/// What to say of a value that is not a term.
pub fn bad_term(x: f64, y: f64, log: bool) -> String {
    let wanted = if log { "a number or -Inf" } else { "finite and not negative" };
    let cure = if log {
        ""
    } else if y < 0.0 {
        "; if it gives logarithms, name it `log_pmf`"
    } else {
        "; if the formula overflows, give its logarithm as `log_pmf`"
    };
    format!(
        "is {} at x = {}, where it must be {wanted}. If the law ends before there, give `lower` and \
         `upper`{cure}.",
        Short(y),
        Short(x)
    )
}

impl Ending {
    /// What to say of it, if it is a fault. The last positive term is at `last`.
    pub fn fault(self, last: f64, log: bool) -> Option<String> {
        match self {
            Self::Edge | Self::Faint => None,
            Self::Undefined(x, y) => Some(bad_term(x, y, log)),
            Self::Overflow(x) => Some(format!(
                "drops to zero at x = {}, where a part of its formula overflows or underflows. \
                 Give its logarithm as `log_pmf`, written with functions such as lfactorial(); or, \
                 if the law does end there, give `lower` and `upper`.",
                Short(x)
            )),
            Self::Open => Some(format!(
                "still has mass at x = {}, which is as far as it is followed, and may have no \
                 finite sum. Give `lower` and `upper` to truncate it.",
                Short(last)
            )),
        }
    }
}

/// One side of a survey, in the order that leads outwards.
pub struct Side<'a> {
    pub survey: &'a Sighted,
    pub request: &'a Request,
    /// 0 for the lower side and 1 for the upper.
    pub side: usize,
}

impl Side<'_> {
    /// The point that is `i` places in from the outermost.
    fn inward(&self, i: usize) -> Option<Probe> {
        let points = &self.survey.seen.0;
        points.get(if self.side == 0 { i } else { points.len().checked_sub(i + 1)? }).copied()
    }

    fn positive(&self) -> impl Iterator<Item = (usize, Probe)> + '_ {
        let points = (0..).map_while(|i| Some((i, self.inward(i)?)));
        points.filter(|(_, p)| self.survey.is_positive(p.y))
    }

    /// The logarithm below which a term has lost digits, or would as a share of the largest.
    fn faint(&self) -> f64 {
        let top = self.survey.top();
        FAINTEST.ln() + if self.survey.log { top } else { top.max(0.0) }
    }

    /// The outermost positive term, and why it is that.
    pub fn ending(&self, f: &mut dyn Formula) -> Result<Option<(Probe, Ending)>> {
        let mut positive = self.positive();
        let Some((i, last)) = positive.next() else { return Ok(None) };
        // Terms with zeros between them would have gone on after as many zeros again.
        let gap =
            positive.next().filter(|&(j, _)| j > i + 1).map_or(1.0, |(_, p)| (p.x - last.x).abs());
        let outer = || (0..i).rev().filter_map(|j| self.inward(j));
        let next = outer().find(|p| (p.x - last.x).abs() >= gap).or(outer().next_back());
        let is_bad = |p: &Probe| p.y.is_nan() || p.y == f64::INFINITY;
        let reach = next.map_or(0.0, |p| (p.x - last.x).abs());
        let bad = outer().take_while(|p| (p.x - last.x).abs() <= reach).find(is_bad);
        let ending = match bad.or(next) {
            _ if last.x == self.request.bounds[self.side] => Ending::Edge,
            _ if self.survey.log_of(last.y) < self.faint() && bad.is_none() => Ending::Faint,
            None => Ending::Open,
            Some(_) if reach < gap && self.request.bounds[self.side].is_infinite() => Ending::Open,
            Some(p) if f.ends_between(last.x, p.x)? => Ending::Edge,
            Some(p) if is_bad(&p) => Ending::Undefined(p.x, p.y),
            Some(p) => Ending::Overflow(p.x),
        };
        Ok(Some((last, ending)))
    }

    /// The logarithms of the sums of `d^0`, `d^1` and `d^2` times the terms past the last, were
    /// they to go on falling as a power of the distance `d` from `mode`. That overstates a lighter
    /// tail.
    pub fn beyond(&self, last: Probe, mode: f64) -> [f64; 3] {
        let distance = |x: f64| (x - mode).abs() + 1.0;
        let (far, height) = (distance(last.x), self.survey.log_of(last.y));
        // The fall is measured over a good part of the way, which evens out noise and ripples.
        let near = (0.9 * far).min(1e4 * far.sqrt());
        let earlier = self.positive().find(|(_, p)| distance(p.x) <= near);
        let exponent = earlier
            .map_or(0.0, |(_, p)| (self.survey.log_of(p.y) - height) / (far / distance(p.x)).ln());
        let room = (self.request.bounds[self.side] - last.x).abs();
        [0.0, 1.0, 2.0].map(|order| {
            let width = far / (exponent - 1.0 - order).max(0.0);
            // Terms that are rising may go on to any height.
            let width = if exponent < 0.0 { width } else { width.min(room) };
            height + width.ln() + order * far.ln()
        })
    }

    /// The power law that an unbounded side follows, if any, at distances from `origin`.
    pub fn power(&self, origin: f64) -> Option<Power> {
        let faint = self.faint();
        let (outermost, _) = self.positive().find(|(_, p)| self.survey.log_of(p.y) > faint)?;
        let as_distance =
            |p: Probe| Probe { x: (p.x - origin) * OUTWARD[self.side], y: self.survey.log_of(p.y) };
        let points = (outermost..).map_while(|i| self.inward(i)).map(as_distance);
        let mut points: Vec<Probe> = points.take_while(|p| p.x > 0.0).collect();
        points.reverse();
        tail::find(&points, 1.0)
    }
}

/// The cap that starts at `first` with a term of `height`.
pub fn cap_of(power: &Power, first: f64, height: f64) -> Cap {
    let (middle, index) = (power.start + power.shift, power.exponent - 1.0);
    // The first terms of the Euler-Maclaurin formula.
    let mass = height * (middle / index + 0.5 + power.exponent / (12.0 * middle));
    Cap { first, mass, scale: middle - 0.5, index, margin: power.margin }
}

/// What to say of a power law whose mass past a distance falls with `index`, if it is too heavy.
pub fn too_heavy(index: f64) -> Option<String> {
    /// With less, a uniform within 2^-53 of 1 has a value past the largest double.
    const LEAST_INDEX: f64 = 0.055;
    (index < LEAST_INDEX).then(|| {
        let fault = if index < 1e-6 { "has no finite sum" } else { "has draws too large for a double" };
        format!(
            "has terms that fall only as x^-{:.3}, so it {fault}. Give `lower` and `upper` to truncate it.",
            1.0 + index
        )
    })
}
