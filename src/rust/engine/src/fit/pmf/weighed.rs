//! The terms that a survey saw, weighed: what is wrong with them, which of them can be drawn, and
//! the law that they make, listed or summed.

use super::cover::{self, Evaluated};
use super::ends::{bad_term, cap_of, Ending, Side, Takeover};
use super::panel::Span;
use super::survey::{width, Sighted, FARTHEST, NORMALISED};
use super::{Formula, Limit, Parts, Prepared, Request, FAINTEST, UNREACHABLE};
use crate::error::Short;
use crate::numeric::float::{sums_after, sums_before, Sum};
use crate::numeric::probe::Probe;
use crate::numeric::Mapping;
use crate::Result;

/// With no more positive terms than this, even the faintest are listed.
const FEW_TERMS: f64 = 131_072.0;
/// Negative terms within this share of the largest are noise, and so is all of their size.
const NOISE_FLOOR: f64 = 1e-12;

/// Turns the function's values into terms of at most about 1.
#[derive(Clone, Copy)]
struct Normaliser {
    log: bool,
    /// For logarithms the largest, and otherwise a power of two, which changes no ratio.
    unit: f64,
}

impl Normaliser {
    fn term(self, y: f64) -> f64 {
        if self.log {
            (y - self.unit).exp()
        } else {
            y / self.unit
        }
    }

    fn log_unit(self) -> f64 {
        if self.log {
            self.unit
        } else {
            self.unit.ln()
        }
    }
}

/// A survey's values as terms that are finite and not negative, and what it took to make them so.
pub struct Terms {
    points: Vec<Probe>,
    scale: Normaliser,
    mode: f64,
    total: f64,
    /// The mean distance from the mode, and the mean of its square.
    reach: f64,
    spread: f64,
    pub support: [f64; 2],
    unsettled: [bool; 2],
    pub doubt: Limit,
}

impl Terms {
    pub fn new(f: &mut dyn Formula, survey: &Sighted, request: &Request) -> Result<Self> {
        let (top, seen, log) = (survey.top(), &survey.seen.0, survey.log);
        let unit = if log { top } else { (top / 2f64.ln()).floor().clamp(-1000.0, 1023.0).exp2() };
        let scale = Normaliser { log, unit };
        let mut points: Vec<Probe> =
            seen.iter().map(|p| Probe { x: p.x, y: scale.term(p.y) }).collect();
        let deepest =
            points.iter().fold(0.0, |low: f64, p| if p.y.is_finite() { low.min(p.y) } else { low });
        let floor = if deepest > -NOISE_FLOOR { -4.0 * deepest } else { 0.0 };
        let mut faults = Vec::new();
        for (i, p) in points.iter_mut().enumerate() {
            if !p.y.is_finite() || (p.y < 0.0 && floor == 0.0) {
                faults.push(i);
            }
            if !(p.y > floor && p.y.is_finite()) {
                p.y = 0.0;
            }
        }
        let mode = points.iter().max_by(|a, b| a.y.total_cmp(&b.y)).map_or(0.0, |p| p.x);
        let masses =
            || (0..points.len()).map(|i| (points[i].x - mode, points[i].y * width(&points, i)));
        let total = masses().map(|(_, mass)| mass).collect::<Sum>().value();
        let reach = masses().map(|(d, mass)| d.abs() * mass).sum::<f64>() / total;
        let spread = masses().map(|(d, mass)| d * d * mass).sum::<f64>() / total;
        let (support, unsettled, doubt) = (request.bounds, [false; 2], Limit::default());
        let mut terms =
            Self { points, scale, mode, total, reach, spread, support, unsettled, doubt };
        terms.weigh_faults(seen, &faults);
        if floor == 0.0 {
            for side in 0..2 {
                terms.weigh_end(f, &Side { survey, request, side })?;
            }
        }
        Ok(terms)
    }

    /// Negative values anywhere, and undefined ones between positive terms.
    fn weigh_faults(&mut self, seen: &[Probe], faults: &[usize]) {
        let positive = |p: &Probe| p.y > 0.0;
        let inside = self.points.iter().position(positive).unwrap_or(0)
            ..self.points.iter().rposition(positive).unwrap_or(0);
        let is_negative = |i: usize| !self.scale.log && seen[i].y < 0.0;
        for run in faults.chunk_by(|&i, &j| j == i + 1 && is_negative(i) == is_negative(j)) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let mass: f64 = if is_negative(first) {
                // Past the mass, a formula may run off to -Inf through overflow.
                let sizes = run.iter().map(|&i| -self.scale.term(seen[i].y) * width(seen, i));
                sizes.filter(|size| size.is_finite() || inside.contains(&first)).sum()
            } else if inside.contains(&first) {
                let beside = self.points[first.saturating_sub(2)..].iter().take(run.len() + 4);
                beside.fold(0.0, |high: f64, p| high.max(p.y))
                    * (seen[last + 1].x - seen[first - 1].x)
            } else {
                0.0
            };
            let p = seen[if seen[first].x > self.mode { first } else { last }];
            self.doubt.add(mass / self.total, || bad_term(p.x, p.y, self.scale.log));
        }
    }

    fn weigh_end(&mut self, f: &mut dyn Formula, view: &Side) -> Result<()> {
        /// An end below this share of the largest term may have come of underflow in the formula.
        const DOUBTFUL_EDGE: f64 = 1e-200;
        let Some((last, ending)) = view.ending(f)? else { return Ok(()) };
        let Some(cause) = ending.fault(last.x, self.scale.log) else {
            if ending == Ending::Edge && self.scale.term(last.y) > DOUBTFUL_EDGE {
                self.support[view.side] = last.x;
            }
            return Ok(());
        };
        let log_total = self.total.ln() + self.scale.log_unit();
        let [share, mean, square] = view.beyond(last, self.mode).map(|log| (log - log_total).exp());
        let is_pole = matches!(ending, Ending::Undefined(_, f64::INFINITY));
        if log_total.abs() < NORMALISED && share > NORMALISED.sqrt() && !is_pole {
            // The terms sum to 1 as they are, so the law ends where its formula does.
            self.support[view.side] = last.x;
        } else if self.scale.term(last.y) > FAINTEST {
            self.doubt.add(share, || cause);
            self.unsettled = self.unsettled_by([share, mean, square]);
        }
        Ok(())
    }

    /// Which moments are in doubt, given the share of the mass that is missing and its own moments.
    fn unsettled_by(&self, [share, mean, square]: [f64; 3]) -> [bool; 2] {
        /// A moment is settled if it could change by no more than this share, or than `LEVERAGE`
        /// times what a probability could.
        const SETTLED: f64 = 1e-7;
        const LEVERAGE: f64 = 1e3;
        let (allowed, spread) = (SETTLED.max(LEVERAGE * share), self.spread.max(1.0));
        [
            self.unsettled[0] || mean > allowed * self.reach.max(1.0),
            self.unsettled[1] || square > allowed * spread,
        ]
    }

    fn masses(&self) -> impl DoubleEndedIterator<Item = f64> + '_ {
        (0..self.points.len()).map(|i| self.points[i].y * width(&self.points, i))
    }

    /// The range that leaves out at most `share` of the mass on each side.
    pub fn window(&self, share: f64) -> [f64; 2] {
        let least = share * self.total;
        let first = sums_before(self.masses()).partition_point(|&before| before <= least);
        let last = sums_after(self.masses()).partition_point(|&after| after > least);
        [first - 1, last].map(|i| self.points[i].x)
    }

    /// The share of the mass that a range leaves out, and which moments that unsettles.
    pub fn outside(&self, [first, last]: [f64; 2]) -> (f64, [bool; 2]) {
        let sums = [0, 1, 2].map(|order| {
            let outside =
                self.points.iter().zip(self.masses()).filter(|(p, _)| p.x < first || p.x > last);
            outside.map(|(p, mass)| mass * (p.x - self.mode).abs().powi(order)).sum::<f64>()
                / self.total
        });
        (sums[0], self.unsettled_by(sums))
    }

    /// The share of the mass that lies about as far from the mode as `p` does, if the terms are
    /// level there.
    fn share_near(&self, p: Probe) -> f64 {
        p.y * ((p.x - self.mode).abs() + 1.0) / self.total
    }

    fn moves_variance(&self, p: Probe) -> bool {
        self.share_near(p) * (p.x - self.mode).powi(2) > UNREACHABLE * self.spread
    }

    /// Which points have terms that a uniform can reach.
    pub fn drawn(&self) -> Vec<bool> {
        let points = &self.points;
        let positive = (0..points.len()).filter(|&i| points[i].y > 0.0);
        if positive.map(|i| width(points, i)).sum::<f64>() <= FEW_TERMS {
            return points.iter().map(|p| p.y > 0.0).collect();
        }
        let masses = || self.masses();
        let outside = sums_before(masses()).into_iter().zip(sums_after(masses())).zip(masses());
        (points.iter().zip(outside))
            .map(|(&p, ((before, after), own))| {
                own + before.min(after) > UNREACHABLE * self.total
                    && self.share_near(p) > UNREACHABLE / 16.0
            })
            .collect()
    }

    /// The whole numbers between the neighbours of the points that are `kept`.
    pub fn ranges(&self, kept: &[bool]) -> Vec<[f64; 2]> {
        let mut ranges: Vec<[f64; 2]> = Vec::new();
        for i in (0..kept.len()).filter(|&i| kept[i]) {
            let x = self.points[i].x;
            let first = if i == 0 { x } else { self.points[i - 1].x + 1.0 };
            let last = self.points.get(i + 1).map_or(x, |next| next.x - 1.0);
            match ranges.last_mut() {
                Some(range) if range[1] + 1.0 >= first => range[1] = last,
                _ => ranges.push([first, last]),
            }
        }
        ranges
    }

    fn finish(&mut self, parts: Parts, sum: f64, left_out: [Vec<f64>; 2]) -> Prepared {
        let Normaliser { log, unit } = self.scale;
        let (mass, shift) = match sum * unit {
            mass if !log && mass.is_finite() => (mass, 0.0),
            _ => (sum, self.scale.log_unit()),
        };
        let doubt = std::mem::take(&mut self.doubt);
        Prepared {
            parts,
            support: self.support,
            mass,
            shift,
            left_out,
            unsettled: self.unsettled,
            doubt,
        }
    }

    /// All of `ranges` have been looked at.
    pub fn listed(&mut self, ranges: &[[f64; 2]]) -> Prepared {
        let (mut parts, mut left_out) = (Parts::default(), [Vec::new(), Vec::new()]);
        let mut sum = Sum::default();
        let mut ranges = ranges.iter().peekable();
        for (i, &p) in self.points.iter().enumerate().filter(|(_, p)| p.y > 0.0) {
            while ranges.next_if(|range| range[1] < p.x).is_some() {}
            if ranges.peek().is_some_and(|range| range[0] <= p.x) {
                parts.points.push(p.x);
                parts.weights.push(p.y);
                sum.add(p.y);
            } else if self.moves_variance(p) {
                left_out[0].push(p.x);
                left_out[1].push(p.y * width(&self.points, i));
            }
        }
        self.finish(parts, sum.value(), left_out)
    }

    /// Terms that are too rough to sum give `Err` with a place where they are.
    pub fn summed(
        &mut self,
        f: &mut dyn Formula,
        request: &Request,
        tails: [Option<Takeover>; 2],
    ) -> Result<std::result::Result<Prepared, f64>> {
        let is_kept = |&p: &Probe| {
            let capped = tails[usize::from(p.x > self.mode)].is_some();
            self.share_near(p) > UNREACHABLE / 16.0
                || self.moves_variance(p)
                || (capped && p.y > FAINTEST)
        };
        let ranges = self.ranges(&self.points.iter().map(is_kept).collect::<Vec<_>>());
        // A panel needs the term after its last, so the last of a range is listed.
        let spans: Vec<Span> = ranges.iter().map(|&[first, end]| Span { first, end }).collect();
        let Self { points, scale, total, doubt, .. } = self;
        let mut terms = |x: &[f64]| {
            let term = |(&x, y): (&f64, f64)| {
                let term = scale.term(y);
                if (0.0..f64::INFINITY).contains(&term) {
                    return term;
                }
                let near = points[points.partition_point(|p| p.x < x).min(points.len() - 1)];
                doubt.add(near.y / *total, || bad_term(x, y, scale.log));
                0.0
            };
            Ok(x.iter().zip(f.evaluate(x)?).map(term).collect())
        };
        let covered = match cover::cover(&mut terms, &spans, points, Evaluated::Terms)? {
            Ok(covered) => covered,
            Err(x) => return Ok(Err(x)),
        };
        let mut parts = covered.parts;
        let capped = |x: f64| tails.iter().flatten().any(|tail| tail.first == x);
        let ends: Vec<f64> = spans.iter().map(|span| span.end).filter(|&x| !capped(x)).collect();
        for (&x, y) in ends.iter().zip(terms.evaluate(&ends)?).filter(|&(_, y)| y > 0.0) {
            parts.points.push(x);
            parts.weights.push(y);
        }
        let mut caps = Vec::new();
        for (side, tail) in tails.iter().enumerate() {
            let Some(tail) = tail else { continue };
            let height = (tail.power.log_height - self.scale.log_unit()).exp();
            let mut cap = cap_of(&tail.power, tail.first, height);
            if side == 0 {
                // The lower cap's first term is in the panels already.
                (cap.first, cap.mass, cap.scale) =
                    (cap.first - 1.0, cap.mass - height, cap.scale + 1.0);
            }
            parts.caps[side] = cap.pack().to_vec();
            self.support[side] = request.bounds[side];
            caps.push((tail, cap));
        }
        let sum = parts.total();
        let normalised = (sum.ln() + self.scale.log_unit()).abs();
        let noisy = |x: f64| {
            format!(
                "loses its digits near x = {}. Write it so that nothing cancels, or give `lower` and \
                 `upper` to truncate it.",
                Short(x)
            )
        };
        self.doubt.add(covered.noise / sum, || noisy(covered.noisiest));
        for (tail, cap) in caps {
            let followed = tail.ending == Ending::Open && tail.last.abs() > FARTHEST / 1e6;
            match tail.ending.fault(tail.last, request.log) {
                // Nothing past the fault was seen. But if the sum is 1, the formula vouches for it.
                Some(cause) if !followed => {
                    let unseen = cap.mass_from((tail.last - tail.first).abs()) / sum;
                    self.doubt.add(unseen.min(normalised), || cause.clone());
                    self.doubt.add(tail.power.error * cap.mass / sum, || cause);
                }
                fault => self.doubt.add(tail.power.error * cap.mass / sum, || {
                    fault.unwrap_or_else(|| noisy(tail.first))
                }),
            }
        }
        Ok(Ok(self.finish(parts, sum, Default::default())))
    }
}
