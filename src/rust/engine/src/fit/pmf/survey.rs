//! Looks for the mass: at every whole number near zero and the bounds, and on a sparse grid beyond.
//!
//! The grid goes out in rings. Some functions take time that grows with their argument and would
//! never come back from 2^52, so for them it thins out and stops once their terms have died away.

use super::{whole_numbers, Cost, Request};
use crate::numeric::probe::{Probe, Probes};
use crate::numeric::Mapping;
use crate::Result;

/// Past this, R's `%%` warns that it has no digits left.
pub const FARTHEST: f64 = (1u64 << 52) as f64;
/// Every whole number this near zero or a bound is looked at; fewer if they may be costly.
const DENSE: f64 = 65_536.0;
const DENSE_IF_COSTLY: f64 = 4096.0;
/// A range this short is looked at whole.
pub const SHORT_RANGE: f64 = 1_048_576.0;
/// The relative step of the sparse grid.
const STEP: f64 = 0.002;
/// The first ring of a function that may be costly, or may recurse once for each step.
pub const FIRST_RING: f64 = 64.0;
/// How far a costly function is followed past its mass. The thin grid out to here costs as much as
/// 2e7 steps of a loop.
pub const COSTLY_REACH: f64 = 1_048_576.0;
/// Where a function that may be cheap is looked at last, if it may have more mass.
const LAST_LOOKS: [f64; 3] = [2e7, 5e7, 1e8];
/// Terms below `exp(DEAD)` times the largest have died away.
const DEAD: f64 = -58.0;
/// Terms that sum to 1 within this are taken to have been normalised, and so to be all there is.
pub const NORMALISED: f64 = 1e-11;

/// The terms that have been looked at so far.
pub struct Sighted {
    /// The function's own values.
    pub seen: Probes,
    pub log: bool,
}

/// Whole distances above `from` and up to `to`, each `step(distance)` past the one before.
pub fn distances(from: f64, to: f64, step: impl Fn(f64) -> f64) -> impl Iterator<Item = f64> {
    let next = move |&d: &f64| (d < to).then(|| (d + step(d).floor().max(1.0)).min(to));
    std::iter::successors(Some(from), next).skip(1)
}

/// The numbers of at most `digits` significant digits, which is where people put atoms and caps.
fn round_numbers(from: f64, to: f64, digits: u32) -> impl Iterator<Item = f64> {
    let mantissas = move |power: i32| {
        let scale = 10f64.powi(power);
        (10u32.pow(digits - 1)..10u32.pow(digits)).map(move |m| f64::from(m) * scale)
    };
    (0..16).flat_map(mantissas).filter(move |&d| from < d && d <= to)
}

/// The width that point `i` stands for.
pub fn width(points: &[Probe], i: usize) -> f64 {
    let before = if i == 0 { 1.0 } else { points[i].x - points[i - 1].x };
    let after = points.get(i + 1).map_or(1.0, |next| next.x - points[i].x);
    (before + after) / 2.0
}

impl Sighted {
    /// `farthest` limits the sides that have no bound.
    pub fn new(f: &mut dyn Mapping, request: &Request, farthest: f64) -> Result<Self> {
        let mut survey = Self { seen: Probes::default(), log: request.log };
        let [lower, upper] = request.bounds;
        let centre = 0f64.clamp(lower, upper);
        let reach = |bound: f64| if bound.is_finite() { bound } else { farthest.copysign(bound) };
        let limits = [reach(lower).min(centre), reach(upper).max(centre)];
        if request.cost != Cost::Constant {
            survey.go_out_with_care(f, centre, limits, request.cost)?;
        } else if upper - lower <= SHORT_RANGE {
            survey.seen.add(f, whole_numbers(lower, upper).collect())?;
        } else {
            let mut anchors = vec![centre];
            anchors.extend(request.bounds.iter().filter(|&&x| x.is_finite() && x != centre));
            let near: Vec<f64> = whole_numbers(0.0, DENSE).collect();
            let far: Vec<f64> = distances(DENSE, 4.0 * FARTHEST, |d| STEP * d).collect();
            survey.look_around(f, &anchors, &near, limits)?;
            survey.look_around(f, &anchors, &far, limits)?;
            let round: Vec<f64> = round_numbers(DENSE, 2.0 * FARTHEST, 3).collect();
            survey.look_around(f, &[0.0], &round, limits)?;
        }
        Ok(survey)
    }

    /// Points past a limit are moved onto it.
    fn look_around(
        &mut self,
        f: &mut dyn Mapping,
        anchors: &[f64],
        distances: &[f64],
        [lower, upper]: [f64; 2],
    ) -> Result<()> {
        let around =
            anchors.iter().flat_map(|&anchor| crate::numeric::probe::around(anchor, distances));
        let mut x: Vec<f64> = around.map(|x| x.clamp(lower, upper) + 0.0).collect();
        x.dedup();
        self.seen.add(f, x)
    }

    fn go_out_with_care(
        &mut self,
        f: &mut dyn Mapping,
        centre: f64,
        limits: [f64; 2],
        cost: Cost,
    ) -> Result<()> {
        let last = (centre - limits[0]).max(limits[1] - centre);
        let (mut from, mut to, mut dead) = (-1.0, FIRST_RING, false);
        // The logarithm of each ring's mass.
        let mut masses = Vec::new();
        while from < last {
            // A Poisson peak at d shows for 38 sqrt(d) on each side.
            let thin = |d: f64| (16.0 * d.max(0.0).sqrt()).min(0.05 * d).max(STEP * d);
            let ring: Vec<f64> = if dead || (cost == Cost::Growing && from >= DENSE) {
                distances(from, to, thin).chain(round_numbers(from, to, 1)).collect()
            } else if from < DENSE_IF_COSTLY || (cost == Cost::Unknown && last <= DENSE) {
                whole_numbers(from + 1.0, to).collect()
            } else {
                distances(from, to, |d| STEP * d).chain(round_numbers(from, to, 2)).collect()
            };
            self.look_around(f, &[centre], &ring, limits)?;
            let (top, points) = (self.top(), &self.seen.0);
            let in_ring = |i: &usize| (points[*i].x - centre).abs() > from;
            let logs = || (0..points.len()).filter(in_ring).map(|i| (i, self.log_of(points[i].y)));
            let found = top > f64::NEG_INFINITY;
            dead = found && !logs().any(|(_, log)| log > top + DEAD && log.is_finite());
            let shares = logs().map(|(i, log)| (log - top).exp() * width(points, i));
            masses.push(top + shares.filter(|share| share.is_finite()).sum::<f64>().ln());
            let undefined = logs().all(|(_, log)| log.is_nan() || log == f64::INFINITY);
            let vouched = cost == Cost::Growing && to >= DENSE_IF_COSTLY && self.is_normalised();
            let complete = dead && (to >= COSTLY_REACH || vouched);
            // A power law loses the same share in each ring, and would go on for ever.
            let steady =
                matches!(masses[..], [.., a, b, c] if (c - 2.0 * b + a).abs() < 0.01 && c < b);
            let endless = cost == Cost::Growing && to >= 4.0 * DENSE && steady;
            if (found && undefined) || complete || endless {
                break;
            }
            (from, to) = (to, 2.0 * to);
        }
        if dead && cost == Cost::Unknown && !self.is_normalised() {
            let mut beyond: Vec<f64> = round_numbers(to, 10.0 * COSTLY_REACH, 1).collect();
            beyond.extend(LAST_LOOKS);
            self.look_around(f, &[0.0], &beyond, limits)?;
        }
        Ok(())
    }

    /// NaN for a negative term.
    pub fn log_of(&self, y: f64) -> f64 {
        if self.log {
            y
        } else {
            y.ln()
        }
    }

    pub fn is_positive(&self, y: f64) -> bool {
        y.is_finite() && (self.log || y > 0.0)
    }

    /// The logarithm of the largest finite term.
    pub fn top(&self) -> f64 {
        let values = self.seen.0.iter().map(|p| p.y).filter(|&y| self.is_positive(y));
        values.reduce(f64::max).map_or(f64::NEG_INFINITY, |y| self.log_of(y))
    }

    fn is_normalised(&self) -> bool {
        let points = &self.seen.0;
        let term = |y: f64| if self.log { y.exp() } else { y };
        let positive = (0..points.len()).filter(|&i| self.is_positive(points[i].y));
        let sum: f64 = positive.map(|i| term(points[i].y) * width(points, i)).sum();
        (sum - 1.0).abs() < NORMALISED
    }

    /// Closes in on edges, peaks and steep flanks that lie between the points of the grid.
    pub fn refine(&mut self, f: &mut dyn Mapping) -> Result<()> {
        /// Only the highest gaps are cut in a round, as noise makes a peak of every other point.
        const MOST_GAPS: usize = 512;
        /// Enough to cut the widest gap down to 1.
        const ROUNDS: usize = 18;
        const PARTS: f64 = 8.0;
        /// Differences of logarithms: beside a peak that may go higher, and on a flank.
        const UNCLIMBED: f64 = 0.5;
        const STEEP: f64 = 2.0;
        for _ in 0..ROUNDS {
            let (top, points) = (self.top(), &self.seen.0);
            let height = |i: usize| match points.get(i) {
                Some(p) if self.is_positive(p.y) => self.log_of(p.y),
                _ => f64::NEG_INFINITY,
            };
            let mut gaps = Vec::new();
            for i in (1..points.len()).filter(|&i| points[i].x - points[i - 1].x > 1.0) {
                let (left, right) = (height(i - 1), height(i));
                let (high, drop) = (left.max(right), (left - right).abs());
                let beyond = height(if left > right { i.wrapping_sub(2) } else { i + 1 });
                let peak = high >= beyond && high - beyond.min(left.min(right)) > UNCLIMBED;
                if high.is_finite() && (peak || (drop > STEEP && high > top + DEAD)) {
                    gaps.push((high, points[i - 1].x, points[i].x));
                }
            }
            if gaps.is_empty() {
                break;
            }
            gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
            let cuts = |&(_, a, b): &(f64, f64, f64)| {
                distances(a, b - 1.0, move |_| ((b - a) / PARTS).ceil())
            };
            self.seen.add(f, gaps.iter().take(MOST_GAPS).flat_map(cuts).collect())?;
        }
        Ok(())
    }

    /// The numbers from `first` to `last` of each range that have not been looked at yet.
    pub fn unseen(&self, ranges: &[[f64; 2]]) -> Vec<f64> {
        let mut seen = self.seen.0.iter().map(|p| p.x).peekable();
        let all = ranges.iter().flat_map(|&[first, last]| whole_numbers(first, last));
        all.filter(|&x| {
            while seen.next_if(|&before| before < x).is_some() {}
            seen.peek() != Some(&x)
        })
        .collect()
    }
}
