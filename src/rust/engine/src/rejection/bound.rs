//! The supremum of `f / g`, or the place that shows there is none.

use crate::float::ulp;
use crate::host::Function;
use crate::probe::{around, evenly, ladder, look, Peak, Probe, Probes, STANDARD_LADDER};
use crate::Result;

/// Where the target is this far below its highest value, in logarithms, it counts as zero: there
/// it underflows, and the difference of two logarithms is mostly rounding.
const FADED: f64 = 690.0;
/// The width of the ends that are passed over, as a share of the proposal's spread.
const SLIVER: f64 = 1e-9;
/// The most local maxima that are climbed, highest first.
const MOST_PEAKS: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Interval,
    WholeNumbers,
    /// Only the points given.
    Listed,
}

impl Domain {
    fn snap(self) -> fn(f64) -> f64 {
        if self == Self::Interval {
            |x| x
        } else {
            f64::round
        }
    }
}

pub struct Request<'a> {
    pub bounds: [f64; 2],
    pub domain: Domain,
    /// Points worth a look, in order: quantiles of the proposal and of the target.
    pub points: &'a [f64],
    /// The logarithm of the bound that the user believes in, or `-Inf`.
    pub log_bound: f64,
}

#[derive(Debug, PartialEq)]
pub enum Bound {
    Finite {
        at: f64,
        log_ratio: f64,
    },
    /// The ratio grows without limit towards this point.
    Unbounded(f64),
    /// The target has mass here and the proposal has none.
    Missed(f64),
    /// The target is zero at every point tried.
    NoMass,
}

fn grid(request: &Request) -> Vec<f64> {
    let [lower, upper] = request.bounds;
    let mut x = request.points.to_vec();
    if request.domain != Domain::Listed {
        x.extend(around(0.0, &STANDARD_LADDER).chain(evenly(lower, upper, 10_000)));
        let distances = ladder(-30, 6, 2);
        for end in [lower, 0.0, upper] {
            x.extend(
                around(end, &distances).chain(
                    [end.next_down(), end, end.next_up()].into_iter().filter(|_| end != 0.0),
                ),
            );
        }
    }
    if request.domain == Domain::WholeNumbers {
        // Some pmfs take time that grows with their argument, so towards infinity the grid stays near
        // the proposal.
        let limit = 64.0 * request.points.iter().fold(2e3, |limit, x| x.abs().max(limit));
        x.retain(|&x| x.abs() <= limit || (if x < 0.0 { lower } else { upper }).is_finite());
        x.push(0.0);
        x.iter_mut().for_each(|x| *x = x.round() + 0.0);
    }
    // The ends of an interval have no mass, and the two densities may both be singular there.
    let open = request.domain == Domain::Interval;
    x.retain(|&x| {
        x.is_finite() && lower <= x && x <= upper && !(open && (x == lower || x == upper))
    });
    x
}

/// Both functions give logarithms.
pub fn find(
    target: &mut dyn Function,
    proposal: &mut dyn Function,
    request: &Request,
) -> Result<Bound> {
    let mut heights = Probes::default();
    heights.add(target, grid(request))?;
    let snap = request.domain.snap();
    let can_climb = request.domain != Domain::Listed;
    // A narrow peak may show only as a faint value, too faint to count until it is climbed.
    heights.climb(target, 1.0, snap, |_| can_climb)?;
    let Some(top) = heights.0.iter().map(|p| p.y).filter(|y| y.is_finite()).reduce(f64::max) else {
        return Ok(Bound::NoMass);
    };
    let spread = match request.points {
        [] => 1.0,
        points => points[points.len() * 3 / 4] - points[points.len() / 4],
    };
    if request.domain == Domain::Interval {
        trim_ends(&mut heights.0, top, request.bounds, spread);
    }
    let log_ratio =
        |f: f64, g: f64| if f > top - FADED && f.is_finite() { f - g } else { f64::NEG_INFINITY };
    let x: Vec<f64> = heights.0.iter().map(|p| p.x).collect();
    let seen = heights.0.iter().zip(proposal.evaluate(&x)?);
    let mut ratios = Probes(seen.map(|(p, g)| Probe { x: p.x, y: log_ratio(p.y, g) }).collect());
    if let Some(missed) = missed(&ratios.0, &heights.0, request.domain) {
        return Ok(Bound::Missed(missed));
    }

    let ratio = &mut |x: &[f64]| {
        let values = target.evaluate(x)?.into_iter().zip(proposal.evaluate(x)?);
        Ok(values.map(|(f, g)| log_ratio(f, g)).collect())
    };
    let mut tops: Vec<f64> = (ratios.0.windows(3))
        .filter(|p| p[1].y > p[0].y && p[1].y >= p[2].y)
        .map(|p| p[1].y)
        .collect();
    tops.sort_by(|a, b| b.total_cmp(a));
    let least = tops.get(MOST_PEAKS).copied().unwrap_or(f64::NEG_INFINITY);
    ratios.climb(ratio, 1e-9, snap, |peak: &Peak| can_climb && peak.top.y >= least)?;
    // An infinite ratio at a lone point has no mass. Its neighbours show whether it is a pole.
    let finite = ratios.0.iter().filter(|p| p.y.is_finite());
    let Some(&best) = finite.max_by(|a, b| a.y.total_cmp(&b.y)) else {
        return Ok(Bound::NoMass);
    };
    let bound = Bound::Finite { at: best.x, log_ratio: best.y };
    if !can_climb {
        return Ok(bound);
    }
    let runs_away = runaway(ratio, &heights.0, top, best, request, spread)?;
    Ok(runs_away.map_or(bound, Bound::Unbounded))
}

/// Drops the points in a sliver at each bound, unless the target has mass there. Two densities that
/// vanish together, such as `sin(x)` and `pi - x`, have a ratio there that is all rounding.
fn trim_ends(heights: &mut Vec<Probe>, top: f64, bounds: [f64; 2], spread: f64) {
    let height = |p: &Probe| if p.y.is_finite() { (p.y - top).exp() } else { 0.0 };
    let mass: f64 =
        heights.windows(2).map(|p| height(&p[0]).min(height(&p[1])) * (p[1].x - p[0].x)).sum();
    let idle = |p: &&Probe, bound: f64| {
        let distance = (p.x - bound).abs();
        distance < SLIVER * spread && height(p) * distance < 10.0 * SLIVER * mass
    };
    let end = heights.len() - heights.iter().rev().take_while(|p| idle(p, bounds[1])).count();
    heights.truncate(end);
    heights.drain(..heights.iter().take_while(|p| idle(p, bounds[0])).count());
}

/// The point with most mass among those, not lone in an interval, where the proposal has none.
fn missed(ratios: &[Probe], heights: &[Probe], domain: Domain) -> Option<f64> {
    let infinite = |i: usize| ratios.get(i).is_some_and(|p| p.y == f64::INFINITY);
    let apart = |i: usize| ratios[i + 1].x - ratios[i].x > 64.0 * ulp(ratios[i].x);
    (0..ratios.len())
        .filter(|&i| infinite(i) && (domain != Domain::Interval || (infinite(i + 1) && apart(i))))
        .max_by(|&i, &j| {
            let mass = |i: usize| match domain {
                Domain::Interval => heights[i].y + (ratios[i + 1].x - ratios[i].x).ln(),
                _ => heights[i].y,
            };
            mass(i).total_cmp(&mass(j))
        })
        .map(|i| ratios[i].x)
}

/// Where the ratio is heading, if `best` is only the limit of the search and not of the ratio.
/// A bounded ratio rises by less and less as that limit is neared; an unbounded one does not.
fn runaway(
    ratio: &mut dyn Function,
    heights: &[Probe],
    top: f64,
    best: Probe,
    request: &Request,
    spread: f64,
) -> Result<Option<f64>> {
    let snap = request.domain.snap();
    let [lower, upper] = request.bounds;
    let mut approaches: Vec<([f64; 3], f64)> = Vec::new();
    let mut visible = heights.iter().filter(|p| p.y > top - FADED / 2.0).map(|p| p.x);
    let first = visible.next().unwrap_or(best.x);
    let last = visible.next_back().unwrap_or(first);
    let mode = heights.iter().find(|p| p.y == top).map_or(best.x, |p| p.x);
    let towards_mode = [0.0, 0.5, 0.75].map(|t| snap(best.x + t * (mode - best.x)));
    let at_limit = best.x.abs() > 1e14
        || request.domain == Domain::WholeNumbers && (best.x - mode).abs() > 1e3;
    for (bound, beyond) in [(lower, best.x <= first), (upper, best.x >= last)] {
        let fades = heights.iter().any(|p| {
            p.y.is_finite() && p.y <= top - FADED / 2.0 && (p.x - mode) * (best.x - mode) > 0.0
        });
        if beyond && bound.is_infinite() && fades {
            // The target has no mass left to get wrong, so the ratio must be plainly without bound:
            // past the user's c, and growing as a power does, or else severalfold.
            let seen = look(ratio, &towards_mode)?;
            let (inner, outer) = (seen[0].y - seen[1].y, seen[1].y - seen[2].y);
            let growing =
                inner > 1e-4 && inner > 0.97 * outer && (inner < 1.1 * outer || inner > 0.7);
            if growing && best.y > request.log_bound {
                return Ok(Some(bound));
            }
        } else if beyond && bound.is_infinite() && at_limit {
            approaches.push((towards_mode, bound));
        } else if request.domain == Domain::Interval
            && ((beyond && fades) || (best.x - bound).abs() < 10.0 * SLIVER * spread)
        {
            approaches.push(([1.0, 4.0, 16.0].map(|t| bound + t * (best.x - bound)), bound));
        }
    }
    if request.domain == Domain::Interval {
        let (place, near) =
            if best.x.abs() < 1e-28 { (0.0, best.x.abs()) } else { (best.x, 8.0 * ulp(best.x)) };
        for side in [-near, near] {
            approaches.push(([1.0, 64.0, 4096.0].map(|t| place + t * side), place));
        }
    }
    for (x, place) in approaches {
        if x.iter().all(|&x| lower <= x && x <= upper) {
            let seen = look(ratio, &x)?;
            let (inner, outer) = (seen[0].y - seen[1].y, seen[1].y - seen[2].y);
            if inner > 1e-4 && outer > 0.0 && inner.is_finite() && inner > 0.8 * outer {
                return Ok(Some(place));
            }
        }
    }
    Ok(None)
}
