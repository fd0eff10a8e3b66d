//! The supremum of `f / g`, or the place that shows there is none.

use std::sync::Arc;

use super::grid::{grid, landmarks, Domain};
use super::runaway::runaway;
use super::target::Target;
use crate::core::{Law, Nature};
use crate::draw::CALLBACK_BLOCK;
use crate::function::{Asking, Context};
use crate::numeric::float::ulp;
use crate::numeric::math::{exp, greater, lesser, ln, select};
use crate::numeric::probe::{Probe, Probes};
use crate::numeric::simd::Path;
use crate::numeric::Mapping;
use crate::Result;

/// Where the target is this far below its highest value, in logarithms, it counts as zero: there
/// it underflows, and the difference of two logarithms is mostly rounding.
pub(super) const FADED: f64 = 690.0;
/// Where it is this far below, a factor of 1e30, its formula is allowed to fail.
const DIED_AWAY: f64 = 69.0;
/// Smaller values are nearly subnormal, and have too few digits for a ratio.
const LEAST_VALUE: f64 = 1e-305;
/// A negative value, or the width of a stretch of NaN, is mere rounding below this share.
pub(super) const NOISE: f64 = 1e-12;
/// The width of the ends that are passed over, as a share of the proposal's spread.
pub(super) const SLIVER: f64 = 1e-9;
/// The most local maxima of the ratio that are climbed, highest first.
const MOST_PEAKS: usize = 2000;
/// A climb ends once the logarithm of the ratio is flat to this: in finding a bound, and in checking
/// one, which may be short by 5e-7.
const FLAT: [f64; 2] = [1e-9, 1e-7];

pub struct Request<'a> {
    pub target: Target<'a>,
    pub proposal: &'a dyn Law,
    /// Where to search.
    pub bounds: [f64; 2],
    /// Whether the two laws' own values are all that there is to the target's support.
    pub listed: bool,
    /// The simple laws that the proposal and the target are made of.
    pub parts: &'a [Arc<dyn Law>],
    /// Further points that are worth a look.
    pub hints: &'a [f64],
    /// The logarithm of the bound that the user believes in, or `-Inf`.
    pub log_bound: f64,
}

#[derive(Debug, PartialEq)]
pub enum Bound {
    Finite {
        at: f64,
        log_ratio: f64,
        /// Outside this range the target has died away.
        reach: [f64; 2],
    },
    /// The ratio grows without limit towards this point.
    Unbounded(f64),
    /// The target has mass here and the proposal has none.
    Missed(f64),
    /// The target is zero at every point tried in this range.
    NoMass([f64; 2]),
    /// The target has mass only at whole numbers, and the proposal is continuous.
    Discrete,
    /// The target is negative here, or NaN on a stretch next to its mass.
    Invalid { at: f64, value: f64 },
}

/// The logarithm of the target at points in order.
pub(super) struct Heights {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// The highest finite value, or `-Inf`.
    pub top: Probe,
}

/// Evaluates the two densities, and remembers where the target is negative.
struct Pair<'a, 'b> {
    request: &'a Request<'a>,
    context: &'a mut Context<'b>,
    negative: Vec<Probe>,
}

impl Pair<'_, '_> {
    fn heights(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        let (target, mut y) = (self.request.target, vec![0.0; x.len()]);
        for (x, y) in x.chunks(CALLBACK_BLOCK).zip(y.chunks_mut(CALLBACK_BLOCK)) {
            target.values(self.context, Asking::ForSetUp, x, y)?;
        }
        if !target.is_log() {
            if vectorize!(self.context.path, y.iter().fold(false, |any, &y| any | (y < 0.0))) {
                let seen = x.iter().zip(&y).map(|(&x, &y)| Probe { x, y });
                self.negative.extend(seen.filter(|p| p.y < 0.0));
            }
            vectorize!(self.context.path, F => for y in &mut y {
                *y = select(y.is_nan(), *y, ln::<F>(select(*y < LEAST_VALUE, 0.0, *y)));
            });
        }
        Ok(y)
    }

    /// The logarithm of the ratio, where the target has these `heights` and its highest is `top`.
    fn ratios(&mut self, x: &[f64], heights: &[f64], top: f64) -> Result<Vec<f64>> {
        let mut y = vec![0.0; x.len()];
        self.request.proposal.quick_log_density(self.context, x, &mut y)?;
        vectorize!(self.context.path, {
            for (g, &f) in y.iter_mut().zip(heights) {
                *g = select((f > top - FADED) & (f < f64::INFINITY), f - *g, f64::NEG_INFINITY);
            }
        });
        Ok(y)
    }
}

/// The point of the highest finite value, the last if there are several.
fn highest(path: Path, x: &[f64], y: &[f64]) -> Probe {
    let finite = |y: f64| select(y < f64::INFINITY, y, f64::NEG_INFINITY);
    let (groups, rest) = y.as_chunks::<8>();
    let mut tops = [f64::NEG_INFINITY; 8];
    vectorize!(path, {
        for group in groups {
            tops.iter_mut().zip(group).for_each(|(top, &y)| *top = greater(finite(y), *top));
        }
    });
    let top = tops.iter().chain(rest).fold(f64::NEG_INFINITY, |top, &y| greater(finite(y), top));
    Probe { x: y.iter().rposition(|&y| y == top).map_or(f64::NAN, |i| x[i]), y: top }
}

/// Climbs the `most` highest local maxima of `y` that fall away by `flat`, and returns those
/// points with all that were seen on the way.
fn climb(
    f: &mut dyn Mapping,
    (x, y): (&[f64], &[f64]),
    domain: Domain,
    flat: f64,
    most: usize,
) -> Result<Vec<Probe>> {
    let height = |y: f64| greater(y, f64::NEG_INFINITY);
    let mut peaks = Vec::new();
    let mut i = 1;
    // Most of the way is uphill or downhill, and is passed by one comparison a point.
    while domain != Domain::Listed && i + 1 < y.len() {
        i += y[i..].windows(2).take_while(|pair| pair[0] < pair[1]).count();
        if let Some(&[left, top, right]) = y.get(i - 1..=i + 1) {
            let [left, top, right] = [left, top, right].map(height);
            if top > left && top >= right && top - lesser(left, right) >= flat {
                peaks.push(i);
            }
        }
        i += 1 + y[i..].windows(2).take_while(|pair| pair[0] >= pair[1]).count();
    }
    if peaks.len() > most {
        peaks.sort_by(|&i, &j| y[j].total_cmp(&y[i]));
        peaks.truncate(most);
        peaks.sort_unstable();
    }
    // Side by side, the peaks and their neighbours have no other local maxima.
    let near = peaks.iter().flat_map(|&i| i - 1..=i + 1);
    let mut probes = Probes(near.map(|i| Probe { x: x[i], y: y[i] }).collect());
    probes.climb(f, flat, domain.snap(), |_| true)?;
    Ok(probes.0)
}

pub fn find(context: &mut Context, request: &Request) -> Result<Bound> {
    let ([lower, upper], [from, to]) = (request.bounds, request.target.bounds);
    if lower > upper {
        return Ok(Bound::Missed(if from == lower { from } else { to }));
    }
    let mut points = request.hints.to_vec();
    request.parts.iter().try_for_each(|law| landmarks(&**law, context, &mut points))?;
    points.retain(|x| x.is_finite());
    points.sort_by(f64::total_cmp);
    let domain = if request.proposal.shape().nature == Nature::Continuous {
        Domain::Interval
    } else if request.listed || points.iter().any(|x| x.fract() != 0.0) {
        Domain::Listed
    } else {
        Domain::WholeNumbers
    };
    let spread = match points.len() {
        0 => 1.0,
        count => points[count * 3 / 4] - points[count / 4],
    };
    let pair = &mut Pair { request, context, negative: Vec::new() };
    let heights = survey(pair, grid(&points, request.bounds, domain), domain)?;
    let top = heights.top.y;
    let mut seen = heights.x.iter().zip(&heights.y);
    let bound = match undefined(&heights, domain) {
        Some(at) => Bound::Invalid { at, value: f64::NAN },
        None if top == f64::NEG_INFINITY => Bound::NoMass(request.bounds),
        None if domain == Domain::Interval
            && seen.all(|(x, y)| !y.is_finite() || x.fract() == 0.0) =>
        {
            Bound::Discrete
        }
        None => supremum(pair, heights, domain, spread)?,
    };
    // The lowest value decides, but the place nearest the proposal's middle tells the user most.
    let middle = points.get(points.len() / 2).copied().unwrap_or_default();
    let distance = |p: &Probe| (p.x - middle).abs();
    Ok(match pair.negative.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
        Some(near) if pair.negative.iter().any(|p| p.y < -NOISE * top.exp()) => {
            Bound::Invalid { at: near.x, value: near.y }
        }
        _ => bound,
    })
}

/// A narrow peak may show only as a faint value, too faint to count until it is climbed.
fn survey(pair: &mut Pair, mut x: Vec<f64>, domain: Domain) -> Result<Heights> {
    let mut y = pair.heights(&x)?;
    let mut seen = climb(&mut |x: &[f64]| pair.heights(x), (&x, &y), domain, 1.0, usize::MAX)?;
    seen.retain(|p| x.binary_search_by(|x| x.total_cmp(&p.x)).is_err());
    if !seen.is_empty() {
        let mut all = Probes(x.into_iter().zip(y).map(|(x, y)| Probe { x, y }).collect());
        all.merge(seen);
        (x, y) = all.0.iter().map(|p| (p.x, p.y)).unzip();
    }
    Ok(Heights { top: highest(pair.context.path, &x, &y), x, y })
}

/// The middle of the first stretch of NaN that lies beside mass. A mere point of an interval has
/// none.
fn undefined(Heights { x, y, top }: &Heights, domain: Domain) -> Option<f64> {
    let alive = |i: usize| y.get(i).is_some_and(|&y| y > top.y - DIED_AWAY);
    let mut end = 0;
    while let Some(skipped) = y[end..].iter().position(|y| y.is_nan()) {
        let start = end + skipped;
        end = start + y[start..].iter().take_while(|y| y.is_nan()).count();
        let width = x[end - 1] - x[start];
        let wide = domain != Domain::Interval || width > NOISE * top.x.abs().max(1.0);
        let beside = if start == 0 { top.y == f64::NEG_INFINITY } else { alive(start - 1) };
        if wide && (beside || alive(end)) {
            return Some(x[(start + end - 1) / 2]);
        }
    }
    None
}

fn supremum(pair: &mut Pair, mut heights: Heights, domain: Domain, spread: f64) -> Result<Bound> {
    let (request, path, top) = (pair.request, pair.context.path, heights.top.y);
    let reach = heights.above(top - DIED_AWAY).unwrap_or([heights.top.x; 2]);
    if domain == Domain::Interval {
        heights.trim_ends(path, request.bounds, spread);
    }
    let ratios = pair.ratios(&heights.x, &heights.y, top)?;
    if let Some(missed) = missed(&ratios, &heights, domain) {
        return Ok(Bound::Missed(missed));
    }
    let ratio = &mut |x: &[f64]| {
        let heights = pair.heights(x)?;
        pair.ratios(x, &heights, top)
    };
    // An infinite ratio at a lone point has no mass. Its neighbours show whether it is a pole.
    let flat = FLAT[usize::from(request.log_bound.is_finite())];
    let climbed = climb(ratio, (&heights.x, &ratios), domain, flat, MOST_PEAKS)?;
    let higher = |best: Probe, p: Probe| if p.y.is_finite() && p.y > best.y { p } else { best };
    let best = climbed.into_iter().fold(highest(path, &heights.x, &ratios), higher);
    if best.y == f64::NEG_INFINITY {
        return Ok(Bound::NoMass(request.bounds));
    }
    let away = runaway(ratio, &heights, best, request, domain, spread)?;
    Ok(away.map_or(Bound::Finite { at: best.x, log_ratio: best.y, reach }, Bound::Unbounded))
}

impl Heights {
    /// The first and last point that is higher than `level`.
    pub fn above(&self, level: f64) -> Option<[f64; 2]> {
        let first = self.y.iter().position(|&y| y > level)?;
        Some([self.x[first], self.x[self.y.iter().rposition(|&y| y > level)?]])
    }

    /// Drops the points in a sliver at each bound, unless the target has mass there. Two densities
    /// that vanish together, such as `sin(x)` and `pi - x`, have a ratio there that is all rounding.
    fn trim_ends(&mut self, path: Path, bounds: [f64; 2], spread: f64) {
        if !bounds.iter().any(|bound| bound.is_finite()) {
            return;
        }
        let (x, top, mut heights) = (&self.x, self.top.y, self.y.clone());
        vectorize!(path, F => for y in &mut heights {
            *y = select(y.abs() < f64::INFINITY, exp::<F>(greater(*y - top, -FADED)), 0.0);
        });
        let cells = heights.windows(2).zip(x.windows(2));
        let mass: f64 = cells.map(|(y, x)| lesser(y[0], y[1]) * (x[1] - x[0])).sum();
        let idle = |i: usize, bound: f64| {
            let distance = (x[i] - bound).abs();
            distance < SLIVER * spread && heights[i] * distance < 10.0 * SLIVER * mass
        };
        let end = (0..x.len()).rfind(|&i| !idle(i, bounds[1])).map_or(0, |last| last + 1);
        let start = (0..end).find(|&i| !idle(i, bounds[0])).unwrap_or(end);
        for values in [&mut self.x, &mut self.y] {
            values.truncate(end);
            values.drain(..start);
        }
    }
}

/// The point with most mass among those, not lone in an interval, where the proposal has none.
fn missed(ratios: &[f64], Heights { x, y, .. }: &Heights, domain: Domain) -> Option<f64> {
    if !ratios.contains(&f64::INFINITY) {
        return None;
    }
    let infinite = |i: usize| ratios.get(i) == Some(&f64::INFINITY);
    let apart = |i: usize| x[i + 1] - x[i] > 64.0 * ulp(x[i]);
    let mass = |i: usize| match domain {
        Domain::Interval => y[i] + (x[i + 1] - x[i]).ln(),
        _ => y[i],
    };
    (0..ratios.len())
        .filter(|&i| infinite(i) && (domain != Domain::Interval || (infinite(i + 1) && apart(i))))
        .max_by(|&i, &j| mass(i).total_cmp(&mass(j)))
        .map(|i| x[i])
}
