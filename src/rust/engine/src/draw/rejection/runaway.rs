//! Tells a ratio that grows without bound from one that merely has its supremum far out.

use super::bound::{Heights, Request, FADED, SLIVER};
use super::grid::Domain;
use crate::numeric::float::ulp;
use crate::numeric::probe::Probe;
use crate::numeric::Mapping;
use crate::Result;

/// A rise in the logarithm of the ratio that is surely not rounding, and one that may be.
const RISE: f64 = 1e-4;
const ROUNDING: f64 = 1e-9;

/// Where the ratio is heading, if `best` is only the limit of the search and not of the ratio.
/// A bounded ratio rises by less and less as that limit is neared; an unbounded one does not.
pub fn runaway(
    ratio: &mut dyn Mapping,
    heights: &Heights,
    best: Probe,
    request: &Request,
    domain: Domain,
    spread: f64,
) -> Result<Option<f64>> {
    if domain == Domain::Listed {
        return Ok(None);
    }
    let [lower, upper] = request.bounds;
    let (mode, faint) = (heights.top.x, heights.top.y - FADED / 2.0);
    let [first, last] = heights.above(faint).unwrap_or([best.x; 2]);
    let fades = || {
        let mut seen = heights.x.iter().zip(&heights.y);
        seen.any(|(&x, &y)| y.is_finite() && y <= faint && (x - mode) * (best.x - mode) > 0.0)
    };
    let towards_mode = [0.0, 0.5, 0.75].map(|t| domain.snap()(best.x + t * (mode - best.x)));
    let at_limit =
        best.x.abs() > 1e14 || domain == Domain::WholeNumbers && (best.x - mode).abs() > 1e3;
    // Three points each, nearer and nearer to a place, the nearest first.
    let mut approaches: Vec<([f64; 3], f64)> = Vec::new();
    for (bound, beyond) in [(lower, best.x <= first), (upper, best.x >= last)] {
        let faded = beyond && fades();
        if faded && bound.is_infinite() {
            if best.y > request.log_bound && grows_plainly(ratio, towards_mode, domain)? {
                return Ok(Some(bound));
            }
        } else if beyond && bound.is_infinite() && at_limit {
            approaches.push((towards_mode, bound));
        } else if domain == Domain::Interval
            && (faded || (best.x - bound).abs() < 10.0 * SLIVER * spread)
        {
            approaches.push(([1.0, 4.0, 16.0].map(|t| bound + t * (best.x - bound)), bound));
        }
    }
    if domain == Domain::Interval {
        let (place, near) =
            if best.x.abs() < 1e-28 { (0.0, best.x.abs()) } else { (best.x, 8.0 * ulp(best.x)) };
        for side in [-near, near] {
            approaches.push(([1.0, 64.0, 4096.0].map(|t| place + t * side), place));
        }
    }
    approaches.retain(|(x, _)| x.iter().all(|&x| lower <= x && x <= upper));
    let seen = ratio.evaluate(&approaches.iter().flat_map(|(x, _)| *x).collect::<Vec<_>>())?;
    let unchecked = |y: &[f64]| {
        let (inner, outer) = (y[0] - y[1], y[1] - y[2]);
        inner > RISE && outer > 0.0 && inner.is_finite() && inner > 0.8 * outer
    };
    Ok(approaches.iter().zip(seen.chunks(3)).find(|(_, y)| unchecked(y)).map(|(near, _)| near.1))
}

/// Where the target has no mass left to get wrong, the ratio must be plainly without bound: growing
/// as a power does, or severalfold, or with a logarithm that is exactly a line or a rising parabola,
/// as that of two exponential or two normal tails is.
fn grows_plainly(ratio: &mut dyn Mapping, halvings: [f64; 3], domain: Domain) -> Result<bool> {
    let [far, half, quarter] = halvings;
    let step = domain.snap()((half - far) / 3.0);
    let y =
        ratio.evaluate(&[half, quarter, far, far + step, far + 2.0 * step, far + 3.0 * step])?;
    let (inner, outer) = (y[2] - y[0], y[0] - y[1]);
    let rises = [y[2] - y[3], y[3] - y[4], y[4] - y[5]];
    let bends = [rises[0] - rises[1], rises[1] - rises[2]];
    let regular = step != 0.0 && bends[0] > -ROUNDING && (bends[0] - bends[1]).abs() < ROUNDING;
    let steady = inner > 0.97 * outer && (inner < 1.1 * outer || inner > 0.7);
    Ok(inner > RISE && (steady || regular))
}
