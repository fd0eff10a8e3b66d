//! Stands in for the q function of a family that has none.

use crate::numeric::search::{least, Lattice, Problem};
use crate::Result;

/// The search stays clear of further tails, where p may be slow or never reach 1.
const LEAST_TAIL: f64 = 1e-6;
/// Up to here, every whole number is a double.
const FURTHEST: f64 = 9_007_199_254_740_992.0;

/// Steps out from zero by whole numbers, and then goes on to the `lattice`. `cdf(x, places)` is told
/// which of `u` each point is for, and may give NaN below the support.
pub fn searched_quantiles(
    u: &[f64],
    lattice: Lattice,
    mut cdf: impl FnMut(&[f64], &[usize]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let mut judge = |x: &[f64], places: &[usize]| {
        let verdict = |(p, &i): (f64, &usize)| match u[i].clamp(LEAST_TAIL, 1.0 - LEAST_TAIL) {
            u if u.is_nan() => u,
            u if p >= u => 1.0,
            _ => -1.0,
        };
        Ok(cdf(x, places)?.into_iter().zip(places).map(verdict).collect())
    };
    let anywhere = Problem { guess: 0.0, lower: -FURTHEST, upper: FURTHEST };
    let whole = least(&vec![anywhere; u.len()], Lattice::WholeNumbers, &mut judge)?;
    if lattice == Lattice::WholeNumbers {
        return Ok(whole);
    }
    let below = |&upper: &f64| Problem { guess: f64::NAN, lower: upper - 1.0, upper };
    least(&whole.iter().map(below).collect::<Vec<_>>(), lattice, judge)
}
